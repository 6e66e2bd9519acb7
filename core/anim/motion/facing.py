"""Which way each move faces, and how that is smoothed."""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...tracks import SLOPES
from .timeline import TrackTimeline

TURN = 0.35  # seconds either side of a corner over which a person turns
DRIFT = 1.5  # seconds either side, to find the way of someone who inches along
CLEAR = 0.25  # metres: a shorter displacement may be jostling, and turns nobody
STEEPEST = 1.0  # rise per metre
STEP_TIME = 0.3  # seconds either side in which the body covers the ground between heel and toe
LONGEST_STEP = 0.8  # metres
NOTICED = np.radians(2)


def move_headings(journeys: TrackTimeline, travel: Floats, walking: Bools, fallback: Floats) -> Floats:
    """Unwrapped angles from +X. `travel` is the displacement around each move; `fallback` is by journey."""
    travel = travel[:2].copy()
    slow = np.flatnonzero(walking & (np.hypot(*travel) < CLEAR))
    middle = journeys.time[slow] + journeys.lasts[slow] / 2
    reach = np.maximum(DRIFT, journeys.lasts[slow] / 2)
    travel[:, slow] = journeys.change(journeys.axes[:2], middle, journeys.of_point[slow], reach)[0]
    given = journeys.tracks.state("facing")
    known = (given >= 0) | (walking & (np.hypot(*travel) >= CLEAR))
    known[journeys.last] = False
    heading = np.where(given >= 0, given, np.arctan2(travel[1], travel[0]))

    # Someone who waits before setting off already faces that way.
    candidates = np.append(np.flatnonzero(known), len(known))
    earliest = candidates[candidates.searchsorted(journeys.first)]
    way = journeys.axes[:2, journeys.last] - journeys.axes[:2, journeys.first]
    fallback = np.where(np.hypot(*way) > 0.01, np.arctan2(way[1], way[0]), fallback)
    found = earliest < journeys.last
    heading[journeys.first] = np.where(found, heading[np.minimum(earliest, journeys.last)], fallback)
    known[journeys.first] = True
    return np.unwrap(journeys.held(heading, known))


def corner_times(journeys: TrackTimeline, heading: Floats) -> Floats:
    """Where turns and changes of slope begin and end, unless there are points enough nearby."""
    slope = np.arctan2(journeys.steps[2], np.hypot(*journeys.steps[:2]))
    angles = [
        heading,
        slope,
        *(journeys.tracks.states[name] for name in SLOPES if name in journeys.tracks.states),
    ]
    bends = np.append(False, (np.abs(np.diff(angles)) > NOTICED).any(axis=0))
    inner = np.ones(len(bends), bool)
    inner[journeys.first] = inner[journeys.last] = False
    corners = np.flatnonzero(inner)
    times = journeys.time[corners] + np.array([[-TURN], [TURN]])
    move = np.maximum(journeys.move_at(times), 0)
    room = np.where(bends[corners], TURN + 0.01, 6 * TURN)
    return times[(journeys.lasts[move] > room) & (journeys.of_point[move] == journeys.of_point[corners])]


def smooth_heading(journeys: TrackTimeline, heading: Floats, times: Floats, journey: Ints) -> Floats:
    """The mean heading around each time."""
    start = heading[journeys.first]
    turned = journeys.total((heading - start[journeys.of_point]) * journeys.lasts)
    (change,), lasts = journeys.change(turned[None], times, journey, TURN)
    return (np.mod(start + np.pi, 2 * np.pi) - np.pi)[journey] + change / lasts


def smooth_slopes(
    journeys: TrackTimeline, heading: Floats, times: Floats, journey: Ints
) -> tuple[Floats, Floats]:
    """The ground around each time: the angle at which it rises in front, and its rise per metre to the left.

    Along the way the path's own climb counts, which makes a ramp of stairs. Across it, and for someone who
    stands, the slope is the one that the tracks carry.
    """
    tracks = journeys.tracks
    if not journeys.steps[2].any() and tracks.states.keys().isdisjoint(SLOPES):
        return np.zeros(len(times)), np.zeros(len(times))
    change, lasts = journeys.change(
        np.vstack([_summed_slopes(journeys), journeys.axes]), times, journey, TURN
    )
    slope, travel, up = change[:2] / lasts, change[2:4], change[4]
    unexplained = up - (slope * travel).sum(axis=0)
    east, north = slope + travel * unexplained / np.maximum((travel**2).sum(axis=0), CLEAR**2)
    cos, sin = np.cos(heading), np.sin(heading)
    ahead, left = np.clip([east * cos + north * sin, north * cos - east * sin], -STEEPEST, STEEPEST)
    return np.arctan(ahead).round(7), left.round(7)


def hollow_lifts(journeys: TrackTimeline, times: Floats, journey: Ints) -> Floats:
    """How far to raise someone who strides through a hollow, where both feet land higher than the path.

    Half of that height is given, since a moment later the feet pass each other at the bottom.
    """
    if journeys.tracks.states.keys().isdisjoint(SLOPES):
        return np.zeros(len(times))
    summed = _summed_slopes(journeys)
    (behind, before), (ahead, after) = (
        journeys.change(summed, times + side * STEP_TIME / 2, journey, STEP_TIME / 2) for side in (-1, 1)
    )
    whole = np.minimum(before, after) > 0.01
    bend = whole * (ahead / np.maximum(after, 0.01) - behind / np.maximum(before, 0.01))
    step, _ = journeys.change(journeys.axes[:2], times, journey, STEP_TIME)
    step *= LONGEST_STEP / np.maximum(np.hypot(*step), LONGEST_STEP)
    return np.maximum((bend * step).sum(axis=0), 0) / 8


def _summed_slopes(journeys: TrackTimeline) -> Floats:
    return np.array([journeys.total(journeys.tracks.state(name) * journeys.lasts) for name in SLOPES])
