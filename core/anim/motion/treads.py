"""Stairs, found from the jumps in a track's height. One step goes from the middle of a tread to the next."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, run_starts, sums
from .spells import Spells
from .timeline import TrackTimeline

SHEER = 1.05  # rise per metre beyond which a move crosses a riser
RISERS = (0.06, 0.27)  # metres, least and greatest
TREADS = (0.15, 0.75)  # along the path, so greater for someone who crosses a flight at a slant
KERB_STEP = 0.55  # metres, of the step over a single riser
TOES, HEELS = 0.22, 0.15  # metres that the foot of a flight leaves free, so that a walk clears its riser
TREAD_STEP, RISER_STEP = 1.04, 0.01  # between two cycles: as a ratio, and in metres


class Treads(NamedTuple):
    """One row for each step."""

    steps: Spells
    behind: Floats  # metres of it that were gone before the journey began
    tread: Floats
    riser: Floats  # negative on the way down

    def select(self, chosen: Bools) -> "Treads":
        return Treads(self.steps.select(chosen), *(column[chosen] for column in self[1:]))

    def shapes(self, size: Floats) -> tuple[Floats, Floats]:
        """The riser and the tread for a character at its own size, rounded so that people share cycles."""
        size = size[self.steps.journey]
        tread = TREAD_STEP ** np.round(np.log(self.tread / size) / np.log(TREAD_STEP))
        return np.round(np.round(self.riser / size / RISER_STEP) * RISER_STEP, 3), np.round(tread, 3)


def level_distance(journeys: TrackTimeline) -> Floats:
    """At each point. It never quite stands still, so that a distance names one time."""
    return journeys.total(np.hypot(*journeys.steps[:2]) + 1e-9)


def find_treads(journeys: TrackTimeline) -> tuple[TrackTimeline, Treads]:
    """With every flight made an incline through the middles of its treads."""
    along = level_distance(journeys)
    journey, place, low, rise, doubt = _risers(journeys, along)
    if not len(journey):
        return journeys, Treads(Spells(journey, place, place), place, place, place)
    gaps = np.diff(place, prepend=-np.inf)
    follows = (gaps > TREADS[0]) & (gaps < TREADS[1]) & (np.diff(journey, prepend=-1) == 0)
    follows &= np.abs(rise - np.roll(rise, 1)) < 0.04
    place = _evened(place, doubt, np.cumsum(~follows) - 1)
    behind = np.where(follows, np.diff(place, prepend=0), np.nan)
    ahead = np.append(behind[1:], np.nan)
    behind, ahead = (np.where(np.isnan(a), b, a) for a, b in ((behind, ahead), (ahead, behind)))
    start, end = (
        place - np.nan_to_num(behind, nan=KERB_STEP) / 2,
        place + np.nan_to_num(ahead, nan=KERB_STEP) / 2,
    )
    start = np.where(~follows & (rise > 0), np.minimum(start, place - TOES), start)
    end = np.where(~np.append(follows[1:], False) & (rise < 0), np.maximum(end, place + HEELS), end)
    # Someone who turns back, or meets another flight, has less room.
    between = np.where(np.diff(journey) == 0, (place[:-1] + place[1:]) / 2, np.nan)
    start, end = np.fmax(start, np.append(np.nan, between)), np.fmin(end, np.append(between, np.nan))
    first, last = along[journeys.first][journey], along[journeys.last][journey]
    steps = Spells(
        journey, *(np.interp(np.clip(at, first, last), along, journeys.time) for at in (start, end))
    )
    treads = Treads(steps, np.maximum(first - start, 0), np.maximum(end - start, TREADS[0] / 2), rise)

    tracks, times, _ = journeys.with_points(steps.bounds)
    step = steps._replace(begin=steps.begin - 2e-5, end=steps.end + 2e-5).at(times)
    rows, step = np.flatnonzero(step >= 0), step[step >= 0]
    share = (np.interp(times[rows], journeys.time, along) - start[step]) / (end - start + 1e-9)[step]
    tracks.position[rows, 2] = low[step] + rise[step] * share
    return journeys.with_tracks(tracks), treads


def _risers(journeys: TrackTimeline, along: Floats) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """Each one's journey, its place and the height before it, its rise, and how far the place may be off."""
    level, up = np.hypot(*journeys.steps[:2]), journeys.steps[2]
    sheer = (np.abs(up) > SHEER * level + 0.005) & (journeys.tracks.state("carried") == 0)
    sheer &= level > 0
    # A rounded nosing takes several moves.
    spells, first = journeys.runs(sheer, np.sign(up), np.cumsum(np.abs(up) > RISERS[0]))
    after = journeys.time.searchsorted(spells.end - 1e-9)
    rise = journeys.axes[2, after] - journeys.axes[2, first]
    step = (np.abs(rise) > RISERS[0]) & (np.abs(rise) < RISERS[1])
    first, after = first[step], after[step]
    place, doubt = (along[first] + along[after]) / 2, (along[after] - along[first]) / 2
    return spells.journey[step], place, journeys.axes[2, first], rise[step], doubt


def _evened(place: Floats, doubt: Floats, flight: Ints) -> Floats:
    """Tracks with a row every so often say only roughly where a riser is: take the treads to be equal."""
    count = np.bincount(flight)
    number = np.arange(len(flight)) - (run_starts(flight) + (count - 1) / 2)[flight]
    middle = (sums(flight, place) / count)[flight]
    tread = sums(flight, number * (place - middle)) / np.maximum(sums(flight, number**2), 1e-9)
    even = middle + number * tread[flight]
    misfits = sums(flight, np.abs(even - place) > 1.5 * doubt + 0.003)
    return np.where(misfits[flight] > 0, place, even)
