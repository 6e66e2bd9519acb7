"""New paths for a few people of any engine, among everyone else. This is all that editing asks of ambient."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up
from ...geometry.plane import interpolate, length
from ...nav.lanes import SPACING
from ...nav.onward import AT_GATE, carried_on, gate_near
from ...nav.site import Entrance, Gate
from ...tracks import STILL, Tracks
from ...work import Work
from ..crowd import Crowd, Shot
from .bystanders import place_bystanders
from .engine import prepare_journeys, set_stage
from .path_requests import make_requests
from .planner import PLANNING, Planner
from .riding import boarded
from .settings import AmbientCrowd
from .stage import AmbientStage, Journey, PathRequest

PACES = (1.0, 0.93, 1.07, 0.85, 1.15, 0.75)  # of their own, at which someone tries their own way again
ROUNDS = 40  # of new journeys
CHOICES = 6  # journeys for each party in a round, of which the one most like the old in length is tried

Routes = Literal["own", "new", "own or new"]


class _Scope(NamedTuple):
    stage: AmbientStage
    duration: float
    everyone: Tracks
    shown: Callable[[Tracks], Tracks] | None


def plan_people(
    crowd: Crowd,
    shot: Shot,
    people: Tracks,
    *,
    everyone: Tracks,
    routes: Routes,
    shown: Callable[[Tracks], Tracks] | None = None,
) -> Work[Tracks]:
    """Those of `people` for whom a path is found that touches nothing in the shot.

    `everyone` is their whole crowd. Only ambient walkers can take new journeys, and then only ones of which
    `shown` leaves something.
    """
    walkers = crowd
    if not isinstance(walkers, AmbientCrowd):
        walkers, routes = AmbientCrowd(radius=crowd.radius, speed=crowd.speed, seed=crowd.seed), "own"
    # Each edit has its own luck.
    stage = replace(set_stage(walkers, shot), random=shot.random(walkers, everyone.next_number))
    parts = []
    if routes != "new":
        parts.append((yield from _own_ways(stage, people.select(~people.stands_still))))
        people = people.select(~np.isin(people.ids, parts[0].ids))
    if routes != "own" and len(people):
        parts.append((yield from _new_journeys(_Scope(stage, shot.duration, everyone, shown), people)))
    return Tracks.join(parts)


def _own_ways(stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    """Those who can be woven along the way that they went, with the same start and end."""
    spots: list[Entrance] = []
    requests = []
    for person in range(len(old)):
        yield PLANNING
        requests.append(_own_request(stage, old.path(person, heights=True), spots))
    site = replace(stage.site, entrances=(*stage.site.entrances, *spots)) if spots else stage.site
    crowd = replace(stage.crowd, planner="weave", radius=float(old.radius.max(initial=stage.crowd.radius)))
    stage, waiting, parts = replace(stage, site=site, crowd=crowd), np.arange(len(old)), []
    for pace in PACES:
        if len(waiting):
            hurried = [replace(requests[person], speed=requests[person].speed * pace) for person in waiting]
            paths = yield from Planner(stage).place(boarded(stage, hurried))
            parts.append(_as(old.select(waiting[paths.group]), paths))
            waiting = np.delete(waiting, paths.group)
    return Tracks.join(parts)


def _own_request(stage: AmbientStage, path: Floats, spots: list[Entrance]) -> PathRequest:
    """An end in the open, as of a path cut to the view, gets an entrance of its own, added to `spots`."""
    site, radius, looping = stage.site, stage.crowd.radius, stage.reservations.period is not None

    def gate_at(place: Floats) -> Gate:
        if (gate := gate_near(site, place, radius)) is not None:
            return gate
        line = place[:2] + np.array([[-0.01, 0.0], [0.01, 0.0]])
        spots.append(Entrance(name="", gates=line[None], on_edge=False))
        return Gate(len(site.entrances) + len(spots) - 1, line)

    on_sill = gate_near(site, path[0, 1:], radius / AT_GATE)
    entry = gate_at(path[0, 1:]) if looping or path[0, 0] > 0 else on_sill
    if looping or path[-1, 0] < stage.until:
        out: Gate | None = gate_at(path[-1, 1:])
    else:
        path = carried_on(site, path, radius, stage.until + 0.2 * (stage.until - path[0, 0]) + 2)
        out = gate_near(site, path[-1, 1:], radius)
    steps, lasts = length(np.diff(path[:, 1:], axis=0)), np.diff(path[:, 0])
    still = steps < np.minimum(STILL, steps.sum() / lasts.sum() / 2) * lasts
    stood = float(lasts[still].sum())
    places = path[np.append(True, ~still), 1:]
    journey = Journey(points=places[:, :2], entry=entry, exit=out)
    if not site.ground.is_flat or len(site.escalators):
        # Evenly spaced, since a track has two points at each riser and none between.
        places = interpolate(
            np.linspace(0, journey.length, int(journey.length / SPACING) + 2), journey.along, places
        )
        journey = replace(journey, points=places[:, :2]).on(site, places[:, 2])
    speed = float(steps[~still].sum() / lasts[~still].sum())
    if journey.limits is not None:
        speed = max(speed, float(np.median((steps / lasts)[steps > steps.mean()])), stage.crowd.speed[0])
    return PathRequest(
        journey=journey,
        time=float(path[0, 0]),
        speed=speed,
        places=np.zeros((1, 2)),
        pause=(float(steps[: (lasts * still).argmax()].sum()), stood) if stood > 1.5 else None,
    )


def _new_journeys(scope: _Scope, old: Tracks) -> Work[Tracks]:
    """Companions who are picked together stay together. Those who stood find another place to stand."""
    stood = old.stands_still
    whole_party = ~np.isin(old.group, scope.everyone.group[~np.isin(scope.everyone.looks, old.looks)])
    new_group = scope.everyone.group.max() + 1 + np.unique(old.group, return_inverse=True)[1]
    old = replace(old, group=np.where(whole_party, old.group, new_group))
    parts = []
    if stood.any():
        parts.append((yield from _standing_again(scope, old.select(stood))))
    if not stood.all():
        parts.append((yield from _walking_again(scope, old.select(~stood))))
    return Tracks.join(parts)


def _standing_again(scope: _Scope, old: Tracks) -> Work[Tracks]:
    staying = scope.everyone.select(~np.isin(scope.everyone.ids, old.ids))
    free, _ = yield from place_bystanders(scope.stage, scope.duration, staying)
    if scope.shown is not None:
        free = scope.shown(free)
    places, pairs = free.position[free.starts[:-1], :2], []
    for person, place in enumerate(old.position[old.starts[:-1], :2][: len(free)]):
        nearest = int(length(places - place).argmin())
        places[nearest] = np.inf
        pairs.append((person, nearest))
    who, where = np.array(pairs, np.int64).reshape(-1, 2).T
    group = scope.everyone.group.max() + 1 + len(scope.everyone) + free.group[where]
    return replace(_as(old.select(who), free.select(where)), group=group)


def _walking_again(scope: _Scope, old: Tracks) -> Work[Tracks]:
    stage, old = scope.stage, old.select(old.group.argsort(kind="stable"))
    _, firsts, sizes = np.unique(old.group, return_index=True, return_counts=True)
    born, gone = np.minimum.reduceat(old.born, firsts), np.maximum.reduceat(old.gone, firsts)
    journeys = yield from prepare_journeys(stage, scope.duration)
    planner, waiting, parts = Planner(stage), np.arange(len(sizes)), []
    for attempt in range(ROUNDS):
        if not len(waiting):
            break
        party = waiting.repeat(CHOICES)
        ways = yield from journeys.take(len(party))
        requests = _timed(scope, ways, born[party], gone[party], sizes[party], attempt)
        lasts = np.array(
            [min(request.lasts, stage.until - request.time) + min(request.time, 0) for request in requests]
        )
        miss = np.abs(lasts - (gone - born)[party]) + np.where(_noticed(scope, requests), 0.0, np.inf)
        best = miss.reshape(-1, CHOICES).argmin(axis=1) + CHOICES * np.arange(len(waiting))
        best = best[np.isfinite(miss[best])]
        if len(best):
            paths = yield from planner.place([requests[index] for index in best])
            placed, order = party[best][np.unique(paths.group)], paths.group.argsort(kind="stable")
            which, member = count_up(sizes[placed])
            parts.append(_as(old.select(firsts[placed][which] + member), paths.select(order)))
            waiting = np.setdiff1d(waiting, placed)
    return Tracks.join(parts)


def _timed(
    scope: _Scope,
    ways: list[Journey],
    born: Floats,
    gone: Floats,
    sizes: Ints,
    attempt: int,
) -> list[PathRequest]:
    """Wishes that begin when the old paths did, and with each attempt less exactly so."""
    stage = scope.stage
    random, pace = stage.random, sum(stage.crowd.speed) / 2
    if not stage.site.entrances:
        return make_requests(stage, ways, np.zeros(len(ways)), sizes)
    lasts = np.array([way.length for way in ways]) / pace
    times = np.abs(born + random.uniform(-0.1, 0.1, len(ways)) * attempt)
    if scope.shown is not None:
        times = (born + gone) / 2 - lasts * random.random(len(ways))
    elif stage.reservations.period is None:
        times = np.where(born > 0, times, -lasts * random.random(len(ways)))
    if stage.reservations.period is not None:
        return make_requests(stage, ways, times, sizes)
    done = np.clip(-times / lasts, 0.0, 0.99)
    return make_requests(stage, ways, times.clip(0.0, max(stage.until - 0.1, 0.0)), sizes, done)


def _noticed(scope: _Scope, requests: list[PathRequest]) -> Bools:
    """Whom the camera would see, if it matters."""
    if scope.shown is None:
        return np.ones(len(requests), bool)
    paths = []
    for request in requests:
        way = request.journey
        z = np.zeros(len(way.points)) if way.heights is None else way.heights
        paths.append(np.column_stack([request.time + request.seconds_to(way.along), way.points, z]))
    return np.isin(np.arange(len(requests)), scope.shown(Tracks.from_paths(paths, radius=0.0)).looks)


def _as(people: Tracks, paths: Tracks) -> Tracks:
    """The same people on other paths."""
    states = dict(paths.states)
    if "team" in people.states:
        states["team"] = people.states["team"][people.starts[:-1]].repeat(paths.counts)
    return replace(people, starts=paths.starts, time=paths.time, position=paths.position, states=states)
