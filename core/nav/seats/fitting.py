"""Whether a body fits when it is sat down at a place, facing one way, and what it has behind and ahead."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geometry.plane import left_of
from .patches import Patches

LOWEST, HIGHEST, HIGHEST_STOOL = 0.27, 0.62, 0.88  # metres from the floor to a seat
SHALLOWEST, DEEPEST = 0.24, 1.0  # metres from the front edge to the back
NARROWEST_STOOL, WIDEST_STOOL = 0.275, 0.56
WIDEST_SLAB = 0.64  # what has no back and is deeper is a low table, unless it is as long as a terrace
TERRACE = 2.4
THIGH = 0.28  # metres: on a deep seat people sit no farther than this from the edge
FULL_BACK = 0.45  # metres over the seat
MARCH = np.arange(0.0, DEEPEST + 0.1, 0.02)
ABREAST = (-0.11, 0.0, 0.11)


class Fit(NamedTuple):
    patch: Ints
    place: Floats  # (n, 3)
    ahead: Floats  # unit vectors
    floor: Floats
    fits: Bools
    back: Floats  # 0 for none, to 1 for a full one
    has_back: Bools  # of its own, and not a wall
    table: Floats  # 0 to 1: how squarely it faces one


def try_sitting(patches: Patches, patch: Ints, points: Floats, ahead: Floats, base: float) -> Fit:
    """From points on patches, slide to where one would sit. `base` is the floor where no mesh is."""
    forward, backward = (_run(patches, patch, points, way) for way in (ahead, -ahead))
    depth, edge = forward + backward, points + ahead * forward[:, None]
    inset = np.minimum(depth / 2, THIGH)

    def probes(distances: Floats | tuple[float, ...], aside: tuple[float, ...] = ABREAST) -> Floats:
        """(n, distances, aside, 2): points ahead of the front edge."""
        along = np.broadcast_to(distances, (len(edge), np.shape(distances)[-1]))[..., None, None]
        across = np.array(aside)[:, None] * left_of(ahead)[:, None, None]
        return edge[:, None, None] + along * ahead[:, None, None] + across

    def over_seat(at: Floats, ceiling: float) -> Floats:
        return patches.voxels.highest(at, seat + ceiling) - seat

    under_hips = probes(-inset[:, None] + (-0.04, 0.0, 0.04))
    surface = patches.surface(patch[:, None, None], under_hips)
    is_borne = np.isfinite(surface).any(axis=1).all(axis=1)
    z = np.where(is_borne, surface[:, :, 1].max(axis=1), patches.top[patch])
    seat = z[:, None, None]
    under_feet = np.sort(over_seat(probes((0.18, 0.27, 0.36)), -0.12).reshape(-1, 9))
    floor = np.maximum(under_feet[:, 3] + z, base)  # over a third, so that no rung or table leg counts
    height = z - floor

    shins = over_seat(probes((0.14, 0.22)), 0.1) > np.maximum(0.14 - height, -0.3)[:, None, None]
    thighs = over_seat(probes(np.linspace(-inset, 0.1, 10, axis=1), (-0.06, 0.06)), 0.22) > 0.11
    trunk = over_seat(under_hips, 0.85) > 0.17
    has_room = (shins.any(axis=1).sum(axis=1) < 2) & ~thighs.any(axis=1).all(axis=1)
    has_room &= trunk.mean(axis=(1, 2)) < 0.3

    behind = probes(-depth[:, None] + np.arange(0.06, -0.25, -0.03))
    rise = over_seat(behind, 0.7).max(axis=1).clip(0.0, FULL_BACK)
    # A table or a counter is level for some way, and leaves a gap over the seat's own edge.
    is_solid = over_seat(behind[:, :7], 0.13).max(axis=1) > 0.04
    rise *= (rise > 0.09) & (
        is_solid | ~_is_table(over_seat(probes(-depth[:, None] - (0.26, 0.36, 0.46)), 0.55))
    )
    is_wall = (over_seat(behind, 1.0).max(axis=1) > 0.92).all(axis=1)
    has_back = ((rise > 0).sum(axis=1) > 1) & ~is_wall
    table = sum(
        _is_table(over_seat(probes(gap + np.array([0.0, 0.1, 0.2])), 0.55)) for gap in (0.15, 0.3, 0.45)
    )

    length = patches.length[patch]
    is_bench = (length > 1.9 * depth) | (length < WIDEST_SLAB) | (depth < 0.46)
    is_bench &= (depth < WIDEST_SLAB) & (patches.breadth[patch] > NARROWEST_STOOL)
    # Not a tile of a table's top, a thing on a desk, a bin or a cabinet.
    is_bench &= ~(np.abs(over_seat(behind[:, -2:], 0.13)) < 0.04).all(axis=(1, 2))
    stood_on = patches.of_voxel[patches.voxels.below(edge + 0.27 * ahead, floor + 0.02)]
    is_bench &= (stood_on < 0) | (floor < base + LOWEST) | (patches.length[stood_on] > TERRACE)
    is_closed = (over_seat(probes(np.arange(-0.08, 0.05, 0.02)), -0.25) > -0.33).any(axis=1).all(axis=1)
    is_seat = has_back | (length > TERRACE) | (is_bench & ~(is_closed & (height > HIGHEST)))
    is_seat &= (depth >= SHALLOWEST) & (depth <= DEEPEST) & (patches.breadth[patch] > depth / 2)
    is_seat &= (height >= LOWEST) & (height <= np.where(length < WIDEST_STOOL, HIGHEST_STOOL, HIGHEST))
    return Fit(
        patch=patch,
        place=np.column_stack([edge - ahead * inset[:, None], z]),
        ahead=ahead,
        floor=floor,
        fits=is_seat & is_borne & has_room,
        back=rise.mean(axis=1) / FULL_BACK,
        has_back=has_back,
        table=np.mean(table, axis=1) / 3,
    )


def _run(patches: Patches, patch: Ints, points: Floats, way: Floats) -> Floats:
    """How far each patch goes on, across the gaps between slats."""
    on = patches.covers(patch[:, None], points[:, None] + MARCH[:, None] * way[:, None])
    last = np.maximum.accumulate(np.where(on, MARCH, 0.0), axis=1)
    ended = MARCH - last > 0.09
    return last[np.arange(len(last)), np.where(ended.any(axis=1), ended.argmax(axis=1), -1)]


def _is_table(heights: Floats) -> Bools:
    """From (n, along, aside) heights over the seat."""
    heights = np.maximum(heights, 0.0)
    return (heights.min(axis=1) > 0.17) & (np.ptp(heights, axis=1) < 0.025)
