"""Runs inside Debian's Blender 3.4, the only one with a window here, and does what `session` sends it.

That Blender is not supported. What it lacks is made up for here, and nowhere in the product: it has no
progress widget, and cannot run any bake, so people are drawn as pegs.
"""

import json
import sys
import traceback
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[-1])
sys.path.insert(0, str(FOLDER))
bpy.types.ActionSlot = object  # named in annotations

import passerby  # noqa: E402
from passerby.addon import api, bake, jobs  # noqa: E402, F401
from passerby.core.work import Progress  # noqa: E402


def progress(layout, *, factor, text):
    bpy.context.window_manager.bar = 100 * factor
    layout.prop(bpy.context.window_manager, "bar", text="", slider=True)


def pegs(tracks, collection, scene, **_):
    yield Progress(0.0, "Baking")
    mesh = bpy.data.meshes.new("People")
    mesh.from_pydata(tracks.at(0.0)[1].tolist(), [], [])
    collection.objects.link(bpy.data.objects.new("People", mesh))
    return bake.Baked(*((),) * len(bake.Baked._fields))


def viewport():
    return next(area for area in bpy.context.window_manager.windows[0].screen.areas if area.type == "VIEW_3D")


def open_all_panels():
    """Before they are first drawn."""
    ours = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("PASSERBY_PT_")]
    ours.sort(key=lambda panel: bool(getattr(panel, "bl_parent_id", "")))
    for panel in reversed(ours):
        bpy.utils.unregister_class(panel)
    for panel in ours:
        panel.bl_options = getattr(panel, "bl_options", set()) - {"DEFAULT_CLOSED"}
        bpy.utils.register_class(panel)


def answer():
    question = FOLDER / "question"
    if question.exists():
        *statements, last = question.read_text().strip().splitlines()
        question.unlink()
        window, area = bpy.context.window_manager.windows[0], viewport()
        try:
            with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
                exec("\n".join(statements), globals())
                reply = {"value": eval(last)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        jobs.redraw_sidebars()
        (FOLDER / "draft").write_text(json.dumps(reply, default=str))
        (FOLDER / "draft").rename(FOLDER / "answer")
    return 0.05


bpy.types.WindowManager.bar = bpy.props.FloatProperty(subtype="PERCENTAGE", min=0, max=100, precision=0)
bpy.types.UILayout.progress = progress
bake.baking = pegs
passerby.register()
bpy.context.preferences.view.show_splash = False
bpy.data.batch_remove(list(bpy.data.objects))
viewport().spaces.active.show_region_ui = True
bpy.app.timers.register(answer, persistent=True)
