"""Plane geometry on arrays whose last axis is (x, y). Arguments broadcast."""

import numpy as np

from ..arrays import Floats, Ints, count_up

TINY = 1e-18


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def length(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """Scaled to length one. Zero stays zero."""
    return a / np.maximum(length(a), TINY)[..., None]


def left_of(a: Floats) -> Floats:
    """Turned a quarter anticlockwise."""
    return a[..., ::-1] * (-1.0, 1.0)


def share_along(point: Floats, start: Floats, end: Floats) -> Floats:
    """How far along a segment, from 0 to 1, it is nearest to `point`."""
    span = end - start
    return np.minimum(np.maximum(dot(point - start, span) / np.maximum(dot(span, span), TINY), 0.0), 1.0)


def from_segment(point: Floats, start: Floats, end: Floats) -> Floats:
    """The vector to `point` from the nearest point of a segment."""
    span, offset = end - start, point - start
    along = np.minimum(np.maximum(dot(offset, span) / np.maximum(dot(span, span), TINY), 0.0), 1.0)
    return offset - span * along[..., None]


def crossing(a0: Floats, a1: Floats, b0: Floats, b1: Floats) -> Floats:
    """How far along segment a, from 0 to 1, it meets segment b. Infinite if they miss or are parallel."""
    a, b, offset = a1 - a0, b1 - b0, b0 - a0
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = cross(a, b)
        along_a, along_b = cross(offset, b) / turn, cross(offset, a) / turn
    return np.where((along_a >= 0) & (along_a <= 1) & (along_b >= 0) & (along_b <= 1), along_a, np.inf)


def segment_distance(a0: Floats, a1: Floats, b0: Floats, b1: Floats) -> Floats:
    """Segments that do not cross are nearest at one of their four ends."""
    nearest = np.minimum(
        np.minimum(length(from_segment(a0, b0, b1)), length(from_segment(a1, b0, b1))),
        np.minimum(length(from_segment(b0, a0, a1)), length(from_segment(b1, a0, a1))),
    )
    a, b = a1 - a0, b1 - b0
    # The margin keeps rounding from making segments on one line cross.
    straddle = (cross(a, b0 - a0) * cross(a, b1 - a0) < -TINY) & (
        cross(b, a0 - b0) * cross(b, a1 - b0) < -TINY
    )
    return np.where(straddle, 0.0, nearest)


def ray_to_disc(offset: Floats, direction: Floats, radius: Floats | float) -> Floats:
    """How far a ray goes before it enters a disc whose centre is at `offset`. Infinite for a miss."""
    ahead, aside = dot(offset, direction), cross(direction, offset)
    half_chord = np.sqrt(np.maximum(radius * radius - aside * aside, 0.0))
    hit = (np.abs(aside) < radius) & (ahead + half_chord > 0)
    return np.where(hit, np.maximum(ahead - half_chord, 0.0), np.inf)


def ray_to_capsule(origin: Floats, direction: Floats, start: Floats, end: Floats, radius: Floats) -> Floats:
    """How far a ray with a unit direction goes before it comes within `radius` of a segment."""
    offset, axis = start - origin, unit(end - start)
    aside, closing = cross(axis, offset), cross(axis, direction)
    with np.errstate(divide="ignore", invalid="ignore"):
        to_flank = np.where(np.abs(aside) < radius, 0.0, (aside - np.sign(aside) * radius) / closing)
        along = to_flank * dot(axis, direction) - dot(axis, offset)
    on_flank = (to_flank >= 0) & (along > 0) & (along < length(end - start))
    to_caps = np.minimum(ray_to_disc(offset, direction, radius), ray_to_disc(end - origin, direction, radius))
    return np.minimum(np.where(on_flank, to_flank, np.inf), to_caps)


def midpoints_every(starts: Floats, ends: Floats, longest: float) -> tuple[Ints, Floats]:
    """Cut segments into equal pieces no longer than `longest`. Give each piece's segment and middle."""
    pieces = (length(ends - starts) / longest).astype(np.int64) + 1
    owner, piece = count_up(pieces)
    return owner, starts[owner] + (ends - starts)[owner] * ((piece + 0.5) / pieces[owner])[:, None]


def distance_along(polyline: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(length(polyline[1:] - polyline[:-1]))])


def interpolate(at: Floats, knots: Floats, points: Floats) -> Floats:
    """`np.interp` for each column of `points`."""
    return np.stack([np.interp(at, knots, column) for column in points.T], axis=-1)


def signed_area(ring: Floats) -> float:
    """Positive for an anticlockwise ring."""
    local = ring - ring[0]
    return float(cross(local, np.roll(local, -1, axis=0)).sum() / 2)


def tapered(values: Floats, along: Floats, slope: float) -> Floats:
    """The greatest curve that is nowhere above `values`, and nowhere steeper than `slope`."""
    rise = slope * along
    ahead = np.minimum.accumulate((values + rise)[::-1])[::-1] - rise
    return np.minimum(np.minimum.accumulate(values - rise) + rise, ahead)
