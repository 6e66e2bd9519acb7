"""Furniture and what stands round it, as sparse voxels. Faces may be open, and wound either way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, run_starts
from ...errors import InputError
from ...geometry.lattice import Lattice
from ...geometry.proximity import connected_parts
from ...work import Progress, Work
from ..plan import Mesh

CELL = 0.04  # metres
STEP = 0.7 * CELL  # between samples, so that no voxel on a slanted face is missed
TILE = 0.4  # metres: faces are cut into tiles, and only those near a likely seat are sampled
BLOCK = 0.5  # metres: the coarse cells that say what is near
AROUND = 2  # blocks
LEVEL = 0.8  # the least upright part of a normal that one can sit on
BROADEST = 0.75  # metres: a face that holds a circle of this radius is a floor
SAMPLES_AT_ONCE = 200_000
MOST_VOXELS = 25_000_000
SEARCHING = Progress(0.0, "Finding seats")


@dataclass(frozen=True, kw_only=True, eq=False)
class Voxels:
    lattice: Lattice
    bottom: float
    layers: int
    keys: Ints  # column * layers + layer, rising
    top: Floats  # the highest point in each
    island: Ints  # the connected piece of furniture whose level face is on top, or -1

    def below(self, points: Floats, ceiling: Floats) -> Ints:
        """The highest voxel under a ceiling at each (x, y), or -1. Arguments broadcast."""
        column = self.lattice.keys(points.reshape(-1, 2)).reshape(points.shape[:-1])
        return self.in_column(column, ceiling)

    def in_column(self, column: Ints, ceiling: Floats) -> Ints:
        layer = np.clip((ceiling - self.bottom) / CELL, 0, self.layers - 1).astype(np.int64)
        voxel = self.keys.searchsorted(column * self.layers + layer, side="right") - 1
        return np.where(self.keys[voxel] // self.layers == column, voxel, -1)

    def highest(self, points: Floats, ceiling: Floats) -> Floats:
        """How high things reach under a ceiling, or minus infinity."""
        voxel = self.below(points, ceiling)
        return np.where(voxel >= 0, self.top[voxel], -np.inf)


def voxelise(furniture: Sequence[Mesh], surroundings: Sequence[Mesh]) -> Work[Voxels | None]:
    """None if the furniture has no level face that is narrow enough for a seat."""
    yield SEARCHING
    own = _Sheets(np.concatenate([mesh.vertices[mesh.triangles] for mesh in furniture]))
    likely = np.flatnonzero(own.is_level & (own.inradius < BROADEST))
    if not len(likely):
        return None
    corners, margin = own.corners[likely].reshape(-1, 3), (AROUND + 1) * BLOCK
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    is_near = yield from _neighbourhood(own, likely, low, high)
    lattice, layers = Lattice.over(low[:2], high[:2], CELL), int((high[2] - low[2]) / CELL) + 1
    sources = [(own, _islands(own.corners))]
    for mesh in surroundings:
        if (mesh.vertices.min(axis=0) < high).all() and (mesh.vertices.max(axis=0) > low).all():
            sources.append((_Sheets(mesh.vertices[mesh.triangles]), np.full(len(mesh.triangles), -1)))

    parts, count = [], 0
    for sheets, island in sources:
        for face, points in sheets.samples(low, high, is_near):
            yield SEARCHING
            layer = np.clip((points[:, 2] - low[2]) / CELL, 0, layers - 1).astype(np.int64)
            seat = np.where(sheets.is_level[face], island[face], -1)
            parts.append(_merged(lattice.keys(points[:, :2]) * layers + layer, points[:, 2], seat))
            if (count := count + len(parts[-1][0])) > MOST_VOXELS:
                raise InputError(
                    "there is too much in it to search for seats. Give the furniture without its "
                    "surroundings, or give the seats as rows or as instances."
                )
    keys, top, island = _merged(*map(np.concatenate, zip(*parts, strict=True)))
    return Voxels(lattice=lattice, bottom=float(low[2]), layers=layers, keys=keys, top=top, island=island)


def _merged(keys: Ints, z: Floats, island: Ints) -> tuple[Ints, Floats, Ints]:
    order = keys.argsort(kind="stable")
    firsts = run_starts(keys[order])
    return (
        keys[order[firsts]],
        np.maximum.reduceat(z[order], firsts),
        np.maximum.reduceat(island[order], firsts),
    )


def _islands(corners: Floats) -> Ints:
    """For each triangle, a number that those joined to it share. Corners that coincide are joined."""
    points = np.round((corners.reshape(-1, 3) - corners.min(axis=(0, 1))) * 1e4).astype(np.int64)
    hashed = points @ np.array([1, 0x3C6EF372FE94F82B, 0x1E3779B97F4A7C15])  # wraps, and is meant to
    vertex = np.unique(hashed, return_inverse=True)[1].reshape(-1, 3)
    return connected_parts(int(vertex.max()) + 1, vertex[:, :2].ravel(), vertex[:, 1:].ravel())[vertex[:, 0]]


def _neighbourhood(
    sheets: "_Sheets", faces: Ints, low: Floats, high: Floats
) -> Work[Callable[[Floats], Bools]]:
    """A test for being within a metre or so of these faces."""
    size = ((high - low) / BLOCK).astype(np.int64) + 1
    strides = np.array([1, size[0], size[0] * size[1]])

    def block(points: Floats) -> Ints:
        return np.clip((points - low) / BLOCK, 0, size - 1).astype(np.int64) @ strides

    found = []
    for face, u, v, _, _ in sheets.tiles(faces, low, high):
        yield SEARCHING
        found.append(np.unique(block(sheets.place(face, u, v))))
    near = np.concatenate(found)
    for stride in strides:
        near = np.unique(near[:, None] + stride * np.arange(-AROUND, AROUND + 1))
    return lambda points: near.take(near.searchsorted(keys := block(points)), mode="clip") == keys


class _Sheets:
    """Triangles, each in a frame of its own: u runs along its longest side, and v up to the third corner."""

    def __init__(self, corners: Floats) -> None:
        sides = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        turn = (sides.argmax(axis=1)[:, None] + np.arange(3)) % 3
        self.corners = corners = np.take_along_axis(corners, turn[..., None], axis=1)
        self.base = np.maximum(sides.max(axis=1), 1e-9)
        self.along = (corners[:, 1] - corners[:, 0]) / self.base[:, None]
        self.apex = ((corners[:, 2] - corners[:, 0]) * self.along).sum(axis=1)
        rise = corners[:, 2] - corners[:, 0] - self.along * self.apex[:, None]
        self.height = np.maximum(np.linalg.norm(rise, axis=1), 1e-9)
        self.across = rise / self.height[:, None]
        self.is_level = (np.abs(np.cross(self.along, self.across)[:, 2]) > LEVEL) & (self.height > 1e-6)
        self.inradius = self.base * self.height / np.maximum(sides.sum(axis=1), 1e-9)

    def reach(self, face: Ints, u: Floats) -> Floats:
        """How far v goes at each u."""
        base, apex = self.base[face], self.apex[face]
        return self.height[face] * np.minimum(
            u / np.maximum(apex, 1e-9), (base - u) / np.maximum(base - apex, 1e-9)
        )

    def place(self, face: Ints, u: Floats, v: Floats) -> Floats:
        v = np.minimum(v, self.reach(face, u))
        return self.corners[face, 0] + self.along[face] * u[:, None] + self.across[face] * v[:, None]

    def tiles(
        self, faces: Ints, low: Floats, high: Floats
    ) -> Iterator[tuple[Ints, Floats, Floats, Floats, Floats]]:
        """Face, middle and size of tiles that cover as much of the faces as may lie in a box."""
        corners = self.corners[faces]
        faces = faces[((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)]
        spans = []
        for axis, size in ((self.along[faces], self.base[faces]), (self.across[faces], self.height[faces])):
            middle = (((low + high) / 2 - self.corners[faces, 0]) * axis).sum(axis=1)
            half = np.abs(axis) @ (high - low) / 2
            first, last = np.clip(middle - half, 0, size), np.clip(middle + half, 0, size)
            spans += [(first + last) / 2, last - first]
        u, width, v, depth = spans
        return _divided(faces, u, v, width, depth, TILE)

    def samples(
        self, low: Floats, high: Floats, is_near: Callable[[Floats], Bools]
    ) -> Iterator[tuple[Ints, Floats]]:
        for face, u, v, width, depth in self.tiles(np.arange(len(self.base)), low, high):
            highest = self.reach(face, np.clip(self.apex[face], u - width / 2, u + width / 2))
            keep = (v - depth / 2 <= highest) & is_near(self.place(face, u, v))
            fine = _divided(face[keep], u[keep], v[keep], width[keep], depth[keep], STEP)
            for face, u, v, _, depth in fine:
                inside = v - depth / 2 <= self.reach(face, u)
                if inside.any():
                    yield face[inside], self.place(face[inside], u[inside], v[inside])


def _divided(
    face: Ints, u: Floats, v: Floats, width: Floats, depth: Floats, longest: float
) -> Iterator[tuple[Ints, Floats, Floats, Floats, Floats]]:
    """Rectangles, given by middle and size, cut into equal ones with no side over `longest`. In batches."""
    columns, rows = (width / longest).astype(np.int64) + 1, (depth / longest).astype(np.int64) + 1
    cuts = np.flatnonzero(np.diff((columns * rows).cumsum() // SAMPLES_AT_ONCE)) + 1
    for batch in np.split(np.arange(len(face)), cuts):
        whole, number = count_up((columns * rows)[batch])
        whole = batch[whole]
        row, column = np.divmod(number, columns[whole])
        wide, deep = (width / columns)[whole], (depth / rows)[whole]
        first_u, first_v = (u - width / 2)[whole], (v - depth / 2)[whole]
        yield face[whole], first_u + (column + 0.5) * wide, first_v + (row + 0.5) * deep, wide, deep
