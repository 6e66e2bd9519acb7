"""The grid of a flow, as the simulation reads and writes it.

Everything here goes from cell to cell along links, so nothing is seen or felt through a wall, however thin.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import as_complex, as_rows
from ...nav.grid import EAST, NORTH, Grid

WAYS = np.array([1, -1, 1j, -1j])  # in the order of `Grid.neighbours`
MOST_PASSES = 24


class Stencil(NamedTuple):
    """The cells around each of some points: the nearest, those beside it in x and in y, and the diagonal."""

    cells: Ints  # (4, points)
    across: Floats  # from the nearest middle, in cells: 0 to 1/2
    up: Floats

    def bilinear(self) -> Floats:
        both = self.across * self.up
        return np.array([1 - self.across - self.up + both, self.across - both, self.up - both, both])

    def splat(self, exponent: Floats | float) -> Floats:
        """Treuille's weights, min(1 - Δx, 1 - Δy)^λ and its mirror images, scaled to add up to one."""
        x, y = self.across, self.up
        weights = np.minimum([1 - x, x, 1 - x, x], [1 - y, 1 - y, y, y]) ** exponent
        return weights / weights.sum(axis=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Cells(Grid):
    @cached_property
    def anchors(self) -> Vectors:
        return as_complex(self.centres)

    @cached_property
    def middles(self) -> Vectors:
        return as_complex(self.lattice.centres(self.keys))

    @property
    def levels(self) -> Floats | None:
        """`z`, where it tells floors apart."""
        return None if self.walls.heights is None else self.z

    def gradient(self, values: Floats) -> Vectors:
        east, west, north, south = values.take(self.links)
        return (east - west + 1j * (north - south)) / (2 * self.cell)

    def home_of(self, place: Vectors, radius: Floats | float, z: Floats | None = None) -> Ints:
        return self.home(as_rows(place), radius, z)

    def room_at(self, home: Ints, place: Vectors) -> Floats:
        return self.least_room(home, as_rows(place))

    def stencil(self, home: Ints, place: Vectors) -> Stencil:
        """Walk from `home` towards `place` as far as links lead, and take the cells around."""
        links, count = self.links.ravel(), len(self)
        cell = home.copy()
        offset = (place - self.middles.take(cell)) / self.cell
        walking = np.flatnonzero(np.maximum(np.abs(offset.real), np.abs(offset.imag)) > 0.5)
        while len(walking):
            here, rest = cell.take(walking), offset.take(walking)
            x, y = rest.real, rest.imag
            beside = np.where(np.abs(x) > 0.5, links.take((EAST + (x < 0)) * count + here), here)
            there = np.where(np.abs(y) > 0.5, links.take((NORTH + (y < 0)) * count + beside), beside)
            rest -= (self.middles.take(there) - self.middles.take(here)) / self.cell
            cell[walking], offset[walking] = there, rest
            walking = walking[(there != here) & (np.maximum(np.abs(x), np.abs(y)) > 0.501)]
        sideways, upwards = (EAST + (offset.real < 0)) * count, (NORTH + (offset.imag < 0)) * count
        beside = links.take(sideways + cell)
        around = np.array([cell, beside, links.take(upwards + cell), links.take(upwards + beside)])
        return Stencil(around, np.minimum(np.abs(offset.real), 0.5), np.minimum(np.abs(offset.imag), 0.5))

    def blur(self, values: Floats, width: float) -> Floats:
        """Spread (cells, ...) values with a standard deviation of `width` metres. Their sum is kept."""
        variance = (width / self.cell) ** 2 - 1 / 6  # a splat has spread them that much already
        passes = min(math.ceil(variance / 0.6), MOST_PASSES)
        for _ in range(passes):
            share = min(variance / passes / 2, 0.3)
            for one, other in (self.links[:2], self.links[2:]):
                beside = values.take(one, axis=0)
                beside += values.take(other, axis=0)
                beside *= share
                beside += values * (1 - 2 * share)
                values = beside
        return values
