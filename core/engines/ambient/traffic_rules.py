"""The busier a way is, the more its walkers keep to one side and to one pace.

Nobody steers once their path is planned, so lanes cannot emerge as they do in a street: one early walker on
the wrong side would shut a lane for everyone after. They are planned instead, from the density to expect.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, sums
from ...nav.lanes import Lane
from .stage import Journey

CELL = 2.0  # metres
# Shares of the ground that bodies cover, between which people come to keep to their side, and to one pace.
FORMING_LANES = (0.028, 0.058)
KEEPING_PACE = (0.03, 0.13)
FREE_LANES = (1.4, 2.4)  # of a beta distribution. Two in three then pass on the favoured side, as in streets
CENTRE_GAP = 0.08  # the share of the width that is left free on each side of where two lanes meet


def occupancy_along(journeys: Sequence[Journey], people: float, radius: float) -> Floats:
    """The share of the ground that others cover along each journey, if these are a sample of everyone's."""
    counts = [int(2 * journey.length / CELL) + 1 for journey in journeys]
    places = [
        journey.places((np.arange(count) + 0.5) * (journey.length / count))
        for journey, count in zip(journeys, counts, strict=True)
    ]
    owner = np.repeat(np.arange(len(journeys)), counts)
    cells = np.floor(np.concatenate(places) / CELL)
    z = [
        np.interp(np.linspace(0, journey.length, count), journey.along, journey.heights)
        for journey, count in zip(journeys, counts, strict=True)
        if journey.heights is not None
    ]
    if z:
        cells = np.column_stack([cells, np.floor(np.concatenate(z) / CELL)])
    cells = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    _, visit, own = np.unique(cells * len(journeys) + owner, return_inverse=True, return_counts=True)
    others = np.bincount(cells)[cells] - own[visit]
    return sums(owner, others) / counts * (people / len(owner) * np.pi * radius**2 / CELL**2)


def ramp(occupancy: Floats | float, between: tuple[float, float]) -> Floats:
    return np.clip((occupancy - between[0]) / (between[1] - between[0]), 0.0, 1.0)


class Lanes(NamedTuple):
    """Each walker's places across a way, from 0 at their right to 1 at their left."""

    free: Floats  # where it is quiet
    strict: Floats  # where it is busy
    low: Floats  # the borders that they then keep within
    high: Floats
    occupancy: Floats  # on their way as a whole

    def place(self, walker: Ints, occupancy: Floats) -> Floats:
        return self.free[walker] + (self.strict - self.free)[walker] * ramp(occupancy, FORMING_LANES)

    def along(self, walker: Ints, narrowness: Floats) -> Floats:
        return self.place(walker, self.occupancy[walker] * narrowness)

    def leeway(self, walker: int, lane: Lane, radius: float) -> Floats | None:
        """How far to the left and right of each point a body stays in its lane, if it has to anywhere."""
        strictness = ramp(self.occupancy[walker] * lane.narrowness, FORMING_LANES)
        if strictness.max() < 0.5:
            return None
        (left, right), low, high = lane.room.T, self.low[walker], self.high[walker]
        to_left = high * (left + right) - right - radius if high < 1 else left + radius
        to_right = right - low * (left + right) - radius if low > 0 else right + radius
        slack = np.where(strictness < 0.5, np.inf, 1 - strictness)[:, None]
        return np.maximum(np.column_stack([to_left, to_right]), 0.1) + slack


def draw_lanes(keep: str, occupancy: Floats, outward: Bools, random: np.random.Generator) -> Lanes:
    """With no side favoured, those who go `outward` take the middle of a busy way, the others its edges."""
    count = len(occupancy)
    bias = {"right": FREE_LANES, "left": FREE_LANES[::-1], "none": (sum(FREE_LANES) / 2,) * 2}[keep]
    free = random.beta(bias[0], bias[1], count)
    rank = (free.argsort().argsort() + random.random(count)) / count  # so that nobody crosses a neighbour
    low, width = np.full(count, 0.5 * (keep == "left")), np.full(count, 0.5)
    if keep == "none":
        low, width = np.where(outward, 0.25, 0.75 * (rank > 0.5)), np.where(outward, 0.5, 0.25)
        rank = np.where(outward, rank, 2 * rank % 1)
    first, last = low + CENTRE_GAP * (low > 0), low + width - CENTRE_GAP * (low + width < 1)
    return Lanes(free, first + (last - first) * rank, low, low + width, occupancy)
