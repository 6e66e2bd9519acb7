"""Rings and polylines: chaining, nesting and wrapping them."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from .plane import cross, left_of, signed_area, unit
from .region import Region


def chains(edges: Ints) -> list[list[int]]:
    """Edges joined end to end, as lists of vertices. A closed chain ends with its first vertex."""
    links: dict[int, list[int]] = {}
    for a, b in edges.tolist():
        links.setdefault(a, []).append(b)
        links.setdefault(b, []).append(a)
    found = []
    for start in sorted(links, key=lambda vertex: (len(links[vertex]) % 2 == 0, vertex)):
        while links[start]:
            chain = [start]
            while links[here := chain[-1]] and (len(chain) == 1 or here != start):
                there = min(links[here])
                links[here].remove(there)
                links[there].remove(here)
                chain.append(there)
            found.append(chain)
    return found


def nest(rings: Sequence[Floats]) -> list[list[Floats]]:
    """Sort rings into polygons, each an outline and its holes. An island in a hole is a polygon again."""
    sizes = np.array([abs(signed_area(ring)) for ring in rings])
    middles = np.concatenate([(ring + np.roll(ring, -1, axis=0)) / 2 for ring in rings])
    counts = np.array([len(ring) for ring in rings])
    owner = np.repeat(np.arange(len(rings)), counts)
    parent, depth = np.full(len(rings), -1), np.zeros(len(rings), np.int64)
    for outer in np.argsort(-sizes, kind="stable"):
        votes = np.bincount(owner[Region.of(rings[outer]).contains(middles)], minlength=len(rings))
        within = (2 * votes > counts) & (sizes < sizes[outer])
        parent[within], depth[within] = outer, depth[outer] + 1
    return [
        [rings[outer], *(rings[hole] for hole in np.flatnonzero(parent == outer).tolist())]
        for outer in np.flatnonzero(depth % 2 == 0).tolist()
    ]


def convex_hull(points: Floats) -> Floats:
    """The corners of the hull, anticlockwise, by Quickhull."""
    order = np.lexsort(points.T[::-1])
    west, east = points[order[0]], points[order[-1]]
    hull, pending = [], [(east, west, points), (west, east, points)]
    while pending:
        start, end, near = pending.pop()
        beyond = cross(near - start, end - start)
        if beyond.max(initial=0.0) <= 1e-9:
            hull.append(start)
            continue
        tip, near = near[beyond.argmax()], near[beyond > 1e-9]
        pending += [(tip, end, near), (start, tip, near)]
    return np.array(hull)


def ribbon(line: Floats, width: float) -> Floats:
    """The outline of a strip along a polyline."""
    line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
    aside = left_of(unit(np.diff(line, axis=0))) * width / 2
    pieces = np.stack([line[:-1], line[1:]], axis=1)
    left, right = ((pieces + side[:, None]).reshape(-1, 2) for side in (aside, -aside))
    return np.concatenate([right, left[::-1]])
