"""One step of people who run: each takes the best of a fan of velocities that is certain to touch nothing.

Nobody covers more than half the gap to another runner (buffered Voronoi cells, Zhou and others, 2017), so
runners never touch, whatever the others choose.
"""

from typing import NamedTuple

import numpy as np

from ...agents.reservations import SKIN
from ...arrays import Bools, Floats, Ints, Vectors, run_starts
from ...geometry.proximity import close_pairs, points_within
from ...geometry.vectors import TINY, as_complex, as_rows
from ...nav.walls import Walls

STEP = 0.25  # seconds
FASTEST = 5.0  # m/s
GAIN = 1.1  # m/s that a runner gains in a step
AHEAD = 1.5  # seconds over which those who give way to nobody are watched
FAN = np.append(
    np.outer((1.0, 0.6, 0.3, 0.1), np.exp(1j * np.radians([0, -18, 18, -42, 42, -80, 80, -125, 125]))), 0
)
PAIRS_AT_ONCE = 10_000


class Runners(NamedTuple):
    place: Vectors
    z: Floats
    velocity: Vectors
    radius: Floats
    wish: Vectors
    is_seated: Bools  # on the last metre from a seat, where furniture is no obstacle


class Passers(NamedTuple):
    """Straight moves of those who keep to their tracks, in seconds from the start of the step."""

    who: Ints
    place: Vectors  # where the move, drawn out, is at the start of the step
    z: Floats
    velocity: Vectors
    radius: Floats
    begin: Floats
    end: Floats


def near_passers(runners: Runners, passers: Passers) -> tuple[Ints, Ints]:
    """Pairs (runner, move), in order of runner."""
    speed = np.abs(passers.velocity)
    reach = (
        passers.radius + runners.radius.max() + FASTEST * STEP + np.where(speed > 0, (speed + 1.5) * AHEAD, 0)
    )
    move, runner = points_within(runners.place, passers.place, reach, runners.z, passers.z)
    order = runner.argsort(kind="stable")
    return runner[order], move[order]


def gaps(
    runners: Runners, runner: Ints, velocity: Vectors, passers: Passers, move: Ints, until: Floats
) -> Floats:
    """(pairs, velocities): how near each pair's bodies come between the move's start and `until`."""
    apart = (passers.place[move] - runners.place[runner])[:, None]
    closing = passers.velocity[move, None] - velocity
    time = -(apart * closing.conj()).real / (closing.real**2 + closing.imag**2 + TINY)
    time = np.minimum(np.maximum(time, passers.begin[move, None]), until[:, None])
    return np.abs(apart + closing * time) - (runners.radius[runner] + passers.radius[move])[:, None]


def next_velocities(runners: Runners, passers: Passers, walls: Walls) -> tuple[Vectors, Bools]:
    """Also gives who is hit by a passer whatever they do."""
    top = np.minimum(np.abs(runners.velocity) + GAIN, FASTEST)
    options = (runners.wish * np.minimum(top / (np.abs(runners.wish) + TINY), 1.0))[:, None] * FAN
    cost = np.abs(options - runners.wish[:, None]) + 0.4 * np.abs(options - runners.velocity[:, None])
    cost[~_spares_runners(runners, options) | ~_spares_walls(runners, options, walls)] = np.inf
    cost[np.ix_(runners.is_seated, FAN.imag != 0)] = np.inf  # there is but one way out of a seat
    hit = np.zeros(options.shape, bool)
    runners_of, moves = near_passers(runners, passers)
    for first in range(0, len(moves), PAIRS_AT_ONCE):
        runner, move = runners_of[first : first + PAIRS_AT_ONCE], moves[first : first + PAIRS_AT_ONCE]
        firsts = run_starts(runner)
        gap = gaps(runners, runner, options[runner], passers, move, passers.end[move])
        hit[runner[firsts]] |= np.logical_or.reduceat(
            (gap < SKIN / 2) & (gap < gap[:, -1:] - 1e-9) | (gap < -SKIN / 2), firsts
        )
        later = gaps(runners, runner, options[runner], passers, move, np.full(len(move), AHEAD))
        threat = np.maximum(0.25 - later, 0.0) * np.where(passers.velocity[move, None] == 0, 1.0, 12.0)
        cost[runner[firsts]] += np.maximum.reduceat(threat, firsts)
    every, best = np.arange(len(options)), (cost + 1e3 * hit).argmin(axis=1)
    return options[every, best], hit[every, best]


def _spares_runners(runners: Runners, options: Vectors) -> Bools:
    first, second = close_pairs(
        runners.place, 2 * (runners.radius.max() + np.abs(options).max() * STEP + SKIN), runners.z
    )
    ones, others = np.append(first, second), np.append(second, first)
    order, spares = ones.argsort(kind="stable"), np.ones(options.shape, bool)
    for start in range(0, len(order), PAIRS_AT_ONCE):
        one, other = (side[order[start : start + PAIRS_AT_ONCE]] for side in (ones, others))
        apart = runners.place[other] - runners.place[one]
        half = np.maximum(np.abs(apart) - runners.radius[one] - runners.radius[other] - SKIN, 0.0) / 2
        toward = (options[one] * (STEP * apart.conj() / (np.abs(apart) + TINY))[:, None]).real
        firsts = run_starts(one)
        spares[one[firsts]] &= np.logical_and.reduceat(toward <= half[:, None] + 1e-9, firsts)
    return spares


def _spares_walls(runners: Runners, options: Vectors, walls: Walls) -> Bools:
    spares, points = np.ones(options.shape, bool), as_rows(runners.place)
    if not len(walls):
        return spares
    reach = runners.radius + np.abs(options[:, 0]) * STEP + SKIN
    room = walls.clearance(points, float(reach.max()), runners.z)[0]
    near = np.flatnonzero((room < reach) & ~runners.is_seated)
    if len(near):
        starts = points[near].repeat(len(FAN), axis=0)
        ends = as_rows(as_complex(starts) + options[near].ravel() * STEP)
        gap = walls.gaps(
            starts, ends, float(runners.radius.max()) + 2 * SKIN, runners.z[near].repeat(len(FAN))
        )
        # Whoever is nearer a wall than that already may come no nearer.
        spares[near] = gap.reshape(-1, len(FAN)) >= np.minimum(runners.radius + SKIN, room - 1e-9)[near, None]
    spares[:, -1] = True
    return spares
