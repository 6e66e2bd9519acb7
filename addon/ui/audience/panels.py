"""The Audience panel, and the Seats, Cues and Ages and Props panels that every crowd has."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ....core.engines.direction import WAVE
from ...cues.exchange import time_of
from ...scene.crowds import site_owner
from ...scene.stage import Stage
from ..active import active_crowd
from ..layout import CrowdPanel, RowList, draw_list, draw_settings, object_label, paragraph

SEAT_ICONS = {
    "furniture": "MESH_CUBE",
    "rows": "CURVE_DATA",
    "points": "EMPTY_AXIS",
    "vertices": "VERTEXSEL",
    "instances": "OUTLINER_OB_GROUP_INSTANCE",
}
AREAS = ("passerby.add_audience_area", "passerby.remove_audience_area")


class PASSERBY_PT_audience(CrowdPanel):
    bl_label = "Audience"
    bl_order = 10
    engine = "audience"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.audience
        layout.prop(group, "posture")
        if group.posture == "standing":
            layout.prop(group, "people")
            layout.prop(group, "area")
        elif not site_owner(crowd).passerby.site.seats:
            paragraph(layout, context, "Select chairs, benches or curves, and add them.")
            layout.operator("passerby.add_seats", icon="ADD")
        else:
            layout.prop(group, "people" if group.by_number else "fill")
        layout.prop(group, "focus")
        draw_settings(layout, group, "seed")


class PASSERBY_UL_sections(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        row = layout.split(factor=0.7)
        object_label(row, item.object)
        row.prop(item, "color", text="")


class PASSERBY_PT_audience_sections(CrowdPanel):
    bl_label = "Colors by Section"
    bl_parent_id = "PASSERBY_PT_audience"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "audience"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        if section := draw_list(layout, crowd.passerby.audience, "sections", *AREAS, "PASSERBY_UL_sections"):
            layout.prop(section, "object")
            draw_settings(layout, section)


class PASSERBY_PT_audience_mask(CrowdPanel):
    bl_label = "Mask"
    bl_parent_id = "PASSERBY_PT_audience"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "audience"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        if not (mask := draw_list(layout, crowd.passerby.audience, "mask", *AREAS)):
            return
        layout.prop(mask, "object")
        layout.prop(mask, "source")
        if mask.source == "weights" and mask.object is not None:
            layout.prop_search(mask, "vertex_group", mask.object, "vertex_groups")
        elif mask.source == "image":
            layout.template_ID(mask, "image", open="image.open")
        draw_settings(layout, mask)


class PASSERBY_PT_audience_advanced(CrowdPanel):
    bl_label = "Advanced"
    bl_parent_id = "PASSERBY_PT_audience"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "audience"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.audience
        if group.posture == "seated":
            layout.prop(group, "by_number")
        draw_settings(layout, group, "radius")
        column = layout.column(align=True)
        for index, label in enumerate(("Alone (%)", "Pairs", "Threes", "Fours", "Fives")):
            column.prop(group, "groups", index=index, text=label)


class PASSERBY_UL_seats(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        if item.object is None and item.collection is not None:
            layout.label(text=item.collection.name, icon=SEAT_ICONS[item.kind], translate=False)
        else:
            object_label(layout, item.object, SEAT_ICONS[item.kind])


class PASSERBY_PT_seats(CrowdPanel):
    bl_label = "Seats"
    bl_order = 21
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        if not site.seats:
            paragraph(layout, context, "Select furniture, curves, empties or vertices for people to sit on.")
            layout.operator("passerby.add_seats", icon="ADD")
            return
        row = draw_list(
            layout, site, "seats", "passerby.add_seats", "passerby.remove_seats", "PASSERBY_UL_seats"
        )
        if row is None:
            return
        for name in ("kind", "object", "collection"):
            layout.prop(row, name)
        if row.kind in ("furniture", "rows"):
            draw_settings(layout, row, "spacing")
        if row.kind != "furniture":
            layout.prop(row, "lift")
        layout.prop(row, "toward")
        draw_settings(layout, row, "facing", "flip")
        layout.prop(context.window_manager.passerby_overlay, "site", text="Show Site and Seats")


class PASSERBY_UL_cues(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        stage = Stage.of()
        time = time_of(stage, item)
        layout.label(
            text=item.action.title(), icon="ERROR" if time is None else "MARKER_HLT", translate=False
        )
        layout.label(text="No marker" if time is None else f"Frame {stage.frame(time):.0f}")


class PASSERBY_PT_cues(CrowdPanel):
    bl_label = "Cues"
    bl_order = 32
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.cues
        if not group.cues:
            paragraph(layout, context, "Have people clap, cheer, look or flee, from the current frame on.")
            layout.menu("PASSERBY_MT_add_cue", icon="ADD")
            return
        if not (
            cue := draw_list(
                layout, group, "cues", "PASSERBY_MT_add_cue", "passerby.remove_cue", "PASSERBY_UL_cues"
            )
        ):
            return
        layout.prop(cue, "action")
        layout.prop_search(cue, "marker", context.scene, "timeline_markers", icon="MARKER")
        draw_settings(layout, cue, *["time"] * (not cue.marker), "duration", "share", "vigour", "delay")
        layout.prop(cue, "target")
        layout.prop(cue, "origin")
        if cue.origin is not None or cue.action == WAVE or cue.use_speed or cue.use_reach:
            draw_settings(layout, cue, "speed", "reach", "spread")


class PASSERBY_PT_mix(CrowdPanel):
    bl_label = "Ages and Props"
    bl_parent_id = "PASSERBY_PT_characters"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        crowd = active_crowd(context)
        return crowd is not None and super().poll(context) and crowd.passerby.engine != "recording"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout.column(align=True), crowd.passerby.mix, "children", "elderly")
        draw_settings(
            layout.column(align=True), crowd.passerby.mix, "bags", "backpacks", "phones", "umbrellas", "flags"
        )
