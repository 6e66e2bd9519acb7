"""The panels of a flow crowd."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ....core.engines.flow.views import UNITS
from ...engines.flow.editing import is_image_empty
from ...scene.crowds import batch_of
from ..layout import CrowdPanel, draw_groups, draw_list, draw_settings, paragraph
from . import overlay, preview

WEIGHTS = ("length_weight", "time_weight", "discomfort_weight")


def _draw_list(layout: UILayout, flow: bpy.types.PropertyGroup, kind: str) -> Any:
    """Returns the chosen row, if there is one."""
    if (row := draw_list(layout, flow, kind, "passerby.flow_add", "passerby.flow_remove")) is not None:
        layout.prop(row, "object")
    return row


class PASSERBY_PT_flow(CrowdPanel):
    bl_label = "Stream"
    bl_order = 10
    engine = "flow"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout, crowd.passerby.flow, "people", "speed", "seed")
        others = [other for other in batch_of(context.scene, crowd) if other != crowd]
        if others:
            paragraph(
                layout, context, "Runs together with " + ", ".join(other.name for other in others) + "."
            )
        layout.operator("passerby.add_stream", icon="ADD")


class _Part(CrowdPanel):
    bl_parent_id = "PASSERBY_PT_flow"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "flow"


class PASSERBY_PT_flow_preview(_Part):
    bl_label = "Preview"
    bl_order = 1

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        running = preview.current()
        row = layout.row(align=True)
        action = "pause" if running is not None and running.is_playing else "play"
        row.operator("passerby.flow_preview", text=action.title(), icon=action.upper()).action = action
        for action, icon in (("step", "FRAME_NEXT"), ("reset", "REW"), ("close", "X"))[: 2 + bool(running)]:
            row.operator("passerby.flow_preview", text="", icon=icon).action = action
        if running is None:
            return
        if running.problem:
            paragraph(layout, context, running.problem, "ERROR")
        elif (simulation := running.simulation) is None or running.view is None:
            layout.label(text="Getting ready")
        else:
            paragraph(
                layout,
                context,
                f"{simulation.time:.1f} s: {len(simulation.people):,} here, {simulation.arrived:,} arrived",
            )
        shown = context.window_manager.passerby_flow_view
        layout.prop(shown, "field")
        if running.view is not None and shown.field in running.view.fields:
            top = running.view.fields[shown.field].top
            paragraph(layout, context, f"Dark blue is 0, red is {top:.3g} {UNITS.get(shown.field, '')}")
        column = layout.column(heading="Show", align=True)
        for name in ("people", "arrows", "contours"):
            column.prop(shown, name)
        layout.operator("passerby.flow_inspect", icon="EYEDROPPER", depress=bool(overlay.cursors))


class PASSERBY_PT_flow_starts(_Part):
    bl_label = "Starts"
    bl_order = 2

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        flow = crowd.passerby.flow
        if (start := _draw_list(layout, flow, "starts")) is not None and len(flow.starts) > 1:
            draw_settings(layout, start)
        draw_groups(layout, flow)
        draw_settings(layout, flow, "radius", "rate", *["start"] * (flow.rate > 0), "delay")
        row = layout.row(align=True)
        row.prop(flow, "placed")
        row.operator("passerby.flow_place", text="", icon="RESTRICT_SELECT_OFF")


class PASSERBY_PT_flow_goals(_Part):
    bl_label = "Goals"
    bl_order = 3

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        _draw_list(layout, crowd.passerby.flow, "goals")
        draw_settings(layout, crowd.passerby.flow, "arrival")


class PASSERBY_PT_flow_routes(_Part):
    bl_label = "Choice of Route"
    bl_order = 4

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        flow = crowd.passerby.flow
        draw_settings(layout, flow, "keep")
        draw_settings(layout.column(align=True), flow, *WEIGHTS)
        layout.label(text="Uncomfortable Ground")
        if (patch := _draw_list(layout, flow, "discomfort")) is None:
            return
        layout.prop(patch, "source")
        if patch.source == "weights" and patch.object is not None:
            layout.prop_search(patch, "vertex_group", patch.object, "vertex_groups")
        elif patch.source == "image" and not (
            patch.object and is_image_empty(patch.object) and not patch.image
        ):
            layout.template_ID(patch, "image", open="image.open")
        draw_settings(layout, patch)


class PASSERBY_PT_flow_advanced(_Part):
    bl_label = "Advanced"
    bl_order = 5

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout, crowd.passerby.flow, advanced=True)
