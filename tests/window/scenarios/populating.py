"""Populate, correcting its guess, and drawing a path."""

import bpy
import numpy as np
from driver import api, installed


def look_down(user, distance):
    with user.context():
        bpy.ops.view3d.view_axis(type="TOP")
    user.region().data.view_distance = distance
    yield from user.settle()


def places(user):
    return np.concatenate([api.tracks(user.crowd).at(time)[1] for time in (0.0, 0.7, 1.4)])


def scenario_populate_then_click_and_paint(user):
    bpy.context.scene.frame_end = 48
    with user.context():
        for name, y in (("Pavement", -4), ("Road", 0), ("Plane", 4)):
            bpy.ops.mesh.primitive_plane_add(size=4, location=(0, y, 0))
            plane = bpy.context.view_layer.objects.active
            plane.name, plane.scale.x = name, 4
        bpy.ops.object.select_all(action="DESELECT")
    yield from look_down(user, 45)
    yield from user.click_button("passerby.populate(")
    yield from user.until_idle()
    assert [(row.object.name, row.kind) for row in user.crowd.passerby.site.surfaces] == [("Road", "road")]

    for tool, kind, start, end in (
        ("pick", "avoid", (-5, 4), (-5, 4)),
        ("paint", "crossing", (-3, -2), (-3, 2)),
    ):
        bpy.context.window_manager.passerby_brush.kind = kind
        with user.context():
            getattr(bpy.ops.passerby, f"{tool}_surface")("INVOKE_DEFAULT")
        yield from user.drag(user.pixel_of((*start, 0)), user.pixel_of((*end, 0)))
        yield from user.press("ESC")
    rows = [(row.object.name, row.kind) for row in user.crowd.passerby.site.surfaces]
    assert rows[1:] == [("Plane", "avoid"), ("Painted Crossing", "crossing")]
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    assert len(places(user))
    state = installed("addon.ui.site.overlay")._state
    yield from user.until(lambda: state.work is None and "surfaces" in state.lines)
    yield from user.screenshot("surfaces")


def scenario_a_stream_takes_two_clicks_and_a_stroke(user):
    bpy.context.scene.frame_end = 48
    yield from look_down(user, 50)
    yield from user.click_button("passerby.draw_path(")
    yield from user.drag(user.pixel_of((-10, -4, 0)), user.pixel_of((4, -4, 0)))
    yield from user.settle()
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    x, y, _ = places(user).T
    assert np.abs(y + 4).max() < 1.5 and np.ptp(x) > 5
    yield from user.screenshot("stream")
