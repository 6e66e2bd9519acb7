"""Live, handles, and the buttons of notices."""

import bpy
import numpy as np
from driver import api, installed
from scenarios.keys import generated, paths, select_only

markers = installed("addon.ui.crowds.markers")


def scenario_the_crowd_follows_an_obstacle_and_a_number_and_undo_takes_back_both(user):
    with user.context():
        bpy.ops.mesh.primitive_cube_add(size=6, location=(0, 14, 1))
    yield from generated(user, "ambient", 25)
    api.add_obstacles(user.crowd, bpy.data.objects["Cube"])
    yield from user.keep()
    yield from user.click_button("passerby.update(")
    yield from user.until_idle()
    before = paths(api.tracks(user.crowd))
    yield from user.click_button("passerby_live.on", across=0.78)
    yield from select_only(user, bpy.data.objects["Cube"])
    yield from user.move_to_viewport()
    yield from user.press("G")
    yield from user.type("y-14")
    yield from user.press("RET")
    yield from user.until_followed()
    moved = paths(api.tracks(user.crowd))
    assert 0 < len(before.items() - moved.items()) < len(before) / 2 and not api.directing.check()
    yield from user.enter("ambient.people", 32)
    yield from user.until_followed()
    assert moved.items() < paths(api.tracks(user.crowd)).items()
    yield from user.screenshot("live")
    yield from user.move_to_viewport()
    for wanted in (moved, before):
        yield from user.press("Z", ctrl=True)
        yield from user.until_followed()
        assert paths(api.tracks(user.crowd)) == wanted
    assert bpy.data.objects["Cube"].location.y == 14
    yield from user.press("Z", ctrl=True, shift=True)
    yield from user.until_followed()
    assert paths(api.tracks(user.crowd)) == moved


def scenario_handles_size_and_turn_a_marker_and_a_notice_mends_its_loss(user):
    def goal():
        return user.crowd.passerby.flow.goals[0].object

    yield from generated(user, "flow", 8)
    assert sorted(markers.labels(user.crowd).values()) == ["Goal", "Start"]
    user.look_down(25)
    yield from select_only(user, goal())
    top, centre = np.array(markers.handle_places(goal())[2]), np.array(goal().matrix_world.translation)
    yield from user.screenshot("handles")
    yield from user.drag(user.pixel_of(top), user.pixel_of(centre + 1.5 * (top - centre)))
    assert np.allclose(goal().scale, (1, 1.5, 1), atol=0.1), goal().scale
    yield from user.settle()
    x, y, _ = (corner := np.array(markers.handle_places(goal())[4])) - centre
    yield from user.drag(user.pixel_of(corner), user.pixel_of(centre + np.array([-y, x, 0])))
    assert abs(goal().rotation_euler.z - np.pi / 2) < 0.1, goal().rotation_euler

    yield from user.move_to_viewport()
    yield from user.press("DEL")
    assert not user.crowd.passerby.flow.goals
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    yield from user.press("ESC")  # the pop-up
    yield from user.screenshot("notice")
    yield from user.click_button("passerby.flow_add(")
    assert goal().parent == user.crowd
