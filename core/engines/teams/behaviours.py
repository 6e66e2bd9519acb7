"""The steering behaviours. Each is a function from a `Steering` to a force on each of its members.

`catalogue.py` says what each is for.
"""

import numpy as np

from ...agents.boundary import clearance, has_room, is_clear
from ...arrays import Vectors, lowest_of_each
from ...geometry.proximity import points_within
from ...geometry.vectors import as_rows, capped, clamp, direction, side_of, unit_at
from . import forces, leading
from .senses import nearest
from .steering import REACTION, SLOWING, Quarry, Steering

WANDER_RADIUS, WANDER_JITTER = 0.45, 1.2  # of the circle's distance; radians in a root second
CATCH = 0.5  # of a radius: the gap across which prey is caught


def lead(view: Steering) -> Vectors:
    return view.match(leading.wanted_velocity(view))


def seek(view: Steering) -> Vectors:
    quarry = view.quarry(view.rule.target)
    return view.seek(quarry.place) * quarry.found


def flee(view: Steering) -> Vectors:
    quarry = view.quarry(view.rule.target, near=True)
    return view.flee(quarry.place) * quarry.found


def arrive(view: Steering) -> Vectors:
    quarry = view.quarry(view.rule.target)
    return view.arrive(quarry.place - capped(quarry.place - view.place, view.rule.distance)) * quarry.found


def pursue(view: Steering) -> Vectors:
    return view.pursue(view.quarry(view.rule.target))


def evade(view: Steering) -> Vectors:
    quarry = view.quarry(view.rule.target, near=True)
    return view.flee(view.predicted(quarry)) * quarry.found


def wander(view: Steering) -> Vectors:
    members, who = view.members, view.who
    members.drift[who] += view.random.normal(0, WANDER_JITTER * view.world.step**0.5, len(who))
    bearing = direction(1 + WANDER_RADIUS * unit_at(members.drift[who]))
    return view.match(view.heading * bearing * view.pace) * ~view.world.roster.arrived[view.team]


def avoid_obstacles(view: Steering) -> Vectors:
    return view.shared(forces.obstacle_forces)


def avoid_walls(view: Steering) -> Vectors:
    return view.shared(forces.wall_forces)


def avoid_people(view: Steering) -> Vectors:
    return view.shared(forces.people_forces)


def follow_wall(view: Steering) -> Vectors:
    ground, offset = view.world.ground, view.rule.distance or view.crowd.pitch
    ahead, reach = view.place + view.heading * view.pace, offset + view.crowd.perception
    gap, normal = clearance(ground.walls, ahead, reach, view.z)
    this_side = np.where(ground.site.contains(as_rows(ahead), view.z), 1, -1)
    away, hand = normal * this_side, view.members.hand[view.who]
    # Keeping the wall on one hand takes a member round a corner, where the nearest point alone would trap it.
    hand = np.where(hand, hand, side_of(view.heading * away.conj()) * (gap < reach))
    view.members.hand[view.who], along = hand, 1j * away * hand
    onward = along * view.pace * (1 - (view.heading * along.conj()).real)
    return view.seek(ahead + away * (offset - gap * this_side) + onward) * (gap < reach)


def follow_path(view: Steering) -> Vectors:
    return view.match(leading.along_path(view, view.pace))


def interpose(view: Steering) -> Vectors:
    first = view.quarry(view.rule.target)
    second = view.quarry("leader" if view.rule.second is None else view.rule.second)
    middle, drift = (first.place + second.place) / 2, (first.velocity + second.velocity) / 2
    time = np.minimum(np.abs(middle - view.place) / view.pace, SLOWING)
    wanted = view.approach(middle + drift * time) + drift * (1 - time / SLOWING)
    return view.match(capped(wanted, view.top)) * (first.found & second.found)


def hide(view: Steering) -> Vectors:
    hunter = view.quarry(view.rule.target, near=bool(view.rule.distance))
    spot = _hiding_spots(view, hunter)
    sheltered = ~np.isnan(spot)
    spot = np.where(sheltered, spot, view.place)
    making_for = view.match(capped(view.follow(spot, view.approach(spot), z=view.z), view.pace))
    return np.where(sheltered, making_for, view.flee(view.predicted(hunter))) * hunter.found


def offset_pursuit(view: Steering) -> Vectors:
    slots = view.world.slots
    place, velocity, lag = slots.place[view.who], slots.velocity[view.who], slots.lag[view.who] + 1e-6
    view.world.behind[view.who] = np.abs(place - view.place)
    return view.match(view.follow(place, velocity + view.approach(place, 2 * REACTION), lag))


def separation(view: Steering) -> Vectors:
    return view.shared(forces.separation_forces)


def alignment(view: Steering) -> Vectors:
    company, moving = view.company, ~view.world.roster.arrived[view.team]
    return view.match(company.heading * view.pace * moving) * (company.size > 0)


def cohesion(view: Steering) -> Vectors:
    return capped(view.company.centre / SLOWING, view.pace) / REACTION


def follow_leader(view: Steering) -> Vectors:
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
    force = view.match(capped(wanted, view.shared(forces.headway_speeds)))
    if view.crowd.lost == "flock":
        seen = members.perceives(view.who, members.place[view.leader] - view.place)
        astray = np.where(view.company.size > 0, alignment(view) + cohesion(view), wander(view))
        force = np.where(seen & ~world.wayfinder.hidden[view.who], force, astray)
    return force * (view.leader != view.who)


def single_file(view: Steering) -> Vectors:
    members, pitch, before = view.members, view.crowd.pitch, view.world.roster.before[view.who]
    offset = members.place[before] - view.place
    view.world.behind[view.who] = 3 * (np.abs(offset) - 1.3 * pitch)
    # On a bend, the two walkers' tangents meet half a gap back. Aiming there cuts no corners.
    bearing = direction(offset - members.heading[before] * np.minimum(np.abs(offset), pitch) * 0.3)
    speed = 0.8 * np.abs(members.velocity[before]) + (np.abs(offset) - 0.8 * pitch) / (2 * REACTION)
    lag = np.abs(members.place[before] - members.place[view.leader])
    wanted = view.follow(
        members.place[before], bearing * np.maximum(speed, 0.0), lag, members.heights(before)
    )
    return view.match(wanted) * (before != view.who)


def attack(view: Steering) -> Vectors:
    members, world = view.members, view.world
    prey = view.quarry(view.rule.target, near=True, seen=True)
    feeding = members.fed_until[view.who] > world.time
    gap = np.abs(prey.place - view.place) - view.crowd.radius - members.radius[prey.member]
    caught = (prey.member >= 0) & ~feeding & (gap < CATCH * view.crowd.radius)
    world.catch(view.who[caught], prey.member[caught])
    view.engaged = feeding
    return np.where(feeding, view.match(0j), view.pursue(prey))


def look_for_group(view: Steering) -> Vectors:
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


def keep_clear(view: Steering) -> Vectors:
    return forces.clearing_forces(view.world, view.crowd, view.rule.distance)[view.who]


def _hiding_spots(view: Steering, hunter: Quarry) -> Vectors:
    """For each member the nearest spot behind an obstacle that its hunter cannot see, or NaN."""
    ground, radius = view.world.ground, view.crowd.radius
    (centres, sizes), spots = ground.shelters, np.full(len(view.who), np.nan, complex)
    hunted = np.flatnonzero(hunter.found)
    shelter, member = points_within(view.place[hunted], centres, sizes + 2 * view.crowd.perception)
    order = np.argsort(member, kind="stable")
    shelter, member = shelter[order], hunted[member[order]]
    if len(member):
        behind = direction(centres[shelter] - hunter.place[member]) * (sizes[shelter] + 2.5 * radius)
        spot = centres[shelter] + behind
        z = view.members.heights(view.who[member])
        good = has_room(ground.site, spot, radius, z) & ~is_clear(
            ground.walls, hunter.place[member], spot, 1e-3, z
        )
        member, spot = member[good], spot[good]
        best = lowest_of_each(member, np.abs(spot - view.place[member]))
        spots[member[best]] = spot[best]
    return spots
