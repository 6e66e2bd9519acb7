"""The Directing and Edit People panels."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ....core.errors import counted
from ...directing import lists
from ...directing.takes import is_planned
from ...scene import store
from ...scene.crowds import site_owner
from ..active import active_crowd
from ..layout import CrowdPanel, RowList, draw_list, draw_settings, object_label, paragraph
from . import overlay
from .picking import PickTool, chosen_people


class PASSERBY_UL_directions(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        if hasattr(item, "entry"):
            layout.label(text=f"{item.entry or '?'} to {item.exit or '?'}", translate=False)
        else:
            object_label(layout, item.object)


class PASSERBY_UL_findings(bpy.types.UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        icon: int,
        active: Any,
        name: str,
        index: int,
    ) -> None:
        split = layout.split(factor=0.24, align=True)
        split.operator("passerby.jump_to_finding", text=str(item.frame)).index = index
        split.label(text=f" {item.person}: {item.what.removeprefix('walks into ')}", translate=False)


class PASSERBY_PT_directing(CrowdPanel):
    bl_label = "Directing"
    bl_order = 40
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and is_planned(active_crowd(context))

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = site_owner(crowd).passerby.directing
        layout.column(heading="Camera").prop(group, "camera_mode")
        if group.camera_mode:
            draw_settings(layout, group)
            if context.scene.camera is None:
                paragraph(layout, context, "The scene has no camera.", "ERROR")


class ListPanel(CrowdPanel):
    """One of the lists, and the settings of its chosen row."""

    bl_parent_id = "PASSERBY_PT_directing"
    bl_options = {"DEFAULT_CLOSED"}
    kind = ""
    hint = ""  # shown while the list is empty

    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "object")
        draw_settings(layout, item)

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        kind, group = self.kind, lists.holder(crowd, self.kind)
        if not getattr(group, kind):
            paragraph(layout, context, self.hint)
            text = f"Add {lists.ROLES[kind].word.title()}"
            layout.operator("passerby.add_direction", text=text, icon="ADD").kind = kind
            return
        buttons = "passerby.add_direction", "passerby.remove_direction"
        if (item := draw_list(layout, group, kind, *buttons, "PASSERBY_UL_directions")) is not None:
            self.draw_row(layout, item)


class PASSERBY_PT_heroes(ListPanel):
    bl_label, kind = "Heroes", "heroes"
    hint = "Select an actor, a vehicle or the camera for people to avoid."

    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "object")
        draw_settings(layout, item, "space")
        if item.object and item.object.type in {"EMPTY", "CAMERA", "LIGHT", "ARMATURE"}:
            draw_settings(layout, item, "radius")
        layout.prop(item, "overhead")
        _keyable(layout, item, "enabled")


class PASSERBY_PT_zones(ListPanel):
    bl_label, kind = "Keep-Out Zones", "zones"
    hint = "An area to keep clear, always or at times, such as a crossing."

    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "object")
        _keyable(layout, item, "enabled")


class PASSERBY_PT_standing(ListPanel):
    bl_label, kind, engine = "Standing Areas", "standing", "ambient"
    hint = "An area in which people stand, alone or talking."


class PASSERBY_PT_queues(ListPanel):
    bl_label, kind, engine = "Queues", "queues", "ambient"
    hint = "A curve along which people wait, facing its start."


class PASSERBY_PT_attractors(ListPanel):
    bl_label, kind, engine = "Attractors", "attractors", "ambient"
    hint = "An object or weight paint that draws routes to it, or pushes them away."

    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "object")
        if item.object and item.object.type == "MESH":
            layout.prop_search(item, "vertex_group", item.object, "vertex_groups")
        draw_settings(layout, item)


class PASSERBY_PT_passages(ListPanel):
    bl_label, kind, engine = "Passages", "passages", "ambient"
    hint = "Make the way from one entrance to another busier or quieter."

    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "entry")
        layout.prop(item, "exit")
        draw_settings(layout, item)


def _keyable(layout: UILayout, item: Any, name: str) -> None:
    column = layout.column()
    column.use_property_decorate = True
    column.prop(item, name)


class PASSERBY_PT_people(CrowdPanel):
    bl_label = "Edit People"
    bl_order = 42
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        if not store.has_tracks(crowd):
            paragraph(layout, context, "Generate the crowd first.")
            return
        ids, locked = chosen_people(context, crowd), len(overlay.marked(crowd).locked)
        tool = context.workspace and context.workspace.tools.from_space_view3d_mode("OBJECT", create=False)
        picking = bool(tool) and tool.idname == PickTool.bl_idname
        row = layout.row(align=True)
        button = row.operator(
            "wm.tool_set_by_id", text="Pick People", icon="RESTRICT_SELECT_OFF", depress=picking
        )
        button.name = "builtin.select_box" if picking else PickTool.bl_idname
        row.operator_menu_enum("passerby.pick_many", "who", text="", icon="DOWNARROW_HLT")
        who = f"Person {ids[0]}" if len(ids) == 1 else counted(len(ids)) if ids else "Nobody"
        layout.label(text=f"{who} picked" + (f", {locked:,} locked" if locked else ""), translate=False)
        if ids:
            paragraph(layout, context, "In the viewport, G moves them and Delete removes them.")
        column = layout.column()
        column.enabled = bool(ids)
        _edits(column, context.scene.passerby_desk, is_planned(crowd))
        if is_planned(crowd):
            layout.prop(context.scene.passerby_desk, "make_way")
            layout.operator("passerby.top_up", icon="ADD")


def _edits(layout: UILayout, desk: bpy.types.PropertyGroup, planned: bool) -> None:
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    if planned:
        grid.operator("passerby.lock_people", icon="LOCKED")
        grid.operator("passerby.lock_people", text="Unlock", icon="UNLOCKED").locked = False
    grid.operator("passerby.reroll_people", icon="FILE_REFRESH")
    grid.operator("passerby.remove_people", icon="X")
    grid.operator("passerby.promote_people", text="To Rig", icon="ARMATURE_DATA")
    grid.operator("passerby.promote_people", text="To Instance").rig = False
    grid.operator("passerby.choose_character", icon="USER")
    if planned:
        grid.operator("passerby.take_over_people", icon="POSE_HLT")
        row = layout.row(align=True)
        row.use_property_split = False
        row.operator("passerby.shift_people", text="", icon="TRIA_LEFT").frames = -desk.frames
        row.prop(desk, "frames", text="Shift Frames")
        row.operator("passerby.shift_people", text="", icon="TRIA_RIGHT").frames = desk.frames


class PASSERBY_PT_sending(CrowdPanel):
    bl_label = "Send Along Curve"
    bl_parent_id = "PASSERBY_PT_people"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (
            super().poll(context) and is_planned(crowd := active_crowd(context)) and store.has_tracks(crowd)
        )

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        desk, ids = context.scene.passerby_desk, chosen_people(context, crowd)
        layout.prop(desk, "curve")
        row = layout.row(heading="Speed", align=True)
        row.prop(desk, "use_speed", text="")
        row = row.row(align=True)
        row.active = desk.use_speed
        row.prop(desk, "speed", text="")
        who = f"Person {ids[0]}" if ids else "Someone New"
        layout = layout.row()
        layout.enabled = len(set(overlay.marked(crowd).picked.looks)) <= 1
        layout.operator("passerby.send_person", text=f"Send {who}", icon="CURVE_DATA")


class PASSERBY_PT_check(CrowdPanel):
    bl_label = "Check Crowd"
    bl_parent_id = "PASSERBY_PT_people"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        desk = context.scene.passerby_desk
        layout.operator("passerby.check_crowd", icon="VIEWZOOM")
        if desk.found == 0:
            paragraph(layout, context, "At the last check nobody hit anything.", "CHECKMARK")
            layout.operator("passerby.accept")
        elif desk.found > 0:
            shown = "" if desk.found == len(desk.findings) else f", the first {len(desk.findings)} listed"
            paragraph(layout, context, f"{desk.found:,} found{shown}. Click a frame to jump there.", "ERROR")
            layout.template_list("PASSERBY_UL_findings", "", desk, "findings", desk, "active_finding", rows=4)
            if 0 <= desk.active_finding < len(desk.findings):
                row = desk.findings[desk.active_finding]
                paragraph(
                    layout, context, f'Person {row.person} of "{row.crowd}" {row.what} at frame {row.frame}.'
                )
            layout.operator("passerby.replan", icon="FILE_REFRESH")
