"""The operators of the main panel. Each only calls a plain function."""

from pathlib import Path

import bpy
from bpy import props
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ....core.work import Work
from ... import api
from ...generating import Outcomes, generating, generating_all
from ...parts import SIMULATED
from ...scene.properties import enum_items
from ...scene.stage import Stage
from ...setups import exporting_setup, importing_setup
from ..active import select
from ..jobs import AddingOperator, CrowdOperator, FileOperator, ImportOperator, JobOperator


class PASSERBY_OT_add_crowd(AddingOperator):
    bl_idname = "passerby.add_crowd"
    bl_label = "Add Crowd"
    bl_description = "Add a crowd at the 3D cursor. Move, turn and scale its rectangle to cover the place"

    engine: props.EnumProperty(name="Engine", description="What kind of crowd", items=enum_items(SIMULATED))

    def add(self, context: bpy.types.Context) -> bpy.types.Object:
        return api.add_crowd(self.engine, scene=context.scene)


class PASSERBY_OT_import_setup(ImportHelper, ImportOperator):
    bl_idname = "passerby.import_setup"
    bl_label = "Import Set-up"
    bl_description = "Add the site and the crowds of a scene file, and set the frame range to its duration"
    bl_options = {"UNDO"}

    filter_glob: props.StringProperty(default="*.json", options={"HIDDEN"})

    def work(self, context: bpy.types.Context, _crowd: object) -> Work[None]:
        crowds = yield from importing_setup(Stage.of(context.scene), self.filepath)
        select(bpy.context, crowds[0])


class PASSERBY_OT_export_setup(ExportHelper, FileOperator):
    bl_idname = "passerby.export_setup"
    bl_label = "Export Set-up"
    bl_description = "Save this crowd's site, and every crowd on it, as a scene file for the command line"
    bl_options = set()

    filename_ext = ".json"
    filter_glob: props.StringProperty(default="*.json", options={"HIDDEN"})

    def work(self, context: bpy.types.Context, crowd: bpy.types.Object) -> Work[str]:
        yield from exporting_setup(Stage.of(context.scene), crowd, self.filepath)
        return f"Saved {Path(self.filepath).name}"


class PASSERBY_OT_generate(JobOperator):
    bl_idname = "passerby.generate"
    bl_label = "Generate"
    bl_description = "Plan this crowd over the scene's frame range, and bake it. Esc cancels"
    keeps_failure = True

    def work(self, context: bpy.types.Context, crowd: bpy.types.Object) -> Work[None]:
        _report(self, (yield from generating(Stage.of(context.scene), crowd)))


class PASSERBY_OT_generate_all(JobOperator):
    bl_idname = "passerby.generate_all"
    bl_label = "Generate All"
    bl_description = "Generate every crowd in the scene, each avoiding those before it. Esc cancels"
    keeps_failure = True

    def work(self, context: bpy.types.Context, crowd: bpy.types.Object) -> Work[None]:
        _report(self, (yield from generating_all(Stage.of(context.scene))))


class PASSERBY_OT_clear(CrowdOperator):
    bl_idname = "passerby.clear"
    bl_label = "Clear People"
    bl_description = "Remove this crowd's people and tracks. Its set-up stays"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        api.clear(crowd)


class PASSERBY_OT_remove_crowd(CrowdOperator):
    bl_idname = "passerby.remove_crowd"
    bl_label = "Remove Crowd"
    bl_description = "Remove this crowd and its people. The ground, obstacles and other objects stay"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        api.remove_crowd(crowd)


class PASSERBY_OT_select_crowd(CrowdOperator):
    bl_idname = "passerby.select_crowd"
    bl_label = "Select Crowd"
    bl_description = "Show this crowd's settings, and select its bounds"
    bl_options = {"UNDO", "INTERNAL"}

    name: props.StringProperty(name="Crowd", description="The name of the crowd's object")

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        select(context, context.scene.objects.get(self.name, crowd))


def _report(operator: bpy.types.Operator, outcomes: Outcomes) -> None:
    """Warnings come last, since the status bar shows only the last report."""
    for crowd, outcome in outcomes.items():
        operator.report({"INFO"}, f"{crowd.name}: {outcome.summary}")
    for crowd, outcome in outcomes.items():
        for warning in outcome.warnings:
            operator.report({"WARNING"}, f"{crowd.name}: {warning}")
