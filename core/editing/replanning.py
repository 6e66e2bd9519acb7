"""New paths for a few people, among everyone else, who stays exactly as they are."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up
from ..engines.ambient.bystanders import place_bystanders, stands_still
from ..engines.ambient.engine import prepare_journeys
from ..engines.ambient.journeys import joined_midway
from ..engines.ambient.path_requests import make_requests
from ..engines.ambient.planner import PLANNING, Planner
from ..engines.ambient.stage import AmbientStage, Gate, Journey, PathRequest
from ..geometry.plane import length
from ..nav.site import Entrance
from ..tracks import Tracks
from ..work import Work
from .onward import AT_GATE, carried_on, gate_near
from .take import Take, next_number, picked, unlocked

PACES = (1.0, 0.93, 1.07, 0.85, 1.15, 0.75)  # of their own, at which someone tries their own way again
ROUNDS = 40  # of new journeys
CHOICES = 6  # journeys for each party in a round, of which the one most like the old in length is tried
STILL = 0.05  # m/s


class Replanned(NamedTuple):
    take: Take
    stuck: tuple[int, ...]  # the ids of those for whom no path was found, and who are as they were


def reroll(take: Take, ids: Iterable[int]) -> Work[Replanned]:
    """Other people of an ambient crowd under the same ids, at about the same time."""
    chosen = unlocked(take.tracks, ids)
    after, stuck = yield from _all_that_fit(take, chosen, _new_journeys)
    rolled = take.tracks.looks[chosen & ~np.isin(take.tracks.ids, stuck)]
    tracks = with_new_looks(after.tracks, np.isin(after.tracks.looks, rolled))
    return Replanned(replace(after, tracks=tracks), stuck)


def with_new_looks(tracks: Tracks, chosen: Bools) -> Tracks:
    look = tracks.trait("look").copy()
    look[chosen] = next_number(tracks) + np.unique(tracks.looks[chosen], return_inverse=True)[1]
    return tracks.with_traits(look=look)


def replan(take: Take, ids: Iterable[int]) -> Work[Replanned]:
    """The same people, round whatever is now in their way, or failing that on another journey."""
    chosen = picked(take.tracks, ids)
    held = chosen & (take.tracks.trait("locked") > 0)
    done = yield from _all_that_fit(take, chosen & ~held, _own_ways_or_new)
    return Replanned(done.take, (*take.tracks.ids[held].tolist(), *done.stuck))


def _all_that_fit(
    take: Take, chosen: Bools, plan: Callable[[Take, AmbientStage, Tracks], Work[Tracks]]
) -> Work[Replanned]:
    """Whoever finds no path stays as they were, and so the others are planned again, round them."""
    moving = chosen
    while moving.any():
        old = take.lift(moving)
        new = take.shown((yield from plan(take, take.stage(take.tracks.select(~moving)), old)))
        found = moving & np.isin(take.tracks.looks, new.looks)
        if (found == moving).all():
            return Replanned(take.swap(moving, new), tuple(take.tracks.ids[chosen & ~moving].tolist()))
        moving = found
    return Replanned(take, tuple(take.tracks.ids[chosen].tolist()))


def _own_ways_or_new(take: Take, stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    same = yield from own_ways(stage, old.select(~stands_still(old)))
    left = old.select(~np.isin(old.ids, same.ids))
    if not take.is_ambient or not len(left):
        return same
    return Tracks.join([same, (yield from _new_journeys(take, stage, left))])


def own_ways(stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    """Those who can be woven along the way that they went, with the same start and end."""
    spots: list[Entrance] = []
    requests = []
    for person in range(len(old)):
        yield PLANNING
        requests.append(_own_request(stage, old.path(person), spots))
    site = replace(stage.site, entrances=(*stage.site.entrances, *spots)) if spots else stage.site
    crowd = replace(stage.crowd, planner="weave", radius=float(old.radius.max(initial=stage.crowd.radius)))
    stage, waiting, parts = replace(stage, site=site, crowd=crowd), np.arange(len(old)), []
    for pace in PACES:
        if len(waiting):
            hurried = [replace(requests[person], speed=requests[person].speed * pace) for person in waiting]
            paths = yield from Planner(stage).place(hurried)
            parts.append(_as(old.select(waiting[paths.group]), paths))
            waiting = np.delete(waiting, paths.group)
    return Tracks.join(parts)


def _own_request(stage: AmbientStage, path: Floats, spots: list[Entrance]) -> PathRequest:
    """An end in the open, as of a path cut to the view, gets an entrance of its own, added to `spots`."""
    site, radius, looping = stage.site, stage.crowd.radius, stage.reservations.period is not None

    def gate_at(place: Floats) -> Gate:
        if (gate := gate_near(site, place, radius)) is not None:
            return gate
        line = place + np.array([[-0.01, 0.0], [0.01, 0.0]])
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
    return PathRequest(
        journey=Journey(points=path[np.append(True, ~still), 1:], entry=entry, exit=out),
        time=float(path[0, 0]),
        speed=float(steps[~still].sum() / lasts[~still].sum()),
        places=np.zeros((1, 2)),
        pause=(float(steps[: (lasts * still).argmax()].sum()), stood) if stood > 1.5 else None,
    )


def _new_journeys(take: Take, stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    """Companions who are picked together stay together. Those who stood find another place to stand."""
    stood = stands_still(old)
    whole_party = ~np.isin(old.group, take.tracks.group[~np.isin(take.tracks.looks, old.looks)])
    new_group = take.tracks.group.max() + 1 + np.unique(old.group, return_inverse=True)[1]
    old = replace(old, group=np.where(whole_party, old.group, new_group))
    parts = []
    if stood.any():
        parts.append((yield from _standing_again(take, stage, old.select(stood))))
    if not stood.all():
        parts.append((yield from _walking_again(take, stage, old.select(~stood))))
    return Tracks.join(parts)


def _standing_again(take: Take, stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    staying = take.tracks.select(~np.isin(take.tracks.ids, old.ids))
    free, _ = yield from place_bystanders(stage, take.location.duration, staying)
    if take.location.view is not None:
        free = yield from take.location.view.trimming(free)
    places, pairs = free.position[free.starts[:-1], :2], []
    for person, place in enumerate(old.position[old.starts[:-1], :2][: len(free)]):
        nearest = int(length(places - place).argmin())
        places[nearest] = np.inf
        pairs.append((person, nearest))
    who, where = np.array(pairs, np.int64).reshape(-1, 2).T
    group = take.tracks.group.max() + 1 + len(take.tracks) + free.group[where]
    return replace(_as(old.select(who), free.select(where)), group=group)


def _walking_again(take: Take, stage: AmbientStage, old: Tracks) -> Work[Tracks]:
    old = old.select(old.group.argsort(kind="stable"))
    _, firsts, sizes = np.unique(old.group, return_index=True, return_counts=True)
    born, gone = np.minimum.reduceat(old.born, firsts), np.maximum.reduceat(old.gone, firsts)
    journeys = yield from prepare_journeys(stage, take.location.duration)
    planner, waiting, parts = Planner(stage), np.arange(len(sizes)), []
    for attempt in range(ROUNDS):
        if not len(waiting):
            break
        party = waiting.repeat(CHOICES)
        ways = yield from journeys.take(len(party))
        requests = _timed(take, stage, ways, born[party], gone[party], sizes[party], attempt)
        lasts = np.array([min(request.lasts, stage.until - request.time) for request in requests])
        miss = np.abs(lasts - (gone - born)[party]) + np.where(_noticed(take, requests), 0.0, np.inf)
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
    take: Take,
    stage: AmbientStage,
    ways: list[Journey],
    born: Floats,
    gone: Floats,
    sizes: Ints,
    attempt: int,
) -> list[PathRequest]:
    """Wishes that begin when the old paths did, and with each attempt less exactly so."""
    random, pace = stage.random, sum(stage.crowd.speed) / 2
    if not stage.site.entrances:
        return make_requests(stage, ways, np.zeros(len(ways)), sizes)
    lasts = np.array([way.length for way in ways]) / pace
    times = np.abs(born + random.uniform(-0.1, 0.1, len(ways)) * attempt)
    if take.location.view is not None:
        times = (born + gone) / 2 - lasts * random.random(len(ways))
    elif take.period is None:
        times = np.where(born > 0, times, -lasts * random.random(len(ways)))
    if take.period is None:
        ways = [
            joined_midway(way, -time / span) if time < 0 else way
            for way, time, span in zip(ways, times, lasts, strict=True)
        ]
        times = times.clip(0.0, max(stage.until - 0.1, 0.0))
    return make_requests(stage, ways, times, sizes)


def _noticed(take: Take, requests: list[PathRequest]) -> Bools:
    """Whom the camera would see, if it matters."""
    if take.location.view is None:
        return np.ones(len(requests), bool)
    paths = [np.column_stack([w.time + w.journey.along / w.speed, w.journey.points]) for w in requests]
    return np.isin(np.arange(len(requests)), take.shown(Tracks.from_paths(paths, radius=0.0)).looks)


def _as(people: Tracks, paths: Tracks) -> Tracks:
    """The same people on other paths."""
    states = dict(paths.states)
    if "team" in people.states:
        states["team"] = people.states["team"][people.starts[:-1]].repeat(paths.counts)
    return replace(people, starts=paths.starts, time=paths.time, position=paths.position, states=states)
