"""From requests to admitted tracks, by the planner that a crowd names."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.plane import unit
from ...tracks import Tracks
from ...work import Progress, Work
from .admission import Proposal, admit
from .passes.segments import plan_segments
from .passes.straight import plan_nearest_straight, plan_straight
from .stage import AmbientStage, PathRequest
from .stamps import Window
from .weave import ReachabilitySweep, weave

PLANNING = Progress(0.0, "Planning walkers")
WOVEN_AT_ONCE = 128
USUAL_SECONDS = 150  # longer journeys go in smaller batches, which bounds memory
EASY = 0.8  # the share of a batch that the small window finds paths for
PASSES_AT_ONCE = 6
TUBES_A_PASS = 100  # a pass costs as much again for each so many moves that it has to draw

PassPlanner = Callable[[AmbientStage, PathRequest], Floats | None]


class Trust:
    """Whether a method has lately been worth its cost. One that has not is still tried now and then."""

    def __init__(self, worth: float) -> None:
        """Each success pays for `worth` tries of unit cost."""
        self._worth, self._most = worth, 8 * worth
        self._credit = self._most

    def allows(self, requests: int) -> bool:
        self._credit = min(self._credit + 0.02 * requests, self._most)
        return self._credit > 0

    def record(self, cost: float, successes: int) -> None:
        self._credit = min(self._credit - cost + self._worth * successes, self._most)


def _is_plain(request: PathRequest) -> bool:
    return request.journey.is_straight and not request.pause


class Planner:
    def __init__(self, stage: AmbientStage, *, picky: bool = False) -> None:
        """A `picky` one gives up on the few hard requests of an easy batch: new ones are cheaper."""
        self.stage, self._picky = stage, picky
        self.attempts = self.passes = 0
        self.placed: Counter[str] = Counter()  # parties, by the method that found their path
        self._trust = {"wished": Trust(3), "pass": Trust(3), "light": Trust(2)}
        scale = stage.crowd.speed[1] / 2 if stage.crowd.speed[1] > 2 else 1.0
        slab = stage.reservations.slab
        self._light = ReachabilitySweep(Window(32, 0.15 * scale * slab), 1, 1)
        self._light_for_bends = ReachabilitySweep(Window(32, 0.125 * scale * slab), 2, 1)
        # A stage that is to be as full as can be takes a brisker side-step, at twice the cost of a search.
        cell, drift = (0.11, 3) if stage.crowd.people == "max" else (0.125, 2)
        self._deep = ReachabilitySweep(Window(64, cell * scale * slab), 2, drift)

    def place(self, requests: Sequence[PathRequest]) -> Work[Tracks]:
        """Put on stage those for whom a path is found. Each one's `group` is the index of their request."""
        self.attempts += len(requests)
        self._requests = requests
        self._parts: list[Tracks] = []
        self._open = np.ones(len(requests), bool)
        planner = self.stage.crowd.planner
        if planner == "random":
            self._as_requested(self._waiting())
        elif planner in ("straight", "segments"):
            for index in np.arange(len(requests))[:, None]:
                yield from self._by_passes(index, plan_straight if planner == "straight" else plan_segments)
        else:
            if planner == "auto":
                yield from self._straight_where_free()
            yield from self._woven()
        return Tracks.join(self._parts)

    def _straight_where_free(self) -> Work[None]:
        plain = self._waiting(_is_plain)
        if len(plain) and self._trust["wished"].allows(len(plain)):
            yield PLANNING
            self._trust["wished"].record(len(plain), self._as_requested(plain))
        left = self._waiting(lambda request: _is_plain(request) and request.journey.exit is not None)
        for first in range(0, len(left), PASSES_AT_ONCE):
            batch = left[first : first + PASSES_AT_ONCE]
            if self._trust["pass"].allows(len(batch)):
                cost = len(batch) * (1 + len(self.stage.reservations) / TUBES_A_PASS)
                self._trust["pass"].record(cost, (yield from self._by_passes(batch, plan_nearest_straight)))

    def _woven(self) -> Work[None]:
        waiting = self._waiting()
        if len(waiting) and self._trust["light"].allows(len(waiting)):
            plain = np.isin(waiting, self._waiting(_is_plain))
            found = np.zeros(len(waiting), bool)
            found[plain] = yield from self._weave(waiting[plain], self._light, WOVEN_AT_ONCE)
            found[~plain] = yield from self._weave(waiting[~plain], self._light_for_bends, WOVEN_AT_ONCE // 2)
            self._trust["light"].record(len(waiting), int(found.sum()))
            if self._picky and found.mean() >= EASY:
                return
            # Those who only ran into another of their batch are cheaper to replace than to search deeply.
            waiting = waiting[~found]
        yield from self._weave(waiting, self._deep, WOVEN_AT_ONCE // 4)

    def _weave(self, indices: Ints, sweep: ReachabilitySweep, at_once: int) -> Work[Ints]:
        found = np.zeros(len(indices), bool)
        seconds = max((min(self._requests[i].lasts, self.stage.until) for i in indices), default=0.0) + 1
        at_once = min(at_once, int(at_once * USUAL_SECONDS / seconds) + 1)
        for first in range(0, len(indices), at_once):
            yield PLANNING
            batch = indices[first : first + at_once]
            paths = yield from weave(self.stage, [self._requests[index] for index in batch], sweep)
            found[first : first + at_once] = has_path = [path is not None for path in paths]
            yield PLANNING
            self._admit(batch[has_path], [path for path in paths if path is not None], "woven")
        return found

    def _waiting(self, suits: Callable[[PathRequest], bool] = bool) -> Ints:
        return np.flatnonzero(self._open & [suits(request) for request in self._requests])

    def _as_requested(self, indices: Ints) -> int:
        requests = [self._requests[index] for index in indices]
        lines = (np.array([[w.time, *w.start], [w.time + w.lasts, *w.goal]]) for w in requests)
        return self._admit(indices, list(map(self._abreast, requests, lines)), "straight")

    def _by_passes(self, indices: Ints, planner: PassPlanner) -> Work[int]:
        found, paths = [], []
        for index in indices.tolist():
            yield PLANNING
            self.passes += 1
            if (middle := planner(self.stage, self._requests[index])) is not None:
                found.append(index)
                paths.append(self._abreast(self._requests[index], middle))
        return self._admit(np.array(found), paths, "pass") if found else 0

    def _abreast(self, request: PathRequest, middle: Floats) -> list[Floats]:
        """Each member's path, parallel to that of the middle. A row never swivels."""
        if len(request.places) == 1:
            return [middle]
        shifts = request.offsets(unit(middle[-1, 1:] - middle[0, 1:]))
        return list(middle + np.column_stack([np.zeros(len(shifts)), shifts])[:, None])

    def _admit(self, indices: Ints, paths: Sequence[Sequence[Floats]], method: str) -> int:
        proposals: list[Proposal] = [
            (self._requests[i], path) for i, path in zip(indices, paths, strict=True)
        ]
        tracks = admit(self.stage, proposals)
        admitted = indices[np.unique(tracks.group)]
        if len(admitted):
            self._parts.append(replace(tracks, group=indices[tracks.group]))
            self._open[admitted] = False
            self.placed[method] += len(admitted)
        return len(admitted)
