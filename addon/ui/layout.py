"""What all panels of the Passerby tab share."""

import textwrap
from typing import Any

import bpy

from ..scene.crowds import VERSION, active_crowd
from . import jobs

LETTER_WIDTH = 6.2  # pixels, on average, at an interface scale of 1
MARGINS, ICON_WIDTH = 55, 20  # pixels; the margins are the tabs and the panel's padding


class TabPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Passerby"


class CrowdPanel(TabPanel):
    """Shows the active crowd. Give it `draw_crowd`, and `bl_order` or `bl_parent_id`."""

    engine = ""  # if set, it shows only for crowds of this engine

    def draw_crowd(
        self, layout: bpy.types.UILayout, context: bpy.types.Context, crowd: bpy.types.Object
    ) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        crowd = active_crowd(context)
        return (
            crowd is not None
            and crowd.passerby.version <= VERSION
            and cls.engine in ("", crowd.passerby.engine)
        )

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.enabled = jobs.running() is None
        self.draw_crowd(layout, context, active_crowd(context))


class RowList(bpy.types.UIList):
    """Give it `draw_row`."""

    def draw_row(self, layout: bpy.types.UILayout, item: Any) -> None:
        raise NotImplementedError

    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active: Any, name: str
    ) -> None:
        self.draw_row(layout, item)


def object_label(layout: bpy.types.UILayout, obj: bpy.types.Object | None, icon: str = "NONE") -> None:
    if obj is None or not obj.users_collection:
        layout.label(text="No object", icon="ERROR")
    else:
        layout.label(text=obj.name, icon=icon, translate=False)


def paragraph(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "NONE") -> None:
    """Text wrapped to the sidebar's width. A plain label would be clipped."""
    scale = context.preferences.system.ui_scale or 1.0
    width = context.region.width / scale if context.region else 280
    width -= MARGINS + ICON_WIDTH * (icon != "NONE")
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(12, int(width / LETTER_WIDTH)))):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon, translate=False)
