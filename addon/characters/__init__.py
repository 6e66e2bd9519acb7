"""The artist's own characters: objects, collections and files, taken as they come and never changed."""

from typing import Any

import bpy

from ...core.work import Work
from ..plugin import Plugin
from ..scene.stage import Stage
from . import entries, operators, panels
from .entries import add_character, add_character_files

__all__ = ["PLUGIN", "add_character", "add_character_files"]


class CharactersPlugin(Plugin):
    name = "characters"
    properties = entries.PASSERBY_PG_characters
    classes = (
        entries.PASSERBY_PG_clip_file,
        entries.PASSERBY_PG_clip_name,
        entries.PASSERBY_PG_character,
        *operators.CLASSES,
        *panels.CLASSES,
    )
    shapes_tracks = False

    def bake_arguments(self, stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
        return {"characters": (yield from entries.characters_of(stage, crowd))}


PLUGIN = CharactersPlugin()
