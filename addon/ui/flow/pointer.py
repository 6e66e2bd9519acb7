"""Tools that follow the mouse over the ground: place people by clicking, and read the fields."""

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.nav.site import Ground, LevelGround
from ...engines.flow.editing import place_people
from ...scene.crowds import bounds
from ...scene.stage import Stage
from .. import jobs
from ..active import active_crowd
from ..pointing import line_of_sight
from . import overlay, preview
from .operators import FlowOperator

CORRECTIONS = 8  # of the height at which the line of sight meets sloping ground


def ground_under(
    context: bpy.types.Context, event: bpy.types.Event
) -> tuple[bpy.types.Region, Floats] | None:
    """The viewport's region under the mouse, and the (x, y, z) in metres of the ground there."""
    if (sight := line_of_sight(context, event)) is None or sight.ray[2] > -1e-3:
        return None
    (region, origin, ray), stage = sight, Stage.of()
    running, eye = preview.current(), np.array(origin) * stage.metres
    if running is not None and running.simulation is not None and not running.simulation.shot.site.is_stacked:
        return region, meet_ground(eye, np.array(ray), running.simulation.shot.site.ground)
    hit, place, *_ = stage.scene.ray_cast(stage.depsgraph(), origin, ray)
    level = LevelGround(bounds(stage, active_crowd(context))[0, 2])
    return region, np.array(place) * stage.metres if hit else meet_ground(eye, np.array(ray), level)


def meet_ground(eye: Floats, ray: Floats, ground: Ground) -> Floats:
    height = ground.highest
    for _ in range(CORRECTIONS):
        point = eye + ray * (height - eye[2]) / ray[2]
        height = (height + float(ground.height(point[None, :2])[0])) / 2
    return point


class PASSERBY_OT_flow_place(FlowOperator):
    """Click on the ground to add one person at a time. Right-click or Esc ends"""

    bl_idname = "passerby.flow_place"
    bl_label = "Place People"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> str | None:
        place_people(crowd, [np.array(context.scene.cursor.location) * Stage.of().metres])
        return "Placed a person at the 3D cursor"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        context.window.cursor_modal_set("CROSSHAIR")
        context.workspace.status_text_set("Click to place a person. Right-click or Esc ends")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        ends = event.type in {"ESC", "RIGHTMOUSE", "RET"} or not type(self).poll(context)
        if not ends and (event.type, event.value) == ("LEFTMOUSE", "PRESS"):
            try:
                if found := ground_under(context, event):
                    place_people(active_crowd(context), found[1][None])
                    return {"RUNNING_MODAL"}
            except InputError as error:
                self.report({"ERROR"}, jobs.sentence(error))
            ends = True
        if ends:
            self.cancel(context)
        return {"FINISHED"} if ends else {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)


class PASSERBY_OT_flow_inspect(FlowOperator):
    """Show the values of the cell under the mouse, until Esc or another click on this button"""

    bl_idname = "passerby.flow_inspect"
    bl_label = "Values Under Mouse"
    bl_options = {"INTERNAL"}

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        overlay.cursors.clear()

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if overlay.cursors or bpy.app.background:
            return self.execute(context)
        overlay.cursors.append(overlay.Cursor(0, (0, 0), 0j))
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" or not overlay.cursors or preview.current() is None:
            self.cancel(context)
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "MOUSEMOVE" and active_crowd(context) is not None:
            overlay.cursors[0] = overlay.Cursor(0, (0, 0), 0j)
            if found := ground_under(context, event):
                region, (x, y, z) = found
                pixel = event.mouse_x - region.x, event.mouse_y - region.y
                overlay.cursors[0] = overlay.Cursor(region.as_pointer(), pixel, complex(x, y), z)
            jobs.redraw_viewports()
        return {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        overlay.cursors.clear()
        jobs.redraw_viewports()
