"""Presets, built in and the artist's own."""

import json

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")
from directing_support import block, small_crowd

from passerby.addon import api
from passerby.addon.presets import library
from passerby.addon.presets.shots import BUILT_IN
from passerby.addon.scene.stage import Stage
from passerby.addon.setups import read_setup
from passerby.core.work import finish


@pytest.fixture
def folder(blender, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "own_folder", lambda: tmp_path)
    return tmp_path


def settings_of(crowd):
    return finish(read_setup(Stage.of(), [crowd])).crowds[0].to_json() | {"name": ""}


@pytest.mark.parametrize("key", BUILT_IN)
def test_each_gives_a_crowd_whatever_came_before_it(folder, key):
    crowd = small_crowd(bpy, frames=6)
    api.apply_preset(crowd, key)
    wanted = settings_of(crowd)
    assert len(api.generate(crowd).tracks) > 15 and library.picture_of(key).stat().st_size > 2000
    for other in (*BUILT_IN, key):
        api.apply_preset(crowd, other)
    assert settings_of(crowd) == wanted
    assert len(bpy.context.scene.timeline_markers) == len(BUILT_IN[key].cues)


def test_an_evacuation_leaves_by_the_entrances_and_a_cafe_sits_where_it_can(folder):
    crowd = small_crowd(bpy)
    doors = [api.add_entrance(crowd).object for _ in range(2)]
    bpy.ops.passerby.apply_preset(name="Evacuation")
    assert [row.object for row in crowd.passerby.flow.goals] == doors
    api.add_seats(crowd, block(bpy, "Bench", (3, 0.45, 0.45)))
    bpy.ops.passerby.apply_preset(name="Café")
    assert np.all(api.generate(crowd).tracks.state("seat") >= 0) and len(api.tracks(crowd)) > 1


def test_an_artists_own_works_in_another_file(folder):
    crowd = api.add_crowd("teams")
    teams = crowd.passerby.teams
    teams.preset, teams.people, teams.speed, crowd.passerby.mix.flags = "herd", 17, (0.5, 0.8), 0.5
    teams.behaviours[-1].weight, crowd.passerby.bake.clothes = 0.25, "summer"
    api.add_cue(crowd, "clap", 25, share=0.5)
    wanted = settings_of(crowd)
    bpy.ops.passerby.save_preset(name="Street 2.5")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.passerby.apply_preset(name="Street 2.5")
    (crowd,) = api.crowds()
    assert settings_of(crowd) == wanted and crowd.passerby.bake.clothes == "summer"
    bpy.ops.passerby.remove_preset()
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 99},
        {"engine": "swarm"},
        {"values": {"ambient": {"people": "many"}}},
        {"values": {"site": {}}},
        {"values": []},
        {"cues": [{"action": "juggle", "time": 1}]},
        {"density": 3},
        {"colour": 1},
    ],
)
def test_a_damaged_preset_is_refused_and_changes_nothing(folder, damage):
    crowd = small_crowd(bpy)
    api.save_preset(crowd, "Mine")
    crowd.passerby.ambient.stops, path = 0.5, folder / "Mine.json"
    before = settings_of(crowd)
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    with pytest.raises(api.InputError, match="Mine"):
        api.apply_preset(crowd, "Mine")
    assert settings_of(crowd) == before


@pytest.mark.parametrize("name", ["", "a/b", ".hidden"])
def test_a_name_must_suit_a_file(folder, name):
    with pytest.raises(api.InputError, match="cannot name a file"):
        api.save_preset(api.add_crowd(), name)
