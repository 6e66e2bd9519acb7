"""The one place that decides whether two people meet: the exact closest approach of two straight moves."""

import numpy as np

from ..arrays import Floats
from ..tracks import Tracks

INSTANT = 1e-9  # seconds
STOREY = 1.8  # metres: people who are farther apart than this in height pass over one another
X, Y, SPEED_X, SPEED_Y, BEGIN, END, RADIUS, OWNER, Z, SPEED_Z = range(10)  # rows of moves; places at BEGIN


def moves_of(tracks: Tracks, first_owner: int = 0) -> Floats:
    """(10, n): every straight move, owned by its person's index."""
    rows = tracks.move_rows
    owner, begin, end = tracks.owner[rows], tracks.time[rows], tracks.time[rows + 1]
    place = tracks.position[rows].T
    velocity = (tracks.position[rows + 1].T - place) / np.maximum(end - begin, INSTANT)
    whose = (tracks.radius[owner], owner + first_owner)
    return np.vstack([place[:2], velocity[:2], begin, end, *whose, place[2], velocity[2]])


def closest_approach(a: Floats, b: Floats, storey: float = np.inf) -> tuple[Floats, Floats]:
    """When each pair of moves is nearest, and the gap between the bodies then: infinite if never together.

    With relative position q and velocity w that is at t = -q·w / w·w, clamped to the time that both share
    and in which they are within `storey` of each other in height.
    """
    begin, end = np.maximum(a[BEGIN], b[BEGIN]), np.minimum(a[END], b[END])
    if storey < np.inf:
        above = a[Z] - b[Z] + a[SPEED_Z] * (begin - a[BEGIN]) - b[SPEED_Z] * (begin - b[BEGIN])
        climb = a[SPEED_Z] - b[SPEED_Z]
        climb = np.where(np.abs(climb) < 1e-9, 1e-9, climb)
        level, within = -above / climb, storey / np.abs(climb)
        begin, end = begin + np.maximum(level - within, 0.0), np.minimum(end, begin + level + within)
    q = a[X : Y + 1] - b[X : Y + 1] + a[2:4] * (begin - a[BEGIN]) - b[2:4] * (begin - b[BEGIN])
    w = a[2:4] - b[2:4]
    wait = -(q[0] * w[0] + q[1] * w[1]) / np.maximum(w[0] * w[0] + w[1] * w[1], 1e-18)
    wait = np.maximum(np.minimum(wait, end - begin), 0.0)
    q += w * wait
    gap = np.sqrt(q[0] * q[0] + q[1] * q[1]) - a[RADIUS] - b[RADIUS]
    return begin + wait, np.where(begin <= end + INSTANT, gap, np.inf)
