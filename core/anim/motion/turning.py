"""Turning on the spot, in steps."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, sums
from .seating import BRIEF_FADE
from .spells import Spells
from .timeline import TrackTimeline

LEAST = np.radians(20)  # a smaller turn needs no step
TOGETHER = 0.5  # seconds: changes of heading that are nearer to each other are one turn
NEAR = 0.6  # seconds before or after a rest, within which a turn is made during it
SECONDS = (0.55, 1.05)  # for any turn, and more for each half turn
HURRIED = 0.45  # the least share of that time that will do
ANGLE_STEP = 7.5  # degrees


class Turns(NamedTuple):
    spells: Spells
    angle: Floats  # to the left

    @property
    def cycles(self) -> Floats:
        return np.maximum(np.ceil(np.abs(self.angle) / (np.pi / 2) - 0.1), 1)

    @property
    def degrees_a_cycle(self) -> Floats:
        return np.round(np.degrees(self.angle) / self.cycles / ANGLE_STEP) * ANGLE_STEP

    @property
    def stepping(self) -> Spells:
        """Without the fades."""
        fade = np.minimum(BRIEF_FADE, self.spells.lasts / 3)
        return self.spells._replace(begin=self.spells.begin + fade, end=self.spells.end - fade)

    def made(self, times: Floats) -> Floats:
        """The sum of all that has been turned on the axis by each time."""
        if not len(self.angle):
            return np.zeros(len(times))
        total, stepping = self.angle.cumsum(), self.stepping
        knots = np.column_stack([stepping.begin, stepping.end]).ravel()
        return np.interp(times, knots, np.column_stack([total - self.angle, total]).ravel())


def plan_turns(journeys: TrackTimeline, heading: Floats, standing: Spells) -> tuple[Turns, Floats]:
    """The turns that are made while `standing`, and each move's heading without them."""
    change = np.diff(heading, prepend=heading[0])
    change[journeys.first] = 0
    points = np.flatnonzero(np.abs(change) > 1e-6)
    times = journeys.time[points]
    rest = np.max([standing.at(times + shift) for shift in np.linspace(-NEAR, NEAR, 5)], axis=0)
    rest[np.append(standing.journey, -1)[rest] != journeys.of_point[points]] = -1
    points, times, rest = points[rest >= 0], times[rest >= 0], rest[rest >= 0]
    spells, first = Spells(standing.journey[rest], times, times + TOGETHER).merged(rest)
    turn = first.searchsorted(np.arange(len(points)), side="right") - 1
    angle, rest = sums(turn, change[points], len(first)), rest[first]

    needs = SECONDS[0] + SECONDS[1] * np.abs(angle) / np.pi
    lasts = np.maximum(needs, spells.lasts - TOGETHER)
    begin = spells.middle - TOGETHER / 2 - lasts / 2
    begin = np.maximum(np.minimum(begin, standing.end[rest] - lasts), standing.begin[rest])
    end = np.minimum(begin + lasts, standing.end[rest])
    made = np.flatnonzero(np.abs(angle) > LEAST)
    # Two in one rest share the time that both want.
    shared = (end[made[:-1]] + begin[made[1:]]) / 2
    end[made[:-1]], begin[made[1:]] = np.minimum(end[made[:-1]], shared), np.maximum(begin[made[1:]], shared)
    made = made[(end - begin)[made] > HURRIED * needs[made]]
    stepped = np.zeros(len(heading))
    stepped[points] = change[points] * np.isin(turn, made)
    return Turns(Spells(spells.journey, begin, end).select(made), angle[made]), heading - stepped.cumsum()
