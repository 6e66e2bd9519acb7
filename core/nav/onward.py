"""Paths carried on past their ends, so that nobody appears or vanishes in the open."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..geometry.plane import crossing, distance_along, dot, from_segment, left_of, length, unit
from ..work import finish
from .lanes import middle_lane, take_lanes
from .routes import Router
from .site import Gate, Site
from .spawn_points import SpawnPoints, find_spawn_points

AT_GATE = 5.0  # radii from an entrance within which a path already ends there
STRIDE = 1.0  # metres of a path from which its last direction is taken


def gate_near(site: Site, place: Floats, radius: float) -> Gate | None:
    """The gate of the entrance at which someone here comes or goes."""
    found, nearest = None, AT_GATE * radius
    for number, entrance in enumerate(site.entrances):
        apart = length(from_segment(place, entrance.gates[:, 0], entrance.gates[:, 1]))
        if apart.min() <= nearest:
            found, nearest = Gate(number, entrance.gates[apart.argmin()]), float(apart.min())
    return found


def carried_on(
    site: Site,
    path: Floats,
    radius: float,
    until: float,
    *,
    walking: bool = True,
    turn: float = 0.0,
    pace: float = 1.0,
) -> Floats:
    """(time, x, y) rows that last to `until`, or else end at an entrance. With no way out, one stands.

    One bears left by `turn` radians, at `pace` times one's speed so far.
    """
    time, place = path[-1, 0], path[-1, 1:]
    if time >= until:
        return path
    along = distance_along(path[:, 1:])
    onward = None
    if walking and along[-1] > radius:
        back = path[max(along.searchsorted(along[-1] - STRIDE) - 1, 0), 1:]
        steps, lasts = np.diff(along), np.diff(path[:, 0])
        speed = float((steps * steps / lasts).sum() / along[-1])  # by distance, so that stops do not count
        speed, ahead = speed * pace, unit(place - back)
        onward = _way_on(
            site, place, np.cos(turn) * ahead + np.sin(turn) * left_of(ahead), radius, speed * (until - time)
        )
    if onward is None:
        return np.vstack([path, [until, *place]]) if np.isfinite(until) else path
    further = np.column_stack([time + distance_along(onward) / speed, onward])
    return np.vstack([path, further[1:][np.diff(further[:, 0]) > 1e-3]])


def carried_back(site: Site, path: Floats, radius: float, since: float, *, walking: bool = True) -> Floats:
    mirror = np.array([-1.0, 1.0, 1.0])
    return carried_on(site, path[::-1] * mirror, radius, -since, walking=walking)[::-1] * mirror


def _way_on(site: Site, place: Floats, heading: Floats, radius: float, distance: float) -> Floats | None:
    """Straight on if that is free, or else round to an entrance, by choice one that lies ahead."""
    end = place + heading * min(distance + 0.01, float(length(site.floor.high - site.floor.low)))
    gates = np.concatenate([np.empty((0, 2, 2)), *(entrance.gates for entrance in site.entrances)])
    share = crossing(place - heading * 1e-3, end, gates[:, 0], gates[:, 1]).min(initial=1.0)
    end = place - heading * 1e-3 + (end - place + heading * 1e-3) * share
    if site.walls.clear(place[None], end[None], radius + 0.01)[0]:
        return np.array([place, end])
    if not site.entrances:
        return None
    steps, router = _spawn_points(site, radius)
    if router is None or (cell := router.grid.home(place[None]))[0] == len(router.grid):
        return None
    field = finish(router.field(cell))
    cost = field[steps.cell] * (2 - dot(unit(steps.sill - place), heading))
    if not np.isfinite(cost).any():
        return None
    best = int(cost.argmin())
    (leg,) = finish(router.descend(steps.cell[[best]], [field], np.zeros(1, np.int64)))
    return take_lanes(site, [np.vstack([place, leg[-2::-1, :2], steps.sill[best]])], middle_lane, radius)[
        0
    ].points


@lru_cache(maxsize=1)
def _spawn_points(site: Site, radius: float) -> tuple[SpawnPoints, Router | None]:
    return finish(find_spawn_points(site, radius, None))
