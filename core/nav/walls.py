"""Everything solid, as capsules: a wall is one with no thickness, a round obstacle one with no length.

Where floors lie over one another, a wall has the height of its foot and counts only for those near that.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up, lowest_of_each, offsets
from ..geometry.capsules import Capsules
from ..geometry.plane import from_segment, length, ray_to_capsule, segment_distance, share_along, unit

PACE = 0.6  # metres: a move follows the ground in pieces no longer than this


class Levels(Protocol):
    """What tells floors apart."""

    @property
    def band(self) -> float:
        """Heights that differ by more than this, at one place, are on different floors."""

    def level(self, points: Floats, z: Floats | None = None) -> Floats:
        """Quickly, and to within a step, the floor at each point. Where there is none near `z`, `z` stays."""

    def follow(self, points: Floats, starts: Ints, z: Floats | None = None) -> Floats:
        """`level` along lines `starts[i]:starts[i + 1]`, each begun at its `z`, with points a pace apart."""


class Walls(Capsules):
    """Each query's `z` is the height of its points, or of the starts of its moves."""

    def __init__(
        self,
        starts: Floats,
        ends: Floats,
        thickness: Floats,
        heights: Floats | None = None,
        levels: Levels | None = None,
    ) -> None:
        super().__init__(starts, ends, thickness)
        self.levels = levels
        self.heights = None if levels is None else heights  # (n, 2), at either end; NaN for every floor

    @classmethod
    def of(
        cls,
        segments: Floats,
        circles: Sequence[tuple[float, float, float]] = (),
        levels: Levels | None = None,
    ) -> "Walls":
        """From (n, 2, 2) segments, or (n, 2, 3) with heights."""
        discs = np.reshape(circles, (-1, 3))
        none = cls(np.empty((0, 2)), np.empty((0, 2)), np.empty(0), np.empty((0, 2)), levels)
        return none.plus(segments).with_discs(discs[:, :2], discs[:, 2])

    def plus(self, segments: Floats) -> "Walls":
        heights = segments[:, :, 2] if segments.shape[2] > 2 else None
        return self._and(segments[:, 0, :2], segments[:, 1, :2], np.zeros(len(segments)), heights)

    def with_discs(self, centres: Floats, radii: Floats, z: Floats | None = None) -> "Walls":
        return self._and(centres, centres, radii, None if z is None else np.column_stack([z, z]))

    def joined(self, others: "Walls") -> "Walls":
        return self._and(others.starts, others.ends, others.thickness, others.heights)

    def only(self, chosen: Bools | Ints | slice) -> "Walls":
        heights = None if self.heights is None else self.heights[chosen]
        return Walls(self.starts[chosen], self.ends[chosen], self.thickness[chosen], heights, self.levels)

    def counts(self, wall: Ints, points: Floats, z: Floats) -> Bools:
        """For pairs of a wall and a place: whether the wall is on that floor."""
        if self.levels is None or self.heights is None:
            return np.ones(len(wall), bool)
        first, last = self.heights.take(wall, 0).T
        share = share_along(points, self.starts.take(wall, 0), self.ends.take(wall, 0))
        return ~(np.abs(first + (last - first) * share - z) > self.levels.band)

    def near(self, points: Floats, reach: float, z: Floats | None = None) -> tuple[Ints, Ints]:
        point, wall = super().near(points, reach)
        if self.levels is None:
            return point, wall
        z = self.levels.level(points) if z is None else z
        kept = self.counts(wall, points.take(point, 0), z.take(point))
        return point[kept], wall[kept]

    def near_moves(
        self, starts: Floats, ends: Floats, reach: float, z: Floats | None = None, z_end: Floats | None = None
    ) -> tuple[Ints, Ints]:
        if self.levels is None:
            return super().near_moves(starts, ends, reach)
        move, wall, gap, _ = self._on_the_way(starts, ends, reach, z)
        return np.divmod(np.unique((move * len(self) + wall)[gap <= reach]), max(len(self), 1))

    def clearance(self, points: Floats, reach: float, z: Floats | None = None) -> tuple[Floats, Floats]:
        """Distance to the nearest wall, at most `reach`, and the unit vector away from it (else zero)."""
        distance, away = np.full(len(points), float(reach)), np.zeros((len(points), 2))
        point, wall = self.near(points, reach, z)
        offset = from_segment(points.take(point, 0), self.starts.take(wall, 0), self.ends.take(wall, 0))
        gap = length(offset) - self.thickness.take(wall)
        nearest = lowest_of_each(point, gap)
        nearest = nearest[gap[nearest] < reach]
        distance[point[nearest]], away[point[nearest]] = gap[nearest], unit(offset[nearest])
        return distance, away

    def gaps(
        self, starts: Floats, ends: Floats, reach: float, z: Floats | None = None, z_end: Floats | None = None
    ) -> Floats:
        """How near each straight move comes to a wall, exactly, up to `reach`.

        A move follows the ground. One that then ends on another floor than `z_end` has no gap at all.
        """
        least = np.full(len(starts), float(reach))
        if self.levels is None:
            move, wall = self.near_moves(starts, ends, reach)
            if len(move):
                np.minimum.at(least, move, self._gaps(starts.take(move, 0), ends.take(move, 0), wall))
            return least
        move, _, gap, arrival = self._on_the_way(starts, ends, reach, z)
        np.minimum.at(least, move, gap)
        if z_end is not None:
            least[np.abs(arrival - z_end) > self.levels.band] = 0.0
        return least

    def clear(
        self,
        starts: Floats,
        ends: Floats,
        radius: float,
        z: Floats | None = None,
        z_end: Floats | None = None,
    ) -> Bools:
        """Whether a disc can make each straight move without touching a wall."""
        return self.gaps(starts, ends, radius, z, z_end) >= radius

    def cast(
        self, origins: Floats, directions: Floats, reach: float, radius: float = 0.0, z: Floats | None = None
    ) -> Floats:
        """How far a disc can go along each unit direction, up to `reach`."""
        free = np.full(len(origins), float(reach))
        ray, wall = self.near_moves(origins, origins + directions * reach, radius, z)
        thickness = self.thickness[wall] + max(radius, 1e-9)
        hit = ray_to_capsule(origins[ray], directions[ray], self.starts[wall], self.ends[wall], thickness)
        np.minimum.at(free, ray, hit)
        return free

    def _gaps(self, starts: Floats, ends: Floats, wall: Ints) -> Floats:
        apart = segment_distance(starts, ends, self.starts.take(wall, 0), self.ends.take(wall, 0))
        return apart - self.thickness.take(wall)

    def _on_the_way(
        self, starts: Floats, ends: Floats, reach: float, z: Floats | None
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """Move, wall and gap for each pace of each move and each wall near it; and where each move ends."""
        assert self.levels is not None
        span = ends - starts
        paces = (length(span) / PACE).astype(np.int64) + 1
        move, pace = count_up(paces)
        half = (span / (2 * paces[:, None])).take(move, 0)
        middles, firsts = starts.take(move, 0) + half * (2 * pace + 1)[:, None], offsets(paces)
        heights = self.levels.follow(middles, firsts, self.levels.level(starts) if z is None else z)
        piece, wall = self.near(middles, reach + float(length(half).max(initial=0.0)), heights)
        middles, half = middles.take(piece, 0), half.take(piece, 0)
        return (
            move.take(piece),
            wall,
            self._gaps(middles - half, middles + half, wall),
            heights[firsts[1:] - 1],
        )

    def _and(self, starts: Floats, ends: Floats, thickness: Floats, heights: Floats | None) -> "Walls":
        if self.heights is not None:
            heights = np.vstack([self.heights, np.full(starts.shape, np.nan) if heights is None else heights])
        starts, ends = np.vstack([self.starts, starts]), np.vstack([self.ends, ends])
        return Walls(starts, ends, np.append(self.thickness, thickness), heights, self.levels)
