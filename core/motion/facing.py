"""Which way each move faces, and how that is smoothed."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .journeys import Journeys

TURN = 0.35  # seconds either side of a corner over which a person turns
DRIFT = 1.5  # seconds either side, to find the way of someone who inches along
CLEAR = 0.25  # metres: a shorter displacement may be jostling, and turns nobody
STEEPEST = np.radians(35)
NOTICED = np.radians(2)


def move_headings(journeys: Journeys, travel: Floats, walking: Bools, fallback: Floats) -> Floats:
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


def corner_times(journeys: Journeys, heading: Floats) -> Floats:
    """Where turns and changes of slope begin and end, unless there are points enough nearby."""
    slope = np.arctan2(journeys.steps[2], np.hypot(*journeys.steps[:2]))
    bends = np.append(False, np.maximum(np.abs(np.diff(heading)), np.abs(np.diff(slope))) > NOTICED)
    inner = np.ones(len(bends), bool)
    inner[journeys.first] = inner[journeys.last] = False
    corners = np.flatnonzero(inner)
    room = np.where(bends[corners], TURN + 0.01, 6 * TURN)
    before, after = corners[journeys.lasts[corners - 1] > room], corners[journeys.lasts[corners] > room]
    return np.concatenate([journeys.time[before] - TURN, journeys.time[after] + TURN])


def smooth_heading(journeys: Journeys, heading: Floats, times: Floats, journey: Ints) -> Floats:
    """The mean heading around each time."""
    start = heading[journeys.first]
    turned = journeys.total((heading - start[journeys.of_point]) * journeys.lasts)
    (change,), lasts = journeys.change(turned[None], times, journey, TURN)
    return (np.mod(start + np.pi, 2 * np.pi) - np.pi)[journey] + change / lasts


def smooth_pitch(journeys: Journeys, heading: Floats, times: Floats, journey: Ints) -> Floats:
    """How steeply the ground rises in front, around each time. It levels out for someone who stands."""
    if not journeys.steps[2].any():
        return np.zeros(len(times))
    (east, north, up), _ = journeys.change(journeys.axes, times, journey, TURN)
    ahead = east * np.cos(heading) + north * np.sin(heading)
    slope = up * ahead / np.maximum(east**2 + north**2, CLEAR**2)
    return np.clip(np.arctan(slope), -STEEPEST, STEEPEST)
