"""Escalators and moving walkways take over from whatever their riders meant to do."""

import numpy as np

from ..arrays import Bools, Ints, Vectors
from ..geometry.vectors import as_complex, as_rows, clamp
from ..nav.site import Site
from .state import Agents

CLIMBING = 0.4  # the share of their pace at which those who do not stand walk along a belt


def riders(agents: Agents, site: Site) -> tuple[Ints, Vectors]:
    """Who is on a belt, and its velocity in plan."""
    if agents.z is None or not len(site.escalators):
        return np.empty(0, np.int64), np.empty(0, complex)
    belt = site.escalators.at(as_rows(agents.place), agents.z)
    who = np.flatnonzero(belt >= 0)
    return who, as_complex(site.escalators.velocity)[belt[who]]


def ride(agents: Agents, who: Ints, belt: Vectors, velocity: Vectors, walks: Bools) -> Vectors:
    """The riders' velocities: the belt's, and for one who `walks`, what it leaves of their own `velocity`."""
    speed = np.abs(belt)
    own = velocity * belt.conj() / speed
    onward = clamp(own.real - speed, 0.0, CLIMBING * agents.pace[who])
    return belt * (1 + walks * (onward + 1j * own.imag) / speed)
