"""A teams crowd set up in Blender, as an artist would."""

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

import layouts
from teams_support import box, leader, places

import support
from passerby.addon import api
from passerby.core.engines.teams.catalogue import BEHAVIOURS
from passerby.core.engines.teams.presets import PRESETS
from passerby.core.formats.scene_file import read_scene


@pytest.fixture
def crowd(blender):
    blender.context.scene.frame_end = 96
    made = api.add_crowd("teams")
    made.passerby.bake.kind, made.passerby.teams.people = "empties", 5
    return made


def keyed_empty(*keys):
    empty = bpy.data.objects.new("Guide", None)
    bpy.context.scene.collection.objects.link(empty)
    for frame, x, y in keys:
        empty.location = x, y, 0
        empty.keyframe_insert("location", frame=frame)
    return empty


def listed(group):
    return [line.behaviour for line in group.behaviours]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_works_at_once(crowd, preset):
    crowd.passerby.teams.preset = preset
    outcome = api.generate(crowd)
    assert listed(crowd.passerby.teams) == [line["behaviour"] for line in PRESETS[preset].behaviours]
    assert len(outcome.tracks) == 5 and outcome.warnings == ()
    assert np.abs(places(outcome, 2) - places(outcome, 0)).mean() > 1


def test_the_list_is_edited_drawn_and_reset(crowd):
    group, before = crowd.passerby.teams, listed(crowd.passerby.teams)
    for name in BEHAVIOURS:
        bpy.ops.passerby.add_behaviour(behaviour=name)
        assert " ".join(BEHAVIOURS[name].help.split()[:2]) in " ".join(layouts.sidebar())
        bpy.ops.passerby.remove_behaviour()
    bpy.ops.passerby.add_behaviour(behaviour="seek")
    bpy.ops.passerby.move_behaviour(up=True)
    assert listed(group) == [*before[:-1], "seek", before[-1]]
    with pytest.raises(api.InputError, match='"seek" has nothing to aim at'):
        api.generate(crowd)
    bpy.ops.passerby.reset_behaviours()
    assert listed(group) == before


def test_a_goal_or_a_curve_is_supplied_and_followed_in_any_unit(crowd):
    bpy.context.scene.unit_settings.scale_length, bpy.context.scene.frame_end = 0.5, 300
    group = crowd.passerby.teams
    group.lead = "goal"
    outcome = api.generate(crowd)
    assert places(outcome, 12)[leader(outcome, 12)] == pytest.approx(3 + 3j, abs=0.3)
    group.goal.location.x -= 1
    assert api.is_outdated(crowd)
    group.lead = "path"
    assert abs(places(api.generate(crowd), 8)[0]) == pytest.approx(3, abs=0.4)


def test_people_follow_an_animated_object_at_any_frame_rate(crowd):
    scene, ends = bpy.context.scene, []
    for fps in (24, 60):
        scene.render.fps, scene.frame_end = fps, 6 * fps
        crowd.passerby.teams.lead = "leader_object"
        crowd.passerby.teams.leader_object = keyed_empty((1, -3, 0), (1 + 6 * fps, 4, 0))
        ends.append(places(api.generate(crowd), 6))
    assert ends[0].real.max() < 4 and np.abs(ends[0] - 4).max() < 4.5
    assert ends[0] == pytest.approx(ends[1], abs=0.1)


def test_the_frame_rate_changes_no_byte(crowd):
    first = api.generate(crowd).tracks
    bpy.context.scene.render.fps, bpy.context.scene.frame_end = 60, 240
    assert api.generate(crowd).tracks.position.tobytes() == first.position.tobytes()


def test_missing_deleted_and_unsuitable_objects_are_named(crowd):
    group = crowd.passerby.teams
    group.lead = "leader_object"
    with pytest.raises(api.InputError, match="the leader has no object"):
        api.generate(crowd)
    group.leader_object = keyed_empty((1, 0, 0))
    bpy.context.scene.collection.objects.unlink(group.leader_object)
    with pytest.raises(api.InputError, match='"Guide" was deleted'):
        api.generate(crowd)
    group.lead = "wander"
    bpy.ops.passerby.add_behaviour(behaviour="flee")
    group.behaviours[group.active_behaviour].target = api.add_crowd("ambient", name="Public")
    with pytest.raises(api.InputError, match='"Public" is not a teams crowd on this site'):
        api.generate(crowd)


def test_events_become_markers_and_the_artists_own_stay(crowd):
    group, markers = crowd.passerby.teams, bpy.context.scene.timeline_markers
    markers.new("Mine", frame=7)
    group.teams, group.merging, group.perception, group.field_of_view = 2, "teams", 40, 360
    ((time, event),) = api.generate(crowd).events
    assert len(markers) == 1
    group.show_markers = True
    assert not api.is_outdated(crowd)
    api.generate(crowd)
    assert [(m.name, m.frame) for m in markers] == [("Mine", 7), (f"{event} (Crowd)", round(1 + 24 * time))]
    api.clear(crowd)
    assert markers.keys() == ["Mine"]


def test_team_and_leader_reach_the_instances_as_they_change(crowd):
    group = crowd.passerby.teams
    group.teams, group.merging, group.perception, group.field_of_view = 2, "teams", 40, 360
    crowd.passerby.bake.kind, crowd.passerby.bake.viewport = "instances", "stand-in"
    api.generate(crowd)
    (people,) = crowd.passerby.result.collection.objects
    for frame, teams, leaders in ((1, [0, 0, 0, 1, 1], 2), (90, [0] * 5, 1)):
        bpy.context.scene.frame_set(frame)
        geometry = people.evaluated_get(bpy.context.evaluated_depsgraph_get()).evaluated_geometry()
        attributes = geometry.instances_pointcloud().attributes
        assert sorted(item.value for item in attributes["team"].data) == teams
        assert sum(item.value for item in attributes["leader"].data) == leaders


def test_a_scene_file_comes_back_as_it_went_in(blender, tmp_path):
    guard = {"behaviour": "interpose", "target": "Fans", "second": [[0, 1, 1], [2, 3, 2]]}
    lines = [
        {"behaviour": "offset_pursuit", "formation": "custom"},
        guard,
        {"behaviour": "seek", "target": "leader"},
    ]
    crowds = [
        {
            "name": "Guards",
            "behaviours": lines,
            "places": [[1, 2], [-1, 0.5]],
            "leader_track": [[0, 2, 2], [3, 5, 2]],
        },
        {"name": "Fans", "preset": "herd", "goal": [9, 9], "from": box(0, 0, 5, 5), "spacing": 2},
        {"name": "Band", "preset": "column", "path": [[1, 1], [8, 1], [8, 8]], "looped": True},
        {"name": "Tour", "goal": [9, 9, 6], "from": [{"polygon": box(0, 0, 5, 5), "level": 3}], "stay": 2},
        {"name": "Parade", "path": [[1, 1, 3], [8, 1, 6]], "ending": "replace", "leave_by": "east edge"},
    ]
    crowds = [{"engine": "teams", **crowd} for crowd in crowds]
    path = support.scene_file(tmp_path, site={"bounds": [0, 0, 20, 20]}, crowds=crowds, duration=3)
    api.export_setup(api.import_setup(path)[0], tmp_path / "back.json")
    for went, came in zip(read_scene(path).crowds, read_scene(tmp_path / "back.json").crowds, strict=True):
        assert came.to_json() == went.to_json()
