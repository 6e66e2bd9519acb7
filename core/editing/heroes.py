"""Heroes and timed zones as tracks, so that every engine avoids them as it does people."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up
from ..geometry.plane import interpolate, length
from ..nav.plan import Obstacle, SitePlan
from ..nav.site import Ground
from ..tracks import Tracks
from ..work import Progress, Work
from .cover import cover
from .settings import Hero, Spans, Zone

HERO_SLACK, ZONE_SLACK = 0.2, 0.3  # metres by which the discs may reach past an outline
TURN = np.radians(4)  # the most that a hero turns within one straight move of its discs
STRAY = 0.01  # metres by which a path may be off once it is thinned
PADDING = 4 * STRAY  # for thinning a hero's place, its heading and its discs, and for curves between frames
SWING = 0.5  # seconds in which a hero with no headings turns at a bend of its path
ROUGH = 0.25  # metres by which the height of a hero may be off its floor
GLANCE = 0.1  # seconds between looks at the room under a hero


class Fixture(NamedTuple):
    """Something that moves as it will, and that people keep clear of."""

    title: str  # for messages
    tracks: Tracks
    space: float = 0.0  # of each radius, the part that is only personal space
    is_zone: bool = False


def fixtures_of(
    heroes: Sequence[Hero], zones: Sequence[Zone], ground: Ground, headroom: float, duration: float
) -> Work[tuple[Fixture, ...]]:
    """Zones that never open are left out: see `with_closed_zones`."""
    found = []
    for index, hero in enumerate(heroes):
        yield Progress(index / len(heroes), "Tracing heroes")
        tracks = _during(_hero_discs(hero, ground, duration), hero.during)
        if hero.underside is not None:
            tracks = _during(tracks, _in_the_way(hero, ground, headroom, duration))
        found.append(Fixture(f'the hero "{hero.name or f"heroes[{index}]"}"', tracks, hero.space))
    for index, zone in enumerate(zones):
        if zone.during is not None:
            yield Progress(1.0, "Tracing zones")
            discs = cover(zone.polygon, ZONE_SLACK)
            disc, floors = _floors_under(discs[:, :2], zone.level, ground)
            discs = np.column_stack([discs[disc], floors])
            paths = [np.array([[0.0, x, y, z], [duration, x, y, z]]) for x, y, _, z in discs]
            tracks = _during(Tracks.from_paths(paths, radius=discs[:, 2]), zone.during)
            found.append(Fixture(f'the zone "{zone.name or f"zones[{index}]"}"', tracks, is_zone=True))
    return tuple(found)


def with_closed_zones(plan: SitePlan, zones: Sequence[Zone]) -> SitePlan:
    """A zone that never opens is an obstacle, which routes go round from afar."""
    closed = [Obstacle(polygon=zone.polygon, level=zone.level) for zone in zones if zone.during is None]
    return replace(plan, obstacles=(*plan.obstacles, *closed)) if closed else plan


def spans_of(times: Floats, on: Bools) -> Spans:
    """From each time at which `on` turns true to that at which it turns false, or else the last."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], on, [0]]).astype(np.int64)))
    return tuple(
        (begin, end) for begin, end in times[np.minimum(edges, len(times) - 1)].reshape(-1, 2).tolist()
    )


def headings(hero: Hero) -> Floats:
    """(time, radians) rows, between which the hero turns evenly and by the shorter way."""
    time = hero.path[:, 0]
    if hero.heading is not None:
        return np.column_stack([time, np.unwrap(np.radians(hero.heading))])
    step = np.diff(hero.path[:, 1:], axis=0)
    moves = np.flatnonzero(length(step) > 1e-6)
    if not len(moves):
        return np.zeros((1, 2))
    way = np.unwrap(np.arctan2(step[moves, 1], step[moves, 0]))
    turning = np.minimum(SWING / 2, np.diff(time)[moves] / 3)
    steady = np.column_stack([time[moves] + turning, time[moves + 1] - turning])
    return np.column_stack([steady.ravel(), way.repeat(2)])


def _floors_under(points: Floats, level: float | None, ground: Ground) -> tuple[Ints, Floats]:
    """Pairs (point, height): the floor nearest to a level, or with none every floor."""
    every = np.arange(len(points))
    if level is not None or not ground.is_stacked:
        return every, ground.height(points, None if level is None else np.full(len(points), level))
    point, z = ground.places(points)
    bare = np.setdiff1d(every, point)
    return np.append(point, bare), np.append(z, ground.height(points[bare]))


def _footing(hero: Hero, ground: Ground, duration: float) -> tuple[Floats, Floats]:
    """Times at every glance, and the floor that a hero is on or over then."""
    time = np.linspace(0.0, duration, int(duration / GLANCE) + 2)
    time = np.union1d(time, hero.path[:, 0].clip(0.0, duration))
    place = interpolate(time, hero.path[:, 0], hero.path[:, 1:])
    if not ground.is_stacked:
        return time, ground.height(place)
    if hero.underside is None:
        first = ground.height(place[:1], None if hero.level is None else np.array([hero.level]))
        return time, ground.follow(place, np.array([0, len(place)]), first)
    underside = np.interp(time, hero.path[:, 0], hero.underside)
    floor, (row, z) = ground.height(place, underside), ground.places(place)
    below = z <= underside[row] + ground.band
    floor[row[below]] = -np.inf
    np.maximum.at(floor, row[below], z[below])
    return time, floor


def _hero_discs(hero: Hero, ground: Ground, duration: float) -> Tracks:
    discs = np.array([[0, 0, hero.radius]]) if hero.footprint is None else cover(hero.footprint, HERO_SLACK)
    turns = headings(hero)
    glances, floor = _footing(hero, ground, duration)
    climbs = (
        Tracks.from_paths([np.column_stack([glances, floor, 0 * floor])], radius=0.0).thinned(ROUGH).path(0)
    )
    time = np.unique(np.concatenate([climbs[:, 0], hero.path[:, 0], turns[:, 0]]).clip(0.0, duration))
    pieces = (np.abs(np.diff(np.interp(time, *turns.T))) / TURN).astype(np.int64) + 1
    move, piece = count_up(pieces)
    time = np.append(time[move] + np.diff(time)[move] * piece / pieces[move], duration)
    place = interpolate(time, hero.path[:, 0], hero.path[:, 1:])
    swung = (discs[:, :1] + 1j * discs[:, 1:2]) * np.exp(1j * np.interp(time, *turns.T))
    z = np.interp(time, climbs[:, 0], climbs[:, 1])
    paths = [np.column_stack([time, place[:, 0] + arm.real, place[:, 1] + arm.imag, z]) for arm in swung]
    bulge = length(discs[:, :2]) * TURN**2 / 8  # of an arc, beyond its chord
    return Tracks.from_paths(paths, radius=discs[:, 2] + bulge + hero.space + PADDING).thinned(STRAY)


def _in_the_way(hero: Hero, ground: Ground, headroom: float, duration: float) -> Spans:
    assert hero.underside is not None
    time, floor = _footing(hero, ground, duration)
    low = np.interp(time, hero.path[:, 0], hero.underside) < floor + headroom
    return spans_of(time, low | np.append(low[1:], False))


def _during(tracks: Tracks, spans: Spans | None) -> Tracks:
    return tracks if spans is None else Tracks.join([tracks.between(begin, end) for begin, end in spans])
