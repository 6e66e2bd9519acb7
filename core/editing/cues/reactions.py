"""When each person takes up a cue, for how long, and how keenly."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...anim.actions.registry import ACTIONS
from ...arrays import Floats, Ints
from ...engines.direction import FLEE, LOOK, WAVE, Cue
from ...errors import InputError, suggest
from ...geometry.plane import length
from ...settings import shown
from ...tracks import Tracks

WAVE_SPEED = 12.0  # m/s, as Farkas, Helbing and Vicsek (2002) measured it
SECONDS = {WAVE: 2.2, "point": 3.0, "greet": 2.5, "photo": 4.0, "dance": 15.0, FLEE: np.inf}
USUAL_SECONDS = 5.0
TICK = 0.01  # seconds: reactions begin and end on its multiples
NOT_ON_CUE = {"none", "sit", "sit_down", "stand_up"}  # seats decide these


class Reactions(NamedTuple):
    person: Ints  # an index into the tracks
    begin: Floats
    end: Floats
    vigour: Floats


def cue_names(own: Sequence[str] = ()) -> list[str]:
    """All that a cue's action may be, with the names of an artist's `own` actions."""
    return list(dict.fromkeys([*(a.name for a in ACTIONS if a.name not in NOT_ON_CUE), LOOK, FLEE, *own]))


def action_of(cue: Cue, own: Sequence[str]) -> int:
    """Its number in tracks, or 0 if it plays none. An artist's own actions follow the built-in ones."""
    names = [name.lower() for name in dict.fromkeys([*(action.name for action in ACTIONS), *own])]
    known = cue_names(own)
    if cue.name not in map(str.lower, known):
        hint = suggest(cue.name, known)
        listed = f" The actions are: {', '.join(known)}." * hint.startswith("Did")
        raise InputError(f"the action {shown(cue.action)} is not known. {hint}{listed}", "action")
    return names.index(cue.name) if cue.name in names else 0


def luck(tracks: Tracks, *seeds: int) -> Floats:
    """From 0 to 1 for each person, by SplitMix64. It follows the person, whoever else comes or goes."""
    state = tracks.looks.astype(np.uint64) + np.uint64(zlib.crc32(repr(seeds).encode()) << 32)
    state *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return ((state >> np.uint64(11)).astype(float) + 0.5) / 2.0**53


def places_at(tracks: Tracks, people: Ints, times: Floats | float) -> Floats:
    """Where each of `people` is, in space. Before they come or after they go, where they do so."""
    rows = tracks.rows_at(people, times)
    share = np.clip((times - tracks.time[rows]) / (tracks.time[rows + 1] - tracks.time[rows]), 0.0, 1.0)
    return tracks.position[rows] + (tracks.position[rows + 1] - tracks.position[rows]) * share[:, None]


def reactions(cue: Cue, tracks: Tracks, number: int) -> Reactions:
    """`number` is the cue's place in its list. Someone who is keen on one cue is so on the others."""
    everyone = np.arange(len(tracks))
    temper, joins, quick, lasting = luck(tracks), *(luck(tracks, number, n) for n in range(3))
    speed = cue.speed or (WAVE_SPEED if cue.name == WAVE else np.inf)
    far = _travelled(cue, places_at(tracks, everyone, cue.time)[:, :2])
    # Walkers have moved on by the time that it reaches them.
    far = _travelled(cue, places_at(tracks, everyone, cue.time + far / speed)[:, :2])
    # A wave is seen coming, and so is taken up more nearly on time.
    delay = cue.delay * (0.5 * quick if cue.name == WAVE else 0.35 - 0.65 * np.log(quick))
    usual = cue.duration or SECONDS.get(cue.name, USUAL_SECONDS)
    lasts = usual * (1 + (lasting + temper - 1) * (0.12 if cue.name == WAVE else 0.25))
    begin = np.round((cue.time + far / speed + delay) / TICK) * TICK
    end = begin + np.round(lasts / TICK) * TICK
    vigour = np.round(cue.vigour * (0.6 + 0.55 * temper + 0.25 * lasting), 2)
    who = np.flatnonzero((joins < cue.share) & (far <= (cue.reach or np.inf)))
    return Reactions(who, begin[who], end[who], vigour[who])


def _travelled(cue: Cue, places: Floats) -> Floats:
    """The metres that a cue covers before it comes to each place."""
    if (cue.origin is None and cue.name != WAVE) or not len(places):
        return np.zeros(len(places))
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    offset = places - middle
    bearing, radius = np.arctan2(offset[:, 1], offset[:, 0]), length(offset)
    if cue.spread in ("clockwise", "anticlockwise") or (
        cue.spread == "auto" and cue.name == WAVE and _is_bowl(bearing, radius)
    ):
        first = -np.pi / 2 if cue.origin is None else np.arctan2(*(cue.origin - middle)[::-1])
        turn = (bearing - first) * (1 if cue.spread == "anticlockwise" else -1)
        return turn % (2 * np.pi) * float(np.median(radius))
    if cue.origin is not None:
        return length(places - cue.origin)
    axis = np.linalg.eigh(offset.T @ offset)[1][:, -1]  # from one end of a stand to the other
    along = offset @ (axis if axis.sum() > 0 else -axis)
    return along - along.min()


def _is_bowl(bearing: Floats, radius: Floats) -> bool:
    """People on most sides, and nobody in the middle."""
    sides = np.unique(((bearing + np.pi) / (np.pi / 6)).astype(np.int64) % 12)
    return len(sides) >= 9 and bool(radius.min() > 0.25 * np.median(radius))
