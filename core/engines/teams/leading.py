"""How leaders go to a goal, along a path or about the site, and how a loose group keeps them company."""

import numpy as np

from ...agents.local_avoidance import following_speed
from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.vectors import TINY, capped, clamp, direction, turned
from .roster import SETTLING
from .steering import REACTION, SLOWING, Steering
from .targets import height_at, place_at, velocity_at
from .world import World

CARROT = 1.3  # seconds ahead on a path at which a walker aims
EASY_TURN, SHARP_TURN = np.radians(22), np.radians(70)  # a second
SLOWEST = 0.35  # of its pace, for a leader that waits or turns about
FAR_BEHIND = 6.0  # pitches: nobody counts as farther behind than this


def wanted_velocity(view: Steering) -> Vectors:
    roster, crowd, team = view.world.roster, view.crowd, view.team
    pace: Floats = view.pace * roster.eagerness[team]
    if crowd.wait and crowd.does("offset_pursuit"):
        # In a turn, the outer wing has farther to go.
        turning = np.abs(np.angle(view.heading * roster.trails.heading[team].conj())) / SETTLING
        pace = clamp(0.97 * view.top - turning * roster.half_width[team], SLOWEST * view.pace, pace)
    if crowd.goal is None and crowd.path is None:
        angle = np.abs(np.angle(roster.aim[team] * view.heading.conj()))
        needed = 1.5 * angle * pace / np.maximum(roster.open_ahead[team] - crowd.pitch, TINY)
        wanted: Vectors = roster.aim[team] * pace
        rate = clamp(needed, np.minimum(roster.wheeling(team), EASY_TURN), 2 * SHARP_TURN)
    else:
        wanted = along_path(view, pace) if crowd.goal is None else _to_goal(view, pace)
        wanted = capped(wanted, view.shared(_queueing_speeds)) * ~roster.arrived[team]
        rate = np.where(np.abs(view.velocity) < SLOWEST * pace, 2 * SHARP_TURN, SHARP_TURN)
    if crowd.ending != "stay" and len(out := np.flatnonzero(~np.isnan(roster.exit[team]))):
        exit, who = roster.exit[team[out]], view.who[out]
        via = view.world.wayfinder.wish(who, exit, 0.0, roster.exit_z[team[out]])
        speed = np.minimum(pace, view.shared(_queueing_speeds))[out]
        wanted[out] = direction(np.where(np.isnan(via), exit, via) - view.place[out]) * speed
        rate[out] = SHARP_TURN
    bearing = turned(view.heading, wanted, rate * REACTION)
    return bearing * np.abs(wanted) * np.maximum((bearing * direction(wanted).conj()).real, SLOWEST)


def along_path(view: Steering, pace: Floats) -> Vectors:
    paths, who = view.world.paths, view.who
    paths.advance(who, view.place)
    ahead = np.maximum(CARROT * view.pace, 3 * paths.spacing)
    carrot = paths.at(who, paths.along[who] + ahead)
    z = None if view.z is None else paths.heights(who, paths.along[who] + ahead)
    onward = direction(carrot - view.place) * pace
    return capped(
        view.follow(carrot, np.where(paths.left(who) > ahead, onward, view.approach(carrot)), z=z), pace
    )


def _to_goal(view: Steering, pace: Floats) -> Vectors:
    assert view.crowd.goal is not None
    goal = np.full(len(view.who), place_at(view.crowd.goal, view.world.time))
    wanted = view.follow(
        goal,
        view.approach(goal) + velocity_at(view.crowd.goal, view.world.time),
        z=height_at(view.crowd.goal, view.world.time),
    )
    return capped(wanted, pace)


def _queueing_speeds(world: World) -> Floats:
    """A leader stays behind the last rank of a team that is going the same way."""
    members, pairs = world.members, world.nearby.strangers.both_ways()
    me, other = pairs.where(world.roster.leads[pairs.first] & ~world.roster.leads[pairs.second])
    frame = members.heading[me].conj()
    local = (members.place[other] - members.place[me]) * frame
    in_way = (local.real > np.abs(local.imag)) & ((members.heading[other] * frame).real > 0.7)
    # Teams queue to the end of a path, but spread out round a goal.
    in_way &= members.crowd[me] == members.crowd[other]
    in_way &= world.paths.has(me) | ~world.roster.arrived[members.team[other]]
    speeds = np.full(len(members), np.inf)
    allowed = following_speed(local.real - 2 * members.pitch[me], np.abs(members.velocity[other]), SLOWING)
    np.minimum.at(speeds, me[in_way], allowed[in_way])
    return speeds


def in_company(view: Steering, point: Vectors, size: Ints) -> Vectors:
    """The velocity that keeps a follower in a group behind `point`, without squeezing it into a line."""
    roster, pitch = view.world.roster, view.crowd.pitch
    frame = roster.trails.heading[view.team]
    local = (point - view.place) * frame.conj()
    half_width = np.minimum(0.5 * pitch * np.sqrt(size), np.maximum(0.9 * local.real + pitch, 0.0))
    # Each has a side that it favours, and strays from it as it wanders.
    favoured = 1.3 * roster.slot[view.who].imag + 0.8 * pitch * np.sin(0.3 * view.members.drift[view.who])
    aside = clamp(0.6 * local.imag - 0.4 * favoured, -half_width, half_width)
    offset = (local - 1j * aside) * frame
    distance, leading = np.abs(offset), view.members.velocity[view.leader]
    # Far back, the leader's own direction says little about the way to it.
    share = pitch / (pitch + np.maximum(local.real, 0.0))
    carried = leading * share + direction(offset) * np.abs(leading) * (1 - share)
    return carried + offset * ((distance > 0.5 * pitch * roster.arrived[view.team]) / SLOWING)


def review_progress(world: World) -> None:
    """Now and then: which leaders should wait for stragglers, which are held up, and which have arrived."""
    members, roster, teams = world.members, world.roster, world.roster.live
    followers = np.flatnonzero(members.present & ~roster.leads)
    behind = clamp(world.behind[followers] / members.pitch[followers], 0.0, FAR_BEHIND)
    last = np.zeros(len(roster))
    np.maximum.at(last, members.team[followers], behind)
    straggle = (0.4 * roster.mean(followers, behind) + 0.1 * last)[teams]
    leaders = roster.leader[teams]
    waits = np.array([crowd.wait for crowd in world.crowds])[members.crowd[leaders]]
    roster.eagerness[teams] = np.where(waits, clamp(1.15 - straggle, SLOWEST, 1.0), 1.0)
    world.behind[:] = 0

    for index, crowd in enumerate(world.crowds):
        own = teams[
            (members.crowd[leaders] == index) & ~members.predator[leaders] & np.isnan(roster.exit[teams])
        ]
        who = roster.leader[own]
        if crowd.leader_track is not None:
            roster.arrived[own] = members.animated[who] & (
                np.abs(members.velocity[who]) < 0.1 * members.pace[who]
            )
        elif crowd.goal is not None or crowd.path is not None:
            _review_arrivals(world, index, own)
    bound = np.array(
        [crowd.goal is not None or crowd.path is not None or crowd.ending != "stay" for crowd in world.crowds]
    )
    roster.held[:] = roster.filing
    if bound.any():
        queueing = world.once(_queueing_speeds)[leaders] < members.pace[leaders]
        roster.held[teams] |= (queueing | (world.dodged_at[leaders] > world.time - SLOWING)) & bound[
            members.crowd[leaders]
        ]
    roster.held[members.team[world.conveyed]] = True


def _review_arrivals(world: World, index: int, teams: Ints) -> None:
    members, roster, crowd = world.members, world.roster, world.crowds[index]
    leaders = roster.leader[teams]
    end: Vectors | complex
    on_last_leg: Bools | bool
    if crowd.goal is not None:
        end, on_last_leg = place_at(crowd.goal, world.time), abs(velocity_at(crowd.goal, world.time)) < 1e-3
    else:
        end = world.paths.at(leaders, world.paths.length(leaders))
        on_last_leg = world.paths.left(leaders) < 3 * crowd.pitch + 1.2 * roster.depth[teams].sum()
    away = np.abs(members.place[leaders] - end)
    if members.z is not None:
        away[world.wayfinder.hidden[leaders]] = np.inf  # it may be right over or under the end
    there = (away < crowd.radius / 2) | world.wayfinder.at_the_end(leaders)
    # Whoever comes up against a team that has arrived is as near as it will get.
    me, other = world.nearby.strangers.both_ways()
    met = roster.arrived[members.team[other]] & (members.crowd[other] == index)
    met &= np.abs(members.velocity[other]) < SLOWEST * members.pace[other]
    gathering = crowd.pitch * (2 + 0.9 * roster.size[teams[roster.arrived[teams]]].sum() ** 0.5)
    if crowd.formation != "loose":
        gathering += (roster.depth + roster.half_width)[teams[roster.arrived[teams]]].sum()
    there |= np.isin(leaders, me[met]) & ~world.wayfinder.far_to_go(leaders, gathering)
    rivals = me[roster.leads[other] & (members.crowd[other] == index)]
    there |= np.isin(leaders, rivals) & (away < crowd.pitch)
    roster.arrived[teams] = (roster.arrived[teams] | there) & on_last_leg
