import numpy as np
import pytest
from flow_support import box, stream

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api
from passerby.addon.scene.stage import Stage
from passerby.addon.setups import read_setup
from passerby.core.nav.paint import paint
from passerby.core.work import finish
from support import scene_file


@pytest.fixture
def crowd(blender):
    crowd = api.add_crowd("flow")
    crowd.passerby.flow.people, crowd.passerby.bake.kind = 6, "empties"
    bpy.context.scene.frame_end = 24
    return crowd


def settings(crowd):
    return finish(read_setup(Stage.of(), [crowd])).crowds[0]


def discomfort(crowd, *points):
    return paint(settings(crowd).discomfort, np.array(points, float))


def picture(rows):
    image = bpy.data.images.new("Map", len(rows[0]), len(rows))
    image.pixels.foreach_set(
        np.dstack([rows, rows, rows, np.ones(np.shape(rows))]).astype(np.float32).ravel()
    )
    return image


def test_a_second_stream_walks_against_the_first_in_one_run(crowd):
    bpy.ops.passerby.add_stream()
    other = api.crowds()[1]
    other.passerby.flow.people, other.passerby.bake.kind = 4, "empties"
    api.generate(crowd)
    east, west = (api.tracks(each).at(0.5)[2][:, 0] for each in (crowd, other))
    assert (len(east), len(west)) == (6, 4) and east.min() > 0 > west.max()
    other.passerby.flow.people = 5
    assert api.is_outdated(crowd)


def test_the_buttons_add_the_selection_or_a_rectangle_and_remove_a_row(crowd):
    flow = crowd.passerby.flow
    bpy.ops.object.empty_add(location=(3, 4, 0))
    for _ in range(2):
        bpy.ops.passerby.flow_add(kind="goals")
    assert [goal.object.type for goal in flow.goals] == ["CURVE", "EMPTY", "CURVE"]
    assert settings(crowd).goals[1].polygon.mean(axis=0).tolist() == [3, 4]
    for _ in range(3):
        bpy.ops.passerby.flow_remove(kind="goals")
    with pytest.raises(api.InputError, match="no goal"):
        api.generate(crowd)


@pytest.mark.parametrize("frame", [1, 13])
def test_a_goal_follows_its_animated_parent_whatever_frame_is_shown(crowd, frame):
    before = settings(crowd).goals[0].polygon
    bpy.ops.object.empty_add()
    carrier = crowd.passerby.flow.goals[0].object.parent = bpy.context.object
    for carrier.location.y, moment in ((0, 1), (3, 25)):
        carrier.keyframe_insert("location", frame=moment)
    bpy.context.scene.frame_set(frame)
    (goal,) = settings(crowd).goals
    assert goal.polygon == pytest.approx(before, abs=1e-3) and goal.path[-1] == pytest.approx([1, 0, 3])
    assert bpy.context.scene.frame_current == frame


def test_weight_paint_is_discomfort_and_repainting_outdates_the_crowd(crowd):
    bpy.ops.mesh.primitive_plane_add(size=4, location=(1, 0, 0))
    plane = bpy.context.object
    group = plane.vertex_groups.new(name="Mud")
    with pytest.raises(api.InputError, match='no face is painted in "Mud" of "Plane"'):
        api.add_discomfort(crowd, plane).value = 4
        settings(crowd)
    group.add([1, 3], 1.0, "REPLACE")
    assert discomfort(crowd, (0, 0), (2, 1), (4, 0)) == pytest.approx([1, 3, 0], abs=0.02)
    api.generate(crowd)
    assert not api.is_outdated(crowd)
    group.add([0], 0.5, "REPLACE")
    assert api.is_outdated(crowd)


@pytest.mark.parametrize("on", ["plane", "image empty"])
def test_an_image_lies_as_its_object_does(crowd, on):
    image = picture([[0, 0.2], [0.4, 1]])
    if on == "plane":
        bpy.ops.mesh.primitive_plane_add(size=4, rotation=(0, 0, np.pi / 2))
        patch = api.add_discomfort(crowd, bpy.context.object)
        patch.source, patch.image = "image", image
    else:
        bpy.ops.object.empty_add(type="IMAGE", radius=4, rotation=(0, 0, np.pi / 2))
        bpy.context.object.data, bpy.context.object.empty_display_size = image, 4
        api.add_discomfort(crowd, bpy.context.object)
    assert discomfort(crowd, (1, -1), (1, 1), (-1, -1), (-1, 1), (3, 0)) == pytest.approx(
        [0, 0.2, 0.4, 1, 0], abs=0.01
    )


def test_what_is_missing_is_named(crowd):
    patch = api.add_discomfort(crowd)
    for patch.source, message in (("image", "has no image"), ("weights", "has no vertex group")):
        with pytest.raises(api.InputError, match=f'"Discomfort" {message}'):
            api.generate(crowd)
    patch.source = "area"
    crowd.passerby.flow.starts[0].object.location.x = 90
    with pytest.raises(api.InputError, match='"Start" of "Crowd" has no room'):
        api.generate(crowd)
    crowd.passerby.flow.starts[0].object = None
    with pytest.raises(api.InputError, match="start 1 has no object"):
        api.generate(crowd)
    with pytest.raises(api.InputError, match="not a flow crowd"):
        api.add_goal(api.add_crowd("ambient"))


@pytest.mark.parametrize("metres", [1.0, 0.01])
def test_people_placed_by_hand_start_where_they_were_put(blender, metres):
    bpy.context.scene.unit_settings.scale_length, bpy.context.scene.frame_end = metres, 5
    crowd = api.add_crowd("flow")
    crowd.passerby.flow.people, crowd.passerby.bake.kind = 0, "empties"
    api.place_people(crowd, [(1, 2), (3, 4)]).scale = 2, 2, 2
    bpy.context.scene.cursor.location = -5 / metres, 0, 0
    bpy.ops.passerby.flow_place()
    assert api.generate(crowd).tracks.at(0.0)[1][:, :2] == pytest.approx(
        np.array([[1, 2], [5, 6], [-5, 0]]), abs=1e-3
    )


def test_a_set_up_with_everything_survives_blender_and_a_save(blender, tmp_path):
    patch = {
        "polygon": [[4, 6], [4, 2], [8, 2], [8, 6]],
        "value": 2,
        "shades": [[0, 0.25, 0.5], [1, 0.75, 0.1]],
    }
    goal = {"polygon": box(10, 0, 12, 8), "name": "Bus", "path": [[0, 0, 0], [1, -1, 0.5], [2, -1, 0.5]]}
    start = {"polygon": box(0, 0, 2, 8), "name": "Stop", "weight": 2}
    given = stream([start], [goal], 5, placed=[[5, 1], [6, 7]], discomfort=[patch], name="Riders")
    api.import_setup(scene_file(tmp_path, site={"walkable": box(0, 0, 12, 8)}, crowds=[given], duration=2))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert {"engine": "flow"} | settings(api.crowds()[0]).to_json() == given


def test_a_new_flow_has_the_body_radius_and_one_that_stores_none_has_that_of_its_release(blender):
    flow = api.add_crowd("flow").passerby.flow
    assert flow.radius == pytest.approx(0.2)
    flow.property_unset("radius")
    assert flow.radius == pytest.approx(0.3)
