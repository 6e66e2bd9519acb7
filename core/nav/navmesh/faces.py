"""A heap of triangles, the cells that they cover, and what lies above or below a point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Bools, Floats, Ints, matches, offsets, spread
from ...geometry.lattice import AT_ONCE, Lattice, batches
from ...geometry.plane import cross, dot, length
from ...work import Progress, Work
from ..plan import Mesh

SHEER = 1e3  # rise over run, past which a face is a wall with no area in plan
TOUCH = 1e-7  # metres
BAND_BINS = 1 << 14


@dataclass(frozen=True, kw_only=True, eq=False)
class Faces:
    vertices: Floats
    triangles: Ints
    low: Floats  # (2, n): each face's box in plan
    high: Floats
    slope: Floats  # (n, 2): rise per metre in x and y
    steepness: Floats
    area: Floats  # in plan, within the window
    mesh: Ints  # which of the meshes each came from
    source: Ints  # and which of its triangles it is
    up: Bools  # its corners run anticlockwise, seen from above

    def __len__(self) -> int:
        return len(self.triangles)

    def corners(self, face: Ints) -> Floats:
        return self.vertices.take(self.triangles.take(face, axis=0), axis=0)

    def block(self, start: Floats, end: Floats) -> bool:
        """Whether any face lies across the line from one (x, y, z) to another."""
        low, high = np.minimum(start, end)[:2, None], np.maximum(start, end)[:2, None]
        corners = self.corners(np.flatnonzero(((self.high >= low) & (self.low <= high)).all(axis=0))) - start
        # The line passes on one side of all three edges, and its ends lie on both sides of the plane.
        turns = np.cross(corners, np.roll(corners, 1, axis=1)) @ (end - start)
        normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        sides = (normal * corners[:, 0]).sum(axis=1) * (normal * (corners[:, 0] - end + start)).sum(axis=1)
        return bool((((turns >= 0).all(axis=1) | (turns <= 0).all(axis=1)) & (sides < 0)).any())

    def height(self, face: Ints, points: Floats) -> Floats:
        """On the plane of each face."""
        anchor = self.vertices.take(self.triangles[face, 0], axis=0)
        return anchor[:, 2] + dot(self.slope.take(face, axis=0), points - anchor[:, :2])

    def bands(self, lattice: Lattice, halo: int = 0) -> Iterator[tuple[range, Ints]]:
        """Rows in bands of about equal work, each with the faces that reach it or `halo` rows beyond."""
        span = lattice.rows / BAND_BINS
        change = np.zeros(BAND_BINS + 1)
        for batch in batches(len(self), 4 * AT_ONCE):
            low, high = self.low[:, batch], self.high[:, batch]
            work = self.area[batch] / lattice.cell**2 + (high - low).sum(axis=0) / lattice.cell + 1
            first, last = ((np.stack([low[1], high[1]]) - lattice.origin[1]) / lattice.cell / span).astype(
                int
            )
            work /= last - first + 1
            change += np.bincount(first, work, BAND_BINS + 1) - np.bincount(last + 1, work, BAND_BINS + 1)
        done = np.concatenate([[0.0], np.maximum(change.cumsum()[:-1], 0).cumsum()])
        cuts = np.interp(np.arange(AT_ONCE, done[-1], AT_ONCE), done, np.arange(BAND_BINS + 1) * span)
        edges = np.unique([0, *cuts.astype(np.int64), lattice.rows]).tolist()
        for start, stop in pairwise(edges):
            bottom, top = lattice.origin[1] + np.array([start - halo, stop + halo]) * lattice.cell
            yield range(start, stop), np.flatnonzero((self.low[1] <= top) & (self.high[1] >= bottom))

    def cover(self, face: Ints, lattice: Lattice, rows: range, *, touching: bool) -> tuple[Ints, Ints]:
        """Pairs (key, face): the cells whose centre a face covers or, with `touching`, any part."""
        pad = TOUCH + touching * lattice.cell / 2
        first, count = _between(self.low[1, face] - pad, self.high[1, face] + pad, lattice, 1, rows)
        owner, row = spread(first, count)
        face = face[owner]
        left, right = self.low[0, face], self.high[0, face]
        # For a face no wider than a cell, its box is near enough when touching is all that is asked.
        wide = np.flatnonzero(right - left > lattice.cell) if touching else np.arange(len(face))
        x, y, _ = self.corners(face[wide]).T
        start, end = extent(x, y - (lattice.origin[1] + (row[wide] + 0.5) * lattice.cell), pad)
        left[wide], right[wide] = np.maximum(start, left[wide]), np.minimum(end, right[wide])
        first, count = _between(left - pad, right + pad, lattice, 0, range(lattice.columns))
        owner, key = spread(row * lattice.columns + first, count)
        return key, face[owner]


def gather_faces(meshes: Sequence[Mesh], low: Floats, high: Floats, progress: Progress) -> Work[Faces]:
    """The faces that have any area and reach into a window."""
    shifts = offsets(np.array([len(mesh.vertices) for mesh in meshes]))
    room = sum(len(mesh.triangles) for mesh in meshes)
    triangles, slope = np.empty((room, 3), np.int32), np.empty((room, 2))
    lows, highs, (steepness, area) = np.empty((2, room)), np.empty((2, room)), np.empty((2, room))
    (owner, source), up, count = np.empty((2, room), np.int32), np.empty(room, bool), 0
    for number, (mesh, shift) in enumerate(zip(meshes, shifts, strict=False)):
        for batch in batches(len(mesh.triangles)):
            yield progress
            a, b, c = (mesh.vertices.take(corner, axis=0) for corner in mesh.triangles[batch].T)
            least = np.maximum(np.minimum(np.minimum(a, b), c)[:, :2], low)
            size = np.minimum(np.maximum(np.maximum(a, b), c)[:, :2], high) - least
            normal = np.cross(b - a, c - a)
            lean, flat = length(normal), np.abs(normal[:, 2])
            keep = np.flatnonzero((size[:, 0] >= 0) & (size[:, 1] >= 0) & (lean + flat > 1e-12))
            into = slice(count, count + len(keep))
            count = into.stop
            run = np.copysign(np.maximum(flat, lean / (2 * SHEER)), normal[:, 2])[keep]
            triangles[into], slope[into] = (
                mesh.triangles[batch][keep] + shift,
                -normal[keep, :2] / run[:, None],
            )
            lows[:, into], highs[:, into] = least[keep].T, (least + size)[keep].T
            owner[into], source[into], up[into] = number, batch.start + keep, run > 0
            steepness[into] = length(slope[into])
            area[into] = np.minimum(flat / 2, size[:, 0] * size[:, 1])[keep]
    return Faces(
        vertices=np.concatenate([mesh.vertices for mesh in meshes]),
        triangles=triangles[:count],
        low=lows[:, :count],
        high=highs[:, :count],
        slope=slope[:count],
        steepness=steepness[:count],
        area=area[:count],
        mesh=owner[:count],
        source=source[:count],
        up=up[:count],
    )


@dataclass(frozen=True, eq=False)
class Plumb:
    """Finds the faces that a vertical line meets."""

    faces: Faces
    lattice: Lattice
    keys: Ints
    face: Ints

    def hits(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Point, face and height of every meeting, in order of point."""
        point, entry = matches(self.keys, self.lattice.keys(points))
        face, at = self.face[entry], points.take(point, axis=0)
        a, b, c = (self.faces.corners(face)[:, :, :2] - at[:, None]).swapaxes(0, 1)
        ab, bc, ca = cross(a, b), cross(b, c), cross(c, a)
        slack = -TOUCH * np.sqrt(np.abs(ab + bc + ca))
        inside = (np.minimum(np.minimum(ab, bc), ca) >= slack) | (
            np.maximum(np.maximum(ab, bc), ca) <= -slack
        )
        return point[inside], face[inside], self.faces.height(face[inside], at[inside])


def plumb(faces: Faces, progress: Progress) -> Work[Plumb]:
    area = float(faces.area.sum())
    cell = max(min(2 * (area / len(faces)) ** 0.5, 1.0), (area / 1e6) ** 0.5, 0.05)
    lattice = Lattice.over(faces.low.min(axis=1), faces.high.max(axis=1), cell)
    keys, filed = [], []
    for rows, face in faces.bands(lattice):
        yield progress
        key, face = faces.cover(face[faces.steepness[face] < SHEER], lattice, rows, touching=True)
        order = np.argsort(key, kind="stable")
        keys.append(key[order])
        filed.append(face[order].astype(np.int32))
    return Plumb(faces, lattice, np.concatenate(keys), np.concatenate(filed))


def extent(values: Floats, across: Floats, half_width: Floats | float) -> tuple[Floats, Floats]:
    """The least and greatest value on the part of each triangle where |across| <= half_width.

    Both arrays are (3, n), a row for each corner.
    """
    least, greatest = np.full(values.shape[1], np.inf), np.full(values.shape[1], -np.inf)
    for a, b in ((0, 1), (1, 2), (2, 0)):
        start, end = (np.minimum(np.maximum(across[i], -half_width), half_width) for i in (a, b))
        run = across[b] - across[a]
        rate = (values[b] - values[a]) / np.where(run == 0, np.inf, run)
        meets = (start != end) | (start == across[a])
        start, end = values[a] + (start - across[a]) * rate, values[b] + (end - across[b]) * rate
        np.minimum(least, np.minimum(start, end), out=least, where=meets)
        np.maximum(greatest, np.maximum(start, end), out=greatest, where=meets)
    return least, greatest


def _between(low: Floats, high: Floats, lattice: Lattice, axis: int, within: range) -> tuple[Ints, Ints]:
    """The first, and the number, of the rows or columns whose centres lie from `low` to `high`."""
    first = np.clip(np.ceil((low - lattice.origin[axis]) / lattice.cell - 0.5), within.start, within.stop)
    stop = np.clip(np.floor((high - lattice.origin[axis]) / lattice.cell + 0.5), first, within.stop)
    return first.astype(np.int64), (stop - first).astype(np.int64)
