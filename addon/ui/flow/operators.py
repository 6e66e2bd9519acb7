"""The buttons of a flow crowd's lists and of its preview."""

import bpy
from bpy import props

from ...engines.flow.editing import WORDS, add_discomfort, add_to, flow_of
from ...engines.flow.streams import add_stream
from ...scene.rows import remove_row
from ...site.editing import is_free
from ...site.settings import can_mark_a_place
from ..active import select
from ..jobs import CrowdOperator
from . import preview

LISTS = [(kind, word.title(), f"The list of {kind}") for kind, word in WORDS.items()]
ACTIONS = (
    ("play", "Play", "Run the flow in the viewport, without generating it"),
    ("pause", "Pause", "Hold the preview where it is"),
    ("step", "Step", "Advance the preview by one step"),
    ("reset", "Reset", "Show the flow at the first frame"),
    ("close", "Close", "End the preview"),
)


class FlowOperator(CrowdOperator):
    engine = "flow"


class PASSERBY_OT_flow_add(FlowOperator):
    """Add the selected objects to the list. With none selected, add a rectangle to move and edit"""

    bl_idname = "passerby.flow_add"
    bl_label = "Add to Flow"
    bl_options = {"UNDO"}
    kind: props.EnumProperty(name="List", description="What the objects become", items=LISTS)

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        flow = crowd.passerby.flow
        listed = {item.object for kind in WORDS for item in getattr(flow, kind)} | {flow.placed}
        selected = [obj for obj in context.view_layer.objects.selected if obj not in listed]
        if self.kind == "discomfort":  # the ground itself may be painted
            for obj in [obj for obj in selected if can_mark_a_place(flow, obj)] or [None]:
                add_discomfort(crowd, obj)
        else:
            for obj in [obj for obj in selected if is_free(crowd, obj)] or [None]:
                add_to(crowd, self.kind, obj)


class PASSERBY_OT_flow_remove(FlowOperator):
    """Remove the chosen row from the list. Its object stays in the scene"""

    bl_idname = "passerby.flow_remove"
    bl_label = "Remove from Flow"
    bl_options = {"UNDO"}
    kind: props.EnumProperty(name="List", description="Which list", items=LISTS)

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        remove_row(flow_of(crowd), self.kind, WORDS[self.kind])


class PASSERBY_OT_add_stream(FlowOperator):
    """Add a flow crowd on the same site, with starts and goals of its own. The streams react to each other"""

    bl_idname = "passerby.add_stream"
    bl_label = "Add Stream"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        select(context, add_stream(crowd))


class PASSERBY_OT_flow_preview(FlowOperator):
    """Run the flow in the viewport, without generating it"""

    bl_idname = "passerby.flow_preview"
    bl_label = "Preview Flow"
    bl_options = {"INTERNAL"}
    action: props.EnumProperty(name="Action", description="What to do", items=ACTIONS)

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return next(about for action, _, about in ACTIONS if action == properties.action)

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        if self.action == "close":
            preview.close()
        elif self.action == "reset":
            preview.reset(crowd)
        elif self.action == "step":
            preview.step(crowd)
        else:
            preview.play(crowd, self.action == "play")
