"""Where heads turn: along the `gaze` of the tracks, or to something that everyone watches."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, count_up
from .timeline import TrackTimeline

SECONDS = 0.4  # that a head takes to turn
WIDEST, STEEPEST = np.radians(65), np.radians(35)
OUT_OF_SIGHT = np.radians([100, 140])  # between these angles from ahead, people give up looking
WATCH_EVERY = 0.5  # seconds
EYES = 1.6  # metres over the floor
SEATED_EYES = 0.75  # over the seat


class GazeTarget(NamedTuple):
    """The path of something to look at. With one point it stays there."""

    time: Floats
    position: Floats


def gaze_points(journeys: TrackTimeline, sight: GazeTarget | None) -> Floats:
    """The times between which a head turns evenly."""
    gazing, _ = journeys.runs((gaze := journeys.tracks.state("gaze")) >= 0, gaze)
    points = [gazing.bounds + SECONDS / 2, gazing.bounds + SECONDS]
    if sight is not None:
        every = np.ceil(journeys.lasts / WATCH_EVERY).astype(np.int64)
        move, number = count_up(every * (journeys.steps.any(axis=0) | (len(sight.time) > 1)))
        points.append(journeys.time[move] + journeys.lasts[move] * number / every[move])
    return np.concatenate(points)


def head_turns(
    journeys: TrackTimeline, heading: Floats, size: Floats, sight: GazeTarget | None
) -> tuple[Floats, Floats]:
    """At each point, radians to the left and upwards. `heading` is by point, and `size` by journey."""
    tracks = journeys.tracks
    gaze, up = tracks.state("gaze"), np.zeros(len(heading))
    looks = gaze >= 0
    if sight is not None:
        east, north, above = (
            np.interp(tracks.time, sight.time, axis) - own
            for axis, own in zip(sight.position.T, journeys.axes, strict=True)
        )
        seat, size = tracks.state("seat_height"), size[journeys.of_point]
        above -= np.where(seat > 0, seat + SEATED_EYES * size, EYES * size)
        up = np.where(looks, 0, np.clip(np.arctan2(above, np.hypot(east, north)), -STEEPEST, STEEPEST))
        gaze, looks = np.where(looks, gaze, np.arctan2(north, east)), np.ones(len(gaze), bool)
    if not looks.any():
        return up, up
    aside = np.mod(gaze - heading + np.pi, 2 * np.pi) - np.pi
    keen = looks * np.interp(np.abs(aside), OUT_OF_SIGHT, [1, 0])
    return _lagging(journeys, keen * np.clip(aside, -WIDEST, WIDEST)), _lagging(journeys, keen * up)


def _lagging(journeys: TrackTimeline, wanted: Floats) -> Floats:
    """The mean of what was wanted over the last moments."""
    journey: Ints = journeys.of_point
    summed = journeys.total(wanted * journeys.lasts)[None]
    (change,), lasts = journeys.change(summed, journeys.time - SECONDS / 2, journey, SECONDS / 2)
    return np.where(lasts > 1e-3, change / np.maximum(lasts, 1e-3), wanted)
