"""What all panels of the Passerby tab share."""

import textwrap
from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...core.settings import Definition, Range
from ..scene.crowds import VERSION
from ..scene.properties import SCENE_UNITS, number_of, words_of
from ..scene.rows import chosen_name, chosen_row
from . import jobs
from .active import active_crowd
from .drawing import ui_scale

LETTER_WIDTH = 6.2  # pixels, on average, at an interface scale of 1
MARGINS, ICON_WIDTH = 55, 20  # pixels; the margins are the tabs and the panel's padding


class TabPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Passerby"


class CrowdPanel(TabPanel):
    """Shows the active crowd. Give it `draw_crowd`, and `bl_order` or `bl_parent_id`."""

    engine = ""  # if set, it shows only for crowds of this engine

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        crowd = active_crowd(context)
        return (
            crowd is not None
            and crowd.passerby.version <= VERSION
            and cls.engine in ("", crowd.passerby.engine)
        )

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.enabled = jobs.running() is None
        self.draw_crowd(layout, context, active_crowd(context))


class RowList(bpy.types.UIList):
    """Give it `draw_row`."""

    def draw_row(self, layout: UILayout, item: Any) -> None:
        raise NotImplementedError

    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active: Any, name: str
    ) -> None:
        self.draw_row(layout, item)


class PASSERBY_UL_objects(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        object_label(layout, item.object, "OBJECT_DATA")


def draw_list(
    layout: UILayout, group: Any, name: str, add: str, remove: str, rows: str = "PASSERBY_UL_objects"
) -> Any:
    """With its two operators, which get `name` as their `kind` if they have one. Gives the chosen row."""
    row = layout.row()
    row.template_list(rows, name, group, name, group, chosen_name(group, name), rows=2)
    buttons = row.column(align=True)
    for operator, icon in ((add, "ADD"), (remove, "REMOVE")):
        if "_MT_" in operator:
            buttons.menu(operator, text="", icon=icon)
        elif hasattr(button := buttons.operator(operator, text="", icon=icon), "kind"):
            button.kind = name
    return chosen_row(group, name)


def object_label(layout: UILayout, obj: Object | None, icon: str = "NONE") -> None:
    if obj is None or not obj.users_collection:
        layout.label(text="No object", icon="ERROR")
    else:
        layout.label(text=obj.name, icon=icon, translate=False)


def paragraph(layout: UILayout, context: Context, text: str, icon: str = "NONE") -> None:
    """Text wrapped to the sidebar's width. A plain label would be clipped."""
    width = context.region.width / ui_scale() if context.region else 280
    width -= MARGINS + ICON_WIDTH * (icon != "NONE")
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(12, int(width / LETTER_WIDTH)))):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon, translate=False)


def draw_settings(
    layout: UILayout, group: bpy.types.PropertyGroup, *names: str, advanced: bool = False
) -> None:
    """Draw the named settings. With no names, draw all the everyday ones, or all the advanced ones."""
    known = {item.name: item for item in group.definitions}
    for name in names or [name for name, item in known.items() if item.advanced == advanced]:
        _draw(layout, group, known[name])


def _draw(layout: UILayout, group: bpy.types.PropertyGroup, item: Definition) -> None:
    number = number_of(item)
    name = f"{item.name}_shown" if hasattr(group, f"{item.name}_shown") else item.name
    spelt_out = number is not None and number.unit not in ("", "s", *SCENE_UNITS)
    unit = f" ({number.unit})" if number is not None and spelt_out else ""
    label = item.label + unit
    if item.default is None:
        layout = layout.row(heading=label, align=True)
        layout.prop(group, f"use_{item.name}", text="")
        layout = layout.row(align=True)
        layout.active, label = getattr(group, f"use_{item.name}"), ""
    column = layout.column(align=True)
    field = column.column(align=True)
    field.active = not any(getattr(group, f"{item.name}_{word}") for word in words_of(item))
    if isinstance(item.kind, Range):
        field.prop(group, name, index=0, text=label and f"{item.label} Min")
        field.prop(group, name, index=1, text=label and f"Max{unit}")
    else:
        field.prop(group, name, text=label)
    for word in words_of(item):
        column.prop(group, f"{item.name}_{word}")


def draw_groups(layout: bpy.types.UILayout, stored: bpy.types.PropertyGroup) -> None:
    layout.prop(stored, "groups")
    if stored.groups == "custom":
        column = layout.column(align=True)
        for index, label in enumerate(("Alone (%)", "Pairs", "Threes", "Fours", "Fives")):
            column.prop(stored, "shares", index=index, text=label)
