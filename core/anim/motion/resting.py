"""What people do while they stay in one place.

Every clip is entered and left at its first pose, by a fade from and to the first pose of being at ease. So
the fades are as few as the clips, however many people there are.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Bools, Floats, Ints, count_up
from ...work import Progress, Work
from ..actions.registry import action_number
from .players import Players
from .reels import ClipKey, by_kind
from .seating import BRIEF_FADE, Sittings, shared_height
from .spells import Spells
from .timeline import TrackTimeline
from .turning import Turns

IDLE, SIT, SIT_DOWN, STAND_UP = map(action_number, ("idle", "sit", "sit_down", "stand_up"))
FADE, IDLE_FADE, RISE = 0.45, 0.9, 0.75  # seconds
IDLE_SPELL = 20.0  # seconds for which someone keeps to one way of idling
SETTLES = 4.0  # seconds: in a shorter wait people are just at ease
SHORT_OF_END = 1e-3  # of a reel that does not loop, whose end must not be taken for its start


class Passages(NamedTuple):
    """Spells in each of which one reel is played evenly."""

    spells: Spells
    reel: Ints
    phase: Floats  # at the beginning
    gain: Floats


class Doings(NamedTuple):
    spells: Spells
    reel: Ints
    action: Ints
    seat: Floats  # its height, or 0
    turn: Ints  # which one, or -1
    rate: Floats

    def merged(self) -> "Doings":
        spells, first = self.spells.merged(self.reel, self.turn)
        columns: list[Array] = [column[first] for column in self[1:]]
        return Doings(spells, *columns)


def plan_rests(
    journeys: TrackTimeline,
    players: Players,
    rests: Spells,
    sittings: Sittings,
    turns: Turns,
    layered: Spells,
) -> Work[Passages]:
    """Meanwhile an action that is `layered` over the rest is not played by the whole body."""
    doings = yield from _doings(journeys, players, rests, sittings, turns, layered)
    spells, reels = doings.spells, players.reels
    who = players.cast.character[spells.journey]
    opens = spells.begin < journeys.begin[spells.journey] + 1e-4
    closes = spells.end > journeys.end[spells.journey] - 1e-4
    seats = doings.seat * (doings.action != SIT_DOWN), doings.seat * (doings.action != STAND_UP)
    before, after = (_at_ease(players, who, seat) for seat in seats)
    loops = reels.column("loops")[doings.reel].astype(bool)
    seconds = np.where(
        ~loops | (doings.turn >= 0), BRIEF_FADE, np.where(doings.action == IDLE, IDLE_FADE, FADE)
    )
    seconds[
        by_kind(lambda who, reel: players.repertoires[who].rises(reels.all[reel]), who, doings.reel) > 0
    ] = RISE
    seconds = np.minimum(seconds / np.where(loops & (doings.turn < 0), doings.rate, 1), spells.lasts / 3)
    fade_in, fade_out = seconds * ~opens * (doings.reel != before), seconds * ~closes * (doings.reel != after)
    playing = spells.lasts - fade_in - fade_out
    natural = playing / reels.column("seconds")[doings.reel] * np.where(loops, doings.rate, 1)

    phase, gain, spare = _looped(players, doings, natural, opens, closes)
    cut = (opens | closes) & (natural < 0.8)
    times = np.where(cut, natural, np.maximum(np.round(natural), 1)) - 2 * SHORT_OF_END
    times = np.where(loops, np.append(turns.cycles, 0)[doings.turn], np.maximum(times, 0))
    counted = ~loops | (doings.turn >= 0)
    phase = np.where(counted, np.where(cut & opens & ~loops, 1 - SHORT_OF_END - times, SHORT_OF_END), phase)
    gain, spare = np.where(counted, times, gain), np.where(counted, 0, spare)

    def fades(at_ease: Ints, phases: Floats, lasts: Floats) -> Ints:
        found, used = np.zeros(len(lasts), np.int64), lasts > 0
        found[used] = reels.numbers(
            lambda who, start, into, phase: players.repertoires[who].fade(
                reels.all[start], reels.all[into], phase
            ),
            *(column[used] for column in (who, at_ease, doings.reel, phases)),
        )
        return found

    # Time that whole cycles do not fill is spent going on a little and coming back.
    aside = playing * spare / np.maximum(natural, 1e-9) / 2
    zero, whole = np.zeros(len(gain)), np.full(len(gain), 1 - 2 * SHORT_OF_END)
    parts = [
        (fade_in, fades(before, zero, fade_in), zero + SHORT_OF_END, whole),
        (playing - 2 * aside, doings.reel, phase, gain),
        (aside, doings.reel, phase + gain, spare / 2),
        (aside, doings.reel, phase + gain + spare / 2, -spare / 2),
        (fade_out, fades(after, 1.0 - loops, fade_out), whole + SHORT_OF_END, -whole),
    ]
    lasts, reel, phase, gain = (np.column_stack(column) for column in zip(*parts, strict=True))
    end, kept = spells.begin[:, None] + lasts.cumsum(axis=1), lasts > 1e-6
    journey = np.broadcast_to(spells.journey[:, None], kept.shape)
    return Passages(
        Spells(journey[kept], (end - lasts)[kept], end[kept]), reel[kept], phase[kept], gain[kept]
    )


def _at_ease(players: Players, who: Ints, seat: Floats) -> Ints:
    return players.reels.numbers(
        lambda who, seat: players.repertoires[who].action("idle", 0, seat), who, seat
    )


def _doings(
    journeys: TrackTimeline,
    players: Players,
    rests: Spells,
    sittings: Sittings,
    turns: Turns,
    layered: Spells,
) -> Work[Doings]:
    tracks, cast = journeys.tracks, players.cast
    action, seat = tracks.state("action").astype(np.int64), tracks.state("seat_height")
    # The last way of idling is the first again, for the sake of a loop's seam.
    lasts = journeys.end - journeys.begin
    ways = np.maximum(np.round(lasts / IDLE_SPELL), 1).astype(np.int64)
    offset = players.chance(np.arange(len(journeys)), 1)
    owner, number = count_up(ways * (ways > 1))
    changes = journeys.begin[owner] + (number + offset[owner]) * (lasts / ways)[owner]
    events = journeys.time[1:][(np.diff(action) != 0) | (np.diff(seat) != 0)]
    marked = (sittings.down, sittings.up, turns.spells, layered)
    spells = rests.cut(np.concatenate([changes, events, *(each.bounds for each in marked)]))
    journey, middle = spells.journey, spells.middle
    move, who = journeys.move_at(middle), cast.character[journey]

    action, seat, vigour = action[move], seat[move], tracks.state("vigour")[move]
    action[np.isin(action, (0, SIT, SIT_DOWN, STAND_UP)) | (layered.at(middle) >= 0)] = IDLE
    for number_of_action, during, height in (
        (SIT_DOWN, sittings.down, sittings.down_to),
        (STAND_UP, sittings.up, sittings.up_from),
    ):
        height = during.paint(height, middle)
        action[height > 0], seat = number_of_action, np.maximum(seat, height)
    seat = shared_height(seat, cast.size[journey])
    way = (
        np.floor((middle - journeys.begin[journey]) * (ways / lasts)[journey] - offset[journey])
        % ways[journey]
    )
    choice = players.chance(journey, action, (way * (action == IDLE)).astype(np.int64)) + vigour - 1
    variant = players.variant(journey, action, seat > 0, choice)
    reel = np.zeros(len(who), np.int64)
    for each in np.unique(who).tolist():  # one at a time, since making clips is slow
        own, repertoire = who == each, players.repertoires[each]
        for kind in np.unique(action[own]).tolist():
            rows = own & (action == kind)
            make = partial(repertoire.action, players.actions[kind])
            reel[rows] = players.reels.numbers(make, variant[rows], seat[rows])
            yield Progress(each / len(players.repertoires), "Choosing actions")
    turn = turns.spells.at(middle)
    reel[turn >= 0] = players.reels.numbers(
        lambda who, degrees: players.repertoires[who].reel(ClipKey("turn", reach=degrees)),
        who[turn >= 0],
        turns.degrees_a_cycle[turn[turn >= 0]],
    )
    rate = (0.86 + 0.28 * players.chance(journey, action, -1)) * np.clip(vigour, 0.3, 2) ** 0.25
    doings = Doings(spells, reel, action, seat, turn, rate).merged()

    spells = doings.spells
    inner = (spells.begin > journeys.begin[spells.journey] + 1e-4) & (
        spells.end < journeys.end[spells.journey] - 1e-4
    )
    brief = (doings.action == IDLE) & (doings.turn < 0) & (spells.lasts < np.where(inner, SETTLES, IDLE_FADE))
    doings.reel[brief] = _at_ease(players, cast.character[spells.journey[brief]], doings.seat[brief])
    return doings.merged()


def _looped(
    players: Players, doings: Doings, natural: Floats, opens: Bools, closes: Bools
) -> tuple[Floats, Floats, Floats]:
    """The phase at which each loop starts, what it gains, and how much of its `natural` gain is spare.

    It starts and ends on whole numbers, but where the journey does. One that ends as it began closes a loop.
    """
    journey = doings.spells.journey
    # Those whom one cue calls away soon after the start would otherwise idle in unison until then.
    leisure = players.chance(journey, 2) * 2 - 1
    lead_in = (
        np.where((doings.action == IDLE) & (natural < 1), leisure + 0.25 * np.sign(leisure), 1) * natural
    )
    phase = np.where(opens, np.where(closes, players.cast.phase[journey], np.mod(-lead_in, 1)), 0)
    first = journey.searchsorted(journey)
    returns = closes & opens[first] & (doings.reel == doings.reel[first])
    target = np.where(returns, phase[first] - phase, 0)
    gain = np.floor(natural - target + np.minimum(0.25 * natural, 0.5)) + target
    gain += gain < -0.5
    spare = natural - np.abs(gain)
    spare *= spare > np.where(natural > 2, np.inf, 0.2 * natural)
    free = closes & ~opens & (~returns | (np.abs(gain) > 3 * natural))
    gain = np.where(opens & ~closes, lead_in, np.where(free, natural, gain))
    return phase, gain, np.where(free | opens & ~closes, 0, spare)
