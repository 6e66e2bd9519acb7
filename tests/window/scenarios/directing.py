"""Picking people in the viewport."""

import bpy
import numpy as np
from driver import api


def scenario_click_and_box_pick_and_undo_takes_back(user):
    bpy.context.scene.frame_end = 48
    with user.context():
        bpy.ops.mesh.primitive_cube_add(size=1)
        hero = bpy.context.view_layer.objects.active
        hero.driver_add("location", 0).driver.expression = "frame / 25"
        bpy.ops.passerby.add_crowd()
        api.directing.add(user.crowd, "heroes", hero)
        bpy.ops.view3d.view_axis(type="TOP")
        bpy.ops.wm.tool_set_by_id(name="passerby.pick_tool")
    user.crowd.passerby.ambient.people, user.crowd.passerby.ambient.groups = 6, "none"
    user.region().data.view_distance = 50
    yield from user.keep()
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    assert bpy.data.scenes.keys() == ["Scene"]
    yield from user.move_to_viewport()
    yield from user.press("Z", ctrl=True)
    assert api.tracks(user.crowd) is None
    yield from user.press("Z", ctrl=True, shift=True)

    tracks = api.tracks(user.crowd)
    people, feet, _ = tracks.at(0.0)
    pixels = np.array([user.pixel_of(place + np.array([0, 0, 1])) for place in feet])
    yield from user.click(*pixels[2])
    assert user.crowd.passerby.directing.picked == str(tracks.ids[people[2]])
    yield from user.drag(pixels.min(axis=0) - 8, pixels.max(axis=0) + 8)
    assert len(user.crowd.passerby.directing.picked.split()) == len(people)
    yield from user.screenshot("picked")
    yield from user.press("Z", ctrl=True)
    assert user.crowd.passerby.directing.picked == str(tracks.ids[people[2]])
