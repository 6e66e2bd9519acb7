"""What people do unasked, written into their tracks: companions talk and glance, and a few use a phone.

It follows from each group's own tracks, so it is the same for every engine, and an edit leaves others alone.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, run_starts, spread
from ...tracks import STILL, Tracks
from ..actions.registry import action_number
from ..people.models import CHILD
from .cast import Cast, chance
from .spells import Spells
from .timeline import TrackTimeline

TALK, LISTEN, PHONE, TEXT = map(action_number, ("talk", "listen", "phone", "text"))
LARGEST_PARTY = 6  # more are a team or a tour, not a conversation
EARSHOT = 2.5  # metres
TURN_TO_SPEAK = 6.0  # seconds
GLANCE = 1.4  # seconds
GLANCING = 0.55  # the share of turns in which someone on the move looks at a companion
GLANCE_ANGLE = np.radians(50)
TEXTING = 0.6  # of those with a phone; the others have it at their ear
HURRY = 2.0  # m/s, at which nobody uses one


def by_nature(tracks: Tracks, cast: Cast, phones: float) -> Tracks:
    """`phones` is the share of those alone who use one. What the tracks already say has the last word."""
    _, party, sizes = np.unique(tracks.group, return_inverse=True, return_counts=True)
    on_duty = (tracks.trait("in_step") != 0) | (tracks.state("team")[tracks.starts[:-1]] >= 0)
    alone = (sizes[party] == 1) & ~on_duty
    if (alone & (tracks.trait("prop") == 0)).any():
        tracks = _with_phones(tracks, cast, alone, phones)
    company = np.flatnonzero((sizes[party] > 1) & (sizes[party] <= LARGEST_PARTY) & ~on_duty)
    return _in_company(tracks, cast, company) if len(company) else tracks


def _with_phones(tracks: Tracks, cast: Cast, alone: Bools, share: float) -> Tracks:
    luck = chance((cast.random * 2**40).astype(np.int64), 7)
    moves = tracks.move_rows
    speed = np.hypot(*(tracks.position[moves + 1, :2] - tracks.position[moves, :2]).T)
    speed /= tracks.time[moves + 1] - tracks.time[moves]
    busy = np.bincount(tracks.owner[moves], speed > HURRY, len(tracks)) > 0
    busy |= np.bincount(tracks.owner, tracks.state("action") > 0, len(tracks)) > 0
    busy |= (tracks.state("seat_height")[tracks.starts[:-1]] > 0) & tracks.stands_still  # came to watch
    busy |= ~alone | (tracks.trait("prop") > 0) | (tracks.trait("age") == CHILD)
    # The parts of one person in a loop must agree.
    using = (luck < share) & ~np.isin(tracks.looks, tracks.looks[busy])
    if not using.any():
        return tracks
    action = np.where(using, np.where(luck < TEXTING * share, TEXT, PHONE), 0)[tracks.owner]
    return replace(tracks, states={**tracks.states, "action": tracks.state("action") + action})


def _in_company(tracks: Tracks, cast: Cast, people: Ints) -> Tracks:
    people = people[np.lexsort((tracks.looks[people], tracks.group[people]))]
    firsts = run_starts(tracks.group[people])
    sizes = np.diff(firsts, append=len(people))
    begin, end = (
        np.minimum.reduceat(tracks.born[people], firsts),
        np.maximum.reduceat(tracks.gone[people], firsts),
    )
    key = (cast.random[people[firsts]] * 2**40).astype(np.int64)
    # The last turn to speak goes on into the first, for the sake of a loop's seam.
    turns = np.maximum(np.round((end - begin) / TURN_TO_SPEAK), 1).astype(np.int64)
    party, turn = count_up(turns + 1)
    lasts = ((end - begin) / turns)[party]
    start = begin[party] + lasts * (turn - 0.25 - 0.5 * chance(key, 0)[party])
    turn %= turns[party]
    speaker = (
        turn + turn // 3 * (sizes[party] > 2) + (chance(key, 1) * sizes).astype(np.int64)[party]
    ) % sizes[party]

    each, member = spread(firsts[party], sizes[party])
    party, turn, speaker, start, lasts = (column[each] for column in (party, turn, speaker, start, lasts))
    speaks, person = member - firsts[party] == speaker, people[member]
    luck = chance(key[party], turn, member - firsts[party])
    heard = (speaker + 1 + (luck * (sizes[party] - 1)).astype(np.int64)) % sizes[party]
    other = people[firsts[party] + np.where(speaks, heard, speaker)]
    born, gone = (
        np.maximum(tracks.born[person], tracks.born[other]),
        np.minimum(tracks.gone[person], tracks.gone[other]),
    )
    since, until = np.maximum(start, born), np.minimum(start + lasts, gone)

    (first, _), (last, _) = _at(tracks, person, since), _at(tracks, person, until)
    glances = since + (until - since - GLANCE) * chance(key[party], turn, member - firsts[party], 1)
    (here, going), (there, coming) = (_at(tracks, who, glances + GLANCE / 2) for who in (person, other))
    towards = np.arctan2(*(there - here).T[::-1])
    near = (np.hypot(*(there - here).T) < EARSHOT) & (until > since)
    still = np.max([np.hypot(*way.T) for way in (going, coming, last - first, here - first)], axis=0) < STILL
    talks = near & still
    glancing = near & ~still & (luck < GLANCING) & (glances > since + 0.2) & (glances + GLANCE < until - 0.5)
    glancing &= np.hypot(*going.T) > STILL
    ahead = np.arctan2(going[:, 1], going[:, 0])
    aside = np.mod(towards - ahead + np.pi, 2 * np.pi) - np.pi
    towards = np.where(glancing, ahead + np.clip(aside, -GLANCE_ANGLE, GLANCE_ANGLE), towards)
    since, until = np.where(talks, since, glances), np.where(talks, until, glances + GLANCE)
    states = {"action": talks * np.where(speaks, TALK, LISTEN), "gaze": np.mod(towards, 2 * np.pi)}
    chosen = np.flatnonzero(talks | glancing)
    chosen = chosen[np.lexsort((since[chosen], person[chosen]))]
    if not len(chosen):
        return tracks
    states = {name: values[chosen] for name, values in states.items()}
    return _written(tracks, person[chosen], since[chosen], until[chosen], states)


def _at(tracks: Tracks, people: Ints, times: Floats) -> tuple[Floats, Floats]:
    """Places and velocities in plan."""
    rows = tracks.rows_at(people, times)
    place = tracks.position[rows, :2]
    velocity = (tracks.position[rows + 1, :2] - place) / (tracks.time[rows + 1] - tracks.time[rows])[:, None]
    return place + velocity * (times - tracks.time[rows])[:, None], velocity


def _written(tracks: Tracks, people: Ints, since: Floats, until: Floats, states: dict[str, Floats]) -> Tracks:
    """With these states between the times, wherever someone has nothing else to do or to look at."""
    axis = TrackTimeline(tracks)
    place = np.argsort(axis.order)
    shift = axis.shift[place[people]]
    order = np.argsort(since + shift)
    spells = Spells(people, since + shift, until + shift).select(order)
    tracks, times, _ = axis.with_points(spells.bounds)
    times[tracks.starts[1:] - 1] -= 4e-5  # a last row goes with the move before it
    spell = spells.at(times + 2e-5)
    free = (spell >= 0) & (tracks.state("action") == 0) & (tracks.state("gaze") < 0)
    written = {
        name: np.where(free, values[order][spell], tracks.state(name)) for name, values in states.items()
    }
    return replace(tracks, states={**tracks.states, **written}).select(place)
