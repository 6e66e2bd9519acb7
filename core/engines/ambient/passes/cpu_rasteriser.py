"""The space-time pass in numpy, for machines with no usable GPU.

All the paths of one column lie in one upright plane of space-time. That plane cuts a tube in a convex
shape, which hides a single run of rows. So the twin solves for the two ends of each run, and never visits
the pixels between them.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Array, Bools, Floats, Ints, chosen_rows, spread
from ....geometry.plane import ray_to_capsule
from ...spacetime import PassView, Pixel, Solids
from .frustum import visible

TINY = np.float32(1e-15)
INSTANT = np.float32(1e-6)  # seconds; stands in for time 0, at which every path is in the same place
SIDES = np.array([[-1], [1]], np.float32)  # of a run: its early end and its late end
FIRST_TRIED = 24  # pixels whose depth is worked out before the rest are ruled out


class Cuts(NamedTuple):
    """Tubes, once for each column that they may show in, measured along and across that column's paths."""

    column: Ints
    ahead: Floats  # the centre at time 0
    aside: Floats
    advance: Floats  # the velocity
    drift: Floats
    first: Floats  # the times between which the tube meets the column's plane
    last: Floats
    radius: Floats

    def select(self, chosen: Ints) -> "Cuts":
        return chosen_rows(self, chosen)

    def passing(self, offset: Floats, closing: Floats) -> tuple[Floats, Floats, Floats]:
        """When a point enters and leaves the endless tube, and a number that is negative if it misses.

        The tube's centre is `offset + closing * time` ahead of the point.
        """
        pace = np.maximum(closing * closing + self.drift * self.drift, TINY)
        miss: Floats = offset * self.drift - self.aside * closing
        nearest = -(offset * closing + self.aside * self.drift) / pace
        # With no relative motion the point is inside for ever, or never.
        room = self.radius**2 - np.where(pace > TINY, miss * miss / pace, offset**2 + self.aside**2)
        half = np.sqrt(np.maximum(room, 0) / pace)
        return nearest - half, nearest + half, room


class NumpyRenderer:
    """Pixels are held in one flat array by their number, with a masked border above each column."""

    name = "numpy"
    notes: tuple[str, ...] = ()

    def draw(self, view: PassView, solids: Solids, *, depth: bool = False) -> None:
        tubes, prisms = visible(view, solids)
        self._view, self._stride, self._has_depth = view, view.rows + 1, depth
        goals = view.goals
        lengths = np.hypot(goals, view.distance)
        self._lengths = lengths.astype(np.float32)
        self._headings = np.array([goals / lengths, view.distance / lengths], dtype=np.float32)
        self._wall_depths = self._draw_prisms(prisms)
        columns = np.arange(view.columns)
        self._valid = self._runs(columns, lengths / np.array(view.speed)[::-1, None])

        is_open = np.isinf(self._wall_depths)
        self._cuts = self._cut(tubes, columns if depth else columns[is_open])
        self._hidden = self._runs(self._cuts.column, self._arrivals_hidden(self._cuts))
        self._white = self._uncovered(is_open)

    def nearest_white(self, column: float, row: float, column_weight: float = 1.0) -> Pixel | None:
        if not len(self._white):
            return None
        columns, rows = np.divmod(self._white, self._stride)
        best = (column_weight * (columns - column) ** 2 + (rows - row) ** 2).argmin()
        return Pixel(int(columns[best]), int(rows[best]))

    def patch_middle(self, rule: str, salt: int = 0) -> Pixel | None:
        if not len(self._white):
            return None
        columns, rows = np.divmod(self._white, self._stride)
        root = self._roots()
        sizes = np.bincount(root)
        roots = sizes.nonzero()[0]
        size = sizes[roots]
        column, row = ((2 * np.bincount(root, at)[roots] + size) // (2 * size) for at in (columns, rows))
        if rule == "random":
            rank = _scrambled(columns[roots] * self._view.rows + rows[roots], salt)
        else:
            ranks: dict[str, Array] = {"largest": -size, "smallest": size, "earliest": row, "latest": -row}
            rank = ranks[rule]
        best = rank.argmin()
        return self.nearest_white(column[best], row[best])

    def deepest(self) -> Pixel | None:
        bounds = self._depth_bounds()
        bounds[self._white] = -1
        tried = np.sort(np.argpartition(bounds, -min(FIRST_TRIED, len(bounds)))[-FIRST_TRIED:])
        tried = tried[bounds[tried] >= 0]
        if not len(tried):
            return None
        depths = self._depths(tried)
        rivals = (bounds >= depths.max()).nonzero()[0]
        if len(rivals) >= len(tried):
            tried, depths = rivals, self._depths(rivals)
        best = depths.argmax()
        return Pixel(*divmod(int(tried[best]), self._stride), float(depths[best]))

    def picture(self) -> Floats:
        shown = np.full(self._view.columns * self._stride, -1.0)
        valid = spread(self._valid[0], self._valid[1] - self._valid[0])[1]
        shown[valid] = self._depths(valid) if self._has_depth else 0
        shown[self._white] = np.inf
        return shown.reshape(-1, self._stride)[:, :-1].T

    def _columns_under(self, x: Floats, y: Floats, radius: Floats) -> tuple[Ints, Ints]:
        """The first column, and the one past the last, that pairs of discs with centres (2, n) span."""
        view = self._view
        squared: Floats = y * y - radius * radius
        spread_out = radius * np.sqrt(np.maximum(x * x + squared, 0))
        scale = np.float32(view.distance / view.goal_step) / np.maximum(squared, TINY)
        middle, shift = x * y, view.first_goal / view.goal_step
        low, high = (middle - spread_out) * scale, (middle + spread_out) * scale
        low, high = np.minimum(low[0], low[1]) - shift, np.maximum(high[0], high[1]) - shift
        beside_eye = np.minimum(y[0], y[1]) <= radius * 1.001
        low[beside_eye], high[beside_eye] = 0, view.columns
        return _whole(np.ceil(low), view.columns), _whole(np.floor(high) + 1, view.columns)

    def _draw_prisms(self, prisms: Floats) -> Floats:
        """The depth of the first wall in each column, which is the same in all its rows."""
        reach = np.full(self._view.columns, np.inf)
        if prisms.shape[1]:
            low, high = self._columns_under(prisms[0:4:2], prisms[1:4:2], prisms[4])
            prism, column = spread(low, high - low)
            shape = prisms.take(prism, axis=1).astype(float)
            heading = self._headings.take(column, axis=1).astype(float).T
            np.minimum.at(
                reach, column, ray_to_capsule(np.zeros(2), heading, shape[:2].T, shape[2:4].T, shape[4])
            )
            reach[reach > self._lengths] = np.inf
        return (reach * self._headings[1]).astype(np.float32)

    def _cut(self, tubes: Floats, columns: Ints) -> Cuts:
        ends = tubes[4:6]
        low, high = self._columns_under(tubes[0] + tubes[2] * ends, tubes[1] + tubes[3] * ends, tubes[6])
        np.maximum(ends[0], INSTANT, out=ends[0])
        if len(columns) < self._view.columns:
            low, high = columns.searchsorted(low), columns.searchsorted(high)
        counts = high - low
        column = (high - counts.cumsum()).repeat(counts)
        column += np.arange(len(column))
        if len(columns) < self._view.columns:
            column = columns[column]
        x, y, vx, vy, first, last, radius = tubes.repeat(counts, axis=1)
        sine, cosine = (
            self._headings[0].take(column, mode="wrap"),
            self._headings[1].take(column, mode="wrap"),
        )
        aside, drift = x * cosine - y * sine, vx * cosine - vy * sine + TINY
        crosses, lingers = -aside / drift, radius / np.abs(drift)
        np.maximum(first, crosses - lingers, out=first)
        np.minimum(last, crosses + lingers, out=last)
        return Cuts(column, x * sine + y * cosine, aside, vx * sine + vy * cosine, drift, first, last, radius)

    def _arrivals_hidden(self, cuts: Cuts) -> Floats:
        """(2, n): the earliest and latest arrival that each cut hides. Crossed, if it hides none."""
        column, ahead, aside, advance, drift, first, last, radius = cuts
        lengths, radius_squared = self._lengths.take(column, mode="wrap"), radius * radius
        zero = np.zeros_like(radius)  # `np.maximum` is four times as fast with an array as with a number
        # The fastest and slowest paths to hit an endless tube graze it at these times.
        apart = ahead * ahead + aside * aside + TINY
        tangent = np.sqrt(np.maximum(apart - radius_squared, zero))
        scale = tangent / (apart * drift)
        time = SIDES * (np.abs(scale) * radius * ahead)
        time -= scale * tangent * aside
        np.maximum(np.minimum(time, last, out=time), first, out=time)
        missed = first > last
        time[:, missed.nonzero()[0]] = INSTANT
        off = aside + drift * time
        reach = ahead + advance * time - SIDES * np.sqrt(np.maximum(radius_squared - off * off, zero))
        earliest, latest = arrivals = lengths * time / np.maximum(reach, zero + TINY)

        # Where a path would graze beyond the far side, the run ends with one that is hit on arriving.
        beyond = reach > lengths
        cut_short = (beyond[0] | beyond[1]).nonzero()[0]
        if len(cut_short):
            some = cuts.select(cut_short)
            enters, leaves, room = some.passing(some.ahead - lengths[cut_short], some.advance)
            enters, leaves = np.maximum(enters, some.first), np.minimum(leaves, some.last)
            missed[cut_short] |= (room < 0) | (enters > leaves)
            earliest[cut_short] = np.where(beyond[0, cut_short], enters, earliest[cut_short])
            latest[cut_short] = np.where(beyond[1, cut_short], leaves, latest[cut_short])
        latest[missed] = -1
        return arrivals

    def _runs(self, columns: Ints, arrivals: Floats) -> Ints:
        """(2, n): the first pixel, and the one past the last, between two arrivals. Equal if crossed."""
        view = self._view
        low, high = rows = np.ceil((arrivals - view.first_arrival) * (1 / view.arrival_step))
        np.maximum(low, np.zeros_like(low), out=low)
        np.maximum(high, low, out=high)
        np.minimum(rows, np.full_like(low, view.rows), out=rows)
        runs = rows.astype(np.intp)
        runs += columns * self._stride
        return runs

    def _uncovered(self, is_open: Bools) -> Ints:
        """The numbers of the valid pixels that no run covers."""
        size = self._view.columns * self._stride
        low, high = self._valid[:, is_open]
        # Running sums count the runs over each pixel. Only in the valid rows can the count fall to -1.
        layers = np.bincount(self._hidden[0], minlength=size)
        layers -= np.bincount(self._hidden[1], minlength=size)
        layers[low] -= 1
        layers[high] += 1
        return (layers.cumsum() < 0).nonzero()[0]

    def _roots(self) -> Ints:
        """For each white pixel, the position of its patch's root among the white pixels."""
        count, border = len(self._white), self._stride + 1
        position = np.full(self._view.columns * self._stride + border, count)
        position[self._white + border] = np.arange(count)
        neighbours = np.array([[0], [1], [2], [border - 1], [border]])
        pointer = position[self._white + neighbours].min(axis=0)
        while ((farther := pointer[pointer]) != pointer).any():
            pointer = farther
        return pointer

    def _depth_bounds(self) -> Floats:
        """For each pixel, a depth that its path does not pass. Negative where masked."""
        cuts, (low, high) = self._cuts, self._hidden
        farthest = cuts.ahead + np.maximum(cuts.advance * cuts.first, cuts.advance * cuts.last) + cuts.radius
        bottoms = np.arange(self._view.columns) * self._stride
        masked = np.full(2 * len(bottoms), -1, dtype=np.float32)
        low = np.concatenate([low, bottoms, self._valid[1]])
        high = np.concatenate([high, self._valid[0], bottoms + self._stride])
        bound = np.concatenate([np.maximum(farthest * self._headings[1, cuts.column], 0) * 1.001, masked])
        drawn = (low < high).nonzero()[0]
        walls = np.repeat(self._wall_depths, self._stride)
        return np.minimum(_least_over(low[drawn], high[drawn], bound[drawn], len(walls)), walls)

    def _depths(self, pixels: Ints) -> Floats:
        """The exact depths of pixels given in rising order."""
        before = np.repeat(
            np.arange(len(pixels) + 1), np.diff(pixels, prepend=-1, append=len(self._lengths) * self._stride)
        )
        low, high = before[self._hidden[0]], before[self._hidden[1]]
        over = (low < high).nonzero()[0]
        run, pixel = spread(low[over], high[over] - low[over])
        columns, rows = np.divmod(pixels, self._stride)
        cuts, arrival = self._cuts.select(over[run]), self._view.arrivals.astype(np.float32)[rows[pixel]]
        enters = cuts.passing(cuts.ahead, cuts.advance - self._lengths[cuts.column] / arrival)[0]
        hit = np.minimum(np.minimum(np.maximum(enters, cuts.first), cuts.last), arrival)
        depths = self._wall_depths[columns]
        np.minimum.at(depths, pixel, hit / arrival * np.float32(self._view.distance))
        return depths


def _whole(values: Floats, most: int) -> Ints:
    return np.minimum(np.maximum(values, 0), most).astype(np.intp)


def _least_over(low: Ints, high: Ints, value: Floats, size: int) -> Floats:
    """For each of `size` places, the least value among the runs that cover it.

    A run is two overlapping blocks whose length is a power of two. Each block hands its value to its halves.
    """
    level = np.frexp((high - low).astype(np.float32))[1].astype(np.intp) - 1
    blocks = np.full((level.max() + 1, size), np.inf, dtype=value.dtype)
    np.minimum.at(blocks.reshape(-1), level * size + low, value)
    np.minimum.at(blocks.reshape(-1), level * size + high - (1 << level), value)
    for power in range(len(blocks) - 2, -1, -1):
        whole, halves, half = blocks[power + 1], blocks[power], 1 << power
        np.minimum(halves, whole, out=halves)
        np.minimum(halves[half:], whole[:-half], out=halves[half:])
    return blocks[0]


def _scrambled(numbers: Ints, salt: int) -> Ints:
    """A 24-bit hash. `scrambled` in shaders/reduce.glsl must give the same."""
    mixed: Ints = (numbers + salt).astype(np.uint32)
    for _ in range(2):
        mixed *= np.uint32(0x9E3779B1)
        mixed ^= mixed >> 15
    return mixed >> 8
