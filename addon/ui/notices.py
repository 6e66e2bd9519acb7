"""Notices, with a button for the remedy that they name and one for the object at fault."""

import re
from typing import NamedTuple

from bpy import props
from bpy.types import Context, Object, UILayout

from ...core.errors import InputError
from ..removing import forget_deleted
from ..scene.crowds import is_crowd, site_owner
from .active import select_only
from .jobs import CrowdOperator, failures
from .layout import paragraph


class Remedy(NamedTuple):
    pattern: str  # a number in a group goes into the label, and is the operator's `number`
    label: str
    operator: str
    arguments: dict[str, object] = {}


REMEDIES = (
    Remedy(r"has changed\. Generate again", "Update Only Those Affected", "passerby.update"),
    Remedy(r"Bake (?:again|to get them back)", "Bake", "passerby.bake"),
    Remedy(r"was deleted\. Pick another", "Clear the Field", "passerby.forget_deleted"),
    Remedy(r"has no goal", "Add a Goal", "passerby.flow_add", {"kind": "goals"}),
    Remedy(r"has no start region", "Add a Start", "passerby.flow_add", {"kind": "starts"}),
    Remedy(r"no entrance to come in by|needs entrances", "Add an Entrance", "passerby.add_entrance"),
    Remedy(r"room for (?:only )?([\d,]*[1-9][\d,]*) of", "Ask for {}", "passerby.set_people"),
    Remedy(r"end the scene at frame (\d+)", "End at Frame {}", "passerby.set_last_frame"),
    Remedy(r"Check Crowd lists them", "Check Crowd", "passerby.check_crowd"),
    Remedy(r"Use Top Up", "Top Up", "passerby.top_up"),
    Remedy(r"camera mode needs a camera|has no camera", "Add a Camera", "object.camera_add"),
)


def notice(layout: UILayout, context: Context, text: str, icon: str = "ERROR") -> None:
    box = layout.box()
    paragraph(box, context, text[:1].upper() + text[1:], icon)
    for remedy in REMEDIES:
        if found := re.search(remedy.pattern, text, re.IGNORECASE):
            button = box.operator(remedy.operator, text=remedy.label.format(*found.groups()))
            numbers = {"number": int(found[1].replace(",", ""))} if found.groups() else {}
            for name, value in (remedy.arguments | numbers).items():
                setattr(button, name, value)
            break
    named = (context.view_layer.objects.get(name) for name in re.findall(r'"([^"]+)"', text))
    if obj := next((obj for obj in named if obj and not is_crowd(obj)), None):
        label = f"Select {obj.name}"
        button = box.operator(
            "passerby.select_object", text=label, icon="RESTRICT_SELECT_OFF", translate=False
        )
        button.name = obj.name


class PASSERBY_OT_select_object(CrowdOperator):
    """Select the object that this is about"""

    bl_idname = "passerby.select_object"
    bl_label = "Select Object"
    bl_options = {"UNDO", "INTERNAL"}
    name: props.StringProperty(name="Object", description="Its name")

    def run(self, context: Context, crowd: Object) -> None:
        if (obj := context.view_layer.objects.get(self.name)) is None:
            raise InputError(f'"{self.name}" is no longer in this view layer.')
        obj.hide_set(False)
        select_only(context, obj)


class PASSERBY_OT_forget_deleted(CrowdOperator):
    """Take the objects that were deleted out of this crowd's settings"""

    bl_idname = "passerby.forget_deleted"
    bl_label = "Forget Deleted Objects"
    bl_options = {"UNDO", "INTERNAL"}

    def run(self, context: Context, crowd: Object) -> None:
        for holder in {crowd, site_owner(crowd)}:
            forget_deleted(holder)
        failures.pop(crowd.name, None)


class PASSERBY_OT_set_people(CrowdOperator):
    """Ask for as many people as there was room for"""

    bl_idname = "passerby.set_people"
    bl_label = "Set People"
    bl_options = {"UNDO", "INTERNAL"}
    number: props.IntProperty(name="People", description="How many", min=0)

    def run(self, context: Context, crowd: Object) -> None:
        getattr(crowd.passerby, crowd.passerby.engine).people = self.number


class PASSERBY_OT_set_last_frame(CrowdOperator):
    """Lengthen the scene until everyone has come by"""

    bl_idname = "passerby.set_last_frame"
    bl_label = "Set Last Frame"
    bl_options = {"UNDO", "INTERNAL"}
    number: props.IntProperty(name="Frame", description="The scene's last", min=0)

    def run(self, context: Context, crowd: Object) -> None:
        context.scene.frame_end = self.number
