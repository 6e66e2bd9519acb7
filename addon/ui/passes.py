"""The choice of backend, the button that shows a pass, and the one that compares the backends."""

from functools import partial

import bpy
from bpy.types import Context, Object, UILayout

from ...core.work import Work
from ..gpu.backends import compare_backends
from ..gpu.image import SUMMARY, pass_image, show
from ..scene.stage import Stage
from . import jobs
from .layout import CrowdPanel, paragraph

_comparison: list[str] = []  # the last one; it is about this machine, so it is not saved with the file


def _show(name: str) -> None:
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
        if name in bpy.data.images:
            show(bpy.data.images[name])


class PASSERBY_OT_show_pass(jobs.JobOperator):
    bl_idname = "passerby.show_pass"
    bl_label = "Show a Pass"
    bl_description = (
        "Show what a newcomer sees at this frame. Across is the goal, up is the time of arrival, "
        "and every white pixel is a free straight path"
    )

    def work(self, context: Context, crowd: Object) -> Work[str]:
        image = yield from pass_image(Stage.of(context.scene), crowd)
        # A window that opens within a modal operator keeps Blender from ending it.
        if not bpy.app.background:
            bpy.app.timers.register(partial(_show, image.name))
        return str(image[SUMMARY])


class PASSERBY_OT_compare_backends(jobs.JobOperator):
    bl_idname = "passerby.compare_backends"
    bl_label = "Compare Backends"
    bl_description = "Time the space-time passes on this machine's GPU and in numpy. It takes a few seconds"
    bl_options: set[str] = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.running() is None

    def work(self, context: Context, crowd: Object | None) -> Work[str]:
        _comparison[:] = yield from compare_backends()
        for window in bpy.context.window_manager.windows:
            for area in window.screen.areas:
                area.tag_redraw()
        return "\n".join(_comparison)


class PASSERBY_AP_preferences(bpy.types.AddonPreferences):
    bl_idname = __name__.rpartition(".addon.")[0]

    def draw(self, context: Context) -> None:
        self.layout.operator(PASSERBY_OT_compare_backends.bl_idname, icon="TIME")
        for line in _comparison:
            paragraph(self.layout, context, line)


class PASSERBY_PT_passes(CrowdPanel):
    bl_label = "Space-Time Passes"
    bl_parent_id = "PASSERBY_PT_ambient_planner"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "ambient"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        layout.prop(crowd.passerby.passes, "backend")
        layout.operator(PASSERBY_OT_show_pass.bl_idname, icon="IMAGE_DATA")
