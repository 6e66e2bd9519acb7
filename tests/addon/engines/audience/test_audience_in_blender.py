"""Seats, audiences and cues as an artist sets them up."""

import json

import numpy as np
import pytest

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from furniture import chair, park_bench, rows_of_seats, table_for
from scenes import box

from passerby.addon import api
from passerby.addon.scene.stage import Stage
from passerby.addon.site.objects import empty_object, line_object, mesh_object
from passerby.addon.site.reading import read_plan
from passerby.addon.staleness import why_outdated
from passerby.core.anim.actions.registry import action_number
from passerby.core.editing.cues.acting import without_cues
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.nav.build import build_site
from passerby.core.nav.sketch import sketch
from passerby.core.work import finish
from support import scene_file


@pytest.fixture
def crowd(blender):
    blender.context.scene.frame_end = 96
    crowd = api.add_crowd("audience")
    crowd.passerby.bake.kind, crowd.passerby.audience.people = "empties", 12
    return crowd


def made(maker, shape, **placement):
    obj = maker(Stage.of(), "Thing", shape, bpy.context.scene.collection)
    for name, value in placement.items():
        setattr(obj, name, value)
    return obj


def bare(points):
    mesh = bpy.data.meshes.new("Points")
    mesh.from_pydata(points, [], [])
    obj = bpy.data.objects.new("Points", mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def site_of(crowd):
    return finish(build_site(finish(read_plan(Stage.of(), crowd))))


def seat_rows(crowd):
    seats = site_of(crowd).seats
    return np.array(
        sorted(np.c_[seats.place, np.degrees(seats.facing + 0.5) % 360 - np.degrees(0.5)].round(2).tolist())
    )


def test_a_new_audience_stands_until_it_is_given_furniture(crowd):
    assert api.generate(crowd).summary == "12 people standing"
    pieces = [made(mesh_object, table_for(4, 30, 0)[0]), made(mesh_object, park_bench(), scale=(-1, 1, 1))]
    assert api.add_seats(crowd, pieces).kind == "furniture" and api.is_outdated(crowd)
    crowd.passerby.audience.fill = 1
    outcome = api.generate(crowd)
    assert (outcome.summary, outcome.warnings) == ("7 people in 7 seats", ())
    assert not api.is_outdated(crowd)
    pieces[1].location.x += 1
    assert api.is_outdated(crowd)


def test_rows_points_and_vertices(crowd):
    row = api.add_seats(crowd, made(line_object, np.array([[0, 5, 0], [0.7, 5, 0.0]])))
    row.lift, row.spacing = 0.4, 0.7
    api.add_seats(crowd, made(empty_object, (2, 0, 0.5), rotation_euler=(0, 0, np.pi)))
    api.add_seats(crowd, bare([(4, 0, 0.45)])).toward = made(empty_object, (9, 5, 0))
    assert [row.kind for row in crowd.passerby.site.seats] == ["rows", "points", "vertices"]
    expected = [[0, 5, 0.4, 270], [0.7, 5, 0.4, 270], [2, 0, 0.5, 90], [4, 0, 0.45, 45]]
    assert seat_rows(crowd) == pytest.approx(np.array(expected))
    back, arrow = finish(sketch(site_of(crowd))).seats[:2]
    assert back[0, 1] == back[1, 1] > 5 > arrow[1, 1]


def test_one_instanced_chair_is_searched_for_all(crowd):
    stand = bare([(x, 0, 0) for x in range(3)])
    stand.instance_type, stand.rotation_euler.z = "VERTS", np.pi / 2
    made(mesh_object, chair()).parent = stand
    assert api.add_seats(crowd, stand).kind == "instances"
    found = site_of(crowd).seats
    assert np.sort(found.place[:, 1]) == pytest.approx([0, 1, 2], abs=0.05)
    assert np.degrees(found.facing) == pytest.approx(90, abs=6) and found.height == pytest.approx(0.46)


def test_what_holds_no_seats_is_named(crowd):
    api.add_seats(crowd, made(empty_object, (0, 0, 0)), "furniture")
    with pytest.raises(api.InputError, match=r'the seats "Thing".*no faces'):
        api.generate(crowd)
    with pytest.raises(api.InputError, match="nothing to sit on"):
        api.add_seats(crowd, [])


def test_weight_paint_and_sections(crowd):
    bpy.ops.mesh.primitive_grid_add(size=20, x_subdivisions=20, y_subdivisions=2)
    floor = bpy.context.object
    floor.vertex_groups.new().add([v.index for v in floor.data.vertices if v.co.x > 4], 1.0, "REPLACE")
    api.add_mask(crowd, floor)
    section = api.add_section(crowd, floor)
    section.share = 1
    tracks = api.generate(crowd).tracks
    assert tracks.position[:, 0].min() > 4 and (tracks.trait("section") == 0).all()
    section.color = (0, 0, 1)
    assert "Bake again" in why_outdated(Stage.of(), crowd)


def test_dragging_a_marker_needs_only_a_bake_and_moves_nobody(crowd):
    walkers = api.add_crowd("ambient")
    walkers.passerby.bake.kind, walkers.passerby.ambient.people = "empties", 6
    cue = api.add_cue(walkers, "clap", 13, duration=1)
    api.generate_all()
    before = api.tracks(walkers)
    bpy.context.scene.timeline_markers[cue.marker].frame = 37
    assert "Bake again" in why_outdated(Stage.of(), walkers)
    api.bake(walkers)
    after = api.tracks(walkers)
    first = [tracks.time[tracks.state("action") == action_number("clap")].min() for tracks in (before, after)]
    assert 0.5 < first[0] < 1.5 < first[1] < 2.5 and not api.is_outdated(walkers)
    assert without_cues(after).position.tobytes() == without_cues(before).position.tobytes()
    assert api.generate(walkers).tracks.time.tobytes() == after.time.tobytes()


def test_moving_a_cue_outdates_no_other_crowd(crowd):
    walkers = api.add_crowd("ambient")
    walkers.passerby.bake.kind, walkers.passerby.ambient.people = "empties", 6
    api.generate_all()
    api.add_cue(crowd, "cheer", 10)
    api.bake(crowd)
    assert api.tracks(crowd).state("action").any() and not api.is_outdated(walkers)


def test_flight_needs_a_generate(crowd):
    api.generate(crowd)
    assert bpy.ops.passerby.add_cue(action="flee") == {"FINISHED"}
    assert "Generate again" in why_outdated(Stage.of(), crowd)
    assert not api.generate(crowd).tracks.stands_still.any()
    assert bpy.ops.passerby.remove_cue() == {"FINISHED"} and not bpy.context.scene.timeline_markers


def test_bad_cues_are_named(crowd):
    with pytest.raises(api.InputError, match=r"'juggle' is not known.*clap"):
        api.add_cue(crowd, "juggle")
    markers = bpy.context.scene.timeline_markers
    markers.remove(markers[api.add_cue(crowd, "clap").marker])
    with pytest.raises(api.InputError, match=r"marker.*is gone"):
        api.generate(crowd)


def test_locks_and_edits(crowd):
    api.add_seats(crowd, made(line_object, np.array([[-5, 5, 0.45], [5, 5, 0.45]])))
    api.add_cue(crowd, "clap", 10)
    before = api.generate(crowd).tracks
    api.directing.lock(crowd, [0, 1])
    api.directing.reroll(crowd, [2])
    rolled = api.tracks(crowd)
    assert rolled.looks[2] != before.looks[2] and (rolled.path(2)[0] == before.path(2)[0]).all()
    assert not api.directing.check()
    crowd.passerby.audience.seed = 9
    after = api.generate(crowd).tracks
    assert len(set(after.state("seat"))) == len(after) == len(before)
    assert after.path(1).tobytes() == before.path(1).tobytes()


def test_a_scene_file_comes_back_as_it_went_in(blender, tmp_path):
    table = {"mesh": table_for(2, 10, 10)[0].to_json()}
    seats = [
        *rows_of_seats(2, 8),
        {"at": [15, 3, 0.5], "toward": [15, 9]},
        {"points": [[17, 3, 0.4, 10]]},
        table,
    ]
    cues = [
        {"time": 0.51, "action": "wave", "from": [0, 1], "speed": 9},
        {"time": 1, "action": "look", "at": [3, 4]},
    ]
    sections = [{"polygon": box(0, 0, 3, 9), "color": [0, 0.5, 1], "share": 0.9}]
    seated = {"engine": "audience", "people": 15, "cues": cues, "sections": sections, "mix": {"flags": 0.2}}
    standing = {
        "engine": "audience",
        "people": 9,
        "area": box(2, 12, 8, 18),
        "focus": [0, 0],
        "mask": [box(0, 0, 6, 20)],
    }
    site = {"bounds": [0, 0, 20, 20], "seats": seats, "obstacles": [table]}
    path = scene_file(tmp_path, site=site, crowds=[seated, standing], duration=3)
    crowds = api.import_setup(path)
    assert crowds[0].passerby.site.seats[-1].object.name in crowds[0].passerby.site.obstacles.objects
    api.export_setup(crowds[0], tmp_path / "back.json")
    assert json.loads((tmp_path / "back.json").read_text())["crowds"][0]["cues"] == cues
    one, other = (finish(generate(read_scene(file))).tracks for file in (path, tmp_path / "back.json"))
    assert one.position == pytest.approx(other.position, abs=0.03)
    assert (one.state("action") == other.state("action")).all()
    assert (one.trait("section") == other.trait("section")).all() and (
        one.trait("prop") == other.trait("prop")
    ).all()
