"""The main panel: the scene's crowds, Generate, and what came of it."""

import time
from typing import NamedTuple

import bpy
from bpy.types import Context, Object, UILayout

from ...blender.hooks import Hooks
from ...parts import SIMULATED
from ...scene import store
from ...scene.crowds import VERSION, is_linked
from ...scene.stage import Stage
from ...staleness import DELETED, why_outdated
from .. import jobs
from ..active import active_crowd, listed_crowds
from ..jobs import redraw_sidebars
from ..layout import CrowdPanel, TabPanel, paragraph
from ..notices import notice
from . import live
from .presets import draw_gallery

IDLE_SHARE = 20  # in a heavy scene, wait this many times as long as the last look took


class Verdict(NamedTuple):
    about: tuple[str, ...]
    reason: str
    good_until: float


_verdict = Verdict((), "", 0.0)


def _outdated(context: Context, crowd: Object) -> str:
    """`why_outdated`, asked seldom enough that dragging an object never stutters."""
    global _verdict
    result, now = crowd.passerby.result, time.monotonic()
    about = (crowd.name, result.fingerprint, result.look, result.neighbours)
    if about != _verdict.about or now >= _verdict.good_until:
        reason = why_outdated(Stage.of(context.scene), crowd)
        _verdict = Verdict(about, reason, now + IDLE_SHARE * (time.monotonic() - now))
    elif not bpy.app.timers.is_registered(redraw_sidebars):
        bpy.app.timers.register(redraw_sidebars, first_interval=_verdict.good_until - now)
    return _verdict.reason


class PASSERBY_PT_crowds(TabPanel):
    bl_label = "Crowds"
    bl_order = 0

    def draw(self, context: Context) -> None:
        layout, crowd = self.layout, active_crowd(context)
        self._draw_adding(context, crowd)
        if crowd is None:
            return
        crowds = listed_crowds(context.scene)
        if len(crowds) > 1:
            layout.menu("PASSERBY_MT_crowds", text=crowd.name, icon="COMMUNITY", translate=False)
        if crowd.passerby.version > VERSION:
            paragraph(layout, context, "A newer Passerby set this crowd up. Update the add-on.", "ERROR")
            return
        if crowd.passerby.engine in SIMULATED.options:
            row = layout.row()
            row.enabled = jobs.running() is None
            draw_gallery(row, context).menu(
                "PASSERBY_MT_engines", text=f"{crowd.passerby.engine.title()} Crowd"
            )
        if is_linked(crowd):
            paragraph(layout, context, "This crowd is linked. Change it in its own file.", "LINKED")
        row = layout.row(align=True)
        row.scale_y = 1.5
        if (progress := jobs.running()) is not None:
            row.progress(factor=progress.fraction, text=f"{progress.fraction:.0%}")
            paragraph(layout, context, f"{progress.stage}. Esc cancels.")
            return
        row.operator("passerby.generate", icon="PLAY")
        switch = row.row(align=True)
        switch.ui_units_x = 3
        switch.prop(context.window_manager.passerby_live, "on", toggle=True)
        if live.is_working():
            paragraph(layout, context, "Following the change", "TIME")
        elif crowd.name in jobs.failures:
            notice(layout, context, jobs.failures[crowd.name].removeprefix(f'"{crowd.name}": '), "CANCEL")
        elif store.has_tracks(crowd):
            self._draw_result(context, crowd)
        else:
            for note in crowd.passerby.populate.notes.splitlines():
                notice(layout, context, note, "QUESTION")

    def _draw_adding(self, context: Context, crowd: Object | None) -> None:
        row = self.layout.row(align=True)
        row.scale_y = 1.5 if crowd is None else 1.0
        row.operator("passerby.populate", icon="COMMUNITY")
        if crowd is None:
            row = self.layout.row(align=True)
            row.operator("passerby.draw_path", icon="GREASEPENCIL")
        row.operator("passerby.add_crowd", icon="ADD").engine = "ambient"
        row.menu("PASSERBY_MT_more", text="", icon="DOWNARROW_HLT")
        if (progress := jobs.running()) is not None and crowd is None:
            self.layout.progress(factor=progress.fraction, text=f"{progress.stage}. Esc cancels")
        elif crowd is None:
            hint = "Select a set and press Populate, draw a path, or add a crowd. Then press Generate."
            draw_gallery(self.layout, context)
            paragraph(self.layout, context, hint)

    def _draw_result(self, context: Context, crowd: Object) -> None:
        result = crowd.passerby.result
        outdated = _outdated(context, crowd)
        if outdated and (outdated == DELETED or not live.is_on()):
            notice(self.layout, context, outdated, "FILE_REFRESH")
            return
        paragraph(self.layout, context, result.summary, "CHECKMARK")
        for warning in (*result.warnings.splitlines(), *result.bake_notes.splitlines()):
            notice(self.layout, context, warning)


class PASSERBY_MT_crowds(bpy.types.Menu):
    """The crowd that these panels show"""

    bl_label = "Crowds"

    def draw(self, context: Context) -> None:
        for crowd in listed_crowds(context.scene):
            icon = "COMMUNITY" if store.has_tracks(crowd) else "MESH_PLANE"
            button = self.layout.operator(
                "passerby.select_crowd", text=crowd.name, icon=icon, translate=False
            )
            button.name = crowd.name
        self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("passerby.generate_all", icon="PLAY")


class PASSERBY_MT_engines(bpy.types.Menu):
    """What kind of crowd this is"""

    bl_label = "Engine"

    def draw(self, context: Context) -> None:
        if (crowd := active_crowd(context)) is not None:
            for engine in SIMULATED.options:
                self.layout.prop_enum(crowd.passerby, "engine", engine)


class PASSERBY_PT_together(CrowdPanel):
    bl_label = "Other Crowds"
    bl_order = 25
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context) or (crowd := active_crowd(context)) is None:
            return False
        settings = crowd.passerby
        return bool(settings.site_of or settings.site_seed or len(listed_crowds(context.scene)) > 1)

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        layout.prop(crowd.passerby, "order")
        layout.prop(crowd.passerby, "site_of")
        if crowd.passerby.site_of is None:
            layout.prop(crowd.passerby, "site_seed")


class PASSERBY_MT_add(bpy.types.Menu):
    bl_label = "Crowd"

    def draw(self, context: Context) -> None:
        for engine in SIMULATED.options:
            self.layout.operator(
                "passerby.add_crowd", text=f"{engine.title()} Crowd", icon="ADD"
            ).engine = engine


class PASSERBY_MT_more(bpy.types.Menu):
    bl_label = "More"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.menu_contents("PASSERBY_MT_add")
        layout.operator_context = "INVOKE_DEFAULT"
        layout.operator("passerby.draw_path", icon="GREASEPENCIL")
        layout.operator("passerby.add_paths", icon="CURVE_DATA")
        layout.separator()
        layout.operator("passerby.save_preset", icon="PRESET_NEW")
        layout.operator("passerby.remove_preset")
        layout.separator()
        layout.operator("passerby.import_setup", icon="IMPORT")
        layout.operator("passerby.export_setup", icon="EXPORT")
        layout.separator()
        layout.operator("passerby.clear", icon="X")
        layout.operator("passerby.remove_crowd", icon="TRASH")


def register(hooks: Hooks) -> None:
    hooks.menu(bpy.types.VIEW3D_MT_add, lambda menu, _: menu.layout.menu("PASSERBY_MT_add", icon="COMMUNITY"))
