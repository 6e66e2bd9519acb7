"""Culling for both renderers: only what some valid pixel's path could touch is drawn."""

import math

import numpy as np

from ....arrays import Floats
from ...spacetime import PassView, Solids

TINY = 1e-12
SLACK = 1e-3  # metres by which the frustum is widened, so that no cut falls where a path touches a solid


def visible(view: PassView, solids: Solids) -> Solids:
    """The solids in view as float32, each cut down to its part in view."""
    sides = _sides(view)
    return Solids(_visible_tubes(view, sides, solids.tubes), _visible_prisms(sides, solids.prisms))


def _sides(view: PassView) -> Floats:
    """Rows (a, b, c) of the left, right, near and far sides, with a x + b y + c the distance inside."""
    left, right, far = view.first_goal, view.goal(view.columns - 1), view.distance
    to_left, to_right = math.hypot(left, far), math.hypot(right, far)
    return np.array(
        [
            (far / to_left, -left / to_left, SLACK),
            (-far / to_right, right / to_right, SLACK),
            (0, 1, SLACK),
            (0, -1, far + SLACK),
        ]
    )


def _inside(sides: Floats, start: Floats, move: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """From and to what share of each move a disc touches the frustum's footprint. Crossed if never."""
    at_start = sides[:, :2] @ start
    at_start += sides[:, 2:]
    at_start += radius
    gain = sides[:, :2] @ move
    enters = at_start / np.maximum(gain, TINY)
    leaves = (at_start + gain) / np.maximum(-gain, TINY)
    return -np.minimum(enters.min(axis=0), 0), 1 + np.minimum(leaves.min(axis=0), 0)


def _visible_prisms(sides: Floats, prisms: Floats) -> Floats:
    if prisms.shape[1]:
        enters, leaves = _inside(sides, prisms[:2], prisms[2:4] - prisms[:2], prisms[4])
        kept = (enters <= leaves).nonzero()[0]
        prisms = prisms.take(kept, axis=1)
        span = prisms[2:4] - prisms[:2]
        prisms[2:4] = prisms[:2] + span * leaves[kept]
        prisms[:2] += span * enters[kept]
    return prisms.astype(np.float32)


def _visible_tubes(view: PassView, sides: Floats, tubes: Floats) -> Floats:
    first, last = np.maximum(tubes[4], 0), np.minimum(tubes[5], view.arrival(view.rows - 1))
    lasts = last - first
    enters, leaves = _inside(sides, tubes[:2] + tubes[2:4] * first, tubes[2:4] * lasts, tubes[6])
    kept = ((enters < leaves) & (lasts > 0)).nonzero()[0]
    tubes = tubes.take(kept, axis=1)
    tubes[4], tubes[5] = (first + enters * lasts)[kept], (first + leaves * lasts)[kept]
    _trim_to_speeds(tubes, *view.speed)
    return tubes.take((tubes[4] < tubes[5]).nonzero()[0], axis=1).astype(np.float32)


def _trim_to_speeds(tubes: Floats, slowest: float, fastest: float) -> None:
    """Cut off the times when a tube is beyond the fastest newcomer, or left behind by the slowest."""
    x, y, vx, vy, first, last, radius = tubes
    speeds = np.array([[fastest], [slowest]])
    margins = (radius + SLACK) * np.array([[1.0], [-1.0]])
    # Squaring |centre| < speed t + margin gives a t² + 2 b t + c < 0. For t > 0 that is one span of time.
    a = vx * vx + vy * vy - speeds * speeds
    b = x * vx + y * vy - speeds * margins
    c = x * x + y * y - margins * margins
    squared = b * b - a * c
    root = np.sqrt(np.maximum(squared, 0))
    a += np.copysign(TINY, a)
    begins = (-b - root) / a
    ends = np.where(a > 0, (root - b) / a, np.inf)
    np.maximum(first, begins[0], out=first)
    np.minimum(last, ends[0], out=last)
    # Only a tube's tail is cut for the slowest. The root is false where squaring hid a negative distance.
    behind = (ends[1] >= last) & (squared[1] > 0) & (slowest * begins[1] + margins[1] > 0)
    np.minimum(last, begins[1], out=last, where=behind)
