"""People who come one after another, and those who are taken over from another simulation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...agents.spawning import Taken, spaced_out
from ...agents.state import pick
from ...arrays import Floats, Ints, Vectors
from .companions import ABREAST
from .people import People

TRIES = 6  # places tried in a step for each person who is due
ELBOW_ROOM = 1.15  # radii that a newcomer needs


class UnderWay(NamedTuple):
    """One stream, as another simulation left it."""

    people: People
    gone: int = 0  # they have arrived, and count towards the stream's people
    placed: Floats | None = None  # the places by hand that have been used


@dataclass(eq=False)
class Inflow:
    """The people of one start region who have yet to come, in the order of their times."""

    people: People
    spots: Vectors
    z: Floats | None
    admitted: int = 0
    _meeting: complex = 0j  # where the latest person came in

    def admit(
        self, time: float, taken: Taken, radius: float, scale: float, random: np.random.Generator
    ) -> People | None:
        """Those whose time has come, and for whom there is a place."""
        due = np.arange(self.admitted, self.people.sets_off.searchsorted(time + 1e-9))
        if not len(due):
            return None
        follows = self.people.party[due] != self.people.number[due]
        tries = len(self.spots) if follows.any() else min(TRIES * len(due), len(self.spots))
        spot: Ints = random.choice(len(self.spots), tries, replace=False)
        spot = spot[taken.leaves_free(self.spots[spot], ELBOW_ROOM * radius, pick(self.z, spot))]
        if follows.any():
            spot = self._together(spot, follows.tolist(), max(2 * ELBOW_ROOM * radius, 0.9 * ABREAST * scale))
        else:
            spot = spot[spaced_out(self.spots[spot], 2 * ELBOW_ROOM * radius)][: len(due)]
        if not len(spot):
            return None
        newcomers = self.people.select(due[: len(spot)])
        newcomers.place, newcomers.z = self.spots[spot], pick(self.z, spot)
        self.admitted += len(spot)
        self._meeting = newcomers.place[-1]
        return newcomers

    def _together(self, free: Ints, follows: list[bool], apart: float) -> Ints:
        chosen, last = [], self._meeting
        for is_follower in follows:
            if not len(free):
                break
            chosen.append(free[np.abs(self.spots[free] - last).argmin() if is_follower else 0])
            last = self.spots[chosen[-1]]
            free = free[np.abs(self.spots[free] - last) > apart]
        return np.array(chosen, np.int64)
