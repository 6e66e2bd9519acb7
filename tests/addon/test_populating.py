"""Populate and its tools in Blender, from the set to the tracks."""

import bpy
import checker
import numpy as np
import pytest
import towns
from sets import block, places_of, sheet

from passerby.addon import api
from passerby.addon.scene.stage import Stage
from passerby.addon.site.objects import mesh_object
from passerby.addon.ui.populate.strokes import touch_at
from passerby.core.nav.navmesh import survey
from support import run_and_measure


@pytest.fixture(autouse=True)
def coarse(blender, monkeypatch):
    monkeypatch.setattr(survey, "CELLS", 150_000)
    bpy.context.scene.frame_end = 120


def made(meshes):
    scene = bpy.context.scene
    objects = [mesh_object(Stage.of(), mesh.name or "Part", mesh, scene.collection) for mesh in meshes]
    bpy.context.view_layer.update()
    return objects


def places(crowd):
    return places_of(api.generate(crowd).tracks, 0.25)


def test_a_street_is_peopled_on_its_pavements_and_its_file_gives_the_same_crowd(tmp_path):
    bpy.context.scene.frame_end = 480
    (crowd,) = api.populate(made(towns.street()))
    api.export_setup(crowd, tmp_path / "street.json")
    result, figures = run_and_measure(tmp_path / "street.json", tmp_path)
    assert checker.is_clean(figures), figures
    assert api.generate(crowd).tracks.position == pytest.approx(result.tracks.position)
    x, y, _ = places_of(result.tracks, 0.25).T
    assert min((y > 3).mean(), (y < -3).mean()) > 0.2
    assert ((np.abs(y) < 3) & (np.abs(x - 3.5) > 1.5)).mean() <= 0.03


def test_the_button_takes_the_whole_scene_and_people_walk_round_a_cube():
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.object.camera_add()
    assert bpy.ops.passerby.populate() == {"FINISHED"}
    (crowd,) = api.crowds()
    assert "No floor was found" in crowd.passerby.populate.notes
    walked = places(crowd)
    assert 1.2 < np.abs(walked[:, :2]).max(axis=1).min() < 3 and not walked[:, 2].any()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (lambda: made([block(0, 0, 0, 9, 0.2, 3)]), "No floor"),
        (list, "no set"),
        (lambda: ["Cube"], "not an object"),
    ],
)
def test_a_refusal_leaves_the_scene_as_it_was(given, words):
    objects, blocks = given(), set(bpy.data.user_map())
    with pytest.raises(api.InputError, match=words):
        api.populate(objects)
    assert set(bpy.data.user_map()) == blocks


def test_a_shut_door_becomes_the_way_in_as_the_note_says():
    *_, door = made([*towns.hall(door=(4.3, 5.7)), block(4.3, -0.1, 0, 5.7, -0.05, 2.8, "Leaf")])
    (crowd,) = api.populate()
    assert "select a door and press Add Entrance" in crowd.passerby.populate.notes
    door.select_set(True)
    bpy.ops.passerby.add_entrance()
    bpy.context.scene.frame_end = 480
    tracks = api.generate(crowd).tracks
    comings = tracks.position[tracks.starts[:-1]][tracks.born > 0]
    assert len(comings) and np.abs(comings[:, :2] - (5, 0)).max() < 1.5


def test_a_material_is_corrected_and_survives_a_scene_file(tmp_path):
    (yard,) = made([sheet(0, 0, 12, 12, cuts=3)])
    for name in ("Slabs", "Blue"):
        yard.data.materials.append(bpy.data.materials.new(name))
    for face in yard.data.polygons:
        face.material_index = int(max(abs(face.center.x), abs(face.center.y)) < 2)
    (crowd,) = api.populate([yard], density="busy")
    assert "Nothing told" in crowd.passerby.populate.notes
    touch = touch_at(Stage.of(), np.array([6.2, 6.0, 9.0]), np.array([0, 0, -1.0]), set(), 0.0, None)
    api.set_surface(crowd, touch.material, "avoid")
    api.set_surface(crowd, touch.material, "never")
    assert [(row.material.name, row.kind) for row in crowd.passerby.site.surfaces] == [("Blue", "never")]
    assert api.set_density(crowd, "busy") == round(0.16 * 128)
    api.export_setup(crowd, tmp_path / "yard.json")
    bpy.ops.wm.read_homefile(use_empty=True)
    assert np.abs(places(api.import_setup(tmp_path / "yard.json")[0])[:, :2] - 6).max(axis=1).min() > 2.1


def test_paint_draws_people_and_keeps_them_off():
    bpy.context.scene.frame_end = 480
    crowd = api.add_crowd()
    crowd.passerby.ambient.people = 25
    for kind, x in (("more", -5), ("more", -4), ("fewer", 4), ("fewer", 5)):
        api.paint_surface(crowd, [(x, 0, 0)], kind, radius=3)
    assert [len(row.object.data.vertices) for row in crowd.passerby.site.surfaces] == [2, 2]
    walked = places(crowd)
    more, fewer = ((np.hypot(walked[:, 0] - x, walked[:, 1]) < 3).mean() for x in (-4.5, 4.5))
    assert fewer < 0.5 * (np.pi * 9 / 400) < more / 3


def test_selected_curves_become_one_stream_on_the_ground(tmp_path):
    made([sheet(-15, -15, 15, 15, lambda x, y: x / 10)])
    for turn in (0, np.pi / 2):
        bpy.ops.curve.primitive_nurbs_path_add(radius=5, rotation=(0, 0, turn))
        bpy.ops.passerby.add_paths()
    (crowd,) = api.crowds()
    walked = places(crowd)
    assert np.abs(walked[:, :2]).min(axis=1).max() <= 1.3 and (np.abs(walked[:, :2]).max(axis=0) > 6).all()
    assert walked[:, 2] == pytest.approx(walked[:, 0] / 10, abs=0.01)
    crowd.passerby.site.paths[0].direction = "backward"
    assert api.is_outdated(crowd)
    api.export_setup(crowd, tmp_path / "paths.json")
    (copy,) = api.import_setup(tmp_path / "paths.json")
    assert [row.direction for row in copy.passerby.site.paths] == ["backward", "both"]
