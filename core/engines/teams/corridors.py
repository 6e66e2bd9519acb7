"""Lines that members walk along, each with a cursor that only moves on."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints, Vectors, offsets, spread
from ...geometry.plane import distance_along
from ...geometry.vectors import as_complex

WINDOW = np.arange(12)  # the points ahead of its cursor among which a member finds itself
MOST_POINTS = 200_000


def resampled(at: Floats, along: Floats, rows: Floats) -> Floats:
    return np.column_stack([np.interp(at, along, column) for column in rows.T])


class Corridors:
    def __init__(self, members: int, spacing: float) -> None:
        self.spacing = spacing
        self._points, self._z = np.zeros(1, complex), np.zeros(1)
        self._first, self._count = np.zeros((2, members), np.int64)
        self._step, self._looped = np.full(members, spacing), np.zeros(members, bool)
        self.along = np.zeros(members)  # metres from the start

    def has(self, who: Ints) -> Bools:
        return self._count[who] > 0

    def drop(self, who: Ints) -> None:
        self._first[who] = self._count[who] = 0

    def give(self, who: Ints, lines: Sequence[Floats], *, looped: bool = False) -> None:
        """One line of (x, y, z) rows for each of `who`, or a single one for them all."""
        self.drop(who)
        self._forget_unused()
        even, steps = [], []
        for line in lines:
            line = np.concatenate([line, line[:1]]) if looped else line
            along = distance_along(line[:, :2])
            pieces = min(int(along[-1] / self.spacing) + 1, MOST_POINTS)
            even.append(resampled(np.linspace(0, along[-1], pieces + 1), along, line))
            steps.append(max(along[-1] / pieces, 1e-9))
        counts = np.array([len(points) for points in even])
        self._first[who], self._count[who] = len(self._points) + offsets(counts)[:-1], counts
        self._step[who], self._looped[who], self.along[who] = steps, looped, 0.0
        rows = np.concatenate(even)
        self._points, self._z = (
            np.append(self._points, as_complex(rows[:, :2])),
            np.append(self._z, rows[:, 2]),
        )

    def length(self, who: Ints) -> Floats:
        return (self._count[who] - 1) * self._step[who]

    def left(self, who: Ints) -> Floats:
        return np.where(self._looped[who], np.inf, self.length(who) - self.along[who])

    def at(self, who: Ints, along: Floats) -> Vectors:
        """The points so far along the ways. An open way stops at its ends."""
        row, share = self._rows(who, along)
        before = self._points[row]
        return before + (self._points[row + 1] - before) * share

    def heights(self, who: Ints, along: Floats) -> Floats:
        row, share = self._rows(who, along)
        return self._z[row + (share > 0.5)]

    def _rows(self, who: Ints, along: Floats) -> tuple[Ints, Floats]:
        pieces, place = np.maximum(self._count[who] - 1, 1), along / self._step[who]
        place = np.where(self._looped[who], place % pieces, np.minimum(np.maximum(place, 0), pieces))
        piece = np.minimum(place.astype(np.int64), pieces - 1)
        return self._first[who] + piece, place - piece

    def advance(self, who: Ints, place: Vectors, farthest: Floats | float = np.inf) -> None:
        """Move each cursor to the nearest of the next few points."""
        along = self.along[who, None] + WINDOW * (self.spacing / 2)
        nearest = np.abs(self.at(who[:, None], along) - place[:, None]).argmin(axis=1)
        self.along[who] = np.minimum(self.along[who] + nearest * (self.spacing / 2), farthest)

    def _forget_unused(self) -> None:
        used = np.flatnonzero(self._count)
        firsts, sample, which = np.unique(self._first[used], return_index=True, return_inverse=True)
        counts = self._count[used[sample]]
        kept = np.append(0, spread(firsts, counts)[1])
        self._points, self._z = self._points[kept], self._z[kept]
        self._first[used] = 1 + offsets(counts)[which]
