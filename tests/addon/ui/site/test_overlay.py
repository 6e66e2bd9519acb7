import numpy as np
import pytest

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api
from passerby.addon.gpu.backends import choose_renderer
from passerby.addon.scene import store
from passerby.addon.ui.site import overlay
from passerby.core.tracks import Tracks


def settle():
    """Do as the timer does, until the overlay rests. Returns whether it surveyed the site."""
    bpy.context.view_layer.update()
    overlay.refresh()
    surveyed = overlay._state.work is not None
    while overlay._state.work is not None:
        overlay.refresh()
    return surveyed


def picture():
    """The overlay from above, 5 pixels to the metre, with the origin in the middle."""
    import gpu
    from mathutils import Matrix

    choose_renderer("gpu")
    screen = gpu.types.GPUOffScreen(120, 120)
    with screen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        frame = gpu.state.active_framebuffer_get()
        frame.clear(color=(0, 0, 0, 1), depth=1.0)
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Scale(1 / 12, 4))
        overlay.draw_lines()
        pixels = frame.read_color(0, 0, 120, 120, 4, 0, "FLOAT")
    screen.free()
    pixels.dimensions = 120 * 120 * 4
    colours = np.array(pixels).reshape(120, 120, 4)[:, :, :3]
    return lambda x, y: colours[59 + 5 * y : 61 + 5 * y, 59 + 5 * x : 61 + 5 * x].mean(axis=(0, 1))


@pytest.fixture
def box(blender):
    crowd = api.add_crowd()
    bpy.ops.mesh.primitive_cube_add(size=4, location=(4, 4, 0))
    api.add_obstacles(crowd, [bpy.context.object])
    bpy.context.window_manager.passerby_overlay.site = True
    return bpy.context.object


def test_it_draws_area_walls_entrances_and_paths_in_their_places(box):
    store.save_tracks(api.crowds()[0], Tracks.from_paths([np.array([[0, -8, -5], [9, 8, -5.0]])], radius=0.3))
    bpy.context.window_manager.passerby_overlay.paths = True
    settle()
    at = picture()
    assert [at(*place).argmax() for place in ((2, 4), (10, 0), (-4, 4))] == [0, 1, 2]  # red, green, blue
    assert at(0, -5)[0] > at(0, -3)[0] + 0.15
    assert not at(4, 4).any() and not at(11, 0).any()


@pytest.mark.parametrize("is_hidden", [False, True])
def test_it_follows_edits_and_otherwise_rests(box, is_hidden):
    box.hide_set(is_hidden)
    assert settle() and not settle()
    box.location.x = -4
    assert settle() and not settle()
    assert overlay._state.lines["walls"].points[:, 0].max() == pytest.approx(-2)
    api.crowds()[0].passerby.site.step_height = 3
    assert settle() and "walk over" in overlay.remarks()[0][0]


def test_a_stray_entrance_is_named_and_the_area_still_shows(box):
    api.add_entrance(api.crowds()[0]).object.location.x = 50
    settle()
    assert '"Entrance" is not on the walkable area' in overlay.remarks()[0][0]
    assert len(overlay._state.lines["area"].points)


def test_loading_a_file_in_mid_survey_drops_it(box):
    overlay.refresh()
    bpy.ops.wm.read_homefile(use_empty=True)
    assert not settle() and not overlay._state.lines
