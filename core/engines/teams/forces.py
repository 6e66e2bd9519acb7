"""The forces that keep members off walls, obstacles and each other, for everyone at once.

Feelers, the box ahead, separation and keeping clear are as the source thesis prescribes them.
"""

import numpy as np

from ...agents.boundary import from_wall
from ...agents.local_avoidance import encounters, following_speed
from ...arrays import Floats, Vectors, lowest_of_each
from ...geometry.plane import ray_to_capsule
from ...geometry.vectors import TINY, as_complex, as_rows, capped, clamp, direction, side_of, total
from .senses import LOOK_AHEAD
from .settings import TeamsCrowd
from .world import World

FEELER = 0.9  # seconds
SECTOR = 6.0  # metres
BERTH = 0.6  # of a member's radius: what it likes to keep free on each side


def wall_forces(world: World) -> Vectors:
    members, walls, (who, wall) = world.members, world.ground.walls, world.nearby.walls
    force = np.zeros(len(members), complex)
    if not len(who):
        return force
    away, radius, heading = (
        from_wall(walls, wall, members.place[who]),
        members.radius[who],
        members.heading[who],
    )
    normal, feeler = direction(away), FEELER * np.abs(members.velocity[who])
    free = ray_to_capsule(
        as_rows(members.place[who]), as_rows(heading), walls.starts[wall], walls.ends[wall], radius
    )
    crossed = np.maximum(feeler - free, 0.0) * np.maximum(-(heading * normal.conj()).real, 0.0)
    # Shyness fades as a member slows, or the jambs of a narrow door would hold it back for good.
    shyness = 3 * np.minimum(0.15 * members.pace[who] + feeler, members.pace[who])
    push = 4 * crossed + np.maximum(1 + BERTH - np.abs(away) / radius, 0.0) * shyness
    push *= (wall < len(world.ground.site.walls)) | np.isnan(
        world.roster.way_out[who]
    )  # a gate is no wall to them
    worst = lowest_of_each(who, -push)
    force[who[worst]] = normal[worst] * push[worst]
    return force


def obstacle_forces(world: World) -> Vectors:
    members, walls, (who, slot) = world.members, world.ground.walls, world.nearby.obstacles
    force = np.zeros(len(members), complex)
    if not len(who):
        return force
    local = (as_complex(walls.starts)[slot] - members.place[who]) * members.heading[who].conj()
    width = walls.thickness[slot] + members.radius[who] * (1 + BERTH)
    inside = width - np.abs(local.imag)
    entry = local.real - np.sqrt(np.maximum(width**2 - local.imag**2, 0.0))
    speed = np.abs(members.velocity[who])
    urgency = clamp(1 - entry / (LOOK_AHEAD * speed + members.radius[who]), 0.0, 1.0)
    urgency *= (inside > 0) & (local.real > 0)
    worst = lowest_of_each(who, -urgency)
    who, local, urgency, speed = who[worst], local[worst], urgency[worst], speed[worst]
    sideways = -side_of(local) * np.minimum(inside[worst] / members.radius[who], 1.2) * (1 + 3 * speed)
    braking = urgency * speed * direction(local).real ** 2
    force[who] = members.heading[who] * urgency * (1j * sideways - braking)
    return force


def people_forces(world: World) -> Vectors:
    members, count, (first, second) = world.members, len(world.members), world.nearby.strangers
    if not len(first):
        return np.zeros(count, complex)
    closing = members.velocity[first] - members.velocity[second]
    berth = (members.radius[first] + members.radius[second]) * (1 + 0.7 * BERTH)
    pair, aside, time, squarely = encounters(
        members.place[second] - members.place[first], closing, berth, LOOK_AHEAD
    )
    first, second, closing, hunts = first[pair], second[pair], closing[pair], world.hunts
    urgency = np.maximum(1 - time / LOOK_AHEAD, 0.0)
    push = 2.5 * aside / (time + 0.45) ** 2 - closing * squarely**2 * urgency**3
    push = capped(push * np.sqrt(urgency), 1.5 * np.abs(closing) + 0.5)
    return total(first, push * (hunts[first] <= hunts[second]), count) - total(
        second, push * (hunts[second] <= hunts[first]), count
    )


def separation_forces(world: World) -> Vectors:
    """By inverse distance, from nothing at the distance that a member likes."""
    members, pairs = world.members, world.nearby.elbows
    distance = np.abs(members.place[pairs.second] - members.place[pairs.first])
    liked = members.pitch / 1.1
    me, other = pairs.where(distance < np.maximum(liked[pairs.first], liked[pairs.second])).both_ways()
    offset = members.place[other] - members.place[me]
    distance = np.maximum(np.abs(offset), TINY)
    push = 1.1 * np.maximum(liked[me] / distance - 1, 0.0)
    # Those outside the field of view are felt more than seen.
    unseen = (offset * members.heading[me].conj()).real < distance * members.view_cos[me]
    return total(me, offset * (np.where(unseen, -1.0, -3.0) * push / distance), len(members))


def clearing_forces(world: World, crowd: TeamsCrowd, length: float) -> Vectors:
    """Out of the zone before each leader, to its nearer side. `length` is 0 for the usual."""
    members, roster = world.members, world.roster
    is_sector = crowd.clear_zone == "sector"
    least = length or (SECTOR if is_sector else 2 * crowd.pitch)
    leader, who = world.nearby.round_leaders(roster.leads & (roster.size[members.team] > 1), least)
    local = (members.place[who] - members.place[leader]) * members.heading[leader].conj()
    speed = np.abs(members.velocity[leader])
    if is_sector:
        depth = (np.radians(crowd.clear_angle) - np.abs(np.angle(local))) * np.abs(local)
        depth *= np.abs(local) < least
    else:
        depth = (members.radius[leader] + members.radius[who]) * 1.5 - np.abs(local.imag)
        depth *= (local.real > 0) & (local.real < least + LOOK_AHEAD * speed)
    inside = np.flatnonzero((depth > 0) & ~roster.arrived[members.team[leader]])
    leader, who, local = leader[inside], who[inside], local[inside]
    depth, speed = depth[inside], speed[inside]
    # A slot ahead of the leader is no intrusion, nor is a stranger who goes the same way or is waited for.
    crossing = (members.heading[who] * members.heading[leader].conj()).real < 0.7
    stranger = crossing * np.minimum(speed / members.pace[leader], 1.0)
    heed = np.where(members.team[who] == members.team[leader], roster.slot[who].real <= 0, stranger)
    push = clamp(depth / members.radius[who], 0.0, 1.0) * heed * ~roster.leads[who] * 0.8 * members.force[who]
    return total(who, 1j * side_of(local) * members.heading[leader] * push, len(members))


def headway_speeds(world: World) -> Floats:
    """How fast each member can go, and not run up on the teammate in front."""
    members, (me, other) = world.members, world.queue
    local = (members.place[other] - members.place[me]) * members.heading[me].conj()
    width = 2 * members.radius[me]
    room = np.abs(local) - 0.4 * width - 0.6 * members.pitch[me]
    along = (members.velocity[other] * members.heading[me].conj()).real
    beside = np.maximum(np.abs(local.imag) / width - 0.8, 0.0) + (local.real < 0)
    speeds = np.full(len(members), np.inf)
    allowed = following_speed(room, along, np.maximum(members.patience[me], TINY), trust=0.6)
    np.minimum.at(speeds, me, allowed + 2 * beside * members.top[me])
    return np.where(members.patience > 0, speeds, np.inf)
