"""Paths carried on past their ends, so that nobody appears or vanishes in the open.

A path's rows are (time, x, y, z). Without z, it is on the site's usual floor.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Bools, Floats, count_up
from ..geometry.plane import crossing, distance_along, dot, from_segment, left_of, length, unit
from ..work import finish
from .lanes import middle_lane, take_lanes
from .routes import Router
from .site import Gate, Site
from .spawn_points import SpawnPoints, find_spawn_points
from .walls import PACE

AT_GATE = 5.0  # radii from an entrance within which a path already ends there
STRIDE = 1.0  # metres of a path from which its last direction is taken


def gate_near(site: Site, place: Floats, radius: float) -> Gate | None:
    """The gate of the entrance at which someone at (x, y) or (x, y, z) comes or goes."""
    found, nearest = None, AT_GATE * radius
    for number, entrance in enumerate(site.entrances):
        apart = length(from_segment(place[:2], entrance.gates[:, 0], entrance.gates[:, 1]))
        if site.is_stacked and len(place) > 2:
            apart[~_are_level(site, entrance.lines, place[2])] = np.inf
        if apart.min() <= nearest:
            found, nearest = Gate(number, entrance.gates[apart.argmin()]), float(apart.min())
    return found


def walked(site: Site, line: Floats, speed: float) -> Floats:
    """The path, from time 0, of someone who follows a line on the ground from its first (x, y, z).

    They slow down on stairs, and stand on escalators.
    """
    if site.ground.is_flat and not site.escalators:
        return np.column_stack([distance_along(line) / speed, line[:, :2], site.ground.level(line)])
    span = np.diff(line[:, :2], axis=0)
    paces = (length(span) / (PACE / 2)).astype(np.int64) + 1
    move, pace = count_up(paces)
    points = np.vstack([line[move, :2] + span[move] * (pace / paces[move])[:, None], line[-1, :2]])
    z = site.ground.follow(points, np.array([0, len(points)]), site.ground.height(points[:1], line[:1, 2]))
    speeds = np.minimum(site.speed_limit(points, z), speed)
    belt = site.escalators.at(points, z)
    speeds[belt >= 0] = length(site.escalators.velocity)[belt[belt >= 0]]
    lasts = length(np.diff(points, axis=0)) * 2 / (speeds[1:] + speeds[:-1])
    return np.column_stack([np.append(0.0, lasts.cumsum()), points, z])


def carried_on(
    site: Site,
    path: Floats,
    radius: float,
    until: float,
    *,
    walking: bool = True,
    turn: float = 0.0,
    pace: float = 1.0,
    backwards: bool = False,
) -> Floats:
    """The path, so that it lasts to `until`, or else ends at an entrance. With no way out, one stands.

    One bears left by `turn` radians, at `pace` times one's speed so far. `backwards`, time runs back.
    """
    time, place = path[-1, 0], path[-1, 1:]
    if time >= until:
        return path
    along = distance_along(path[:, 1:])
    onward = None
    if walking and along[-1] > radius:
        back = path[max(along.searchsorted(along[-1] - STRIDE) - 1, 0), 1:3]
        steps, lasts = np.diff(along), np.diff(path[:, 0])
        speed = float((steps * steps / lasts).sum() / along[-1])  # by distance, so that stops do not count
        speed, ahead = speed * pace, unit(place[:2] - back)
        start = place if len(place) > 2 else np.append(place, site.ground.level(place[None]))
        heading = np.cos(turn) * ahead + np.sin(turn) * left_of(ahead)
        onward = _way_on(site, start, heading, radius, speed * (until - time), backwards)
    if onward is None:
        return np.vstack([path, [until, *place]]) if np.isfinite(until) else path
    further = walked(site, onward, speed)[:, : path.shape[1]]
    further[:, 0] += time
    return np.vstack([path, further[1:][np.diff(further[:, 0]) > 1e-3]])


def carried_back(site: Site, path: Floats, radius: float, since: float, *, walking: bool = True) -> Floats:
    mirror = np.array([-1.0, 1.0, 1.0, 1.0])[: path.shape[1]]
    return (
        carried_on(site, path[::-1] * mirror, radius, -since, walking=walking, backwards=True)[::-1] * mirror
    )


def _are_level(site: Site, lines: Floats, z: float) -> Bools:
    return np.abs(lines[:, :, 2] - z).min(axis=1) <= site.ground.band


def _way_on(
    site: Site, start: Floats, heading: Floats, radius: float, distance: float, backwards: bool
) -> Floats | None:
    """Straight on if that is free, or else round to an entrance, by choice one that lies ahead."""
    place, z = start[:2], start[2:]
    end = place + heading * min(distance + 0.01, float(length(site.floor.high - site.floor.low)))
    gates = np.concatenate([np.empty((0, 2, 3)), *(entrance.lines for entrance in site.entrances)])
    gates = gates[_are_level(site, gates, z[0])] if site.is_stacked else gates
    share = crossing(place - heading * 1e-3, end, gates[:, 0, :2], gates[:, 1, :2]).min(initial=1.0)
    end = place - heading * 1e-3 + (end - place + heading * 1e-3) * share
    straight = np.array([start, [*end, *z]])
    if site.walls.clear(place[None], end[None], radius + 0.01, z)[0] and not _rides(site, straight):
        return straight
    if not site.entrances:
        return None
    steps, router = _spawn_points(site, radius)
    if router is None or (cell := router.grid.home(place[None], z=z))[0] == len(router.grid):
        return None
    field = finish(router.field(cell, outward=not backwards))
    cost = field[steps.cell] * (2 - dot(unit(steps.sill - place), heading))
    if not np.isfinite(cost).any():
        return None
    best = int(cost.argmin())
    (leg,) = finish(router.descend(steps.cell[[best]], [field], np.zeros(1, np.int64)))
    route = np.vstack([start, leg[-2::-1], [*steps.sill[best], steps.z[best]]])
    points = take_lanes(site, [route[:, :2]], middle_lane, radius)[0].points
    return np.column_stack([points, z.repeat(len(points))])


def _rides(site: Site, line: Floats) -> bool:
    """Whether a straight way leads onto an escalator, which only the router knows how to take."""
    path = walked(site, line, 1.0) if site.escalators else np.empty((0, 4))
    return bool((site.escalators.at(path[:, 1:3], path[:, 3]) >= 0).any())


@lru_cache(maxsize=1)
def _spawn_points(site: Site, radius: float) -> tuple[SpawnPoints, Router | None]:
    return finish(find_spawn_points(site, radius, None))
