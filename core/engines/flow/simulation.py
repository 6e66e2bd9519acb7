"""All the streams of a scene, stepped together."""

import math
from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from ... import limits
from ...agents.dynamic_obstacles import Discs, DynamicObstacles
from ...agents.movement import move_agents
from ...agents.recorder import Recorder
from ...agents.spawning import Taken
from ...agents.velocity_sampling import dodges
from ...arrays import Bools, Floats, Vectors
from ...errors import InputError
from ...geometry.vectors import turned
from ...nav.grid_layout import lay_grid
from ...tracks import Tracks
from ...work import Progress, Work
from ..crowd import Shot
from .arrivals import Arrivals
from .cells import Cells
from .deadlocks import give_way
from .fields import Fields
from .giving_way import STANDING
from .people import People, Streams
from .potentials import Potentials
from .settings import FlowCrowd
from .spawning import NoWayOut, Starts
from .steering import follow_potential, near_walls, slide

STEP = 0.1  # seconds, or less for those who would cover more than a radius or so in that time
SKIN = 0.01  # metres that pushing keeps between bodies
RUN = 2.2  # times their own speed, to get out of a hero's way
DODGE_LASTS = 0.5  # seconds after a dodge in which standing is no sign of a deadlock
FIELD_STEPS = 3  # steps between two updates of the density
SORT_STEPS = 10  # and between two sortings by cell, which keep neighbours near each other in memory
USUAL_CELLS, MOST_CELLS = 50_000, 1_500_000
CELL_SIZES = (0.35, 1.0)  # metres
SPEEDING_UP, SLOWING = 0.35, 0.15  # seconds that a change of velocity takes
FACING_PLAY = math.radians(25)  # by which the way may change before someone who stands turns to it
STAGE = "Walking"


class Choices(NamedTuple):
    velocity: Vectors
    mobility: Floats  # how readily each gives way to a push
    halted: Bools  # they stand for a reason of their own
    leaving: Bools


class Simulation:
    """Made by `begin`. After a `step` that was closed half way it is of no more use."""

    def __init__(self, streams: Streams, shot: Shot, cells: Cells) -> None:
        self.streams, self.shot, self.cells = streams, shot, cells
        self.fields = Fields(cells, streams, shot.site.ground)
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
        self.steps_done = 0
        self._replan_steps = max(1, round(min(crowd.replan for crowd in streams.crowds) / self.interval))

    @property
    def time(self) -> float:
        return self.shot.duration * self.steps_done / self.steps

    @property
    def finished(self) -> bool:
        return self.steps_done == self.steps or not (len(self.people) or self.starts.waiting)

    def prepare(self) -> Work[None]:
        yield from self.potentials.survey(self.shot.duration)
        self.people = yield from self.starts.place()
        if self.streams.stays.any():
            yield from self.arrivals.lay_spots(self.starts.random[0])
        self.fields.update(self.people)
        self._enter(self.people)

    def step(self) -> Work[None]:
        time, end = self.time, self.shot.duration * (self.steps_done + 1) / self.steps
        discs = self.dynamic_obstacles.during(time, end)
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
            choices = self._choose_velocities()
            if len(self.dynamic_obstacles):
                yield Progress(0.0, STAGE)
                self._dodge(choices)
            yield Progress(0.0, STAGE)
            self._move(choices, discs, end)
        self.steps_done += 1

    def tracks(self, stream: int) -> Work[Tracks]:
        """One stream's tracks, once the run is finished."""
        numbers = np.arange(*self.starts.firsts[stream : stream + 2])
        return self.recorder.tracks(numbers, self.streams.crowds[stream].radius)

    def _enter(self, people: People) -> None:
        """Newcomers face their way, and those who need not wait are in their stride."""
        for _ in range(2):
            people.heading, speed = follow_potential(
                people, self.potentials, near_walls(people, self.potentials)
            )
        people.velocity = people.heading * np.where(people.sets_off <= self.time, 0.7 * speed, 0.0)

    def _admit(self, discs: Discs) -> None:
        if not self.starts.waiting:
            return
        people = self.people
        taken = Taken(people.place + people.velocity * 0.15, people.radius + np.abs(people.velocity) * 0.15)
        sweep = discs.move * (0.5 / self.interval)
        taken = taken.plus(discs.place + sweep, discs.radius + np.abs(sweep))
        if parts := self.starts.admit(self.time, taken):
            self._enter(newcomers := People.join(parts))
            self.people = People.join([people, newcomers])

    def _choose_velocities(self) -> Choices:
        people, streams = self.people, self.streams
        walls = near_walls(people, self.potentials)
        direction, speed = follow_potential(people, self.potentials, walls)
        leaving = self.arrivals.steer(people, direction, speed, self.time)
        speed *= people.sets_off <= self.time
        people.heading = turned(
            people.heading, direction, streams.turn_rate.take(people.stream) * self.interval
        )
        velocity = people.heading * (speed * np.maximum((people.heading * direction.conj()).real, 0.0))
        slide(velocity, walls)
        halted = (speed == 0) | (people.dodged > self.time - DODGE_LASTS)
        if streams.separation:
            velocity = give_way(
                people,
                velocity,
                remaining=self.arrivals.in_order(people, self.potentials.remaining(people)),
                precedence=streams.precedence(self.time).take(people.route),
                halted=halted,
                walls=walls,
                scale=streams.scale,
                interval=self.interval,
            )
        # Whoever wants to move most shoves hardest.
        return Choices(velocity, 1 / (0.05 + np.abs(velocity)), halted, leaving)

    def _dodge(self, choices: Choices) -> None:
        """Heroes, zones and earlier crowds give way to nobody, so they come before all manners."""
        people = self.people
        everyone, walls, pace = np.arange(len(people)), self.cells.walls, people.pace
        who, better = dodges(
            people,
            everyone,
            choices.velocity,
            self.dynamic_obstacles,
            walls,
            self.time,
            top=pace,
            run=RUN * pace,
        )
        choices.velocity[who], choices.mobility[who], people.dodged[who] = better, 0.1, self.time

    def _move(self, choices: Choices, discs: Discs, end: float) -> None:
        people = self.people
        lag = np.where(np.abs(choices.velocity) < np.abs(people.velocity), SLOWING, SPEEDING_UP)
        velocity = people.velocity + (choices.velocity - people.velocity) * (
            self.interval / (lag + self.interval / 2)
        )
        before = people.place.copy()
        hit = move_agents(
            people,
            slice(None),
            velocity,
            self.interval,
            self.cells.walls,
            discs,
            mobility=choices.mobility,
            skin=SKIN,
            clearance=self.cells.room_at(people.home, people.place),
            ghosts=not self.streams.separation,
        )
        self.touched[people.number[hit]] = np.fmin(self.touched[people.number[hit]], end)
        self._record(people, before)
        held_up = (people.velocity * people.heading.conj()).real < STANDING * people.pace
        people.stalled = (people.stalled + self.interval) * (held_up & ~choices.halted)
        home = self.cells.home_of(people.place, people.radius)
        people.home = np.where(home < len(self.cells), home, people.home)
        done = np.flatnonzero(choices.leaving | (self.steps_done + 1 == self.steps))
        if len(done):
            self.recorder.add(people.number[done], end, people.place[done], facing=people.facing[done])
        if choices.leaving.any():
            self.people = people.select(~choices.leaving)

    def _record(self, people: People, place: Vectors) -> None:
        """Where a move begins. Those who shuffle or are pushed keep facing their way during it."""
        forward = (people.velocity * people.heading.conj()).real
        was_held = people.facing >= 0
        held = forward < np.where(was_held, 0.3, 0.15) * people.pace
        facing = np.full(len(people), -1.0)
        angle, before = np.angle(people.heading[held]) % math.tau, people.facing[held]
        steady = (before >= 0) & (np.cos(angle - before) > math.cos(FACING_PLAY))
        facing[held] = np.where(steady, before, angle)
        people.facing = facing
        self.recorder.add(people.number, self.time, place, facing=facing)


def begin(crowds: Sequence[FlowCrowd], shot: Shot) -> Work[Simulation]:
    """A simulation at time 0. Raises InputError for a start or a goal that cannot work."""
    streams = Streams(crowds)
    if (count := sum(crowd.headcount for crowd in crowds)) > limits.PEOPLE:
        raise InputError(f"The flow crowds have {count:,} people. Use at most {limits.PEOPLE:,} in all.")
    *coarse, finest = _cell_sizes(streams, shot.site.floor.area)
    for cell in coarse:
        try:
            return (yield from _begin_on(cell, streams, shot))
        except NoWayOut:
            continue
    return (yield from _begin_on(finest, streams, shot))


def _begin_on(cell: float, streams: Streams, shot: Shot) -> Work[Simulation]:
    if shot.site.floor.area / cell**2 * len(streams.leaders) > limits.GRID_CELLS:
        raise InputError(
            f"The flow needs more than {limits.GRID_CELLS:,} cells of {cell:g} m, counted once for each "
            "route. Use larger cells, fewer different streams or a smaller site, and check the scene's unit "
            "scale."
        )
    grid = yield from lay_grid(shot.site, cell, float(streams.radius.min()), float(streams.radius.max()))
    cells = Cells(**{item.name: getattr(grid, item.name) for item in fields(grid)})
    if not len(cells):
        raise NoWayOut("A person fits nowhere on the site. Lower the radius, or check the unit scale.")
    simulation = Simulation(streams, shot, cells)
    yield from simulation.prepare()
    return simulation


def _cell_sizes(streams: Streams, area: float) -> list[float]:
    """The cells to try, coarsest first."""
    if asked := [crowd.cell for crowd in streams.crowds if crowd.cell]:
        return [min(asked)]
    finest = math.sqrt(area * len(streams.leaders) / MOST_CELLS)
    small, large = (size * streams.scale for size in CELL_SIZES)
    usual = max(min(max(math.sqrt(area / USUAL_CELLS), small), large), min(finest, 4 * large))
    return [usual, usual / 2] if usual / 2 >= finest else [usual]
