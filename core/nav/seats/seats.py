"""The seats of a site as arrays, with which of them belong together."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each
from ...geometry.plane import cross, dot, length
from ...geometry.proximity import close_pairs, connected_parts

NEIGHBOURLY = 1.0  # metres between seats that are side by side
TABLE = 0.85  # metres from a seat to the middle of its table


@dataclass(frozen=True, kw_only=True, eq=False)
class Seats:
    """A seat's number is its position in these arrays."""

    place: Floats = field(default_factory=lambda: np.empty((0, 3)))  # the middle of its surface
    facing: Floats = field(default_factory=lambda: np.empty(0))  # radians from 0 to 2 pi
    floor: Floats = field(default_factory=lambda: np.empty(0))  # the height under the feet

    def __len__(self) -> int:
        return len(self.facing)

    @cached_property
    def ahead(self) -> Floats:
        return np.column_stack([np.cos(self.facing), np.sin(self.facing)])

    @property
    def height(self) -> Floats:
        """Over the floor."""
        return self.place[:, 2] - self.floor

    @cached_property
    def room(self) -> Floats:
        """The greatest radius, up to half a metre, at which people in all seats are clear of one another."""
        one, other = self._neighbours
        room = np.full(len(self), NEIGHBOURLY / 2)
        np.minimum.at(room, one, length(self.place[one, :2] - self.place[other, :2]) / 2)
        return room

    @cached_property
    def together(self) -> Ints:
        """Equal for the seats of one bench or row, and for those round one table."""
        first, second = close_pairs(self.place[:, :2] + TABLE * self.ahead, 0.75)
        shared = (dot(self.ahead[first], self.ahead[second]) < 0.6) & self._level(first, second)
        every = np.arange(len(self))
        return connected_parts(
            len(self), np.append(first[shared], every), np.append(second[shared], self._right)
        )

    @cached_property
    def order(self) -> Ints:
        """Every seat's number, so that those which belong together follow one another, side by side."""
        end = self._right
        steps = (end != np.arange(len(self))).astype(np.int64)
        for _ in range(len(self).bit_length()):
            steps, end = steps + steps[end], end[end]
        return np.lexsort((steps, end, self.together))

    @cached_property
    def _neighbours(self) -> tuple[Ints, Ints]:
        """Pairs both ways round, in order of the first."""
        first, second = close_pairs(self.place[:, :2], NEIGHBOURLY, self.floor)
        one, other = np.append(first, second), np.append(second, first)
        order = one.argsort(kind="stable")
        return one[order], other[order]

    @cached_property
    def _right(self) -> Ints:
        """The next seat to each one's right, or itself at the end of a row. A ring is cut at one seat."""
        one, other = self._neighbours
        offset = self.place[other, :2] - self.place[one, :2]
        aside = cross(offset, self.ahead[one])
        beside = (aside > 0.85 * length(offset)) & (dot(self.ahead[one], self.ahead[other]) > 0.7)
        pair = np.flatnonzero(beside & self._level(one, other))
        pair = pair[lowest_of_each(one[pair], aside[pair])]
        every = np.arange(len(self), dtype=np.int64)
        right = every.copy()
        right[one[pair]] = other[pair]
        row = connected_parts(len(self), every, right)
        cut = np.setdiff1d(row, row[right == every])
        right[cut] = cut
        return right

    def _level(self, first: Ints, second: Ints) -> Bools:
        return np.abs(self.floor[first] - self.floor[second]) < 0.15
