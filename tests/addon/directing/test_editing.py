import layouts
import numpy as np
import pytest
import shapely
from directing_support import (
    baked_people,
    block,
    by_id,
    changed,
    closest_pair,
    gaps_to,
    keyed,
    linked,
    small_crowd,
)

from passerby.addon import api
from passerby.addon.directing import api as directing
from passerby.addon.directing.people import pick, picked_in
from passerby.addon.scene import store
from passerby.addon.scene.stage import Stage
from passerby.addon.site.objects import outline_object
from passerby.addon.ui.directing import overlay
from passerby.addon.ui.directing.picking import pick_on_screen
from passerby.core.errors import InputError
from passerby.core.tracks import Tracks


@pytest.fixture
def crowd(blender):
    crowd = small_crowd(blender)
    api.generate(crowd)
    return crowd


def stayers(crowd):
    """The ids of those who are there for all of the shot."""
    tracks = api.tracks(crowd)
    return tracks.ids[(tracks.born == 0) & (tracks.gone == tracks.gone.max())].tolist()


def test_instances_are_picked_by_click_and_by_box(blender):
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    scene = blender.context.scene
    scene.unit_settings.scale_length = 0.5
    other, crowd = small_crowd(blender, people=4), small_crowd(blender, people=8, kind="instances")
    api.generate_all()
    camera = linked(blender, "Camera", blender.data.cameras.new("Camera"), (0, -30, 90))
    camera.rotation_euler.x, camera.data.lens = 0.3, 35
    scene.frame_set(30)
    depsgraph = blender.context.evaluated_depsgraph_get()
    matrix = np.array(camera.calc_matrix_camera(depsgraph, x=1920, y=1080) @ camera.matrix_world.inverted())

    def pixels(of):
        places = baked_people(blender, of).items()
        return {
            who: np.multiply(world_to_camera_view(scene, camera, Vector((*xy, 2)))[:2], (1920, 1080))
            for who, xy in places
        }

    def drag(start, end, mode="SET"):
        pick_on_screen(blender.context, matrix, (1920, 1080), np.array(start), np.array(end), mode)

    for person, pixel in pixels(crowd).items():
        drag(pixel, pixel)
        assert picked_in(crowd) == [person]
    assert f"Person {person} picked" in layouts.sidebar()
    ring = overlay.lines(Stage.of(), crowd)[-1][0][:32, :2]
    assert np.allclose(ring.mean(axis=0), baked_people(blender, crowd)[person], atol=0.01)
    drag(pixel, pixel, "EXTEND")
    assert picked_in(crowd) == []
    drag((0, 0), (1920, 1080))
    drag((1920, 0), (960, 1080), "SUBTRACT")
    assert picked_in(crowd) == sorted(who for who, (x, _) in pixels(crowd).items() if x < 960)
    drag((1, 1), (1, 1))
    assert picked_in(crowd) == []
    stranger, pixel = next(iter(pixels(other).items()))
    drag(pixel, pixel)
    assert (picked_in(other), blender.context.active_object) == ([stranger], other)


def test_selected_empties_count_as_picked(blender, crowd):
    person = stayers(crowd)[0]
    next(obj for obj in crowd.passerby.result.collection.objects if obj["person"] == person).select_set(True)
    before = api.tracks(crowd)
    blender.ops.passerby.reroll_people()
    assert changed(before, api.tracks(crowd)) == {person}
    assert picked_in(crowd) == [person]
    assert np.allclose(baked_people(blender, crowd)[person], api.tracks(crowd).path(person)[0, 1:], atol=1e-3)
    blender.ops.passerby.remove_people()
    assert person not in baked_people(blender, crowd)
    with pytest.raises(RuntimeError, match="Nobody is picked"):
        blender.ops.passerby.remove_people()
    assert not api.is_outdated(crowd)


def test_edits_are_undone_and_saved(blender, crowd, tmp_path):
    def state():
        crowd = blender.data.objects["Crowd"]
        tracks = api.tracks(crowd)
        return by_id(tracks), tracks.trait("locked").tolist(), baked_people(blender, crowd)

    first, second, third = stayers(crowd)[:3]
    blender.ops.ed.undo_push()
    states = [state()]
    for person, edit in ((first, "reroll"), (first, "shift"), (second, "remove"), (third, "lock")):
        pick(crowd, [person])
        getattr(blender.ops.passerby, f"{edit}_people")()
        blender.ops.ed.undo_push()
        assert state() not in states
        states.append(state())
    blender.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"), copy=True)
    for earlier in states[-2::-1]:
        blender.ops.ed.undo()
        assert state() == earlier
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert state() == states[-1]


def test_locked_people_outlast_a_new_seed_and_an_earlier_crowd_avoids_them(blender, crowd):
    ids = stayers(crowd)[:6]
    directing.lock(crowd, ids)
    before = by_id(api.tracks(crowd))
    earlier = small_crowd(blender, people=40)
    earlier.passerby.order, crowd.passerby.ambient.seed = 0, 9
    api.generate_all()
    after = by_id(api.tracks(crowd))
    assert {person for person in after if after[person] == before.get(person)} == set(ids)
    assert closest_pair(Tracks.join([api.tracks(crowd), api.tracks(earlier)])) >= 0
    assert api.tracks(crowd).on_stage(np.arange(5)).mean() == pytest.approx(25, abs=2)
    directing.reroll(earlier, stayers(earlier)[:5])
    assert directing.check() == []
    assert not api.is_outdated(crowd)


def test_top_up_adds_people_and_moves_nobody(blender, crowd):
    before = api.tracks(crowd)
    crowd.passerby.ambient.people = 40
    blender.ops.passerby.top_up()
    after = api.tracks(crowd)
    assert changed(before, after) == set(after.ids) - set(before.ids)
    assert after.on_stage(np.arange(5)).mean() == pytest.approx(40, abs=2)
    assert not after.trait("locked").any()
    assert not api.is_outdated(crowd)


def test_a_person_is_recast_and_promoted(blender):
    crowd = small_crowd(blender, people=3, frames=24, kind="instances")
    api.generate(crowd)
    with pytest.raises(InputError, match='has no character "Zebra"'):
        directing.recast(crowd, [1], "Zebra")
    from passerby.addon.bake.people import built_in_people

    pick(crowd, [1])
    blender.ops.passerby.recast_people(character=built_in_people()[1].name)
    blender.ops.passerby.promote_people()
    api.generate(crowd)
    (rig,) = (obj for obj in crowd.passerby.result.collection.objects if obj.type == "ARMATURE")
    assert (rig["person"], rig.children[0]["character"]) == (1, 1)
    directing.promote(crowd, [1], rig=False)
    assert all(obj.type != "ARMATURE" for obj in crowd.passerby.result.collection.objects)


def test_a_rig_on_a_hillside_is_taken_over_with_both_its_parents(blender):
    crowd = small_crowd(blender, people=2, frames=24, kind="rigs")
    api.generate(crowd)
    tracks = api.tracks(crowd)
    tracks.states.update(slope_x=0.3 + 0 * tracks.time, slope_y=-0.3 + 0 * tracks.time)
    tracks.position[:, 2] = tracks.position[:, :2] @ (0.3, -0.3)
    store.save_tracks(crowd, tracks)
    rig = next(obj for obj in api.bake(crowd) if obj.type == "ARMATURE")
    parents = rig.parent.name, rig.parent.parent.name
    directing.take_over(crowd, [rig["person"]])
    api.bake(crowd)
    assert all(name in blender.context.scene.objects for name in parents)


def test_a_rig_that_is_taken_over_outlasts_every_bake(blender):
    crowd = small_crowd(blender, people=4, frames=24, kind="instances")
    api.generate(crowd)
    person, other = api.tracks(crowd).at(0.0)[0][:2].tolist()
    directing.promote(crowd, [person])
    (rig,) = (obj for obj in blender.data.objects if obj.type == "ARMATURE")
    rig["note"] = "waves"
    directing.take_over(crowd, [person])
    directing.reroll(crowd, [other])
    api.generate(crowd)
    assert [obj["note"] for obj in blender.context.scene.objects if obj.type == "ARMATURE"] == ["waves"]
    assert np.allclose(rig.matrix_world.translation[:2], api.tracks(crowd).path(0)[0, 1:], atol=1e-3)
    assert len(rig.children[0].data.vertices)
    assert person not in baked_people(blender, crowd)
    assert not api.is_outdated(crowd)
    with pytest.raises(InputError, match="is taken over"):
        directing.shift(crowd, [person], 3)
    directing.promote(crowd, [person], rig=False)
    directing.lock(crowd, [person])
    api.bake(crowd)
    assert person in baked_people(blender, crowd)


def test_someone_is_sent_along_a_curve_or_refused_with_the_frame(blender, crowd):
    scene, before = blender.context.scene, api.tracks(crowd)
    with pytest.raises(RuntimeError, match="No curve is chosen"):
        blender.ops.passerby.send_person()
    met = before.at(1.0)[1][0, :2]
    points = np.array([met, met * 0.5])
    scene.passerby_desk.curve = outline_object(Stage.of(), "Way", points, scene.collection, closed=False)
    scene.passerby_desk.make_way = False
    scene.frame_set(25)
    with pytest.raises(RuntimeError, match=r"walks into person \d+ at frame \d+\. Turn on Make Way"):
        blender.ops.passerby.send_person()
    assert not changed(before, api.tracks(crowd))
    scene.passerby_desk.make_way = True
    blender.ops.passerby.send_person()
    (person,) = picked_in(crowd)
    assert np.allclose(baked_people(blender, crowd)[person], met, atol=1e-3)
    assert closest_pair(api.tracks(crowd)) >= 0


def test_check_lists_who_hits_what_jumps_there_and_replans_only_them(blender):
    crowd = small_crowd(blender, people=40, frames=192)
    kiosk, car = block(blender, "Kiosk", (3, 3, 2), (40, 0, 0)), block(blender, "Car", (4, 2, 1.5))
    keyed(car, "location", {1: (-9, 30, 0), 192: (9, 30, 0)})
    api.add_obstacles(crowd, [kiosk])
    directing.add(crowd, "heroes", car)
    api.generate(crowd)
    assert directing.check() == []
    before, kiosk.location.x = api.tracks(crowd), 0
    car.delta_location.y = -25
    faults = directing.check()
    times, gaps = gaps_to(before, shapely.box(-1.5, -1.5, 1.5, 1.5))
    walled = {fault.person: fault.frame for fault in faults if "obstacle" in fault.what}
    least = gaps.min(axis=0)
    assert set(np.flatnonzero(least < -0.01)) <= set(walled) <= set(np.flatnonzero(least < 0.02))
    assert len(walled) > 2
    touches = [1 + 24 * times[(gaps[:, who] < max(least[who] + 1e-9, 0)).argmax()] for who in walled]
    assert list(walled.values()) == pytest.approx(touches, abs=1.5)
    assert any(fault.what == 'walks into the hero "Car"' for fault in faults)
    assert f" {next(iter(walled))}: a wall or an obstacle" in layouts.sidebar()
    blender.ops.passerby.jump_to_finding(index=len(faults) - 1)
    assert (blender.context.scene.frame_current, picked_in(crowd)) == (faults[-1].frame, [faults[-1].person])
    blender.ops.passerby.replan()
    assert changed(before, api.tracks(crowd)) == {fault.person for fault in faults}
    assert blender.context.scene.passerby_desk.found == 0
    assert api.is_outdated(crowd)
    blender.ops.passerby.accept()
    assert not api.is_outdated(crowd)


def test_a_recording_loses_people_and_looks_but_keeps_its_paths(blender, crowd, tmp_path):
    api.export_tracks(crowd, tmp_path / "walk.csv")
    api.remove_crowd(crowd)
    recording = api.import_recording(tmp_path / "walk.csv")
    before = api.tracks(recording)
    directing.reroll(recording, [1])
    assert np.array_equal(api.tracks(recording).position, before.position)
    directing.remove(recording, [2])
    assert changed(before, api.tracks(recording)) == {1, 2}
    for edit in (directing.top_up, lambda crowd: directing.shift(crowd, [1], 5)):
        with pytest.raises(InputError, match="is a recording"):
            edit(recording)


def test_edits_need_a_generated_crowd(blender):
    crowd = small_crowd(blender)
    with pytest.raises(InputError, match="Generate it first"):
        directing.reroll(crowd, [0])
    with pytest.raises(InputError, match="no generated crowd"):
        directing.check()
    with pytest.raises(InputError, match="is not a crowd"):
        directing.lock(linked(blender, "Lamp", None), [0])
