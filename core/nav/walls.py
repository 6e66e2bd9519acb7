"""Everything solid, as capsules: a wall is one with no thickness, a round obstacle one with no length."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, lowest_of_each
from ..geometry.capsules import Capsules
from ..geometry.plane import from_segment, length, ray_to_capsule, segment_distance, unit


class Walls(Capsules):
    @classmethod
    def of(cls, segments: Floats, circles: Sequence[tuple[float, float, float]] = ()) -> "Walls":
        discs = np.reshape(circles, (-1, 3))
        return cls(
            np.concatenate([segments[:, 0], discs[:, :2]]),
            np.concatenate([segments[:, 1], discs[:, :2]]),
            np.concatenate([np.zeros(len(segments)), discs[:, 2]]),
        )

    def plus(self, segments: Floats) -> "Walls":
        return Walls(
            np.concatenate([self.starts, segments[:, 0]]),
            np.concatenate([self.ends, segments[:, 1]]),
            np.concatenate([self.thickness, np.zeros(len(segments))]),
        )

    def clearance(self, points: Floats, reach: float) -> tuple[Floats, Floats]:
        """Distance to the nearest wall, at most `reach`, and the unit vector away from it (else zero)."""
        distance, away = np.full(len(points), float(reach)), np.zeros((len(points), 2))
        point, wall = self.near(points, reach)
        offset = from_segment(points.take(point, 0), self.starts.take(wall, 0), self.ends.take(wall, 0))
        gap = length(offset) - self.thickness.take(wall)
        nearest = lowest_of_each(point, gap)
        nearest = nearest[gap[nearest] < reach]
        distance[point[nearest]], away[point[nearest]] = gap[nearest], unit(offset[nearest])
        return distance, away

    def gaps(self, starts: Floats, ends: Floats, reach: float) -> Floats:
        """How near each straight move comes to a wall, exactly, up to `reach`."""
        gap = np.full(len(starts), float(reach))
        move, wall = self.near_moves(starts, ends, reach)
        if len(move):
            apart = segment_distance(
                starts.take(move, 0), ends.take(move, 0), self.starts.take(wall, 0), self.ends.take(wall, 0)
            )
            np.minimum.at(gap, move, apart - self.thickness[wall])
        return gap

    def clear(self, starts: Floats, ends: Floats, radius: float) -> Bools:
        """Whether a disc can make each straight move without touching a wall."""
        return self.gaps(starts, ends, radius) >= radius

    def cast(self, origins: Floats, directions: Floats, reach: float, radius: float = 0.0) -> Floats:
        """How far a disc can go along each unit direction, up to `reach`."""
        free = np.full(len(origins), float(reach))
        ray, wall = self.near_moves(origins, origins + directions * reach, radius)
        thickness = self.thickness[wall] + max(radius, 1e-9)
        hit = ray_to_capsule(origins[ray], directions[ray], self.starts[wall], self.ends[wall], thickness)
        np.minimum.at(free, ray, hit)
        return free
