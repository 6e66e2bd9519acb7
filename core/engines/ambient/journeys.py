"""Who goes from where to where, and by which way. Journeys are drawn many at a time, and used one by one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Bools, Floats, Ints, chosen_rows, sums
from ...errors import InputError
from ...geometry.plane import left_of, length, unit
from ...nav.lanes import COMFORT, SPACING
from ...nav.routes import Router
from ...nav.site import Gate, Site
from ...nav.spawn_points import SpawnPoints
from ...nav.surfaces import ROAD
from ...work import Progress, Work
from .passages import passage_odds
from .routing import RoutePlanner
from .settings import AmbientCrowd
from .stage import Journey
from .traffic_rules import FORMING_LANES, Lanes, draw_lanes, occupancy_along

FEWEST_AT_ONCE, MOST_AT_ONCE = 48, 256
GOLDEN = (5**0.5 - 1) / 2
JAYWALK, JAYWALKING = 2.5, 0.005  # metres of road, and the share who are not put off by them
FULLEST = 0.06  # people a square metre, times their radius squared
WIDE_ENTRANCE = 8.0  # metres. In a wider one people favour no side until it is busy
MOST_CATCHING_UP = 3.0  # times its share of attempts that a passage may get


class Journeys:
    def __init__(
        self,
        site: Site,
        crowd: AmbientCrowd,
        steps: SpawnPoints,
        router: Router | None,
        stroll: float,
        random: np.random.Generator,
    ) -> None:
        """Where there is no entrance at all, people walk `stroll` metres between landmarks."""
        self._site, self._crowd, self._steps = site, crowd, steps
        self._stroll, self._random, self._router = stroll, random, router
        self.ways = (
            RoutePlanner(router, steps, crowd, random) if router is not None and crowd.is_routed else None
        )
        self._is_plain = not (
            crowd.is_steered or site.is_stacked or site.has_stairs or len(site.escalators) or site.cost
        )
        self._ready: list[Journey] = []
        self._at = [steps.of(number) for number in range(len(site.entrances))]
        self.usual_length = 0.0  # until measured
        self._occupancy = np.zeros(len(site.entrances))  # on the ways to and from each entrance
        self._gate_load = np.zeros(len(site.entrances))  # the occupancy of each, were it a metre wide
        self._odds, self.warnings = passage_odds(site, crowd, steps)
        self._placed = np.zeros_like(self._odds)

    def measure(self) -> Work[None]:
        sample = yield from self.take(FEWEST_AT_ONCE)
        self.usual_length = float(np.mean([journey.length for journey in sample]))
        if self.ways is not None and self._site.entrances:
            occupancy = occupancy_along(sample, self._most_people(), self._crowd.radius).repeat(2)
            ends = np.array([gate.entrance for way in sample for gate in (way.entry, way.exit) if gate])
            count, shares = len(self._occupancy), self._odds.sum(axis=0) + self._odds.sum(axis=1)
            self._gate_load = shares * self._most_people() * np.pi * self._crowd.radius**2 / self.usual_length
            # An entrance that the sample missed is taken to be like the rest.
            self._occupancy = (sums(ends, occupancy, count) + occupancy.mean()) / (
                np.bincount(ends, None, count) + 1
            )
        self._ready = [] if self.is_busy else self._ready + sample

    def _most_people(self) -> float:
        crowd = self._crowd
        if crowd.headcount is not None:
            return float(crowd.headcount[:, 1].max())
        return (
            self._site.floor.area * FULLEST / crowd.radius**2 if crowd.people == "max" else int(crowd.people)
        )

    def take(self, count: int, diverted: float = 0.0) -> Work[list[Journey]]:
        """At least the share `diverted` take another way round than the shortest."""
        misses = 0
        while len(self._ready) < count:
            yield Progress(0.0, "Finding routes")
            drawn = yield from self._draw(min(max(2 * count, FEWEST_AT_ONCE), MOST_AT_ONCE), diverted)
            self._ready += drawn
            if (misses := 0 if drawn else misses + 1) == 200:
                raise InputError("hardly any way leads from one entrance to another. Clear or widen them.")
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken

    @property
    def is_busy(self) -> bool:
        return bool(self._occupancy.max(initial=0.0) >= FORMING_LANES[0])

    def note_placed(self, journeys: Iterable[Journey]) -> None:
        """One journey for each person. More is then drawn of the passages that fall behind their share."""
        for journey in journeys:
            if journey.ends is not None:
                self._placed[tuple(self._steps.entrance[list(journey.ends)])] += 1

    def _draw(self, count: int, diverted: float) -> Work[list[Journey]]:
        steps = self._steps
        if not self._site.entrances:
            assert self.ways is not None
            return (yield from self.ways.strolls(FEWEST_AT_ONCE, self._stroll))
        behind = (self._odds * self._placed.sum() + 20) / (self._placed + 20)
        odds = self._odds * np.clip(behind**4, 1 / MOST_CATCHING_UP, MOST_CATCHING_UP)
        # Any run of these lots is evenly spread, so that even a small crowd goes every way.
        lots = (self._random.random() + GOLDEN * np.arange(count)) % 1
        passage = odds.cumsum().searchsorted(lots * odds.cumsum()[-1], side="right")
        entry, out = np.divmod(passage, len(self._odds))
        occupancy = (self._occupancy[entry] + self._occupancy[out]) / 2
        first, last = self._spawn_points(entry), self._spawn_points(out)
        if self.ways is None:
            return self._journeys(first, last, occupancy, {})
        lanes = draw_lanes(self._crowd.keep, occupancy, entry < out, self._random)
        first = yield from self._in_lane(first, last, lanes, leaving=False)
        last = yield from self._in_lane(last, first, lanes, leaving=True)
        body, linked = self._crowd.radius, self._is_linked(first, last)
        direct = self._site.walls.clear(steps.sill[first], steps.sill[last], body + COMFORT)
        direct &= self._site.enclosure.clear(steps.inside[first], steps.inside[last], body)
        direct &= (entry != out) & (occupancy < sum(FORMING_LANES) / 2) & self._is_plain
        lot = self._random.random(count)
        roaming = max([self._crowd.roaming, *(item.strength for item in self._crowd.attractors)])
        bent = np.flatnonzero(linked & (~direct | (lot < roaming)))
        roams = lot[bent] < max(roaming, diverted)
        routes = yield from self.ways.between(first[bent], last[bent], roams, chosen_rows(lanes, bent))
        journeys = self._journeys(first, last, occupancy, dict(zip(bent.tolist(), routes, strict=True)))
        return journeys if self._site.cost is None else self._few_jaywalkers(journeys)

    def _few_jaywalkers(self, journeys: list[Journey]) -> list[Journey]:
        """Hardly anyone goes where only the open road leads, so long as there is somewhere else to go."""
        assert self._site.cost is not None
        lawful = []
        for journey in journeys:
            z = self._site.ground.height(journey.points, journey.heights)
            on_road = (self._site.cost.kind_at(journey.points, z) == ROAD).sum() * SPACING
            if on_road < JAYWALK or self._random.random() < JAYWALKING:
                lawful.append(journey)
        return lawful or journeys

    def _journeys(
        self, first: Ints, last: Ints, occupancy: Floats, ways: dict[int, Journey]
    ) -> list[Journey]:
        """Between the spawn points that are linked. Whoever has none of `ways` goes straight."""
        steps, journeys, ends = self._steps, [], np.column_stack([first, last])
        lines, heights, pairs = steps.sill[ends], steps.z[ends], ends.tolist()
        for index in np.flatnonzero(self._is_linked(first, last)).tolist():
            start, end = pairs[index]
            given: dict[str, Any] = {
                "entry": self._gate(start),
                "exit": self._gate(end),
                "ends": (start, end),
            }
            given["occupancy"] = float(occupancy[index])
            if index in ways:
                journeys.append(replace(ways[index], **given))
            else:
                z = heights[index] if self._site.is_stacked else None
                journeys.append(Journey(points=lines[index], heights=z, **given))
        return [journey for journey in journeys if journey.length > self._crowd.radius]

    def reaches(self, points: Floats, z: Floats) -> Bools:
        """Whether walkers can get to each point."""
        assert self._router is not None and self.ways is not None
        parts = self._router.parts
        used = self._steps.part if self._site.entrances else self.ways.roomy_parts
        part = parts[self._router.grid.home(points, z=z)]
        return np.isin(part, used) & (part >= 0)

    def passes(self, journey: Journey, parts: Ints) -> Bools:
        """Whether someone on a journey could look in at each of these parts of the grid, and go on."""
        if journey.ends is None:
            return np.ones(len(parts), bool)
        return (parts == self._steps.part[journey.ends[0]]) & (parts == self._steps.part[journey.ends[1]])

    def _is_linked(self, first: Ints, last: Ints) -> Bools:
        parts = self._steps.part[first], self._steps.part[last]
        return parts[0] == parts[1] if self._router is None else self._router.leads(*parts)

    def _in_lane(self, starts: Ints, goals: Ints, lanes: Lanes, *, leaving: bool) -> Work[Ints]:
        """Of the spawn points beside each of `starts`, the one in the walker's lane."""
        assert self.ways is not None
        steps, chosen = self._steps, starts.copy()
        for entrance in np.unique(steps.entrance[starts]).tolist():
            at, who = self._at[entrance], np.flatnonzero(steps.entrance[starts] == entrance)
            if self._site.entrances[entrance].on_edge:
                headings = np.tile(unit((steps.inside[at] - steps.sill[at]).sum(axis=0)), (len(who), 1))
            else:
                headings = yield from self.ways.headings(starts[who], goals[who])
            # A marker also opens the walls beside it. In a lane one comes straight in, past those gaps.
            ahead = unit(steps.inside[at] - steps.sill[at]) @ headings[0]
            at = at[ahead >= 0.5 * ahead.max()]
            aside = left_of(headings) @ (steps.sill[at] - steps.sill[at[0]]).T
            low, width = aside.min(axis=1), np.ptp(aside, axis=1)
            occupancy = self._gate_load[entrance] / (width + 2 * self._crowd.radius)
            share = 1 - lanes.place(who, occupancy) if leaving else lanes.place(who, occupancy)
            # An entrance that is seen edge-on has no lanes, and there each keeps their own place.
            miss = np.abs(aside - (low + width * share)[:, None])
            miss += 0.02 * length(steps.sill[at] - steps.sill[starts[who], None])
            miss += np.where(steps.part[at] == steps.part[starts[who], None], 0.0, np.inf)
            moves = (occupancy > FORMING_LANES[0]) | (width < WIDE_ENTRANCE)
            chosen[who[moves]] = at[miss.argmin(axis=1)[moves]]
        return chosen

    def _gate(self, step: int) -> Gate:
        return Gate(int(self._steps.entrance[step]), self._steps.line[step])

    def _spawn_points(self, entrances: Ints) -> Ints:
        sizes = np.array([len(steps) for steps in self._at])
        return np.concatenate(self._at)[
            (sizes.cumsum() - sizes)[entrances] + self._random.integers(sizes[entrances])
        ]
