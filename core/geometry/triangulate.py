"""Faces of any number of corners as triangles."""

import numpy as np

from ..arrays import Floats, Ints, count_up, offsets
from ..errors import InputError
from .plane import cross, signed_area

MOST_CONCAVE_CORNERS = 5_000  # ear clipping takes the square of this


def triangulate(vertices: Floats, corners: Ints, sizes: Ints) -> Ints:
    """`corners` holds each face's vertices in turn. Convex faces become fans; the others lose ear by ear."""
    starts = offsets(sizes)
    is_concave = np.zeros(len(sizes), bool)
    if len(polygons := np.flatnonzero(sizes > 3)):
        face, place = count_up(sizes[polygons])
        first, size = starts[polygons][face], sizes[polygons][face]
        before, here, after = (vertices[corners[first + (place + step) % size]] for step in (-1, 0, 1))
        anchor = vertices[corners[first]]
        normal = np.add.reduceat(np.cross(here - anchor, after - anchor), offsets(sizes[polygons])[:-1])
        reflex = (np.cross(here - before, after - here) * normal[face]).sum(axis=1) < -1e-12
        is_concave[polygons[face[reflex]]] = True
    face, place = count_up(np.where(is_concave, 0, sizes - 2))
    triangles = [corners[starts[face, None] + np.column_stack([0 * place, place + 1, place + 2])]]
    for index in np.flatnonzero(is_concave):
        ring = corners[starts[index] : starts[index + 1]]
        flat = np.delete(vertices[ring], np.abs(normal[polygons.searchsorted(index)]).argmax(), axis=1)
        triangles.append(ring[ears(flat)])
    return np.concatenate(triangles)


def ears(ring: Floats) -> Ints:
    """Triangles that fill a plane ring, as positions in it."""
    if len(ring) > MOST_CONCAVE_CORNERS:
        raise InputError(
            f"a face has {len(ring):,} corners, and the limit is {MOST_CONCAVE_CORNERS:,}. Triangulate it."
        )
    left = list(range(len(ring)))[:: 1 if signed_area(ring) > 0 else -1]
    triangles, at, misses = [], 0, 0
    while len(left) > 2:
        at %= len(left)
        ear = [left[at - 1], left[at], left[(at + 1) % len(left)]]
        # A ring that crosses itself may have no ear left. Then any corner will do.
        if misses >= len(left) or _is_ear(ring, *ring[ear]):
            triangles.append(ear)
            misses *= misses >= len(left)
            del left[at]
        else:
            misses += 1
        at += 1
    return np.array(triangles)


def _is_ear(ring: Floats, a: Floats, b: Floats, c: Floats) -> bool:
    if (turn := cross(b - a, c - b)) <= 0:
        return bool(turn == 0)
    inside = (cross(b - a, ring - a) > 0) & (cross(c - b, ring - b) > 0) & (cross(a - c, ring - c) >= 0)
    return not inside.any()
