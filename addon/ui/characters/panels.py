"""The Characters panel: the list, what was found in the chosen one, and its overrides."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...characters.entries import KINDS, is_checked, source_of
from ...characters.sources import name_of
from ..active import active_crowd
from ..layout import CrowdPanel, RowList, TabPanel, draw_list, draw_settings, paragraph
from .operators import active_entry, selected_characters

ICONS = {kind: icon for kind, _, _, icon, _ in KINDS}


class PASSERBY_MT_add_character(bpy.types.Menu):
    """Use your own characters in this crowd"""

    bl_label = "Add Character"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("passerby.add_selected_characters", icon=ICONS["object"])
        self.layout.operator("passerby.add_character_collection", icon=ICONS["collection"])
        self.layout.operator("passerby.add_character_files", text="Files or Folder...", icon=ICONS["file"])
        self.layout.operator("passerby.add_built_in_people", icon=ICONS["built_in"])


class PASSERBY_UL_characters(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        source = source_of(item)
        unpicked = source is None
        gone = unpicked or (item.kind == "object" and not item.object.users_collection)
        row = layout.split(factor=0.72)
        row.active = item.weight > 0
        row.label(
            text=name_of(source) if source and item.kind != "built_in" else item.name or "Nothing picked",
            icon="ERROR" if gone or (item.problem and is_checked(item)) else ICONS[item.kind],
            translate=False,
        )
        row.prop(item, "weight", text="", emboss=False)


class PASSERBY_PT_crowd_of_selected(TabPanel):
    bl_label = "Selected Character"
    bl_order = 1
    bl_options = {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return any(obj.type == "ARMATURE" for obj in selected_characters(context))

    def draw(self, context: Context) -> None:
        self.layout.operator("passerby.crowd_of_selected", icon=ICONS["object"])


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
        if item.kind != "built_in":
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


class EntryPanel(CrowdPanel):
    """About the chosen line of the list."""

    bl_parent_id = "PASSERBY_PT_characters"
    bl_options = {"DEFAULT_CLOSED"}
    for_built_in = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        item = active_entry(active_crowd(context)) if super().poll(context) else None
        return item is not None and (item.kind != "built_in" or (cls.for_built_in and bool(item.clips)))


class PASSERBY_PT_character_looks(EntryPanel):
    bl_label = "Variety"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout, active_entry(crowd), "recolor", "optional", "leave_out")


class PASSERBY_PT_character_body(EntryPanel):
    bl_label = "Body"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        item: Any = active_entry(crowd)
        if not any(row.bone for row in item.body):
            paragraph(
                layout, context, "No human body was found. Pick its legs and upper arms, then press Check."
            )
        column = layout.column(align=True)
        for row in item.body:
            name, _, side = row.name.replace("_", " ").title().partition(".")
            column.prop_search(row, "bone", item, "bone_names", text=f"{name} {side}", icon="BONE_DATA")
        if item.bones:
            layout.prop(item, "bones", text="Mended")


class PASSERBY_PT_character_overrides(EntryPanel):
    bl_label = "Overrides"
    for_built_in = True

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        item: Any = active_entry(crowd)
        column = layout.column()
        for role in ("walk", "run", "idle"):
            column.prop_search(item, role, item, "clip_names", icon="ACTION", results_are_suggestions=True)
        draw_settings(
            layout, item, "actions", *(() if item.kind == "built_in" else ("facing", "height", "stride"))
        )
