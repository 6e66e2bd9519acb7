"""Marking escalators by their two ends, and their panel."""

import bpy
import numpy as np
from bpy.types import Context, Event, Object, UILayout

from ....core.arrays import Floats
from ...blender.hooks import Hooks
from ...scene.crowds import site_owner
from ...scene.rows import remove_row
from ...scene.stage import Stage
from ...site.editing import add_escalator, editable_owner
from .. import jobs
from ..drawing import DrawBatch
from ..flow.pointer import ground_under
from ..layout import CrowdPanel, draw_list, draw_settings, paragraph
from .overlay import STYLES

HINTS = ("Click where people step on", "Click where they step off")
_rubber_band: list[DrawBatch] = []


class PASSERBY_OT_add_escalator(jobs.CrowdOperator):
    """Mark an escalator or a moving walkway: click where people step on, and then where they step off"""

    bl_idname = "passerby.add_escalator"
    bl_label = "Add Escalator"
    bl_options = {"UNDO"}

    start: bpy.props.FloatVectorProperty(
        name="From", description="Where people step on", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    end: bpy.props.FloatVectorProperty(
        name="To", description="Where people step off", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )

    def run(self, context: Context, crowd: Object) -> str:
        row = add_escalator(crowd, self.start, self.end, scene=context.scene)
        return f'Added "{row.object.name}"'

    def invoke(self, context: Context, event: Event) -> set[str]:
        if bpy.app.background or self.properties.is_property_set("end"):
            return self.execute(context)
        self._clicks: list[Floats] = []
        context.window.cursor_modal_set("CROSSHAIR")
        context.workspace.status_text_set(f"{HINTS[0]}. Esc cancels")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type in {"ESC", "RIGHTMOUSE"} or not type(self).poll(context):
            self.cancel(context)
            return {"CANCELLED"}
        is_click = (event.type, event.value) == ("LEFTMOUSE", "PRESS") and not event.alt
        if not (is_click or event.type == "MOUSEMOVE") or (found := ground_under(context, event)) is None:
            return {"PASS_THROUGH"}
        place = found[1] / Stage.of().metres
        if self._clicks:
            _rubber_band[:] = [DrawBatch("LINES", np.array([self._clicks[0], place]), *STYLES["escalators"])]
            jobs.redraw_viewports()
        if not is_click:
            return {"PASS_THROUGH"}
        self._clicks.append(place)
        if len(self._clicks) < len(HINTS):
            context.workspace.status_text_set(f"{HINTS[1]}. Esc cancels")
            return {"RUNNING_MODAL"}
        self.cancel(context)
        self.start, self.end = self._clicks
        context.window_manager.passerby_overlay.site = True
        return self.execute(context)

    def cancel(self, context: Context) -> None:
        _rubber_band.clear()
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)
        jobs.redraw_viewports()


class PASSERBY_OT_remove_escalator(jobs.CrowdOperator):
    """Take this escalator off the list. Its line stays in the scene"""

    bl_idname = "passerby.remove_escalator"
    bl_label = "Remove Escalator"

    def run(self, context: Context, crowd: Object) -> None:
        remove_row(editable_owner(crowd).passerby.site, "escalators", "escalator")


class PASSERBY_PT_escalators(CrowdPanel):
    bl_label = "Escalators"
    bl_parent_id = "PASSERBY_PT_site"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        if not site.escalators:
            paragraph(layout, context, "Stairs need no marking. Click the two ends of what moves.")
            layout.operator("passerby.add_escalator", icon="ADD")
        elif row := draw_list(
            layout, site, "escalators", "passerby.add_escalator", "passerby.remove_escalator"
        ):
            layout.prop(row, "object")
            draw_settings(layout, row)
            layout.prop(row, "reverse")


def _draw_rubber_band() -> None:
    for batch in _rubber_band:
        batch.draw(in_front=True)


def register(hooks: Hooks) -> None:
    hooks.overlay(_draw_rubber_band)
