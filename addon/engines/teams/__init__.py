"""Teams in Blender: their settings, panels and guiding objects."""

from typing import Any

import bpy

from ....core.engines.crowd import Crowd, Outcome
from ....core.engines.teams.settings import TeamsCrowd
from ....core.work import Work
from ...plugin import Plugin
from ...scene.markers import keep_events, show_markers
from ...scene.stage import Stage
from . import operators, panels
from .exchange import read_teams, write_teams
from .settings import PASSERBY_PG_behaviour, PASSERBY_PG_teams, load_preset


class TeamsPlugin(Plugin):
    name = engine = "teams"
    properties = PASSERBY_PG_teams
    classes = (
        PASSERBY_PG_behaviour,
        operators.PASSERBY_OT_add_behaviour,
        operators.PASSERBY_OT_remove_behaviour,
        operators.PASSERBY_OT_move_behaviour,
        operators.PASSERBY_OT_reset_behaviours,
        panels.PASSERBY_UL_behaviours,
        panels.PASSERBY_PT_teams,
        panels.PASSERBY_PT_teams_behaviours,
        panels.PASSERBY_PT_teams_jams,
        panels.PASSERBY_PT_teams_several,
        panels.PASSERBY_PT_teams_members,
    )

    def added(self, stage: Stage, crowd: bpy.types.Object) -> None:
        if not crowd.passerby.teams.behaviours:
            load_preset(crowd.passerby.teams)

    def read_crowd(self, stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
        return read_teams(stage, crowd)

    def write_crowd(self, stage: Stage, crowd: bpy.types.Object, settings: Crowd) -> None:
        assert isinstance(settings, TeamsCrowd)
        write_teams(stage, crowd, settings)

    def generated(self, stage: Stage, crowd: bpy.types.Object, outcome: Outcome) -> None:
        keep_events(crowd, outcome.events)
        show_markers(stage, crowd, crowd.passerby.teams.show_markers)


PLUGIN = TeamsPlugin()
