"""Parts that only some people wear, such as hats, or one of several heads of hair."""

from collections.abc import Sequence
from itertools import product
from math import prod

from ...core.anim.clips.names import words
from ...core.anim.clips.settings import NO_CLIP
from ...core.errors import under_key
from .parts import matching

ACCESSORIES = {"hat", "cap", "beanie", "headwear", "glasses", "sunglasses", "backpack", "handbag", "scarf"}
MOST = 6  # outfits: each has its own posed meshes


def outfits(parts: Sequence[str], optional: str) -> list[frozenset[str]]:
    """For each outfit, the parts that it lacks. A pattern gives one of its parts, or its one part or none."""
    if optional.casefold() == NO_CLIP:
        return [frozenset()]
    with under_key("optional"):
        groups = matching(optional, parts) or [
            [part] for part in parts if ACCESSORIES.intersection(words(part))
        ]
    if len({part for group in groups for part in group}) == len(parts) and all(
        len(group) == 1 for group in groups
    ):
        return [frozenset()]  # nobody would be left
    choices = [[set(group) - {worn} for worn in group] + [set(group)] * (len(group) == 1) for group in groups]
    if prod(map(len, choices)) <= MOST:
        return [frozenset().union(*lacking) for lacking in product(*choices)]
    # Each choice turns at its own rate, so that every part is seen.
    turns = range(max(MOST, *map(len, choices)))
    picks = (
        [
            options[(turn + turn // len(options) * index) % len(options)]
            for index, options in enumerate(choices)
        ]
        for turn in turns
    )
    return list(dict.fromkeys(frozenset().union(*lacking) for lacking in picks))
