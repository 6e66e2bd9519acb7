"""The walkable grid of every engine: square cells over the floor alone, linked where a person can pass.

Memory follows the floor and not its bounding box. `grid_layout.lay_grid` makes one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, lowest_of_each
from ..geometry.lattice import Lattice, find
from ..geometry.plane import length
from .walls import Walls

EAST, WEST, NORTH, SOUTH = range(4)
_AROUND = np.stack(np.meshgrid(np.arange(-2, 3), np.arange(-2, 3)), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Cells are numbered row by row. The number `len(grid)` stands for "no cell"."""

    lattice: Lattice
    keys: Ints  # rising
    centres: Floats  # the anchors: the point, in or near each cell's middle, with room to stand
    neighbours: Ints  # (4, cells): east, west, north, south; "no cell" where a wall lies between
    walls: Walls
    room: Floats  # at each anchor, up to a limit
    link_room: Floats  # (4, cells): the largest radius that passes along each link
    area: Floats  # the floor that each cell stands for
    by_a_door: Bools  # the cell holds a narrow gap, or is linked to one that does

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def cell(self) -> float:
        return self.lattice.cell

    @cached_property
    def links(self) -> Ints:
        """`neighbours`, with the cell itself where there is none."""
        return np.where(self.neighbours < len(self), self.neighbours, np.arange(len(self)))

    def locate(self, points: Floats) -> Ints:
        """The cell that holds each point, even if its anchor is behind a wall."""
        return find(self.keys, self.lattice.keys(points), len(self))

    def home(self, points: Floats, radius: Floats | float = 0.0) -> Ints:
        """The cell of each point, on its own side of any wall. The points have `radius` of room."""
        cell = self.locate(points)
        if len(self):
            # No wall fits between two points whose discs of free room meet.
            is_far = self.least_room(np.minimum(cell, len(self) - 1), points) < -radius
            doubtful = np.flatnonzero(is_far | (cell == len(self)))
            if len(doubtful):
                cell[doubtful] = self._in_sight(points[doubtful])
        return cell

    def least_room(self, home: Ints, points: Floats) -> Floats:
        """A distance within which there is certainly no wall."""
        return self.room.take(home) - length(points - self.centres.take(home, axis=0))

    def nearest(self, point: Floats, allowed: Bools | bool = True) -> int:
        """The nearest allowed cell to one point, whatever lies between."""
        return int(np.where(allowed, length(self.centres - point), np.inf).argmin())

    def _in_sight(self, points: Floats) -> Ints:
        """The nearest cell in plain sight of each point, or "no cell"."""
        found = np.full(len(points), len(self))
        around = self.locate(points[:, None] + _AROUND * self.cell)
        point, which = np.nonzero(around < len(self))
        cell = around[point, which]
        apart = length(self.centres[cell] - points[point])
        while len(point):
            best = lowest_of_each(point, apart)
            seen = self.walls.clear(points[point[best]], self.centres[cell[best]], 1e-6)
            found[point[best[seen]]] = cell[best[seen]]
            left = found[point] == len(self)
            left[best] = False
            point, cell, apart = point[left], cell[left], apart[left]
        return found
