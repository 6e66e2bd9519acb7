"""Who plays each track, and in which colours. It follows from the track's look and the seed alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Bools, Floats, Ints, chosen_rows, sums
from ...geometry.proximity import close_pairs
from ...tracks import Tracks
from ..people.models import ADULT, CHILD, OLD
from ..people.palettes import Clothes, Complexions, linear

# Each choice advances by an irrational step of its own from one look to the next. Shares are then met closely
# even in a small crowd, and companions, whose looks are consecutive, differ in figure, top and step.
STEPS = {
    "character": (5**0.5 - 1) / 2,
    "top": 2**0.5,
    "phase": (5 - 13**0.5) / 2,
    "size": 7**0.5,
    "bottom": 3**0.5,
    "accent": 11**0.5,
    "shoes": 19**0.5,
    "skin": 29**0.5,
    "shade": 23**0.5,
    "random": 31**0.5,
    "section": 41**0.5,
}

BESIDE = 1.2  # metres, within which equal characters are noticed
OTHER_DRAWS = (0.5, 0.27, 0.77, 0.13, 0.63)
MOST_OF_ONE = 0.35  # the share of one character beyond which keeping it apart would only make it rarer
CHILD_SIZE = 0.72
GREY_HAIR = "b9b6b0 8f8c88 d8d6d2 77736f"
SECTIONS = "c8102e 1d4fb8 f2c51d 12843c f0f0f0 ee6a12 5b2a86 15161a"
IN_COLOURS = 0.9  # the share of a section who wear its color


class Candidate(NamedTuple):
    """What casting needs to know of a character."""

    weight: float = 1.0
    age: int = ADULT
    twin: str = ""


class Cast(NamedTuple):
    character: Ints
    size: Floats
    phase: Floats
    random: Floats

    def select(self, people: Ints | Bools) -> "Cast":
        return chosen_rows(self, people)


def _draw(tracks: Tracks, seed: int, choice: str) -> Floats:
    start = np.random.default_rng([seed, list(STEPS).index(choice)]).random()
    return np.mod(start + tracks.looks % 2**31 * STEPS[choice], 1)


def chance(keys: Ints, *salts: Array | int) -> Floats:
    """From 0 to 1, and unrelated for any two keys or salts. The mixing is SplitMix64's."""
    mixed = keys.astype(np.uint64)
    for salt in salts:
        mixed = mixed + np.asarray(salt, np.int64).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed >> np.uint64(11)) / 2.0**53


def choose_cast(
    tracks: Tracks, candidates: Sequence[Candidate], *, size: float, spread: float, seed: int
) -> Cast:
    """A `character` trait that names one of the characters overrides the weights.

    Where no character has someone's age, an adult plays them, and is made smaller to play a child.
    """
    weights = np.array([each.weight for each in candidates], float)
    ages = np.array([each.age for each in candidates])
    names = [each.twin or f"#{at}" for at, each in enumerate(candidates)]
    model = np.array([names.index(name) for name in names])
    # Twins lie side by side, so that the steps from one look to the next pass over all of them.
    order = np.argsort(model, kind="stable")
    age, asked = tracks.trait("age"), tracks.trait("character").astype(np.int64)
    named = (asked >= 0) & (asked < len(candidates))

    def drawn(draw: Floats) -> Ints:
        character = asked.copy()
        for wanted in np.unique(age):
            shares = weights * (ages == wanted)
            if not shares.any():
                shares = 1.0 * (ages == wanted) if wanted != ADULT and wanted in ages else weights
            people = (age == wanted) & ~named
            character[people] = order[
                shares[order].cumsum().searchsorted(draw[people] * shares.sum(), side="right")
            ]
        return character

    draw = _draw(tracks, seed, "character")
    character = drawn(draw)
    if np.bincount(model, weights * (ages == ADULT)).max() <= MOST_OF_ONE * weights[ages == ADULT].sum():
        character = _apart(tracks, model, character, [drawn(np.mod(draw + step, 1)) for step in OTHER_DRAWS])
    sizes = size * np.where((age == CHILD) & (ages[character] != CHILD), CHILD_SIZE, 1)
    return Cast(
        character=character,
        size=sizes * (1 + spread * (2 * _draw(tracks, seed, "size") - 1)),
        phase=_draw(tracks, seed, "phase"),
        random=_draw(tracks, seed, "random"),
    )


def _apart(tracks: Tracks, model: Ints, character: Ints, others: list[Ints]) -> Ints:
    """Of two equals who stay side by side for the whole shot, the later takes one of their other draws.

    Walkers are left alone, since an edit of one would then recast others.
    """
    still = np.flatnonzero(tracks.stands_still)
    if len(still) < 2:
        return character
    place = tracks.position[tracks.starts[still]]
    pairs = np.array(close_pairs(place[:, 0] + 1j * place[:, 1], BESIDE, place[:, 2]))
    first, second = np.append(pairs, pairs[::-1], axis=1)
    nearness = 1 / (0.1 + ((place[first] - place[second]) ** 2).sum(axis=1))
    first, second = still[first], still[second]
    later = tracks.looks[first] > tracks.looks[second]
    for other in others:
        now, then = (model[choice[first]] == model[character[second]] for choice in (character, other))
        yields = sums(first, now & later, len(tracks)) > 0
        character = np.where(
            yields & (sums(first, nearness * then - nearness * now, len(tracks)) < 0), other, character
        )
    return character


class Wardrobe(NamedTuple):
    clothes: Clothes
    skins: Complexions
    sections: Floats | None = None  # their colors, which they take in turn

    def palette(self, tracks: Tracks) -> dict[str, Floats]:
        """For each surface, the colors that these people may have, before shading."""
        palette, pairs = self._garments, linear(self.skins.pairs)
        if (tracks.trait("section") >= 0).any():
            palette["top"] = np.concatenate([self._sections, palette["top"]])
        return palette | {"skin": pairs[::2], "hair": np.concatenate([pairs[1::2], linear(GREY_HAIR)])}

    def colours(self, tracks: Tracks, seed: int, in_colours: float = IN_COLOURS) -> dict[str, Floats]:
        """Linear RGBA for each person, under the names that shaders read."""

        def pick(choice: str, colours: Floats) -> Floats:
            return colours[(_draw(tracks, seed, choice) * len(colours)).astype(np.int64)]

        worn = {part: pick(part, colours) for part, colours in self._garments.items()}
        section = tracks.trait("section").astype(np.int64)
        fans = (section >= 0) & (_draw(tracks, seed, "section") < in_colours)
        worn["top"][fans] = self._sections[section[fans] % len(self._sections)]
        worn["top"][:, :3] *= 0.75 + 0.3 * _draw(tracks, seed, "shade")[:, None]
        pairs, old = linear(self.skins.pairs), tracks.trait("age") == OLD
        worn["skin"], worn["hair"] = pick("skin", pairs[::2]), pick("skin", pairs[1::2])
        worn["hair"][old] = pick("shade", linear(GREY_HAIR))[old]
        return {f"{part}_color": colours for part, colours in worn.items()}

    @property
    def _garments(self) -> dict[str, Floats]:
        return {part: linear(getattr(self.clothes, part)) for part in ("top", "bottom", "accent", "shoes")}

    @property
    def _sections(self) -> Floats:
        return linear(SECTIONS) if self.sections is None else self.sections
