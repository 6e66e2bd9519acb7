"""The space-time reservations of everyone who is already planned, and who among them a move would hit.

Moves are cut into pieces at the borders of time slabs, and filed in one sorted array by slab and place.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, spread
from ..geometry.approach import (
    BEGIN,
    END,
    INSTANT,
    OWNER,
    RADIUS,
    SPEED_X,
    SPEED_Y,
    SPEED_Z,
    X,
    Y,
    Z,
    closest_approach,
    moves_of,
)
from ..nav.walls import Walls
from ..tracks import Tracks

SLAB = 1.0  # seconds
SKIN = 1e-3  # metres kept between bodies, so that rounding in a file cannot make them touch
PLACE_BITS = 22  # of a key, for each of row and column: hundreds of kilometres, past which cells merge
COLUMNS_TO_A_ROW = 8


class Hits(NamedTuple):
    mover: Ints
    other: Ints
    time: Floats
    depth: Floats


class Reservations:
    """With a `period`, time is a circle: everyone comes again each period, for ever.

    Heights count only with a `storey`, as in `closest_approach`: on one floor, engines do not keep them.
    """

    def __init__(self, period: float | None = None, storey: float = math.inf) -> None:
        self.period, self.storey = period, storey
        self._width = SPEED_Z + 1 if storey < math.inf else Z
        self._slabs = 0 if period is None else max(1, round(period / SLAB))
        self.slab = SLAB if period is None else period / self._slabs
        self._moves = _Rows(self._width)
        self._shelves: dict[int, _Shelf] = {}
        self._first_live = 0

    @classmethod
    def of(cls, tracks: Tracks, period: float | None = None, storey: float = math.inf) -> "Reservations":
        reservations = cls(period, storey)
        reservations.add(moves_of(tracks))
        return reservations

    def __len__(self) -> int:
        """How many moves may still matter."""
        return self._moves.count - self._first_live

    def add(self, moves: Floats) -> None:
        if not moves.size:
            return
        self._moves.extend(moves[: self._width])
        pieces, slab = self._cut(moves)
        laps = self._laps(slab)
        pieces[BEGIN : END + 1] -= laps * (self.period or 0.0)
        middle, extent = _discs(pieces)
        # Cars and zones go on shelves of their own, so that they do not widen every search among people.
        size = np.ceil(np.log2(np.maximum(extent / 2, 1.0)) / 2).astype(np.int64)
        for step in np.flatnonzero(np.bincount(size)).tolist():
            here = size == step
            shelf = self._shelves.setdefault(step, _Shelf(3.0 * 4**step, middle[:, 0].copy(), self._width))
            shelf.add(pieces[:, here], (slab - laps * self._slabs)[here], middle[:, here], extent[here])

    def forget_before(self, time: float) -> None:
        """Promise that no earlier time will be asked about."""
        for shelf in self._shelves.values():
            shelf.forget_before(math.floor(time / self.slab) - 1)
        over = self._moves.rows[self._first_live : self._moves.count, END] < time
        self._first_live += len(over) if over.all() else int(over.argmin())

    def tubes(self, begin: float, end: float, z: float | None = None) -> Floats:
        """(7, n): the moves that share time with a span, as x and y at time 0, velocity, times and radius."""
        moves = self._moves.rows[self._first_live : self._moves.count]
        if z is not None and self._width > Z:
            moves = moves[np.abs(moves[:, Z] - z) <= self.storey]
        moves = moves[:, :OWNER]
        if self.period is None:
            tubes = moves[(moves[:, END] >= begin) & (moves[:, BEGIN] <= end)].T.copy()
        else:
            first = np.ceil((begin - moves[:, END]) / self.period).astype(np.int64)
            last = np.floor((end - moves[:, BEGIN]) / self.period).astype(np.int64)
            move, lap = spread(first, last - first + 1)
            tubes = moves[move].T.copy()
            tubes[BEGIN : END + 1] += lap * self.period
        tubes[X : Y + 1] -= tubes[SPEED_X : SPEED_Y + 1] * tubes[BEGIN]
        return tubes

    def near(self, slab: Ints, centre: Floats, reach: Floats | float) -> tuple[Ints, Floats]:
        """The pieces in each slab that may come within `reach`, in x and in y, of each centre (2, n).

        Gives the number of the question for each, rising, and the pieces as moves.
        """
        laps = self._laps(slab)
        found = [shelf.near(slab - laps * self._slabs, centre, reach) for shelf in self._shelves.values()]
        if len(found) == 1:
            asker, pieces = found[0]
        else:
            asker = np.concatenate([np.empty(0, np.int64), *(part[0] for part in found)])
            order = asker.argsort(kind="stable")
            asker, pieces = (
                asker[order],
                np.hstack([np.empty((self._width, 0)), *(p[1] for p in found)])[:, order],
            )
        if self.period is not None:
            pieces[BEGIN : END + 1] += laps[asker] * self.period
        return asker, pieces

    def hits(self, moves: Floats, skin: float = SKIN) -> Hits:
        """Every meeting of one of `moves` with someone here, by owner. A pair may be listed several times."""
        mine, slab = self._cut(moves)
        middle, extent = _discs(mine)
        asker, theirs = self.near(slab, middle, extent + max(skin, 0.0))
        mine = mine[:, asker]
        time, gap = closest_approach(mine, theirs, self.storey)
        hit = np.flatnonzero(gap < skin)
        return Hits(
            mine[OWNER, hit].astype(np.int64), theirs[OWNER, hit].astype(np.int64), time[hit], -gap[hit]
        )

    def _laps(self, slab: Ints) -> Ints:
        return slab // self._slabs if self._slabs else np.zeros_like(slab)

    def _cut(self, moves: Floats) -> tuple[Floats, Ints]:
        first = np.floor(moves[BEGIN] / self.slab + INSTANT).astype(np.int64)
        # Someone who leaves on a border is, for an instant, there with those who arrive on it.
        leaves = np.ones(len(first), bool)
        leaves[:-1] = moves[OWNER, 1:] != moves[OWNER, :-1]
        last = np.ceil(moves[END] / self.slab + np.where(leaves, INSTANT, -INSTANT)).astype(np.int64)
        move, slab = spread(first, np.maximum(last - first, 1))
        pieces = moves[: self._width, move]
        begin = np.maximum(pieces[BEGIN], slab * self.slab)
        pieces[X : Y + 1] += pieces[SPEED_X : SPEED_Y + 1] * (begin - pieces[BEGIN])
        if self._width > Z:
            pieces[Z] += pieces[SPEED_Z] * (begin - pieces[BEGIN])
        pieces[BEGIN], pieces[END] = begin, np.minimum(pieces[END], (slab + 1) * self.slab)
        return pieces, slab


def _discs(pieces: Floats) -> tuple[Floats, Floats]:
    """The middle of each piece, and how far its body gets from there in x or y."""
    half = pieces[SPEED_X : SPEED_Y + 1] * ((pieces[END] - pieces[BEGIN]) / 2)
    return pieces[X : Y + 1] + half, np.maximum(np.abs(half[0]), np.abs(half[1])) + pieces[RADIUS]


class _Rows:
    """Moves, one to a row, in an array that doubles when full."""

    def __init__(self, width: int) -> None:
        self.rows, self.count = np.empty((256, width)), 0

    def extend(self, moves: Floats) -> Ints:
        first, self.count = self.count, self.count + moves.shape[1]
        if self.count > len(self.rows):
            grown = np.empty((2 * self.count, len(moves)))
            grown[:first] = self.rows[:first]
            self.rows = grown
        self.rows[first : self.count] = moves.T
        return np.arange(first, self.count)


class _Shelf:
    """Pieces of about one size, sorted by slab, row and column."""

    def __init__(self, row: float, origin: Floats, width: int) -> None:
        self._row, self._extent, self._origin = row, 0.0, origin
        self._pieces = _Rows(width)
        self._keys, self._numbers = np.empty(0, np.int64), np.empty(0, np.int64)

    def add(self, pieces: Floats, slab: Ints, middle: Floats, extent: Floats) -> None:
        self._extent = max(self._extent, float(extent.max()))
        keys = _key(slab, self._rows(middle[1]), self._columns(middle[0]))
        order = keys.argsort(kind="stable")
        at = self._keys.searchsorted(keys[order])
        self._keys = np.insert(self._keys, at, keys[order])
        self._numbers = np.insert(self._numbers, at, self._pieces.extend(pieces[:, order]))

    def forget_before(self, slab: int) -> None:
        first = self._keys.searchsorted(slab << 2 * PLACE_BITS)
        self._keys, self._numbers = self._keys[first:], self._numbers[first:]

    def near(self, slab: Ints, centre: Floats, reach: Floats | float) -> tuple[Ints, Floats]:
        reach = reach + self._extent
        low, high = self._rows(centre[1] - reach), self._rows(centre[1] + reach)
        asker, row = spread(low, high - low + 1)
        line = _key(slab[asker], row, 0)
        first = self._keys.searchsorted(line + self._columns(centre[0] - reach)[asker])
        last = self._keys.searchsorted(line + self._columns(centre[0] + reach)[asker], side="right")
        run, entry = spread(first, last - first)
        return asker[run], self._pieces.rows.take(self._numbers[entry], axis=0).T.copy()

    def _rows(self, y: Floats) -> Ints:
        return _place((y - self._origin[1]) / self._row)

    def _columns(self, x: Floats) -> Ints:
        return _place((x - self._origin[0]) * (COLUMNS_TO_A_ROW / self._row))


def _place(cells: Floats) -> Ints:
    return np.minimum(np.maximum(cells + (1 << PLACE_BITS - 1), 0), (1 << PLACE_BITS) - 1).astype(np.int64)


def _key(slab: Ints, row: Ints, column: Ints | int) -> Ints:
    return (slab.astype(np.int64, copy=False) << 2 * PLACE_BITS) | (row << PLACE_BITS) | column


def touching(walls: Walls, reservations: Reservations, tracks: Tracks) -> Bools:
    """Who touches a wall or someone in `reservations`."""
    touches, moves = np.zeros(len(tracks), bool), moves_of(tracks)
    if len(tracks) and len(walls):
        rows = tracks.move_rows[
            tracks.state("seat")[tracks.move_rows] < 0
        ]  # who takes a seat nears furniture
        start, end, body = (
            tracks.position[rows],
            tracks.position[rows + 1],
            float(tracks.radius.max()) + SKIN / 2,
        )
        touches[tracks.owner[rows[~walls.clear(start[:, :2], end[:, :2], body, start[:, 2], end[:, 2])]]] = (
            True
        )
        moves = moves[:, ~touches[moves[OWNER].astype(np.int64)]]
    touches[reservations.hits(moves).mover] = True
    return touches


def first_come(tracks: Tracks, period: float | None, storey: float = math.inf) -> Bools:
    """Who stays when each group gives way to the groups before it. In a loop one may also meet oneself."""
    if len(tracks) < 2 and period is None:
        return np.ones(len(tracks), bool)
    hits = Reservations.of(tracks, period, storey).hits(moves_of(tracks))
    # Everyone coincides with themselves. Anything less than that is a meeting with their own copy.
    real = (hits.mover != hits.other) | (hits.depth < 2 * tracks.radius[hits.mover] - 1e-5)
    refused: set[int] = set()
    pairs = np.sort(tracks.group[np.array([hits.mover[real], hits.other[real]])], axis=0)
    for later, earlier in sorted(set(zip(pairs[1].tolist(), pairs[0].tolist(), strict=True))):
        if earlier not in refused:
            refused.add(later)
    return ~np.isin(tracks.group, list(refused))
