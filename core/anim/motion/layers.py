"""Actions of the upper body over a gait, and the arm that holds a prop."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..people.props import PROPS
from .players import Players
from .reels import ClipKey, Reel, Strand, by_kind, eased
from .repertoire import BUILT_IN, Repertoire
from .spells import Spells
from .timeline import TrackTimeline

FADE = 0.5  # seconds
WEIGHTS = 10  # through which a layer fades, each of which is a reel
HALT = 2.0  # seconds of rest that are worth giving the whole body to an action
STRIDE_SECONDS = 1.1  # of a usual gait
MOST_STRIDES = 4  # in one loop of an action


class Layers(NamedTuple):
    spells: Spells
    action: Ints
    variant: Ints
    fade_in: Floats  # seconds
    fade_out: Floats

    @property
    def points(self) -> Floats:
        """The times at which a weight changes."""
        shares, (_, begin, end) = np.arange(WEIGHTS) / WEIGHTS, self.spells
        rising, falling = self.fade_in > 0, self.fade_out > 0
        return np.append(
            begin[rising, None] + np.outer(self.fade_in[rising], shares),
            end[falling, None] - np.outer(self.fade_out[falling], shares),
        )


def plan_layers(journeys: TrackTimeline, players: Players, rests: Spells) -> Layers:
    action = journeys.tracks.state("action").astype(np.int64)
    acting, first = journeys.runs(action > 0, action)
    action, vigour = action[first], journeys.tracks.state("vigour")[first]
    who, halts = players.cast.character[acting.journey], rests.select(rests.lasts > HALT)
    pieces = acting.cut(halts.bounds)
    spell = acting.at(pieces.middle)
    moves = (halts.at(pieces.middle) < 0) & (rests.at(pieces.begin + 1e-6) != rests.at(pieces.end - 1e-6))
    moves |= rests.at(pieces.middle) < 0
    # A phone stays at the ear through every stop.
    holds = np.array([name in BUILT_IN and bool(BUILT_IN[name].prop) for name in players.actions])[action]
    kept = moves | (holds & (np.bincount(spell, moves, len(action)) > 0))[spell]
    pieces, spell = pieces.select(kept), spell[kept]
    able = by_kind(
        lambda who, action: players.repertoires[who].layer(players.actions[action], 0) is not None,
        who[spell],
        action[spell],
    ).astype(bool)
    spells, first = pieces.select(able).merged(spell[able])
    spell, journey = spell[able][first], spells.journey
    choice = players.chance(journey, action[spell], 0) + vigour[spell] - 1
    variant = players.variant(journey, action[spell], np.zeros(len(spell), bool), choice)
    fade = np.minimum(FADE, spells.lasts / 3)
    fade_in = fade * (spells.begin > journeys.begin[journey] + 1e-4)
    return Layers(spells, action[spell], variant, fade_in, fade * (spells.end < journeys.end[journey] - 1e-4))


def with_layers(
    players: Players, layers: Layers, reel: Ints, journey: Ints, times: Floats, prop: Ints
) -> Ints:
    """The reel of each move, given the one underneath. `times` are their middles; `prop` is by journey."""
    reels, who, reel = players.reels, players.cast.character[journey], reel.copy()
    layer = layers.spells.at(times)
    rows, layer = np.flatnonzero(layer >= 0), layer[layer >= 0]
    share = np.minimum(
        (times[rows] - layers.spells.begin[layer]) / np.maximum(layers.fade_in[layer], 1e-9),
        (layers.spells.end[layer] - times[rows]) / np.maximum(layers.fade_out[layer], 1e-9),
    )
    weight = np.round(eased(np.minimum(np.floor(share * WEIGHTS) + 1, WEIGHTS) / WEIGHTS), 3)

    def acting(who: int, under: int, action: int, variant: int, weight: float) -> Reel:
        repertoire, name = players.repertoires[who], players.actions[action]
        strand = repertoire.layer(name, variant)
        assert strand is not None
        lively = name not in BUILT_IN or not BUILT_IN[name].prop
        return _over(repertoire, reels.all[under], strand._replace(weight=(weight, weight)), lively)

    def holding(who: int, under: int, prop: int) -> Reel:
        strand = Strand(ClipKey("hold", prop), bones=PROPS[prop].bones)
        return _over(players.repertoires[who], reels.all[under], strand, PROPS[prop].name == "flag")

    reel[rows] = reels.numbers(
        acting, who[rows], reel[rows], layers.action[layer], layers.variant[layer], weight
    )
    busy = np.array([bool(each.bones) for each in PROPS])[prop] & players.humanoid
    rows = np.flatnonzero(busy[journey])
    reel[rows] = reels.numbers(holding, who[rows], reel[rows], prop[journey[rows]])
    return reel


def _over(repertoire: Repertoire, under: Reel, layer: Strand, lively: bool) -> Reel:
    """A `lively` layer makes whole loops within the reel, which is drawn out to several strides for it."""
    seconds = repertoire.clip(layer.clip).seconds
    if lively and under.strides == 1:
        strides = min(max(round(seconds / STRIDE_SECONDS), 1), MOST_STRIDES)
        strands = tuple(strand._replace(phase=(0.0, strand.phase[1] * strides)) for strand in under.strands)
        under = Reel(strands, under.seconds * strides, strides=strides)
    loops = round(under.seconds / seconds) if under.loops and (lively or not under.strides) else 0
    loops = max(loops, lively and under.strides > 0)
    return under._replace(strands=(*under.strands, layer._replace(phase=(0.0, float(loops)))))
