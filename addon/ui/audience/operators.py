"""The buttons of the Audience, Seats and Cues panels. Each only calls a plain function."""

import bpy
from bpy import props
from bpy.types import Context, Object

from ....core.engines.direction import FLEE, LOOK, WAVE
from ...cues.editing import add_cue, remove_cue
from ...engines.audience.editing import add_mask, add_section
from ...scene.crowds import site_owner
from ...scene.rows import remove_row
from ...seats.editing import add_seats
from ...site.settings import can_mark_a_place
from ..jobs import CrowdOperator

LISTS = [
    ("sections", "Section", "An area whose people wear one colour"),
    ("mask", "Mask", "Where places are taken"),
]
USUAL_CUES = {
    "clap": "Applause",
    "cheer": "Goal",
    WAVE: "Stadium Wave",
    LOOK: "All Look There",
    FLEE: "Flee from Here",
    "dance": "Dance",
}


class PASSERBY_OT_add_seats(CrowdOperator):
    """Take seats from the selected furniture, curves, empties, vertices or instances"""

    bl_idname = "passerby.add_seats"
    bl_label = "Add Selected as Seats"

    def run(self, context: Context, crowd: Object) -> None:
        add_seats(crowd, context.selected_objects)
        context.window_manager.passerby_overlay.site = True


class PASSERBY_OT_remove_seats(CrowdOperator):
    """Take these seats off the list. Their objects stay in the scene"""

    bl_idname = "passerby.remove_seats"
    bl_label = "Remove Seats"

    def run(self, context: Context, crowd: Object) -> None:
        remove_row(site_owner(crowd).passerby.site, "seats", "row of the list")


class PASSERBY_OT_add_audience_area(CrowdOperator):
    """Add the selected objects to the list. With none selected, add a rectangle to move into place"""

    bl_idname = "passerby.add_audience_area"
    bl_label = "Add Area"
    engine = "audience"

    kind: props.EnumProperty(name="Kind", description="Which list", items=LISTS)

    def run(self, context: Context, crowd: Object) -> None:
        for obj in [obj for obj in context.selected_objects if can_mark_a_place(None, obj)] or [None]:
            (add_mask if self.kind == "mask" else add_section)(crowd, obj)


class PASSERBY_OT_remove_audience_area(CrowdOperator):
    """Take this area off the list. Its object stays in the scene"""

    bl_idname = "passerby.remove_audience_area"
    bl_label = "Remove Area"
    engine = "audience"

    kind: props.EnumProperty(name="Kind", description="Which list", items=LISTS)

    def run(self, context: Context, crowd: Object) -> None:
        remove_row(crowd.passerby.audience, self.kind, "area")


class PASSERBY_OT_add_cue(CrowdOperator):
    """Add a cue at the current frame, with a marker to drag on the timeline"""

    bl_idname = "passerby.add_cue"
    bl_label = "Add Cue"

    action: props.StringProperty(name="Action", description="What people do", default="clap")

    def run(self, context: Context, crowd: Object) -> None:
        add_cue(crowd, self.action, context.scene.frame_current)


class PASSERBY_OT_remove_cue(CrowdOperator):
    """Remove this cue and its marker"""

    bl_idname = "passerby.remove_cue"
    bl_label = "Remove Cue"

    def run(self, context: Context, crowd: Object) -> None:
        remove_cue(crowd)


class PASSERBY_MT_add_cue(bpy.types.Menu):
    """Add a cue at the current frame"""

    bl_label = "Add Cue"

    def draw(self, context: Context) -> None:
        for action, label in USUAL_CUES.items():
            self.layout.operator(PASSERBY_OT_add_cue.bl_idname, text=label).action = action
