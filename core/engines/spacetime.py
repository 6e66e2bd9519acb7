"""The space-time pass: one picture that shows every straight path from a start point.

Coordinates are the camera's. The eye is at the origin at time 0, the far side is the line y = `distance`,
and x runs along it. A pixel is the path that reaches the far side at its column's x, at its row's time.
Pixels are numbered up each column in turn, and wherever two are as good, the lower number wins.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Bools, Floats

BACKENDS = {
    "auto": "The graphics card, if Blender is already running on one; otherwise numpy",
    "gpu": "Shader passes, also in the background and on a software rasteriser",
    "numpy": "The same passes on the processor",
}
LONGEST_SIDE = 500  # pixels; so few that float32 adds up the coordinates of a patch exactly
PATCH_RULES = ("largest", "smallest", "random", "earliest", "latest")


@dataclass(frozen=True, kw_only=True)
class PassView:
    distance: float
    first_goal: float  # x of the centre of column 0
    goal_step: float
    columns: int
    first_arrival: float  # time of the centre of row 0
    arrival_step: float
    rows: int
    speed: tuple[float, float]  # pixels outside this range are masked

    def goal(self, column: float) -> float:
        return self.first_goal + self.goal_step * column

    def arrival(self, row: float) -> float:
        return self.first_arrival + self.arrival_step * row

    @property
    def goals(self) -> Floats:
        return self.first_goal + self.goal_step * np.arange(self.columns)

    @property
    def arrivals(self) -> Floats:
        return self.first_arrival + self.arrival_step * np.arange(self.rows)

    @property
    def most_valid_rows(self) -> int:
        """No column has more rows that are not masked."""
        longest = math.hypot(max(-self.first_goal, self.goal(self.columns - 1)), self.distance)
        return min(
            int((longest / self.speed[0] - longest / self.speed[1]) / self.arrival_step) + 2, self.rows
        )

    @property
    def valid(self) -> Bools:
        """(rows, columns): the pixels that are not masked."""
        speed = np.hypot(self.goals, self.distance) / self.arrivals[:, None]
        return (speed >= self.speed[0]) & (speed <= self.speed[1])


class Solids(NamedTuple):
    """What a pass draws, inflated by the newcomer's radius."""

    tubes: Floats  # (7, n): x and y at time 0, velocity in x and y, first time, last time, radius
    prisms: Floats  # (5, n): x and y of one end, x and y of the other, radius


class Pixel(NamedTuple):
    column: int
    row: int
    depth: float = np.inf  # y at the first hit; infinite for a white pixel


class Renderer(Protocol):
    """Implemented on the GPU in `addon`, and by the numpy twin. Queries are about the last picture drawn."""

    @property
    def name(self) -> str:
        """The backend that is drawing. It changes if one fails and another takes over."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about such a change."""

    def draw(self, view: PassView, solids: Solids, *, depth: bool = False) -> None:
        """`depth` must be set if `deepest` is to be asked, or the depths of `picture` are to be right."""

    def nearest_white(self, column: float, row: float, column_weight: float = 1.0) -> Pixel | None:
        """The valid white pixel with the least column_weight * (columns off)² + (rows off)²."""

    def patch_middle(self, rule: str, salt: int = 0) -> Pixel | None:
        """The white pixel nearest the centre of the patch that one of `PATCH_RULES` picks.

        Each white pixel points to the lowest-numbered among itself and its eight neighbours that are white.
        A patch is all those whose pointers lead to one root. `salt`, below 2**24, decides a random pick.
        """

    def deepest(self) -> Pixel | None:
        """The valid black pixel whose path gets farthest."""

    def picture(self) -> Floats:
        """(rows, columns): infinite where white, negative where masked, else the depth. For display."""
