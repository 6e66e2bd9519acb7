"""From shortest routes to those that people take: spread over the street, and round at the corners."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, offsets
from ..geometry.plane import cross, distance_along, from_segment, interpolate, left_of, length, unit
from .site import Site

SPACING = 0.5  # metres between the points of a route
WIDEST = 6.0  # metres: people share out a street up to this width, and pass a lone corner within it
VEER = 0.2  # the steepest change of lane near either end, in metres a metre
CORNER_CUT = 0.15  # of the free space, in each round of smoothing: with more, all meet at the inner corner
COMFORT = 0.15  # metres kept from a wall where there is room


class Ribbons:
    """Polylines laid end to end, each with evenly spaced points."""

    def __init__(self, routes: Sequence[Floats]) -> None:
        lines = []
        for route in routes:
            along = distance_along(route)
            lines.append(interpolate(np.linspace(0, along[-1], int(along[-1] / SPACING) + 2), along, route))
        self.starts = offsets(np.array([len(line) for line in lines]))
        self.points: Floats = np.concatenate(lines)
        self.owner: Ints = np.repeat(np.arange(len(lines)), np.diff(self.starts))
        self._index = np.arange(len(self.points))
        self._before = self._index - self.starts[self.owner]
        self._after = self.starts[self.owner + 1] - 1 - self._index
        self.from_end: Ints = np.minimum(self._before, self._after)

    def smooth(self, values: Floats, half_width: int) -> Floats:
        """A moving average of (points, n) that narrows towards the ends, which so stay where they are."""
        half = np.minimum(self.from_end, half_width)
        total = np.vstack([np.zeros_like(values[:1]), (values - values[0]).cumsum(axis=0)])
        return (
            values[0] + (total[self._index + half + 1] - total[self._index - half]) / (2 * half + 1)[:, None]
        )

    def headings(self, half_width: int) -> Floats:
        ahead, behind = np.minimum(self._after, half_width), np.minimum(self._before, half_width)
        return unit(self.points[self._index + ahead] - self.points[self._index - behind])

    def split(self) -> list[Floats]:
        return np.split(self.points, self.starts[1:-1])


def take_lanes(site: Site, routes: Sequence[Floats], lane: Floats, radius: float) -> list[Floats]:
    """Move each route to its `lane`, from 0 at the right of a street to 1 at the left, and smooth it."""
    ribbons = Ribbons(routes)
    heading = ribbons.headings(4)
    left, right = _room_beside(site, ribbons.points, heading, radius + COMFORT)
    width, share = np.minimum(left + right, WIDEST), lane[ribbons.owner]
    wanted = np.minimum(np.maximum(0.0, share * width - right), left - (1 - share) * width)
    steepest = VEER * SPACING * ribbons.from_end
    shift = np.clip(wanted, -steepest, steepest)[:, None]
    for _ in range(2):
        shift = np.clip(ribbons.smooth(shift, 10), -right[:, None], left[:, None])
    ribbons.points = ribbons.points + left_of(heading) * shift

    for half_width in (8, 6, 3):
        pull = ribbons.smooth(ribbons.points, half_width) - ribbons.points
        free = site.enclosure.clearance(ribbons.points, WIDEST + radius)[0] - radius - COMFORT
        allowed = np.clip(CORNER_CUT * free / np.maximum(length(pull), 1e-9), 0.0, 1.0)[:, None]
        ribbons.points += pull * np.minimum(allowed, ribbons.smooth(allowed, 2))
    for margin in (COMFORT, COMFORT, COMFORT / 4):
        ribbons.points += (ribbons.smooth(ribbons.points, 1) - ribbons.points) * (margin / COMFORT)
        free, away = site.walls.clearance(ribbons.points, radius + margin)
        ribbons.points += away * ((radius + margin - free) * (ribbons.from_end > 0))[:, None]
    return ribbons.split()


def _room_beside(site: Site, points: Floats, heading: Floats, body: float) -> Floats:
    """(2, points): the free distance to the nearest wall on the left, and on the right."""
    walls = site.enclosure
    point, wall = walls.near(points, WIDEST + body)
    away = from_segment(points[point], walls.starts[wall], walls.ends[wall])
    distance, side = length(away), cross(heading[point], away)
    # An open edge counts only where the route runs along it, not where it leads out.
    counts = (wall < len(site.walls)) | (np.abs(side) > 0.9 * distance)
    room = np.full(2 * len(points), WIDEST)
    gap = distance - walls.thickness[wall] - body
    np.minimum.at(room, (point + (side > 0) * len(points))[counts], gap[counts])
    return np.maximum(room, 0.0).reshape(2, -1)
