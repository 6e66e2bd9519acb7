"""Who is near whom. Points are sorted into columns, so that each one's neighbours are a few runs."""

import numpy as np

from ..arrays import Array, Bools, Floats, Ints, Vectors, spread
from .approach import STOREY
from .vectors import as_complex

ROWS_A_CELL = 8  # finer rows trim the runs
MOST_COLUMNS = 1 << 24  # keeps the keys within 64 bits
Points = Vectors | Floats  # the latter in rows of (x, y)


def on_one_level(z: Floats, other_z: Floats) -> Bools:
    """Whether people at these heights can meet. NaN stands for every floor."""
    return ~(np.abs(z - other_z) > STOREY)


def close_pairs(points: Points, reach: float, z: Floats | None = None) -> tuple[Ints, Ints]:
    """Every pair of points that are within `reach` of each other, once, and with `z` on one level."""
    if len(points) < 2:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    place = _vectors(points)
    columns = _Columns(place, reach)
    keys, every = columns.keys, np.arange(len(points))
    beside = keys.searchsorted(keys + (columns.stride - ROWS_A_CELL))
    firsts = np.concatenate([every + 1, beside])
    lasts = keys.searchsorted(np.concatenate([keys, keys + columns.stride]) + ROWS_A_CELL, side="right")
    first, second = spread(firsts, lasts - firsts)
    first[first.searchsorted(len(points)) :] -= len(points)
    place = place[columns.order]
    close = np.flatnonzero(np.abs(place[first] - place[second]) <= reach)
    return _level_pairs(columns.order[first[close]], columns.order[second[close]], z, z)


def points_within(
    points: Points,
    centres: Points,
    reach: Floats | float,
    z: Floats | None = None,
    centre_z: Floats | None = None,
) -> tuple[Ints, Ints]:
    """Pairs (centre, point), in order of centre, with the point within that centre's own `reach`."""
    if not len(points) or not len(centres):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    reach = np.zeros(len(centres)) + reach
    place, middle = _vectors(points), _vectors(centres)
    columns = _Columns(place, float(reach.mean()))
    left, bottom = columns.locate(middle - reach * (1 + 1j))
    right, top = columns.locate(middle + reach * (1 + 1j))
    centre, column = spread(left, right - left + 1)
    firsts = columns.keys.searchsorted(column * columns.stride + bottom[centre])
    lasts = columns.keys.searchsorted(column * columns.stride + top[centre], side="right")
    run, entry = spread(firsts, lasts - firsts)
    centre, point = centre[run], columns.order[entry]
    close = np.abs(place[point] - middle[centre]) <= reach[centre]
    return _level_pairs(centre[close], point[close], centre_z, z)


def connected_parts(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` things, the lowest index that a chain of the given pairs joins it to."""
    root = np.arange(count, dtype=np.int64)
    while len(first):
        root[np.maximum(first, second)] = np.minimum(first, second)
        while not np.array_equal(higher := root[root], root):
            root = higher
        first, second = root[first], root[second]
        apart = first != second
        first, second = first[apart], second[apart]
    return root


def _level_pairs(
    first: Ints, second: Ints, first_z: Floats | None, second_z: Floats | None
) -> tuple[Ints, Ints]:
    if first_z is None or second_z is None:
        return first, second
    meet = on_one_level(first_z[first], second_z[second])
    return first[meet], second[meet]


def _vectors(points: Array) -> Vectors:
    return points if points.ndim == 1 else as_complex(points)


class _Columns:
    def __init__(self, points: Vectors, cell: float) -> None:
        x, y = points.real, points.imag
        self.left, self.bottom = x.min(), y.min()
        self.width, self.height = x.max() - self.left, y.max() - self.bottom
        self.cell = max(cell * (1 + 1e-6), max(self.width, self.height) / MOST_COLUMNS, 1e-9)
        self.stride = int(self.height / self.cell + 4) * ROWS_A_CELL
        column, row = self.locate(points)
        keys = column * self.stride + row
        self.order = np.argsort(keys, kind="stable")
        self.keys = keys[self.order]

    def locate(self, points: Vectors) -> tuple[Ints, Ints]:
        x = np.minimum(np.maximum(points.real - self.left, 0.0), self.width)
        y = np.minimum(np.maximum(points.imag - self.bottom, 0.0), self.height)
        return (x / self.cell).astype(np.int64), (y * (ROWS_A_CELL / self.cell)).astype(np.int64)
