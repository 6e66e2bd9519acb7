"""What a behaviour aims at, as a setting."""

from numbers import Real
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...settings import Kind, Points


class Timeline(Kind):
    """Rows of `[time, x, y]`. Before the first and after the last, the point stands still."""

    def read(self, value: Any) -> Floats:
        rows = Points(("time", "x", "y")).read(value)
        for row in np.flatnonzero(np.diff(rows[:, 0]) <= 0)[:1]:
            raise InputError("the time does not rise. Put the rows in order of time.", f"[{row + 1}]")
        return rows

    def write(self, value: Any) -> Any:
        return value.tolist()


class Place(Timeline):
    """`[x, y]`, or a timeline. Both are read as a timeline."""

    def read(self, value: Any) -> Floats:
        if isinstance(value, list | tuple | np.ndarray) and len(value) and isinstance(value[0], Real):
            if len(value) != 2:
                raise InputError("this is not a point. Give [x, y], or a list of [time, x, y].")
            return super().read([[0.0, *Points().read([value])[0]]])
        return super().read(value)

    def write(self, value: Any) -> Any:
        return value[0, 1:].tolist() if len(value) == 1 else value.tolist()


class Target(Place):
    """A place, the name of a teams crowd, or "leader"."""

    def read(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().read(value)

    def write(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().write(value)


def place_at(timeline: Floats, time: float) -> complex:
    return complex(*(np.interp(time, timeline[:, 0], timeline[:, axis]) for axis in (1, 2)))


def velocity_at(timeline: Floats, time: float, span: float = 0.2) -> complex:
    return (place_at(timeline, time + span) - place_at(timeline, time)) / span
