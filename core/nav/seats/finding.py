"""Seats found in meshes: bodies are tried on each level patch, and the best way round is kept."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, chosen_rows, count_up, sums
from ...geometry.lattice import batches
from ...geometry.plane import dot, left_of, length, unit
from ...geometry.proximity import close_pairs, points_within
from ...work import Work
from ..plan import Mesh
from .fitting import DEEPEST, LOWEST, TERRACE, Fit, try_sitting
from .patches import Patches, find_patches, ring
from .voxels import SEARCHING, voxelise

WAYS = 24  # in which a chair is tried
OBLONG, CUSHIONED = 0.76, 0.58  # of its rectangle, that a straight bench fills, and a sofa with pillows
NEAREST = 0.38  # metres between seats on different patches
ARM = 0.7  # metres within which something higher, if slim or with no back, is a seat's arm or back
ARM_WIDTHS = (0.38, 0.44)  # metres under which a short patch is slim, and a long one
LONGEST_LOW_TABLE = 1.65
VAST, SPARSE = 12.0, 0.35  # metres from which a patch is a stand, and the share of its outline that is tried


class Spots(NamedTuple):
    place: Floats  # (n, 3)
    facing: Floats  # radians
    floor: Floats


def find_seats(
    furniture: Sequence[Mesh],
    surroundings: Sequence[Mesh],
    *,
    level: float,
    middle: Floats,
    spacing: float = 0.6,
) -> Work[Spots]:
    """The floor is what the meshes show, or else `level`. A bench with no back may face `middle`."""
    voxels = yield from voxelise(furniture, surroundings)
    patches = None if voxels is None else (yield from find_patches(voxels))
    if patches is None:
        return Spots(np.empty((0, 3)), np.empty(0), np.empty(0))
    is_single = patches.length < 1.8 * spacing
    is_oblong = ~is_single & (patches.breadth < DEEPEST + 0.1)
    is_oblong &= patches.fill > np.where(patches.length < TERRACE, CUSHIONED, OBLONG)
    is_high = patches.top > level + LOWEST
    chairs = yield from _on_chairs(patches, np.flatnonzero(is_high & is_single), level, middle)
    benches = yield from _on_benches(patches, np.flatnonzero(is_high & is_oblong), level, middle, spacing)
    curves = yield from _on_curves(patches, is_high & ~is_single & ~is_oblong, level, spacing)
    found = _without_arms_and_tables(_joined([chairs, benches, curves]), patches)
    found = chosen_rows(found, found.patch.argsort(kind="stable"))
    return Spots(found.place, np.arctan2(found.ahead[:, 1], found.ahead[:, 0]), found.floor)


def first_of_pairs(count: int, first: Ints, second: Ints) -> Bools:
    """Who stays when, of each pair, the later gives way to the earlier, if that one stays."""
    stays = [True] * count
    later, earlier = np.maximum(first, second), np.minimum(first, second)
    order = later.argsort(kind="stable")
    for late, early in zip(later[order].tolist(), earlier[order].tolist(), strict=True):
        stays[late] = stays[late] and not stays[early]
    return np.array(stays, bool)


def _tried(patches: Patches, patch: Ints, points: Floats, ahead: Floats, level: float) -> Work[Fit]:
    parts = []
    for batch in batches(max(len(patch), 1), 1500):
        yield SEARCHING
        parts.append(try_sitting(patches, patch[batch], points[batch], ahead[batch], level))
    return _joined(parts)


def _joined(parts: Sequence[Fit]) -> Fit:
    return Fit(*map(np.concatenate, zip(*parts, strict=True)))


def _merit(fit: Fit, middle: Floats) -> Floats:
    return 3 * fit.back + fit.table + 0.01 * dot(fit.ahead, unit(middle - fit.place[:, :2]))


def _on_chairs(patches: Patches, chairs: Ints, level: float, middle: Floats) -> Work[Fit]:
    patch, turn = chairs.repeat(WAYS), np.tile(ring(WAYS), (len(chairs), 1))
    ahead = patches.axis[patch] * turn[:, :1] + left_of(patches.axis[patch]) * turn[:, 1:]
    fit = yield from _tried(patches, patch, patches.middle[patch], ahead, level)
    # Neighbouring ways share their merit, so that the middle of a round back wins.
    merit = _merit(fit, middle).reshape(-1, WAYS)
    merit = np.sum([np.roll(merit, shift, axis=1) * (4 - abs(shift)) / 16 for shift in range(-3, 4)], axis=0)
    squareness = np.clip((patches.fill[chairs, None] - 0.8) * 5, 0.0, 0.4) * (
        np.arange(WAYS) % (WAYS // 4) == 0
    )
    merit = np.where(fit.fits.reshape(-1, WAYS), merit + squareness * fit.back.reshape(-1, WAYS), -np.inf)
    best = np.arange(len(chairs)) * WAYS + merit.argmax(axis=1)
    # A chair whose front is blocked is not sat on astride.
    backs = (fit.back * fit.has_back).reshape(-1, WAYS).max(axis=1)
    return chosen_rows(fit, best[fit.fits[best] & (fit.back[best] >= backs / 2)])


def _on_benches(patches: Patches, benches: Ints, level: float, middle: Floats, spacing: float) -> Work[Fit]:
    """Places at even steps, all on the better side."""
    places = (patches.length[benches] / spacing + 0.2).astype(np.int64)
    side, place = count_up(places.repeat(2))
    patch, sign = benches[side // 2], (1 - 2 * (side % 2))[:, None]
    along = ((place + 0.5) / places[side // 2] - 0.5) * patches.length[patch]
    points = patches.middle[patch] + patches.axis[patch] * along[:, None]
    fit = yield from _tried(patches, patch, points, left_of(patches.axis[patch]) * sign, level)
    merit = sums(side, fit.fits * (1 + _merit(fit, middle)), 2 * len(benches)).reshape(-1, 2)
    return chosen_rows(fit, fit.fits & (side % 2 == merit.argmax(axis=1)[side // 2]))


def _on_curves(patches: Patches, is_curved: Bools, level: float, spacing: float) -> Work[Fit]:
    """Bent and ragged patches are tried all round their outline, and filled from one end."""
    # A stand's outline is long and even, and so is sampled.
    is_vast = patches.length > VAST
    sampled = (
        np.random.default_rng(0).random(len(patches.rim)) < np.where(is_vast, SPARSE, 1)[patches.rim_patch]
    )
    chosen = is_curved[patches.rim_patch] & sampled
    patch, points = patches.rim_patch[chosen], patches.rim[chosen]
    outward = np.zeros_like(points)
    for way in ring(32):
        yield SEARCHING
        covered = [patches.covers(patch, points + way * reach) for reach in (0.1, 0.15, 0.2)]
        outward -= way * np.sum(covered, axis=0)[:, None]
    on_edge = length(outward) > 12
    fit = yield from _tried(patches, patch[on_edge], points[on_edge], unit(outward[on_edge]), level)
    fit = chosen_rows(fit, fit.fits)
    is_backed = sums(fit.patch, fit.has_back) > 0.2 * np.bincount(fit.patch)
    fit = chosen_rows(fit, fit.has_back | ~is_backed[fit.patch])
    # Outlines are noisy and turn at corners: only a facing that its neighbours bear out is kept.
    first, second = _pairs(fit, spacing / 2)
    agree = dot(fit.ahead[first], fit.ahead[second]) > 0.85
    one, other = np.append(first[agree], second[agree]), np.append(second[agree], first[agree])
    ahead = fit.ahead + np.column_stack([sums(one, axis, len(fit.patch)) for axis in fit.ahead[other].T])
    fit = chosen_rows(fit._replace(ahead=unit(ahead)), length(ahead) > np.where(is_vast[fit.patch], 1.5, 6))
    offset = fit.place[:, :2] - patches.middle[fit.patch]
    inward = ~is_backed[fit.patch] & (dot(offset, fit.ahead) < 0)
    fit = chosen_rows(fit, np.lexsort((np.arctan2(offset[:, 1], offset[:, 0]), inward, fit.patch)))
    return chosen_rows(fit, first_of_pairs(len(fit.patch), *_pairs(fit, spacing)))


def _pairs(fit: Fit, reach: float) -> tuple[Ints, Ints]:
    first, second = close_pairs(fit.place[:, :2], reach)
    level = np.abs(fit.place[first, 2] - fit.place[second, 2]) < 1.0
    return first[level], second[level]


def _without_arms_and_tables(fit: Fit, patches: Patches) -> Fit:
    backed = chosen_rows(fit, fit.has_back)
    sitter, faced = points_within(fit.place[:, :2], backed.place[:, :2] + backed.ahead, 0.6)
    is_faced = np.isin(fit.patch, fit.patch[faced[np.abs(fit.floor[faced] - backed.floor[sitter]) < 0.2]])
    fit = chosen_rows(fit, fit.has_back | ~is_faced | (patches.length[fit.patch] > LONGEST_LOW_TABLE))
    is_slim = patches.breadth < np.clip(patches.length / 2, *ARM_WIDTHS)
    is_chair = fit.has_back & ~is_slim[fit.patch]
    fit = chosen_rows(fit, np.lexsort((fit.patch, patches.top[fit.patch].round(1), ~is_chair)))
    first, second = np.sort(_pairs(fit, ARM), axis=0)
    is_beside = is_slim[fit.patch[second]] & (fit.floor[second] < fit.floor[first] + 0.1)
    is_arm = (is_beside | ~fit.has_back[second]) & (fit.place[second, 2] > fit.place[first, 2] + 0.06)
    clash = is_arm | (length(fit.place[first, :2] - fit.place[second, :2]) < NEAREST)
    return chosen_rows(fit, first_of_pairs(len(fit.patch), first[clash], second[clash]))
