"""Who plays each track, and in which colours. It follows from the track's look and the seed alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, chosen_rows
from ...tracks import Tracks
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
}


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


def choose_cast(tracks: Tracks, weights: Sequence[float], *, size: float, spread: float, seed: int) -> Cast:
    """A `character` trait that names one of the characters overrides the weights."""
    drawn = np.cumsum(weights).searchsorted(_draw(tracks, seed, "character") * sum(weights), side="right")
    asked = tracks.trait("character").astype(np.int64)
    return Cast(
        character=np.where((asked >= 0) & (asked < len(weights)), asked, drawn),
        size=size * (1 + spread * (2 * _draw(tracks, seed, "size") - 1)),
        phase=_draw(tracks, seed, "phase"),
        random=_draw(tracks, seed, "random"),
    )


def choose_colours(tracks: Tracks, clothes: Clothes, skins: Complexions, seed: int) -> dict[str, Floats]:
    """Linear RGBA for each person, under the names that shaders read."""

    def pick(choice: str, colours: Floats) -> Floats:
        return colours[(_draw(tracks, seed, choice) * len(colours)).astype(np.int64)]

    worn = {part: pick(part, linear(getattr(clothes, part))) for part in ("top", "bottom", "accent", "shoes")}
    worn["top"][:, :3] *= 0.75 + 0.3 * _draw(tracks, seed, "shade")[:, None]
    complexions = linear(skins.pairs)
    worn["skin"], worn["hair"] = pick("skin", complexions[::2]), pick("skin", complexions[1::2])
    return {f"{part}_color": colours for part, colours in worn.items()}
