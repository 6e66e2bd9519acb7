"""Square cells over the walkable area alone, so that memory does not follow its bounding box."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Floats, Ints, lowest_of_each, run_starts, spread
from ..errors import InputError
from ..geometry.plane import length
from ..work import Progress, Work
from .site import Site
from .walls import Walls

EAST, WEST, NORTH, SOUTH = range(4)
STEPS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
CELLS_AT_ONCE = 20_000
_AROUND = np.stack(np.meshgrid(np.arange(-2, 3), np.arange(-2, 3)), axis=-1).reshape(-1, 2)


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
        return find(
            self.keys, np.where((column >= 0) & (column < self.columns), row * self.columns + column, -1)
        )

    def locate(self, points: Floats) -> Ints:
        """The cell that holds each point."""
        place = np.floor((points - self.origin) / self.cell).astype(np.int64)
        return self.number(place[..., 0], place[..., 1])

    def in_sight(self, points: Floats, walls: Walls) -> Ints:
        """The nearest cell in plain sight of each point, or "no cell"."""
        found = np.full(len(points), len(self))
        around = self.locate(points[:, None] + _AROUND * self.cell)
        point, which = np.nonzero(around < len(self))
        cell = around[point, which]
        apart = length(self.centres[cell] - points[point])
        while len(point):
            best = lowest_of_each(point, apart)
            seen = walls.clear(points[point[best]], self.centres[cell[best]], 1e-6)
            found[point[best[seen]]] = cell[best[seen]]
            left = found[point] == len(self)
            left[best] = False
            point, cell, apart = point[left], cell[left], apart[left]
        return found


def floor_keys(site: Site, cell: float) -> tuple[Floats, int, Ints]:
    """The origin, columns and keys of the cells whose centre is on the floor, with a spare cell all round."""
    floor = site.floor
    if max(floor.area / cell**2, float((floor.high - floor.low).max()) / cell) > limits.GRID_CELLS:
        raise InputError(
            f"The site needs more than {limits.GRID_CELLS:,} cells of {cell:g} m. "
            "Use larger cells or a smaller site, and check the scene's unit scale."
        )
    origin, columns = floor.low - cell, int((floor.high[0] - floor.low[0]) / cell) + 4
    row, left, right = floor.row_spans(origin[1] + cell / 2, cell)
    first, last = (np.ceil((x - origin[0]) / cell - 0.5).astype(np.int64) for x in (left, right))
    return origin, columns, distinct(spread(row * columns + first, last - first)[1])


def middles(origin: Floats, cell: float, columns: int, keys: Ints) -> Floats:
    return origin + (np.column_stack([keys % columns, keys // columns]) + 0.5) * cell


def lay_grid(site: Site, cell: float, radius: float) -> Work[Grid]:
    """The cells on whose centre a disc can stand, linked where it can move from one centre to the next."""
    origin, columns, keys = floor_keys(site, cell)
    centres = middles(origin, cell, columns, keys)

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
        there = find(keys, keys + stride)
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


def distinct(keys: Ints) -> Ints:
    """`np.unique`, but quick on keys that are mostly in order already."""
    keys = np.sort(keys, kind="stable")
    return keys[run_starts(keys)]


def find(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted key is among the sorted `keys`, or their number if it is not."""
    if not len(keys):
        return np.zeros_like(wanted)
    place = keys.searchsorted(wanted)
    return np.where(keys.take(place, mode="clip") == wanted, place, len(keys))
