"""When the stage is nearly full, people take the quieter of the ways between the same two entrances.

This evens out a square whose middle would jam first. As walking with the stream costs less than walking
against it, lanes form, as they do in real crowds.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.plane import length, midpoints_every
from ...tracks import Tracks
from .stage import Journey

SAMPLES = 64  # along a journey
REMEMBERED = 2048  # journeys to choose from
BUCKETS = 1 << 17  # cells share these by a hash, so that memory does not follow the site
# A metre at an angle a to the others costs 1 - 0.25 cos a. More makes lanes too dense for anyone to cross.
WITH_THE_STREAM = 0.25


class RouteLoad:
    def __init__(self, cell: float, random: np.random.Generator) -> None:
        self._cell, self._random = cell, random
        self._walked = np.zeros((BUCKETS, 3), np.float32)  # metres in each cell: in all, along x, along y
        self._journeys: list[Journey] = []
        self._passage = np.full(REMEMBERED, -1, np.int64)
        self._buckets = np.zeros((REMEMBERED, SAMPLES), np.int64)
        self._weights = np.zeros((REMEMBERED, SAMPLES, 3), np.float32)
        self._next = 0

    def note(self, tracks: Tracks) -> None:
        rows = tracks.move_rows
        starts, ends = tracks.position[rows, :2], tracks.position[rows + 1, :2]
        move, places = midpoints_every(starts, ends, self._cell / 2)
        steps = ((ends - starts) / np.bincount(move)[:, None])[move]
        np.add.at(
            self._walked, self._bucket(places), np.column_stack([length(steps), steps]).astype(np.float32)
        )

    def fade(self, share: float) -> None:
        self._walked *= 1 - share

    def quietest(self, journeys: list[Journey], choices: int) -> list[Journey]:
        """For each journey, the best of itself and some earlier ones with the same entrance and exit."""
        own = self._remember(journeys)
        order = self._passage.argsort(kind="stable")
        first = self._passage[order].searchsorted(self._passage[own])
        past = self._passage[order].searchsorted(self._passage[own], side="right")
        options = np.vstack([own, order[self._random.integers(first, past, (choices - 1, len(own)))]])
        cost = np.einsum(
            "cjsk,cjsk->cj", self._walked.take(self._buckets[options], axis=0), self._weights[options]
        )
        return [self._journeys[slot] for slot in options[cost.argmin(axis=0), np.arange(len(own))]]

    def _remember(self, journeys: list[Journey]) -> Ints:
        slots = (self._next + np.arange(len(journeys))) % REMEMBERED
        self._next += len(journeys)
        shares = np.linspace(0, 1, SAMPLES + 1)
        points = np.array([journey.places(shares * journey.length) for journey in journeys])
        steps = np.diff(points, axis=1)
        self._buckets[slots] = self._bucket(points[:, :-1] + steps / 2)
        self._weights[slots] = np.dstack([length(steps), -WITH_THE_STREAM * steps])
        for slot, journey in zip(slots.tolist(), journeys, strict=True):
            assert journey.entry is not None and journey.exit is not None
            self._journeys[slot : slot + 1] = [journey]
            self._passage[slot] = int(journey.entry.entrance) << 32 | int(journey.exit.entrance)
        return slots

    def _bucket(self, places: Floats) -> Ints:
        cells = np.floor(places / self._cell).astype(np.int64)
        return (cells[..., 0] + cells[..., 1] * 367) % BUCKETS
