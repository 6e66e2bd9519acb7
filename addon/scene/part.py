"""A part of a crowd's set-up, such as its engine or its site. `addon/parts.py` lists them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import Object

from ...core.work import Work
from .stage import Stage

Arguments = dict[str, Any]


@dataclass(frozen=True)
class SetupPart:
    name: str  # its settings are `crowd.passerby.<name>`
    properties: type[bpy.types.PropertyGroup]
    engines: tuple[str, ...] = ()  # if any are named, only their crowds have this part
    shapes_tracks: bool = True  # a change to it calls for Generate; otherwise only for a bake
    # Gives a crowd that is new, or has changed engine, whatever it still lacks in order to work.
    supply: Callable[[Stage, Object], None] = lambda *_: None
    # Arguments for the engine's settings, and the reverse. New objects go in `crowds.home(crowd)`.
    read: Callable[[Stage, Object], Arguments | Work[Arguments]] = lambda *_: {}
    write: Callable[[Stage, Object, Any], None] = lambda *_: None
    # Objects and values that shape the tracks although no setting holds them, such as the camera.
    watched: Callable[[Stage, Object], Iterable[Any]] = lambda *_: ()


@dataclass(frozen=True, kw_only=True)
class EnginePart(SetupPart):
    """Its name is the engine's."""

    about: str
