import math

import numpy as np
import pytest
from saving import SAMPLES, saved

from passerby.core.formats.tracks_file import read_tracks

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api
from passerby.addon.engines.recordings.files import import_recording

# Two people who walk along x at 1.25 m/s, in centimetres, at 16 frames a second and with no header.
WALK = "".join(
    f"{who} {frame} {frame * 125 / 16 - 600} {who * 80} 175\n" for who in (1, 2) for frame in range(161)
)


@pytest.fixture
def path(blender, tmp_path):
    return saved(tmp_path, "couloir é.txt", WALK)


def test_file_import_asks_for_the_frame_rate_and_then_bakes_the_walkers(path):
    with pytest.raises(RuntimeError, match="does not say its frame rate"):
        bpy.ops.passerby.import_recording(filepath=str(path))
    assert not bpy.data.objects and not bpy.data.collections
    bpy.context.scene.unit_settings.scale_length = 0.01
    bpy.ops.passerby.import_recording(filepath=str(path), fps=16)
    assert bpy.context.object.passerby.result.summary == "2 people over 10.0 s, at 1.25 m/s on average"
    bpy.context.scene.frame_set(49)
    shown = {
        tuple(np.round(item.matrix_world.translation).tolist())
        for item in bpy.context.evaluated_depsgraph_get().object_instances
        if item.is_instance
    }
    assert shown == {(-350, 80, 0), (-350, 160, 0)}


def test_a_recording_follows_its_object_onto_the_ground(path):
    crowd = import_recording(path, fps=16)
    bpy.ops.mesh.primitive_plane_add(size=24, rotation=(math.atan(0.1), 0, 0))
    crowd.passerby.site.ground = bpy.context.object
    crowd.location.x, crowd.rotation_euler.z, crowd.passerby.recording.skip = 5, math.pi / 2, 2
    assert api.is_outdated(crowd)
    start = api.generate(crowd).tracks.at(0.0)[1]
    assert start == pytest.approx(np.array([[4.2, -3.5, -0.35], [3.4, -3.5, -0.35]]), abs=1e-3)


def test_a_missing_file_is_named_and_the_people_stay(path):
    crowd = import_recording(path, fps=16)
    path.unlink()
    with pytest.raises(api.InputError, match=r"couloir é\.txt: there is no such file"):
        api.generate(crowd)
    assert len(api.tracks(crowd)) == 2 and api.bake(crowd)


def test_an_earlier_crowd_walks_among_the_recording_and_both_export(path, tmp_path):
    walkers = api.add_crowd()
    walkers.passerby.ambient.people = 60
    recorded = api.tracks(import_recording(path, fps=16))
    planned = api.generate(walkers).tracks
    for time in np.arange(0, 10, 0.05):
        assert np.linalg.norm(planned.at(time)[1][:, None] - recorded.at(time)[1], axis=2).min() > 0.499
    bpy.ops.passerby.export_tracks(filepath=str(tmp_path / "all.csv"), all_crowds=True)
    assert np.bincount(read_tracks(tmp_path / "all.csv").trait("crowd").astype(int)).tolist() == [
        2,
        len(planned),
    ]
    bpy.ops.passerby.export_tracks(filepath=str(tmp_path / "all.txt"), all_crowds=True, format="pedpy", fps=5)
    assert len(np.unique(np.loadtxt(tmp_path / "all.txt")[:, 0])) == 2 + len(planned)


def test_slopes_turn_with_a_recording(blender, tmp_path):
    text = "id,time,x,y,z,radius,group,slope_y\n0,0,0,0,0,0.3,0,0.4\n0,2,2,0,0,0.3,0,0.4\n"
    crowd = import_recording(saved(tmp_path, "hill.csv", text))
    crowd.rotation_euler.z = math.pi / 2
    api.generate(crowd)
    assert [api.tracks(crowd).states[name][0] for name in ("slope_x", "slope_y")] == pytest.approx(
        [-0.4, 0], abs=1e-5
    )


def test_our_tracks_go_in_and_out_unchanged(blender, tmp_path):
    bpy.ops.passerby.import_recording(filepath=str(SAMPLES / "tracks-1.csv"))
    bpy.ops.passerby.export_tracks(filepath=str(tmp_path / "again.csv"))
    before, after = read_tracks(SAMPLES / "tracks-1.csv"), read_tracks(tmp_path / "again.csv")
    assert np.array_equal(before.position, after.position) and np.array_equal(before.ids, after.ids)
    assert np.array_equal(before.state("facing"), after.state("facing"))
