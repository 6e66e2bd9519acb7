import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import scenes
from PIL import Image

from passerby.cli import main
from passerby.core.formats.tracks_file import read_tracks
from support import scene_file

BLOCK = [[8, 8], [20, 8], [20, 20], [8, 20]]


@pytest.fixture
def scene(tmp_path):
    site = {"bounds": [0, 0, 28, 28], "obstacles": [{"polygon": BLOCK}, {"circle": [4, 4, 0.5]}]}
    crowds = [{"engine": "ambient", "people": 8}, {"engine": "ambient", "people": 4, "speed": [0.5, 0.8]}]
    return scene_file(tmp_path, site=site, crowds=crowds, duration=3)


def passerby(*arguments):
    return main(list(map(str, arguments)))


def test_a_seed_decides_the_bytes(scene, tmp_path, capsys):
    for name, seed in (("a", 7), ("b", 7), ("c", 8)):
        assert passerby("generate", scene, "-o", tmp_path / "new folder" / name, "--seed", seed) == 0
    a, b, c = ((tmp_path / "new folder" / name).read_bytes() for name in "abc")
    assert a == b != c
    assert capsys.readouterr().out.count("Wrote") == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("generate none.json -o out", "none.json: there is no such file"),
        ("generate typo.json -o out", "typo.json: crowds[0]: unknown key 'peple'. Did you mean \"people\"?"),
        ("generate scene.json -o out --seed -1", "seed: -1 is not allowed"),
        ("generate scene.json -o .", "this is a folder"),
        ("generate scene.json -o out/deeper.csv", "is a file, not a folder"),
        ("generate scene.json -o scene.json", "would replace a file that is being read"),
        ("bake scene.json -o out --tracks typo.json", "typo.json"),
        ("bake scene.json -o out --character none.fbx", "none.fbx"),
        ("import scene.json -o out", "scene.json"),
        ("demo -o out", "is a file, not a folder"),
        ("demo --width 0", "--width: 0 is not allowed"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_output(
    addon, scene, tmp_path, monkeypatch, capsys, arguments, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "typo.json").write_text(scene.read_text().replace("people", "peple"))
    (tmp_path / "out").write_text("earlier")
    assert passerby(*arguments.split()) == 2
    assert words in capsys.readouterr().err
    assert (tmp_path / "out").read_text() == "earlier"
    assert sorted(os.listdir(tmp_path)) == ["out", "scene.json", "typo.json"]  # noqa: PTH208


@pytest.mark.parametrize("command", ["generate", "bake"])
def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_output(addon, tmp_path, command):
    crowds = [{"engine": "ambient", "people": 3000}]
    scene = scene_file(tmp_path, site={"bounds": [0, 0, 150, 150]}, crowds=crowds, duration=600)
    (tmp_path / "out").write_text("earlier")
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
    screen, terminal = pty.openpty()
    child = subprocess.Popen(
        [sys.executable, "-m", "passerby.cli", command, scene, "-o", "out"],
        cwd=tmp_path,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job starts deaf to it
    )
    os.close(terminal)
    try:
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 130
        shown += os.read(screen, 10_000)
    finally:
        child.kill()
        os.close(screen)
    assert b"stopped" in shown and b"Traceback" not in shown
    assert (tmp_path / "out").read_text() == "earlier"


@pytest.mark.parametrize("from_file", [False, True])
def test_bake_puts_people_where_generate_does(blender, scene, tmp_path, from_file):
    passerby("generate", scene, "-o", tmp_path / "tracks.csv", "--seed", 5)
    source = ["--tracks", tmp_path / "tracks.csv"] if from_file else ["--seed", 5]
    assert passerby("bake", scene, "-o", tmp_path / "shot.blend", "--as", "empties", *source) == 0
    tracks = read_tracks(tmp_path / "tracks.csv")
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    shot = blender.context.scene
    assert shot.camera and {"Sun", "Floor", "Buildings"} <= set(shot.objects.keys())
    empties = {obj["person"]: obj for obj in shot.objects if "person" in obj}
    for frame in (49, 1, 25):
        shot.frame_set(frame)
        people, places, _ = tracks.at((frame - 1) / 24)
        assert len(people) >= 8
        assert np.allclose([empties[person].location for person in tracks.ids[people]], places, atol=0.005)


def test_the_market_is_baked_with_its_buildings_and_a_view_of_the_crowd(blender, tmp_path):
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    from passerby.addon import api

    assert passerby("bake", scenes.written("market-straight", tmp_path), "-o", tmp_path / "market.blend") == 0
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "market.blend"))
    shot, (crowd,) = blender.context.scene, api.crowds()
    buildings, eye = shot.objects["Buildings"], shot.camera.location
    assert buildings.dimensions.z > 10 and not api.is_outdated(crowd)
    heads = [Vector(place) + Vector((0, 0, 1.5)) for place in api.tracks(crowd).at(1.0)[1]]
    framed = [
        head
        for head in heads
        if all(0 < value < 1 for value in world_to_camera_view(shot, shot.camera, head).xy)
    ]
    seen = [
        head
        for head in framed
        if not buildings.ray_cast(eye - buildings.location, head - eye, distance=(head - eye).length)[0]
    ]
    assert len(seen) > 30


def test_the_demo_makes_a_file_and_a_still(blender, tmp_path, capsys):
    from passerby.addon import api

    assert passerby("demo", "-o", tmp_path, "--width", 64) == 0
    assert "Warning" not in capsys.readouterr().err
    still = np.asarray(Image.open(tmp_path / "demo.png").convert("RGB"))
    assert still.shape == (36, 64, 3) and still.std() > 20
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "demo.blend"))
    guests, crowd = api.crowds()
    assert len(set(api.tracks(guests).state("seat"))) >= 20 and not api.is_outdated(guests)
    assert api.tracks(crowd).on_stage(np.arange(15)).min() > 150
    assert not api.is_outdated(crowd)
