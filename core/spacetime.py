"""The space-time pass: one picture that shows every straight path from a start point.

Coordinates are the camera's. The eye is at the origin at time 0, the far side is the line y = `distance`,
and x runs along it. A pixel is the path that reaches the far side at its column's x, at its row's time.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from .arrays import Bools, Floats


@dataclass(frozen=True, kw_only=True)
class View:
    distance: float
    first_goal: float  # x of the centre of column 0
    goal_step: float
    columns: int
    first_arrival: float  # time of the centre of row 0
    arrival_step: float
    rows: int
    speed: tuple[float, float]  # pixels outside this range are masked
    bearing: tuple[float, float] = (-np.pi, np.pi)  # likewise, for the angle from +y towards +x

    @property
    def goals(self) -> Floats:
        return self.first_goal + self.goal_step * np.arange(self.columns)

    @property
    def arrivals(self) -> Floats:
        return self.first_arrival + self.arrival_step * np.arange(self.rows)

    @property
    def valid(self) -> Bools:
        """(rows, columns): the pixels that are not masked."""
        speed = np.hypot(self.goals, self.distance) / self.arrivals[:, None]
        bearing = np.arctan2(self.goals, self.distance)
        allowed = (bearing >= self.bearing[0]) & (bearing <= self.bearing[1])
        return (speed >= self.speed[0]) & (speed <= self.speed[1]) & allowed


class Solids(NamedTuple):
    """What a pass draws, inflated by the newcomer's radius."""

    tubes: Floats  # (7, n): x and y at time 0, velocity in x and y, first time, last time, radius
    prisms: Floats  # (5, n): x and y of one end, x and y of the other, radius


class Clusters(NamedTuple):
    """The patches of valid white pixels, joined through edges, in order of their first pixel."""

    size: Floats
    column: Floats  # of the centre
    row: Floats


class Pixel(NamedTuple):
    column: int
    row: int
    depth: float  # y at the first hit; infinite for a white pixel


class Renderer(Protocol):
    """Implemented on the GPU in `addon`, and by the numpy twin. Queries are about the last picture drawn."""

    name: str

    def draw(self, view: View, solids: Solids, *, depth: bool = False) -> None:
        """`depth` must be set if `deepest` is to be asked, or the depths of `picture` are to be right."""

    def nearest_white(self, column: float, row: float, column_weight: float = 1.0) -> Pixel | None:
        """The first valid white pixel with the least column_weight * (columns off)² + (rows off)²."""

    def clusters(self) -> Clusters: ...

    def deepest(self) -> Pixel | None:
        """The valid black pixel whose path gets farthest."""

    def picture(self) -> Floats:
        """(rows, columns): infinite where white, negative where masked, else the depth. For display."""
