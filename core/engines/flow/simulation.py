"""All the streams of a scene, stepped together."""

import math
from collections.abc import Mapping

import numpy as np

from ...agents.dynamic_obstacles import Discs, DynamicObstacles
from ...agents.movement import move_agents
from ...agents.recorder import Recorder
from ...agents.riding import CLIMBING, ride, riders
from ...agents.spawning import Taken
from ...agents.state import pick
from ...agents.velocity_sampling import dodges
from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import direction, turned
from ...tracks import Tracks
from ...work import Progress, Work
from ..crowd import Shot
from .arrivals import Arrivals
from .cells import Cells
from .companions import keep_company
from .deadlocks import give_way
from .fields import Fields
from .giving_way import STANDING
from .inflow import UnderWay
from .people import People, Streams
from .potentials import Potentials
from .spawning import Starts
from .steering import follow_potential, near_walls, slide

STEP = 0.1  # seconds, or less for those who would cover more than a radius or so in that time
SKIN = 0.01  # metres that pushing keeps between bodies
RUN = 2.2  # times their own speed, to get out of a hero's way
DODGE_LASTS = 0.5  # seconds after a dodge in which standing is no sign of a deadlock
COARSE = 0.75  # metres: costs on larger cells change so slowly that routes are chosen half as often
FIRM = 0.1  # the mobility of those who dodge or ride
WALKING_RIDERS = 0.15  # the share of people who walk on an escalator
CHOICE_STEPS = 2  # steps between two choices of a velocity
FIELD_STEPS = 3  # and between two updates of the density
SORT_STEPS = 10  # and between two sortings by cell, which keep neighbours near each other in memory
SPEEDING_UP, SLOWING = 0.28, 0.15  # seconds that a change of velocity takes
FACING_PLAY = math.radians(25)  # by which the way may change before someone who stands turns to it
STAGE = "Walking"


class Simulation:
    """Made by `opening.begin`. After a `step` that was closed half way it is of no more use."""

    def __init__(self, streams: Streams, shot: Shot, cells: Cells) -> None:
        self.streams, self.shot, self.cells = streams, shot, cells
        self.fields = Fields(cells, streams, shot.site)
        self.potentials = Potentials(self.fields, shot.site)
        self.dynamic_obstacles = DynamicObstacles(shot.existing)
        self.starts = Starts(self.potentials, shot, self.dynamic_obstacles)
        count = int(self.starts.firsts[-1])
        self.arrivals, self.recorder = Arrivals(self.potentials, count), Recorder(count, ["facing"])
        self.touched = np.full(count, np.nan)  # when each was first hit by a hero, a zone or an earlier crowd
        self.people: People
        fastest = max(crowd.speed[1] / (crowd.radius + 0.1) for crowd in streams.crowds)
        self.steps = math.ceil(shot.duration / min(STEP, max(0.8 / fastest, 0.01)) - 1e-9)
        self.interval = shot.duration / self.steps
        self.steps_done = self._arrived_before = 0
        self._just_left = Taken.nobody()  # they are still there at the instant that the next step begins
        replan = min(crowd.replan for crowd in streams.crowds) * (
            2 if cells.cell > COARSE * streams.scale else 1
        )
        self._replan_steps = max(1, round(replan / self.interval))

    @property
    def time(self) -> float:
        return self.shot.duration * self.steps_done / self.steps

    @property
    def finished(self) -> bool:
        return self.steps_done == self.steps or not (len(self.people) or self.starts.waiting)

    @property
    def arrived(self) -> int:
        return self._arrived_before + int(np.count_nonzero(self.arrivals.times >= 0))

    def fill(self, time: float, under_way: Mapping[int, UnderWay]) -> Work[None]:
        """Put everyone in place, once the potentials are surveyed."""
        self.steps_done = min(round(time / self.interval), self.steps)
        self._arrived_before = sum(stream.gone for stream in under_way.values())
        self.people = yield from self.starts.place(self.time, under_way)
        if self.streams.stays.any():
            yield from self.arrivals.lay_spots(self.starts.random[0])
        self.fields.update(self.people)
        self._enter(self.people)

    def step(self) -> Work[None]:
        time, end = self.time, self.shot.duration * (self.steps_done + 1) / self.steps
        discs = self.dynamic_obstacles.during(time, end)
        leaving: Ints = np.empty(0, np.int64)
        self._admit(discs)
        if self.steps_done % SORT_STEPS == 0:
            self.people = self.people.select(np.argsort(self.people.home, kind="stable"))
        if self.steps_done % FIELD_STEPS == 0:
            self.fields.update(self.people)
        if len(self.people):
            if self.steps_done % self._replan_steps == 0:
                yield from self.potentials.replan(
                    self.people, self.dynamic_obstacles, time, self._replan_steps * self.interval
                )
            yield Progress(0.0, STAGE)
            if self.steps_done % CHOICE_STEPS == 0:
                leaving = self._choose(CHOICE_STEPS * self.interval)
                yield Progress(0.0, STAGE)
            velocity, mobility = self._take_up_wishes()
            yield Progress(0.0, STAGE)
            self._move(velocity, mobility, discs, end)
        self._let_go(leaving, end)
        self.steps_done += 1

    def tracks(self, stream: int) -> Work[Tracks]:
        """One stream's tracks, once the run is finished."""
        numbers = np.arange(*self.starts.firsts[stream : stream + 2])
        return self.recorder.tracks(numbers, self.streams.crowds[stream].radius, self.starts.party[numbers])

    def _enter(self, people: People) -> None:
        """Newcomers face their way, and those who need not wait are in their stride."""
        heading, is_new = people.heading, people.heading == 0
        for _ in range(2):
            people.heading, speed = follow_potential(
                people, self.potentials, near_walls(people, self.potentials)
            )
        stride = people.heading * np.where(people.sets_off <= self.time, 0.7 * speed, 0.0)
        people.heading = np.where(is_new, people.heading, heading)
        people.velocity = np.where(is_new, stride, people.velocity)
        people.wish = people.velocity.copy()

    def _admit(self, discs: Discs) -> None:
        if not self.starts.is_anyone_due(self.time):
            return
        people, sweep = self.people, discs.move * (0.5 / self.interval)
        stride = people.velocity * 0.15
        taken = self._just_left.plus(people.place + stride, people.radius + np.abs(stride), people.z)
        taken = taken.plus(discs.place + sweep, discs.radius + np.abs(sweep), discs.z)
        if parts := self.starts.admit(self.time, taken):
            self._enter(newcomers := People.join(parts))
            self.people = People.join([people, newcomers])

    def _choose(self, interval: float) -> Ints:
        """Set everyone's wish for the next `interval`. Give those who leave."""
        people, streams = self.people, self.streams
        walls = near_walls(people, self.potentials)
        way, speed = follow_potential(people, self.potentials, walls)
        leaving = self.arrivals.steer(people, way, speed, self.time)
        speed *= people.sets_off <= self.time
        if streams.has_groups:
            together = keep_company(people, way * speed, self.fields.roominess(people.home), streams.scale)
            walks = np.isnan(people.spot.real) & (speed > 0)
            way, speed = np.where(walks, direction(together), way), np.where(walks, np.abs(together), speed)
        aboard, belt = riders(people, self.shot.site)
        way[aboard], speed[aboard] = direction(belt), np.abs(belt) + CLIMBING * people.pace[aboard]
        people.heading = turned(people.heading, way, streams.turn_rate.take(people.stream) * interval)
        people.wish = people.heading * (speed * np.maximum((people.heading * way.conj()).real, 0.0))
        slide(people.wish, walls)
        people.halted = (speed == 0) | (people.dodged > self.time - DODGE_LASTS)
        if streams.separation:
            people.wish = give_way(
                people,
                people.wish,
                remaining=self.arrivals.in_order(people, self.potentials.remaining(people)),
                precedence=streams.precedence(self.time).take(people.route),
                walls=walls,
                scale=streams.scale,
                interval=interval,
            )
        return np.flatnonzero(leaving)

    def _take_up_wishes(self) -> tuple[Vectors, Floats]:
        """The velocities for this step, and how readily each person gives way to a push."""
        people, wish = self.people, self.people.wish.copy()
        mobility = 1 / (0.05 + np.abs(wish))  # whoever wants to move most shoves hardest
        if len(self.dynamic_obstacles):
            # Heroes, zones and earlier crowds give way to nobody, so they come before all manners.
            everyone, walls, pace = np.arange(len(people)), self.cells.walls, people.pace
            who, better = dodges(
                people, everyone, wish, self.dynamic_obstacles, walls, self.time, top=pace, run=RUN * pace
            )
            wish[who], mobility[who], people.dodged[who] = better, FIRM, self.time
        aboard, belt = riders(people, self.shot.site)
        if len(aboard):
            wish[aboard] = ride(people, aboard, belt, wish[aboard], people.ease[aboard] < WALKING_RIDERS)
            mobility[aboard] = FIRM
        lag = np.where(np.abs(wish) < np.abs(people.velocity), SLOWING, SPEEDING_UP)
        return people.velocity + (wish - people.velocity) * (
            self.interval / (lag + self.interval / 2)
        ), mobility

    def _move(self, velocity: Vectors, mobility: Floats, discs: Discs, end: float) -> None:
        people = self.people
        place, z = people.place.copy(), None if people.z is None else people.z.copy()
        hit = move_agents(
            people,
            slice(None),
            velocity,
            self.interval,
            self.shot.site,
            discs,
            mobility=mobility,
            skin=SKIN,
            clearance=self.cells.room_at(people.home, people.place),
            ghosts=not self.streams.separation,
        )
        self.touched[people.number[hit]] = np.fmin(self.touched[people.number[hit]], end)
        forward = (people.velocity * people.heading.conj()).real / people.pace
        people.facing = _facing(people, forward)
        self.recorder.add(people.number, self.time, place, z, facing=people.facing)
        people.stalled = (people.stalled + self.interval) * ((forward < STANDING) & ~people.halted)
        home = self.cells.home_of(people.place, people.radius, people.z)
        people.home = np.where(home < len(self.cells), home, people.home)

    def _let_go(self, leaving: Ints, end: float) -> None:
        """End the tracks of those who leave, and at the end of the shot everyone's."""
        people, self._just_left = self.people, Taken.nobody()
        done = np.arange(len(people)) if self.steps_done + 1 == self.steps else leaving
        if len(done):
            place, z = people.place[done], pick(people.z, done)
            self.recorder.add(people.number[done], end, place, z, facing=people.facing[done])
            self._just_left = self._just_left.plus(place, people.radius[done], z)
            self.people = people.select(np.delete(np.arange(len(people)), leaving))


def _facing(people: People, forward: Floats) -> Floats:
    """Those who shuffle or are pushed keep facing their way. `forward` is a share of their pace."""
    held = forward < np.where(people.facing >= 0, 0.3, 0.15)
    facing = np.full(len(people), -1.0)
    angle, before = np.angle(people.heading[held]) % math.tau, people.facing[held]
    steady = (before >= 0) & (np.cos(angle - before) > math.cos(FACING_PLAY))
    facing[held] = np.where(steady, before, angle)
    return facing
