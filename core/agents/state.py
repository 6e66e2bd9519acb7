"""What the shared steps need to know about the people of a simulation."""

from typing import Protocol

from ..arrays import Floats, Vectors


class Agents(Protocol):
    """One array for each thing known about them."""

    place: Vectors
    velocity: Vectors
    heading: Vectors  # of length one
    radius: Floats
    pace: Floats  # the speed that they like
