"""The Characters panel: the list, what was found in the chosen one, and its overrides."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...characters.entries import KINDS, is_checked, source_of
from ...characters.sources import name_of
from ..active import active_crowd
from ..layout import CrowdPanel, RowList, draw_list, draw_settings, paragraph
from .operators import active_entry

ICONS = {kind: icon for kind, _, _, icon, _ in KINDS}


class PASSERBY_MT_add_character(bpy.types.Menu):
    """Use your own characters in this crowd"""

    bl_label = "Add Character"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("passerby.add_selected_characters", icon=ICONS["object"])
        self.layout.operator("passerby.add_character_collection", icon=ICONS["collection"])
        self.layout.operator("passerby.add_character_files", text="Files...", icon=ICONS["file"])
        self.layout.operator("passerby.add_built_in_people", icon=ICONS["built_in"])


class PASSERBY_UL_characters(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        source = source_of(item)
        unpicked = source is None and item.kind != "built_in"
        gone = unpicked or (item.kind == "object" and not item.object.users_collection)
        row = layout.split(factor=0.72)
        row.active = item.weight > 0
        row.label(
            text=name_of(source) if source else item.name or "Nothing picked",
            icon="ERROR" if gone or (item.problem and is_checked(item)) else ICONS[item.kind],
            translate=False,
        )
        row.prop(item, "weight", text="", emboss=False)


class PASSERBY_PT_characters(CrowdPanel):
    bl_label = "Characters"
    bl_order = 30
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.characters
        if not group.entries:
            paragraph(layout, context, "With none of your own, the built-in people are used.")
            layout.menu("PASSERBY_MT_add_character", icon="ADD")
            return
        buttons = "PASSERBY_MT_add_character", "passerby.remove_character"
        draw_list(layout, group, "entries", *buttons, "PASSERBY_UL_characters")
        if (item := active_entry(crowd)) is None:
            return
        column = layout.column()
        column.prop(item, "path" if item.kind == "file" else item.kind)
        for index, clip in enumerate(item.clips):
            row = column.row(align=True)
            row.label(text=bpy.path.basename(clip.path), icon="ACTION", translate=False)
            row.operator("passerby.remove_clip_file", text="", icon="X", emboss=False).index = index
        row = layout.row(align=True)
        row.operator("passerby.add_clip_files", text="Add Clips", icon="ACTION")
        row.operator("passerby.check_character", icon="VIEWZOOM")
        box = layout.box().column(align=True)
        if not is_checked(item):
            paragraph(box, context, "Check shows what is found with these settings.")
        elif item.problem:
            paragraph(box, context, item.problem[:1].upper() + item.problem[1:], "ERROR")
        else:
            for line in item.found.splitlines():
                paragraph(box, context, line)


class PASSERBY_PT_character_overrides(CrowdPanel):
    bl_label = "Overrides"
    bl_parent_id = "PASSERBY_PT_characters"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and active_entry(active_crowd(context)) is not None

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        item = active_entry(crowd)
        column = layout.column()
        for role in ("walk", "run", "idle"):
            column.prop_search(item, role, item, "clip_names", icon="ACTION", results_are_suggestions=True)
        draw_settings(layout, item, "facing", "height", "stride", "leave_out")
