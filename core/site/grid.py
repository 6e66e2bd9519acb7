"""Square cells over the walkable area alone, so that memory does not follow its bounding box."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Floats, Ints, spread
from ..errors import InputError
from ..work import Progress, Work
from .site import Site

EAST, WEST, NORTH, SOUTH = range(4)
STEPS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
CELLS_AT_ONCE = 20_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Cells are numbered row by row. The number `len(grid)` stands for "no cell"."""

    origin: Floats  # the low corner of column 0, row 0
    cell: float
    columns: int
    keys: Ints  # row * columns + column, rising
    centres: Floats
    neighbours: Ints  # (4, cells), in the order of STEPS; "no cell" where a wall lies between

    def __len__(self) -> int:
        return len(self.keys)

    def number(self, column: Ints, row: Ints) -> Ints:
        return _find(
            self.keys, np.where((column >= 0) & (column < self.columns), row * self.columns + column, -1)
        )

    def locate(self, points: Floats) -> Ints:
        """The cell that holds each point."""
        place = np.floor((points - self.origin) / self.cell).astype(np.int64)
        return self.number(place[..., 0], place[..., 1])


def lay_grid(site: Site, cell: float, radius: float) -> Work[Grid]:
    """The cells on whose centre a disc can stand, linked where it can move from one centre to the next."""
    floor = site.floor
    if max(floor.area / cell**2, float((floor.high - floor.low).max()) / cell) > limits.GRID_CELLS:
        raise InputError(
            f"The site needs more than {limits.GRID_CELLS:,} cells of {cell:g} m. "
            "Use larger cells or a smaller site, and check the scene's unit scale."
        )
    origin, columns = floor.low - cell, int((floor.high[0] - floor.low[0]) / cell) + 4
    row, left, right = floor.row_spans(origin[1] + cell / 2, cell)
    first, last = (np.ceil((x - origin[0]) / cell - 0.5).astype(np.int64) for x in (left, right))
    keys = np.unique(spread(row * columns + first, last - first)[1])
    centres = origin + (np.column_stack([keys % columns, keys // columns]) + 0.5) * cell

    room = np.empty(len(keys))
    for start in range(0, len(keys), CELLS_AT_ONCE):
        yield Progress(0.7 * start / len(keys), "Laying the grid")
        batch = slice(start, start + CELLS_AT_ONCE)
        room[batch] = site.enclosure.clearance(centres[batch], radius + cell)[0]
        room[batch][site.solids.contains(centres[batch])] = -1.0
    free = room >= radius
    keys, centres, room = keys[free], centres[free], room[free]

    neighbours = np.full((4, len(keys)), len(keys))
    for forward, backward, stride in ((EAST, WEST, 1), (NORTH, SOUTH, columns)):
        there = _find(keys, keys + stride)
        here = np.flatnonzero(there < len(keys))
        there, linked = there[here], np.ones(len(here), bool)
        doubtful = np.flatnonzero(room[here] + room[there] < 2 * radius + cell)
        for start in range(0, len(doubtful), CELLS_AT_ONCE):
            yield Progress(0.8, "Laying the grid")
            links = doubtful[start : start + CELLS_AT_ONCE]
            linked[links] = site.enclosure.clear(
                centres[here[links]], centres[there[links]], max(radius, 1e-6)
            )
        neighbours[forward, here[linked]], neighbours[backward, there[linked]] = there[linked], here[linked]
    return Grid(origin=origin, cell=cell, columns=columns, keys=keys, centres=centres, neighbours=neighbours)


def _find(keys: Ints, wanted: Ints) -> Ints:
    if not len(keys):
        return np.zeros_like(wanted)
    place = keys.searchsorted(wanted)
    return np.where(keys.take(place, mode="clip") == wanted, place, len(keys))
