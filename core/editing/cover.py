"""Any outline as a few discs that cover it, since discs are what the engines avoid."""

import numpy as np

from ..arrays import Floats
from ..geometry.plane import length
from ..geometry.region import Region
from ..nav.walls import Walls

MOST_CELLS = 12_000
RIVALS = 24  # discs compared for each that is chosen


def cover(ring: Floats, slack: float) -> Floats:
    """(x, y, radius) rows: discs that hold all of the polygon, and reach at most `slack` beyond it.

    The polygon is laid with small squares. Each disc is centred on one, and is kept for the squares that it
    holds whole. On a polygon too large for such small squares, the slack grows with them.
    """
    region = Region.of(ring)
    size = region.high - region.low
    cell = max(slack / 3, float(np.sqrt(size.prod() / MOST_CELLS)), float(size.max()) / 1000)
    slack, corner = max(slack, 3 * cell), cell * 0.5**0.5
    counts = (size / cell).astype(np.int64) + 1
    squares = (np.indices(counts.tolist()).reshape(2, -1).T - (counts - 1) / 2) * cell + (
        region.low + region.high
    ) / 2
    depth = Walls.of(region.edges).clearance(squares, float(size.min()) / 2 + cell)[0]
    depth = np.where(region.contains(squares), depth, -depth)
    squares, radius = squares[depth >= -corner], depth[depth >= -corner] + slack
    bare, discs = np.argsort(-radius, kind="stable"), []
    while len(bare):
        able = np.flatnonzero(length(squares - squares[bare[0]]) + corner <= radius)
        able = able[np.argsort(-radius[able], kind="stable")[: 8 * RIVALS]]
        able = able[:: len(able) // RIVALS + 1]
        holds = length(squares[bare] - squares[able, None]) + corner <= radius[able, None]
        best = holds.sum(axis=1).argmax()
        needed = length(squares[bare[holds[best]]] - squares[able[best]]).max() + corner
        discs.append([*squares[able[best]], needed])
        bare = bare[~holds[best]]
    return np.array(discs)
