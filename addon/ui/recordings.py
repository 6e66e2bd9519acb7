"""File > Import, File > Export and the Recording panel."""

import bpy
from bpy import props
from bpy.types import Context, Object, UILayout
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...core.formats.recordings import FRAME_RATE
from ...core.work import Work
from ..blender.hooks import Hooks
from ..engines.recordings.files import exporting_tracks, importing
from ..engines.recordings.playback import ReadingOptions
from ..scene.crowds import crowds_in
from ..scene.properties import exact
from ..scene.stage import Stage, located, sought
from ..scene.store import has_tracks
from .active import select
from .jobs import FileOperator, ImportOperator
from .layout import CrowdPanel, paragraph


class PASSERBY_OT_import_recording(ImportHelper, ImportOperator, ReadingOptions):
    bl_idname = "passerby.import_recording"
    bl_label = "Import Recording"
    bl_description = "Add a crowd from trajectories: CSV, Jülich, ETH/UCY, JuPedSim, Vadere, Viswalk or SUMO"
    bl_options = {"UNDO"}

    filter_glob: props.StringProperty(
        default="*.csv;*.txt;*.tsv;*.sqlite;*.db;*.traj;*.trajectories;*.pp;*.xml", options={"HIDDEN"}
    )

    def invoke(self, context: Context, event: bpy.types.Event) -> set[str]:
        self.fps, self.unit = 0, "auto"  # those of the last file would outrank this one's header
        return ImportHelper.invoke(self, context, event)

    def work(self, context: Context, _crowd: object) -> Work[None]:
        unit = None if self.unit == "auto" else self.unit
        work = importing(Stage.of(context.scene), sought(self.filepath), exact(self.fps) or None, unit)
        select(bpy.context, crowd := (yield from work))
        self.report({"INFO"}, crowd.passerby.result.summary)
        for warning in crowd.passerby.result.warnings.splitlines():
            self.report({"WARNING"}, warning)


class PASSERBY_OT_export_tracks(ExportHelper, FileOperator):
    bl_idname = "passerby.export_tracks"
    bl_label = "Export Tracks"
    bl_description = "Save where everyone is at every moment, as CSV or as text for PedPy"
    bl_options = set()

    filter_glob: props.StringProperty(default="*.csv;*.txt", options={"HIDDEN"})
    format: props.EnumProperty(
        name="Format",
        description="What kind of file to write",
        items=[
            ("csv", "Tracks (.csv)", "The exact paths, which Passerby can read again"),
            ("pedpy", "PedPy (.txt)", "Jülich text, with a row for each person and frame"),
        ],
    )
    fps: props.FloatProperty(
        name="Frame Rate",
        description="Rows a second for each person",
        default=25,
        min=FRAME_RATE.low,
        max=FRAME_RATE.high,
        step=100,
    )
    all_crowds: props.BoolProperty(
        name="All Crowds", description="Every crowd in the scene, not only this one"
    )

    @property
    def filename_ext(self) -> str:
        return ".txt" if self.format == "pedpy" else ".csv"

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "format")
        if self.format == "pedpy":
            self.layout.prop(self, "fps")
        self.layout.prop(self, "all_crowds")

    def work(self, context: Context, crowd: Object) -> Work[str]:
        crowds = list(filter(has_tracks, crowds_in(context.scene))) if self.all_crowds else []
        path = located(self.filepath)
        yield from exporting_tracks(crowds or [crowd], path, self.format == "pedpy", exact(self.fps))
        return f"Saved {path.name}"


class PASSERBY_PT_recording(CrowdPanel):
    bl_label = "Recording"
    bl_order = 10
    engine = "recording"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        for name in ("path", "fps", "unit", "skip", "radius"):
            layout.prop(crowd.passerby.recording, name)
        paragraph(layout, context, "Move or turn the rectangle to place the recording, then Generate.")


def register(hooks: Hooks) -> None:
    text = "Crowd Recording (.csv/.txt/.sqlite/.traj/.pp/.xml)"
    hooks.menu_item(bpy.types.TOPBAR_MT_file_import, "passerby.import_recording", text)
    hooks.menu_item(bpy.types.TOPBAR_MT_file_export, "passerby.export_tracks", "Crowd Tracks (.csv/.txt)")
