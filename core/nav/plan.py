"""A site as its author describes it. `build.build_site` turns this into a `Site`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, under_key
from ..settings import (
    COORDINATE,
    Choice,
    Flag,
    Kind,
    ListOf,
    Number,
    Points,
    Polygon,
    Record,
    Settings,
    Text,
    setting,
    shown,
)


class Area(Kind):
    """A polygon, or a list of `{"rings": [outline, hole, ...]}`. Read as a tuple of tuples of rings."""

    def read(self, value: Any) -> Any:
        first = value[0] if isinstance(value, list | tuple) and value else None
        if isinstance(first, Mapping):
            return tuple(part.rings for part in ListOf(Record(_AreaPart)).read(value))
        if isinstance(first, tuple) and first and isinstance(first[0], np.ndarray):
            return ListOf(ListOf(Polygon(), 1)).read(value)
        return ((Polygon().read(value),),)

    def write(self, value: Any) -> Any:
        if len(value) == len(value[0]) == 1:
            return value[0][0].tolist()
        return [{"rings": [ring.tolist() for ring in rings]} for rings in value]


@dataclass(frozen=True, kw_only=True, eq=False)
class _AreaPart(Settings):
    rings: tuple[Floats, ...] = setting(ListOf(Polygon(), 1), help="An outline, then its holes")


class Triangles(Kind):
    def read(self, value: Any) -> Ints:
        corners = Points(("a", "b", "c")).read(value)
        if (corners < 0).any() or (corners != np.floor(corners)).any():
            raise InputError("a corner is not the index of a vertex. Give whole numbers from 0.")
        return corners.astype(np.int64)

    def write(self, value: Any) -> Any:
        return value.tolist()


class Indices(Kind):
    def read(self, value: Any) -> Ints:
        try:
            numbers = np.array(value)
        except ValueError:
            numbers = np.empty(0)
        if numbers.dtype.kind not in "iu" or numbers.ndim != 1 or (numbers < 0).any():
            raise InputError(f"{shown(value)} is not allowed. Give a list of whole numbers from 0.")
        return numbers

    def write(self, value: Any) -> Any:
        return value.tolist()


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh(Settings):
    vertices: Floats = setting(Points(("x", "y", "z"), 3), help="Points in metres, Z up")
    triangles: Ints = setting(Triangles(), help="Three vertex indices each, in either winding")
    name: str = setting(Text(), "", help="What messages call it")
    materials: tuple[str, ...] = setting(ListOf(Text()), (), help="Names, by which surfaces pick faces")
    material: Ints | None = setting(Indices(), None, help="For each triangle, its place in the materials")

    def check(self) -> None:
        if self.material is not None and (
            len(self.material) != len(self.triangles) or self.material.max() >= len(self.materials)
        ):
            raise InputError(
                'each triangle needs one of the "materials". Give its place, from 0.', "material"
            )
        if self.triangles.max() >= len(self.vertices):
            raise InputError(
                f"a corner is past the last vertex. Use 0 to {len(self.vertices) - 1}.", "triangles"
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Obstacle(Settings):
    circle: tuple[float, float, float] | None = setting(
        ListOf(COORDINATE, 3, 3), None, help="x, y and radius"
    )
    polygon: Floats | None = setting(Polygon(), None, help="An outline, solid inside")
    mesh: Mesh | None = setting(
        Record(Mesh), None, help="Blocks where it is between step height and headroom"
    )
    level: float | None = setting(
        COORDINATE, None, help="The height of the floor that a circle or a polygon is on; else it is on all"
    )

    def check(self) -> None:
        if sum(shape is not None for shape in (self.circle, self.polygon, self.mesh)) != 1:
            raise InputError('an obstacle has one shape. Give one of "circle", "polygon" and "mesh".')
        if self.circle is not None:
            with under_key("circle[2]"):
                Number(0, COORDINATE.high, "m").read(self.circle[2])


DIRECTIONS = {"both": "People come and go here", "in": "People only come in", "out": "People only leave"}


@dataclass(frozen=True, kw_only=True, eq=False)
class EntrancePlan(Settings):
    polygon: Floats = setting(Polygon(), help="Where walkers appear and vanish")
    name: str = setting(Text(), "", help="What messages call it")
    weight: float = setting(Number(0, 1000), 1.0, help="How busy it is, against the other entrances")
    direction: str = setting(Choice(DIRECTIONS), "both", help="Which way people pass")
    door: bool = setting(Flag(), False, help="People may appear and vanish here in view of the camera")
    level: float | None = setting(COORDINATE, None, help="Its height, to choose between levels that overlap")

    def title(self, index: int) -> str:
        return self.name or f"entrances[{index}]"


@dataclass(frozen=True, kw_only=True, eq=False)
class EscalatorPlan(Settings):
    start: tuple[float, float, float] = setting(
        ListOf(COORDINATE, 3, 3), key="from", help="Where the middle of the steps comes out of the floor"
    )
    end: tuple[float, float, float] = setting(
        ListOf(COORDINATE, 3, 3), key="to", help="Where it goes into the floor again"
    )
    width: float = setting(Number(0.4, 20, "m"), 1.0, help="Between the balustrades")
    speed: float = setting(Number(0.1, 3, "m/s"), 0.5, help="How fast the steps move, along the slope")
    name: str = setting(Text(), "", help="What messages call it")

    def title(self, index: int) -> str:
        return self.name or f"escalators[{index}]"

    def check(self) -> None:
        x, y, rise = np.subtract(self.end, self.start)
        if np.hypot(x, y) < max(abs(rise), 1.0):
            raise InputError(
                "its ends are less than 1 m apart, or it is steeper than 45°. Move them farther apart."
            )


class SeatPoints(Points):
    """Rows of `[x, y, z]`, or of `[x, y, z, facing]`."""

    def read(self, value: Any) -> Any:
        first = value[0] if isinstance(value, list | tuple | np.ndarray) and len(value) else None
        has_facing = isinstance(first, list | tuple | np.ndarray) and len(first) > 3
        return Points(("x", "y", "z", "facing")[: 3 + has_facing]).read(value)


@dataclass(frozen=True, kw_only=True, eq=False)
class SeatPlan(Settings):
    at: tuple[float, float, float] | None = setting(
        ListOf(COORDINATE, 3, 3), None, help="One seat: the middle of its surface"
    )
    points: Floats | None = setting(
        SeatPoints(("x", "y", "z")), None, help="Many seats. A fourth number gives each its own facing"
    )
    row: Floats | None = setting(
        Points(("x", "y", "z"), 2),
        None,
        help="A line of seats, from the middle of the first to that of the last",
    )
    mesh: Mesh | None = setting(
        Record(Mesh), None, help="Furniture to find seats in. People walk round it too"
    )
    name: str = setting(Text(), "", help="What messages call them")
    spacing: float = setting(
        Number(0.35, 100, "m"), 0.6, help="From one seat to the next, on a row or a bench"
    )
    facing: float | None = setting(
        Number(-720, 720, "°"),
        None,
        help="Anticlockwise from +X, for all of them. If left out, it is worked out",
    )
    toward: tuple[float, float] | None = setting(
        ListOf(COORDINATE, 2, 2),
        None,
        help="What rows, points and backless benches face. If left out, downhill, or the middle of the site",
    )
    flip: bool = setting(Flag(), False, help="Turn them all the other way round")

    def title(self, index: int) -> str:
        name = self.name or (self.mesh.name if self.mesh else "")
        return f'"{name}"' if name else f"site.seats[{index}]"

    def check(self) -> None:
        if sum(shape is not None for shape in (self.at, self.points, self.row, self.mesh)) != 1:
            raise InputError('seats are given in one way. Give one of "at", "points", "row" and "mesh".')
        if self.row is not None and not np.ptp(self.row[:, :2], axis=0).any():
            raise InputError(
                'it has no length, seen from above. Move an end, or give one seat as "at".', "row"
            )


class StrayEntranceError(InputError):
    """An entrance is not on the floor."""

    def __init__(self, cause: str, index: int) -> None:
        super().__init__(cause)
        self.index = index


SURFACE_KINDS = {
    "walk": "People walk here freely",
    "avoid": "People keep off if they can, as off a lawn",
    "road": "People keep off, and cross at a crossing if there is one",
    "crossing": "Where people cross a road",
    "never": "Nobody sets foot here, as on water",
    "more": "More people come by here, and some stay a while",
    "fewer": "Fewer people come by here",
    "even": "Neither more people nor fewer",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class SurfacePlan(Settings):
    kind: str = setting(Choice(SURFACE_KINDS), "walk", help="What the surface is to a walker")
    mesh: str | None = setting(Text(), None, help="The name of a ground mesh")
    material: str | None = setting(Text(), None, help="The name of a material of the ground meshes")
    area: tuple[tuple[Floats, ...], ...] | None = setting(Area(), None, help="An area, seen from above")
    dabs: Floats | None = setting(Points(("x", "y", "z")), None, help="Where a brush touched the ground")
    radius: float = setting(Number(0.05, 100, "m"), 1.0, help="The reach of each dab of the brush")
    level: float | None = setting(COORDINATE, None, help="An area's height, where floors overlap")
    name: str = setting(Text(), "", help="What its marker is called")

    def check(self) -> None:
        if sum(place is not None for place in (self.mesh, self.material, self.area, self.dabs)) != 1:
            raise InputError('a surface has one place. Give one of "mesh", "material", "area" and "dabs".')


@dataclass(frozen=True, kw_only=True, eq=False)
class RoomPlan(Settings):
    polygon: Floats = setting(Polygon(), help="Where visitors stand for a while")
    name: str = setting(Text(), "", help="What messages call it")
    level: float | None = setting(COORDINATE, None, help="Its height, to choose between levels that overlap")


class Curve(Kind):
    """Points with or without heights."""

    def read(self, value: Any) -> Floats:
        first = value[0] if isinstance(value, list | tuple | np.ndarray) and len(value) else None
        has_heights = isinstance(first, list | tuple | np.ndarray) and len(first) == 3
        points = Points(("x", "y", "z")[: 2 + has_heights], 2).read(value)
        if np.ptp(points[:, :2], axis=0).max() < 0.01:
            raise InputError("the curve has no length, seen from above. Draw it along the ground.")
        return points

    def write(self, value: Any) -> Any:
        return value.tolist()


PATH_WAYS = {
    "both": "People walk both ways",
    "forward": "People walk from its first point to its last",
    "backward": "People walk from its last point to its first",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class PathPlan(Settings):
    curve: Floats = setting(
        Curve(), help="The middle line: a list of [x, y], or of [x, y, z] on floors that overlap"
    )
    width: float = setting(Number(0.3, 200, "m"), 3.0, help="The width of the band that people walk in")
    direction: str = setting(Choice(PATH_WAYS), "both", help="Which way people walk")
    name: str = setting(Text(), "", help="What messages call it")


@dataclass(frozen=True, kw_only=True, eq=False)
class SitePlan(Settings):
    bounds: tuple[float, float, float, float] | None = setting(
        ListOf(COORDINATE, 4, 4), None, help="An open rectangle: x0, y0, x1, y1"
    )
    rotation: float = setting(Number(-360, 360, "°"), 0.0, help="Turns the bounds about their centre")
    walkable: tuple[tuple[Floats, ...], ...] | None = setting(
        Area(),
        None,
        help="In place of bounds: an area whose outline and holes are walls, except in an entrance",
    )
    open: bool = setting(
        Flag(), False, help="With no entrances, people cross the outline of the walkable area"
    )
    level: float = setting(
        COORDINATE, 0.0, help="Height of the site; on ground meshes, which level to prefer"
    )
    ground: tuple[Mesh, ...] = setting(
        ListOf(Record(Mesh)), (), help="Meshes to walk on, cut to the bounds or the walkable area if given"
    )
    obstacles: tuple[Obstacle, ...] = setting(ListOf(Record(Obstacle)), (), help="What people walk round")
    entrances: tuple[EntrancePlan, ...] = setting(
        ListOf(Record(EntrancePlan, "polygon")), (), help="Where ambient walkers appear and vanish"
    )
    escalators: tuple[EscalatorPlan, ...] = setting(
        ListOf(Record(EscalatorPlan), 0, 1000), (), help="Escalators and moving walkways, which run one way"
    )
    seats: tuple[SeatPlan, ...] = setting(ListOf(Record(SeatPlan)), (), help="Where people can sit")
    paths: tuple[PathPlan, ...] = setting(
        ListOf(Record(PathPlan, "curve")),
        (),
        help="Bands to walk in, which cut the site. Free ends are entrances",
    )
    surfaces: tuple[SurfacePlan, ...] = setting(
        ListOf(Record(SurfacePlan)), (), help="Roads, lawns, water and painted density. A later one wins"
    )
    rooms: tuple[RoomPlan, ...] = setting(
        ListOf(Record(RoomPlan, "polygon")), (), help="Places that some ambient walkers visit"
    )
    closed: bool = setting(
        Flag(), False, help="With no entrances, nobody comes or goes by open edges either", advanced=True
    )
    max_slope: float = setting(
        Number(0, 80, "°"), 45.0, help="Steepest ground that people walk on", advanced=True
    )
    step_height: float = setting(
        Number(0, 5, "m"), 0.3, help="Highest kerb or stair that people take", advanced=True
    )
    headroom: float = setting(Number(0.1, 20, "m"), 2.0, help="Free height that people need", advanced=True)
    step_ease: float = setting(
        Number(0, 5, "m"),
        0.0,
        help="Distance over which a kerb or stair is climbed. At 0 people keep exactly to the ground",
        advanced=True,
    )

    @property
    def solids(self) -> list[Mesh]:
        """The meshes of the ground and of the obstacles."""
        return [*self.ground, *(item.mesh for item in self.obstacles if item.mesh is not None)]

    def check(self) -> None:
        if self.bounds is None and self.walkable is None and not self.ground and not self.paths:
            raise InputError('there is nowhere to walk. Give "bounds", "walkable", "ground" or "paths".')
        for index, belt in enumerate(self.escalators):
            if not self.ground and max(abs(z - self.level) for *_, z in (belt.start, belt.end)) > 0.5:
                raise InputError(
                    f"it leaves the floor, which is flat and at a height of {self.level:g} m. Put both ends "
                    "on the floor, or give the site a ground mesh with a floor at either end.",
                    f"escalators[{index}]",
                )
        if self.bounds is not None and self.walkable is not None:
            raise InputError('"bounds" and "walkable" both say where to walk. Keep one.')
        if self.bounds is not None and not (
            self.bounds[0] < self.bounds[2] and self.bounds[1] < self.bounds[3]
        ):
            raise InputError(
                "the rectangle has no area. Give x0, y0, x1, y1 with x0 < x1 and y0 < y1.", "bounds"
            )
