"""What the shared steps need to know about the people of a simulation."""

from typing import Protocol

from ..arrays import Bools, Floats, Ints, Vectors


class Agents(Protocol):
    """One array for each thing known about them."""

    place: Vectors
    z: Floats | None  # rough heights, which say on what floor; None unless `boundary.has_levels`
    velocity: Vectors
    heading: Vectors  # of length one
    radius: Floats
    pace: Floats  # the speed that they like


def pick(z: Floats | None, chosen: Ints | Bools | slice) -> Floats | None:
    return None if z is None else z[chosen]
