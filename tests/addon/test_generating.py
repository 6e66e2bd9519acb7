"""Generate, in scenes as artists leave them."""

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

from passerby.addon import api
from passerby.addon.generating import generating, generating_all
from passerby.addon.scene import store
from passerby.addon.scene.stage import Stage
from passerby.addon.ui import jobs
from passerby.core.tracks import Tracks

KINDS = ("objects", "meshes", "collections", "materials", "node_groups", "actions", "armatures", "scenes")


@pytest.fixture
def scene(blender):
    bpy.context.scene.frame_end = 48
    return bpy.context.scene


def small_crowd(people=10, kind="empties", **options):
    crowd = api.add_crowd(**options)
    crowd.passerby.ambient.people, crowd.passerby.bake.kind = people, kind
    return crowd


def census():
    return {kind: len(getattr(bpy.data, kind)) for kind in KINDS}


def same(first, second):
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in store.FIELDS)


def people_of(crowd):
    return list(crowd.passerby.result.collection.objects)


def assert_plays_its_tracks(crowd, seconds=(1.0, 0.0, 0.5)):
    stage, tracks = Stage.holding(crowd), api.tracks(crowd)
    empties = {obj["person"]: obj for obj in people_of(crowd)}
    for second in seconds:
        frame = stage.scene.frame_start + round(second * stage.fps)
        stage.scene.frame_set(frame)
        people, places, _ = tracks.at(stage.time(frame))
        assert len(people)
        found = np.array([empties[person].location for person in tracks.ids[people]])
        assert np.allclose(found * stage.metres, places, atol=0.005)


def closest_gap(tracks):
    gaps = []
    for moment in np.linspace(0, 2, 81):
        people, places, _ = tracks.at(moment)
        apart = np.linalg.norm(places[:, None] - places, axis=2) + 9 * np.eye(len(people))
        gaps.append((apart - tracks.radius[people] - tracks.radius[people, None]).min())
    return min(gaps)


@pytest.mark.parametrize("engine", ["ambient", "flow", "teams"])
def test_add_crowd_and_generate_need_no_settings_and_no_saved_file(scene, engine):
    assert bpy.ops.passerby.add_crowd(engine=engine) == bpy.ops.passerby.generate() == {"FINISHED"}
    crowd = bpy.context.object
    scene.frame_set(24)
    walkers = sum(instance.is_instance for instance in bpy.context.evaluated_depsgraph_get().object_instances)
    assert walkers >= len(api.tracks(crowd).at(23 / 24)[0]) >= 5
    assert crowd.passerby.result.warnings == "" and not api.is_outdated(crowd)


def test_people_keep_to_bounds_that_were_moved_turned_and_scaled(scene):
    crowd = small_crowd()
    crowd.location, crowd.rotation_euler.z, crowd.scale = (100, -40, 3), 0.6, (-1.5, 0.3, 2)
    api.generate(crowd)
    to_local = np.array(crowd.matrix_world.inverted())
    local = api.tracks(crowd).position @ to_local[:3, :3].T + to_local[:3, 3]
    assert np.abs(local[:, :2]).max() < 10.01 and np.abs(local[:, 2]).max() < 1e-3
    assert np.ptp(local[:, 0]) > 8
    assert_plays_its_tracks(crowd)


@pytest.mark.parametrize(("system", "scale"), [("METRIC", 0.01), ("IMPERIAL", 0.3048), ("NONE", 0.01)])
def test_units_do_not_change_the_crowd(scene, system, scale):
    in_metres = api.generate(crowd := small_crowd()).tracks
    api.remove_crowd(crowd)
    scene.unit_settings.system, scene.unit_settings.scale_length = system, scale
    crowd = small_crowd()
    assert same(api.generate(crowd).tracks, in_metres)
    assert_plays_its_tracks(crowd)
    unit, settings = 1 if system == "NONE" else scale, crowd.passerby.ambient
    assert settings.radius_shown == pytest.approx(0.3 / unit)
    settings.speed_shown = 1 / unit, 2 / unit
    assert tuple(settings.speed) == pytest.approx((1, 2))


@pytest.mark.parametrize(("fps", "base", "first"), [(24, 1.001, 1001), (60, 1, 0), (25, 1, 1)])
def test_the_shot_follows_the_frame_rate_and_range(scene, fps, base, first):
    scene.render.fps, scene.render.fps_base = fps, base
    scene.frame_end, scene.frame_start = first + 99, first
    tracks = api.generate(crowd := small_crowd()).tracks
    assert (tracks.born.min(), tracks.gone.max()) == pytest.approx((0, 100 * base / fps), abs=1e-4)
    assert_plays_its_tracks(crowd)


def test_a_range_below_zero_is_explained(scene):
    scene.use_preview_range, scene.frame_preview_start, scene.frame_start = True, -20, -20
    (warning,) = api.generate(crowd := small_crowd()).warnings
    assert "frame -20" in warning and "Shift the shot" in warning
    assert_plays_its_tracks(crowd)


def test_edit_mode_counts_and_stays(scene):
    import bmesh

    bpy.ops.passerby.add_crowd()
    crowd = bpy.context.object
    crowd.passerby.ambient.people = 10
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(crowd.data).verts:
        vertex.co.x += 50
    bmesh.update_edit_mesh(crowd.data)
    assert bpy.ops.passerby.generate() == {"FINISHED"}
    assert api.tracks(crowd).position[:, 0].min() > 39.9 and crowd.mode == "EDIT"
    assert bpy.ops.passerby.add_crowd() == {"FINISHED"}
    bpy.ops.object.mode_set(mode="OBJECT")
    assert not api.is_outdated(crowd)


def test_a_second_crowd_avoids_the_first_and_leaves_it_alone(scene):
    first, second = small_crowd(60), small_crowd(60)
    tracks, people = api.generate(first).tracks, people_of(first)
    api.generate(second)
    assert people_of(first) == people and same(api.tracks(first), tracks)
    assert closest_gap(Tracks.join([tracks, api.tracks(second)])) > -0.001
    one_by_one = api.tracks(second)
    assert same(api.generate_all()[second].tracks, one_by_one)


@pytest.mark.parametrize("kind", ["instances", "empties", "rigs"])
def test_generating_again_leaves_no_orphans(scene, kind):
    crowd = small_crowd(3, kind)
    api.generate(crowd)
    before = census()
    api.generate(crowd)
    api.bake(crowd)
    assert census() == before
    api.remove_crowd(crowd)
    assert census() == dict.fromkeys(KINDS, 0) | {"scenes": 1}


def test_stopping_at_any_step_changes_nothing(scene):
    old, new = small_crowd(3), small_crowd(3)
    tracks, people = api.generate(old).tracks, people_of(old)
    old.passerby.ambient.seed, before, steps = 1, census(), 0
    while True:
        work, steps = generating_all(Stage.of()), steps + 1
        if len(list(zip(range(steps), work, strict=False))) < steps:
            break
        work.close()
        assert census() == before and people_of(old) == people and same(api.tracks(old), tracks)
        assert api.tracks(new) is None
    assert steps > 3 and api.tracks(new) and not same(api.tracks(old), tracks)


@pytest.mark.parametrize("interruption", ["undo", "load"])
def test_undo_or_loading_cancels_a_job(scene, interruption):
    bpy.ops.ed.undo_push(message="Start")
    crowd = small_crowd()
    bpy.ops.ed.undo_push(message="Add")
    work = generating(Stage.of(), crowd)
    while (progress := next(work)).fraction < 0.85:
        pass
    jobs._running.append(jobs.Job(work, progress))
    assert not bpy.ops.passerby.generate.poll()
    bpy.ops.ed.undo() if interruption == "undo" else bpy.ops.wm.read_homefile(use_empty=True)
    assert jobs.running() is None and next(work, "closed") == "closed"
    assert not bpy.data.objects and not bpy.data.collections


def test_generate_can_be_undone_and_redone(scene):
    small_crowd()
    bpy.ops.ed.undo_push(message="Add")
    before = census()
    bpy.ops.passerby.generate()
    bpy.ops.ed.undo_push(message="Generate")  # as Blender does after a click
    assert "UNDO" in bpy.ops.passerby.generate.bl_options
    bpy.ops.ed.undo()
    assert census() == before and api.tracks(*api.crowds()) is None
    bpy.ops.ed.redo()
    assert_plays_its_tracks(*api.crowds())


@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize("copy_first", [False, True])
def test_a_duplicate_gets_people_of_its_own(scene, renamed, copy_first):
    bpy.ops.passerby.add_crowd()
    crowd = bpy.context.object
    crowd.passerby.ambient.people, crowd.passerby.bake.kind = 5, "empties"
    api.generate(crowd)
    crowd.name = "Tourists" if renamed else crowd.name
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    copy.location.x = 50
    assert api.tracks(copy) is None and api.tracks(crowd) is not None
    for each in (copy, crowd) if copy_first else (crowd, copy):
        api.generate(each)
    assert not set(people_of(crowd)) & set(people_of(copy))
    assert sum("person" in obj for obj in bpy.data.objects) == len(api.tracks(crowd)) + len(api.tracks(copy))
    for each in (crowd, copy):
        assert_plays_its_tracks(each)
        assert not api.is_outdated(each)


def test_a_full_copy_of_the_scene_is_on_its_own(scene):
    api.generate(crowd := small_crowd())
    people = people_of(crowd)
    bpy.ops.scene.new(type="FULL_COPY")
    (copy,) = api.crowds(next(other for other in bpy.data.scenes if other != scene))
    copy.passerby.ambient.seed = 3
    api.generate(copy)
    assert people_of(crowd) == people and not api.is_outdated(crowd)
    assert len(copy.users_scene[0].objects) == 1 + len(api.tracks(copy))


def test_each_scene_keeps_its_own_crowds_and_clock(scene):
    other = bpy.data.scenes.new("Other")
    other.render.fps, other.frame_end = 50, 200
    here, there = small_crowd(), small_crowd(scene=other)
    assert api.crowds() == [here] and api.crowds(other) == [there]
    assert api.generate(there).tracks.gone.max() == pytest.approx(4)
    assert list(scene.objects) == [here]
    assert all(obj.users_scene == (other,) for obj in people_of(there))


@pytest.mark.parametrize("name", ["群衆 🚶", 'קהל "א" \\ {0} %s', "ж" * 80])
def test_names_in_any_script(scene, tmp_path, name):
    api.generate(crowd := small_crowd(name=name))
    api.export_setup(crowd, tmp_path / "Náměstí Míru.json")
    stored = crowd.name
    api.remove_crowd(crowd)
    assert [crowd.name for crowd in api.import_setup(tmp_path / "Náměstí Míru.json")] == [stored]


def test_deleted_people_are_baked_again(scene):
    api.generate(crowd := small_crowd())
    bpy.data.batch_remove([*people_of(crowd), crowd.passerby.result.collection])
    assert api.is_outdated(crowd)
    api.bake(crowd)
    assert_plays_its_tracks(crowd)


def test_a_renamed_ground_is_kept_and_a_deleted_one_is_named(scene):
    crowd = small_crowd()
    bpy.ops.mesh.primitive_plane_add(size=12, location=(0, 0, 1))
    crowd.passerby.site.ground = ground = bpy.context.object
    tracks = api.generate(crowd).tracks
    ground.name = "Platz"
    assert not api.is_outdated(crowd) and same(api.generate(crowd).tracks, tracks)
    ground.users_collection[0].objects.unlink(ground)  # as X does
    assert api.is_outdated(crowd)
    with pytest.raises(RuntimeError, match=r'"Platz" was deleted\. Pick another'):
        bpy.ops.passerby.generate()
    assert_plays_its_tracks(crowd)


@pytest.mark.parametrize("data", [None, "curves", "cameras"])
def test_a_ground_that_is_no_mesh_gives_a_message(scene, data):
    crowd = small_crowd()
    block = data and getattr(bpy.data, data).new("Thing", *["CURVE"] * (data == "curves"))
    scene.collection.objects.link(thing := bpy.data.objects.new("Thing", block))
    crowd.passerby.site.ground = thing
    with pytest.raises(api.InputError, match=r'"Crowd".*"Thing"'):
        api.generate(crowd)
    with pytest.raises(api.InputError, match='"Thing" is not a crowd'):
        api.generate(thing)


def test_too_few_people_are_explained_and_nobody_is_left_at_the_origin(scene):
    crowd = small_crowd(200)
    crowd.location.x, crowd.scale = 30, (0.2, 0.2, 1)
    outcome = api.generate(crowd)
    assert "200" in " ".join(outcome.warnings) and crowd.passerby.result.warnings
    assert len(people_of(crowd)) == len(outcome.tracks) > 0
    assert outcome.tracks.position[:, 0].min() > 27


def test_an_unreachable_goal_is_no_success(scene):
    crowd = api.add_crowd("flow")
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, 1))
    wall = bpy.context.object
    wall.scale = 30, 0.2, 1
    api.add_obstacles(crowd, [wall])
    bpy.ops.object.duplicate()
    bpy.context.object.scale = 0.2, 30, 1
    with pytest.raises(api.InputError, match=r'"Crowd".*(reach|way)'):
        api.generate(crowd)
    assert api.tracks(crowd) is None


def test_a_crowd_of_nobody_bakes(scene):
    assert len(api.generate(crowd := small_crowd(0, "instances")).tracks) == 0
    assert not api.is_outdated(crowd)


def test_bad_settings_are_named(scene):
    crowd = small_crowd()
    crowd.passerby.ambient.speed = 2, 1
    with pytest.raises(api.InputError, match='"Crowd": speed: 2 is more than 1'):
        api.generate(crowd)
    with pytest.raises(api.InputError, match="Generate it first"):
        api.bake(crowd)
