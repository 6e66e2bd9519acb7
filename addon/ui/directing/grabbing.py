"""G on picked people: their paths follow the mouse over the ground, as an object would."""

from contextlib import suppress

import bpy
import numpy as np
from bpy.types import Context, Event
from bpy_extras import view3d_utils

from ....core.arrays import Floats
from ...directing.people import pick
from ...scene.stage import Stage
from ..active import active_crowd
from ..jobs import CrowdOperator, show_status
from . import overlay
from .picking import chosen_people

AXES = {"X": (1.0, 0.0), "Y": (0.0, 1.0)}
FLATTEST = 0.05  # the sine of the lowest angle at which a line of sight is followed to the ground


class PASSERBY_OT_grab_people(CrowdOperator):
    """Move the picked people's paths with the mouse. X or Y keeps to an axis, and a number can be typed"""

    bl_idname = "passerby.grab_people"
    bl_label = "Move"
    bl_options = {"BLOCKING", "INTERNAL"}

    def invoke(self, context: Context, event: Event) -> set[str]:
        stage, crowd = Stage.of(context.scene), active_crowd(context)
        pick(crowd, chosen_people(context, crowd))
        people = overlay.marked(crowd).picked
        if context.region_data is None or not len(people):
            return {"CANCELLED"}
        feet = people.at(stage.time(stage.scene.frame_current))[1]
        self._anchor = (feet if len(feet) else people.position).mean(axis=0) / stage.metres
        # The mouse may be anywhere, even over the sky: its moves count as if it began on the people.
        on_screen = view3d_utils.location_3d_to_region_2d(context.region, context.region_data, self._anchor)
        self._grip = np.subtract(on_screen or _mouse(event), _mouse(event))
        self._start, self._axis, self._typed = self._on_ground(context, event), "", ""
        context.window_manager.modal_handler_add(self)
        self._show(context, np.zeros(2))
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        key = event.type if event.value == "PRESS" else ""
        if key in AXES:
            self._axis = "" if self._axis == key else key
        elif key == "BACK_SPACE":
            self._typed = self._typed[:-1]
        elif key and event.unicode and event.unicode in "0123456789.-":
            self._typed += event.unicode
        offset = (self._on_ground(context, event) - self._start) * AXES.get(self._axis, 1.0)
        with suppress(ValueError):
            offset = float(self._typed) * np.array(AXES[self._axis or "X"])
        self._show(context, offset)
        if key not in {"ESC", "RIGHTMOUSE", "LEFTMOUSE", "RET", "NUMPAD_ENTER", "SPACE"}:
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if key in {"ESC", "RIGHTMOUSE"} or not offset.any():
            return {"CANCELLED"}
        bpy.ops.passerby.move_people("INVOKE_DEFAULT", True, offset=offset * Stage.of(context.scene).metres)
        return {"FINISHED"}

    def cancel(self, _context: Context) -> None:
        overlay.carried[:] = 0.0
        show_status(None)

    def _show(self, context: Context, offset: Floats) -> None:
        overlay.carried[:2] = offset
        show_status(
            f"Move by {offset[0]:.2f}, {offset[1]:.2f}. X or Y keeps to an axis. Click, or Esc to cancel"
        )
        context.area.tag_redraw()

    def _on_ground(self, context: Context, event: Event) -> Floats:
        view = context.region, context.region_data, _mouse(event) + self._grip
        beside = np.array(view3d_utils.region_2d_to_location_3d(*view, self._anchor))
        ray = np.array(view3d_utils.region_2d_to_vector_3d(*view))
        return (beside if ray[2] > -FLATTEST else beside + ray * (self._anchor[2] - beside[2]) / ray[2])[:2]


def _mouse(event: Event) -> Floats:
    return np.array([event.mouse_region_x, event.mouse_region_y], float)
