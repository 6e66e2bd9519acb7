"""All tracks on one time axis, so that one `np.interp` answers for everyone at once."""

from copy import copy
from dataclasses import replace

import numpy as np

from ...arrays import Array, Bools, Floats, Ints, offsets
from ...tracks import Tracks
from .spells import Spells

APART = 1.0  # seconds on the axis between two journeys
JOINED = 1e-6  # and between two parts of one
MEETS = 0.01  # metres
INSTANT = 1e-5  # seconds: no point is added nearer than this to another


class TrackTimeline:
    """A journey is one track, or the several into which a loop's seam has cut one person's way.

    `order` is the input's index of each of `tracks`. A move runs from each point to the next.
    """

    def __init__(self, tracks: Tracks) -> None:
        self.order = np.lexsort((-tracks.born, tracks.trait("walked"), tracks.looks))
        tracks = tracks.select(self.order)
        heads, tails = tracks.starts[:-1], tracks.starts[1:] - 1
        gaps = np.linalg.norm(tracks.position[heads[1:]] - tracks.position[tails[:-1]], axis=1)
        resumes = np.append(False, (np.diff(tracks.looks) == 0) & (gaps < MEETS))
        ends = np.cumsum(tracks.gone - tracks.born + np.where(resumes, JOINED, APART))
        self.shift = ends - tracks.gone
        self.person = np.flatnonzero(~resumes)  # the first track of each journey
        self.of_track = np.cumsum(~resumes) - 1
        self._lay_out(tracks)

    def _lay_out(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self.time = tracks.time + self.shift[tracks.owner]
        self.first = tracks.starts[self.person]
        self.last = np.append(self.first[1:], len(self.time)) - 1
        self.of_point = self.of_track[tracks.owner]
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

    def move_at(self, times: Floats) -> Ints:
        return self.time.searchsorted(times, side="right") - 1

    def runs(self, chosen: Bools, *labels: Array) -> tuple[Spells, Ints]:
        """The spells of chosen moves with equal labels, and the first move of each."""
        moves = np.flatnonzero(chosen & (self.lasts > 0))
        each = Spells(self.of_point[moves], self.time[moves], self.time[moves + 1])
        spells, first = each.merged(*(label[moves] for label in labels))
        return spells, moves[first]

    def with_tracks(self, tracks: Tracks) -> "TrackTimeline":
        """The same journeys on the same axis, through other points."""
        other = copy(self)
        other._lay_out(tracks)
        return other

    def with_steps(self, steps: Floats) -> "TrackTimeline":
        """The same times, as if each move covered these steps."""
        other = copy(self)
        other.steps, other.axes = steps, steps.cumsum(axis=1) - steps
        return other

    def with_points(self, extra: Floats) -> tuple[Tracks, Floats, Ints]:
        """The tracks with points added at times on the axis; and every point's time on it, and journey."""
        tracks = self.tracks
        extra = np.sort(extra)
        move = np.maximum(self.move_at(extra), 0)
        since = extra - self.time[move]
        new = (since > INSTANT) & (self.lasts[move] - since > INSTANT)
        new &= np.diff(extra, prepend=-np.inf) > INSTANT
        counts = 1 + np.bincount(move[new], minlength=len(self.time))
        source = np.repeat(np.arange(len(counts)), counts)
        later = np.zeros(len(source))
        later[move[new] + np.arange(new.sum()) + 1] = since[new]
        share = later / np.maximum(self.lasts[source], 1e-9)
        refined = replace(
            tracks,
            starts=offsets(counts)[tracks.starts],
            time=tracks.time[source] + later,
            position=tracks.position[source] + (self.steps[:, source] * share).T,
            states={name: values[source] for name, values in tracks.states.items()},
        )
        return refined, self.time[source] + later, self.of_point[source]
