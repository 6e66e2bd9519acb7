"""The busier a way is, the more its walkers keep to one side and to one pace.

Nobody steers once their path is planned, so lanes cannot emerge as they do in a street: one early walker on
the wrong side would shut a lane for everyone after. They are planned instead, from the density to expect.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, sums
from .stage import Journey

CELL = 2.0  # metres
# Shares of the ground that bodies cover, between which people come to keep to their side, and to one pace.
FORMING_LANES = (0.012, 0.045)
KEEPING_PACE = (0.03, 0.13)
FREE_LANES = (1.5, 2.1)  # of a beta distribution. Two in three then pass on the favoured side, as in streets
OPEN_GROUND = 12.0  # metres of width
CENTRE_GAP = 0.08  # the share of the width that is left free on each side of where two lanes meet


class Lanes(NamedTuple):
    """Places across a way, from 0 at the walker's right to 1 at their left."""

    place: Floats
    low: Floats  # the borders that each keeps within
    high: Floats

    @property
    def is_strict(self) -> Bools:
        return self.high - self.low < 1


def occupancy_along(journeys: Sequence[Journey], people: float, radius: float) -> Floats:
    """The share of the ground that others cover along each journey, if these are a sample of everyone's."""
    counts = [int(2 * journey.length / CELL) + 1 for journey in journeys]
    places = [
        journey.places((np.arange(count) + 0.5) * (journey.length / count))
        for journey, count in zip(journeys, counts, strict=True)
    ]
    owner = np.repeat(np.arange(len(journeys)), counts)
    cells = np.unique(np.floor(np.concatenate(places) / CELL), axis=0, return_inverse=True)[1].ravel()
    _, visit, own = np.unique(cells * len(journeys) + owner, return_inverse=True, return_counts=True)
    others = np.bincount(cells)[cells] - own[visit]
    return sums(owner, others) / counts * (people / len(owner) * np.pi * radius**2 / CELL**2)


def ramp(occupancy: Floats | float, between: tuple[float, float]) -> Floats:
    return np.clip((occupancy - between[0]) / (between[1] - between[0]), 0.0, 1.0)


def draw_lanes(keep: str, occupancy: Floats, outward: Bools, random: np.random.Generator) -> Lanes:
    """With no side favoured, those who go `outward` take the middle of a busy way, the others its edges."""
    count = len(occupancy)
    if keep == "none":
        free = random.beta(np.mean(FREE_LANES), np.mean(FREE_LANES), count)
        low = np.where(outward, 0.25, random.choice([0.0, 0.75], count))
        high = low + np.where(outward, 0.5, 0.25)
    else:
        free, low = random.beta(*FREE_LANES, count), np.full(count, 0.5 * (keep == "left"))
        free, high = 1 - free if keep == "left" else free, low + 0.5
    strict = random.random(count) < ramp(occupancy, FORMING_LANES)
    inside = random.uniform(low + CENTRE_GAP * (low > 0), high - CENTRE_GAP * (high < 1))
    return Lanes(np.where(strict, inside, free), np.where(strict, low, 0.0), np.where(strict, high, 1.0))


def leeway_in_lane(room: Floats, low: float, high: float, radius: float) -> Floats:
    """How far to the left and right of each point a body stays in a lane, given the `room` to the walls."""
    width, right = room.sum(axis=1), room[:, 1]
    to_left = high * width - right - radius if high < 1 else room[:, 0] + radius
    to_right = right - low * width - radius if low > 0 else right + radius
    # Beside open ground there is no other stream to keep clear of.
    return np.where(
        width[:, None] < OPEN_GROUND, np.maximum(np.column_stack([to_left, to_right]), 0.1), np.inf
    )
