"""The parts of a crowd's set-up, and `Object.passerby`, which holds their settings."""

import inspect
from collections.abc import Callable
from typing import Any

import bpy
from bpy import props

from ..core.engines.registry import ENGINES
from ..core.settings import SEED, Choice
from .bake.settings import BAKE
from .blender.hooks import Hooks
from .characters.entries import PASSERBY_PG_characters
from .cues.exchange import CUES, MIX
from .directing.exchange import DIRECTING
from .directing.settings import PASSERBY_PG_desk
from .engines.ambient import AMBIENT, PASSES
from .engines.audience.exchange import AUDIENCE
from .engines.flow.exchange import FLOW
from .engines.recordings.playback import RECORDING
from .engines.teams.exchange import TEAMS
from .scene.crowds import is_crowd, site_owner
from .scene.family import can_be_picked
from .scene.part import EnginePart, SetupPart
from .scene.stage import Stage
from .scene.store import PASSERBY_PG_result
from .site.settings import POPULATE, SITE

# Blender stores an engine by its position, and fingerprints follow the order of the parts: only append.
ENGINE_PARTS = (AMBIENT, FLOW, TEAMS, RECORDING, AUDIENCE)
CHARACTERS = SetupPart("characters", PASSERBY_PG_characters, shapes_tracks=False)
PARTS = (*ENGINE_PARTS, SITE, PASSES, BAKE, CHARACTERS, DIRECTING, CUES, MIX, POPULATE)
SIMULATED = Choice({engine.name: engine.about for engine in ENGINE_PARTS if engine.name in ENGINES})


def engines_of(part: SetupPart) -> tuple[str, ...]:
    return (part.name,) if isinstance(part, EnginePart) else part.engines


def parts_of(crowd: bpy.types.Object) -> list[SetupPart]:
    return [part for part in PARTS if not engines_of(part) or crowd.passerby.engine in engines_of(part)]


def supply(stage: Stage, crowd: bpy.types.Object) -> None:
    for part in parts_of(crowd):
        part.supply(stage, crowd)
        # Blender stores only what was set. This way a new default in a later release changes no old crowd.
        group = getattr(crowd.passerby, part.name)
        for item in getattr(group, "definitions", ()):
            setattr(group, item.name, getattr(group, item.name))


def _engine_changed(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    crowd = settings.id_data
    if settings.version and crowd.users_scene:
        supply(Stage.holding(crowd), crowd)


def _crowd_settings() -> type[bpy.types.PropertyGroup]:
    """The class of `Object.passerby`, with a group for each part."""
    fields: dict[str, Any] = {
        "version": props.IntProperty(name="Version", description="Of the stored set-up; 0 on other objects"),
        "engine": props.EnumProperty(
            name="Engine",
            description="What kind of crowd this is",
            items=[(engine.name, engine.name.title(), engine.about) for engine in ENGINE_PARTS],
            options=set(),
            update=_engine_changed,
        ),
        "order": props.IntProperty(
            name="Order", description="A crowd avoids those with a lower number", options=set()
        ),
        "site_of": props.PointerProperty(
            type=bpy.types.Object,
            name="Share Site",
            description="Use another crowd's bounds, ground, obstacles and entrances. "
            "Flow crowds on one site react to each other, and so do teams",
            poll=lambda settings, obj: is_crowd(obj) and site_owner(obj) != settings.id_data,
        ),
        "site_seed": props.IntProperty(
            name="Site Seed",
            description="Another number changes every crowd on this site. It is a scene file's seed",
            min=0,
            max=int(SEED.high),
            options=set(),
        ),
        "preset": props.StringProperty(name="Preset", description="The one that was chosen last"),
        "result": props.PointerProperty(type=PASSERBY_PG_result),
    }
    fields |= {part.name: props.PointerProperty(type=part.properties) for part in PARTS}
    return type("PASSERBY_PG_crowd", (bpy.types.PropertyGroup,), {"__annotations__": fields})


def _narrow_pickers(group: type) -> None:
    """Whatever else a field asks of an object or a collection, it never offers the add-on's own."""
    for field in inspect.get_annotations(group).values():
        given = getattr(field, "keywords", {})
        if given.get("type") in (bpy.types.Object, bpy.types.Collection):
            if not hasattr(given.get("poll"), "is_narrowed"):
                given["poll"] = _narrowed(given.get("poll"))
        elif "type" in given:
            _narrow_pickers(given["type"])


def _narrowed(suits: Callable[[Any, Any], bool] | None) -> Callable[[Any, Any], bool]:
    def poll(group: Any, block: bpy.types.ID) -> bool:
        return can_be_picked(block) and (suits is None or suits(group, block))

    vars(poll)["is_narrowed"] = True
    return poll


def register(hooks: Hooks) -> None:
    for group in (*(part.properties for part in PARTS), PASSERBY_PG_desk):
        _narrow_pickers(group)
    hooks.attach(bpy.types.Object, "passerby", _crowd_settings())
    hooks.attach(bpy.types.Scene, "passerby_desk", PASSERBY_PG_desk)
