"""The Export panel, and its entry in File > Export."""

from pathlib import Path

import bpy
from bpy import props
from bpy.types import Context, Object, UILayout
from bpy_extras.io_utils import ExportHelper

from ...core.errors import counted
from ...core.settings import Choice
from ...core.work import Work
from ..blender.builds import why_missing
from ..blender.hooks import Hooks
from ..export.exporting import exporting
from ..export.formats import FORMATS
from ..export.settings import ExportOptions
from ..scene.crowds import crowds_in
from ..scene.properties import enum_items
from ..scene.store import has_tracks
from .jobs import FileOperator
from .layout import CrowdPanel, paragraph

SUFFIXES = [suffix for known in FORMATS.values() for suffix in known.suffixes]
OPTIONS = {item.name: item for item in ExportOptions.definitions()}


def _choice(name: str) -> object:
    item = OPTIONS[name]
    assert isinstance(item.kind, Choice)
    return props.EnumProperty(
        name=item.label, description=item.help, items=enum_items(item.kind), default=item.default
    )


class PASSERBY_OT_export_crowd(ExportHelper, FileOperator):
    bl_idname = "passerby.export_crowd"
    bl_label = "Export People"
    bl_description = "Write the animated crowd for another program. Esc cancels"
    bl_options = set()

    filter_glob: props.StringProperty(
        default=";".join(f"*{suffix}" for suffix in SUFFIXES), options={"HIDDEN"}
    )
    format: props.EnumProperty(
        name="Format",
        description="What kind of file to write",
        items=[(word, known.title, ", ".join(known.suffixes)) for word, known in FORMATS.items()],
    )
    content: _choice("content")
    detail: _choice("detail")
    all_crowds: props.BoolProperty(
        name="All Crowds", description="Every crowd in the scene, not only this one"
    )

    @property
    def filename_ext(self) -> str:
        """The format's usual ending, unless another of its endings was typed."""
        suffixes, typed = FORMATS[self.format].suffixes, Path(self.filepath).suffix.lower()
        return typed if typed in suffixes else suffixes[0]

    def work(self, context: Context, crowd: Object) -> Work[str]:
        crowds = list(filter(has_tracks, crowds_in(context.scene))) if self.all_crowds else [crowd]
        path = (
            self.filepath
            if Path(self.filepath).suffix.lower() in SUFFIXES
            else self.filepath + self.filename_ext
        )
        people = yield from exporting(crowds, path, content=self.content, detail=self.detail)
        if any(row.rig for member in crowds for row in member.passerby.directing.taken):
            self.report({"WARNING"}, "Rigs that you took over are left out. Export them as any other rig")
        return f"Exported {counted(people)} to {Path(path).name}"


class PASSERBY_PT_export(CrowdPanel):
    bl_label = "Export"
    bl_parent_id = "PASSERBY_PT_bake"
    bl_order = 9
    bl_options = {"DEFAULT_CLOSED"}

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        grid = layout.grid_flow(columns=2, row_major=True, even_columns=True, align=True)
        grid.enabled = has_tracks(crowd)
        reasons = [why_missing(known.operator) for known in FORMATS.values()]
        for (word, known), reason in zip(FORMATS.items(), reasons, strict=True):
            cell = grid.row(align=True)
            cell.enabled = not reason
            cell.operator(PASSERBY_OT_export_crowd.bl_idname, text=known.title, icon="EXPORT").format = word
        for reason in filter(None, reasons):
            paragraph(layout, context, reason)
        if not grid.enabled:
            paragraph(layout, context, "Generate the crowd first.")


def register(hooks: Hooks) -> None:
    text = "Passerby People (.usd, .abc, .glb, .fbx)"
    hooks.menu_item(bpy.types.TOPBAR_MT_file_export, "passerby.export_crowd", text)
