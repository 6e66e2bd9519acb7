"""Names that are too long for Blender, which counts their bytes."""

import json

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped_rig

from passerby.addon import api
from passerby.addon.blender.names import stands_in_for
from passerby.addon.characters.scratch_scene import scratch_scene
from passerby.addon.scene import markers, store
from passerby.addon.scene.stage import Stage
from passerby.core.tracks import Tracks

TRACKS = Tracks.from_paths([np.array([(0, 0, y), (1, 1.2, y)], float) for y in (0, 2)], radius=0.3)


@pytest.fixture(params=["渋谷の交差点" * 20, "a" + "🚶" * 70], ids=["japanese", "emoji"])
def long(request):
    return request.param


def test_the_names_that_blender_gives_are_foreseen(blender, long):
    for wanted in (long, "Gate", "x" * 300):
        taken = blender.data.objects.new(wanted, None).name
        for _ in range(7):
            name = blender.data.objects.new(wanted, None).name
            assert stands_in_for(name, taken)
            assert not stands_in_for(name, "b" + taken)


def test_people_keep_their_ids_in_a_bake_and_in_an_export(blender, long, tmp_path):
    blender.context.scene.frame_end = 3
    crowd = api.add_crowd(name=long)
    api.add_character(crowd, biped_rig.walker(long))
    store.save_tracks(crowd, TRACKS)
    endings = {f"{number:04d}{part}" for number in TRACKS.ids for part in ("", " Body")}
    api.export_crowd(crowd, tmp_path / "群衆.gltf")
    nodes = json.loads((tmp_path / "群衆.gltf").read_text("utf-8"))["nodes"]
    assert endings <= {node["name"].partition(" ")[2] for node in nodes}
    assert api.bake(crowd)[0].name.endswith(" Instances")
    crowd.passerby.bake.kind = "rigs"
    api.bake(crowd)
    assert {obj.name.partition(" ")[2] for obj in api.bake(crowd)} == endings


def test_a_clip_that_comes_in_beside_its_namesake_keeps_its_name(blender, long):
    name = blender.data.actions.new(long).name
    with scratch_scene(Stage.of()) as shop:
        assert shop.own_name(blender.data.actions.new(long)) == name


def test_a_scene_file_s_references_survive(blender, long, tmp_path):
    def square(x, side):
        return [[x, 0], [x + side, 0], [x + side, side], [x, side]]

    gate, fans = f"{long}門", f"{long}客"  # each has a neighbour that differs only past the cut
    scene = {
        "version": 1,
        "duration": 1,
        "site": {
            "walkable": square(0, 20),
            "entrances": [{"name": long, "polygon": square(9, 2)}, {"name": gate, "polygon": square(0, 2)}],
        },
        "crowds": [
            {"engine": "ambient", "passages": [{"from": gate, "to": gate}]},
            {"engine": "teams", "name": fans},
            {"engine": "teams", "name": long, "behaviours": [{"behaviour": "seek", "target": fans}]},
        ],
    }
    (tmp_path / "scene.json").write_text(json.dumps(scene))
    for _ in range(2):  # the second time, every name is taken
        ambient, sought, seekers = api.import_setup(tmp_path / "scene.json")
        assert ambient.passerby.directing.passages[0].entry == ambient.passerby.site.entrances[1].object.name
        assert seekers.passerby.teams.behaviours[0].target == sought


def test_markers_are_replaced(blender, long):
    crowd = api.add_crowd(name=long)
    markers.keep_events(crowd, [(1.0, "Half are out")])
    for _ in range(2):
        markers.show_markers(Stage.of(), crowd, True)
    (marker,) = blender.context.scene.timeline_markers
    assert marker.name.startswith(f"Half are out ({long[:5]}")
    assert marker.name.endswith(")")
