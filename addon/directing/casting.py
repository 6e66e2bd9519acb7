"""Who was given which character, by name, so that a change to the list recasts nobody."""

from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from ...core.tracks import Tracks
from ..bake.people import built_in_people


def names_in(arguments: Mapping[str, Any]) -> list[str]:
    """Of the characters that a bake with these arguments draws from."""
    return [character.name for character in arguments.get("characters") or built_in_people()]


def cast_with(crowd: bpy.types.Object, names: list[str], name: str) -> int:
    """The number under which the stored tracks know a character. The cast only grows, so numbers hold."""
    cast = crowd.passerby.directing.cast.splitlines()
    cast += [other for other in names if other not in cast] if cast else names
    crowd.passerby.directing.cast = "\n".join(cast)
    return cast.index(name)


def counted_in(crowd: bpy.types.Object, tracks: Tracks, names: list[str]) -> Tracks:
    """With the `character` trait counted in `names`. Whoever's character is gone is drawn by weight."""
    cast = crowd.passerby.directing.cast.splitlines()
    if cast == names or "character" not in tracks.traits:
        return tracks
    renamed = {at for at, name in enumerate(names) if name not in cast}  # if it stands in a lost one's place
    now = np.full(len(cast) + 1, -1)
    for at, name in enumerate(cast):
        now[at] = names.index(name) if name in names else at if at in renamed else -1
    return tracks.with_traits(character=now[tracks.traits["character"].clip(-1, len(cast)).astype(np.int64)])
