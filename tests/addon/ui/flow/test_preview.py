import numpy as np
import pytest

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

import layouts

from passerby.addon import api
from passerby.addon.gpu.backends import choose_renderer
from passerby.addon.ui.flow import overlay, pointer, preview
from passerby.core.engines.flow.views import FIELDS
from passerby.core.work import finish


@pytest.fixture
def crowd(blender, monkeypatch):
    monkeypatch.setattr(preview, "PAUSE", 0.0)
    monkeypatch.setattr(preview, "IDLE_SHARE", 0)
    crowd = api.add_crowd("flow")
    crowd.passerby.flow.people, crowd.passerby.bake.kind = 40, "empties"
    bpy.context.scene.frame_end = 36
    return crowd


def press(action):
    bpy.ops.passerby.flow_preview(action=action)
    return settle()


def settle():
    """Do as the timer does, without its waits, until the preview rests."""
    running = preview.current()
    while running is not None and (preview.tick() or running.is_playing):
        running.next_step = 0.0
    return preview.current()


def picture():
    """The overlay from above, 10 pixels to the metre, with the origin in the middle."""
    import gpu
    from mathutils import Matrix

    choose_renderer("gpu")
    screen = gpu.types.GPUOffScreen(240, 240)
    with screen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        frame = gpu.state.active_framebuffer_get()
        frame.clear(color=(0, 0, 0, 1), depth=1.0)
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Scale(1 / 12, 4))
        overlay.draw_layers()
        overlay.draw_note(["Density"], 0, 30)
        pixels = frame.read_color(0, 0, 240, 240, 4, 0, "FLOAT")
    screen.free()
    pixels.dimensions = 240 * 240 * 4
    return np.array(pixels).reshape(240, 240, 4)[..., :3]


def test_it_steps_plays_pauses_and_resets_and_ends_as_generate_does(crowd):
    objects = len(bpy.data.objects)
    press("step")
    assert press("step").simulation.time == pytest.approx(0.2) and "0.2 s: 40 here" in " ".join(
        layouts.sidebar()
    )
    bpy.ops.passerby.flow_preview(action="play")
    assert press("pause").simulation.time == pytest.approx(0.2)
    previewed = finish(press("play").simulation.tracks(0))
    assert press("reset").simulation.time == 0 and len(bpy.data.objects) == objects
    assert np.array_equal(previewed.position, api.generate(crowd).tracks.position)
    assert press("close") is None and not bpy.app.timers.is_registered(preview.tick)


def test_it_takes_edits_as_it_runs_and_names_a_problem(crowd):
    for _ in range(3):
        before = press("step").simulation
    api.add_discomfort(crowd).value = 7
    after = settle().simulation
    assert preview.current().view.fields["discomfort"].top == 7 and after is not before
    assert after.time == before.time > 0 and set(after.people.place) == set(before.people.place)
    goal = crowd.passerby.flow.goals[0].object
    goal.location.x += 100
    assert "is nowhere" in settle().problem and "Goal" in " ".join(layouts.sidebar())
    goal.location.x -= 100
    crowd.passerby.flow.people = 3
    assert not settle().problem and len(preview.current().simulation.people) == 3
    assert press("step").simulation.time == pytest.approx(0.4)


def test_it_closes_with_its_file_or_its_crowd(crowd):
    press("reset")
    bpy.data.objects.remove(crowd)
    assert settle() is None
    api.add_crowd("flow")
    bpy.ops.passerby.flow_preview(action="play")
    bpy.ops.wm.read_homefile(use_empty=True)
    assert preview.current() is None


def test_the_overlay_draws_every_field_with_arrows_contours_and_people(crowd):
    api.add_discomfort(crowd)
    running, shown = press("step"), bpy.context.window_manager.passerby_flow_view
    shown.people = shown.arrows = shown.contours = False
    pictures = {}
    for shown.field in FIELDS.options:
        pictures[shown.field] = picture()
    assert len({image.tobytes() for image in pictures.values()}) == len(FIELDS.options)
    red = {name: image[..., 0] - image[..., 2] for name, image in pictures.items()}
    assert red["potential"][120, 25] > 0.3 > 0 > red["potential"][120, 208]
    assert red["discomfort"][120, 130] > 0.3 > 0 > red["discomfort"][200, 130]
    shown.field = "potential"
    for part, brighter in (("contours", False), ("arrows", True), ("people", True)):
        before = picture().sum(axis=2)
        setattr(shown, part, True)
        change = (picture().sum(axis=2) - before) * (1 if brighter else -1)
        assert (change > 0.2).sum() > 500, part
    someone = running.simulation.people.place[0] * 10 + (120 + 120j)
    assert picture()[int(someone.imag), int(someone.real)].tolist() == [1, 1, 1]


def test_the_line_of_sight_meets_sloping_ground():
    class Slope:
        highest = 5.0

        def height(self, points):
            return 0.3 * points[:, 0]

    point = pointer.meet_ground(np.array([0.0, 0.0, 13.0]), np.array([1.0, 0.0, -1.0]), Slope())
    assert point == pytest.approx([10, 0, 3], abs=0.02)
