"""Cues written into tracks as actions and gazes, and taken out again. Neither moves anyone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, offsets, run_starts
from ...engines.crowd import Crowd
from ...engines.direction import FLEE, LOOK, Cue
from ...errors import under_key
from ...geometry.plane import length
from ...tracks import STATES, Tracks
from .reactions import Reactions, action_of, places_at, reactions

INSERTED, MARKED = 1.0, 2.0  # the state `cued`: a row that a cue put in, and an engine's row that it wrote on
WRITTEN = ("action", "vigour", "gaze")
SAME_TIME = 0.004  # seconds within which a row that is there serves
GLANCE = 0.5  # seconds after which a walker's gaze is aimed anew
NECK = np.radians(70)  # farther round than this, someone who stands turns on the spot


def check_cues(crowd: Crowd) -> None:
    for number, cue in enumerate(crowd.cues):
        with under_key(f"cues[{number}]"):
            action_of(cue, crowd.actions)


def without_cues(tracks: Tracks) -> Tracks:
    """The tracks as their engine made them, to the byte."""
    if "cued" not in tracks.states:
        return tracks
    keep = tracks.states["cued"] != INSERTED
    keep[tracks.starts[:-1]] = keep[tracks.starts[1:] - 1] = True  # where a cut has left one at an end
    states = dict(tracks.keep_points(keep).states)
    is_marked = states.pop("cued") > 0
    for name in WRITTEN:
        if name in states:
            states[name] = np.where(is_marked, STATES[name], states[name])
    unused = [
        name for name in (*WRITTEN, "facing") if name in states and (states[name] == STATES[name]).all()
    ]
    return replace(tracks.keep_points(keep), states={n: v for n, v in states.items() if n not in unused})


def on_cue(tracks: Tracks, crowd: Crowd, duration: float) -> Tracks:
    """`with_cues`, by a crowd's settings."""
    period = duration if crowd.loops else None
    return with_cues(
        tracks,
        crowd.cues,
        actions=crowd.actions,
        period=period,
        watched=crowd.watches,
    )


def with_cues(
    tracks: Tracks,
    cues: Sequence[Cue],
    *,
    actions: Sequence[str] = (),
    period: float | None = None,
    watched: Sequence[float] | None = None,
) -> Tracks:
    """In place of any earlier cues. Of two that hold someone at once, the later does.

    `actions` are the artist's own, and `watched` is the place that people look at between cues.
    """
    tracks = without_cues(tracks)
    given = _given(tracks, cues, period)
    if not len(tracks) or not (given or watched):
        return tracks
    moments = [_moments(tracks, reacting, _target(cue) is not None) for cue, reacting in given]
    tracks, is_new = _with_rows(tracks, moments)
    states = {name: tracks.state(name).copy() for name in (*WRITTEN, "facing")}
    is_marked = np.full(len(is_new), watched is not None)
    if watched is not None:
        bearing = _bearings(tracks.position, watched)
        states["gaze"] = np.where(_turn(tracks.state("facing"), bearing) < NECK, bearing, STATES["gaze"])
    is_standing = is_new & _is_still(tracks) & (tracks.state("seat") < 0)
    for cue, reacting in given:
        begin, end, vigour = np.full((3, len(tracks)), np.inf)
        begin[reacting.person], end[reacting.person], vigour[reacting.person] = reacting[1:]
        time = tracks.time + SAME_TIME
        rows = np.flatnonzero((time >= begin[tracks.owner]) & (time < end[tracks.owner]))
        is_marked[rows] = True
        if action := action_of(cue, actions):
            states["action"][rows], states["vigour"][rows] = action, vigour[tracks.owner[rows]]
        if (target := _target(cue)) is not None:
            states["gaze"][rows] = bearing = _bearings(tracks.position[rows], target)
            facing = tracks.state("facing")[rows]
            turns = is_standing[rows] & (facing >= 0) & (_turn(facing, bearing) > NECK)
            states["facing"][rows[turns]] = bearing[turns]
    states = {name: values for name, values in states.items() if (values != STATES[name]).any()}
    return replace(
        tracks, states={**tracks.states, **states, "cued": np.where(is_new, INSERTED, is_marked * MARKED)}
    )


def _given(tracks: Tracks, cues: Sequence[Cue], period: float | None) -> list[tuple[Cue, Reactions]]:
    """In order of time. In a loop, what runs past the end goes on at the start."""
    given = []
    for number, cue in enumerate(cues):
        if cue.name != FLEE:
            reacting = reactions(cue, tracks, number)
            for lap in (-period, 0.0, period) if period else (0.0,):
                given.append(
                    (
                        cue.time + lap,
                        cue,
                        reacting._replace(begin=reacting.begin + lap, end=reacting.end + lap),
                    )
                )
    return [(cue, reacting) for _, cue, reacting in sorted(given, key=lambda item: item[0])]


def _target(cue: Cue) -> tuple[float, float] | None:
    return cue.target or (cue.origin if cue.name == LOOK else None)


def _bearings(places: Floats, target: Sequence[float]) -> Floats:
    return np.round(np.arctan2(target[1] - places[:, 1], target[0] - places[:, 0]) % (2 * np.pi), 3)


def _turn(facing: Floats, bearing: Floats) -> Floats:
    return np.abs((bearing - facing + np.pi) % (2 * np.pi) - np.pi)


def _is_still(tracks: Tracks) -> Bools:
    return np.append(length(np.diff(tracks.position, axis=0)) == 0, True)


def _moments(tracks: Tracks, reacting: Reactions, is_aimed: bool) -> tuple[Ints, Floats]:
    """Who needs a row, and when."""
    who = reacting.person
    begin, end = np.maximum(reacting.begin, tracks.born[who]), np.minimum(reacting.end, tracks.gone[who])
    who, begin, end = who[begin < end], begin[begin < end], end[begin < end]
    glances = np.ceil((end - begin) / GLANCE) if is_aimed else np.ones(len(who))
    which, glance = count_up(np.where(tracks.stands_still[who], 1, glances).astype(np.int64))
    return np.append(who[which], who), np.append(begin[which] + glance * GLANCE, end)


def _with_rows(tracks: Tracks, moments: list[tuple[Ints, Floats]]) -> tuple[Tracks, Bools]:
    """The same paths with a row at each moment, and which rows are new."""
    who = np.concatenate([np.empty(0, np.int64), *(people for people, _ in moments)])
    when = np.concatenate([np.empty(0), *(times for _, times in moments)])
    order = np.lexsort((when, who))
    who, when = who[order], when[order]
    before = tracks.rows_at(who, when)
    needed = (when > tracks.time[before] + SAME_TIME) & (when < tracks.time[before + 1] - SAME_TIME)
    repeats = np.diff(when, prepend=-np.inf) < SAME_TIME
    repeats[run_starts(who)] = False
    needed &= ~repeats
    who, when, before = who[needed], when[needed], before[needed]
    longer = replace(
        tracks,
        starts=offsets(tracks.counts + np.bincount(who, minlength=len(tracks))),
        time=np.insert(tracks.time, before + 1, when),
        position=np.insert(tracks.position, before + 1, places_at(tracks, who, when), axis=0),
        states={
            name: np.insert(values, before + 1, values[before]) for name, values in tracks.states.items()
        },
    )
    return longer, np.insert(np.zeros(len(tracks.time), bool), before + 1, True)
