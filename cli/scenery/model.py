"""A mesh put together from boxes, prisms and turned shapes, each with its own colour."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from .finishes import finish

Span = tuple[float, float]
BOX_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


class MeshBuilder:
    """Colours are sRGB numbers such as 0xE8C170. A `kind` is one of `finishes.FINISHES`."""

    def __init__(self) -> None:
        self.vertices: list[Sequence[float]] = []
        self.faces: list[list[int]] = []
        self.looks: list[tuple[int, str, bool]] = []  # each face's colour, kind and smoothness
        self.matrix = np.eye(4)

    @contextmanager
    def at(self, x: float, y: float, z: float = 0.0, turn: float = 0.0) -> Iterator[None]:
        """Build from this point, turned anticlockwise by `turn` radians."""
        before, cos, sin = self.matrix, math.cos(turn), math.sin(turn)
        self.matrix = before @ np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, z], [0, 0, 0, 1]])
        yield
        self.matrix = before

    def add(self, points: Any, faces: Any, colour: int, kind: str = "matt", smooth: bool = False) -> None:
        first = len(self.vertices)
        self.vertices += (np.asarray(points) @ self.matrix[:3, :3].T + self.matrix[:3, 3]).tolist()
        self.faces += [[first + corner for corner in face] for face in faces]
        self.looks += [(colour, kind, smooth)] * len(faces)

    def face(self, points: Any, colour: int, kind: str = "matt") -> None:
        self.add(points, [range(len(points))], colour, kind)

    def box(self, xs: Span, ys: Span, zs: Span, colour: int, kind: str = "matt") -> None:
        self.add([(x, y, z) for x in xs for y in ys for z in zs], BOX_FACES, colour, kind)

    def prism(self, outline: Any, zs: Span, colour: int, kind: str = "matt") -> None:
        """An outline in x and y, raised."""
        self._loft([[(x, y, z) for x, y in outline] for z in zs], colour, kind)

    def slab(self, outline: Any, ys: Span, colour: int, kind: str = "matt") -> None:
        """An upright outline in x and z, given depth."""
        self._loft([[(x, y, z) for x, z in outline] for y in ys], colour, kind)

    def lathe(self, profile: Sequence[Span], colour: int, kind: str = "matt", sides: int = 24) -> None:
        """(radius, z) pairs turned about the Z axis. The corners of the profile stay sharp."""
        around = np.linspace(0, math.tau, sides, endpoint=False)
        for pair in pairwise(profile):
            rings = [
                np.column_stack([r * np.cos(around), r * np.sin(around), 0 * around + z]) for r, z in pair
            ]
            self.add(np.concatenate(rings), _bands(2, sides), colour, kind, smooth=sides > 10)

    def tube(self, path: Any, radii: Span, colour: int, kind: str = "matt") -> None:
        """Along a line of points, tapering from one radius to the other."""
        path = np.asarray(path, float)
        ahead = np.gradient(path, axis=0)
        aside = _unit(np.cross(ahead, (0.31, 0.83, 0.02)))
        above = _unit(np.cross(ahead, aside))
        around = np.linspace(0, math.tau, 6, endpoint=False)[:, None, None]
        rims = (np.cos(around) * aside + np.sin(around) * above) * np.linspace(*radii, len(path))[:, None]
        self.add((path + rims).swapaxes(0, 1).reshape(-1, 3), _bands(len(path), 6), colour, kind, smooth=True)

    def _loft(self, rings: list[list[Any]], colour: int, kind: str) -> None:
        count = len(rings[0])
        caps = [range(count - 1, -1, -1), range(count, 2 * count)]
        self.add(rings[0] + rings[1], [*_bands(2, count), *caps], colour, kind)

    def place(self, name: str, collection: bpy.types.Collection) -> bpy.types.Object:
        """Make the object, with its origin on the ground at its middle."""
        points = np.array(self.vertices)
        origin = np.append((points.min(axis=0) + points.max(axis=0))[:2] / 2, points[:, 2].min())
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata((points - origin).tolist(), [], self.faces)
        colours, kinds, smooth = zip(*self.looks, strict=True)
        used = list(dict.fromkeys(kinds))
        for kind in used:
            mesh.materials.append(finish(kind))
        mesh.polygons.foreach_set("material_index", [used.index(kind) for kind in kinds])
        mesh.polygons.foreach_set("use_smooth", smooth)
        channels = (np.array(colours)[:, None] >> (16, 8, 0) & 255) / 255
        painted = np.column_stack([channels, np.ones(len(channels))]).repeat(
            list(map(len, self.faces)), axis=0
        )
        paint = mesh.color_attributes.new("paint", "BYTE_COLOR", "CORNER")
        paint.data.foreach_set("color_srgb", painted.astype(np.float32).ravel())
        mesh.color_attributes.active_color = paint
        obj = bpy.data.objects.new(name, mesh)
        obj.location = origin
        collection.objects.link(obj)
        return obj


def shade(colour: int, factor: float) -> int:
    """A lighter or darker colour."""
    return sum(min(int((colour >> shift & 255) * factor), 255) << shift for shift in (16, 8, 0))


def _bands(rings: int, sides: int) -> list[tuple[int, ...]]:
    return [
        (low + side, low + (side + 1) % sides, low + sides + (side + 1) % sides, low + sides + side)
        for low in range(0, (rings - 1) * sides, sides)
        for side in range(sides)
    ]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
