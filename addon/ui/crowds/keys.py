"""Blender's keys for deleting, moving and duplicating, where they meet a crowd; and hiding one.

Whichever keys the user has for these come here first. What concerns no crowd goes on to Blender.
"""

from contextlib import suppress
from typing import Any

import bpy
from bpy import props
from bpy.types import Context, Object

from ....core.errors import InputError
from ...blender.hooks import Hooks
from ...directing.following import can_carry
from ...removing import forget_deleted, remove_crowds
from ...scene import family
from ...scene.crowds import is_crowd, is_linked
from ...scene.stage import Stage
from ...staleness import why_outdated
from .. import jobs
from ..active import active_crowd, listed_crowds
from ..directing.picking import acts_on_people
from . import live

ACTIONS = {
    "Object Mode": {
        "object.delete": "DELETE",
        "transform.translate": "MOVE",
        "object.duplicate_move": "COPY",
    },
    "Outliner": {"outliner.delete": "DELETE"},
}
CHORD = ("any", "shift", "ctrl", "alt", "oskey")
_bound: list[tuple[Any, Any]] = []
_hidden: dict[int, bool] = {}  # for each crowd's session_uid, as it was last seen


def _with_streams(crowds: list[Object]) -> list[Object]:
    found = (member for crowd in crowds for member in (crowd, *crowd.children) if is_crowd(member))
    return [crowd for crowd in dict.fromkeys(found) if not is_linked(crowd)]


def _select(objects: list[Object], state: bool = True) -> None:
    for obj in objects:
        with suppress(RuntimeError):  # it is in no view layer
            obj.select_set(state)


class PASSERBY_OT_key(bpy.types.Operator):
    """Delete, move or duplicate picked people, or a crowd with its markers"""

    bl_idname = "passerby.key"
    bl_label = "Crowd Key"
    bl_options = {"INTERNAL"}
    action: props.StringProperty(name="Action", description="DELETE, MOVE or COPY")
    confirm: props.BoolProperty(name="Confirm", description="Ask before a crowd is deleted")

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT" and active_crowd(context) is not None

    def invoke(self, context: Context, _event: bpy.types.Event) -> set[str]:
        crowd = active_crowd(context)
        if not is_linked(crowd):
            family.spare_copies(crowd)
        if self.action != "COPY" and context.area.type == "VIEW_3D" and acts_on_people(context, crowd):
            if jobs.running():
                self.report({"WARNING"}, "Passerby is busy. Wait, or press Esc")
            elif self.action == "DELETE":
                bpy.ops.passerby.remove_people("INVOKE_DEFAULT", True, locked_too=True)
            else:
                bpy.ops.passerby.grab_people("INVOKE_DEFAULT")
            return {"FINISHED"}
        selected = list(context.view_layer.objects.selected)
        crowds = _with_streams(list(filter(is_crowd, selected)))
        if self.action == "DELETE":
            whole = all(isinstance(block, Object) for block in getattr(context, "selected_ids", ()))
            if whole and (crowds or any(map(family.is_marker, selected))):
                bpy.ops.passerby.delete("INVOKE_DEFAULT" if self.confirm else "EXEC_DEFAULT", True)
                return {"FINISHED"}
        elif self.action == "MOVE":
            _before_a_move(context, selected, crowds)
        else:
            _before_a_copy(selected, crowds)
        return {"PASS_THROUGH"}


def _before_a_move(context: Context, selected: list[Object], crowds: list[Object]) -> None:
    """A crowd's people go with it if its whole site does. Otherwise they stay until it is updated."""
    held = [
        crowd
        for crowd in listed_crowds(context.scene)
        if not set(family.people_of(crowd)).isdisjoint(selected)
    ]
    for crowd in _with_streams(crowds + held):
        family.gather(crowd)
        people = family.people_of(crowd)
        _select([crowd])
        _select(people, False)
        if can_carry(crowd) and crowd.passerby.result.basis and not why_outdated(Stage.of(), crowd):
            _select([obj for obj in people if "person" not in obj and obj.parent is None])
            live.follow_once([crowd])


def _before_a_copy(selected: list[Object], crowds: list[Object]) -> None:
    for obj in selected:  # a body cannot walk without its rig
        if not crowds and (rig := next((it for it in (obj, obj.parent) if it and "person" in it), None)):
            _select([rig, *rig.children])
    for crowd in crowds:
        family.gather(crowd)
        _select([crowd, *family.markers_of(crowd)])
        _select(family.people_of(crowd), False)
        live.expect_copies()


class PASSERBY_OT_delete(bpy.types.Operator):
    """Delete the selected objects. A crowd takes its markers and its people with it"""

    bl_idname = "passerby.delete"
    bl_label = "Delete"
    bl_options = {"UNDO", "INTERNAL"}

    def invoke(self, context: Context, event: bpy.types.Event) -> set[str]:
        title = "Delete selected objects, and all that belongs to them?"
        return context.window_manager.invoke_confirm(self, event, title=title, confirm_text="Delete")

    def execute(self, context: Context) -> set[str]:
        jobs.cancel()
        crowds = _with_streams(list(filter(is_crowd, context.view_layer.objects.selected)))
        for crowd in crowds:
            family.gather(crowd)
        try:
            remove_crowds(crowds, with_markers=True)
        except InputError as error:
            self.report({"WARNING"}, jobs.sentence(error))
            return {"CANCELLED"}
        context.view_layer.update()
        bereft = {obj.parent for obj in context.view_layer.objects.selected if family.is_marker(obj)}
        bpy.ops.object.delete()
        for crowd in bereft:
            if not is_linked(crowd):
                forget_deleted(crowd)
        return {"FINISHED"}


def _hide_together(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """By H, Alt+H or the Outliner's eye."""
    layer = depsgraph.view_layer
    for crowd in listed_crowds(scene) if depsgraph.id_type_updated("SCENE") else ():
        if crowd.name in layer.objects:
            hidden = crowd.hide_get(view_layer=layer)
            if _hidden.setdefault(crowd.session_uid, hidden) != hidden:
                _hidden[crowd.session_uid] = hidden
                streams = filter(is_crowd, crowd.children)
                for obj in (*family.markers_of(crowd), *family.people_of(crowd), *streams):
                    with suppress(RuntimeError):  # it is in no view layer
                        obj.hide_set(hidden, view_layer=layer)


def _bind() -> None:
    """From a timer, since Blender loads its keymaps after its add-ons."""
    configs = bpy.context.window_manager.keyconfigs
    for name, actions in ACTIONS.items():
        if configs.addon is None or (theirs := configs.user.keymaps.get(name)) is None:
            continue
        ours = configs.addon.keymaps.new(name=name, space_type=theirs.space_type)
        for item in [item for item in theirs.keymap_items if item.idname in actions]:
            if item.active and item.value == "PRESS":
                key = ours.keymap_items.new(
                    "passerby.key", item.type, "PRESS", **{held: getattr(item, held) for held in CHORD}
                )
                key.properties.action = actions[item.idname]
                key.properties.confirm = getattr(item.properties, "confirm", False)
                _bound.append((ours, key))


def _unbind() -> None:
    while _bound:
        keymap, key = _bound.pop()
        keymap.keymap_items.remove(key)


def register(hooks: Hooks) -> None:
    hooks.handler(_hide_together, "depsgraph_update_post")
    hooks.handler(lambda *_: _hidden.clear(), "load_pre")
    hooks.callback(_unbind)
    hooks.timer(_bind)
    bpy.app.timers.register(_bind, first_interval=0.1, persistent=True)
