"""Fast marching on a sparse grid: a whole band of the front at a time.

On each axis a cell takes the neighbour with the lower value + cost, giving (x, Cx) and (y, Cy). Its own value
is the larger root of ((v - x) / Cx)² + ((v - y) / Cy)² = 1, or the cheaper single step where that is lower.
"""

import numpy as np

from ..arrays import Array, Floats, Ints
from ..work import Progress, Work

BAND = (3.0, 16.0)  # in typical steps. A wider band takes fewer rounds, and corrects more cells afterwards
ROUNDS_A_BAND = 6
WASTE = 450  # corrections in a round, above which the band is narrowed
SETTLED = 1e-2  # in typical steps: a smaller gain is not passed on
SLICE = 250_000  # cell updates between two reports of progress
ROUND = 500  # the fixed cost of a round, in cell updates
BEYOND = 10.0  # typical steps to go on past the last wanted cell
ROWS = (0, 2, 1, 3)  # east, north, west, south: one of each axis in either half


def march(
    neighbours: Ints, cost: Floats, sources: Ints, start: Floats | float = 0.0, *, wanted: Ints | None = None
) -> Work[Floats]:
    """The least cost from every cell to a source, plus that source's `start`. Infinite where out of reach.

    `neighbours` is as in `Grid`. `cost` is that of a step out of each cell: (cells,), or (4, cells) by way.
    It is positive, and infinite for a step that cannot be taken.
    With `wanted`, marching ends a little past those cells, and what lies farther is left infinite.
    """
    count = neighbours.shape[1]
    solver = _Solver(neighbours, np.asarray(cost, dtype=float))
    value = solver.value
    value[sources] = start
    front = neighbours[:, sources].ravel()
    front = solver.each_once(front[front < count])
    level, reported = solver.levels(front), 0
    while len(front):
        lowest = level.min()
        if wanted is not None:
            wanted = wanted[value.take(wanted) > lowest - BEYOND * solver.step]
            if not len(wanted):
                value[value > lowest] = np.inf
                break
        due = level <= lowest + solver.band * solver.step
        reached = solver.advance(solver.each_once(front[due]))
        front = np.concatenate([front[~due], reached])
        level = np.concatenate([level[~due], solver.levels(reached)])
        if solver.effort > reported + SLICE:
            reported = solver.effort
            yield Progress(reported / (reported + 2 * count), "Finding routes")
    return value[:count]


class _Solver:
    """Relaxes cells until nothing improves. The order decides how soon that is, and not the result.

    A round is a few dozen numpy calls on a few hundred cells, so arrays are kept flat and whole: a call on
    a strided or broadcast array costs several times as much.
    """

    def __init__(self, neighbours: Ints, cost: Floats) -> None:
        count = neighbours.shape[1]
        self.links = _side_by_side(neighbours, np.int32)
        self.by_way = cost.ndim == 2
        self.cost = _side_by_side(cost, np.float32) if self.by_way else np.zeros(count) + cost
        self.has_barriers = self.by_way and not self.cost.max(initial=0.0) < np.inf
        self.value = np.full(count + 1, np.inf)
        self.value[count] = np.nan  # "no cell" loses every comparison, so it never joins the front
        self.effort, self.band = 0, BAND[1]
        self._slot, self._tickets = np.empty(count, np.int32), np.arange(0, dtype=np.int32)
        sample = cost.ravel()[:: cost.size // 1021 + 1]
        sample = sample[np.isfinite(sample)]
        self.step = float(np.median(sample)) if len(sample) else 1.0

    def levels(self, cells: Ints) -> Floats:
        return np.fmin.reduce(self.value.take(self.links.take(cells, axis=0).T))

    def each_once(self, cells: Ints) -> Ints:
        """`np.unique` without the sort."""
        if len(cells) > len(self._tickets):
            self._tickets = np.arange(2 * len(cells), dtype=np.int32)
        self._slot[cells] = tickets = self._tickets[: len(cells)]
        return cells.compress(self._slot.take(cells) == tickets)

    def advance(self, cells: Ints) -> Ints:
        """Update the cells, then those that they may improve, and so on. Give those that are next."""
        value, settled = self.value, np.array(SETTLED * self.step)
        with np.errstate(invalid="ignore"):
            for _ in range(ROUNDS_A_BAND):
                if not len(cells):
                    return cells
                self.effort += len(cells) + ROUND
                links = self.links.take(cells, 0).T.astype(np.intp, "C")
                around, before, cost = value.take(links), value.take(cells), self.cost.take(cells, 0)
                if self.by_way:
                    after = _by_way(around, cost.T.astype(float, "C"), self.has_barriers)
                else:
                    after = _same_each_way(around, cost)
                value[cells] = np.fmin(before, after)
                after += settled
                after[after >= before] = np.inf
                cells = self.each_once(links.compress((value.take(links) > after).ravel()))
        corrections = np.count_nonzero(before < np.inf)
        self.band = min(max(self.band * (0.7 if corrections > WASTE else 1.15), BAND[0]), BAND[1])
        return cells


def _side_by_side(by_way: Array, dtype: type) -> Array:
    """(cells, 4), so that one read from memory fetches all four."""
    rows: Array = np.empty(by_way.shape[::-1], dtype)
    for column, way in enumerate(ROWS):
        rows[:, column] = by_way[way]
    return rows


def _same_each_way(around: Floats, cost: Floats) -> Floats:
    x, y = np.fmin(around[0], around[2]), np.fmin(around[1], around[3])
    lower = np.fmin(x, y)
    x -= y
    apart = np.fmin(np.abs(x, x), cost, x)  # at the cap, the root is a single step
    root: Floats = cost * cost
    root += root
    root -= apart * apart
    np.sqrt(root, root)
    root += apart
    root *= 0.5
    root += lower
    return root


def _by_way(around: Floats, cost: Floats, has_barriers: bool) -> Floats:
    through = around + cost
    ahead = through[:2]
    single = np.fmin(ahead, through[2:])
    steps = cost[2:]
    np.putmask(steps, ahead == single, cost[:2])
    start, squares = single - steps, steps * steps
    single_x, single_y, cost_x = single[0], single[1], steps[0]
    # Capping each axis at a single step along the other makes the root that single step.
    x = np.fmin(start[0], single_y)
    apart, both = x - np.fmin(start[1], single_x), squares[0] + squares[1]
    root = np.sqrt(both - apart * apart)
    root *= steps[1]
    apart *= cost_x
    root -= apart
    root *= cost_x
    root /= both
    root += x
    return np.fmin(root, np.fmin(single_x, single_y)) if has_barriers else root  # it is NaN beside one
