"""Segments with a thickness, indexed so that those near a point or a move are found quickly."""

import math

import numpy as np

from ..arrays import Floats, Ints, count_up, matches
from .plane import from_segment, length, midpoints_every

FEW_PAIRS = 600  # below this, testing every pair beats the index
CELL_KEY = 1 << 31


class Capsules:
    def __init__(self, starts: Floats, ends: Floats, thickness: Floats) -> None:
        self.starts, self.ends, self.thickness = starts, ends, thickness
        self._indexes: dict[float, tuple[Ints, Ints]] = {}
        # Cells grow with the site, so that a vast one does not fill memory with its index.
        self._finest = max(
            0.5,
            float((length(ends - starts) + 2 * thickness).sum()) / 2e5,
            float(thickness.max(initial=0)) / 64,
        )

    def __len__(self) -> int:
        return len(self.thickness)

    def near(self, points: Floats, reach: float) -> tuple[Ints, Ints]:
        """Pairs (point, capsule), in order of point: all those within `reach`, and some farther apart."""
        if len(points) * len(self) <= FEW_PAIRS:
            return count_up(np.full(len(points), len(self)))
        cell = self._cell_for(reach)
        keys, capsules = self._index(cell)
        point, entry = matches(keys, _keys(np.floor(points / cell).astype(np.int64)))
        return point, capsules[entry]

    def near_moves(self, starts: Floats, ends: Floats, reach: float) -> tuple[Ints, Ints]:
        """`near` for straight moves."""
        if len(starts) * len(self) <= FEW_PAIRS:
            return count_up(np.full(len(starts), len(self)))
        cell = self._cell_for(max(2 * reach, float(length(ends - starts).mean()) / 16))
        move, middles = midpoints_every(starts, ends, 2 * (cell - reach))
        piece, capsule = Capsules.near(self, middles, cell)
        return np.divmod(np.unique(move[piece] * len(self) + capsule), len(self))

    def _cell_for(self, reach: float) -> float:
        return 2.0 ** math.ceil(math.log2(max(reach, self._finest)))

    def _index(self, cell: float) -> tuple[Ints, Ints]:
        """Each capsule filed under every cell that comes within `cell` of it."""
        if cell not in self._indexes:
            capsule, middles = midpoints_every(self.starts, self.ends, cell)
            margin = (self.thickness[capsule] + 1.5 * cell)[:, None]
            low = np.floor((middles - margin) / cell).astype(np.int64)
            size = np.floor((middles + margin) / cell).astype(np.int64) - low + 1
            piece, place = count_up(size[:, 0] * size[:, 1])
            cells, capsule = low[piece] + np.column_stack(np.divmod(place, size[piece, 1])), capsule[piece]
            apart = length(from_segment((cells + 0.5) * cell, self.starts[capsule], self.ends[capsule]))
            close = apart - self.thickness[capsule] <= cell * (1 + 0.5**0.5)
            keys, capsule = _keys(cells[close]), capsule[close]
            order = np.argsort(keys, kind="stable")
            keys, capsule = keys[order], capsule[order]
            fresh = np.concatenate([[True], (keys[1:] != keys[:-1]) | (capsule[1:] != capsule[:-1])])
            self._indexes[cell] = keys[fresh], capsule[fresh]
        return self._indexes[cell]


def _keys(cells: Ints) -> Ints:
    return cells[:, 0] * CELL_KEY + cells[:, 1]
