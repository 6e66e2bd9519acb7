"""Scripts that were written against release 04b96b7, and use all that its docs/scripting.md names.

They are a user's programs: add to them, but change no line to make them pass.
"""

import csv
import importlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("bpy")
import bpy
from compatibility.observing import SAMPLES, recorded

from passerby.cli import main

WALKER = SAMPLES.parent / "walker.glb"
SCENE = {
    "version": 1,
    "duration": 2,
    "site": {"bounds": [0, 0, 12, 12]},
    "crowds": [{"engine": "ambient", "people": 2, "groups": "none"}],
}


@pytest.fixture
def api(blender):
    enabled = bpy.context.preferences.addons.keys()
    package = next((name for name in enabled if name.endswith(".passerby")), "passerby")
    bpy.context.scene.frame_end = 48
    return importlib.import_module(f"{package}.addon.api")


def light(crowd, people):
    crowd.passerby.bake.kind = "empties"
    getattr(crowd.passerby, crowd.passerby.engine).people = people
    return crowd


def cube(*location, size=1):
    bpy.ops.mesh.primitive_cube_add(size=size, location=location)
    return bpy.context.object


def run(*words):
    return main(list(map(str, words)))


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_these_scripts_call_every_function():
    called = set(re.findall(r"\bapi\.([\w.]+)\(", Path(__file__).read_text("utf-8")))
    assert set(recorded("signatures")) <= called


def test_an_ambient_crowd_from_set_up_to_removal(api, tmp_path):
    crowd = light(api.add_crowd("ambient", name="Shoppers", scene=bpy.context.scene), 8)
    crowd.scale.x = 1.5
    walkers = crowd.passerby.ambient
    walkers.groups, walkers.shares, walkers.people_max = "custom", (1, 0, 0, 0, 0), False
    crowd.passerby.site_seed, crowd.passerby.passes.backend = 3, "numpy"
    bpy.ops.mesh.primitive_plane_add(size=16, location=(0, 0, 0.2))
    crowd.passerby.site.ground = bpy.context.object
    api.add_obstacles(crowd, [cube(0, 0, 1, size=2)])
    for y, direction in ((-8, "in"), (8, "out")):
        bpy.ops.object.empty_add(type="CUBE", radius=2, location=(0, y, 0))
        api.add_entrance(crowd, obj=bpy.context.object).direction = direction
    assert api.tracks(crowd) is None and api.crowds(scene=bpy.context.scene) == [crowd]

    outcome = api.generate(crowd)
    tracks = api.tracks(crowd)
    assert isinstance(outcome.summary, str) and all(isinstance(line, str) for line in outcome.warnings)
    assert (
        len(tracks) == len(outcome.tracks) == len(tracks.ids) == len(tracks.radius) == len(set(tracks.group))
    )
    assert tracks.starts[-1] == len(tracks.time) == len(tracks.position)
    people, positions, velocities = tracks.at(1.0)
    assert 6 <= len(people) <= 10 and positions.shape == velocities.shape == (len(people), 3)
    assert positions[:, 2] == pytest.approx(0.2, abs=0.01) and not api.is_outdated(crowd)
    assert len([made for made in api.bake(crowd) if "person" in made]) == len(tracks)

    walkers.speed = 0.7, 1.2
    assert api.is_outdated(crowd)
    with pytest.raises(api.InputError, match="nowhere"):
        api.import_setup(tmp_path / "nowhere.json")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    api.export_setup(crowd, "//shoppers.json")
    api.clear(crowd)
    assert api.tracks(crowd) is None
    api.remove_crowd(crowd)
    assert api.crowds() == []
    (crowd,) = api.import_setup(tmp_path / "shoppers.json", scene=bpy.context.scene)
    assert crowd.passerby.ambient.speed[:] == pytest.approx((0.7, 1.2))


def test_flows_and_a_team_on_one_site(api):
    flow = light(api.add_crowd("flow"), 4)
    api.add_start(flow, obj=None).weight = 2
    api.add_goal(flow, obj=None)
    bpy.ops.mesh.primitive_plane_add(size=3)
    api.add_discomfort(flow, obj=bpy.context.object).value = 5
    api.place_people(flow, [(0, -6), (1, -6)])
    stream = light(api.add_stream(flow), 3)
    tour = light(api.add_crowd(engine="teams", name="Tour"), 5)
    tour.passerby.site_of, tour.passerby.order, tour.passerby.teams.lead = flow, 9, "goal"
    tour.passerby.teams.goal.location = 5, 5, 0
    outcomes = api.generate_all(scene=bpy.context.scene)
    assert api.crowds() == [flow, stream, tour]
    assert [len(outcomes[crowd].tracks) for crowd in api.crowds()] == [6, 3, 5]


def test_directing(api):
    crowd = light(api.add_crowd(), 10)
    crowd.passerby.ambient.groups = "none"
    tracks = api.generate(crowd).tracks
    people, places, _ = tracks.at(1.0)
    cart = cube(*places[0, :2], 0.5)
    assert api.directing.add(crowd, "heroes", cart, space=0.25).space == 0.25
    fault = next(fault for fault in api.directing.check(scene=None) if fault.person == tracks.ids[people[0]])
    assert fault.crowd == crowd.name and 1 <= fault.frame <= 48 and cart.name in fault.what
    assert api.directing.replan(scene=None) and not api.directing.check()

    first, second, third = api.tracks(crowd).ids[:3].tolist()
    assert api.directing.lock(crowd, [first]) and api.directing.lock(crowd, first, locked=False)
    assert api.directing.remove(crowd, [first]) and first not in api.tracks(crowd).ids
    assert api.directing.top_up(crowd) and api.directing.reroll(crowd, [second])
    assert api.directing.shift(crowd, [third], frames=2, make_way=True)
    assert api.directing.recast(crowd, [third], character="")
    curve = bpy.data.objects.new("Way", bpy.data.curves.new("Way", "CURVE"))
    bpy.context.scene.collection.objects.link(curve)
    points = curve.data.splines.new("POLY").points
    points.add(1)
    side = -np.sign(places[0, 1]) * 5
    points[0].co, points[1].co = (-4, side, 0, 1), (4, side, 0, 1)
    sent = api.directing.send(crowd, curve, frame=1, person=None, speed=1.2, make_way=True)
    assert sent in api.tracks(crowd).ids
    with pytest.raises(api.InputError):
        api.directing.remove(crowd, [10**6])

    crowd.passerby.bake.kind, crowd.passerby.bake.viewport = "instances", "stand-in"
    assert api.directing.promote(crowd, [sent], rig=True) and api.directing.take_over(crowd, [sent])
    assert any(made.type == "ARMATURE" for made in bpy.context.scene.objects)
    for kind in ("zones", "standing", "queues", "attractors"):
        assert api.directing.add(crowd, kind, obj=None).object
    assert api.directing.add(crowd, "passages", weight=2).weight == 2


def test_operators(api):
    assert bpy.ops.passerby.add_crowd(engine="ambient") == {"FINISHED"}
    crowd = light(api.crowds()[0], 5)
    crowd.passerby.passes.backend = "numpy"
    pillar = cube(0, 0, 1, size=2)
    assert bpy.ops.passerby.add_obstacles() == {"FINISHED"}
    assert pillar.name in crowd.passerby.site.obstacles.all_objects
    for operator in (bpy.ops.passerby.generate, bpy.ops.passerby.generate_all, bpy.ops.passerby.bake):
        assert operator() == {"FINISHED"} and len(api.tracks(crowd)) >= 5
    assert bpy.ops.passerby.show_pass() == {"FINISHED"} and len(bpy.data.images) == 1


def test_exports_and_recordings(api, tmp_path):
    crowd = light(api.add_crowd(), 1)
    crowd.passerby.ambient.groups = "none"
    count = len(api.generate(crowd).tracks)
    assert api.export_crowd(crowd, tmp_path / "walker.glb", detail="light") == count
    assert api.export_crowd(api.crowds(), tmp_path / "locators.fbx", content="empties") == count
    api.export_tracks(crowd, tmp_path / "tracks.csv")
    api.export_tracks(crowd, tmp_path / "pedpy.txt", pedpy=True, fps=25)
    for name, options in (("tracks.csv", {}), ("pedpy.txt", {"fps": 25, "unit": "m"})):
        assert len(api.tracks(api.import_recording(tmp_path / name, **options))) == count


def test_characters(api):
    crowd = api.add_crowd()
    assert api.add_character(crowd, "built-in", weight=10).weight == 10
    assert api.add_character(crowd, WALKER, clips=[], run="none", height=1.85, leave_out="").found
    api.add_character_files(crowd, [WALKER])
    assert len(crowd.passerby.characters.entries) == 3


def test_the_command_line(api, tmp_path):
    scene, tracks = tmp_path / "scene.json", tmp_path / "tracks.csv"
    scene.write_text(json.dumps(SCENE))
    for backend in ("auto", "numpy"):
        assert run("generate", scene, "-o", tracks, "--seed", 7, "--backend", backend) == 0
    assert {"id", "time", "x", "y", "z", "radius", "group"} <= set(rows_of(tracks)[0])
    assert run("generate", tmp_path / "nowhere.json", "-o", tracks) == 2

    (tmp_path / "walk.txt").write_text("1 0 0 0 175\n1 16 130 0 175\n")
    options = ("--fps", 16, "--unit", "cm", "--radius", 0.25)
    assert run("import", tmp_path / "walk.txt", "-o", tmp_path / "walk.csv", *options) == 0
    assert [float(rows_of(tmp_path / "walk.csv")[-1][key]) for key in ("time", "x", "radius")] == [
        1,
        1.3,
        0.25,
    ]

    options = ("--tracks", tracks, "--as", "rigs", "--character", WALKER)
    assert run("bake", scene, "-o", tmp_path / "shot.blend", "--seed", 7, "--backend", "numpy", *options) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    (crowd,) = api.crowds()
    assert crowd.passerby.bake.kind == "rigs" and crowd.passerby.bake.rigs_all and bpy.context.scene.camera
    assert len(api.tracks(crowd)) == len({row["id"] for row in rows_of(tracks)})


@pytest.mark.parametrize(
    "words",
    [
        "demo -o folder --width 64",
        "backends",
        "generate --backend gpu",
        "bake --as instances --as empties --backend gpu",
        "import --unit m --unit mm",
    ],
)
def test_slow_commands_and_other_choices_are_still_understood(words, capsys):
    """A wrong command or choice stops before the help is shown. Unknown flags do not, so look for them."""
    with pytest.raises(SystemExit) as stopped:
        run(*words.split(), "--help")
    shown = capsys.readouterr().out
    assert stopped.value.code == 0 and all(word in shown for word in words.split() if word.startswith("-"))


def test_recordings_without_blender(tmp_path):
    """docs/formats.md names these two modules."""
    from passerby.core.formats.pedpy import write_pedpy
    from passerby.core.formats.recordings import read_recording

    (tmp_path / "walk.txt").write_text("1 0 0 0 175\n1 16 130 0 175\n")
    tracks = read_recording(tmp_path / "walk.txt", fps=16, unit="cm", radius=0.25).tracks
    write_pedpy(tmp_path / "pedpy.txt", tracks, fps=10)
    assert read_recording(tmp_path / "pedpy.txt").tracks.at(0.5)[1][0, 0] == pytest.approx(0.65)
