"""Which of the floors over one another is meant, from the spans that people use."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each, matches
from ...geometry.lattice import Lattice, find, find_level
from ...geometry.plane import length
from .heightfield import AgentLimits, Spans

BRINK = 0.3  # metres past the edge of an upper floor that still count as on it
APRON = 3.0  # metres past the floor in which people come and go


@dataclass(frozen=True, kw_only=True, eq=False)
class Storeys:
    lattice: Lattice
    agent: AgentLimits
    spans: Spans
    border: Ints  # the spans at the outline
    usual: float  # the height that is meant where none is given
    stairs: Bools  # for each span
    _coarse: dict[int, tuple[Lattice, Ints, Ints]] = field(default_factory=dict)

    @cached_property
    def is_stacked(self) -> bool:
        return self.spans.is_stacked

    @cached_property
    def has_stairs(self) -> bool:
        return bool(self.stairs.any())

    @cached_property
    def highest(self) -> float:
        return float(self.spans.z.max())

    @property
    def band(self) -> float:
        headroom = self.agent.headroom
        return min(max(headroom / 2, self.agent.climb + 0.25), 0.85 * headroom)

    def level(self, points: Floats, z: Floats | None = None) -> Floats:
        if z is None:
            return self.spans.z[self._nearest_spans(points, None, BRINK)]
        span = self._spans_at(points, z)
        return np.where(span >= 0, self.spans.z[span], z)

    def follow(self, points: Floats, starts: Ints, z: Floats | None = None) -> Floats:
        if not self.is_stacked:
            return self.level(points)
        counts = np.diff(starts)
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        rows, counts = starts[order], counts[order]
        z = self.level(points[rows]) if z is None else z[order]
        floors, heights = self._floors(points), np.empty(len(points))
        # The longest lines come first, so those that go on are always the first so many.
        for going in (-counts).searchsorted(-np.arange(counts.max(initial=0))).tolist():
            rows, z = rows[:going], z[:going]
            for floor in floors.take(rows, axis=1):
                z = np.where(np.abs(floor - z) <= self.band, floor, z)
            heights[rows] = z
            rows = rows + 1
        return heights

    def places(self, points: Floats) -> tuple[Ints, Floats]:
        point, span = matches(self.spans.key, self.lattice.keys(points))
        return point, self.spans.z[span]

    def on_stairs(self, points: Floats, z: Floats | None = None) -> Bools:
        span = self._spans_at(points, self.level(points) if z is None else z)
        return (span >= 0) & self.stairs[span]

    def _spans_at(self, points: Floats, z: Floats | None, reach: float | None = None) -> Ints:
        keys = self.lattice.keys(points)
        if z is None or not self.is_stacked:
            return find(self.spans.key, keys)
        return find_level(self.spans.key, self.spans.z, keys, z, reach or self.band)

    def _floors(self, points: Floats) -> Floats:
        """(floors, points): the heights over each point, filled up with infinity."""
        point, span = matches(self.spans.key, self.lattice.keys(points))
        rank = np.arange(len(point)) - point.searchsorted(point)
        floors = np.full((rank.max(initial=0) + 1, len(points)), np.inf)
        floors[rank, point] = self.spans.z[span]
        return floors

    def _nearest_spans(self, points: Floats, z: Floats | None, brink: float) -> Ints:
        """One for every point. A floor at the height meant wins, if it ends no more than `brink` away."""
        if not self.is_stacked:
            span = self._spans_at(points, None)
            span[span < 0] = self._near_border(points[span < 0], None, np.inf)
            return span
        z = np.full(len(points), self.usual) if z is None else z
        span = self._spans_at(points, z, np.inf)
        other = np.flatnonzero((span >= 0) & (np.abs(self.spans.z[span] - z) > self.band))
        beside = self._near_border(points[other], z[other], brink + self.lattice.cell)
        span[other[beside >= 0]] = beside[beside >= 0]
        span[span < 0] = self._near_border(points[span < 0], z[span < 0], APRON)
        span[span < 0] = self._near_border(points[span < 0], None, np.inf)
        return span

    def _near_border(self, points: Floats, z: Floats | None, reach: float) -> Ints:
        """About the nearest span at the outline, from ever coarser cells. With `z`, on that floor, or -1."""
        found = np.full(len(points), -1, np.int64)
        asking, scale = np.arange(len(points)), 1
        while len(asking) and scale * self.lattice.cell <= 3 * reach:
            lattice, keys, spans = self._border_at(scale)
            around = (np.array([-1, 0, 1]) + lattice.columns * np.array([[-1], [0], [1]])).ravel()
            centres = self.lattice.centres(self.lattice.keys(points[asking]))
            point, entry = matches(keys, (lattice.keys(centres)[:, None] + around).ravel())
            point, span = asking[point // len(around)], spans[entry]
            apart = length(self.lattice.centres(self.spans.key[span]) - points[point])
            if z is not None:
                fits = (np.abs(self.spans.z[span] - z[point]) <= self.band) & (apart <= reach)
                point, span, apart = point[fits], span[fits], apart[fits]
            best = lowest_of_each(point, apart)
            found[point[best]] = span[best]
            asking, scale = asking[found[asking] < 0], scale * 3
        return found

    def _border_at(self, scale: int) -> tuple[Lattice, Ints, Ints]:
        """One span of the outline for each floor in each coarse cell."""
        if scale not in self._coarse:
            fine = self.lattice
            far = fine.origin + np.array([fine.columns, fine.rows]) * fine.cell
            lattice = Lattice.over(fine.origin, far, fine.cell * scale)
            keys = lattice.keys(fine.centres(self.spans.key[self.border]))
            floor = (self.spans.z[self.border] // (self.band / 2)).astype(np.int64) * self.is_stacked
            first = np.unique(np.column_stack([keys, floor]), axis=0, return_index=True)[1]
            self._coarse[scale] = lattice, keys[first], self.border[first]
        return self._coarse[scale]
