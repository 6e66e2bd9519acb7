"""The Bake panel and its button."""

from bpy.types import Context, Object, UILayout

from ...core.work import Work
from ..baking import rebaking
from ..scene import store
from ..scene.stage import Stage
from .jobs import JobOperator
from .layout import CrowdPanel, draw_settings, paragraph

HANDHELD = ("phones", "own_prop")


class PASSERBY_OT_bake(JobOperator):
    bl_idname = "passerby.bake"
    bl_label = "Bake"
    bl_description = "Make the people anew from the crowd's tracks. Nobody's path changes"

    def work(self, context: Context, crowd: Object) -> Work[str]:
        return (yield from rebaking(Stage.of(context.scene), crowd)).summary


class PASSERBY_PT_bake(CrowdPanel):
    bl_label = "Bake and Export"
    bl_order = 50
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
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
            layout.prop(group, "look_at")
        row = layout.row()
        row.enabled = store.has_tracks(crowd)
        row.operator(PASSERBY_OT_bake.bl_idname, icon="FILE_REFRESH")
        if not row.enabled:
            paragraph(layout, context, "Generate bakes with these settings too.")


class PASSERBY_PT_bake_details(CrowdPanel):
    bl_label = "Size and Detail"
    bl_parent_id = "PASSERBY_PT_bake"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.bake
        names = [item.name for item in group.definitions if item.advanced and item.name not in HANDHELD]
        draw_settings(layout, group, *names)


class PASSERBY_PT_bake_props(CrowdPanel):
    bl_label = "Phones and Props"
    bl_parent_id = "PASSERBY_PT_bake"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.bake
        draw_settings(layout, group, "phones")
        layout.prop(group, "prop_object")
        if group.prop_object is not None:
            draw_settings(layout, group, "own_prop")
