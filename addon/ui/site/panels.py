"""The Site panel, with its entrances and its rules for walking."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ...scene.crowds import site_owner
from ...site.shapes import is_outline
from ..layout import CrowdPanel, RowList, draw_list, draw_settings, object_label, paragraph
from ..notices import notice
from . import overlay

ARROWS = {"both": "ARROW_LEFTRIGHT", "in": "IMPORT", "out": "EXPORT"}


class PASSERBY_PT_site(CrowdPanel):
    bl_label = "Site"
    bl_order = 20
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        column = layout.column()
        column.prop(site, "ground")
        column.prop(site, "ground_collection")
        if site.ground is not None and is_outline(site.ground):
            column.prop(site, "open")
        elif site.ground or site.ground_collection:
            column.prop(site, "cut")
            column.prop(site, "scatter")
        row = layout.row(align=True)
        row.prop(site, "obstacles")
        row.operator("passerby.add_obstacles", text="", icon="RESTRICT_SELECT_OFF")

        shown = context.window_manager.passerby_overlay
        row = layout.row(heading="Show", align=True)
        row.prop(shown, "site", toggle=True)
        row.prop(shown, "paths", toggle=True)
        if shown.site:
            for text, icon in overlay.remarks():
                notice(layout, context, text, icon)


class PASSERBY_UL_entrances(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        object_label(layout, item.object, ARROWS[item.direction])


class PASSERBY_PT_entrances(CrowdPanel):
    bl_label = "Entrances"
    bl_parent_id = "PASSERBY_PT_site"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        if not site.entrances:
            paragraph(layout, context, "With no entrances, walkers use the open edges of the ground.")
            layout.operator("passerby.add_entrance", icon="ADD")
            return
        buttons = "passerby.add_entrance", "passerby.remove_entrance"
        if (entrance := draw_list(layout, site, "entrances", *buttons, "PASSERBY_UL_entrances")) is not None:
            layout.prop(entrance, "object")
            draw_settings(layout, entrance)
            if site.ground or site.ground_collection:
                layout.prop(entrance, "picks_level")


class PASSERBY_PT_walking(CrowdPanel):
    bl_label = "Slopes and Steps"
    bl_parent_id = "PASSERBY_PT_site"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        draw_settings(layout, site, advanced=True)
        layout.prop(site, "by_height")
