"""A site goes from a scene file into Blender and back, and from there round again, unchanged."""

import json

import numpy as np
import pytest
from sets import block, rectangle, sheet

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api


def far(points):
    return np.round(np.array(points) + np.array([395_131.794, 5_268_347.448]), 4).tolist()


def named(mesh, name):
    return mesh.to_json() | {"name": name}


HILL = named(sheet(0, 0, 16, 8, lambda x, y: x / 8, cuts=2), "Hill")
SITES = {
    "turned bounds": {
        "bounds": [-3.5, 2, 20.25, 9],
        "rotation": 30,
        "level": 1.5,
        "obstacles": [
            {"circle": [5, 5, 0.75]},
            {"circle": [3.3, 1.4, 0.4]},
            {"polygon": rectangle(8, 4, 9, 6)[::-1]},
            {"mesh": named(block(12, 4, 1, 13, 5, 4), "Киоск")},
        ],
        "headroom": 2.5,
    },
    "overlapping parts at map coordinates": {
        "walkable": [
            {"rings": [far(rectangle(0, 0, 20, 9)), far(rectangle(4, 4, 5, 6))]},
            {"rings": [far(rectangle(15, 2, 40, 6))]},
        ],
        "entrances": [
            {
                "polygon": far(rectangle(-1, 0, 1, 9)),
                "name": "Gate",
                "weight": 2.5,
                "direction": "in",
                "door": True,
            }
        ],
    },
    "floors with an escalator": {
        "ground": [named(sheet(0, 0, 16, 8), "Hall"), named(block(10, 0, 3.75, 16, 8, 4), "Gallery")],
        "obstacles": [{"circle": [12, 2, 0.5], "level": 4}, {"polygon": rectangle(12, 5, 13, 6)}],
        "escalators": [{"from": [3, 4, 0], "to": [10, 4, 4], "width": 0.8, "speed": 0.65, "name": "Up"}],
    },
    "an open outline": {"walkable": [[0, 0], [9, 0], [4, 7]], "open": True},
    "meshes cut to bounds": {
        "bounds": [1, 1, 9, 7],
        "ground": [HILL, named(block(4, 0, 0, 5, 8, 0.75), "Kerb")],
    },
    "a mesh cut to an outline": {
        "walkable": [[0, 0], [9, 0], [4, 7]],
        "ground": [HILL],
        "entrances": [
            {"polygon": rectangle(0, 0, 2, 2), "name": "Low"},
            {"polygon": rectangle(6, 0, 8, 2), "name": "High", "level": 1},
        ],
    },
}


@pytest.mark.parametrize("unit", [1, 0.01])
@pytest.mark.parametrize("name", SITES)
def test_a_site_comes_back_as_it_went_in(name, unit, blender, tmp_path):
    path = tmp_path / "scene.json"
    path.write_text(json.dumps({"duration": 5, "site": SITES[name], "crowds": [{"engine": "ambient"}]}))
    bpy.context.scene.unit_settings.scale_length = unit
    api.export_setup(api.import_setup(path)[0], path)
    assert json.loads(path.read_text("utf-8"))["site"] == SITES[name]


def test_a_set_up_made_by_hand_gives_the_same_crowd_from_its_file(blender, tmp_path):
    crowd = api.add_crowd()
    crowd.rotation_euler.z, crowd.scale, crowd.passerby.bake.kind = 0.4, (0.7, -0.5, 1), "empties"
    bpy.ops.mesh.primitive_monkey_add(location=(1, 1, 1), rotation=(0.2, 0.3, 1))
    bpy.ops.passerby.add_obstacles()
    for _ in range(3):
        bpy.ops.passerby.add_entrance()
    bpy.ops.passerby.remove_entrance()
    crowd.passerby.ambient.people = 8
    before = api.generate(crowd).tracks
    api.export_setup(crowd, tmp_path / "scene.json")
    bpy.ops.wm.read_homefile(use_empty=True)
    (crowd,) = api.import_setup(tmp_path / "scene.json")
    crowd.passerby.bake.kind = "empties"
    assert len(crowd.passerby.site.entrances) == 2 and len(before) >= 8
    assert np.array_equal(api.generate(crowd).tracks.position, before.position)
