"""Spans of time on a timeline's axis."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, Bools, Floats, Ints, chosen_rows, run_starts


class Spells(NamedTuple):
    """In order, and without overlaps."""

    journey: Ints
    begin: Floats
    end: Floats

    @property
    def lasts(self) -> Floats:
        return self.end - self.begin

    @property
    def middle(self) -> Floats:
        return (self.begin + self.end) / 2

    @property
    def bounds(self) -> Floats:
        return np.append(self.begin, self.end)

    def select(self, chosen: Ints | Bools) -> "Spells":
        return chosen_rows(self, chosen)

    def at(self, times: Floats) -> Ints:
        """The spell that holds each time, or -1."""
        spell = self.begin.searchsorted(times, side="right") - 1
        return np.where(times < np.append(self.end, -np.inf)[spell], spell, -1)

    def paint(self, values: Array, times: Floats, elsewhere: float = 0) -> Array:
        """The value of the spell that holds each time."""
        return np.append(values, elsewhere)[self.at(times)]

    def merged(self, *labels: Array) -> tuple["Spells", Ints]:
        """Those that follow on with equal labels as one, and the first of each."""
        fresh = np.ones(len(self.begin), bool)
        fresh[1:] = self.begin[1:] > self.end[:-1] + 1e-5
        for label in (self.journey, *labels):
            fresh[1:] |= label[1:] != label[:-1]
        first = run_starts(fresh.cumsum())
        last = np.append(first[1:], len(fresh))[: len(first)] - 1
        return Spells(self.journey[first], self.begin[first], self.end[last]), first

    def cut(self, times: Floats) -> "Spells":
        """Divided at these times."""
        cuts = np.unique(np.append(self.bounds, times))
        within = self.at((cuts[:-1] + cuts[1:]) / 2)
        kept = (within >= 0) & (np.diff(cuts) > 1e-5)
        return Spells(self.journey[within[kept]], cuts[:-1][kept], cuts[1:][kept])

    def union(self, other: "Spells") -> "Spells":
        journey, begin, end = (np.append(ours, theirs) for ours, theirs in zip(self, other, strict=True))
        order = np.argsort(begin, kind="stable")
        return Spells(journey[order], begin[order], np.maximum.accumulate(end[order])).merged()[0]

    def without(self, other: "Spells") -> "Spells":
        pieces = self.cut(other.bounds)
        return pieces.select(other.at(pieces.middle) < 0)
