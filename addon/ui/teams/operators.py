"""The buttons beside the list of behaviours."""

import bpy
from bpy import props

from ....core.engines.teams.settings import BEHAVIOUR, MOST_RULES
from ...engines.teams.settings import load_preset
from ...scene.properties import enum_items
from ...scene.rows import chosen_row, remove_row
from ..active import active_crowd
from ..jobs import CrowdOperator


class PASSERBY_OT_add_behaviour(CrowdOperator):
    """Add a behaviour to the list, below the chosen one"""

    bl_idname = "passerby.add_behaviour"
    bl_label = "Add Behaviour"
    bl_options = {"UNDO"}
    behaviour: props.EnumProperty(name="Behaviour", description="What to do", items=enum_items(BEHAVIOUR))

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> str | None:
        group = crowd.passerby.teams
        if (last := len(group.behaviours)) >= MOST_RULES:
            return f"The list is full at {MOST_RULES} behaviours. Remove one first"
        place = last if chosen_row(group, "behaviours") is None else group.active_behaviour + 1
        group.behaviours.add().behaviour = self.behaviour
        group.behaviours.move(last, place)
        group.active_behaviour = place
        return None


class _LineOperator(CrowdOperator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        crowd = active_crowd(context)
        return (
            super().poll(context)
            and crowd is not None
            and chosen_row(crowd.passerby.teams, "behaviours") is not None
        )


class PASSERBY_OT_remove_behaviour(_LineOperator):
    """Remove the chosen behaviour from the list"""

    bl_idname = "passerby.remove_behaviour"
    bl_label = "Remove Behaviour"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        remove_row(crowd.passerby.teams, "behaviours", "behaviour")


class PASSERBY_OT_move_behaviour(_LineOperator):
    """Move the chosen behaviour. Those higher in the list come first"""

    bl_idname = "passerby.move_behaviour"
    bl_label = "Move Behaviour"
    up: props.BoolProperty(name="Up", description="Toward the top of the list")

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        group = crowd.passerby.teams
        place = max(min(group.active_behaviour + (-1 if self.up else 1), len(group.behaviours) - 1), 0)
        group.behaviours.move(group.active_behaviour, place)
        group.active_behaviour = place


class PASSERBY_OT_reset_behaviours(CrowdOperator):
    """Make the list of behaviours the preset's again"""

    bl_idname = "passerby.reset_behaviours"
    bl_label = "Reset to Preset"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        load_preset(crowd.passerby.teams)
