"""Getting on to a seat and off it. The feet stay before the seat, while the root goes with the hips."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..actions.registry import SIT_SECONDS, STANDS_AT
from .spells import Spells
from .timeline import TrackTimeline

PAUSE = 0.2  # seconds before the seat, in which the last step is set down or the first is lifted
BRIEF_FADE = 0.12  # seconds into and out of a clip that begins and ends at ease
APPROACH = 1.5  # seconds over which a path that misses the place before the seat is bent towards it
SIZE_STEP = 1.1  # between two sizes of person who share the poses for a seat
HEIGHT_STEP = 0.02  # metres


class Sittings(NamedTuple):
    down: Spells  # sitting down
    down_to: Floats  # the seat's height
    up: Spells
    up_from: Floats

    @property
    def spells(self) -> Spells:
        return self.down.union(self.up)


def shared_height(height: Floats, size: Floats) -> Floats:
    """A seat's height for a character at its own size, rounded so that neighbours share their poses."""
    rounded = SIZE_STEP ** np.round(np.log(size) / np.log(SIZE_STEP))
    steps = np.maximum(np.round(height / rounded / HEIGHT_STEP), 1)
    return np.where(height > 0, np.round(steps * HEIGHT_STEP, 3), 0.0)


def take_seats(journeys: TrackTimeline, size: Floats) -> tuple[TrackTimeline, Sittings]:
    """With the paths and the facings that sitting down and standing up need."""
    seated, _ = journeys.runs(journeys.tracks.state("seat_height") > 0)
    # Two seats in quick succession share the time between them.
    gaps = np.where(np.diff(seated.journey) == 0, seated.begin[1:] - seated.end[:-1], np.inf) / 2
    before, after = (np.pad(gaps, pad, constant_values=np.inf)[: len(seated.end)] for pad in ((1, 0), (0, 1)))
    journeys, down, down_to = _bent(journeys, seated.journey, seated.begin, before, -1, size)
    journeys, up, up_from = _bent(journeys, seated.journey, seated.end, after, 1, size)
    return journeys, Sittings(down, down_to, up, up_from)


def _bent(
    journeys: TrackTimeline, journey: Ints, edge: Floats, room: Floats, way: int, size: Floats
) -> tuple[TrackTimeline, Spells, Floats]:
    """The `room` seconds before each `edge` of a stay on a seat, or after it if `way` is 1."""
    limit = (journeys.end if way > 0 else journeys.begin)[journey]
    shown = np.abs(limit - edge) > 1e-4
    journey, edge, room, limit = journey[shown], edge[shown], room[shown], limit[shown]
    seat = journeys.move_at(edge - way * 1e-6)
    lasts = np.minimum(SIT_SECONDS, room)
    plays = lasts * (1 - PAUSE / SIT_SECONDS)
    fade, bends = np.minimum(BRIEF_FADE, plays / 3), np.minimum(lasts + APPROACH, room)

    def spells(seconds: Floats) -> Spells:
        far = edge + way * np.minimum(seconds, np.abs(limit - edge))
        return Spells(journey, np.minimum(edge, far), np.maximum(edge, far))

    def place(times: Floats) -> Floats:
        return np.column_stack([np.interp(times, journeys.time, axis) for axis in journeys.axes[:2]])

    height = journeys.tracks.state("seat_height")[seat]
    if not len(journey):
        return journeys, spells(plays), height
    outside = edge + way * np.minimum(lasts, np.abs(limit - edge))
    east, north = (place(outside) - place(edge)).T
    facing = journeys.tracks.state("facing")[seat]
    facing = np.where(facing >= 0, facing, np.mod(np.arctan2(north, east), 2 * np.pi))
    ahead = STANDS_AT * size[journey, None] * np.column_stack([np.cos(facing), np.sin(facing)])
    tracks, times, _ = journeys.with_points(
        np.concatenate([edge + way * seconds for seconds in (fade, plays - fade, plays, lasts, bends)])
    )
    whole = spells(bends)
    near = whole._replace(begin=whole.begin - 1e-5, end=whole.end + 1e-5).at(times)
    rows, near = np.flatnonzero(near >= 0), near[near >= 0]
    since = np.abs(times[rows] - edge[near])
    risen = np.clip((since - fade[near]) / (plays - 2 * fade)[near], 0, 1)[:, None]
    bend = np.clip((bends[near] - since) / np.maximum(bends - lasts, 1e-9)[near], 0, 1)[:, None]
    missed = place(edge) + ahead - place(outside)
    tracks.position[rows, :2] = np.where(
        (since <= lasts[near] + 1e-5)[:, None],
        place(edge)[near] + risen * ahead[near],
        tracks.position[rows, :2] + bend * missed[near],
    )
    held = spells(plays).at(times + 2e-5)
    turned = np.where(held >= 0, facing[held], tracks.state("facing"))
    return (
        journeys.with_tracks(replace(tracks, states={**tracks.states, "facing": turned})),
        spells(plays),
        height,
    )
