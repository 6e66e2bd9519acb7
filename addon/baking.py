"""A crowd's bake: its settings, its panel and the collection that it goes in."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import bpy
from bpy import props

from ..core.errors import InputError, naming
from ..core.tracks import Tracks
from ..core.work import Work, portion
from . import bake
from .bake.options import BakeOptions
from .blender.names import fitted
from .plugin import Plugin, plugins_of, settled
from .scene import markers, staleness, store
from .scene.crowds import check_usable, home, is_linked
from .scene.properties import draw_settings, read_values, with_settings
from .scene.stage import Stage
from .ui.jobs import JobOperator
from .ui.layout import CrowdPanel, paragraph

if TYPE_CHECKING:
    from .bake import Baked


def rebaking(stage: Stage, crowd: bpy.types.Object) -> Work["Baked"]:
    """Bake the stored tracks under the present settings."""
    check_usable(crowd)
    tracks = store.load_tracks(crowd)
    if tracks is None:
        raise InputError(f'"{crowd.name}" has nobody to bake yet. Generate it first.')
    arguments = yield from portion(bake_arguments(stage, crowd), 0.0, 0.2)
    return (yield from portion(baking_into_crowd(stage, crowd, tracks, arguments), 0.2, 1.0))


def bake_arguments(stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
    arguments: dict[str, Any] = {}
    with naming(f'"{crowd.name}"'):
        for plugin in plugins_of(crowd):
            arguments |= yield from settled(plugin.bake_arguments(stage, crowd))
    return arguments


def to_bake(crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]) -> Tracks:
    for plugin in plugins_of(crowd):
        tracks = plugin.to_bake(crowd, tracks, arguments)
    return tracks


def baking_into_crowd(
    stage: Stage, crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]
) -> Work["Baked"]:
    """Replace the crowd's bake. Until the last step the earlier one stays as it is."""
    tracks = to_bake(crowd, tracks, arguments)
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
        bake.clear_bake(collection)
        if not collection.objects and not collection.children:
            bpy.data.collections.remove(collection)
    store.forget_tracks(crowd)
    crowd.passerby.property_unset("result")


@with_settings(BakeOptions)
class PASSERBY_PG_bake(bpy.types.PropertyGroup):
    carried_object: props.PointerProperty(
        type=bpy.types.Object, name="Carry Object", description="Each empty carries a copy of this object"
    )
    carried_collection: props.PointerProperty(
        type=bpy.types.Collection,
        name="Or Collection",
        description="Each empty carries an instance of this collection",
    )


class PASSERBY_OT_bake(JobOperator):
    bl_idname = "passerby.bake"
    bl_label = "Bake"
    bl_description = "Make the people anew from the crowd's tracks. Nobody's path changes"

    def work(self, context: bpy.types.Context, crowd: bpy.types.Object) -> Work[str]:
        return (yield from rebaking(Stage.of(context.scene), crowd)).summary


class PASSERBY_PT_bake(CrowdPanel):
    bl_label = "Bake"
    bl_order = 50
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(
        self, layout: bpy.types.UILayout, context: bpy.types.Context, crowd: bpy.types.Object
    ) -> None:
        group = crowd.passerby.bake
        draw_settings(layout, group, "kind")
        if group.kind == "empties":
            layout.prop(group, "carried_object")
            row = layout.row()
            row.active = group.carried_object is None
            row.prop(group, "carried_collection")
        else:
            if group.kind == "rigs":
                draw_settings(layout, group, "rigs")
            everyday = [item.name for item in group.definitions if not item.advanced]
            hidden = {"kind", "rigs"} | (set() if group.look == "color" else {"clothes", "skin"})
            draw_settings(layout, group, *(name for name in everyday if name not in hidden))
        row = layout.row()
        row.enabled = store.has_tracks(crowd)
        row.operator(PASSERBY_OT_bake.bl_idname, icon="FILE_REFRESH")
        if not row.enabled:
            paragraph(layout, context, "Generate bakes with these settings too.")


class PASSERBY_PT_bake_details(CrowdPanel):
    bl_label = "Size and Detail"
    bl_parent_id = "PASSERBY_PT_bake"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(
        self, layout: bpy.types.UILayout, context: bpy.types.Context, crowd: bpy.types.Object
    ) -> None:
        draw_settings(layout, crowd.passerby.bake, advanced=True)


class BakePlugin(Plugin):
    name = "bake"
    properties = PASSERBY_PG_bake
    classes = (PASSERBY_OT_bake, PASSERBY_PT_bake, PASSERBY_PT_bake_details)
    shapes_tracks = False

    def added(self, stage: Stage, crowd: bpy.types.Object) -> None:
        if not crowd.passerby.bake.is_property_set("seed"):  # or every crowd would be dressed alike
            crowd.passerby.bake.seed = max(crowd.passerby.order - 1, 0)

    def bake_arguments(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
        group = crowd.passerby.bake
        carried = None
        if group.kind == "empties":
            carried = group.carried_collection
            if group.carried_object is not None:
                carried = stage.present(group.carried_object, "carried object")
        return {"options": BakeOptions(**read_values(group)), "carried": carried}


PLUGIN = BakePlugin()
