"""A generated crowd follows a change to its set-up. Whoever it does not touch stays as they are."""

import json
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..engines.ambient.replanning import Routes
from ..engines.crowd import Crowd
from ..engines.direction import FLEE
from ..geometry.plane import length
from ..nav.site import Site
from ..scene import Scene
from ..tracks import STILL, Tracks
from ..work import Work, portion
from .check import CheckedCrowd, check
from .take import Take

Basis = dict[str, Any]  # what a crowd was planned from, as far as it takes to tell whom a change touches
STANDING = {"standing": "polygon", "queues": "curve"}  # lists of places to stand, and the key of their shape
# For each engine, the settings that can change without a new crowd.
FOLLOWED = {"ambient": {"people", "speed", "duration", *STANDING}, "flow": {"people"}, "teams": set()}
FOLLOWED |= {"audience": set()}
STEERING = ("surfaces", "rooms", "escalators")  # the parts of a site that may change anyone's choice of way
MOST_SIMULATED = 0.1  # the share of a simulated crowd that may be planned round a change one by one
DRAW = 30.0  # by which an entrance is made busier for those who are sent to it
LEEWAY = 0.05  # m/s
LONGEST = 2000  # characters of a setting that are kept as they are


class Followed(NamedTuple):
    tracks: Tracks
    lacking: bool  # whether people are still to be added


def basis_of(scene: Scene, crowd: Crowd, site: Site) -> Basis:
    settings: Basis = crowd.to_json() | {"people": getattr(crowd, "people", None), "duration": scene.duration}
    settings |= {"name": None, "site seed": scene.seed, "camera": scene.camera and scene.camera.to_json()}
    settings |= {"engine": crowd.engine, "actions": None, "seats": len(site.seats) * crowd.stays}
    # No other cue changes a path.
    settings["cues"] = [cue.to_json() for cue in crowd.cues if cue.name == FLEE]
    for item in scene.site.definitions():
        if item.name in STEERING:
            settings[f"site {item.name}"] = item.kind.write(getattr(scene.site, item.name))
    for key in STANDING:
        settings[key] = [row | {"name": None} for row in settings.get(key, ())]
    kept = {key: value if key in STANDING else _brief(value) for key, value in settings.items()}
    doors = [
        [zlib.crc32(door.gates.round(3).tobytes()), door.weight, door.direction] for door in site.entrances
    ]
    return json.loads(json.dumps({"settings": kept, "entrances": doors}))


def _brief(value: Any) -> Any:
    text = json.dumps(value)
    return value if len(text) < LONGEST else zlib.crc32(text.encode())


def follow(take: Take, before: Basis, now: Basis) -> Work[Followed | None]:
    """Nothing, if the change touches everyone: then the crowd is to be generated anew."""
    was, wanted, engine = before["settings"], now["settings"], take.crowd.engine
    changed = {key for key in was | wanted if was.get(key) != wanted.get(key)}
    if engine not in FOLLOWED or changed - FOLLOWED[engine] or (take.period and "duration" in changed):
        return None
    moves_up = "queues" in changed and any(row.get("service") for row in (*was["queues"], *wanted["queues"]))
    if wanted["cues"] or moves_up or ("people" in changed and "max" in (was["people"], wanted["people"])):
        return None
    if "duration" in changed and wanted["duration"] < was["duration"]:
        take = replace(take, tracks=take.tracks.between(0.0, wanted["duration"]))
    lacking = bool(changed & {"duration", *STANDING})
    if "people" in changed:
        lacking |= wanted["people"] > was["people"]
        take = _without(take, _surplus(take, was["people"], wanted["people"]))
    take = _without(take, _displaced(take.tracks, was, wanted))
    people = len(np.unique(take.tracks.looks))
    if engine == "ambient":
        odds = {gates: rest for gates, *rest in before["entrances"]}
        if any(odds.get(gates, rest) != rest for gates, *rest in now["entrances"]):
            return None
        if "speed" in changed:
            take = yield from portion(_planned_again(take, _off_pace(take), "new"), 0.0, 0.2)
        if before["entrances"] != now["entrances"]:
            fresh = np.array([gates not in odds for gates, *_ in now["entrances"]], bool)
            take = yield from portion(_by_other_doors(take, fresh, len(fresh) > len(odds)), 0.2, 0.4)
    cast = CheckedCrowd("", take.tracks, take.crowd.is_planned)
    found = yield from portion(check(take.location, [cast], take.others), 0.4, 0.6)
    hit = np.isin(take.tracks.ids, [finding.person for finding in found]) | _unseated(take)
    if engine != "ambient" and hit.sum() > MOST_SIMULATED * len(hit) * (not take.crowd.stays):
        return None
    take = yield from portion(_planned_again(take, hit, "own or new"), 0.6, 1.0)
    lost = len(np.unique(take.tracks.looks)) < people
    return None if lost and engine != "ambient" else Followed(take.tracks, lacking or lost)


def _free(tracks: Tracks, chosen: Bools) -> Bools:
    """Those chosen who are not locked, with all their pieces in a loop."""
    return np.isin(tracks.looks, tracks.looks[chosen]) & (tracks.trait("locked") == 0)


def _without(take: Take, chosen: Bools) -> Take:
    return replace(take, tracks=take.tracks.select(~_free(take.tracks, chosen))) if chosen.any() else take


def _planned_again(take: Take, chosen: Bools, routes: Routes) -> Work[Take]:
    """Whoever finds no path is left out."""
    if not (chosen := _free(take.tracks, chosen)).any():
        return take
    paths = yield from take.planned(take.lift(chosen), take.tracks.select(~chosen), routes)
    return take.swap(chosen, take.shown(paths) if len(paths) else paths)


def _surplus(take: Take, had: int, wanted: int) -> Bools:
    """Whole parties, chosen so that the rest stay as evenly spread in time as they were."""
    tracks = take.tracks
    if wanted >= had or not len(tracks):
        return np.zeros(len(tracks), bool)
    if take.crowd.engine != "ambient":
        return np.isin(tracks.ids, take.shot(tracks).random(take.crowd).permutation(tracks.ids)[wanted:])
    times = np.linspace(0, take.location.duration, 42)[1:-1]
    there = (tracks.born[:, None] <= times) & (times < tracks.gone[:, None]) & ~tracks.stands_still[:, None]
    groups, party = np.unique(tracks.group, return_inverse=True)
    presence = np.zeros((len(groups), len(times)))
    np.add.at(presence, party, there)
    excess = presence.sum(axis=0) - wanted
    order = np.random.default_rng(take.crowd.seed).permutation(len(groups))
    gone = np.zeros(len(groups), bool)
    candidates = order[~np.isin(order, party[tracks.trait("locked") > 0])]
    # In stages, as one sweep would take all that it needs from the moments that it meets first.
    for target in np.linspace(excess.mean(), 0, 5)[1:]:
        for group in candidates[~gone[candidates]]:
            if presence[group] @ (2 * (excess - target) - presence[group]) > 0:
                gone[group], excess = True, excess - presence[group]
    return gone[party]


def _displaced(tracks: Tracks, was: Basis, wanted: Basis) -> Bools:
    """Those who stood in an area or a queue that has changed."""
    places, found = tracks.position[tracks.starts[:-1], :2], np.zeros(len(tracks), bool)
    for key, shape in STANDING.items():
        for points in (np.array(row[shape])[:, :2] for row in was[key] if row not in wanted[key]):
            found |= ((places > points.min(axis=0) - 1) & (places < points.max(axis=0) + 1)).all(axis=1)
    return found & tracks.stands_still


def _off_pace(take: Take) -> Bools:
    tracks, rows = take.tracks, take.tracks.move_rows
    steps = length(tracks.position[rows + 1, :2] - tracks.position[rows, :2])
    speeds = steps / np.diff(tracks.time)[rows]
    far, weighted = (np.bincount(tracks.owner[rows], part, len(tracks)) for part in (steps, steps * speeds))
    pace, (slowest, fastest) = weighted / np.maximum(far, 1e-9), take.crowd.speed
    return (pace > STILL) & ((pace < slowest - LEEWAY) | (pace > fastest + LEEWAY))


def _unseated(take: Take) -> Bools:
    """Those whose seat is no longer under them."""
    tracks, found = take.tracks, np.zeros(len(take.tracks), bool)
    if len(rows := np.flatnonzero(tracks.state("seat_height") > 0)):
        seats, number = take.location.site.seats, tracks.state("seat")[rows].astype(np.int64)
        places = np.vstack([seats.place[:, :2], [np.inf, np.inf]])[np.minimum(number, len(seats))]
        found[tracks.owner[rows[length(places - tracks.position[rows, :2]) > 0.1]]] = True
    return found


def _by_other_doors(take: Take, fresh: Bools, is_added: bool) -> Work[Take]:
    """Those whose entrance has gone use the `fresh` ones, and so does their fair share of the rest."""
    tracks, site = take.tracks, take.location.site
    chosen = np.zeros(len(tracks), bool)
    if take.location.view is None:  # there, people come and go wherever they are out of sight
        for rows in (tracks.starts[:-1], tracks.starts[1:] - 1):
            midway = (tracks.time[rows] > 0) & (tracks.time[rows] < take.location.duration)
            chosen |= midway & (_to_entrance(site, tracks.position[rows, :2]) > 2 * tracks.radius)
    weights = np.array([door.weight for door in site.entrances])
    if is_added and weights.any():
        luck = np.random.default_rng(len(fresh)).random(int(tracks.group.max(initial=0)) + 1)
        chosen |= luck[tracks.group] < 1 - (1 - weights[fresh].sum() / weights.sum()) ** 2
    chosen = np.isin(tracks.group, tracks.group[chosen]) & ~tracks.stands_still
    doors = [
        replace(door, weight=door.weight * DRAW**new) for door, new in zip(site.entrances, fresh, strict=True)
    ]
    drawing = replace(take, location=replace(take.location, site=replace(site, entrances=tuple(doors))))
    return replace((yield from _planned_again(drawing, chosen, "new")), location=take.location)


def _to_entrance(site: Site, points: Floats) -> Floats:
    return np.min([np.full(len(points), np.inf), *(door.distance(points) for door in site.entrances)], axis=0)
