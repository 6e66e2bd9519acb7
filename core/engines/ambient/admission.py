"""Planners propose, and this disposes: cut paths to the shot and the floor, and test them exactly."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...agents.reservations import first_come, touching
from ...arrays import Bools, Floats, Ints, offsets
from ...geometry.approach import moves_of
from ...geometry.plane import cross, crossing, interpolate
from ...nav.site import Site
from ...nav.walls import Walls
from ...tracks import Tracks
from .stage import AmbientStage, Journey, PathRequest

STRAGGLE = 5.0  # radii from its entrance within which a companion may appear or vanish

Proposal = tuple[PathRequest, Sequence[Floats]]  # and each member's rows: time, x, y and perhaps z


def admit(stage: AmbientStage, proposals: Sequence[Proposal]) -> Tracks:
    """Put on stage the parties that touch nothing, nor an earlier proposal. `group` tells which they are."""
    if not proposals:
        return Tracks.empty()
    sizes = np.array([len(paths) for _, paths in proposals])
    tracks = _as_tracks(stage, proposals, sizes)
    shown = (-np.inf, np.inf) if stage.reservations.period else (0.0, stage.until)
    tracks = _on_the_floor(stage.site, tracks.between(*shown))
    good = np.bincount(tracks.group, minlength=len(sizes)) == sizes
    good[tracks.group[_pops(stage, tracks, [request for request, _ in proposals])]] = False
    tracks = tracks.select(good[tracks.group])
    good[tracks.group[touching(stage.site.walls, stage.reservations, tracks)]] = False
    tracks = tracks.select(good[tracks.group])
    tracks = tracks.select(first_come(tracks, stage.reservations.period, stage.reservations.storey))
    if len(tracks):
        stage.reservations.add(moves_of(tracks))
    return tracks


def _as_tracks(stage: AmbientStage, proposals: Sequence[Proposal], sizes: Ints) -> Tracks:
    site, paths = stage.site, [path for _, paths in proposals for path in paths]
    if site.is_stacked:
        paths = [_with_heights(request.journey, path) for request, paths in proposals for path in paths]
    group = np.repeat(np.arange(len(sizes)), sizes)
    tracks = Tracks.from_paths(paths, radius=stage.crowd.radius, group=group)
    states: dict[str, Floats] = {}
    for (request, _), person in zip(proposals, offsets(sizes).tolist(), strict=False):
        if request.sitting is not None:
            rows = slice(*tracks.starts[person : person + 2])
            for name, values in request.sitting.states(tracks.time[rows] - request.sitting_begins).items():
                states.setdefault(name, tracks.state(name))[rows] = values
    tracks = replace(tracks, states=states)
    if site.is_stacked:
        about = tracks.position[:, 2]
        tracks.position[:, 2] = np.where(
            tracks.state("seat") < 0, site.ground.height(tracks.position[:, :2], about), about
        )
    return tracks


def _with_heights(journey: Journey, path: Floats) -> Floats:
    """A straight path stays on the floor where it begins. The ground is sounded each second along it."""
    if path.shape[1] == 4:
        return path
    assert journey.heights is not None
    times = np.union1d(path[:, 0], np.arange(path[0, 0] + 1, path[-1, 0] - 0.1))
    return np.column_stack(
        [times, interpolate(times, path[:, 0], path[:, 1:]), np.full(len(times), journey.heights[0])]
    )


@lru_cache(maxsize=1)
def _gates(site: Site) -> Walls:
    return site.enclosure.only(np.arange(len(site.enclosure)) >= len(site.walls))


def _on_the_floor(site: Site, tracks: Tracks) -> Tracks:
    """Each path from where it comes in over an edge, if it does, to where it first goes out."""
    gates, rows = _gates(site), tracks.move_rows
    starts, ends = tracks.position[rows, :2], tracks.position[rows + 1, :2]
    if len(gates) > 8:
        move, gate = gates.near_moves(starts, ends, 1e-6, tracks.position[rows, 2])
    else:
        move, gate = np.indices((len(rows), len(gates))).reshape(2, -1)
    share = crossing(starts[move], ends[move], gates.starts[gate], gates.ends[gate])
    met = np.flatnonzero(np.isfinite(share))
    if site.is_stacked:
        place = tracks.position[rows[move[met]]]
        place += (tracks.position[rows[move[met]] + 1] - place) * share[met, None]
        met = met[gates.counts(gate[met], place[:, :2], place[:, 2])]
    move, gate, row = move[met], gate[met], rows[move[met]]
    person, time = tracks.owner[row], tracks.time[row] + share[met] * np.diff(tracks.time)[row]
    inward = cross(gates.ends[gate] - gates.starts[gate], ends[move] - starts[move]) > 0
    comes, goes = np.full((2, len(tracks)), np.inf)
    np.minimum.at(comes, person[inward], time[inward])
    np.minimum.at(goes, person[~inward], time[~inward])
    tracks = tracks.between(np.where(comes < goes, comes, -np.inf), goes)
    first = tracks.starts[:-1]
    middle = (tracks.position[first] + tracks.position[first + 1]) / 2
    return tracks.select(site.contains(middle[:, :2], middle[:, 2]) | (tracks.state("seat")[first] >= 0))


def _pops(stage: AmbientStage, tracks: Tracks, requests: Sequence[PathRequest]) -> Bools:
    """Who would appear or vanish away from their entrance, or where the camera forbids it."""
    pops = np.zeros(len(tracks), bool)
    ends: tuple[tuple[Ints, list[int], float], ...] = (
        (
            tracks.starts[:-1],
            [-1 if (gate := w.journey.entry) is None else gate.entrance for w in requests],
            0.0,
        ),
        (
            tracks.starts[1:] - 1,
            [-1 if (gate := w.journey.exit) is None else gate.entrance for w in requests],
            stage.until,
        ),
    )
    for rows, entrances, edge_of_shot in ends:
        midshot = (tracks.time[rows] != edge_of_shot) | (stage.reservations.period is not None)
        entrance = np.array(entrances)[tracks.group]
        pops |= midshot & (entrance < 0)
        for number in set(entrance[midshot].tolist()) - {-1}:
            who = np.flatnonzero(midshot & (entrance == number))
            gate, places = stage.site.entrances[number], tracks.position[rows[who], :2]
            pops[who] |= gate.distance(places) > STRAGGLE * stage.crowd.radius
            if stage.seen is not None and not gate.door:
                times = tracks.time[rows[who]]
                pops[who] |= stage.seen(times % (stage.reservations.period or np.inf), places)
    return pops
