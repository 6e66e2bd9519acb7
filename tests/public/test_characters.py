import pytest

pytest.importorskip("bpy")
from clip_slide import measure_feet

from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.characters.pairing import paired
from passerby.addon.scene.stage import Stage
from support import shared

CHARACTERS = shared("data/characters")


@pytest.mark.parametrize(
    ("name", "height", "clips"),
    [
        ("CesiumMan.glb", 1.48, ["Anim_0"]),
        ("Fox.glb", 0.76, ["Walk", "Run", "Survey"]),
        ("cmu_walk.bvh", 1.72, ["cmu_walk"]),
    ],
)
def test_each_walks_forward_on_its_feet(blender, name, height, clips):
    path = CHARACTERS / name
    feet = measure_feet(path, kinds=["rigs"], frames=40)["rigs"]
    assert feet.baked <= feet.own + 0.1 < 0.45  # walking backwards would be 2
    assert feet.soles < 0.05
    assert feet.height == pytest.approx(height, abs=0.03)
    (found,) = load_entry(Stage.of(), Entry(path))
    assert [cycle.name for cycle in found.standard.clips.values()] == clips


def test_one_with_dozens_of_clips_and_a_rack_of_weapons(blender):
    (found,) = load_entry(Stage.of(), Entry(CHARACTERS / "KayKit_Rogue.glb"))
    playing = [[clip.name for clip in found.standard.playing(role)] for role in ("walk", "run", "idle")]
    assert playing == [["Walking_A", "Walking_C", "Walking_B"], ["Running_A"], ["Idle", "Unarmed_Idle"]]
    assert (found.standard.height, found.standard.facing) == (1.72, -90)
    assert not any("slip" in note for note in found.notes)
    assert any('"2H_Crossbow" cuts through the ground' in note for note in found.notes)


def test_a_capture_on_another_skeleton_stands_alone(blender):
    paths = [CHARACTERS / name for name in ("Fox.glb", "cmu_walk.bvh")]
    assert [(entry.source, entry.clips) for entry in paired(Stage.of(), paths)] == [
        (path, ()) for path in paths
    ]
