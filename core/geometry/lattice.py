"""Sparse square cells, named by keys that rise row by row, and the outlines of a set of them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, offsets, run_starts
from ..work import Progress, Work
from .proximity import connected_parts

AT_ONCE = 60_000  # array items in one slice of work
WAYS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]], np.int64)  # anticlockwise
MARGIN = 3.3183  # cells round the window; not a round number, so that built edges miss the cells' centres


@dataclass(frozen=True, eq=False)
class Lattice:
    origin: Floats
    cell: float
    columns: int
    rows: int

    @classmethod
    def over(cls, low: Floats, high: Floats, cell: float) -> "Lattice":
        columns, rows = ((high - low) / cell + 2 * MARGIN + 1).astype(np.int64).tolist()
        return cls(low - MARGIN * cell, cell, columns, rows)

    @property
    def strides(self) -> Ints:
        """What each of WAYS adds to a key."""
        return WAYS[:, 0] + WAYS[:, 1] * self.columns

    def keys(self, points: Floats) -> Ints:
        """Points outside fall in the outermost cells, which stay empty."""
        column, row = (
            np.minimum(np.maximum((points[..., axis] - self.origin[axis]) / self.cell, 0), size - 1)
            for axis, size in enumerate((self.columns, self.rows))
        )
        return row.astype(np.int64) * self.columns + column.astype(np.int64)

    def centres(self, keys: Ints) -> Floats:
        row, column = np.divmod(keys, self.columns)
        return self.origin + (np.column_stack([column, row]) + 0.5) * self.cell


@dataclass(frozen=True, eq=False)
class Contours:
    """The exposed sides of cells, ring after ring, with the cells on the left."""

    cell: Ints  # as a position in the keys
    way: Ints  # which of WAYS the side faces
    starts: Ints  # ring `i` is `starts[i]:starts[i + 1]`

    @property
    def is_hole(self) -> Bools:
        """A ring begins in its lowest row, where an outline faces down and a hole does not."""
        return self.way[self.starts[:-1]] != 3


def batches(count: int, size: int = AT_ONCE) -> list[slice]:
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def find(keys: Ints, wanted: Ints, missing: int = -1) -> Ints:
    """The position of each wanted key among the sorted `keys`, or `missing`."""
    if not len(keys):
        return np.full(wanted.shape, missing)
    place = keys.searchsorted(wanted)
    return np.where(keys.take(place, mode="clip") == wanted, place, missing)


def find_level(keys: Ints, heights: Floats, wanted: Ints, z: Floats, reach: float, missing: int = -1) -> Ints:
    """`find` where keys repeat, once for each floor: the one nearest in height to `z`, within `reach`."""
    if not len(keys):
        return np.full(len(wanted), missing, np.int64)
    place = keys.searchsorted(wanted)
    there, off = keys.take(place, mode="clip") == wanted, np.abs(heights.take(place, mode="clip") - z)
    found = np.where(there & (off <= reach), place, missing)
    # Heights rise within a key, so only those who are still above the floor in hand go on.
    asking = np.flatnonzero(there & (heights.take(place, mode="clip") < z - 1e-9))
    place, off = place.take(asking) + 1, off.take(asking)
    while len(asking):
        higher = np.abs(heights.take(place, mode="clip") - z.take(asking))
        closer = (
            (place < len(keys)) & (keys.take(place, mode="clip") == wanted.take(asking)) & (higher <= off)
        )
        asking, place, off = asking[closer], place[closer], higher[closer]
        found[asking[off <= reach]] = place[off <= reach]
        place = place + 1
    return found


def distinct(keys: Ints) -> Ints:
    """`np.unique`, but quick on keys that are mostly in order already."""
    keys = np.sort(keys, kind="stable")
    return keys[run_starts(keys)]


def label_parts(links: list[Ints], progress: Progress) -> Work[Ints]:
    """Number the connected parts from 0. `links[k][i]` is a later item that `i` joins, or -1."""
    label = np.empty(len(links[0]), np.int64)
    count, seams = 0, [np.empty((2, 0), np.int64)]
    for batch in batches(len(label)):
        yield progress
        ends = np.stack([link[batch] for link in links])
        here, there = np.nonzero(ends >= 0)[1], ends[ends >= 0]
        near = there < batch.stop
        root = connected_parts(ends.shape[1], here[near], there[near] - batch.start)
        rank = np.cumsum(root == np.arange(len(root)))
        label[batch] = count + rank[root] - 1
        count += int(rank[-1])
        seams.append(np.stack([here[~near] + batch.start, there[~near]]))
    first, second = label[np.concatenate(seams, axis=1)]
    return np.unique(connected_parts(count, first, second), return_inverse=True)[1][label]


def trace_links(links: Ints, progress: Progress) -> Work[Contours]:
    """Walk round cells that (4, cells) mutual links join. They may lie over one another."""
    sides = np.flatnonzero(np.roll(links < 0, 1, axis=0).T)  # with the downward side of each cell first
    cell, way = sides // 4, (sides - 1) % 4
    # Turn about the corner at the end of each side, from cell to cell, until the next side shows.
    to_cell, to_way, turning = cell.copy(), (way + 1) % 4, np.arange(len(sides))
    while len(turning):
        yield progress
        onward = links[to_way[turning], to_cell[turning]]
        turning = turning[onward >= 0]
        to_cell[turning], to_way[turning] = onward[onward >= 0], (to_way[turning] - 1) % 4
    following = sides.searchsorted(to_cell * 4 + (to_way + 1) % 4)
    return (yield from _rings(cell, way, following, progress))


def trace(lattice: Lattice, keys: Ints, progress: Progress) -> Work[Contours]:
    """Walk round the cells of a plane. Those that meet at a corner share a ring."""
    strides = lattice.strides
    found = [np.empty(0, np.int64)]
    for batch in batches(len(keys)):
        yield progress
        cell, turn = np.nonzero(np.stack([find(keys, keys[batch] + s) < 0 for s in np.roll(strides, 1)], 1))
        found.append((cell + batch.start) * 4 + turn)
    sides = np.concatenate(found)  # in rising order, with the downward side of each cell first
    cell, way = sides // 4, (sides - 1) % 4

    following = np.empty(len(sides), np.int64)
    for batch in batches(len(sides)):
        yield progress
        here, facing = cell[batch], way[batch]
        ahead_key = keys[here] + strides[(facing + 1) % 4]
        ahead, across = find(keys, ahead_key), find(keys, ahead_key + strides[facing])
        turns_right = across >= 0
        to_cell = np.where(turns_right, across, np.where(ahead >= 0, ahead, here))
        to_way = facing + np.where(turns_right, -1, ahead < 0)
        following[batch] = sides.searchsorted(to_cell * 4 + (to_way + 1) % 4)
    return (yield from _rings(cell, way, following, progress))


def _rings(cell: Ints, way: Ints, following: Ints, progress: Progress) -> Work[Contours]:
    """Put sides in order, each ring from its first. Every side looks twice as far ahead in each round."""
    first, steps, ahead, reach = np.arange(len(cell)), np.zeros(len(cell), np.int64), following, 1
    while (first != first.take(following)).any():
        yield progress
        seen = first.take(ahead)
        np.copyto(steps, steps.take(ahead) + reach, where=seen < first)
        first, ahead, reach = np.minimum(first, seen), ahead.take(ahead), 2 * reach
    sizes = np.bincount(first)
    starts, order = offsets(sizes), np.empty(len(cell), np.int64)
    order[starts.take(first) + -steps % sizes.take(first)] = np.arange(len(cell))
    return Contours(cell[order], way[order], offsets(sizes[sizes > 0]))
