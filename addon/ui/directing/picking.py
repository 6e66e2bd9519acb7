"""Picking people in the viewport: a tool that takes clicks and boxes, and a few ways to pick many."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy import props
from bpy.types import Context, Object

from ....core.arrays import Floats
from ....core.editing.picking import ScreenView
from ...blender.hooks import Hooks
from ...directing.people import pick, picked_in
from ...directing.takes import stored
from ...scene import store
from ...scene.crowds import crowds_in
from ...scene.family import people_of
from ...scene.stage import Stage
from ..active import active_crowd, select
from ..jobs import CrowdOperator
from . import overlay

DRAG = 5  # pixels from which a click is a box
MODES = [
    ("SET", "Set", "Pick only these"),
    ("EXTEND", "Extend", "Add these. A click on a picked person lets them go"),
    ("SUBTRACT", "Subtract", "Let these go"),
]


def _selected(context: Context, crowd: Object) -> dict[Object, int]:
    """The crowd's empties and rigs that are selected, or whose bodies are, with their people's ids."""
    collection, found = store.bake_collection(crowd), {}
    for obj in context.view_layer.objects.selected if collection else ():
        owner = next((item for item in (obj, obj.parent) if item and "person" in item), None)
        if owner is not None and collection in owner.users_collection:
            found[obj] = int(owner["person"])
    return found


def chosen_people(context: Context, crowd: Object) -> list[int]:
    """Those whose objects are selected, or else those who are picked."""
    return sorted(set(_selected(context, crowd).values())) or picked_in(crowd)


def acts_on_people(context: Context, crowd: Object) -> bool:
    """Whether a key means the chosen people, and not the crowd or other objects."""
    selected, persons = set(context.view_layer.objects.selected), set(_selected(context, crowd))
    if persons:
        return selected == persons
    return bool(picked_in(crowd)) and selected <= {crowd, *people_of(crowd)}


def pick_on_screen(
    context: Context, matrix: Floats, size: tuple[int, int], start: Floats, end: Floats, mode: str
) -> None:
    """A click may find someone of any crowd, which the panels then show. A box keeps to one crowd."""
    stage, crowd = Stage.of(context.scene), active_crowd(context)
    to_clip, time = matrix * ([1 / stage.metres] * 3 + [1]), stage.time(stage.scene.frame_current_final)
    sights = {
        other: ScreenView(stored(other), time, to_clip, size)
        for other in dict.fromkeys([crowd, *crowds_in(stage.scene)])
        if _is_shown(stage, other)
    }
    is_click = np.abs(end - start).max() < DRAG
    found: tuple[Object, set[int]] = crowd, set()
    if is_click:
        hits = [(*hit, other) for other, sight in sights.items() if (hit := sight.at(end))]
        for _, person, other in sorted(hits, key=lambda hit: hit[0])[:1]:
            found = other, {person}
    else:
        boxed = ((other, set(sight.within(start, end).tolist())) for other, sight in sights.items())
        found = next((item for item in boxed if item[1]), found)
    crowd, ids = found
    had = set() if mode == "SET" else set(chosen_people(context, crowd))
    show_picked(context, crowd, had - ids if mode == "SUBTRACT" else had ^ ids if is_click else had | ids)


def _is_shown(stage: Stage, crowd: Object) -> bool:
    collection = store.bake_collection(crowd)
    if collection is None or crowd.library is not None or not store.has_tracks(crowd):
        return False
    return any(obj.visible_get(view_layer=stage.view_layer) for obj in collection.objects)


def show_picked(context: Context, crowd: Object, ids: Iterable[int]) -> None:
    """No object stays selected, so that a key pressed once too often meets nothing."""
    select(context, crowd)
    if crowd.name in context.view_layer.objects:
        crowd.select_set(False)
    pick(crowd, ids)
    if context.area is not None:
        context.area.tag_redraw()


class PASSERBY_OT_pick(CrowdOperator):
    bl_idname = "passerby.pick"
    bl_label = "Pick People"
    bl_description = "Click a person, or drag a box round several"
    bl_options = {"UNDO", "INTERNAL"}

    mode: props.EnumProperty(
        name="Mode", description="What to do with them", items=MODES, options={"SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: bpy.types.Event) -> set[str]:
        if context.region_data is None:
            return {"CANCELLED"}
        self._start = self._end = np.array([event.mouse_region_x, event.mouse_region_y], float)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: bpy.types.Event) -> set[str]:
        self._end = np.array([event.mouse_region_x, event.mouse_region_y], float)
        context.area.tag_redraw()
        released = (event.type, event.value) == ("LEFTMOUSE", "RELEASE")
        if not released and event.type not in {"ESC", "RIGHTMOUSE"}:
            overlay.show_box((context.region.as_pointer(), self._start, self._end))
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return self.execute(context) if released else {"CANCELLED"}

    def cancel(self, _context: Context) -> None:
        overlay.show_box(None)

    def run(self, context: Context, _crowd: Object) -> None:
        if hasattr(self, "_start"):
            matrix, region = np.array(context.region_data.perspective_matrix), context.region
            pick_on_screen(context, matrix, (region.width, region.height), self._start, self._end, self.mode)


class PASSERBY_OT_pick_many(CrowdOperator):
    bl_idname = "passerby.pick_many"
    bl_label = "Pick"
    bl_options = {"UNDO"}

    who: props.EnumProperty(
        name="Who",
        description="Whom to pick",
        items=[
            ("ALL", "All", "Pick everyone in the crowd"),
            ("NONE", "None", "Pick nobody"),
            ("INVERT", "Invert", "Pick all the others"),
            ("LOCKED", "Locked", "Pick those who are locked"),
            ("COMPANIONS", "Companions", "Also pick those who walk with the picked people"),
        ],
    )

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return properties.bl_rna.properties["who"].enum_items[properties.who].description

    def run(self, context: Context, crowd: Object) -> None:
        tracks = stored(crowd)
        chosen = np.isin(tracks.looks, tracks.looks[np.isin(tracks.ids, chosen_people(context, crowd))])
        masks = {
            "ALL": chosen | True,
            "NONE": chosen & False,
            "INVERT": ~chosen,
            "LOCKED": tracks.trait("locked") > 0,
            "COMPANIONS": np.isin(tracks.group, tracks.group[chosen]),
        }
        show_picked(context, crowd, tracks.ids[masks[self.who]])


class PickTool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = "passerby.pick_tool"
    bl_label = "Pick People"
    bl_description = "Click a person of a crowd, or drag a box. Shift adds, and Ctrl takes away"
    bl_icon = "ops.generic.select_circle"
    bl_widget = None
    bl_keymap = tuple(
        ("passerby.pick", {"type": "LEFTMOUSE", "value": "PRESS", **held}, {"properties": [("mode", mode)]})
        for mode, held in (("SET", {}), ("EXTEND", {"shift": True}), ("SUBTRACT", {"ctrl": True}))
    )


def register(hooks: Hooks) -> None:
    bpy.utils.register_tool(PickTool, separator=True)
    hooks.callback(bpy.utils.unregister_tool, PickTool)
