"""Who goes from where to where, and by which way. Journeys are drawn many at a time, and used one by one."""

from collections.abc import Iterable

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ...nav.lanes import COMFORT
from ...nav.routes import Router
from ...nav.site import Gate, Site
from ...nav.spawn_points import SpawnPoints
from ...work import Progress, Work
from .passages import passage_odds
from .routing import Route, RoutePlanner
from .settings import AmbientCrowd
from .stage import Journey

FEWEST_AT_ONCE, MOST_AT_ONCE = 48, 256
MOST_CATCHING_UP = 1.6  # times its share of attempts that a passage may get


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
        self._stroll, self._random = stroll, random
        self._ways = (
            RoutePlanner(router, steps, crowd, random) if router is not None and crowd.is_routed else None
        )
        self._ready: list[Journey] = []
        self._at = [steps.of(number) for number in range(len(site.entrances))]
        self.usual_length = 0.0  # until measured
        self._odds, self.warnings = passage_odds(site, crowd, steps)
        self._placed = np.zeros_like(self._odds)

    def measure(self) -> Work[None]:
        sample = yield from self.take(FEWEST_AT_ONCE)
        self._ready += sample
        self.usual_length = float(np.mean([journey.length for journey in sample]))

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

    def note_placed(self, journeys: Iterable[Journey]) -> None:
        """Draw more of the passages that are falling behind their share."""
        for journey in journeys:
            if journey.entry is not None and journey.exit is not None:
                self._placed[journey.entry.entrance, journey.exit.entrance] += 1

    def _draw(self, count: int, diverted: float) -> Work[list[Journey]]:
        steps = self._steps
        if not self._site.entrances:
            assert self._ways is not None
            routes = yield from self._ways.strolls(FEWEST_AT_ONCE, self._stroll)
            return [Journey(points=points, entry=None, exit=None, halts=halts) for points, halts in routes]
        behind = (self._odds * self._placed.sum() + 20) / (self._placed + 20)
        odds = self._odds * np.clip(behind**4, 1 / MOST_CATCHING_UP, MOST_CATCHING_UP)
        passage = self._random.choice(odds.size, count, p=odds.ravel() / odds.sum())
        first, last = (self._spawn_points(side) for side in np.divmod(passage, len(self._odds)))
        linked = steps.part[first] == steps.part[last]
        first, last = first[linked], last[linked]
        routes = [Route(line, ()) for line in np.stack([steps.sill[first], steps.sill[last]], axis=1)]
        if self._ways is not None:
            body = self._crowd.radius
            direct = self._site.walls.clear(steps.sill[first], steps.sill[last], body + COMFORT)
            direct &= self._site.enclosure.clear(steps.inside[first], steps.inside[last], body)
            direct &= (steps.entrance[first] != steps.entrance[last]) & (not self._crowd.is_steered)
            lot = self._random.random(len(first))
            roaming = max([self._crowd.roaming, *(item.strength for item in self._crowd.attractors)])
            bent = np.flatnonzero(~direct | (lot < roaming))
            roams = lot[bent] < max(roaming, diverted)
            found = yield from self._ways.between(first[bent], last[bent], roams)
            for index, route in zip(bent, found, strict=True):
                routes[index] = route
        journeys = (
            Journey(points=route.points, entry=self._gate(a), exit=self._gate(b), halts=route.halts)
            for route, a, b in zip(routes, first, last, strict=True)
        )
        return [journey for journey in journeys if journey.length > self._crowd.radius]

    def _gate(self, step: int) -> Gate:
        return Gate(int(self._steps.entrance[step]), self._steps.line[step])

    def _spawn_points(self, entrances: Ints) -> Ints:
        sizes = np.array([len(steps) for steps in self._at])
        return np.concatenate(self._at)[
            (sizes.cumsum() - sizes)[entrances] + self._random.integers(sizes[entrances])
        ]


def joined_midway(journey: Journey, share: float) -> Journey:
    """What is left for someone who has walked a share of the way when the shot begins."""
    done = journey.length * share
    move = 0 if journey.is_straight else int(journey.along.searchsorted(done, side="right")) - 1
    points = journey.points[move:].copy()
    points[0] = points[0] + (points[1] - points[0]) * share if journey.is_straight else journey.places(done)
    halts = tuple(halt - done for halt in journey.halts if halt > done)
    return Journey(points=points, entry=None, exit=journey.exit, halts=halts)
