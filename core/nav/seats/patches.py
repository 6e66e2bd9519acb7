"""The level patches of furniture: each is the top of one chair, cushion, bench or table."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, run_starts, sums
from ...geometry.plane import dot, left_of
from ...geometry.proximity import connected_parts
from ...work import Work
from .voxels import CELL, SEARCHING, Voxels

CLEAR = 0.16  # metres free over a patch: a chair that is pushed under a table still has one
UNEVEN = 0.045  # metres from one cell to the next
CORE = 0.13  # metres: a piece that holds a circle of this radius is whole, and one that does not is a slat
SMALLEST = 0.045  # square metres
TURNS = np.radians(np.arange(0, 90, 2))


@dataclass(frozen=True, kw_only=True, eq=False)
class Patches:
    """Each with the smallest rectangle round it."""

    voxels: Voxels
    of_voxel: Ints  # the patch, or -1; with one more -1 at the end, for no voxel
    top: Floats
    middle: Floats
    axis: Floats  # a unit vector along the longer side
    length: Floats
    breadth: Floats
    fill: Floats  # the share of the rectangle that it covers
    rim: Floats  # the middles of the cells at the outlines
    rim_patch: Ints

    def covers(self, patch: Ints, points: Floats) -> Bools:
        """Arguments broadcast."""
        return self.of_voxel[self.voxels.below(points, self.top[patch] + 0.01)] == patch

    def surface(self, patch: Ints, points: Floats) -> Floats:
        """The height of each patch at each point, or minus infinity beside it. Arguments broadcast."""
        voxel = self.voxels.below(points, self.top[patch] + 0.01)
        return np.where(self.of_voxel[voxel] == patch, self.voxels.top[voxel], -np.inf)


def ring(count: int) -> Floats:
    """Unit vectors at even angles, from +X on."""
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def find_patches(voxels: Voxels) -> Work[Patches | None]:
    column = voxels.keys // voxels.layers
    is_open = np.append((np.diff(column) > 0) | (np.diff(voxels.top) > CLEAR), True)
    cells = np.flatnonzero(is_open & (voxels.island >= 0))
    if not len(cells):
        return None
    first, second = yield from _links(voxels, cells)
    label = yield from _labelled(voxels, cells, first, second)
    is_inner = (
        np.bincount(np.append(first, second)[np.tile(label[first] == label[second], 2)], minlength=len(cells))
        >= 8
    )
    large = np.flatnonzero(np.bincount(label)[label] * CELL**2 >= SMALLEST)
    if not len(large):
        return None
    large = large[label[large].argsort(kind="stable")]
    cells, patch, is_rim = cells[large], np.unique(label[large], return_inverse=True)[1], ~is_inner[large]
    of_voxel = np.full(len(column) + 1, -1, np.int64)
    of_voxel[cells] = patch
    yield SEARCHING
    points = voxels.lattice.centres(column[cells])
    middle, axis, size = _rectangles(points[is_rim], patch[is_rim], _principal_angles(points, patch))
    return Patches(
        voxels=voxels,
        of_voxel=of_voxel,
        top=np.maximum.reduceat(voxels.top[cells], run_starts(patch)),
        middle=middle,
        axis=axis,
        length=size[:, 0],
        breadth=size[:, 1],
        fill=np.bincount(patch) * CELL**2 / (size + CELL / 2).prod(axis=1),
        rim=points[is_rim],
        rim_patch=patch[is_rim],
    )


def _links(voxels: Voxels, cells: Ints) -> Work[tuple[Ints, Ints]]:
    """Pairs of cells at one height that are neighbours, or have only one low cell between them."""
    number = np.full(len(voxels.keys) + 1, -1, np.int64)
    number[cells] = np.arange(len(cells))
    column, z = voxels.keys[cells] // voxels.layers, voxels.top[cells]
    firsts, seconds = [], []
    for stride in (1, voxels.lattice.columns):
        yield SEARCHING
        between = voxels.in_column(column + stride, z + CLEAR)
        is_low = (between < 0) | (voxels.top[between] <= z + UNEVEN)
        for there in (between, voxels.in_column(column + 2 * stride, z + CLEAR)):
            linked = np.flatnonzero(is_low & (number[there] >= 0) & (np.abs(voxels.top[there] - z) <= UNEVEN))
            firsts.append(linked)
            seconds.append(number[there[linked]])
    return np.concatenate(firsts), np.concatenate(seconds)


def _labelled(voxels: Voxels, cells: Ints, first: Ints, second: Ints) -> Work[Ints]:
    """Slats join one another, or a whole piece. Whole pieces stay apart, as chairs that touch in a row do."""
    joined = voxels.island[cells[first]] == voxels.island[cells[second]]
    piece = connected_parts(len(cells), first[joined], second[joined])
    of_voxel = np.full(len(voxels.keys) + 1, -1, np.int64)
    of_voxel[cells] = piece
    core = np.arange(len(cells))
    for way in ring(8)[[0, 4, 2, 6, 1, 5, 3, 7]]:
        yield SEARCHING
        points = voxels.lattice.centres(voxels.keys[cells[core]] // voxels.layers) + CORE * way
        core = core[of_voxel[voxels.below(points, voxels.top[cells[core]] + CLEAR)] == piece[core]]
    is_whole = np.isin(piece, piece[core])
    joined |= ~is_whole[first] & ~is_whole[second]
    label = connected_parts(len(cells), first[joined], second[joined])
    mixed = is_whole[first] != is_whole[second]
    slat, whole = np.where(is_whole[first], [second, first], [first, second])[:, mixed]
    host = np.full(len(cells), -1, np.int64)
    np.maximum.at(host, label[slat], label[whole])
    return np.where(host[label] >= 0, host[label], label)


def _principal_angles(points: Floats, patch: Ints) -> Floats:
    middle = np.column_stack([sums(patch, axis) for axis in points.T]) / np.bincount(patch)[:, None]
    x, y = (points - middle[patch]).T
    return np.arctan2(2 * sums(patch, x * y), sums(patch, x * x - y * y)) / 2


def _rectangles(rim: Floats, patch: Ints, principal: Floats) -> tuple[Floats, Floats, Floats]:
    """Middle, long axis and size. Turns are tried from the principal axis on, which fits a long bench."""
    firsts = run_starts(patch)
    local = rim - rim[firsts][patch]
    middle, axis, size = np.zeros((3, len(firsts), 2))
    least = np.full(len(firsts), np.inf)
    for turn in TURNS:
        along = np.column_stack([np.cos(principal + turn), np.sin(principal + turn)])
        seen = np.column_stack([dot(local, along[patch]), dot(local, left_of(along)[patch])])
        low, high = np.minimum.reduceat(seen, firsts), np.maximum.reduceat(seen, firsts)
        better = (area := (high - low + CELL).prod(axis=1)) < least
        centre = along * (low + high)[:, :1] / 2 + left_of(along) * (low + high)[:, 1:] / 2
        least[better], middle[better], axis[better] = area[better], centre[better], along[better]
        size[better] = (high - low)[better] + CELL / 2
    is_across = size[:, :1] < size[:, 1:]
    return middle + rim[firsts], np.where(is_across, left_of(axis), axis), np.sort(size)[:, ::-1]
