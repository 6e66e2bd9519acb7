"""Cutting one closed cycle out of a clip, with its root motion taken away.

Poses are compared as clouds of points after the best turn and shift on the ground, as in Kovar, Gleicher
and Pighin, Motion Graphs (2002). So a loop, a loop of several strides and raw motion capture are one case.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..rotations import shifting, turning
from ..skin import SkinnedMesh
from .gait import on_plan, turn_between

SURVEY_RATE = 60.0  # poses a second
SURVEY_POSES = 900  # a longer clip is surveyed more coarsely
SURVEY_SECONDS = 60.0  # and only this far
STRIDE_SECONDS = (0.2, 6.0)
IDLE_SECONDS = (1.5, 6.0)
MOMENTUM = 0.12  # seconds: how much a difference of velocity counts, beside one of position
CLOSED = 0.12  # the gap at the seam, as a share of how far the pose swings in between
LONGEST_FRAME = 0.09  # seconds
REPEATS = 0.35


class SourceClip(NamedTuple):
    """An animation in its file, not yet sampled: the way to a `Clip`, taken only for those that are used."""

    name: str
    seconds: float
    skins: Callable[[Floats], Floats]  # times (n,) -> skinning matrices (n, bones, 4, 4)


class CycleRange(NamedTuple):
    begin: float
    end: float


def stride_span(take: SourceClip, markers: SkinnedMesh, rate: float = SURVEY_RATE) -> CycleRange:
    """The shortest part of the clip that repeats: a step with each foot. Failing that, all of it."""
    times, places, motions = _survey(take, markers, rate)
    whole = CycleRange(0.0, float(times[-1]))
    lags = _lags(times, STRIDE_SECONDS)
    if not len(lags) or not places.any():
        return whole
    gap, swing = _gaps_and_swings(motions, lags[-1])
    # A capture often opens with a T-pose and a wait. Neither may set the measure of a lively stride.
    lively = swing >= 0.6 * np.percentile(swing[: max(1, len(times) * 2 // 3), -1], 75)
    misfit = np.where(lively & (swing > 0), gap / np.maximum(swing, 1e-300), np.inf)[:, lags]
    best = misfit.min(axis=0)
    repeating = np.flatnonzero(best <= min(REPEATS, 3 * best.min() + 0.1))
    if not len(repeating):
        return whole
    family = np.flatnonzero(lags <= 1.4 * lags[repeating[0]])
    column = family[best[family].argmin()]
    first = int(misfit[:, column].argmin())
    span = CycleRange(float(times[first]), float(times[first + lags[column]]))
    missing = _missing_seconds(times, places)
    if not missing and places[0, -1] > CLOSED * places[0].max():
        return span
    whole = CycleRange(0.0, whole.end + missing)
    # The artist's own seam is exact, which no surveyed moment need be.
    strides = whole.end / (span.end - span.begin)
    if strides < 1.4:
        return whole
    if abs(strides - round(strides)) < 0.1 and first * 2 * round(strides) < len(times):
        return CycleRange(span.begin, span.begin + whole.end / round(strides))
    return span


def idle_span(take: SourceClip, markers: SkinnedMesh) -> CycleRange:
    """A short loop whole; of anything else, the few seconds whose ends match best."""
    times, places, motions = _survey(take, markers, SURVEY_RATE)
    lags = _lags(times, IDLE_SECONDS)
    closed = places[0, -1] <= CLOSED * places[0].max()
    if not len(lags) or (closed and times[-1] <= IDLE_SECONDS[1]):
        return CycleRange(0.0, float(times[-1]))
    gap = _gaps_and_swings(motions, lags[-1])[0][:, lags]
    first, column = np.unravel_index(gap.argmin(), gap.shape)
    return CycleRange(float(times[first]), float(times[first + lags[column]]))


def closed_cycle(take: SourceClip, markers: SkinnedMesh, span: CycleRange, poses: int) -> Floats:
    """Evenly spaced skins of the span, on the spot, and bent so that the last leads into the first."""
    share = np.linspace(0, 1, poses + 1)
    times = span.begin + share * (span.end - span.begin)
    skins = take.skins(np.minimum(times, take.seconds))
    if (beyond := times - take.seconds)[-1] > 1e-6:
        before, final = take.skins(take.seconds - np.array([1 / SURVEY_RATE, 0]))
        skins = skins + np.maximum(beyond, 0)[:, None, None, None] * (final - before) * SURVEY_RATE
    first, last = markers.posed(skins[[0, -1]])
    start, travel = first.mean(axis=0), last.mean(axis=0) - first.mean(axis=0)
    unturn = turning(-turn_between(first, last) * share)
    skins = (shifting(start) @ unturn @ shifting(-start - share[:, None] * travel))[:, None] @ skins
    return (skins + share[:, None, None, None] * (skins[0] - skins[-1]))[:-1]


def _missing_seconds(times: Floats, places: Floats) -> float:
    """Many loops stop a frame before they would repeat their first. Their last pose is heading for it."""
    gap, closing = places[0, -1], places[0, -2] - places[0, -1]
    heading_there = closing > 0.7 * places[-1, -2] and places[1, -1] > gap
    missing = float(gap / closing * times[1]) if heading_there else 0.0
    return missing if 0.005 < missing < LONGEST_FRAME else 0.0


def _survey(take: SourceClip, markers: SkinnedMesh, rate: float) -> tuple[Floats, Floats, Floats]:
    """Moments of the clip, and how far apart each two are: by pose alone, and by pose and velocity."""
    seconds = min(take.seconds, SURVEY_SECONDS)
    times = np.linspace(0, seconds, min(max(round(seconds * rate), 2), SURVEY_POSES) + 1)
    points = markers.posed(take.skins(times))
    points[..., :2] -= points[..., :2].mean(axis=1, keepdims=True)
    momentum = np.gradient(points, axis=0) * MOMENTUM / max(times[1], 1e-9)
    return times, _distances(points), _distances(np.concatenate([points, momentum], axis=1))


def _distances(points: Floats) -> Floats:
    plan, height = on_plan(points), points[..., 2] - points[..., 2].mean()
    agreement = np.abs(plan.conj() @ plan.T) + height @ height.T
    own = np.diag(agreement)
    squares = own[:, None] + own - 2 * agreement
    return np.sqrt(np.where(squares > 1e-10 * own.max(), squares, 0))


def _lags(times: Floats, seconds: tuple[float, float]) -> Ints:
    return np.flatnonzero((times >= seconds[0]) & (times <= seconds[1]))


def _gaps_and_swings(distances: Floats, longest: int) -> tuple[Floats, Floats]:
    """For each start and lag: the distance between the ends, and the farthest that the pose got."""
    first = np.arange(len(distances))[:, None]
    last = first + np.arange(longest + 1)
    gap = distances[first, np.minimum(last, len(distances) - 1)]
    return np.where(last < len(distances), gap, np.inf), np.maximum.accumulate(gap, axis=1)
