"""The three ways to make one force of many. Each takes a row of forces for each behaviour, in order."""

import numpy as np

from ...arrays import Floats, Vectors
from ...geometry.vectors import TINY, capped


def by_priority(forces: Vectors, limit: float, chances: Floats, random: np.random.Generator) -> Vectors:
    """Add the forces from the top of the list until the limit is spent."""
    size = np.abs(forces)
    left = np.maximum(limit - (size.cumsum(axis=0) - size), 0.0)
    return (forces * np.minimum(left / np.maximum(size, TINY), 1.0)).sum(axis=0)


def by_sum(forces: Vectors, limit: float, chances: Floats, random: np.random.Generator) -> Vectors:
    """Add all the forces, and cut the sum down to the limit."""
    return capped(forces.sum(axis=0), limit)


def by_chance(forces: Vectors, limit: float, chances: Floats, random: np.random.Generator) -> Vectors:
    """Give each behaviour its chance in turn, and let the first that fires act alone."""
    fires = (random.random(forces.shape) < chances[:, None]) & (forces != 0)
    first, each = fires.argmax(axis=0), np.arange(forces.shape[1])
    # A behaviour that acts seldom acts harder, so that its mean effect stays.
    return capped(forces[first, each] * fires[first, each] / np.maximum(chances[first], TINY), limit)


COMBINERS = {"priority": by_priority, "sum": by_sum, "chance": by_chance}
