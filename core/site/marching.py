"""Fast marching on a sparse grid, a whole band of the front at a time."""

import numpy as np

from ..arrays import Floats, Ints
from ..work import Progress, Work

BANDS_A_SLICE = 100


def march(neighbours: Ints, cost: Floats, sources: Ints, start: Floats | float = 0.0) -> Work[Floats]:
    """The least cost from every cell to a source, which has the value `start`. Infinite where out of reach.

    `neighbours` is as in `Grid`. `cost` is that of a step out of each cell: (cells,), or (4, cells) by way.
    """
    count = neighbours.shape[1]
    cost = np.broadcast_to(cost, neighbours.shape)
    value = np.full(count + 1, np.inf)
    value[sources] = start
    fixed = np.zeros(count + 1, bool)
    fixed[sources] = fixed[count] = True
    front, band, bands = np.asarray(sources), float(np.median(cost[0])) if count else 0.0, 0
    while len(front):
        due = value[front] <= value[front].min() + band
        cells = np.unique(neighbours[:, front[due]])
        cells = cells[~fixed[cells]]
        better = _upwind(value[neighbours[:, cells]], cost[:, cells])
        improved = better < value[cells] - 1e-4 * band
        value[cells[improved]] = better[improved]
        front = np.union1d(front[~due], cells[improved])
        if (bands := bands + 1) % BANDS_A_SLICE == 0:
            yield Progress(min(bands / count**0.5, 1.0), "Finding routes")
    return value[:count]


def _upwind(around: Floats, cost: Floats) -> Floats:
    through = around + cost
    second = through[1::2] < through[::2]
    (x, y), (cost_x, cost_y) = (
        np.where(second, around[1::2], around[::2]),
        np.where(second, cost[1::2], cost[::2]),
    )
    with np.errstate(invalid="ignore"):
        both = cost_x**2 + cost_y**2
        root = (x * cost_y**2 + y * cost_x**2 + cost_x * cost_y * np.sqrt(both - (x - y) ** 2)) / both
        return np.where((cost_y > x - y) & (cost_x > y - x), root, through.min(axis=0))
