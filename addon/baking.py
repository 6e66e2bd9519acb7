"""A crowd's bake: what it is made from, and the collection that it goes in."""

from contextlib import suppress
from typing import Any

import bpy

from ..core.errors import InputError, naming
from ..core.tracks import Tracks
from ..core.work import Work, portion
from . import bake, staleness
from .bake.camera import sight_of
from .bake.options import BakeOptions
from .bake.props import own_prop
from .blender.names import fitted
from .characters.entries import characters_of
from .cues.exchange import recued
from .directing.casting import counted_in, names_in
from .directing.takeover import taken_over
from .engines.audience.exchange import section_colors
from .scene import family, markers, store
from .scene.crowds import check_usable, home, is_linked
from .scene.properties import read_values
from .scene.stage import Stage


def rebaking(stage: Stage, crowd: bpy.types.Object) -> Work[bake.Baked]:
    """Bake the stored tracks under the present settings."""
    check_usable(crowd)
    tracks = store.load_tracks(crowd)
    if tracks is None:
        raise InputError(f'"{crowd.name}" has nobody to bake yet. Generate it first.')
    arguments = yield from portion(bake_arguments(stage, crowd), 0.0, 0.2)
    with naming(f'"{crowd.name}"'):
        cued = recued(stage, crowd, tracks)
    baked = yield from portion(baking_into_crowd(stage, crowd, cued, arguments), 0.2, 1.0)
    if cued is not tracks:
        store.save_tracks(crowd, cued)
    return baked


def bake_arguments(stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
    group, carried = crowd.passerby.bake, None
    with naming(f'"{crowd.name}"'):
        characters = yield from characters_of(stage, crowd)
        if group.kind == "empties":
            carried = group.carried_collection
            if group.carried_object is not None:
                carried = stage.present(group.carried_object, "carried object")
        arguments = {
            "characters": characters,
            "options": BakeOptions(**read_values(group)),
            "carried": carried,
            "section_colors": section_colors(crowd),
        }
        arguments["section_colors"] = section_colors(crowd)
        if group.look_at is not None:
            arguments["sight"] = sight_of(stage, stage.present(group.look_at, "object to look at"))
        if group.prop_object is not None:
            arguments["props"] = {
                group.own_prop: own_prop(stage, stage.present(group.prop_object, "own prop"))
            }
        return arguments


def to_bake(crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]) -> Tracks:
    """The tracks as a bake with these arguments takes them: without those whom the artist's rigs show."""
    if crowd.passerby.directing.cast:
        tracks = counted_in(crowd, tracks, names_in(arguments))
    theirs = taken_over(crowd, tracks)
    return tracks.select(~theirs) if theirs.any() else tracks


def baking_into_crowd(
    stage: Stage, crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]
) -> Work[bake.Baked]:
    """Replace the crowd's bake. Until the last step the earlier one stays as it is."""
    tracks = to_bake(crowd, tracks, arguments)
    family.spare_copies(crowd)
    collection = store.bake_collection(crowd)
    is_new = collection is None or is_linked(collection)
    if is_new:
        collection = bpy.data.collections.new(fitted(crowd.name, " People"))
        home(crowd).children.link(collection)
    try:
        with naming(f'"{crowd.name}"'):
            baked = yield from bake.baking(tracks, collection, stage.scene, **arguments)
    except BaseException:
        if is_new:
            with suppress(ReferenceError):  # the user may have deleted it meanwhile
                bpy.data.collections.remove(collection)
        raise
    if collection not in stage.scene.collection.children_recursive:
        home(crowd).children.link(collection)
    family.stamp(baked.objects)
    store.disown_copies(crowd)
    result = crowd.passerby.result
    result.collection, result.owner = collection, crowd.name
    result.bake_notes, result.look = "\n".join(baked.warnings), staleness.look_print(crowd)
    result.measures = staleness.measures_print(stage)
    return baked


def clear(crowd: bpy.types.Object) -> None:
    """Remove the crowd's people and its stored tracks. The set-up stays."""
    check_usable(crowd)
    if crowd.users_scene:
        markers.show_markers(Stage.holding(crowd), crowd, False)
    collection = store.bake_collection(crowd)
    store.disown_copies(crowd)
    if collection is not None:
        family.spare_copies(crowd)
        bake.clear_bake(collection)
        if not collection.objects and not collection.children:
            bpy.data.collections.remove(collection)
    store.forget_tracks(crowd)
    crowd.passerby.property_unset("result")
