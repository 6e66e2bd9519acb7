"""Where features meet."""

import biped_rig
import numpy as np
import pytest
from directing_support import block, linked, small_crowd

from passerby.addon import api
from passerby.addon.ui import recordings


def recording(folder):
    rows = [f"{person},{person * 4 + time},{1.2 * time},{person}" for person in range(3) for time in (0, 2)]
    (folder / "walk.csv").write_text("\n".join(["id,time,x,y", *rows]))
    return folder / "walk.csv"


def test_top_up_extends_an_approved_crowd_over_a_longer_shot(blender):
    crowd = small_crowd(blender, people=10, frames=48)
    before = api.generate(crowd).tracks
    blender.context.scene.frame_end = 96
    api.directing.top_up(crowd)
    after = api.tracks(crowd)
    assert np.array_equal(after.at(1.0)[1][: len(before.at(1.0)[0])], before.at(1.0)[1])
    assert (after.at(3.0)[0] < len(before)).sum() >= 7
    assert api.directing.check() == []


def test_top_up_counts_the_unseen_of_a_flow(blender):
    crowd = small_crowd(blender, people=20, frames=24, engine="flow")
    camera = blender.context.scene.camera = linked(
        blender, "Eye", blender.data.cameras.new("Eye"), (-8, 5, 8)
    )
    crowd.passerby.directing.camera_mode, camera.data.lens = True, 50
    assert 0 < len(api.generate(crowd).tracks) < 15
    assert api.directing.top_up(crowd).startswith("Nobody was added")


def test_a_recording_keeps_its_cast_and_exports_only_those_in_the_bake(blender, tmp_path):
    blender.context.scene.frame_end = 120
    crowd = api.import_recording(recording(tmp_path))
    api.directing.recast(crowd, 0, "Suit")
    api.directing.take_over(crowd, 1)
    cast = api.tracks(crowd).trait("character")
    crowd.location.x = 3
    api.generate(crowd)
    assert np.array_equal(api.tracks(crowd).trait("character"), cast)
    assert [row.person for row in crowd.passerby.directing.taken] == [1]
    assert api.export_crowd(crowd, tmp_path / "out.usda", content="empties") == 1  # 2 comes too late


def test_every_path_may_be_relative_to_the_blend(blender, tmp_path):
    crowd = small_crowd(blender, people=2, frames=6)
    api.generate(crowd)
    blender.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    api.export_setup(crowd, "//setup.json")
    api.export_tracks(crowd, "//tracks.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"shot.blend", "setup.json", "tracks.csv"}
    assert len(api.import_setup("//setup.json")) == 1
    assert len(api.tracks(api.import_recording("//tracks.csv"))) == len(api.tracks(crowd))


def test_one_object_does_for_a_list_and_a_name_is_refused(blender):
    crowd = small_crowd(blender)
    assert api.add_obstacles(crowd, block(blender, "Kiosk", (1, 1, 2))) == 1
    with pytest.raises(api.InputError, match="only a name"):
        api.generate(crowd.name)


def test_an_import_that_runs_out_of_memory_says_so(blender, tmp_path, monkeypatch):
    def too_large(*_):
        raise MemoryError

    monkeypatch.setattr(recordings, "importing", too_large)
    with pytest.raises(RuntimeError, match="Memory ran out"):
        blender.ops.passerby.import_recording(filepath=str(recording(tmp_path)))


def test_a_recast_person_keeps_their_character_when_the_list_changes(blender):
    def cast():
        return {obj["person"]: obj["character"] for obj in api.bake(crowd)}

    crowd = small_crowd(blender, people=4, frames=6)
    rigs = [biped_rig.walker(name) for name in ("Anna", "Ben", "Cleo")]
    for rig, weight in zip(rigs, (1, 1e-3, 100), strict=True):
        api.add_character(crowd, rig, weight=weight)
    api.generate(crowd)
    api.directing.recast(crowd, 0, "Ben")
    rigs[1].name = "Benno"
    assert cast()[0] == 1
    rigs[1].name = "Ben"
    crowd.passerby.characters.entries.remove(0)
    assert cast()[0] == 0


def test_keeping_a_crowd_as_it_is_hides_no_change_of_the_clock(blender):
    crowd, scene = small_crowd(blender, people=3, frames=12), blender.context.scene
    api.generate(crowd)
    scene.frame_end, scene.frame_start = 1012, 1001
    blender.ops.passerby.accept()
    assert api.is_outdated(crowd)
    api.bake(crowd)
    assert not api.is_outdated(crowd)
    scene.frame_end = 1024
    with pytest.raises(RuntimeError, match="end at frame 1013"):
        blender.ops.passerby.accept()
