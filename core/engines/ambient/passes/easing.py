"""Takes the jolt out of a path's corners, wherever there is room to."""

import numpy as np

from ....agents.reservations import SKIN
from ....arrays import Bools, Floats
from ....geometry.plane import length
from ..stage import AmbientStage

GENTLE = 0.1  # m/s: a change of velocity that needs no easing
SHARES = np.array([1.0, 0.45, 0.2])  # of the crowd's `ease` that are tried, in this order


def eased(stage: AmbientStage, path: Floats, radius: float) -> Floats:
    """(time, x, y) rows in which each corner is three, each with a third of its change of velocity."""
    lasts = np.diff(path[:, 0])
    rate = np.diff(path, axis=0) / lasts[:, None]
    change = np.diff(rate, axis=0)
    corners = np.flatnonzero(length(change[:, 1:]) > GENTLE)
    if not len(corners) or not stage.crowd.ease or stage.site.is_stacked:
        return path
    # Each corner may use a little under half of the piece on either side.
    room = np.minimum(0.45 * np.minimum(lasts[:-1], lasts[1:]), stage.crowd.ease / 2)[corners]
    offsets = np.stack([-rate[corners], change[corners] / 3, rate[corners + 1]], axis=1)
    bends = path[corners + 1, None, None] + np.outer(room, SHARES)[..., None, None] * offsets[:, None]
    free = _free(stage, bends.reshape(-1, 3, 3), radius).reshape(len(corners), len(SHARES))
    rows = list(path[:, None])
    for corner, choices, fits in zip(corners + 1, bends, free, strict=True):
        if fits.any():
            rows[corner] = choices[fits.argmax()]
    return np.concatenate(rows)


def _free(stage: AmbientStage, bends: Floats, radius: float) -> Bools:
    starts, ends = bends[:, :2].reshape(-1, 3), bends[:, 1:].reshape(-1, 3)
    velocity = (ends - starts)[:, 1:].T / (ends - starts)[:, 0]
    count = len(starts)
    moves = np.vstack(
        [starts[:, 1:].T, velocity, starts[:, 0], ends[:, 0], np.full(count, radius), range(count)]
    )
    free = stage.site.walls.clear(starts[:, 1:], ends[:, 1:], radius + SKIN)
    free[stage.reservations.hits(moves).mover] = False
    return free[::2] & free[1::2]
