"""All tracks on one time axis, so that one `np.interp` answers for everyone at once."""

import numpy as np

from ...arrays import Array, Bools, Floats, Ints
from ...tracks import Tracks

APART = 1.0  # seconds on the axis between two journeys
JOINED = 1e-6  # and between two parts of one
MEETS = 0.01  # metres


class TrackTimeline:
    """A journey is one track, or the several into which a loop's seam has cut one person's way.

    `order` is the input's index of each of `tracks`. A move runs from each point to the next.
    """

    def __init__(self, tracks: Tracks) -> None:
        self.order = np.lexsort((-tracks.born, tracks.trait("walked"), tracks.looks))
        self.tracks = tracks = tracks.select(self.order)
        heads, tails = tracks.starts[:-1], tracks.starts[1:] - 1
        gaps = np.linalg.norm(tracks.position[heads[1:]] - tracks.position[tails[:-1]], axis=1)
        resumes = np.append(False, (np.diff(tracks.looks) == 0) & (gaps < MEETS))
        ends = np.cumsum(tracks.gone - tracks.born + np.where(resumes, JOINED, APART))
        self.shift = ends - tracks.gone
        self.time = tracks.time + self.shift[tracks.owner]
        self.person = np.flatnonzero(~resumes)  # the first track of each journey
        self.first = heads[self.person]
        self.last = np.append(self.first[1:], len(self.time)) - 1
        self.of_point = (np.cumsum(~resumes) - 1)[tracks.owner]
        self.begin, self.end = self.time[self.first], self.time[self.last]
        self.axes = np.ascontiguousarray(tracks.position.T)
        self.lasts = np.diff(self.time, append=self.time[-1])
        self.steps = np.diff(self.axes, append=self.axes[:, -1:])
        self.lasts[self.last], self.steps[:, self.last] = 0, 0

    def __len__(self) -> int:
        return len(self.first)

    def change(
        self, values: Floats, times: Floats, journey: Ints, reach: Floats | float
    ) -> tuple[Floats, Floats]:
        """How rows of point values change within `reach` either side of each time, and over how long."""
        before = np.maximum(times - reach, self.begin[journey])
        after = np.minimum(times + reach, self.end[journey])
        changes = [np.interp(after, self.time, row) - np.interp(before, self.time, row) for row in values]
        return np.array(changes), after - before

    def total(self, amounts: Floats) -> Floats:
        """At each point, the sum of the amounts of all earlier moves."""
        return np.cumsum(amounts) - amounts

    def held(self, values: Array, known: Bools) -> Array:
        """Each point's value, or else the latest known one. Every journey's first must be known."""
        return values[np.maximum.accumulate(np.where(known, np.arange(len(known)), 0))]
