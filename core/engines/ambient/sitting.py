"""The last metre into a seat and out again. It is scripted, as no planner may come so close to furniture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...geometry.plane import length

SIDLING = 0.55  # m/s between the furniture
TURNING = 1.0  # seconds to turn round before the seat
LOWERING = 1.7  # seconds to sit down, or to stand up
SEATED_ROW = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Sitting:
    seat: int
    way: Floats  # (3, 2): the free floor from which the seat is reached, the spot before it, and the seat
    floor: float
    height: float  # of the seat over the floor
    facing: float
    stay: float  # seconds

    @cached_property
    def rows(self) -> Floats:
        """(time, x, y, z), from time 0."""
        sidling = max(float(length(self.way[1] - self.way[0])) / SIDLING, 0.3)
        times = np.cumsum([0, sidling, TURNING, LOWERING, self.stay, LOWERING, sidling])
        return np.column_stack([times, self.way[[0, 1, 1, 2, 2, 1, 0]], np.full(len(times), self.floor)])

    @property
    def lasts(self) -> float:
        return float(self.rows[-1, 0])

    def spliced(self, path: Floats, begin: float) -> Floats:
        """A path on which someone stands at the start of the way from `begin`, with the sitting put in."""
        rows = self.rows[:, : path.shape[1]].copy()
        rows[:, 0] += begin
        if path[0, 0] > rows[-1, 0] - 0.01 or path[-1, 0] < begin + 0.01:
            return path
        return np.vstack([path[path[:, 0] < begin - 0.01], rows, path[path[:, 0] > rows[-1, 0] + 0.01]])

    def states(self, elapsed: Floats) -> dict[str, Floats]:
        """For the rows of a spliced path, by their time since the sitting began."""
        row = self.rows[:, 0].searchsorted(elapsed + 1e-6) - 1
        return {
            "seat": np.where((row >= 0) & (row < len(self.rows) - 1), self.seat, -1.0),
            "seat_height": np.where(row == SEATED_ROW, self.height, 0.0),
            "facing": np.where((row >= 1) & (row <= SEATED_ROW + 1), self.facing % (2 * np.pi), -1.0),
        }
