"""Picking and editing in a real window, by mouse and keyboard."""

import pytest
from window.session import is_possible, open_window

pytestmark = pytest.mark.skipif(not is_possible(), reason="needs Debian's blender, xvfb and xdotool")

SET_UP = """
crowd = api.add_crowd()
crowd.passerby.ambient.people, crowd.passerby.ambient.groups = 6, "none"
bpy.ops.mesh.primitive_cube_add()
bpy.context.object.driver_add("location", 0).driver.expression = "frame / 25"
api.directing.add(crowd, "heroes", bpy.context.object)
bpy.ops.view3d.view_axis(type="TOP")
viewport().spaces.active.show_region_ui, viewport().spaces.active.region_3d.view_distance = False, 45
bpy.ops.wm.tool_set_by_id(name="passerby.pick_tool")
list(bpy.ops.passerby.generate("INVOKE_DEFAULT"))
"""
PIXELS = """
from bpy_extras.view3d_utils import location_3d_to_region_2d as project
region, view = viewport().regions[-1], viewport().spaces.active.region_3d
found = [project(region, view, place + (0, 0, 1)) for place in api.tracks(crowd).at(0.0)[1]]
[(int(region.x + x), int(bpy.context.window.height - region.y - y)) for x, y in found]
"""
PICKED = "api.crowds()[0].passerby.directing.picked"


def test_a_click_picks_a_box_picks_all_and_undo_takes_it_back(tmp_path):
    with open_window(tmp_path, 800, 600) as window:
        window.ask(SET_UP)
        window.wait("api.tracks(crowd) is not None")
        assert window.ask("bpy.data.scenes.keys()") == ["Scene"]
        pixels = window.ask(PIXELS)
        window.click(*pixels[2])
        assert window.ask(PICKED) == "2"
        xs, ys = zip(*pixels, strict=True)
        window.input("mousemove", min(xs) - 8, min(ys) - 8)
        window.input("mousedown", 1)
        window.input("mousemove", max(xs) + 8, max(ys) + 8)
        window.input("mouseup", 1)
        assert len(window.ask(PICKED).split()) == len(pixels)
        window.input("key", "ctrl+z")
        window.wait(f"{PICKED} == '2'")
        assert "Traceback" not in window.log()
