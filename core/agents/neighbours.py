"""Who is close to whom in a step of a simulation."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Ints, chosen_rows
from ..geometry.proximity import close_pairs
from .state import Agents, pick


class Pairs(NamedTuple):
    first: Ints
    second: Ints

    def where(self, chosen: Bools) -> "Pairs":
        return chosen_rows(self, np.flatnonzero(chosen))

    def both_ways(self) -> "Pairs":
        return Pairs(np.concatenate([self.first, self.second]), np.concatenate([self.second, self.first]))


def neighbours(agents: Agents, reach: float, among: Ints | None = None, *, after: float = 0.0) -> Pairs:
    """Each pair once. With `after`, those who will be close in so many seconds: oncomers show from afar."""
    place = agents.place + agents.velocity * after if after else agents.place
    if among is None:
        return Pairs(*close_pairs(place, reach, agents.z))
    first, second = close_pairs(place[among], reach, pick(agents.z, among))
    return Pairs(among[first], among[second])
