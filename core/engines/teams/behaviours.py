"""The steering behaviours. Each is a function from a `Steering` to a force on each of its members.

To add one, write it at the end of this file: Blender stores a behaviour by its position. The first line of
its docstring is its help.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...geometry.vectors import as_complex, as_rows, capped, clamp, direction, side_of
from . import leading, local_avoidance
from .hiding import hiding_spots
from .senses import nearest
from .steering import REACTION, SLOWING, Steering

Steer = Callable[[Steering], Floats]
WANDER_RADIUS, WANDER_JITTER = 0.45, 1.2  # of the circle's distance; radians in a root second
CATCH = 0.5  # of a radius: the gap across which prey is caught


class Behaviour(NamedTuple):
    steer: Steer
    help: str
    uses: tuple[str, ...]  # the settings of a rule that it reads
    needs_target: bool


BEHAVIOURS: dict[str, Behaviour] = {}


def behaviour(*uses: str, needs_target: bool = False) -> Callable[[Steer], Steer]:
    def register(steer: Steer) -> Steer:
        help = (steer.__doc__ or steer.__name__).partition("\n")[0].rstrip(".")
        BEHAVIOURS[steer.__name__] = Behaviour(steer, help, uses, needs_target)
        return steer

    return register


@behaviour("run")
def lead(view: Steering) -> Floats:
    """Head for the crowd's goal or along its path, or else roam where there is room."""
    return view.match(leading.wanted_velocity(view))


@behaviour("target", "run", needs_target=True)
def seek(view: Steering) -> Floats:
    """Go straight for the target."""
    quarry = view.quarry(view.rule.target)
    return view.seek(quarry.place) * quarry.found


@behaviour("target", "distance", "run")
def flee(view: Steering) -> Floats:
    """Go straight away from the target while it is within the distance."""
    quarry = view.quarry(view.rule.target, near=True)
    return view.flee(quarry.place) * quarry.found


@behaviour("target", "distance", "run", needs_target=True)
def arrive(view: Steering) -> Floats:
    """Go to the target and stop on it, or the distance short of it."""
    quarry = view.quarry(view.rule.target)
    return view.arrive(quarry.place - capped(quarry.place - view.place, view.rule.distance)) * quarry.found


@behaviour("target", "run", needs_target=True)
def pursue(view: Steering) -> Floats:
    """Head off the target where it is going."""
    return view.pursue(view.quarry(view.rule.target))


@behaviour("target", "distance", "run")
def evade(view: Steering) -> Floats:
    """Get away from where the target is going, while it is within the distance."""
    quarry = view.quarry(view.rule.target, near=True)
    return view.flee(view.predicted(quarry)) * quarry.found


@behaviour("run")
def wander(view: Steering) -> Floats:
    """Drift about, toward a point that strays on a circle ahead. Followers stand while their leader does."""
    members, who = view.members, view.who
    members.drift[who] += view.random.normal(0, WANDER_JITTER * view.world.step**0.5, len(who))
    bearing = direction(1 + WANDER_RADIUS * np.exp(1j * members.drift[who]))
    return view.match(view.heading * bearing * view.pace) * ~view.world.roster.arrived[view.team]


@behaviour()
def avoid_obstacles(view: Steering) -> Floats:
    """Swerve and brake for the nearest round obstacle ahead."""
    return view.shared(local_avoidance.obstacle_forces)


@behaviour()
def avoid_walls(view: Steering) -> Floats:
    """Turn from walls, and from the sides of obstacles, that a feeler crosses."""
    return view.shared(local_avoidance.wall_forces)


@behaviour()
def avoid_people(view: Steering) -> Floats:
    """Step round the members of other teams in good time."""
    return view.shared(local_avoidance.people_forces)


@behaviour("distance", "run")
def follow_wall(view: Steering) -> Floats:
    """Walk along the nearest wall, the distance away from it."""
    ground, offset = view.world.ground, view.rule.distance or view.crowd.pitch
    ahead, reach = view.place + view.heading * view.pace, offset + view.crowd.perception
    gap, normal = ground.walls.clearance(as_rows(ahead), reach)
    this_side = np.where(ground.site.contains(as_rows(ahead)), 1, -1)
    away, hand = as_complex(normal) * this_side, view.members.hand[view.who]
    # Keeping the wall on one hand takes a member round a corner, where the nearest point alone would trap it.
    hand = np.where(hand, hand, side_of(view.heading * away.conj()) * (gap < reach))
    view.members.hand[view.who], along = hand, 1j * away * hand
    onward = along * view.pace * (1 - (view.heading * along.conj()).real)
    return view.seek(ahead + away * (offset - gap * this_side) + onward) * (gap < reach)


@behaviour("run")
def follow_path(view: Steering) -> Floats:
    """Walk the crowd's path, each on their own."""
    return view.match(leading.along_path(view, view.pace))


@behaviour("target", "second", "run", needs_target=True)
def interpose(view: Steering) -> Floats:
    """Get midway between two targets."""
    first = view.quarry(view.rule.target)
    second = view.quarry("leader" if view.rule.second is None else view.rule.second)
    middle, drift = (first.place + second.place) / 2, (first.velocity + second.velocity) / 2
    time = np.minimum(np.abs(middle - view.place) / view.pace, SLOWING)
    wanted = view.approach(middle + drift * time) + drift * (1 - time / SLOWING)
    return view.match(capped(wanted, view.top)) * (first.found & second.found)


@behaviour("target", "distance", "run")
def hide(view: Steering) -> Floats:
    """Put an obstacle between oneself and the target, or else evade it."""
    hunter = view.quarry(view.rule.target, near=bool(view.rule.distance))
    spot = hiding_spots(view, hunter)
    sheltered = ~np.isnan(spot)
    spot = np.where(sheltered, spot, view.place)
    making_for = view.match(capped(view.follow(spot, view.approach(spot)), view.pace))
    return np.where(sheltered, making_for, view.flee(view.predicted(hunter))) * hunter.found


@behaviour("formation", "run")
def offset_pursuit(view: Steering) -> Floats:
    """Hold a place in a formation."""
    slots = view.world.slots
    place, velocity, lag = slots.place[view.who], slots.velocity[view.who], slots.lag[view.who] + 1e-6
    view.world.behind[view.who] = np.abs(place - view.place)
    return view.match(view.follow(place, velocity + view.approach(place, 2 * REACTION), lag))


@behaviour()
def separation(view: Steering) -> Floats:
    """Keep the crowd's spacing from neighbours."""
    return view.shared(local_avoidance.separation_forces)


@behaviour()
def alignment(view: Steering) -> Floats:
    """Go the way that the teammates in sight are going."""
    company, moving = view.company, ~view.world.roster.arrived[view.team]
    return view.match(company.heading * view.pace * moving) * (company.size > 0)


@behaviour()
def cohesion(view: Steering) -> Floats:
    """Make for the centre of the teammates in sight."""
    return capped(view.company.centre / SLOWING, view.pace) / REACTION


@behaviour("distance", "run")
def follow_leader(view: Steering) -> Floats:
    """Keep up with a point the distance behind the leader."""
    members, world, lag = view.members, view.world, view.rule.distance or view.crowd.pitch
    teams = world.roster.live
    points = np.zeros(len(world.roster), complex)
    points[teams] = world.roster.trails.at(teams, np.full(len(teams), lag))[0]
    point, size = points[view.team], world.roster.size[view.team]
    world.behind[view.who] = np.abs(point - view.place) - view.crowd.pitch * (2 + 1.8 * np.sqrt(size))
    wanted = view.approach(point)
    if view.crowd.patience:
        wanted = leading.in_company(view, point, size)
    wanted = view.follow(point, wanted, lag)
    force = view.match(capped(wanted, view.shared(local_avoidance.headway_speeds)))
    if view.crowd.lost == "flock":
        seen = members.perceives(view.who, members.place[view.leader] - view.place)
        astray = np.where(view.company.size > 0, alignment(view) + cohesion(view), wander(view))
        force = np.where(seen & ~world.wayfinder.hidden[view.who], force, astray)
    return force * (view.leader != view.who)


@behaviour("run")
def single_file(view: Steering) -> Floats:
    """Walk in the steps of the one before."""
    members, pitch, before = view.members, view.crowd.pitch, view.world.roster.before[view.who]
    offset = members.place[before] - view.place
    view.world.behind[view.who] = 3 * (np.abs(offset) - 1.3 * pitch)
    # On a bend, the two walkers' tangents meet half a gap back. Aiming there cuts no corners.
    bearing = direction(offset - members.heading[before] * np.minimum(np.abs(offset), pitch) * 0.3)
    speed = 0.8 * np.abs(members.velocity[before]) + (np.abs(offset) - 0.8 * pitch) / (2 * REACTION)
    lag = np.abs(members.place[before] - members.place[view.leader])
    wanted = view.follow(members.place[before], bearing * np.maximum(speed, 0.0), lag)
    return view.match(wanted) * (before != view.who)


@behaviour("target", "distance", "run")
def attack(view: Steering) -> Floats:
    """Chase the nearest prey in sight, and catch it."""
    members, world = view.members, view.world
    prey = view.quarry(view.rule.target, near=True, seen=True)
    feeding = members.fed_until[view.who] > world.time
    gap = np.abs(prey.place - view.place) - view.crowd.radius - members.radius[prey.member]
    caught = (prey.member >= 0) & ~feeding & (gap < CATCH * view.crowd.radius)
    world.catch(view.who[caught], prey.member[caught])
    # The hair of force keeps a predator that has stopped from taking up the behaviours below.
    return np.where(feeding, view.match(1e-9 * view.heading), view.pursue(prey))


@behaviour("run")
def look_for_group(view: Steering) -> Floats:
    """While alone, sense farther and farther, and turn toward the first member found."""
    members, crowd, who = view.members, view.crowd, view.who
    alone = view.company.size == 0
    growth = np.where(alone, 1.0, -1.0) * crowd.perception * view.world.step
    members.sight[who] = clamp(members.sight[who] + growth, crowd.perception, 2 * crowd.perception)
    found = np.full(len(who), -1)
    if alone.any():
        among = np.flatnonzero((members.crowd == view.crowd_index) & members.present & ~members.predator)
        how = "sight" if crowd.merges else "kin"
        found[alone] = nearest(members, view.world.ground, who[alone], among, members.sight[who[alone]], how)
    return view.seek(members.place[found]) * (found >= 0)


@behaviour("distance")
def keep_clear(view: Steering) -> Floats:
    """Step aside when in front of a leader."""
    return local_avoidance.clearing_forces(view.world, view.crowd, view.rule.distance)[view.who]
