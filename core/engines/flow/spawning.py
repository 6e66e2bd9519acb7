"""Who starts where and when. Whatever cannot work is refused by name, before the first step."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...agents.boundary import floor_at, has_room
from ...agents.dynamic_obstacles import DynamicObstacles
from ...agents.spawning import Plot, Taken, nearest_level, spaced_out
from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors, offsets
from ...errors import InputError
from ...geometry.region import Region
from ...geometry.vectors import as_complex, as_rows
from ...work import Work
from ..crowd import Shot
from .companions import in_order_of_nearness, parties, side_by_side
from .inflow import Inflow, UnderWay
from .people import People
from .potentials import Potentials
from .settings import region_title

PURPOSE = 5  # of the random stream
SPOTS = 2000  # places in a start region from which those who come at a rate are drawn


class NoWayOut(InputError):
    """Finer cells may find one."""


class StartFloor(NamedTuple):
    spots: Vectors  # all over a start region, wherever a goal can be reached
    area: float  # that they cover
    level: float | None


class Starts:
    def __init__(self, potentials: Potentials, shot: Shot, dynamic_obstacles: DynamicObstacles) -> None:
        self.potentials, self.cells, self.streams = potentials, potentials.cells, potentials.streams
        self.site, self.dynamic_obstacles, crowds = shot.site, dynamic_obstacles, self.streams.crowds
        self.random = [shot.random(crowd, PURPOSE + index) for index, crowd in enumerate(crowds)]
        self.firsts = offsets(np.array([crowd.headcount for crowd in crowds]))  # each stream's numbers
        self.party = np.arange(self.firsts[-1])  # by number
        self.inflows: list[Inflow] = []
        self.warnings: list[list[str]] = [[] for _ in crowds]
        self._next, self._taken = self.firsts[:-1].copy(), Taken.nobody()

    def place(self, time: float, under_way: Mapping[int, UnderWay]) -> Work[People]:
        """Those who are there from the start. The streams that are `under_way` go on from where they were."""
        discs, every = self.dynamic_obstacles.during(time, time + 0.5), range(len(self.streams))
        self._taken = self._taken.plus(
            discs.place + discs.move / 2, discs.radius + np.abs(discs.move) / 2, discs.z
        )
        for stream in every:
            self._check_goals(stream)
        parts = [self._placed_by_hand(stream, time, under_way.get(stream)) for stream in every]
        fixed = self._taken
        parts += [self._take_over(stream, before, fixed) for stream, before in under_way.items()]
        for stream in every:
            parts += yield from self._fill_regions(stream, time, stream in under_way)
        return People.join(parts)

    def admit(self, time: float, taken: Taken) -> list[People]:
        """Those whose time has come, and for whom there is a place."""
        parts = []
        for inflow in self.inflows:
            stream = inflow.people.stream[0]
            radius = self.streams.radius[stream]
            if people := inflow.admit(time, taken, radius, self.streams.scale, self.random[stream]):
                people.home = self.cells.home_of(people.place, people.radius, people.z)
                parts.append(people)
                taken = taken.plus(people.place, radius, people.z)
        return parts

    @property
    def waiting(self) -> int:
        return sum(len(inflow.people) - inflow.admitted for inflow in self.inflows)

    def waiting_in(self, stream: int) -> int:
        return sum(
            len(inflow.people) - inflow.admitted
            for inflow in self.inflows
            if inflow.people.stream[0] == stream
        )

    def is_anyone_due(self, time: float) -> bool:
        return any(
            (inflow.people.sets_off[inflow.admitted :][:1] < time + 1e-9).any() for inflow in self.inflows
        )

    def _check_goals(self, stream: int) -> None:
        crowd = self.streams.crowds[stream]
        for index in range(len(crowd.goals)):
            if not self.potentials.has_sources(self.streams.route[stream], index):
                raise NoWayOut(
                    f"The goal {region_title(crowd.goals, index, 'to')} of {crowd.title(stream)} is nowhere "
                    "that a person can stand. Move it onto the floor, clear of obstacles."
                )

    def _placed_by_hand(self, stream: int, time: float, before: UnderWay | None) -> People:
        crowd, radius = self.streams.crowds[stream], self.streams.radius[stream]
        place = np.empty(0, complex) if crowd.placed is None else as_complex(crowd.placed.copy())
        z = floor_at(self.site, place, np.array(crowd.placed_levels) if crowd.placed_levels else None)
        if before is not None and before.placed is not None:
            fresh = ~np.isin(place, as_complex(before.placed))
            place, z = place[fresh], pick(z, fresh)
        apart = self._taken.leaves_free(place, crowd.radius, z) & spaced_out(place, 2 * crowd.radius, z)
        for fine, error, fault in (
            (has_room(self.site, place, radius, z), InputError, "is off the floor or too near a wall"),
            (self._has_way_out(stream, place, z), NoWayOut, "can reach no goal"),
            (apart | (not self.streams.separation), InputError, "overlaps someone else"),
        ):
            for person in np.flatnonzero(~fine)[:1]:
                raise error(
                    f"The person of {crowd.title(stream)} placed at ({place[person].real:.2f}, "
                    f"{place[person].imag:.2f}) {fault}. Move or remove them."
                )
        sets_off = time + self.random[stream].uniform(*crowd.delay, len(place))
        return self._put(self._recruit(stream, sets_off, np.arange(len(place))), place, z)

    def _take_over(self, stream: int, before: UnderWay, fixed: Taken) -> People:
        """Whoever has lost their place to a wall or a hero is left out, and so comes again."""
        old, crowd = before.people.select(before.people.number.argsort()), self.streams.crowds[stream]
        z = floor_at(self.site, old.place, old.z)
        fits = has_room(self.site, old.place, crowd.radius / 2, z) & self._has_way_out(stream, old.place, z)
        fits &= fixed.leaves_free(old.place, self.streams.radius[stream], z)
        self._next[stream] = min(self._next[stream] + before.gone, self.firsts[stream + 1])
        kept = np.flatnonzero(fits)[: self.firsts[stream + 1] - self._next[stream]]
        old = old.select(kept)
        people = self._recruit(stream, old.sets_off, old.party.searchsorted(old.party), old)
        people.velocity, people.heading = old.velocity, old.heading
        return self._put(people, old.place, pick(z, kept))

    def _fill_regions(self, stream: int, time: float, is_under_way: bool) -> Work[list[People]]:
        crowd, random = self.streams.crowds[stream], self.random[stream]
        people = min(crowd.people, int(self.firsts[stream + 1] - self._next[stream]))
        if not people:
            return []
        surveys, shares = {}, np.zeros(len(crowd.starts))
        for index, start in enumerate(crowd.starts):
            if start.weight:
                surveys[index] = yield from self._survey(stream, index)
                shares[index] = surveys[index].area * start.weight
        counts = np.diff(np.rint(np.cumsum([0, *shares]) / shares.sum() * people)).astype(np.int64)
        parts = []
        if crowd.rate or is_under_way:
            times = np.full(
                people, time if is_under_way and crowd.start == "full" else max(time, crowd.delay[0])
            )
            times += (np.arange(people) + random.random(people)) / (crowd.rate or np.inf)
            region = random.permutation(np.repeat(np.arange(len(counts)), counts))
        for index in np.flatnonzero(counts).tolist():
            spots, _, level = surveys[index]
            first = parties(counts[index], self.streams.shares[stream], random)
            if crowd.rate or is_under_way:
                coming = self._recruit(stream, times[region == index][first], first)
                self.inflows.append(Inflow(coming, spots, floor_at(self.site, spots, level)))
            else:
                place = yield from self._scatter(stream, index, first, level)
                there = self._recruit(stream, time + random.uniform(*crowd.delay, len(place))[first], first)
                parts.append(self._put(there, place, floor_at(self.site, place, level)))
        return parts

    def _scatter(self, stream: int, index: int, first: Ints, level: float | None) -> Work[Vectors]:
        crowd, radius = self.streams.crowds[stream], self.streams.radius[stream]

        def is_free(place: Vectors) -> Bools:
            z = floor_at(self.site, place, level)
            free = self._can_start(place, radius, z) & self._taken.leaves_free(place, radius, z)
            free[free] = self._has_way_out(stream, place[free], pick(z, free))
            return free

        plot = Plot(Region.of(crowd.starts[index].polygon), self.random[stream], is_free)
        place = yield from plot.scatter(len(first), radius)
        if len(place) < len(first):
            raise InputError(
                f"The start region {region_title(crowd.starts, index, 'from')} of {crowd.title(stream)} "
                f"holds about {len(place):,} of its {len(first):,} people. Enlarge it, lower the "
                "number of people or their radius, or give a rate, so that they come one after another."
            )
        if self.streams.shares[stream][0] == 1:
            return place
        place = in_order_of_nearness(place)
        home = self.cells.home_of(place, radius, floor_at(self.site, place, level))
        way = self.potentials.direction[self.streams.route[stream], home]
        return side_by_side(place, first, way, plot, radius, self.streams.scale)

    def _survey(self, stream: int, index: int) -> Work[StartFloor]:
        crowd, radius = self.streams.crowds[stream], self.streams.radius[stream]
        title = f"The start region {region_title(crowd.starts, index, 'from')} of {crowd.title(stream)}"
        region = Region.of(crowd.starts[index].polygon)
        level = nearest_level(self.site, region, crowd.starts[index].level)
        plot = Plot(
            region,
            self.random[stream],
            lambda place: self._can_start(place, radius, floor_at(self.site, place, level)),
        )
        spots, spacing = yield from plot.sample(SPOTS, radius / 8)
        if not len(spots):
            raise InputError(f"{title} has no room for anyone. Move it onto the floor, clear of obstacles.")
        led_out = self._has_way_out(stream, spots, floor_at(self.site, spots, level))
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
        return StartFloor(spots[led_out], float(led_out.sum() * spacing**2), level)

    def _can_start(self, place: Vectors, radius: float, z: Floats | None) -> Bools:
        free = has_room(self.site, place, radius, z)
        return free if z is None else free & (self.site.escalators.at(as_rows(place), z) < 0)

    def _has_way_out(self, stream: int, place: Vectors, z: Floats | None) -> Bools:
        home = self.cells.home_of(place, self.streams.radius[stream], z)
        value = self.potentials.value[self.streams.route[stream]]
        return (home < len(self.cells)) & np.isfinite(value.take(home, mode="clip"))

    def _recruit(self, stream: int, sets_off: Floats, first: Ints, like: People | None = None) -> People:
        """People who have no place yet. Each takes after the `first` of their party, or is `like` another."""
        count, crowd, random = len(sets_off), self.streams.crowds[stream], self.random[stream]
        number = self._next[stream] + np.arange(count)
        self._next[stream] += count
        self.party[number] = number[first]
        vigour = random.beta(2, 2, count)[first] if like is None else like.vigour
        return People(
            number=number,
            party=number[first],
            stream=np.full(count, stream),
            route=np.full(count, self.streams.route[stream]),
            radius=np.full(count, crowd.radius),
            side=np.full(count, self.streams.side[stream]),
            vigour=vigour,
            pace=crowd.speed[0] + (crowd.speed[1] - crowd.speed[0]) * vigour,
            ease=random.random(count)[first] if like is None else like.ease,
            sets_off=sets_off,
        )

    def _put(self, people: People, place: Vectors, z: Floats | None) -> People:
        people.place, people.z, people.home = place, z, self.cells.home_of(place, people.radius, z)
        self._taken = self._taken.plus(place, self.streams.radius.take(people.stream), z)
        return people
