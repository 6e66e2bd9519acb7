"""Who starts where and when. Whatever cannot work is refused by name, before the first step."""

from dataclasses import dataclass

import numpy as np

from ...agents.boundary import has_room
from ...agents.dynamic_obstacles import DynamicObstacles
from ...agents.spawning import Plot, Taken, spaced_out
from ...arrays import Bools, Floats, Vectors, offsets
from ...errors import InputError
from ...geometry.region import Region
from ...geometry.vectors import as_complex
from ...work import Work
from ..crowd import Shot
from .people import People
from .potentials import Potentials
from .settings import region_title

PURPOSE = 5  # of the random stream
SPOTS = 2000  # places in a start region from which those who come at a rate are drawn
TRIES = 6  # places tried in a step for each of them
ELBOW_ROOM = 1.15  # radii that a newcomer needs


class NoWayOut(InputError):
    """Finer cells may find one."""


@dataclass(eq=False)
class Inflow:
    """The people of one start region who come one after another."""

    people: People
    spots: Vectors
    admitted: int = 0


class Starts:
    def __init__(self, potentials: Potentials, shot: Shot, dynamic_obstacles: DynamicObstacles) -> None:
        self.potentials, self.cells, self.streams = potentials, potentials.cells, potentials.streams
        self.site, crowds = shot.site, self.streams.crowds
        self.random = [shot.random(crowd, PURPOSE + index) for index, crowd in enumerate(crowds)]
        self.firsts = offsets(np.array([crowd.headcount for crowd in crowds]))  # each stream's numbers
        self.inflows: list[Inflow] = []
        self.warnings: list[list[str]] = [[] for _ in crowds]
        self._next = self.firsts[:-1].copy()
        discs = dynamic_obstacles.during(0.0, 0.5)
        self._taken = Taken(discs.place + discs.move / 2, discs.radius + np.abs(discs.move) / 2)

    def place(self) -> Work[People]:
        """Those who are there from the start."""
        every = range(len(self.streams))
        for stream in every:
            self._check_goals(stream)
        parts = [self._placed_by_hand(stream) for stream in every]
        for stream in every:
            parts += yield from self._fill_regions(stream)
        return People.join(parts)

    def admit(self, time: float, taken: Taken) -> list[People]:
        """Those whose time has come, and for whom there is a place."""
        parts = []
        for inflow in self.inflows:
            due = int(inflow.people.sets_off.searchsorted(time + 1e-9)) - inflow.admitted
            if due > 0:
                stream = inflow.people.stream[0]
                radius = self.streams.radius[stream]
                place = self.random[stream].choice(inflow.spots, min(TRIES * due, SPOTS))
                place = place[taken.leaves_free(place, ELBOW_ROOM * radius)]
                place = place[spaced_out(place, 2 * ELBOW_ROOM * radius)][:due]
                if len(place):
                    parts.append(
                        self._put(inflow.people.select(inflow.admitted + np.arange(len(place))), place)
                    )
                    inflow.admitted += len(place)
                    taken = taken.plus(place, radius)
        return parts

    @property
    def waiting(self) -> int:
        return sum(len(inflow.people) - inflow.admitted for inflow in self.inflows)

    def _check_goals(self, stream: int) -> None:
        crowd = self.streams.crowds[stream]
        for index in range(len(crowd.goals)):
            if not self.potentials.has_spawn_point(self.streams.route[stream], index):
                raise NoWayOut(
                    f"The goal {region_title(crowd.goals, index, 'to')} of {crowd.title(stream)} is nowhere "
                    "that a person can stand. Move it onto the floor, clear of obstacles."
                )

    def _placed_by_hand(self, stream: int) -> People:
        crowd, radius = self.streams.crowds[stream], self.streams.radius[stream]
        place = np.empty(0, complex) if crowd.placed is None else as_complex(crowd.placed.copy())
        apart = self._taken.leaves_free(place, crowd.radius) & spaced_out(place, 2 * crowd.radius)
        for fine, error, fault in (
            (has_room(self.site, place, radius), InputError, "is off the floor or too near a wall"),
            (self._has_way_out(stream, place), NoWayOut, "can reach no goal"),
            (apart | (not self.streams.separation), InputError, "overlaps someone else"),
        ):
            for person in np.flatnonzero(~fine)[:1]:
                raise error(
                    f"The person of {crowd.title(stream)} placed at ({place[person].real:.2f}, "
                    f"{place[person].imag:.2f}) {fault}. Move or remove them."
                )
        self._taken = self._taken.plus(place, radius)
        return self._put(self._recruit(stream, self.random[stream].uniform(*crowd.delay, len(place))), place)

    def _fill_regions(self, stream: int) -> Work[list[People]]:
        crowd, random, radius = self.streams.crowds[stream], self.random[stream], self.streams.radius[stream]
        if not crowd.people:
            return []
        spots, shares = {}, np.zeros(len(crowd.starts))
        for index, start in enumerate(crowd.starts):
            if start.weight:
                spots[index], area = yield from self._survey(stream, index)
                shares[index] = area * start.weight
        counts = np.diff(np.rint(np.cumsum([0, *shares]) / shares.sum() * crowd.people)).astype(np.int64)
        if crowd.rate:
            times = crowd.delay[0] + (np.arange(crowd.people) + random.random(crowd.people)) / crowd.rate
            region = random.permutation(np.repeat(np.arange(len(counts)), counts))
            for index in np.flatnonzero(counts).tolist():
                self.inflows.append(Inflow(self._recruit(stream, times[region == index]), spots[index]))
            return []

        def is_free(place: Vectors) -> Bools:
            free = has_room(self.site, place, radius) & self._taken.leaves_free(place, radius)
            free[free] = self._has_way_out(stream, place[free])
            return free

        parts = []
        for index in np.flatnonzero(counts).tolist():
            plot = Plot(Region.of(crowd.starts[index].polygon), random, is_free)
            place = yield from plot.scatter(counts[index], radius)
            if len(place) < counts[index]:
                raise InputError(
                    f"The start region {region_title(crowd.starts, index, 'from')} of {crowd.title(stream)} "
                    f"holds about {len(place):,} of its {counts[index]:,} people. Enlarge it, lower the "
                    "number of people or their radius, or give a rate, so that they come one after another."
                )
            self._taken = self._taken.plus(place, radius)
            parts.append(self._put(self._recruit(stream, random.uniform(*crowd.delay, len(place))), place))
        return parts

    def _survey(self, stream: int, index: int) -> Work[tuple[Vectors, float]]:
        """Places all over a start region from which a goal can be reached, and the area that they cover."""
        crowd, radius = self.streams.crowds[stream], self.streams.radius[stream]
        title = f"The start region {region_title(crowd.starts, index, 'from')} of {crowd.title(stream)}"
        region = Region.of(crowd.starts[index].polygon)
        plot = Plot(region, self.random[stream], lambda place: has_room(self.site, place, radius))
        spots, spacing = yield from plot.sample(SPOTS, radius / 8)
        if not len(spots):
            raise InputError(f"{title} has no room for anyone. Move it onto the floor, clear of obstacles.")
        led_out = self._has_way_out(stream, spots)
        if not led_out.any():
            raise NoWayOut(
                f"{title} reaches no goal. Open a way at least {2 * radius + 0.03:.2f} m wide, lower the "
                "radius or the cell size, or move the region or a goal."
            )
        if led_out.mean() < 0.98:
            self.warnings[stream].append(
                f"{title} reaches no goal from {1 - led_out.mean():.0%} of its floor, so nobody starts "
                f"there. Open a way at least {2 * radius + 0.03:.2f} m wide, or lower the radius."
            )
        return spots[led_out], float(led_out.sum() * spacing**2)

    def _has_way_out(self, stream: int, place: Vectors) -> Bools:
        home = self.cells.home_of(place, self.streams.radius[stream])
        value = self.potentials.value[self.streams.route[stream]]
        return (home < len(self.cells)) & np.isfinite(value.take(home, mode="clip"))

    def _recruit(self, stream: int, sets_off: Floats) -> People:
        """People who have no place yet."""
        count, random = len(sets_off), self.random[stream]
        self._next[stream] += count
        slowest, fastest = self.streams.crowds[stream].speed
        return People(
            number=np.arange(self._next[stream] - count, self._next[stream]),
            stream=np.full(count, stream),
            route=np.full(count, self.streams.route[stream]),
            radius=np.full(count, self.streams.crowds[stream].radius),
            pace=slowest + (fastest - slowest) * random.beta(2, 2, count),
            sets_off=sets_off,
            place=np.zeros(count, complex),
            home=np.zeros(count, np.int64),
            heading=np.zeros(count, complex),
            velocity=np.zeros(count, complex),
            facing=np.full(count, -1.0),
            dodged=np.full(count, -np.inf),
            insists=np.zeros(count),
            blocked=np.zeros(count),
            wary=np.zeros(count),
            stalled=np.zeros(count),
            spot=np.full(count, np.nan, complex),
        )

    def _put(self, people: People, place: Vectors) -> People:
        people.place, people.home = place, self.cells.home_of(place, people.radius)
        return people
