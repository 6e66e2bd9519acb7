"""An area of the plane, bounded by straight edges."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints, offsets, run_starts, spread
from ..errors import InputError
from .capsules import Capsules
from .plane import cross, crossing, left_of, length, unit

PAIRS_AT_ONCE = 1 << 20
FIRST_BATCH = 64
HAIR = 1e-6  # metres: far above rounding at map coordinates, far below anything built


class Region:
    """The union of polygons. Each is a list of rings in any winding, filled by the even-odd rule."""

    def __init__(self, polygons: Sequence[Sequence[Floats]]) -> None:
        self.polygons = tuple(tuple(rings) for rings in polygons)
        rings = [ring for polygon in self.polygons for ring in polygon]
        starts = np.concatenate([np.empty((0, 2)), *rings])
        ends = np.concatenate([np.empty((0, 2)), *(np.roll(ring, -1, axis=0) for ring in rings)])
        sizes = np.array([sum(map(len, polygon)) for polygon in self.polygons], dtype=np.int64)
        real = (starts != ends).any(axis=1)
        self.edges: Floats = np.stack([starts, ends], axis=1)[real]
        self._polygon_of = np.repeat(np.arange(len(sizes)), sizes)[real]
        self.low: Floats = starts.min(axis=0, initial=np.inf)
        self.high: Floats = starts.max(axis=0, initial=-np.inf)

    @classmethod
    def of(cls, ring: Floats) -> "Region":
        return cls([[ring]])

    @cached_property
    def area(self) -> float:
        local = self.outline - self.low
        return float(cross(local[:, 0], local[:, 1]).sum() / 2)

    def contains(self, points: Floats) -> Bools:
        inside = np.zeros(len(points), bool)
        x, y = points.T
        within = np.flatnonzero(
            (x >= self.low[0]) & (x <= self.high[0]) & (y >= self.low[1]) & (y <= self.high[1])
        )
        if not len(within) or not len(self.edges):
            return inside
        starts, edge_of = self._bands
        x0, y0, x1, y1 = self._ends
        batch = max(1, PAIRS_AT_ONCE // (len(edge_of) // self._band_count + 1))
        for first in range(0, len(within), batch):
            chosen = within[first : first + batch]
            band = self._band(y[chosen])
            point, entry = spread(starts[band], starts[band + 1] - starts[band])
            point, edge = chosen.take(point), edge_of.take(entry)
            at, low, high, left = y.take(point), y0.take(edge), y1.take(edge), x0.take(edge)
            with np.errstate(divide="ignore", invalid="ignore"):
                right = left + (at - low) * (x1.take(edge) - left) / (high - low) > x.take(point)
            crossed = np.flatnonzero(right & ((low <= at) != (high <= at)))
            inside[self._enclosed(point.take(crossed), edge.take(crossed))] = True
        return inside

    def _enclosed(self, point: Ints, edge: Ints) -> Ints:
        """The points that are inside, given the edges to the right of each, in order of polygon."""
        runs = run_starts(point * len(self.polygons) + self._polygon_of.take(edge))
        return point[runs[np.diff(runs, append=len(point)) % 2 == 1]]

    def row_spans(self, first_y: float, spacing: float) -> tuple[Ints, Floats, Floats]:
        """Where the lines y = first_y + row * spacing run inside: row, left x, right x. These may overlap."""
        low, high = np.ceil((np.sort(self.edges[:, :, 1], axis=1) - first_y) / spacing).astype(np.int64).T
        edge, row = spread(low, high - low)
        x0, y0, x1, y1 = self._ends[:, edge]
        x = x0 + (first_y + row * spacing - y0) * (x1 - x0) / (y1 - y0)
        return self._paired(edge, row, x)

    def _paired(self, edge: Ints, row: Ints, x: Floats) -> tuple[Ints, Floats, Floats]:
        order = np.lexsort((x, row, self._polygon_of[edge]))
        return row[order[::2]], x[order[::2]], x[order[1::2]]

    def cut(self, segments: Floats) -> Floats:
        """Split segments where they meet an edge, so that each piece is all in or all out. Heights follow."""
        parts, done, size, count = [segments[:0]], 0, FIRST_BATCH, 0
        while done < len(segments):
            pieces, pairs = self._cut(segments[done : done + size])
            parts.append(pieces)
            done, count = min(done + size, len(segments)), count + len(pieces)
            size = max(1, min(4 * size, size * PAIRS_AT_ONCE // (8 * pairs + 1)))
            if count - done > limits.CROSSINGS:
                raise InputError(
                    f"An outline crosses itself or others more than the limit of {limits.CROSSINGS:,} times. "
                    "Check that its corners are listed in order."
                )
        return np.concatenate(parts)

    @cached_property
    def _capsules(self) -> Capsules:
        return Capsules(self.edges[:, 0], self.edges[:, 1], np.zeros(len(self.edges)))

    def _cut(self, segments: Floats) -> tuple[Floats, int]:
        """The pieces, and how many pairs were tested."""
        starts, ends = segments[:, 0, :2], segments[:, 1, :2]
        segment, edge = self._capsules.near_moves(starts, ends, HAIR)
        overhang = unit(self.edges[edge, 1] - self.edges[edge, 0]) * HAIR  # so that a T-junction counts
        share = crossing(
            starts[segment], ends[segment], self.edges[edge, 0] - overhang, self.edges[edge, 1] + overhang
        )
        # Rounding makes lines that run together seem to cross anywhere.
        askew = np.abs(cross(unit(ends - starts)[segment], overhang)) > 1e-7 * HAIR
        met, every = np.isfinite(share) & askew, np.arange(len(segments))
        segment = np.concatenate([every, every, segment[met]])
        share = np.concatenate([np.zeros(len(every)), np.ones(len(every)), share[met]])
        order = np.lexsort((share, segment))
        segment, share = segment[order], share[order, None]
        points = segments[segment, 0] * (1 - share) + segments[segment, 1] * share
        pieces = np.stack([points[:-1], points[1:]], axis=1)[segment[1:] == segment[:-1]]
        return pieces[length(pieces[:, 1] - pieces[:, 0]) > HAIR], len(edge)

    def sides(self, segments: Floats) -> tuple[Bools, Bools]:
        """Whether the region lies just left, and just right, of the middle of each segment."""
        segments = segments[:, :, :2]
        middle, nudge = segments.mean(axis=1), left_of(unit(segments[:, 1] - segments[:, 0])) * HAIR
        return self.contains(middle + nudge), self.contains(middle - nudge)

    @cached_property
    def outline(self) -> Floats:
        """The border of the union, without inner seams, as segments with the inside on their left."""
        pieces = self.cut(self.edges)
        left, right = self.sides(pieces)
        # Within one polygon, an edge with the inside on both sides is a wall of no thickness.
        border = (left != right) | (left & (len(self.polygons) == 1))
        pieces = np.where(left[:, None, None], pieces, pieces[:, ::-1])[border]
        places = np.rint((pieces - self.low) / (10 * HAIR)).reshape(-1, 4)
        return pieces[np.sort(np.unique(places, axis=0, return_index=True)[1])]

    @property
    def _band_count(self) -> int:
        return min(len(self.edges), 2048)

    def _band(self, y: Floats) -> Ints:
        return ((y - self.low[1]) * (self._band_count / (self.high[1] - self.low[1] + HAIR))).astype(np.int64)

    @cached_property
    def _bands(self) -> tuple[Ints, Ints]:
        """Edges filed under the horizontal bands that they pass through, and where each band starts."""
        low, high = self._band(np.sort(self.edges[:, :, 1], axis=1)).T
        edge, band = spread(low, high - low + 1)
        return offsets(np.bincount(band, minlength=self._band_count + 1)), edge[band.argsort(kind="stable")]

    @cached_property
    def _ends(self) -> Floats:
        return np.ascontiguousarray(self.edges.reshape(-1, 4).T)


class WoundRegion(Region):
    """Its rings already run with the inside on their left, and it may lie over itself, as floors do.

    Its area counts every floor. A thin wall may be a ring with no width.
    """

    @cached_property
    def outline(self) -> Floats:
        return self.edges

    @cached_property
    def _winding(self) -> Floats:
        return np.sign(self._ends[3] - self._ends[1])

    def _enclosed(self, point: Ints, edge: Ints) -> Ints:
        return np.flatnonzero(np.bincount(point, self._winding.take(edge)) > 0)

    def _paired(self, edge: Ints, row: Ints, x: Floats) -> tuple[Ints, Floats, Floats]:
        order = np.lexsort((x, row))
        inside = np.flatnonzero(self._winding[edge[order]].cumsum() < 0)
        return row[order[inside]], x[order[inside]], x[order[inside + 1]]
