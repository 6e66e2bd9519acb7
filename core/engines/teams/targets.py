"""Places, lines and areas as settings. Each may have a last column of heights, which say on what floor."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...settings import COORDINATE, Kind, Points, Polygon, Settings, setting


class Polyline(Points):
    """Rows of `[x, y]` or of `[x, y, z]`."""

    def read(self, value: Any) -> Any:
        with suppress(TypeError, LookupError):
            if len(value[0]) == len(self.columns) + 1:
                return Points((*self.columns, "z"), self.fewest).read(value)
        return super().read(value)


@dataclass(frozen=True, kw_only=True, eq=False)
class AreaOnFloor(Settings):
    polygon: Floats = setting(Polygon(), help="Its outline")
    level: float | None = setting(COORDINATE, None, help="Its height, to choose between floors that overlap")


class StartArea(Polygon):
    """An outline, or `{"polygon", "level"}`, which may stand in a list as a flow's regions do."""

    def read(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.shape[1:] == (3,):
            value = self.write(value)
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], Mapping):
            value = value[0]
        if not isinstance(value, Mapping):
            return super().read(value)
        area = AreaOnFloor.from_json(value)
        return area.polygon if area.level is None else np.insert(area.polygon, 2, area.level, axis=1)

    def write(self, value: Any) -> Any:
        outline = value[:, :2].tolist()
        return outline if value.shape[1] == 2 else [{"polygon": outline, "level": float(value[0, 2])}]


class Timeline(Kind):
    """Rows of `[time, x, y]` or `[time, x, y, z]`. Before the first and after the last, it stands still."""

    def read(self, value: Any) -> Floats:
        rows: Floats = Polyline(("time", "x", "y")).read(value)
        for row in np.flatnonzero(np.diff(rows[:, 0]) <= 0)[:1]:
            raise InputError("the time does not rise. Put the rows in order of time.", f"[{row + 1}]")
        return rows

    def write(self, value: Any) -> Any:
        return value.tolist()


class Place(Timeline):
    """`[x, y]`, `[x, y, z]` or a timeline. All are read as a timeline."""

    def read(self, value: Any) -> Floats:
        if isinstance(value, list | tuple | np.ndarray) and len(value) and isinstance(value[0], Real):
            if len(value) not in (2, 3):
                raise InputError("this is not a point. Give [x, y], [x, y, z], or a list of [time, x, y].")
            return super().read([[0.0, *Polyline().read([value])[0]]])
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


def height_at(timeline: Floats, time: float) -> float:
    """NaN if it has none."""
    return float(np.interp(time, timeline[:, 0], timeline[:, 3])) if timeline.shape[1] > 3 else np.nan


def velocity_at(timeline: Floats, time: float, span: float = 0.2) -> complex:
    return (place_at(timeline, time + span) - place_at(timeline, time)) / span
