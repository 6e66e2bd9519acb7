"""The last metre into each seat: from free floor to where one stands to sit down, and back onto it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geometry.plane import from_segment, left_of, length, unit
from ...geometry.proximity import points_within
from ..site import Site
from .build import FEET

SPARE = 0.03  # metres between a body and a wall at an approach point
OWN_FURNITURE = 0.6  # metres from a seat within which an outline may be crossed
# Where to try, from the spot before the seat: straight out first, and then past the corners of the seat.
# Last, where a table leaves no other way, one sits down from nearer than one would like.
TRIES = sorted(
    (
        (feet, far, turn)
        for feet, reaches in ((FEET, (0.15, 0.3, 0.45, 0.55, 0.63)), (0.2, (0.68, 0.79)))
        for far in reaches
        for turn in range(-135, 136, 15)
    ),
    key=lambda item: (-item[0], item[1] + abs(item[2]) / 400),
)


class Approaches(NamedTuple):
    usable: Bools
    way: Floats  # (seats, 3, 2): the approach point, the spot before the seat, and the seat


def approaches(
    site: Site, radius: float, reachable: Callable[[Floats, Floats], Bools] | None = None
) -> Approaches:
    """A walker of this radius has room at each approach point, and `reachable(points, heights)` holds there.

    The way passes everyone in other seats at that radius, wherever the furniture leaves such a way.
    """
    seats = site.seats
    place = seats.place[:, :2]
    way = np.stack([place + FEET * seats.ahead] * 2 + [place], axis=1)
    usable = np.zeros(len(seats), bool)
    for spares_others in (True, False):
        for feet, far, turn in TRIES:
            if not len(seat := np.flatnonzero(~usable)):
                break
            ahead, angle = seats.ahead[seat], np.radians(turn)
            way[seat, 1] = place[seat] + feet * ahead
            points = way[seat, 1] + far * (ahead * np.cos(angle) + left_of(ahead) * np.sin(angle))
            free = np.flatnonzero(site.has_room(points, radius + SPARE, seats.floor[seat]))
            seat, points = seat[free], points[free]
            good = _leads_in(site, seat, points, way[seat, 1], radius if spares_others else 0.0)
            if reachable is not None and good.any():
                good[good] = reachable(points[good], seats.floor[seat[good]])
            usable[seat[good]], way[seat[good], 0] = True, points[good]
    return Approaches(usable, way)


def _leads_in(site: Site, seat: Ints, points: Floats, before: Floats, radius: float) -> Bools:
    """On the seat's own floor, with no wall on the way but the seat's own outline."""
    seats, place = site.seats, site.seats.place[seat, :2]
    good = np.abs(site.ground.height(points, seats.floor[seat]) - seats.floor[seat]) < 0.15
    if len(seat) and len(site.walls):
        toward = unit(before - points)
        free = np.minimum(
            site.walls.cast(points, toward, 1.0, 0.0, seats.floor[seat]), length(before - points)
        )
        good &= length(points + toward * free[:, None] - place) <= OWN_FURNITURE
    asker, other = points_within(seats.place[:, :2], before, 0.7 + 2 * radius)
    gap = length(from_segment(seats.place[other, :2], points[asker], before[asker]))
    is_level = np.abs(seats.floor[other] - seats.floor[seat[asker]]) < 1.0
    good[asker[(gap < 2 * radius + 0.002) & (other != seat[asker]) & is_level]] = False
    return good
