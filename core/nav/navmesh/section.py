"""The slice of some meshes that lies between step height and headroom, as cells that know their extremes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ... import limits
from ...arrays import Floats, Ints, count_up, lowest_of_each, offsets, run_starts
from ...errors import InputError
from ...geometry.lattice import WAYS, Lattice, batches
from ...geometry.plane import dot, length
from ...geometry.simplify import ring_batches
from ...work import Progress, Work
from ..plan import Mesh, SitePlan
from ..site import Ground
from .heightfield import SLACK

LONGEST = 1.0  # metres of a face's side over which uneven ground is taken as a plane
SMOOTH, BULGE = 12.0, 0.04  # and over which it is, if it leaves that plane by no more than this
PROBES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2, (1 + 3 * np.eye(3)) / 6])  # shares of the corners
STAGE = "Slicing obstacles"


def section(
    meshes: Sequence[Mesh], plan: SitePlan, ground: Ground, lattice: Lattice, low: Floats, high: Floats
) -> Work[tuple[Ints, Floats, list[str]]]:
    """The cells that the slice's edges cross, the farthest point in each of WAYS within each of them, and
    the names of meshes that lie on the ground and stay below the slice."""
    bottom, top = plan.step_height + SLACK, plan.headroom - SLACK
    parts, too_low, leaves_window = [], [], False
    for index, mesh in enumerate(meshes):
        progress = Progress(0.7 * index / len(meshes), STAGE)
        if (mesh.vertices[:, :2].min(axis=0) > high).any() or (mesh.vertices[:, :2].max(axis=0) < low).any():
            continue
        tallest = -np.inf
        for batch in batches(len(mesh.triangles), 20_000):
            yield progress
            for faces in _above_ground(mesh.vertices[mesh.triangles[batch]], ground, top, low, high):
                yield progress
                tallest = max(tallest, float(faces[:, :, 2].max(initial=-np.inf)))
                edges = _clipped(_slice_edges(faces, bottom, top), low, high)
                leaves_window |= bool(((edges <= low + 1e-6) | (edges >= high - 1e-6)).any())
                _check_size(edges, lattice, mesh.name or f"obstacle mesh {index}")
                for points in _points_along(edges, lattice.cell):
                    yield progress
                    parts.append(_extremes(lattice.keys(points), np.broadcast_to(points, (4, *points.shape))))
        if -SLACK <= tallest <= bottom and not np.isinf(tallest):
            too_low.append(mesh.name or f"obstacle mesh {index}")
    if leaves_window:  # the window's frame closes what it cut open
        frame = np.array([low, [high[0], low[1]], high, [low[0], high[1]]])
        edges = np.stack([frame, np.roll(frame, -1, axis=0)], axis=1)
        _check_size(edges, lattice, "the site's border")
        for points in _points_along(edges, lattice.cell):
            parts.append(_extremes(lattice.keys(points), np.broadcast_to(points, (4, *points.shape))))
    keys, reaches = yield from _merged(parts)
    return keys, reaches, too_low


def _check_size(edges: Floats, lattice: Lattice, name: str) -> None:
    if length(edges[:, 1] - edges[:, 0]).sum() / lattice.cell > limits.GRID_CELLS:
        raise InputError(
            f'The outline of "{name}" needs more than the limit of {limits.GRID_CELLS:,} cells. '
            "Use smaller bounds, and check the scene's unit scale."
        )


def _above_ground(faces: Floats, ground: Ground, top: float, low: Floats, high: Floats) -> Iterator[Floats]:
    """The faces near the floor, with heights measured from the ground. Long ones are halved on terrain."""
    pending = [faces]
    while pending:
        faces = pending.pop()
        least = np.minimum(np.minimum(faces[:, 0], faces[:, 1]), faces[:, 2])
        most = np.maximum(np.maximum(faces[:, 0], faces[:, 1]), faces[:, 2])
        faces = faces[(least <= (*high, ground.highest + top)).all(axis=1) & (most[:, :2] >= low).all(axis=1)]
        if not ground.is_flat:
            if len(faces) > 3_000:
                pending += np.array_split(faces, 2)
                continue
            sides = length(np.roll(faces, -1, axis=1) - faces)
            long = sides.max(axis=1) > LONGEST
            doubtful = np.flatnonzero(long & (sides.max(axis=1) < SMOOTH))
            under = ground.level((PROBES @ faces[doubtful, :, :2]).reshape(-1, 2)).reshape(-1, len(PROBES))
            long[doubtful] = (np.abs(under - under[:, :3] @ PROBES.T) > BULGE).any(axis=1)
            if long.any():
                turn = (sides[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
                a, b, c = np.take_along_axis(faces[long], turn[:, :, None], axis=1).swapaxes(0, 1)
                pending.append(np.concatenate([np.stack([end, (a + b) / 2, c], axis=1) for end in (a, b)]))
            faces = faces[~long]
        faces[:, :, 2] -= ground.height(faces.reshape(-1, 3)[:, :2]).reshape(-1, 3)
        yield faces


def _slice_edges(faces: Floats, bottom: float, top: float) -> Floats:
    """In plan, the border of the part of each face that lies between two heights."""
    z = faces[:, :, 2]
    faces = faces[(z.max(axis=1) > bottom) & (z.min(axis=1) < top)]
    sides = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    edges = [_clipped(sides, np.array([-np.inf, -np.inf, bottom]), np.array([np.inf, np.inf, top]))]
    for level in (bottom, top):
        # A face that a level cuts has just two sides that cross it, and they follow in the list.
        start, end = sides[(sides[:, 0, 2] > level) != (sides[:, 1, 2] > level)].swapaxes(0, 1)
        share = (level - start[:, 2]) / (end[:, 2] - start[:, 2])
        edges.append((start + (end - start) * share[:, None]).reshape(-1, 2, 3))
    return np.concatenate(edges)[:, :, :2]


def _clipped(segments: Floats, low: Floats, high: Floats) -> Floats:
    """The parts of segments that lie in a box."""
    start, span = segments[:, 0], segments[:, 1] - segments[:, 0]
    run = np.where(span == 0, 1e-30, span)
    to_low, to_high = (low - start) / run, (high - start) / run
    enter = np.minimum(to_low, to_high).max(axis=1, initial=0.0)
    leave = np.maximum(to_low, to_high).min(axis=1, initial=1.0)
    inside = enter <= leave
    return start[inside, None] + span[inside, None] * np.column_stack([enter, leave])[inside, :, None]


def _points_along(edges: Floats, cell: float) -> Iterator[Floats]:
    """Both ends of each edge, and points between that skip no cell."""
    start, span = edges[:, 0], edges[:, 1] - edges[:, 0]
    pieces = (length(span) / (0.9 * cell)).astype(np.int64) + 1
    for some in ring_batches(offsets(pieces + 1), 50_000):
        edge, piece = count_up(pieces[some] + 1)
        yield start[some].take(edge, 0) + span[some].take(edge, 0) * (piece / pieces[some][edge])[:, None]


def _extremes(keys: Ints, points: Floats) -> tuple[Ints, Floats]:
    """For each different key and each of WAYS, the farthest of that way's points."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    best = [
        order[lowest_of_each(keys, -dot(along, way)[order])] for along, way in zip(points, WAYS, strict=True)
    ]
    return keys[run_starts(keys)], np.stack(
        [along.take(chosen, 0) for along, chosen in zip(points, best, strict=True)]
    )


def _merged(parts: list[tuple[Ints, Floats]]) -> Work[tuple[Ints, Floats]]:
    keys = np.concatenate([np.empty(0, np.int64), *(keys for keys, _ in parts)])
    reaches = np.concatenate([np.empty((4, 0, 2)), *(reaches for _, reaches in parts)], axis=1)
    yield Progress(0.7, STAGE)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    cuts = np.unique([*keys.searchsorted(keys[::50_000]), len(keys)]).tolist()
    merged = [(keys[:0], reaches[:, :0])]
    for first, last in pairwise(cuts):
        yield Progress(0.75, STAGE)
        merged.append(_extremes(keys[first:last], reaches[:, order[first:last]]))
    return np.concatenate([keys for keys, _ in merged]), np.concatenate(
        [found for _, found in merged], axis=1
    )
