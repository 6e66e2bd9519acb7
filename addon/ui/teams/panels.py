"""The Teams panel, and those beneath it."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ....core.engines.teams.catalogue import BEHAVIOURS
from ...engines.teams.settings import is_preset
from ...scene.rows import chosen_row
from ..layout import CrowdPanel, RowList, draw_settings, paragraph


def _does(group: bpy.types.PropertyGroup, behaviour: str) -> bool:
    return any(line.behaviour == behaviour and line.weight for line in group.behaviours)


class PASSERBY_PT_teams(CrowdPanel):
    bl_label = "Teams"
    bl_order = 10
    engine = "teams"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        layout.prop(group, "preset")
        draw_settings(layout, group, "people", *["teams"] * (group.lead != "leader_object"))
        draw_settings(layout, group, "seed")


class _Subpanel(CrowdPanel):
    bl_parent_id = "PASSERBY_PT_teams"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "teams"


class PASSERBY_PT_teams_shape(_Subpanel):
    bl_label = "Spacing and Pace"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        if any(line.who == "predators" for line in group.behaviours):
            draw_settings(layout, group, "predators")
        if any(
            line.behaviour == "offset_pursuit" and line.formation != "custom" for line in group.behaviours
        ):
            draw_settings(layout, group, "abreast")
        draw_settings(layout, group, "spacing", "radius", "speed", *["in_step"] * (group.preset != "march"))


class PASSERBY_PT_teams_route(_Subpanel):
    bl_label = "Where They Go"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        layout.prop(group, "lead")
        if group.lead != "wander":
            row = layout.row()
            row.alert = getattr(group, group.lead) is None
            row.prop(group, group.lead)
        if (
            group.lead in ("goal", "path")
            and group.behaviours
            and not any(_does(group, behaviour) for behaviour in ("lead", "follow_path"))
        ):
            paragraph(layout, context, "Nobody goes there. Add Lead to the behaviours.", "ERROR")
        draw_settings(layout, group, "start")
        if group.start != "entering" or any(line.who == "predators" for line in group.behaviours):
            layout.prop(group, "start_area")
        draw_settings(layout, group, "ending", *["stay"] * (group.ending != "stay"))
        if group.start == "entering" or group.ending == "replace":
            draw_settings(layout, group, "enter_by")
        if group.ending != "stay":
            draw_settings(layout, group, "leave_by")


class PASSERBY_UL_behaviours(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        aimless = not (item.target or item.at_leader or item.who == "predators")
        row = layout.split(factor=0.76)
        row.active = item.weight > 0
        words = row.split(factor=0.62)
        words.label(
            text=item.behaviour.replace("_", " ").title(),
            icon="ERROR" if aimless and BEHAVIOURS[item.behaviour].needs_target else "NONE",
        )
        who = words.row()
        who.active = False
        who.label(text=item.who.title())
        row.prop(item, "weight", text="", emboss=False)


class PASSERBY_PT_teams_behaviours(_Subpanel):
    bl_label = "Behaviours"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        draw_settings(layout, group, "combine")
        layout.template_list(
            "PASSERBY_UL_behaviours", "", group, "behaviours", group, "active_behaviour", rows=7
        )
        buttons = layout.row(align=True)
        buttons.operator_menu_enum("passerby.add_behaviour", "behaviour", text="Add", icon="ADD")
        buttons.operator("passerby.remove_behaviour", text="", icon="REMOVE")
        buttons.operator("passerby.move_behaviour", text="", icon="TRIA_UP").up = True
        buttons.operator("passerby.move_behaviour", text="", icon="TRIA_DOWN").up = False
        reset = buttons.row(align=True)
        reset.enabled = not group.behaviours or not is_preset(group)
        reset.operator("passerby.reset_behaviours", text="", icon="LOOP_BACK")
        if not group.behaviours:
            paragraph(layout, context, "With an empty list, the preset's behaviours are used.")
        if (line := chosen_row(group, "behaviours")) is not None:
            _draw_line(layout, context, group, line)


def _draw_line(layout: UILayout, context: Context, group: Any, line: Any) -> None:
    behaviour = BEHAVIOURS[line.behaviour]
    paragraph(layout, context, f"{behaviour.help}.")
    draw_settings(layout, line, "who", "weight", *["chance"] * (group.combine == "chance"))
    for name in behaviour.uses:
        if name == "target":
            row = layout.row()
            row.active = not line.at_leader
            row.prop(line, "target")
            layout.prop(line, "at_leader")
        elif name == "second":
            layout.prop(line, "second")
        else:
            draw_settings(layout, line, name)
    if line.behaviour == "offset_pursuit":
        if line.formation == "custom":
            layout.prop(group, "places")
        draw_settings(layout, group, "bend")
    if line.behaviour == "follow_leader":
        draw_settings(layout, group, "lost", "patience")
    if line.behaviour == "attack":
        draw_settings(layout, group, "rest", "remove_caught")


class PASSERBY_PT_teams_jams(_Subpanel):
    bl_label = "Leaders and Jams"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        draw_settings(layout, group, "leader", "wait", "keep_clear")
        if group.keep_clear:
            draw_settings(layout, group, "clear_zone", *["clear_angle"] * (group.clear_zone == "sector"))
        draw_settings(layout, group, "recovery")
        if group.recovery != "none":
            draw_settings(layout, group, "jam_threshold", "jam_window", "grace")
        layout.prop(group, "show_markers")


class PASSERBY_PT_teams_several(_Subpanel):
    bl_label = "Splitting and Merging"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.teams
        clusters = group.grouping == "clusters"
        draw_settings(layout, group, "grouping", *([] if clusters else ["splitting", "merging"]))
        if clusters or group.splitting or group.merging == "members":
            draw_settings(layout, group, "link")
        if clusters or group.merging != "none":
            draw_settings(layout, group, "fewest_teams", "largest_team")


class PASSERBY_PT_teams_members(_Subpanel):
    bl_label = "Senses and Limits"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        names = ("perception", "field_of_view", "hurry", "run_speed", "force", "turn_rate")
        draw_settings(layout, crowd.passerby.teams, *names)
