"""What release 04b96b7 stored opens whole, plays as it did, and can be worked on."""

import json

import numpy as np
import pytest

pytest.importorskip("bpy")
import bpy
from compatibility.observing import FRAMES, SAMPLES, digest, playing, property_values, recorded, shelves

from passerby.addon import api
from passerby.cli import main

SHOT = recorded("shot")
NAMES = ["Shoppers", "Commuters", "Band"]


@pytest.fixture
def crowds(blender):
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / "shot.blend"))
    found = {crowd.name: crowd for crowd in api.crowds()}
    assert list(found) == [name for name in SHOT if name in NAMES]
    return found


def assert_plays_as_recorded(axes=3, within=1e-3):
    for frame, then in zip(FRAMES, SHOT["playing"], strict=True):
        for kind, places in playing(frame).items():
            assert len(places) == len(then[kind]) > 0, (frame, kind)
            apart = np.linalg.norm((np.array(places)[:, None] - then[kind])[..., :axes], axis=2)
            assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < within, (frame, kind)


def assert_unchanged():
    assert shelves() == SHOT["shelves"]
    for name in NAMES:
        crowd, then = bpy.data.objects[name], SHOT[name]
        values = property_values(crowd.passerby)
        assert {path: values.get(path, "gone") for path in then["values"]} == then["values"]
        assert digest(api.tracks(crowd)) == then["tracks"] and not api.is_outdated(crowd)
    assert_plays_as_recorded()


def test_opening_and_saving_change_nothing(crowds, tmp_path):
    assert_unchanged()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "again.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "again.blend"))
    assert_unchanged()


def test_baking_again_replaces_the_people_where_they_were(crowds):
    for name, crowd in crowds.items():
        assert api.bake(crowd)
        assert digest(api.tracks(crowd)) == SHOT[name]["tracks"]
    assert_plays_as_recorded(axes=2, within=0.02)


def test_generating_again_keeps_the_locked_and_avoids_the_hero(crowds):
    def rows(tracks, person):
        index = tracks.ids.tolist().index(person)
        return np.c_[tracks.time, tracks.position][tracks.starts[index] : tracks.starts[index + 1]].tolist()

    shoppers = crowds["Shoppers"]
    before = api.tracks(shoppers)
    shoppers.passerby.ambient.seed += 1
    for crowd in crowds.values():
        crowd.passerby.bake.kind = "empties"
    outcomes = api.generate_all()
    after = outcomes[shoppers].tracks
    assert [rows(after, person) for person in SHOT["locked"]] == [
        rows(before, each) for each in SHOT["locked"]
    ]
    assert digest(after) != digest(before) and not api.directing.check()
    assert np.abs(after.position[:, 2]).max() < 0.01  # on the street, and not on the gallery above it
    assert [len(outcomes[crowds[name]].tracks) for name in ("Commuters", "Band")] == [2, 4]


def assert_holds(found, wanted, where=""):
    """All that is wanted, and perhaps more keys."""
    if isinstance(wanted, dict):
        for key in wanted:
            assert key in found, f"{where}.{key}"
            assert_holds(found[key], wanted[key], f"{where}.{key}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), where
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert found == pytest.approx(wanted, abs=2e-4), where


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.parametrize("name", ["two-floors", "shared-site"])
def test_a_scene_file_generates_and_comes_through_blender_whole(blender, tmp_path, name):
    path = SAMPLES / f"{name}.json"
    assert main(["generate", str(path), "-o", str(tmp_path / "tracks.csv")]) == 0
    assert len(set(table(tmp_path / "tracks.csv")["id"])) >= 6
    api.export_setup(api.import_setup(path)[0], tmp_path / "back.json")
    back, given = json.loads((tmp_path / "back.json").read_text("utf-8")), recorded(name)
    assert back.pop("version") >= given.pop("version")
    for hero in given.get("heroes", []):
        del hero["path"]  # it becomes an animation, which is sampled anew
    assert_holds(back, given)


def test_a_tracks_file_keeps_every_column_and_is_baked(blender, tmp_path):
    path = SAMPLES / "shared-site.csv"
    assert main(["import", str(path), "-o", str(tmp_path / "back.csv")]) == 0
    given, back = table(path), table(tmp_path / "back.csv")
    for column in set(given.dtype.names) - {"version"}:
        assert back[column] == pytest.approx(given[column], abs=1e-6), column
    bake = [
        "bake",
        SAMPLES / "shared-site.json",
        "--tracks",
        path,
        "--as",
        "empties",
        "-o",
        tmp_path / "a.blend",
    ]
    assert main(list(map(str, bake))) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    then = SHOT["playing"][1]
    wanted = np.array(sorted(then["rigs"] + then["empties"]))
    assert np.array(playing(FRAMES[1])["empties"])[:, :2] == pytest.approx(wanted[:, :2], abs=0.02)
