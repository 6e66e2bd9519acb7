"""Dense rings of points reduced to a few straight edges. Each edge is a wall that every engine pays for."""

from itertools import pairwise

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up, lowest_of_each, offsets, run_starts, spread, sums
from .plane import cross, dot, from_segment, length, unit


def ring_batches(starts: Ints, points: int = 10_000) -> list[slice]:
    """Runs of whole rings, each of about so many points."""
    cuts = [*run_starts(starts[:-1] // points).tolist(), len(starts) - 1]
    return [slice(first, last) for first, last in pairwise(cuts)]


def following(ring: Ints) -> Ints:
    """The next point of each point's ring."""
    firsts = run_starts(ring)
    after = np.arange(1, len(ring) + 1)
    after[np.append(firsts[1:], len(ring)) - 1] = firsts
    return after


def without_straights(points: Floats, starts: Ints) -> tuple[Floats, Ints]:
    """Rings without most of the points that lie in line with their neighbours, which is quick to tell."""
    ring, place = count_up(np.diff(starts))
    x, y = (points.take(following(ring), 0) - points).T
    fresh = (x != 0) | (y != 0) | (place < 2)
    points, ring, place, x, y = points[fresh], ring[fresh], place[fresh], x[fresh], y[fresh]
    after = following(ring)
    keep = (place % 32 == 0) | (place == 1)
    keep[after] |= (np.abs(x * y[after] - y * x[after]) > 1e-7) | (x * x[after] + y * y[after] <= 0)
    return points[keep], offsets(np.bincount(ring[keep]))


def corners(points: Floats, starts: Ints, tolerance: Floats, fixed: Bools) -> Ints:
    """Douglas and Peucker's method on many rings at once: the points to keep, at least two of each."""
    sizes = np.diff(starts)
    ring, place = count_up(sizes)
    # The two ends of a ring's longest reach are true corners, which an arbitrary start is not.
    first = lowest_of_each(ring, -length(points - points[starts[:-1]][ring]))
    opposite = lowest_of_each(ring, -length(points - points[first][ring]))
    keep = fixed.copy()
    keep[first] = keep[opposite] = True

    def wrapped(position: Ints, owner: Ints) -> Ints:
        return starts[owner] + position % sizes[owner]

    kept = np.flatnonzero(keep)
    owner, low = ring[kept], place[kept]
    high = low + (low[following(owner)] - low) % sizes[owner]
    while (wide := high - low > 1).any():
        owner, low, high = owner[wide], low[wide], high[wide]
        span, position = spread(low + 1, high - low - 1)
        between = wrapped(position, owner[span])
        start, end = (points.take(wrapped(side, owner).take(span), 0) for side in (low, high))
        error = length(from_segment(points.take(between, 0), start, end)) / tolerance.take(between)
        worst = lowest_of_each(span, -error)
        split = error[worst] > 1
        keep[between[worst[split]]] = True
        middle = position[worst[split]]
        owner = np.tile(owner[split], 2)
        low, high = np.concatenate([low[split], middle]), np.concatenate([middle, high[split]])
    return _pruned(points, ring, np.flatnonzero(keep), tolerance, fixed)


def sharpened(points: Floats, starts: Ints, kept: Ints, reach: float) -> Floats:
    """The kept points, moved to where the lines that best fit their two edges meet, if that is near."""
    edge, between = _between(starts, kept)
    count = np.bincount(edge, minlength=len(kept))
    after = following(starts.searchsorted(kept, side="right"))
    local = points[between] - points[kept][edge]

    def total(values: Floats) -> Floats:
        return sums(edge, values, len(kept))

    middle = np.column_stack([total(local[:, 0]), total(local[:, 1])]) / np.maximum(count, 1)[:, None]
    x, y = (local - middle[edge]).T
    angle = np.arctan2(2 * total(x * y), total(x * x - y * y)) / 2
    fitted = (count >= 4)[:, None]
    way = np.where(
        fitted, np.column_stack([np.cos(angle), np.sin(angle)]), unit(points[kept[after]] - points[kept])
    )
    anchor = points[kept] + middle * fitted

    corner, turn = points[kept[after]], cross(way, way[after])
    meeting = (
        anchor + way * (cross(anchor[after] - anchor, way[after]) / np.where(turn, turn, 1e-30))[:, None]
    )
    feet = [
        at + along * dot(corner - at, along)[:, None]
        for at, along in ((anchor, way), (anchor[after], way[after]))
    ]
    moved = np.empty_like(corner)
    moved[after] = np.where((length(meeting - corner) <= reach)[:, None], meeting, (feet[0] + feet[1]) / 2)
    return moved


def _between(starts: Ints, kept: Ints) -> tuple[Ints, Ints]:
    """Pairs (edge, point) for the points that each kept point's outgoing edge passes over."""
    ring = starts.searchsorted(kept, side="right") - 1
    return _passed(starts, ring, kept, kept[following(ring)])


def _passed(starts: Ints, ring: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    size = np.diff(starts)[ring]
    edge, position = spread(first - starts[ring] + 1, (last - first - 1) % size)
    return edge, starts[ring][edge] + position % size[edge]


def _pruned(points: Floats, ring: Ints, kept: Ints, tolerance: Floats, fixed: Bools) -> Ints:
    """Without the points that were kept early and that later ones made needless."""
    starts = offsets(np.bincount(ring))
    for parity in (0, 1, 0, 1):
        owner = ring[kept]
        after = following(owner)
        counts = np.bincount(owner)
        rank = count_up(counts)[1]
        # No two neighbours go in one round, also where an odd ring closes.
        before = np.flatnonzero(
            (rank % 2 == parity) & (counts[owner] > 3) & (rank < counts[owner] - 1 + parity)
        )
        first, last = kept[before], kept[after[after[before]]]
        edge, between = _passed(starts, owner[before], first, last)
        error = length(from_segment(*(points.take(rows, 0) for rows in (between, first[edge], last[edge]))))
        needed = np.bincount(edge, error > tolerance[between], len(before)) > 0
        kept = np.delete(kept, after[before][~needed & ~fixed[kept[after[before]]]])
    return kept
