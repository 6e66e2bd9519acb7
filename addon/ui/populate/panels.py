"""Density in words, and the lists of a site's surfaces, paths and rooms."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ...scene.crowds import site_owner
from ...scene.store import has_tracks
from ...site.markings import is_brushwork
from ..active import active_crowd
from ..layout import CrowdPanel, RowList, draw_list, draw_settings, object_label, paragraph

# Blender's own coloured icons, which the overlay's colours follow.
SWATCHES = {
    "walk": "STRIP_COLOR_05",
    "avoid": "STRIP_COLOR_04",
    "road": "STRIP_COLOR_02",
    "crossing": "STRIP_COLOR_03",
    "never": "STRIP_COLOR_01",
    "more": "STRIP_COLOR_07",
    "fewer": "STRIP_COLOR_06",
    "even": "STRIP_COLOR_09",
}
ARROWS = {"both": "ARROW_LEFTRIGHT", "forward": "FORWARD", "backward": "BACK"}
REMOVE = "passerby.remove_marking"


class PASSERBY_UL_surfaces(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        split = layout.split(factor=0.58)
        if item.material is None:
            object_label(split, item.object, SWATCHES[item.kind])
        else:
            split.label(text=item.material.name, icon=SWATCHES[item.kind], translate=False)
        split.prop(item, "kind", text="", emboss=False)


class PASSERBY_PT_surfaces(CrowdPanel):
    bl_label = "Surfaces"
    bl_parent_id = "PASSERBY_PT_site"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site, brush = site_owner(crowd).passerby.site, context.window_manager.passerby_brush
        if has_tracks(crowd):  # until then they stand under Generate
            for note in crowd.passerby.populate.notes.splitlines():
                paragraph(layout, context, note, "QUESTION")
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for kind, icon in SWATCHES.items():
            grid.prop_enum(brush, "kind", kind, icon=icon)
        row = layout.row(align=True)
        row.operator("passerby.pick_surface", icon="EYEDROPPER")
        row.operator("passerby.paint_surface", icon="BRUSH_DATA")
        layout.prop(brush, "radius")
        surface = draw_list(layout, site, "surfaces", "passerby.add_markings", REMOVE, "PASSERBY_UL_surfaces")
        if surface is not None:
            layout.prop(surface, "object" if surface.material is None else "material")
            if is_brushwork(surface.object):
                draw_settings(layout, surface, "radius")


class PASSERBY_UL_paths(RowList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        object_label(layout, item.object, ARROWS[item.direction])


class PASSERBY_PT_paths(CrowdPanel):
    bl_label = "Drawn Paths"
    bl_order = 15

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and bool(site_owner(active_crowd(context)).passerby.site.paths)

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        path = draw_list(layout, site, "paths", "passerby.draw_path", REMOVE, "PASSERBY_UL_paths")
        if path is not None:
            draw_settings(layout, path, "width")
            layout.prop(path, "direction", expand=True)


class PASSERBY_PT_rooms(CrowdPanel):
    bl_label = "Rooms"
    bl_parent_id = "PASSERBY_PT_site"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "ambient"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        site = site_owner(crowd).passerby.site
        if not site.rooms:
            paragraph(layout, context, "Some walkers visit each room, stay a while and leave.")
        if (room := draw_list(layout, site, "rooms", "passerby.add_markings", REMOVE)) is not None:
            layout.prop(room, "object")
