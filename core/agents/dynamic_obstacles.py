"""Tracks that already exist, as the discs that a simulation must make way for in each of its steps."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Floats, Ints, Vectors
from ..geometry.proximity import on_one_level
from ..geometry.vectors import as_complex
from ..nav.site import Site
from ..tracks import Tracks


class Discs(NamedTuple):
    """Discs that move straight and steadily through one step, and give way to nobody."""

    place: Vectors  # as the step begins
    move: Vectors
    radius: Floats
    z: Floats | None = None


def on_the_site(tracks: Tracks, site: Site) -> Tracks:
    """Less those who keep to some other floor than a site's only one, where agents carry no height."""
    if site.is_stacked or not len(tracks):
        return tracks
    near = on_one_level(tracks.position[:, 2], site.ground.height(tracks.position[:, :2]))
    return tracks.select(np.bincount(tracks.owner[near], minlength=len(tracks)) > 0)


class DynamicObstacles:
    """Whoever is about to appear swells from a point at `swell` m/s, so that the place is clear in time."""

    def __init__(self, tracks: Tracks, swell: float = 0.5) -> None:
        self.tracks, self.swell = tracks, swell
        self._born, self._gone = tracks.born, tracks.gone
        self._place = as_complex(tracks.position[:, :2])
        self._by_time = np.argsort(tracks.time, kind="stable")
        self._times = tracks.time[self._by_time]

    def __len__(self) -> int:
        return len(self.tracks)

    def during(self, start: float, end: float) -> Discs:
        """Discs that cover everyone from `start` to `end`, also those who turn, come or go in between."""
        if not len(self):
            return Discs(self._place, self._place, self.tracks.radius)
        radius = self.tracks.radius - self.swell * np.maximum(self._born - end - (end - start), 0.0)
        people = np.flatnonzero((radius > 0) & (self._gone >= start))
        position = self._at(people, start)
        move = self._at(people, end) - position
        bends = self._by_time[self._times.searchsorted(start, side="right") : self._times.searchsorted(end)]
        bends = bends[radius[self.tracks.owner[bends]] > 0]
        disc = people.searchsorted(self.tracks.owner[bends])
        on_chord = position[disc] + move[disc] * ((self.tracks.time[bends] - start) / (end - start))
        stray = np.zeros(len(people))
        np.maximum.at(stray, disc, np.abs(self._place[bends] - on_chord))
        return Discs(position, move, radius[people] + stray, self._height(people, start))

    def at_times(self, times: Floats) -> tuple[Vectors, Floats, Floats]:
        """A row for everyone who is there at any of the rising `times`: places, radii and a height.

        Whoever has gone has a radius of minus infinity.
        """
        radius = self.tracks.radius[:, None] - self.swell * np.maximum(self._born[:, None] - times, 0.0)
        people = np.flatnonzero((radius[:, -1] > 0) & (self._gone >= times[0]))
        places = self._at(np.repeat(people[:, None], len(times), axis=1), times)
        return (
            places,
            np.where(self._gone[people, None] >= times, radius[people], -np.inf),
            self._height(people, times[1]),
        )

    def _at(self, people: Ints, time: Floats | float) -> Vectors:
        return self._between(self._place, people, time)

    def _height(self, people: Ints, time: float) -> Floats:
        return self._between(self.tracks.position[:, 2], people, time)

    def _between(self, values: Array, people: Ints, time: Floats | float) -> Array:
        rows = self.tracks.rows_at(people, time)
        before, after = self.tracks.time[rows], self.tracks.time[rows + 1]
        share = np.clip((time - before) / np.maximum(after - before, 1e-12), 0.0, 1.0)
        return values[rows] + (values[rows + 1] - values[rows]) * share
