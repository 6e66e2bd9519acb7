"""The end of the way: people leave as they reach a goal, or take a place in it and stand."""

import math

import numpy as np

from ... import limits
from ...agents.boundary import floor_at, has_room, is_clear
from ...agents.spawning import Plot, Taken
from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.proximity import points_within
from ...geometry.region import Region
from ...geometry.vectors import direction as unit
from ...work import Work
from .goals import GoalArea
from .people import People
from .potentials import Potentials
from .settings import region_title

STANDING_ROOM = 1.9  # radii, where a goal has that much
SETTLING = 0.6  # seconds in which the last of the way to a spot is closed
CLOSE_ENOUGH = 0.15  # metres from their spot within which people stand still
GIVING_UP = 2.5  # seconds of being held up after which people stand where they are
CHOICES = 12  # free spots that a newcomer looks at


class Arrivals:
    def __init__(self, potentials: Potentials, count: int) -> None:
        self.potentials, self.cells, self.streams = potentials, potentials.cells, potentials.streams
        self.times = np.full(count, np.nan)  # when each person of the run arrived
        self.stood_round = np.zeros(count, bool)  # they stand outside a goal that others fill
        self.warnings: list[list[str]] = [[] for _ in self.streams.crowds]
        self._free: dict[GoalArea, Vectors] = {}  # the spots left, the farthest from the way in first
        self._entries: dict[GoalArea, Vectors] = {}  # the sum of the places where people came in; how many

    def lay_spots(self, random: np.random.Generator) -> Work[None]:
        """Spots for those who stay."""
        taken = Taken.nobody()
        for route, crowd in enumerate(self.potentials.crowds):
            streams = np.flatnonzero(self.streams.route == route)
            count = sum(self.streams.crowds[stream].headcount for stream in streams.tolist())
            targets = self.potentials.targets[route]
            if crowd.arrival != "stay" or not count:
                continue
            room = 0
            for target in (target for target in targets if not target.moves):
                radius = self.potentials.radii[route]
                spots = yield from self._spots(target, count, radius, taken, random)
                self._free[target] = spots
                taken, room = (
                    taken.plus(spots, radius, floor_at(target.site, spots, target.level)),
                    room + len(spots),
                )
            if room < count and not any(target.moves for target in targets):
                names = " and ".join(region_title(crowd.goals, index, "to") for index in range(len(targets)))
                self.warnings[streams[0]].append(
                    f"There is room for {room:,} of the {count:,} people of {crowd.title(streams[0])} to "
                    f"stand in {names}, so the rest stand round it. Enlarge the goal, or let people leave."
                )

    def _spots(
        self, target: GoalArea, count: int, radius: float, taken: Taken, random: np.random.Generator
    ) -> Work[Vectors]:
        def is_free(place: Vectors) -> Bools:
            z = floor_at(target.site, place, target.level)
            return has_room(target.site, place, radius, z) & taken.leaves_free(place, radius, z)

        shift = target.shift(0.0)
        plot = Plot(Region.of(target.goal.polygon + np.array([shift.real, shift.imag])), random, is_free)
        spots = yield from plot.scatter(count, STANDING_ROOM * radius)
        return spots if len(spots) == count else (yield from plot.scatter(count, 1.15 * radius))

    def steer(self, people: People, direction: Vectors, speed: Floats, time: float) -> Bools:
        """Take over from the potential near goals, changing `direction` and `speed`. Give those who leave."""
        leaving = np.zeros(len(people), bool)
        seeking = np.isnan(people.spot.real) & (people.sets_off <= time)
        for route, targets in enumerate(self.potentials.targets):
            radius, stays = self.potentials.radii[route], self.potentials.crowds[route].arrival == "stay"
            reach = self.cells.cell + radius
            own = np.flatnonzero(seeking & (people.route == route))
            for target in targets:
                near = own[target.near(people.place.take(own), pick(people.z, own), time, reach)]
                if not len(near):
                    continue
                inside, distance, toward = target.approach(
                    people.place[near], pick(people.z, near), time, reach, radius
                )
                last_steps = np.isfinite(distance) & ~inside
                direction[near[last_steps]] = toward[last_steps]
                # A wall may keep a person's middle out of the goal.
                there = near[inside | ((distance < radius + 0.06) & (people.stalled[near] > 0.2))]
                self.times[people.number[there]] = np.fmin(self.times[people.number[there]], time)
                if not stays:
                    leaving[there] = True
                elif target.moves:
                    self._keep_up(people, there, target, time, direction, speed)
                else:
                    self._claim(people, there, target)
            if stays:
                self._stand_round(people, own, people.route == route, time)
        if self._free:
            self._settle(people, direction, speed)
        return leaving

    def _keep_up(
        self, people: People, person: Ints, target: GoalArea, time: float, direction: Vectors, speed: Floats
    ) -> None:
        """Walk with a goal that moves, drifting in from its rim."""
        drift = (target.shift(time + SETTLING) - target.shift(time)) / SETTLING
        inward = target.middle + target.shift(time) - people.place[person]
        depth = np.abs(inward) / (float((target.region.high - target.region.low).min()) / 2)
        velocity = drift + unit(inward) * np.clip(depth - 0.2, 0.0, 1.0) * speed[person]
        direction[person], speed[person] = unit(velocity), np.minimum(np.abs(velocity), people.pace[person])

    def _claim(self, people: People, newcomers: Ints, target: GoalArea) -> None:
        """Each takes the nearest spot in sight in the back row, or else in a row nearer the front."""
        if not len(newcomers):
            return
        entries = self._entries[target] = self._entries.get(target, 0) + np.array(
            [people.place[newcomers].sum(), len(newcomers)]
        )
        free = self._free[target]
        self._free[target] = free[np.argsort(-np.abs(free - entries[0] / entries[1]), kind="stable")]
        for person in newcomers:
            free, place = self._free[target], people.place[person]
            row = 2 * math.isqrt(len(free))
            back = np.argsort(np.abs(free[:row] - place), kind="stable")[:CHOICES]
            choices = np.concatenate([back, np.arange(row, len(free), len(free) // CHOICES + 1)])
            starts, z = np.full(len(choices), place), pick(people.z, np.full(len(choices), person))
            seen = choices[is_clear(self.cells.walls, starts, free[choices], people.radius[person] / 4, z)]
            people.spot[person] = free[seen[0]] if len(seen) else place
            people.stalled[person] = 0.0
            self._free[target] = np.delete(free, seen[:1])

    def _stand_round(self, people: People, seekers: Ints, same_route: Bools, time: float) -> None:
        """Those who are long held up by people who already stand have come as near as they can."""
        held = seekers[(people.stalled[seekers] > 2 * GIVING_UP) & np.isnan(people.spot[seekers].real)]
        if len(held):
            stands = same_route & (np.abs(people.spot - people.place) < people.radius)
            reach, z = np.maximum(3.5 * people.radius[held], 0.9 * self.streams.scale), pick(people.z, held)
            beside, _ = points_within(
                people.place[stands], people.place[held], reach, pick(people.z, stands), z
            )
            held, number = held[beside], people.number[held[beside]]
            people.spot[held], self.times[number], self.stood_round[number] = people.place[held], time, True

    def in_order(self, people: People, remaining: Floats) -> Floats:
        """A queue's order: those with a spot as they came, those who stand, then the rest by `remaining`."""
        if not self._free:
            return remaining
        stands = np.abs(people.spot - people.place) < people.radius
        arrived = np.where(stands, -1.0, self.times.take(people.number) / limits.DURATION - 3.0)
        return np.where(np.isnan(people.spot.real), np.maximum(remaining, 0.0), arrived)

    def _settle(self, people: People, direction: Vectors, speed: Floats) -> None:
        person = np.flatnonzero(~np.isnan(people.spot.real))
        held = person[people.stalled[person] > GIVING_UP]
        people.spot[held] = people.place[held]
        rest = people.spot[person] - people.place[person]
        walks = np.abs(rest) > CLOSE_ENOUGH * self.streams.scale
        people.spot[person[~walks]] = people.place[person[~walks]]  # whoever is nudged stays there
        direction[person] = unit(rest) * walks
        speed[person] = np.minimum(np.abs(rest) / SETTLING, 0.8 * people.pace[person]) * walks
