"""When to send people in, so that the stage holds its headcount, and when to stop trying."""

import math
from dataclasses import replace

import numpy as np

from ... import limits
from ...arrays import Floats, Ints
from ...errors import InputError
from ...tracks import Tracks
from ...work import Progress, Work, portion
from .errands import Errands
from .headcount import Headcount
from .journeys import Journeys
from .path_requests import make_requests, pick_sizes
from .planner import Planner
from .riding import boarded
from .route_load import RouteLoad
from .stage import AmbientStage, Journey, PathRequest

# Attempts for each person that a full stage takes in, at an effort of 1 and a headcount of "max".
PATIENCE = {"auto": 4.0, "weave": 5.0, "straight": 4.0, "segments": 4.0, "random": 50.0}
INSISTENCE = 6.0  # times as many when a number is asked for
SMALL_STAGE = 800  # people: where fewer fit, "max" can afford to insist as well
FEWEST_ATTEMPTS = 40  # for a stretch of time, when a number is asked for
FULL_STAGE = 0.055  # people a square metre, times their radius: about what crossing paths leave room for
CLASHES = 0.2  # the share of a batch that may be lost because its parties do not see one another
LONGEST_STRETCH = 10.0  # seconds
SLACK = 0.004  # the share of the headcount that may be left for the next stretch to make up
PLATEAU = 0.25  # crossing times over which a full stage's headcount is measured
STRATA = 8
BIRTH_CHOICES = 6
MOST_DIVERTED = 0.5  # the share who take another street when the shortest ways are jammed
MOST_CHOICES = 5  # between ways; with more, a whole batch crowds into the one that was quiet


class SpawnScheduler:
    def __init__(self, stage: AmbientStage, journeys: Journeys, duration: float) -> None:
        self.stage, self._journeys = stage, journeys
        self.errands = Errands(stage, journeys, duration)
        self._crossing = journeys.usual_length / (sum(stage.crowd.speed) / 2)
        lifetime = self._crossing + self.errands.share * self.errands.stay
        self._duration, self._lifetime = duration, lifetime
        self.headcount = Headcount(stage.crowd, duration, lifetime)
        self.planner = Planner(stage, picky=not self.headcount.is_max)
        self._parts: list[Tracks] = []
        self._route_load = RouteLoad(max(2.0, journeys.usual_length / 128), stage.random)
        self._failing = 0.0  # the share of recent attempts
        crowd, area = stage.crowd, stage.site.floor.area
        exposed = lifetime if crowd.loop else min(lifetime, duration)
        room = min(FULL_STAGE / crowd.radius * (lifetime / exposed) ** 0.5, 0.2 / crowd.radius**2) * area
        insistence = min(max(SMALL_STAGE / room, 1.0), INSISTENCE) if self.headcount.is_max else INSISTENCE
        patience = crowd.effort * PATIENCE[crowd.planner] * insistence
        self._full = max(min(float(self.headcount.wanted.max()), room), 1.0)
        if self._full > limits.PEOPLE or self._full * duration > limits.PERSON_SECONDS:
            raise InputError(
                f"about {self._full:,.0f} people for {duration:,g} s are past the limits. Ask for fewer."
            )
        self.attempts_a_second = patience * self._full / lifetime
        laps = max(lifetime / duration, 1.0) if crowd.loop else 1.0
        clash = 5 * crowd.radius * sum(crowd.speed) / 2 * exposed * laps / area  # the odds for a pair
        by_pass = crowd.planner in ("straight", "segments")
        self._batch = 8 if by_pass else int(np.clip(2 * CLASHES / clash, 32, 512))
        if crowd.planner == "random":
            self._batch = 256

    def run(self) -> Work[Tracks]:
        """Everyone who was placed, with whole journeys even in a loop."""
        crowd, seconds = self.stage.crowd, self._duration * bool(self.stage.site.entrances)
        if crowd.loop:
            yield from self._fill_loop()
        else:
            opening = self._lifetime / (self._lifetime + 2 * seconds) if crowd.start == "full" else 0.0
            if opening:
                yield from portion(self._fill_first_frame(), 0.0, opening)
            if seconds:
                yield from portion(self._sweep(), opening, 1.0)
        return Tracks.join(self._parts)

    def _budget(self, seconds: float, stretches: int = 1) -> float:
        fewest = 1 if self.headcount.is_max else FEWEST_ATTEMPTS * self.stage.crowd.effort
        return max(self.attempts_a_second * seconds, fewest * stretches)

    def _sizes(self, tick: int, people: float, spent: int, budget: float) -> Ints:
        parties = min(self._batch, math.ceil(budget - spent))
        late = spent > 2 / 3 * budget and not self.headcount.is_max
        return pick_sizes(self.stage, self.headcount.parties[:, tick], parties, people, freely=late)

    def _take(self, count: int) -> Work[list[Journey]]:
        journeys = yield from self._journeys.take(
            count, diverted=min(2 * (self._failing - CLASHES), MOST_DIVERTED)
        )
        choices = round(MOST_CHOICES * min(2 * self._failing, 1.0))
        if choices < 2 or not self.stage.site.entrances or not self.stage.crowd.is_routed:
            return journeys
        if self.stage.crowd.keep == "none" and self._journeys.is_busy:
            return journeys  # or the lane at one edge would draw everyone from that at the other
        return self._route_load.quietest(journeys, choices)

    def _fill_first_frame(self) -> Work[None]:
        budget, spent, random = self._budget(self._lifetime, 8), 0, self.stage.random
        while spent < budget and len(sizes := self._sizes(0, self.headcount.lacking[0], spent, budget)):
            done = max(spent / budget, self.headcount.people[0] / self.headcount.wanted[0])
            journeys = yield from portion(self._take(len(sizes)), done, done)
            walked: Floats = np.zeros(len(sizes))
            if self.stage.site.entrances:
                # At any moment, long journeys have more people on them.
                lengths = np.array([journey.length for journey in journeys])
                marks = (np.arange(len(sizes)) + random.random()) / len(sizes) * lengths.sum()
                journeys = [journeys[index] for index in lengths.cumsum().searchsorted(marks)]
                walked = self._shares_walked(len(sizes))
            yield from portion(self._send(journeys, np.zeros(len(sizes)), sizes, walked), done, done)
            spent += len(sizes)

    def _shares_walked(self, count: int) -> Floats:
        """Those with little left to walk are the easiest to place, and would then leave as one wave."""
        left = np.linspace(0, min(self._lifetime, self._duration), STRATA + 1)
        present = np.interp(left, self.headcount.times, self.headcount.people)
        leaving = np.append(-np.diff(present), present[-1])
        edges = np.append(left / self._lifetime, 1.0)
        due = np.diff(edges) * (present[0] + count)
        odds = np.maximum(due - leaving, 0.0) + 0.1 * due * count / due.sum()
        stratum = self.stage.random.choice(len(odds), count, p=odds / odds.sum())
        return np.clip(1 - self.stage.random.uniform(edges[stratum], edges[stratum + 1]), 0.0, 0.999)

    def _sweep(self) -> Work[None]:
        count = self.headcount
        births = self.attempts_a_second if count.is_max else self._full / self._lifetime
        seconds = min(self._batch / births, self._lifetime / 4, LONGEST_STRETCH)
        ticks = max(round(seconds / count.tick), 1)
        # Paths that the end of the shot cuts short are the easiest to place, and would swell the crowd.
        swell = max(self._duration - self._lifetime, self._lifetime * (self.stage.crowd.start == "empty"))
        for first in range(0, len(count.times) - 1, ticks):
            self.stage.reservations.forget_before(count.times[first] - LONGEST_STRETCH)
            self._route_load.fade(ticks * count.tick / self._lifetime)
            if count.is_max and count.times[first] >= swell:
                count.hold(first, round(PLATEAU * self._lifetime / count.tick))
            done = first / len(count.times)
            yield from portion(
                self._fill_stretch(first, min(first + ticks, len(count.times) - 1)), done, done
            )

    def _fill_stretch(self, first: int, last: int) -> Work[None]:
        count, random = self.headcount, self.stage.random
        begin, end = count.times[first], count.times[last]
        budget, spent, rounds = self._budget(end - begin), 0, 0
        while spent < budget:
            # Whoever comes in stays for the rest of the stretch, and must not be one too many later in it.
            lacking = np.minimum.accumulate(count.lacking[first : last + 1][::-1])[::-1]
            if rounds and lacking[-1] < SLACK * count.wanted[last]:
                return
            if not len(sizes := self._sizes(last, lacking[-1], spent, budget)):
                return
            if count.is_max:
                times = random.uniform(begin, end, len(sizes))
            else:
                due = count.times[first + lacking[:-1].searchsorted(sizes.cumsum() - sizes / 2)]
                # A backlog comes in over time, and a party that failed looks farther from its moment.
                backlog = min(max(lacking[0], 0) * self._lifetime / self._full, end - begin) * (due == begin)
                leeway = min(0.3 * (1 + rounds), end - begin) * random.uniform(-1, 0.3, len(sizes))
                times = np.abs(due + backlog * random.random(len(sizes)) + leeway)
            journeys = yield from self._take(len(sizes))
            yield from self._send(journeys, times, sizes)
            spent, rounds = spent + len(sizes), rounds + 1

    def _fill_loop(self) -> Work[None]:
        count, laps = self.headcount, self._lifetime / self._duration
        budget, spent = self._budget(self._duration, 12), 0
        while spent < budget and (lacking := float(count.lacking.mean())) > max(SLACK * self._full, 0.25):
            sizes = self._sizes(int(count.lacking.argmax()), max(lacking / laps, 1.0), spent, budget)
            if not len(sizes):
                return
            done = max(spent / budget, count.people.mean() / count.wanted.mean())
            journeys = yield from portion(self._take(len(sizes)), done, done)
            times = (
                self.stage.random.uniform(0, self._duration, len(sizes))
                if self.errands.share
                else 0.0 * sizes
            )
            left = yield from portion(self._on_errands(journeys, times, sizes, None), done, done)
            requests = make_requests(
                self.stage, [journeys[index] for index in left], 0 * times[left], sizes[left]
            )
            requests = self._evenly_round_the_loop(requests, SLACK * self._full + lacking * spent / budget)
            yield from portion(self._place(requests), done, done)
            spent += len(sizes)

    def _evenly_round_the_loop(self, requests: list[PathRequest], excess: float) -> list[PathRequest]:
        """Start each party, out of a few times, at the one that leaves the count most even.

        A party counts once for each lap that it stays, and is dropped if that makes over `excess` too many.
        """
        count = self.headcount
        timed: list[PathRequest] = []
        lacking = (self._full - count.people if count.is_max else count.lacking).astype(float)
        for request in requests:
            times = self.stage.random.uniform(0, self._duration, (BIRTH_CHOICES, 1))
            adds = len(request.places) * np.array(
                [count.present(time, time + request.lasts) for time in times]
            )
            misses = ((lacking - adds) ** 2).sum(axis=1)
            is_first = not timed and not self._parts and excess > count.wanted.mean() / 2
            if count.is_max or is_first or adds.mean() < lacking.mean() + excess:
                lacking -= adds[misses.argmin()]
                timed.append(replace(request, time=float(times[misses.argmin(), 0]), crawls=()))
        return boarded(self.stage, timed)

    def _send(
        self, journeys: list[Journey], times: Floats, sizes: Ints, done: Floats | None = None
    ) -> Work[None]:
        left = yield from self._on_errands(journeys, times, sizes, done)
        ways = [journeys[index] for index in left]
        yield from self._place(
            make_requests(self.stage, ways, times[left], sizes[left], None if done is None else done[left])
        )

    def _on_errands(
        self, journeys: list[Journey], times: Floats, sizes: Ints, done: Floats | None
    ) -> Work[Ints]:
        """Send some parties to seats and rooms. Gives the others, and those who found no place."""
        going = np.flatnonzero(self.errands.drawn(len(sizes), None if done is None else self._crossing))
        if len(going):
            behind = self.stage.random.random(len(going)) * (done is not None)
            rounds = yield from self.errands.rounds(
                [journeys[index] for index in going], times[going], sizes[going], behind
            )
            first_group, parts = self.planner.attempts, []
            for parties, requests in rounds:
                if requests:
                    placed = yield from self.planner.place(requests)
                    parts.append(replace(placed, group=parties[placed.group]))
            self.planner.attempts += len(going)  # so that no later group takes one of these numbers
            tracks = Tracks.join(parts)
            self._keep(tracks, first_group)
            going = going[np.unique(tracks.group)]
            self.errands.note_placed(len(going), len(going))
        return np.delete(np.arange(len(sizes)), going)

    def _place(self, requests: list[PathRequest]) -> Work[None]:
        yield Progress(0.0, "Planning walkers")
        if self.headcount.varies and not self.headcount.loop:
            requests = self._gone_in_time(requests)
        if not requests:
            return
        first_group = self.planner.attempts
        tracks = yield from self.planner.place(requests)
        placed = len(np.unique(tracks.group))
        self._failing += (1 - placed / len(requests) - self._failing) * min(len(requests) / 64, 1.0)
        self.errands.note_placed(placed, 0)
        if self.headcount.is_max or self._journeys.is_busy:
            # On a full stage the busiest direction would shut out the others.
            self._journeys.note_placed(requests[index].journey for index in tracks.group)
        self._keep(tracks, first_group)

    def _keep(self, tracks: Tracks, first_group: int) -> None:
        if len(tracks):
            self._route_load.note(tracks)
            self.headcount.add(tracks)
            self._parts.append(replace(tracks, group=tracks.group + first_group))

    def _gone_in_time(self, requests: list[PathRequest]) -> list[PathRequest]:
        """Nobody can vanish, so a headcount that falls must be allowed for when people come in."""
        lacking, kept = self.headcount.lacking, []
        for request in requests:
            adds = len(request.places) * self.headcount.present(
                *np.array([[request.time], [request.time + request.lasts]])
            )
            # Where a gap now can only be filled by too many later, the two errors are split.
            excess = 1 + max(lacking[adds.argmax()] - 1, 0) / 2
            if (adds <= np.maximum(lacking + excess, 0)).all():
                lacking -= adds
                kept.append(request)
        return kept
