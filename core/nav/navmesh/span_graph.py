"""Spans as a graph: distances over it, its connected parts, and the outlines of any set of its spans."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, spread
from ...geometry.lattice import AT_ONCE, WAYS, Lattice, find, label_parts, trace_links
from ...geometry.region import Region
from ...geometry.simplify import corners
from ...work import Progress, Work

LOOKING = Progress(0.5, "Looking at the ground")


@dataclass(frozen=True, eq=False)
class Rings:
    """The exposed sides of spans, ring after ring, with the spans on the left."""

    span: Ints
    way: Ints
    points: Floats  # the middle of each side
    starts: Ints

    def corners(self, tolerance: float, breaks: Bools | None = None) -> list[Ints]:
        """For each ring, the sides at which it turns, and those that `breaks` marks."""
        if not len(self.span):
            return []
        fixed = np.zeros(len(self.span), bool) if breaks is None else breaks
        kept = corners(self.points, self.starts, np.full(len(self.span), tolerance), fixed)
        return np.split(kept, kept.searchsorted(self.starts[1:-1]))

    def polygons(self, tolerance: float) -> list[Floats]:
        return [self.points[kept].round(3) for kept in self.corners(tolerance) if len(kept) > 2]

    @property
    def previous(self) -> Ints:
        ring, place = count_up(np.diff(self.starts))
        return self.starts[ring] + (place - 1) % np.diff(self.starts)[ring]


@dataclass(frozen=True, eq=False)
class SpanGraph:
    lattice: Lattice
    key: Ints
    z: Floats
    neighbours: Ints  # (4, spans + 1), in the order of WAYS; -1 for none, which leads to none again

    @classmethod
    def level(cls, lattice: Lattice, key: Ints, z: float = 0.0) -> "SpanGraph":
        """Cells of a plane, each linked to all that lie beside it."""
        neighbours = np.full((4, len(key) + 1), -1, np.int32)
        neighbours[:, :-1] = find(key, key + lattice.strides[:, None])
        return cls(lattice, key, np.full(len(key), z), neighbours)

    def __len__(self) -> int:
        return len(self.key)

    def area(self, chosen: Bools) -> float:
        return int(np.count_nonzero(chosen)) * float(self.lattice.cell) ** 2

    def centres(self, spans: Ints | Bools) -> Floats:
        return self.lattice.centres(self.key[spans])

    def only(self, spans: Ints) -> "SpanGraph":
        """These spans, which rise, with the links among them."""
        number = np.full(len(self) + 1, -1, np.int32)
        number[spans] = np.arange(len(spans))
        neighbours = number[self.neighbours[:, np.append(spans, -1)]]
        return SpanGraph(self.lattice, self.key[spans], self.z[spans], neighbours)

    def sides(self, chosen: Bools) -> tuple[Ints, Ints]:
        """Span and way of each side at which the chosen spans end, in order of way."""
        way, span = np.nonzero(chosen & ~np.append(chosen, False)[self.neighbours[:, :-1]])
        return span, way

    def parts(self, labels: Ints | Bools) -> Work[Ints]:
        """Connected spans of equal label share a number from 0. Those labelled 0 get -1."""
        chosen = np.flatnonzero(labels)
        if not len(chosen):
            return np.full(len(self), -1)
        number = np.full(len(self) + 1, -1)
        number[chosen] = np.arange(len(chosen))
        links = [np.where(labels[to] == labels[chosen], number[to], -1) for to in self.neighbours[:2, chosen]]
        number[chosen] = yield from label_parts(links, LOOKING)
        return number[:-1]

    def spread(self, seeds: Ints, metres: float, over: Bools) -> Work[tuple[Floats, Ints]]:
        """How far each span is from the nearest seed, to within a tenth, and which span that seed is.

        Beyond `metres`, and off the spans that it may go `over`, these are infinity and -1.
        """
        distance, origin = np.full(len(self), np.inf, np.float32), np.full(len(self), -1, np.int32)
        is_free, slot = np.append(over, False), np.empty(len(self), np.int32)
        front, done = np.unique(seeds), 0
        distance[front], origin[front], is_free[front] = 0, front, False
        for step in range(1, round(metres / self.lattice.cell) + 1):
            there = self.neighbours[:, front]
            if step % 2:  # diagonal steps in every other round make the front an octagon
                turned = self.neighbours[np.array([[1], [2], [3], [0]]), np.where(is_free[there], there, -1)]
                there = np.concatenate([there, turned])
            way, which = np.nonzero(is_free[there])
            source, front = origin[front[which]], there[way, which]
            slot[front] = order = np.arange(len(front))
            first = slot[front] == order
            front = front[first]
            distance[front], origin[front], is_free[front] = step * self.lattice.cell, source[first], False
            if not len(front):
                break
            if (done := done + len(front) + 200) > AT_ONCE:
                done = 0
                yield LOOKING
        return distance, origin

    def rings(self, chosen: Bools) -> Work[Rings]:
        """An outline runs anticlockwise, and a hole clockwise."""
        spans = np.flatnonzero(chosen)
        contours = yield from trace_links(self.only(spans).neighbours[:, :-1], LOOKING)
        span, way = spans[contours.cell], contours.way
        return Rings(span, way, self.centres(span) + WAYS[way] * self.lattice.cell / 2, contours.starts)


def covered(region: Region, lattice: Lattice, keys: Ints) -> Bools:
    """Which of these cells, whose keys rise, have their centre in the region."""
    row, left, right = region.row_spans(lattice.origin[1] + lattice.cell / 2, lattice.cell)
    columns = np.ceil((np.stack([left, right]) - lattice.origin[0]) / lattice.cell - 0.5)
    first, past = keys.searchsorted(row * lattice.columns + columns.clip(0, lattice.columns).astype(np.int64))
    inside = np.zeros(len(keys), bool)
    inside[spread(first, past - first)[1]] = True
    return inside
