"""What a director puts in a scene besides its crowds: heroes, keep-out zones and the camera."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..settings import COORDINATE, ListOf, Number, Points, Polygon, Range, Record, Settings, Text, setting

TIME = Number(-limits.DURATION, limits.DURATION, "s")
SPANS = ListOf(Range(TIME))
VECTOR = ListOf(COORDINATE, 3, 3)
Spans = tuple[tuple[float, float], ...]
Vector = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Hero(Settings):
    name: str = setting(Text(), "", help="What messages call it")
    path: Floats = setting(
        Points(("time", "x", "y")), help="Where it is at each time. Before and after, it stands still"
    )
    footprint: Floats | None = setting(
        Polygon(), None, help="Its outline round its own place, with x ahead, in place of a disc"
    )
    radius: float = setting(Number(0.02, 100, "m"), 0.4, help="Its size, if it has no footprint")
    space: float = setting(
        Number(0, 100, "m"), 0.5, label="Personal Space", help="The room that people leave round it"
    )
    heading: tuple[float, ...] | None = setting(
        ListOf(Number(-1e7, 1e7, "°")),
        None,
        help="Where it points at each row of the path, anticlockwise from x. Otherwise, the way it goes",
    )
    underside: tuple[float, ...] | None = setting(
        ListOf(COORDINATE),
        None,
        help="Its lowest z at each row of the path. People pass under it while there is headroom",
    )
    level: float | None = setting(
        COORDINATE, None, help="With no underside: the height of the floor that it sets out on, and keeps to"
    )
    during: Spans | None = setting(SPANS, None, help="From when to when it is there. Otherwise, always")

    def check(self) -> None:
        _check_rising(self.path[:, 0], "path")
        for key in ("heading", "underside"):
            if (values := getattr(self, key)) is not None and len(values) != len(self.path):
                raise InputError(
                    f"there are {len(values):,} values. Give {len(self.path):,}: one a row of the path.",
                    key,
                )


@dataclass(frozen=True, kw_only=True, eq=False)
class Zone(Settings):
    name: str = setting(Text(), "", help="What messages call it")
    polygon: Floats = setting(Polygon(), help="Where nobody may be")
    level: float | None = setting(COORDINATE, None, help="The height of its floor. Otherwise it is on all")
    during: Spans | None = setting(SPANS, None, help="From when to when it is closed. Otherwise, always")


@dataclass(frozen=True, kw_only=True, eq=False)
class CameraKey(Settings):
    time: float = setting(TIME, 0.0, help="When the camera is like this")
    position: Vector = setting(VECTOR, help="Where it is")
    target: Vector = setting(VECTOR, help="A point that it looks at")
    up: Vector = setting(VECTOR, (0.0, 0.0, 1.0), help="The direction that is up in the picture")
    lens: float = setting(Number(0.01, 1e5, "mm"), 50.0, help="Focal length, for a picture 36 mm wide")
    width: float | None = setting(
        Number(1e-3, limits.COORDINATE, "m"), None, help="For an orthographic camera, the width of its view"
    )
    shift: tuple[float, float] = setting(
        ListOf(Number(-1000, 1000), 2, 2), (0.0, 0.0), help="Lens shift right and up, in picture widths"
    )
    far: float = setting(Number(1e-3, 1e12, "m"), 10_000.0, help="How far it sees")

    def check(self) -> None:
        if self.position == self.target:
            raise InputError("the camera is on its target, and so looks nowhere. Move one.", "target")


@dataclass(frozen=True, kw_only=True, eq=False)
class Camera(Settings):
    keys: tuple[CameraKey, ...] = setting(
        ListOf(Record(CameraKey), 1), help="The camera through the shot. One key holds it still"
    )
    aspect: float = setting(Number(1e-3, 1000), 16 / 9, help="The picture's width over its height")
    margin: float = setting(
        Number(0, 1000, "m"), 2.0, help="How far out of frame people are kept, for the sake of their shadows"
    )
    height: float = setting(
        Number(0.1, 100, "m"), 2.1, help="How tall the tallest person is, with what they carry"
    )

    def check(self) -> None:
        _check_rising(np.array([key.time for key in self.keys]), "keys")


def _check_rising(times: Floats, key: str) -> None:
    for row in np.flatnonzero(times[1:] <= times[:-1])[:1]:
        raise InputError("the time does not rise here. Put the rows in order of time.", f"{key}[{row + 1}]")
