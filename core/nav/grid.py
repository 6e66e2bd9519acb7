"""The walkable grid of every engine: square cells over the floor alone, linked where a person can pass.

Memory follows the floor and not its bounding box. `grid_layout.lay_grid` makes one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, lowest_of_each
from ..geometry.lattice import Lattice, find, find_level
from ..geometry.plane import length
from .walls import Walls

EAST, WEST, NORTH, SOUTH = range(4)
OTHER_FLOOR = 10.0  # metres in plan that a metre of height counts for
_AROUND = np.stack(np.meshgrid(np.arange(-2, 3), np.arange(-2, 3)), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Cells are numbered row by row. The number `len(grid)` stands for "no cell"."""

    lattice: Lattice
    keys: Ints  # rising; a key repeats where floors lie over one another
    z: Floats  # the floor at each anchor, to within a step
    centres: Floats  # the anchors: the point, in or near each cell's middle, with room to stand
    neighbours: Ints  # (4, cells): east, west, north, south; "no cell" where a wall lies between
    walls: Walls
    room: Floats  # at each anchor, up to a limit
    link_room: Floats  # (4, cells): the largest radius that passes along each link
    area: Floats  # the floor that each cell stands for
    by_a_door: Bools  # the cell holds a narrow gap, or is linked to one that does
    against: Bools | None = None  # (4, cells): the links that run against an escalator

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def cell(self) -> float:
        return self.lattice.cell

    @cached_property
    def links(self) -> Ints:
        """`neighbours`, with the cell itself where there is none."""
        return np.where(self.neighbours < len(self), self.neighbours, np.arange(len(self)))

    def locate(self, points: Floats, z: Floats | None = None) -> Ints:
        """The cell that holds each place, even if its anchor is behind a wall. `z` broadcasts."""
        keys, levels = self.lattice.keys(points), self.walls.levels
        if levels is None:
            return find(self.keys, keys, len(self))
        z = levels.level(points.reshape(-1, 2)) if z is None else np.broadcast_to(z, keys.shape).ravel()
        return find_level(self.keys, self.z, keys.ravel(), z, levels.band, len(self)).reshape(keys.shape)

    def home(self, points: Floats, radius: Floats | float = 0.0, z: Floats | None = None) -> Ints:
        """The cell of each place, on its own side of any wall. The places have `radius` of room."""
        if z is None and self.walls.levels is not None:
            z = self.walls.levels.level(points)
        cell = self.locate(points, z)
        if len(self):
            # No wall fits between two points whose discs of free room meet.
            is_far = self.least_room(np.minimum(cell, len(self) - 1), points) < -radius
            doubtful = np.flatnonzero(is_far | (cell == len(self)))
            if len(doubtful):
                cell[doubtful] = self._in_sight(points[doubtful], rows_of(z, doubtful))
        return cell

    def least_room(self, home: Ints, points: Floats) -> Floats:
        """A distance within which there is certainly no wall."""
        return self.room.take(home) - length(points - self.centres.take(home, axis=0))

    def nearest(self, point: Floats, allowed: Bools | bool = True, z: float | None = None) -> int:
        """The nearest allowed cell to one place, whatever lies between; by choice one on its floor."""
        apart, levels = length(self.centres - point), self.walls.levels
        if levels is not None:
            off = np.abs(self.z - (levels.level(point[None]) if z is None else z))
            apart += OTHER_FLOOR * np.maximum(off - levels.band, 0.0)
        return int(np.where(allowed, apart, np.inf).argmin())

    def _in_sight(self, points: Floats, z: Floats | None) -> Ints:
        """The nearest cell in plain sight of each place, or "no cell"."""
        found = np.full(len(points), len(self))
        around = self.locate(points[:, None] + _AROUND * self.cell, None if z is None else z[:, None])
        point, which = np.nonzero(around < len(self))
        cell = around[point, which]
        apart = length(self.centres[cell] - points[point])
        while len(point):
            best = lowest_of_each(point, apart)
            here, there = point[best], cell[best]
            seen = self.walls.clear(points[here], self.centres[there], 1e-6, rows_of(z, here), self.z[there])
            found[here[seen]] = there[seen]
            left = found[point] == len(self)
            left[best] = False
            point, cell, apart = point[left], cell[left], apart[left]
        return found


def rows_of(z: Floats | None, chosen: Ints | Bools) -> Floats | None:
    return None if z is None else z[chosen]
