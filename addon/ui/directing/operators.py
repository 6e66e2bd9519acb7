"""The buttons of the directing panels."""

import bpy
import numpy as np
from bpy import props
from bpy.types import Context, Object

from ....core.errors import InputError
from ....core.work import Work, finish
from ...bake.ledger import BAKED
from ...directing import checking, editing, lists
from ...directing.people import pick, picked_in
from ...directing.takes import stored
from ...scene import store
from ...scene.crowds import check_usable, is_crowd
from ...scene.properties import enum_items
from ...scene.rows import remove_row
from ...scene.stage import Stage
from ..jobs import CrowdOperator, JobOperator
from .picking import chosen_people, show_picked

KIND = {
    "name": "List",
    "description": "Which of the lists",
    "items": enum_items(lists.KINDS),
    "options": {"HIDDEN"},
}
CLOSE_UP = 12.0  # metres from which the viewport shows a finding


class PASSERBY_OT_add_direction(CrowdOperator):
    """Add the selected objects to this list. With none selected, add an outline to move into place"""

    bl_idname = "passerby.add_direction"
    bl_label = "Add"

    kind: props.EnumProperty(**KIND)

    def run(self, context: Context, crowd: Object) -> None:
        role, items = lists.ROLES[self.kind], getattr(lists.holder(crowd, self.kind), self.kind)
        chosen = []
        if role.suits is not None:
            selected = [obj for obj in context.selected_objects if role.suits(None, obj) and BAKED not in obj]
            there = {item.object for item in items}
            if self.kind == "heroes":  # a child is part of its parent
                there |= {child for obj in selected for child in obj.children_recursive}
            chosen = [obj for obj in selected if obj not in there]
        for obj in chosen or [None]:
            lists.add(crowd, self.kind, obj)


class PASSERBY_OT_remove_direction(CrowdOperator):
    """Take this row off the list. Its object stays in the scene"""

    bl_idname = "passerby.remove_direction"
    bl_label = "Remove"

    kind: props.EnumProperty(**KIND)

    def run(self, context: Context, crowd: Object) -> None:
        group = lists.holder(crowd, self.kind)
        check_usable(group.id_data)
        remove_row(group, self.kind, lists.ROLES[self.kind].word)


class PeopleOperator(JobOperator):
    """Acts on the picked people. Give it `edit`."""

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        raise NotImplementedError

    def work(self, context: Context, crowd: Object) -> Work[str]:
        stage, ids = Stage.of(context.scene), chosen_people(context, crowd)
        before = picked_in(crowd)
        said = yield from self.edit(stage, crowd, ids)
        if picked_in(crowd) == before != ids:  # the objects that were selected are baked anew
            pick(crowd, np.intersect1d(ids, stored(crowd).ids))
        return said


class PASSERBY_OT_lock_people(PeopleOperator):
    bl_idname = "passerby.lock_people"
    bl_label = "Lock"
    bl_description = "Keep the picked people exactly as they are through every Generate, or free them"

    locked: props.BoolProperty(name="Locked", description="Off unlocks", default=True, options={"SKIP_SAVE"})

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.locking(stage, crowd, ids, locked=self.locked)


class PASSERBY_OT_remove_people(PeopleOperator):
    bl_idname = "passerby.remove_people"
    bl_label = "Remove"
    bl_description = "Take the picked people out of the shot. Nobody else changes"

    locked_too: props.BoolProperty(name="Locked Too", description="Even the locked", options={"SKIP_SAVE"})

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.removing(stage, crowd, ids, locked_too=self.locked_too)


class PASSERBY_OT_move_people(PeopleOperator):
    bl_idname = "passerby.move_people"
    bl_label = "Move People"
    bl_description = "Carry the picked people's paths aside, and lock them. Those in the way make way"

    offset: props.FloatVectorProperty(name="Offset", description="Along X and Y, in metres", size=2)

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.moving(stage, crowd, ids, tuple(self.offset))


class PASSERBY_OT_reroll_people(PeopleOperator):
    bl_idname = "passerby.reroll_people"
    bl_label = "Re-roll"
    bl_description = "Put other people, on other paths, in place of the picked ones. Nobody else changes"

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.rerolling(stage, crowd, ids)


class PASSERBY_OT_shift_people(PeopleOperator):
    bl_idname = "passerby.shift_people"
    bl_label = "Shift"
    bl_description = "Have the picked people walk the same way, earlier or later, and lock them"

    frames: props.IntProperty(name="Frames", description="How much later; below zero, earlier", default=12)

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.shifting(stage, crowd, ids, self.frames, make_way=stage.scene.passerby_desk.make_way)


class PASSERBY_OT_promote_people(PeopleOperator):
    bl_idname = "passerby.promote_people"
    bl_label = "Promote to Rig"
    bl_description = (
        "Give each picked person an armature of their own and lock them, or make them instances again"
    )

    rig: props.BoolProperty(name="Rig", description="Off demotes", default=True, options={"SKIP_SAVE"})

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.promoting(stage, crowd, ids, rig=self.rig)


class PASSERBY_OT_take_over_people(PeopleOperator):
    bl_idname = "passerby.take_over_people"
    bl_label = "Take Over"
    bl_description = "Make each picked person a rig that is yours to animate, and that no later bake touches"

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.taking_over(stage, crowd, ids)


class PASSERBY_OT_recast_people(PeopleOperator):
    bl_idname = "passerby.recast_people"
    bl_label = "Change Character"
    bl_description = "Give the picked people this character, and lock them"

    character: props.StringProperty(
        name="Character", description="Its name. With none, one is drawn by weight"
    )

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        return editing.recasting(stage, crowd, ids, self.character)


class PASSERBY_OT_choose_character(CrowdOperator):
    bl_idname = "passerby.choose_character"
    bl_label = "Character"
    bl_description = "Choose a character for the picked people"
    bl_options = {"INTERNAL"}

    def run(self, context: Context, crowd: Object) -> None:
        names = finish(editing.character_names(Stage.of(context.scene), crowd))

        def draw(menu: bpy.types.Menu, _context: Context) -> None:
            menu.layout.operator_context = "INVOKE_DEFAULT"
            for name in (*names, ""):
                button = menu.layout.operator("passerby.recast_people", text=name or "Any", translate=False)
                button.character = name

        if not bpy.app.background:
            context.window_manager.popup_menu(draw, title="Character")


class PASSERBY_OT_send_person(PeopleOperator):
    bl_idname = "passerby.send_person"
    bl_label = "Send Along Curve"
    bl_description = "Have the picked person, or else a new one, set out along the curve at this frame"

    def edit(self, stage: Stage, crowd: Object, ids: list[int]) -> Work[str]:
        tracks, desk = stored(crowd), stage.scene.passerby_desk
        if len(np.unique(tracks.looks[np.isin(tracks.ids, ids)])) > 1:
            raise InputError("several people are picked. Pick one, or nobody to send a new one.")
        person, frame = next(iter(ids), None), stage.scene.frame_current
        speed = desk.speed * stage.metres if desk.use_speed else None
        return editing.sending(
            stage, crowd, desk.curve, frame, person=person, speed=speed, make_way=desk.make_way
        )


class PASSERBY_OT_top_up(JobOperator):
    bl_idname = "passerby.top_up"
    bl_label = "Top Up"
    bl_description = "Add people up to the headcount, without moving anyone who is there"

    def work(self, context: Context, crowd: Object) -> Work[str]:
        return editing.topping_up(Stage.of(context.scene), crowd)


class PASSERBY_OT_check_crowd(JobOperator):
    bl_idname = "passerby.check_crowd"
    bl_label = "Check Crowd"
    bl_description = "Test every crowd against the obstacles, heroes, zones and camera as they now are"

    def work(self, context: Context, crowd: Object) -> Work[str]:
        faults = yield from checking.checking(Stage.of(context.scene))
        return f"Found: {len(faults):,}" if faults else "Nobody hits anything"


class PASSERBY_OT_replan(JobOperator):
    bl_idname = "passerby.replan"
    bl_label = "Re-plan Them"
    bl_description = "Give new paths to those who hit something. Nobody else changes"

    def work(self, context: Context, crowd: Object) -> Work[str]:
        return checking.repairing(Stage.of(context.scene))


class PASSERBY_OT_accept(CrowdOperator):
    bl_idname = "passerby.accept"
    bl_label = "Keep as It Is"
    bl_description = "Count this crowd as up to date, although its set-up has changed since it was generated"

    def run(self, context: Context, crowd: Object) -> None:
        checking.accept(Stage.of(context.scene), crowd)


class PASSERBY_OT_jump_to_finding(CrowdOperator):
    bl_idname = "passerby.jump_to_finding"
    bl_label = "Jump There"
    bl_description = "Go to this frame, pick the person, and bring them into the middle of the viewport"
    bl_options = {"UNDO"}

    index: props.IntProperty(name="Row", description="Of the list", min=0)

    def run(self, context: Context, _crowd: Object) -> None:
        stage, desk = Stage.of(context.scene), context.scene.passerby_desk
        if self.index >= len(desk.findings):
            raise InputError("the list has no such row. Check again.")
        finding = desk.findings[self.index]
        crowd = stage.scene.objects.get(finding.crowd)
        if not (is_crowd(crowd) and store.has_tracks(crowd) and finding.person in stored(crowd).ids):
            raise InputError("that person is no longer there. Check again.")
        desk.active_finding = self.index
        stage.scene.frame_set(finding.frame)
        show_picked(context, crowd, [finding.person])
        view = getattr(context.space_data, "region_3d", None)
        if view is not None and view.view_perspective != "CAMERA":
            person = (tracks := stored(crowd)).select(tracks.ids == finding.person)
            _, (place,), _ = person.at(float(np.clip(stage.time(finding.frame), person.born, person.gone)[0]))
            view.view_location = np.add(place, (0, 0, 1)) / stage.metres
            view.view_distance = min(view.view_distance, CLOSE_UP / stage.metres)
