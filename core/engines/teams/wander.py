"""A roaming leader looks along a fan of rays, and picks a way with room for its whole team."""

import numpy as np

from ...agents.boundary import clearance, free_run
from ...agents.state import pick
from ...arrays import Floats, Ints, Vectors
from ...geometry.plane import ray_to_disc
from ...geometry.proximity import points_within
from ...geometry.vectors import as_rows, clamp
from .world import World

FAN = np.radians([-130, -95, -68, -45, -27, -12, 0, 12, 27, 45, 68, 95, 130, 180])
STRAIGHT_ON = int(np.abs(FAN).argmin())
ARCS = (np.roll(FAN, -1) - np.roll(FAN, 1)) % (2 * np.pi) / 2  # the angle that each ray stands for
ABOUT = np.radians(150)  # the most that a leader means to turn, so that it is clear which way
VISTA = 2.0  # times as far as a leader plans
STOPS = np.array([0.15, 0.32, 0.5, 0.7, 0.92])  # along each ray, where its width is judged
TAIL = np.linspace(0.15, 0.9, 8)  # of a formation's depth
FORESIGHT = 6.0  # seconds
WHIM, WHIM_LASTS = np.radians(11), 8.0  # how far a leader's fancy strays from straight on; seconds

# What a ray costs for ending soon, being narrow or running into a team, and gains for leading into the open.
SHORT_RAY, CRAMPED, CROSSED, OPENNESS = 4.0, 3.5, 3.0, 2.2
DEAR = 1.5  # for the logarithm of what its ground costs to walk on
FANCY, FANCY_POWER = 0.55, 1.3  # for its angle from the leader's whim
RESOLVE, TURNING_BACK = 0.25, 0.7  # a turn is seen through, or a leader dithers between two equal ways round
BLEND_COST, BLEND_ANGLE = 0.06, 0.5  # rays within about this of the best have a say


def pick_wander_goals(world: World, index: int, teams: Ints, interval: float) -> None:
    members, roster, crowd = world.members, world.roster, world.crowds[index]
    leaders, walls = roster.leader[teams], world.ground.screens
    place, pace = members.place[leaders, None], members.pace[leaders, None]
    half_width = (
        roster.half_width[teams, None] * (0.5 if crowd.formation == "loose" else 1) + 1.5 * crowd.pitch
    )
    # On a small site, a leader who minded every wall in view would circle the middle.
    farthest = np.maximum(0.2 * world.ground.site.floor.area**0.5, 3.5 * pace) + 0.7 * half_width
    reach = np.minimum(FORESIGHT * pace + 1.5 * half_width, farthest)
    horizon = np.minimum(VISTA * reach, farthest)
    rays = members.heading[leaders, None] * np.exp(1j * FAN)

    z = members.heights(leaders[:, None])
    vista = np.minimum(free_run(walls, place, rays, float(horizon.max()), 0.95 * crowd.radius, z), horizon)
    if z is not None and len(world.ground.site.escalators):
        vista *= np.minimum(world.ground.until_belt(place, place + rays * vista, z), 1.0)
    # The longest ray may only lead into a corner. The middle of all that is in view does not.
    openness = (rays * vista * ARCS).sum(axis=1, keepdims=True) / (horizon * np.pi)
    free = np.minimum(vista, np.minimum(reach, _until_blocked(world, leaders, rays, reach)))
    along = free[..., None] * STOPS
    stops = place[..., None] + rays[..., None] * along
    z = None if z is None else np.broadcast_to(z[..., None], stops.shape)
    width = clearance(walls, stops.ravel(), float(half_width.max()), None if z is None else z.ravel())[
        0
    ].reshape(stops.shape)
    cramped = np.maximum(1 - width / half_width[..., None], 0.0) ** 2
    cramped = (cramped.mean(axis=2) + cramped.max(axis=2)) / 2
    crossed = _other_teams(world, teams, stops, along / pace[..., None])
    if crowd.formation != "loose":
        crossed += _own_tails(world, teams, stops, along)

    keeps = np.exp(-interval / WHIM_LASTS)
    fresh = world.randoms[index].normal(0, WHIM * (1 - keeps**2) ** 0.5, len(teams))
    world.whim[teams] = whim = world.whim[teams] * keeps + fresh
    resolve = np.angle(roster.aim[teams] * members.heading[leaders].conj())
    cost = SHORT_RAY * (1 - free / reach) ** 2 + CRAMPED * cramped + CROSSED * crossed
    cost += FANCY * np.abs(FAN - whim[:, None]) ** FANCY_POWER - OPENNESS * (rays * openness.conj()).real
    cost += TURNING_BACK * np.maximum(-FAN * clamp(resolve, -1.0, 1.0)[:, None], 0.0) * (np.pi > FAN)
    cost += DEAR * np.log(world.ground.cost(stops, z)).mean(axis=2)
    cost -= RESOLVE * np.cos(FAN - resolve[:, None])
    # A blend of the rays round the best one turns smoothly, where the best alone would jump.
    apart = np.abs(FAN - FAN[cost.argmin(axis=1), None])
    weight = np.exp((cost.min(axis=1, keepdims=True) - cost) / BLEND_COST) * (apart < BLEND_ANGLE)
    turn = (FAN * weight).sum(axis=1) / weight.sum(axis=1)
    turn = np.where(turn > ABOUT, np.copysign(ABOUT, resolve), turn)
    roster.aim[teams] = members.heading[leaders] * np.exp(1j * turn)
    roster.open_ahead[teams] = np.where(free < reach, free, np.inf)[:, STRAIGHT_ON]


def _until_blocked(world: World, leaders: Ints, rays: Vectors, reach: Floats) -> Floats:
    """How far each ray goes before something wide that is standing for now, such as a keep-out zone."""
    discs, free = world.discs, np.full(rays.shape, np.inf)
    standing = np.flatnonzero(discs.move == 0)
    if len(standing):
        radius, place = discs.radius[standing], world.members.place[leaders]
        disc, team = points_within(
            place,
            discs.place[standing],
            radius + reach.max(),
            world.members.heights(leaders),
            pick(discs.z, standing),
        )
        offset = as_rows(discs.place[standing[disc]] - place[team])
        np.minimum.at(free, team, ray_to_disc(offset[:, None], as_rows(rays[team]), radius[disc, None]))
    return free


def _other_teams(world: World, teams: Ints, stops: Vectors, times: Floats) -> Floats:
    """How deep each ray runs into where other teams will be by then."""
    members, roster = world.members, world.roster
    who = np.flatnonzero(members.present)
    others = roster.live[roster.size[roster.live] > 1]
    centres, velocities = roster.mean(who, members.place[who]), roster.mean(who, members.velocity[who])
    spreads = 1.5 * roster.mean(who, np.abs(members.place[who] - centres[members.team[who]]))
    leaders = roster.leader[teams]
    reach = 2 * FORESIGHT * members.pace[leaders] + 2 * roster.half_width[teams] + spreads[teams]
    row, other = points_within(
        centres[others],
        members.place[leaders],
        reach,
        members.heights(roster.leader[others]),
        members.heights(leaders),
    )
    other = others[other]
    fit = other != teams[row]
    crowd = world.crowds[members.crowd[leaders[0]]]
    if crowd.merges and len(teams) > crowd.fewest_teams:
        too_large = roster.size[other] + roster.size[teams[row]] > (crowd.largest_team or np.inf)
        fit &= too_large | (members.crowd[roster.leader[other]] != members.crowd[leaders[0]])
    row, other = row[fit], other[fit, None, None]
    room = spreads[other] + (roster.half_width[teams] + members.pitch[leaders])[row, None, None]
    depth = clamp(1.2 - np.abs(stops[row] - centres[other] - velocities[other] * times[row]) / room, 0.0, 1.0)
    crossed = np.zeros(stops.shape[:2])
    np.add.at(crossed, row, depth.mean(axis=2))
    return crossed


def _own_tails(world: World, teams: Ints, stops: Vectors, along: Floats) -> Floats:
    """How deep each ray runs into the ranks that will still be behind its leader when it gets there."""
    roster = world.roster
    lags = roster.depth[teams, None] * TAIL
    tail = roster.trails.at(teams[:, None], lags)[0][:, None, None]
    room = 2 * world.members.pitch[roster.leader[teams]] + 0.05 * roster.depth[teams]
    depth = np.maximum(1 - np.abs(stops[..., None] - tail) / room[:, None, None, None], 0.0)
    occupied = lags[:, None, None] + along[..., None] < roster.depth[teams, None, None, None]
    return (depth * occupied).max(axis=(2, 3))
