"""Keeping out of the way of what gives way to nobody: heroes, zones and earlier crowds.

Forces away from each of them cancel between two, and leave a walker to be pinched. Their tracks are known,
so a walker who would be hit tries a few dozen velocities against all of them, and takes the best.
"""

import numpy as np

from ..arrays import Floats, Ints, Vectors, run_starts
from ..geometry.proximity import points_within
from ..geometry.vectors import TINY, clamp, direction
from ..nav.walls import Walls
from .boundary import clearance
from .dynamic_obstacles import DynamicObstacles
from .state import Agents, pick

TIMES = np.array([0.0, 0.45, 1.1, 1.9, 3.0])  # seconds ahead, between which everyone moves straight
URGENCY = np.array([12.0, 6.0, 2.5, 0.8])  # of a touch in each of those spans
TAKING_UP = 0.3  # seconds in which a walker reaches a new velocity
MARGIN = 0.6  # of a walker's radius
NEAR_WISH = np.array([1, 0, 0.35, 0.7, 1.25, *np.exp(1j * np.radians([-12, 12, -28, 28, -50, 50]))])
ALL_ROUND = np.exp(2j * np.pi * (np.arange(10) + 0.4) / 10)
PAIRS_AT_ONCE = 2000


def dodges(
    walkers: Agents,
    bodies: Ints,
    wish: Vectors,
    dynamic_obstacles: DynamicObstacles,
    walls: Walls,
    time: float,
    *,
    top: Floats,
    run: Floats,
) -> tuple[Ints, Vectors]:
    """Those of `bodies` who should not take the velocity that they wish for, and what they should take.

    `top` is the fastest that each agent walks, and `run` the fastest that it flees.
    """
    places, radii, z = dynamic_obstacles.at_times(time + TIMES)
    middle = (places[:, 0] + places[:, -1]) / 2
    reach = np.abs(places - middle[:, None]).max(axis=1) + radii.max(axis=1)
    reach += (2 * walkers.radius + 0.8 * TIMES[-1] * top).max()
    mover, body = points_within(walkers.place[bodies], middle, reach, pick(walkers.z, bodies), z)
    order = np.argsort(body, kind="stable")
    mover, me = mover[order], bodies[body[order]]

    near = np.unique(me)
    room, away = np.zeros(len(walkers.place)), np.zeros(len(walkers.place), complex)
    gap, away[near] = clearance(
        walls, walkers.place[near], float(TIMES[-1] * walkers.pace.max()), pick(walkers.z, near)
    )
    room[near] = gap - walkers.radius[near]

    def harm(me: Ints, mover: Ints, velocities: Vectors) -> Floats:
        """For each pair, what each of the walker's velocities would cost it."""
        lagging = TAKING_UP * (1 - np.exp(-TIMES / TAKING_UP))
        travel = walkers.velocity[me, None, None] * lagging + velocities[..., None] * (TIMES - lagging)
        # Flight ends at the nearest wall, or walkers would be herded against it.
        normal = away[me, None, None]
        travel += normal * np.maximum(-(travel * normal.conj()).real - room[me, None, None], 0.0)
        apart = (places[mover] - walkers.place[me, None])[:, None] - travel
        before, change = apart[..., :-1], np.diff(apart)
        share = clamp(-(before * change.conj()).real / (change.real**2 + change.imag**2 + TINY), 0.0, 1.0)
        size, own = np.maximum(radii[mover, :-1], radii[mover, 1:])[:, None], walkers.radius[me, None, None]
        depth = np.maximum((size - np.abs(before + change * share)) / own + 1 + MARGIN, 0.0)
        return (depth * (0.3 + depth) * URGENCY).sum(axis=2)

    threatened = np.unique(me[harm(me, mover, wish[me, None])[:, 0] > 0])
    row = threatened.searchsorted(me)
    pairs = np.flatnonzero(np.append(threatened, -1)[row] == me)
    options, cost = _options(
        walkers, threatened, wish[threatened, None], top[threatened, None], run[threatened, None]
    )
    inward = -(options * away[threatened, None].conj()).real
    cost += 6 * np.maximum(inward - room[threatened, None], 0.0) / walkers.pace[threatened, None]
    # Of two ways that are otherwise as good, the one that is squarer to a threat's path is the shorter.
    path = np.zeros(len(threatened), complex)
    path[row[pairs]] = direction(places[mover[pairs], -1] - places[mover[pairs], 0])
    cost += 1e-6 * np.abs((options * path[:, None].conj()).real)
    for first in range(0, len(pairs), PAIRS_AT_ONCE):
        some = pairs[first : first + PAIRS_AT_ONCE]
        starts = run_starts(row[some])
        cost[row[some][starts]] += np.add.reduceat(harm(me[some], mover[some], options[row[some]]), starts)
    return threatened, options[np.arange(len(threatened)), cost.argmin(axis=1)]


def _options(walkers: Agents, who: Ints, wish: Vectors, top: Floats, run: Floats) -> tuple[Vectors, Floats]:
    """Velocities to try, and what each costs for being unwished for or abrupt."""
    pace = walkers.pace[who, None]
    around = direction(wish + TINY * walkers.heading[who, None]) * ALL_ROUND
    near = wish * NEAR_WISH
    near *= np.minimum(np.maximum(top, np.abs(wish)) / np.maximum(np.abs(near), TINY), 1.0)
    options = np.hstack([near, around * 0.4 * pace, around * top, around * run])
    cost = (np.abs(options - wish) + 0.4 * np.abs(options - walkers.velocity[who, None])) / pace
    cost += 3 * np.maximum(np.abs(options) - np.maximum(top, np.abs(wish)), 0.0) / pace
    return options, cost
