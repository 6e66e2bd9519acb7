"""The gallery of presets, and the buttons that save and remove the artist's own."""

from contextlib import suppress
from functools import partial
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np
from bpy import props
from bpy.types import Context, Object, UILayout

from ....core.work import Work, finish
from ...blender.hooks import Hooks
from ...presets import library
from ...presets.applying import applying, save_preset
from ...presets.shots import BUILT_IN
from ...scene.crowds import check_usable
from ...scene.stage import Stage
from ...setups import add_crowd, all_or_nothing
from .. import jobs
from ..active import active_crowd, select

PICTURE = 160  # pixels
NO_PRESET = ("none", "No Preset", "Leave the settings as they are", "PRESET", 0)
_pictures: list[Any] = []  # at most one collection
_items: list[tuple[Any, ...]] = []  # Blender needs Python to keep them


def _gallery(_group: object = None, _context: object = None) -> list[tuple[Any, ...]]:
    if not _items:
        _pictures.append(bpy.utils.previews.new())
        _items.append(NO_PRESET)
        for number, key in enumerate(library.preset_keys(), 1):
            path, known = library.picture_of(key), BUILT_IN.get(key)
            icon = _pictures[0].load(key, str(path), "IMAGE", True).icon_id if path.exists() else "USER"
            words = (
                (known.label, known.about) if known else (key.removeprefix(library.OWN), "Your own preset")
            )
            _items.append((key, *words, icon, number))
    return _items


def _forget_gallery(*_: object) -> None:
    _items.clear()
    while _pictures:
        bpy.utils.previews.remove(_pictures.pop())


def _chosen(_group: object = None) -> int:
    crowd = active_crowd(bpy.context)
    return next((item[-1] for item in _gallery() if crowd and item[0] == crowd.passerby.preset), 0)


def _choose(_group: object, number: int) -> None:
    if number:  # an operator cannot run from within a property
        bpy.app.timers.register(partial(_apply, _gallery()[number][0], bpy.context.window))


def _apply(key: str, window: bpy.types.Window) -> None:
    with bpy.context.temp_override(window=window):
        if bpy.ops.passerby.apply_preset.poll():
            bpy.ops.passerby.apply_preset("INVOKE_DEFAULT", True, name=key)


def draw_gallery(layout: UILayout, context: Context) -> UILayout:
    """The chosen preset's picture, which opens the gallery. Gives the room beside it."""
    row = layout.row()
    picture = row.row()
    picture.ui_units_x = 3
    picture.template_icon_view(context.window_manager.passerby_gallery, "preset", show_labels=True, scale=2.1)
    beside = row.column()
    chosen = _chosen()
    beside.label(text=f"Preset: {_gallery()[chosen][1]}" if chosen else "Choose a Preset", translate=False)
    return beside


class PASSERBY_PG_gallery(bpy.types.PropertyGroup):
    preset: props.EnumProperty(
        name="Preset",
        description="Set the crowd up for a kind of shot",
        items=_gallery,
        get=_chosen,
        set=_choose,
    )


class PASSERBY_OT_apply_preset(jobs.JobOperator):
    """Give the crowd the engine and the settings of a preset. With no crowd, add one"""

    bl_idname = "passerby.apply_preset"
    bl_label = "Apply Preset"
    name: props.StringProperty(name="Preset", description="Its name", default="street")

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.running() is None

    def work(self, context: Context, crowd: Object | None) -> Work[str]:
        stage, key = Stage.of(context.scene), library.find(self.name)
        if crowd is None:  # its site is a bare rectangle, which takes no time
            with all_or_nothing(stage):
                warning = finish(applying(stage, crowd := add_crowd(scene=stage.scene), key))
            select(bpy.context, crowd)
        else:
            check_usable(crowd)
            warning = yield from applying(stage, crowd, key)
        if warning:
            self.report({"WARNING"}, warning)
        return "" if warning else "Ready. Press Generate"


class PASSERBY_OT_save_preset(jobs.CrowdOperator):
    """Keep this crowd's settings, with a picture of the viewport, for use in any file"""

    bl_idname = "passerby.save_preset"
    bl_label = "Save as Preset"
    bl_options = set()
    bl_property = "name"
    name: props.StringProperty(
        name="Name", description="One of the same name is replaced", default="My Crowd"
    )

    def invoke(self, context: Context, _event: bpy.types.Event) -> set[str]:
        return context.window_manager.invoke_props_dialog(self, confirm_text="Save")

    def run(self, context: Context, crowd: Object) -> str:
        key = save_preset(crowd, self.name)
        if not bpy.app.background and context.area is not None and context.area.type == "VIEW_3D":
            with suppress(RuntimeError):  # a preset can do without its picture
                _photograph(context, str(library.picture_of(key)))
        _forget_gallery()
        return f"Saved in {library.own_folder()}"


def _photograph(context: Context, path: str) -> None:
    """The middle of the viewport."""
    import gpu

    region = next(region for region in context.area.regions if region.type == "WINDOW")
    lens = region.data.window_matrix.copy()
    lens[0][0] = lens[1][1] = max(lens[0][0], lens[1][1])
    screen, image = gpu.types.GPUOffScreen(PICTURE, PICTURE), bpy.data.images.new("Preset", PICTURE, PICTURE)
    try:
        view = context.scene, context.view_layer, context.area.spaces.active, region, region.data.view_matrix
        screen.draw_view3d(*view, lens, do_color_management=True)
        pixels = screen.texture_color.read()
        pixels.dimensions = PICTURE * PICTURE * 4
        image.pixels.foreach_set(np.array(pixels, np.float32) / 255)
        image.save(filepath=path)
    finally:
        screen.free()
        bpy.data.images.remove(image)


class PASSERBY_OT_remove_preset(jobs.CrowdOperator):
    """Delete the file of this crowd's preset, if it is one of your own. The crowd stays as it is"""

    bl_idname = "passerby.remove_preset"
    bl_label = "Delete Preset"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and _gallery()[_chosen()][0].startswith(library.OWN)

    def invoke(self, context: Context, event: bpy.types.Event) -> set[str]:
        return context.window_manager.invoke_confirm(self, event, title=f"Delete {_gallery()[_chosen()][1]}?")

    def run(self, context: Context, crowd: Object) -> None:
        library.remove(crowd.passerby.preset)
        _forget_gallery()


def register(hooks: Hooks) -> None:
    hooks.attach(bpy.types.WindowManager, "passerby_gallery", PASSERBY_PG_gallery)
    hooks.handler(_forget_gallery, "load_post")
    hooks.callback(_forget_gallery)
