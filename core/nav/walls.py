"""Everything solid, as capsules: a wall is one with no thickness, a round obstacle one with no length."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up, lowest_of_each, matches
from ..geometry.plane import from_segment, length, midpoints_every, ray_to_capsule, segment_distance, unit

FEW_PAIRS = 600  # below this, testing every pair beats the index
CELL_KEY = 1 << 31


class Walls:
    def __init__(self, starts: Floats, ends: Floats, thickness: Floats) -> None:
        self.starts, self.ends, self.thickness = starts, ends, thickness
        self._indexes: dict[float, tuple[Ints, Ints]] = {}
        # Cells grow with the site, so that a vast one does not fill memory with its index.
        self._finest = max(
            0.5,
            float((length(ends - starts) + 2 * thickness).sum()) / 2e5,
            float(thickness.max(initial=0)) / 64,
        )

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

    def __len__(self) -> int:
        return len(self.thickness)

    def near(self, points: Floats, reach: float) -> tuple[Ints, Ints]:
        """Pairs (point, wall), in order of point: all those within `reach`, and some farther apart."""
        if len(points) * len(self) <= FEW_PAIRS:
            return count_up(np.full(len(points), len(self)))
        cell = self._cell_for(reach)
        keys, walls = self._index(cell)
        point, entry = matches(keys, _keys(np.floor(points / cell).astype(np.int64)))
        return point, walls[entry]

    def near_moves(self, starts: Floats, ends: Floats, reach: float) -> tuple[Ints, Ints]:
        """`near` for straight moves."""
        if len(starts) * len(self) <= FEW_PAIRS:
            return count_up(np.full(len(starts), len(self)))
        cell = self._cell_for(max(2 * reach, float(length(ends - starts).mean()) / 16))
        move, middles = midpoints_every(starts, ends, 2 * (cell - reach))
        piece, wall = self.near(middles, cell)
        return np.divmod(np.unique(move[piece] * len(self) + wall), len(self))

    def clearance(self, points: Floats, reach: float) -> tuple[Floats, Floats]:
        """Distance to the nearest wall, at most `reach`, and the unit vector away from it (else zero)."""
        distance, away = np.full(len(points), float(reach)), np.zeros((len(points), 2))
        point, wall = self.near(points, reach)
        offset = from_segment(points[point], self.starts[wall], self.ends[wall])
        gap = length(offset) - self.thickness[wall]
        nearest = lowest_of_each(point, gap)
        nearest = nearest[gap[nearest] < reach]
        distance[point[nearest]], away[point[nearest]] = gap[nearest], unit(offset[nearest])
        return distance, away

    def gaps(self, starts: Floats, ends: Floats, reach: float) -> Floats:
        """How near each straight move comes to a wall, exactly, up to `reach`."""
        gap = np.full(len(starts), float(reach))
        move, wall = self.near_moves(starts, ends, reach)
        if len(move):
            apart = segment_distance(starts[move], ends[move], self.starts[wall], self.ends[wall])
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

    def _cell_for(self, reach: float) -> float:
        return 2.0 ** math.ceil(math.log2(max(reach, self._finest)))

    def _index(self, cell: float) -> tuple[Ints, Ints]:
        """Each wall filed under every cell that comes within `cell` of it."""
        if cell not in self._indexes:
            wall, middles = midpoints_every(self.starts, self.ends, cell)
            margin = (self.thickness[wall] + 1.5 * cell)[:, None]
            low = np.floor((middles - margin) / cell).astype(np.int64)
            size = np.floor((middles + margin) / cell).astype(np.int64) - low + 1
            piece, place = count_up(size[:, 0] * size[:, 1])
            cells, wall = low[piece] + np.column_stack(np.divmod(place, size[piece, 1])), wall[piece]
            apart = length(from_segment((cells + 0.5) * cell, self.starts[wall], self.ends[wall]))
            close = apart - self.thickness[wall] <= cell * (1 + 0.5**0.5)
            keys, wall = _keys(cells[close]), wall[close]
            order = np.argsort(keys, kind="stable")
            keys, wall = keys[order], wall[order]
            fresh = np.concatenate([[True], (keys[1:] != keys[:-1]) | (wall[1:] != wall[:-1])])
            self._indexes[cell] = keys[fresh], wall[fresh]
        return self._indexes[cell]


def _keys(cells: Ints) -> Ints:
    return cells[:, 0] * CELL_KEY + cells[:, 1]
