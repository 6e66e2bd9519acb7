"""A set-up goes from Blender to a scene file and back unchanged."""

import copy
import json

import numpy as np
import pytest
from scenes import written

bpy = pytest.importorskip("bpy")

from passerby.addon import api
from passerby.addon.engines import ambient
from passerby.addon.scene.properties import read_values
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.settings import Choice, Flag, Number
from passerby.core.work import finish
from support import ROOT, scene_file

EXAMPLES = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("examples/**/*.json"))


def unnamed(value):
    """Blender gives a name to whatever has none."""
    if isinstance(value, dict):
        kept = {key: unnamed(item) for key, item in value.items() if key != "name"}
        for key in {"from", "to"} & set(kept):  # a lone region needs no list
            kept[key] = kept[key][0] if len(kept[key]) == 1 and isinstance(kept[key][0], list) else kept[key]
        return kept["polygon"] if list(kept) == ["polygon"] else kept
    return [unnamed(item) for item in value] if isinstance(value, list) else value


def without_motion(scene):
    """What moves becomes an animated object, and is sampled from that. From then on it must hold."""
    still = copy.deepcopy({key: value for key, value in scene.items() if key not in ("heroes", "camera")})
    for goal in (goal for crowd in still["crowds"] for goal in crowd.get("to", ())):
        if isinstance(goal, dict) and "path" in goal:
            goal["path"] = "moves"
    return still


def assert_close(found, wanted, where=""):
    if isinstance(wanted, dict):
        assert isinstance(found, dict) and sorted(found) == sorted(wanted), where
        for key in wanted:
            assert_close(found[key], wanted[key], f"{where}.{key}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), where
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_close(*pair, f"{where}[{index}]")
    else:
        assert found == pytest.approx(wanted, abs=2e-4), where


def there_and_back(path, folder):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    api.export_setup(api.import_setup(path)[0], folder / "back.json")
    return folder / "back.json"


@pytest.mark.parametrize("engine", ["ambient", "flow", "teams"])
def test_every_plain_setting_survives(blender, tmp_path, engine):
    crowd = api.add_crowd(engine)
    crowd.location, crowd.rotation_euler.z, crowd.passerby.site_seed = (3, -2, 1), 0.5, 9
    group = getattr(crowd.passerby, engine)
    for item in group.definitions:
        value = getattr(group, item.name)
        if isinstance(item.kind, Number):
            setattr(group, item.name, value + (1 if item.kind.whole else 0.125))
        elif isinstance(item.kind, Flag):
            setattr(group, item.name, not value)
        elif isinstance(item.kind, Choice):
            setattr(group, item.name, next(word for word in item.kind.options if word != value))
    if engine == "ambient":
        group.start = "full"  # a loop cannot start empty
        group.groups, group.shares, group.speed = "custom", (1, 2, 0.3, 0, 5), (0.7, 1.1)
    if engine == "teams":
        group.start, group.ending = "gathered", "stay"  # teams that merge cannot use the entrances
    values = read_values(group)
    bpy.ops.passerby.export_setup(filepath=str(tmp_path / "first.json"))
    back = there_and_back(tmp_path / "first.json", tmp_path)
    assert read_values(getattr(api.crowds()[0].passerby, engine)) == values
    assert_close(json.loads(back.read_text()), json.loads((tmp_path / "first.json").read_text()))


@pytest.mark.parametrize(
    "name", ["market-mixed", "flow-bottleneck", "flow-counter", "teams-pillars", "square-loop"]
)
def test_a_reference_scene_survives(blender, tmp_path, name):
    path = written(name, tmp_path)
    back = there_and_back(path, tmp_path)
    assert_close(unnamed(read_scene(back).to_json()), unnamed(read_scene(path).to_json()))


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_survives(blender, tmp_path, name):
    given = unnamed(read_scene(ROOT / name).to_json())
    back = unnamed(read_scene(there_and_back(ROOT / name, tmp_path)).to_json())
    assert_close(without_motion(back), without_motion(given))
    if without_motion(given) != given:
        assert_close(unnamed(read_scene(there_and_back(tmp_path / "back.json", tmp_path)).to_json()), back)


def test_the_command_line_gives_the_crowds_that_blender_does(blender, tmp_path):
    bpy.context.scene.frame_end = 48
    crowds = [api.add_crowd(engine) for engine in ("flow", "teams", "ambient")]
    for crowd in crowds:
        crowd.passerby.site_of = None if crowd == crowds[0] else crowds[0]
        crowd.passerby.bake.kind, getattr(crowd.passerby, crowd.passerby.engine).people = "empties", 12
    outcomes = api.generate_all()
    api.export_setup(crowds[2], tmp_path / "scene.json")
    outside = finish(generate(read_scene(tmp_path / "scene.json"))).outcomes
    for crowd, outcome in zip(crowds, outside, strict=True):
        assert np.array_equal(outcomes[crowd].tracks.position, outcome.tracks.position)


def test_a_failure_half_way_adds_nothing(blender, tmp_path, monkeypatch):
    path = scene_file(tmp_path, site={"bounds": [0, 0, 9, 9]}, crowds=[{"engine": "ambient"}])
    monkeypatch.setattr(ambient, "write_values", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        api.import_setup(path)
    assert not bpy.data.objects and not bpy.data.collections and bpy.context.scene.frame_end == 250


def test_a_bad_file_adds_nothing(blender, tmp_path):
    (tmp_path / "bad.json").write_text('{"version": 99}')
    with pytest.raises(RuntimeError, match=r"bad\.json.*Update Passerby"):
        bpy.ops.passerby.import_setup(filepath=str(tmp_path / "bad.json"))
    assert not bpy.data.objects and not bpy.data.collections
