"""From shortest routes to those that people take: spread over the street, and round at the corners."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, lowest_of_each, offsets, sums
from ..geometry.approach import STOREY
from ..geometry.plane import (
    cross,
    distance_along,
    dot,
    from_segment,
    interpolate,
    left_of,
    length,
    tapered,
    unit,
)
from ..geometry.proximity import points_within
from .posts import Posts, posts_of
from .site import Site

SPACING = 0.5  # metres between the points of a route
# People share out a street, and pass a lone corner, within a width that grows with the length of their walk.
WIDTHS, WIDTH_A_METRE = (6.0, 18.0), 0.16
NEAR, STRIDE = 3.0, 4  # room beyond so many metres is sounded only at every so many points
FARTHER = 7.5  # and beyond this only where none was found
VEER = 0.2  # the steepest change of lane, in metres a metre
CORNER_CUT = 0.15  # of the free space, in each round of smoothing: with more, all meet at the inner corner
COMFORT = 0.15  # metres kept from a wall where there is room
KERBS = np.array([0, 0.2, 0.4, 0.6, 0.9, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6.5, 8, 10, 13])  # metres aside
DEARER = 1.8  # times the cost of the ground that a route is on
SWERVE = 3.5  # metres before a post at which people begin to step round it

# From the route and the narrowness at each point to a place across the street: 0 at the right, 1 at the left.
LaneChoice = Callable[[Ints, Floats], Floats]


class Lane(NamedTuple):
    points: Floats
    z: Floats  # about
    room: Floats  # (points, 2): the metres of street to the left and to the right
    narrowness: Floats  # 1 where the street is as wide as is usual on this route, and 2 at half that


class Ribbons:
    """Polylines laid end to end, each with evenly spaced points."""

    def __init__(self, routes: Sequence[Floats]) -> None:
        lines = []
        for route in routes:
            along = distance_along(route)
            lines.append(interpolate(np.linspace(0, along[-1], int(along[-1] / SPACING) + 2), along, route))
        self.starts = offsets(np.array([len(line) for line in lines]))
        places = np.concatenate(lines)
        self.points: Floats = places[:, :2].copy()
        self.z: Floats = places[:, 2] if places.shape[1] > 2 else np.zeros(len(places))
        self.owner: Ints = np.repeat(np.arange(len(lines)), np.diff(self.starts))
        self._index = np.arange(len(self.points))
        self._before = self._index - self.starts[self.owner]
        self._after = self.starts[self.owner + 1] - 1 - self._index
        self.from_end: Ints = np.minimum(self._before, self._after)
        self.width: Floats = np.clip(WIDTH_A_METRE * SPACING * (self._before + self._after), *WIDTHS)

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

    def soundings(self) -> Ints:
        """For each point, a near one among every `STRIDE`th of its line."""
        return self._index + np.minimum(STRIDE // 2 - self._before % STRIDE, self._after)


def take_lanes(site: Site, routes: Sequence[Floats], lane: LaneChoice, radius: float) -> list[Lane]:
    """Move each route to its lane, and smooth it."""
    ribbons, posts, body = Ribbons(routes), posts_of(site), radius + COMFORT
    room = _room_beside(site, posts, ribbons, body, float(ribbons.width.max()))
    narrowness = 1 / ribbons.smooth(room.sum(axis=1, keepdims=True) + 2 * body, 6)[:, 0]
    narrowness /= (sums(ribbons.owner, narrowness) / np.diff(ribbons.starts))[ribbons.owner]
    share = lane(ribbons.owner, narrowness)
    room += _change_lanes(ribbons, share, room, ribbons.width, 10) * (-1, 1)
    for half_width in (8, 6, 3):
        pull = ribbons.smooth(ribbons.points, half_width) - ribbons.points
        free = posts.others.clearance(ribbons.points, WIDTHS[0] + radius, ribbons.z)[0] - body
        if site.cost is not None:
            free = np.minimum(free, room.min(axis=1))
        allowed = np.clip(CORNER_CUT * free / np.maximum(length(pull), 1e-9), 0.0, 1.0)[:, None]
        ribbons.points += pull * np.minimum(allowed, ribbons.smooth(allowed, 2))
    # Smoothing has moved everyone towards the inner corner, which matters where the street is narrow.
    room = _room_beside(site, posts, ribbons, body, FARTHER)
    room += _change_lanes(ribbons, share, room, np.minimum(ribbons.width, WIDTHS[0]), 3) * (-1, 1)
    room += _round_posts(ribbons, posts, room, radius) * (-1, 1)
    for margin in (COMFORT, COMFORT, COMFORT / 4):
        ribbons.points += (ribbons.smooth(ribbons.points, 1) - ribbons.points) * (margin / COMFORT)
        free, away = site.walls.clearance(ribbons.points, radius + margin, ribbons.z)
        ribbons.points += away * ((radius + margin - free) * (ribbons.from_end > 0))[:, None]
    columns = (ribbons.points, ribbons.z, np.maximum(room, 0.0), narrowness)
    return list(map(Lane, *(np.split(column, ribbons.starts[1:-1]) for column in columns)))


def middle_lane(route: Ints, narrowness: Floats) -> Floats:
    return np.full(len(route), 0.5)


def _change_lanes(ribbons: Ribbons, share: Floats, room: Floats, widest: Floats, half_width: int) -> Floats:
    """Shift each point sideways, and give by how much to the left, as a column."""
    left, right = room.T
    width = np.minimum(left + right, widest)
    wanted = np.minimum(np.maximum(0.0, share * width - right), left - (1 - share) * width)
    steepest = VEER * SPACING * ribbons.from_end
    # Before and after a narrow place people close in and fan out as gently.
    along = SPACING * np.arange(len(share)) + 100 * WIDTHS[1] * ribbons.owner
    most_left, most_right = (np.minimum(tapered(side, along, VEER), steepest) for side in (left, right))
    shift = np.clip(wanted, -most_right, most_left)[:, None]
    for _ in range(2):
        shift = np.clip(ribbons.smooth(shift, half_width), -right[:, None], left[:, None])
    ribbons.points = ribbons.points + left_of(ribbons.headings(4)) * shift
    return shift


def _round_posts(ribbons: Ribbons, posts: Posts, room: Floats, radius: float) -> Floats:
    """Step round each post that stands in the lane, on the nearer side if a body fits there."""
    heading = ribbons.headings(4)
    post, point = points_within(ribbons.points, posts.centres, SWERVE)
    level = ~(np.abs(posts.z[post] - ribbons.z[point]) > STOREY)
    post, point = post[level], point[level]
    passing = post * len(ribbons.starts) + ribbons.owner[point]
    order = passing.argsort(kind="stable")
    post, point, passing = post[order], point[order], passing[order]
    offset = posts.centres[post] - ribbons.points[point]
    nearest = lowest_of_each(passing, length(offset))
    at, berth = point[nearest], posts.radii[post[nearest]] + radius + COMFORT / 2
    aside = cross(heading[at], offset[nearest])
    to_left, to_right = np.maximum(berth + aside, 0.0), np.maximum(berth - aside, 0.0)
    squeeze = np.column_stack([to_left, to_right]) > room[at] + COMFORT / 2
    step = np.where(to_left + SWERVE * squeeze[:, 0] < to_right + SWERVE * squeeze[:, 1], to_left, -to_right)
    ahead = dot(heading[point], offset) / SWERVE
    bump = step[passing[nearest].searchsorted(passing)] * np.cos(ahead * (np.pi / 2)) ** 2
    shift = (sums(point, bump, len(heading)) * np.minimum(ribbons.from_end / 2, 1.0))[:, None]
    ribbons.points = ribbons.points + left_of(heading) * shift
    return shift


def _room_beside(site: Site, posts: Posts, ribbons: Ribbons, body: float, widest: float) -> Floats:
    """(points, 2): the free distance to the nearest wall on the left, and on the right."""
    walls, heading = posts.others, ribbons.headings(4)

    def sound(at: Ints, reach: float) -> Floats:
        point, wall = walls.near(ribbons.points[at], reach + body, ribbons.z[at])
        away = from_segment(ribbons.points[at][point], walls.starts[wall], walls.ends[wall])
        distance, side = length(away), cross(heading[at][point], away)
        # An open edge counts only where the route runs along it, not where it leads out.
        counts = ~posts.is_gate[wall] | (np.abs(side) > 0.9 * distance)
        room = np.full(2 * len(at), reach)
        np.minimum.at(
            room, (2 * point + (side > 0))[counts], (distance - walls.thickness[wall] - body)[counts]
        )
        return np.maximum(room, 0.0).reshape(-1, 2)

    room = np.full((len(heading), 2), WIDTHS[1])
    if site.cost is not None:
        # A kerb or a lawn's edge is as good as a wall.
        aside = left_of(heading)[:, None, None] * np.outer((1, -1), KERBS)[..., None]
        cost = site.cost(
            (ribbons.points[:, None, None] + aside).reshape(-1, 2), ribbons.z.repeat(2 * len(KERBS))
        )
        cost = cost.reshape(-1, 2, len(KERBS))
        is_dear = cost > DEARER * cost[:, :1, :1]
        edge = np.where(is_dear.any(axis=2), KERBS[is_dear.argmax(axis=2) - 1], WIDTHS[1])
        room = np.minimum(room, np.maximum(edge - body + COMFORT, 0.0))
    near = sound(np.arange(len(heading)), NEAR)
    room, known = np.where(near < NEAR, np.minimum(room, near), room), NEAR
    for reach in sorted({min(widest, FARTHER), widest}):
        if len(point := np.flatnonzero((room > known).any(axis=1))):
            sounded, which = np.unique(ribbons.soundings()[point], return_inverse=True)
            far = sound(sounded, reach)[which]
            found = np.maximum(far - SPACING * STRIDE / 2, NEAR)
            room[point] = np.where(
                (far < reach) | (reach == widest), np.minimum(room[point], found), room[point]
            )
        known = reach
    return room
