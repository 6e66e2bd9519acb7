"""The crowd's list of characters, through the operators and the scripting functions."""

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped
import biped_rig
import layouts

from passerby.addon import api
from passerby.addon.characters.entries import characters_of, is_checked
from passerby.addon.characters.scratch_scene import all_data
from passerby.addon.scene.stage import Stage
from passerby.core.work import finish


@pytest.fixture
def crowd(blender):
    blender.context.scene.frame_end = 24
    crowd = api.add_crowd()
    crowd.passerby.ambient.people, crowd.passerby.bake.kind = 3, "empties"
    return crowd


def cast(crowd):
    return finish(characters_of(Stage.of(), crowd))


def test_weights_decide_the_shares(crowd):
    api.add_character(crowd, biped_rig.walker("Common"), weight=3)
    api.add_character(crowd, biped_rig.walker("Absent"), weight=0)
    api.add_character(crowd, biped_rig.walker("Rare"), weight=1)
    crowd.passerby.ambient.people = 60
    api.generate(crowd)
    chosen = [obj["character"] for obj in crowd.passerby.result.collection.objects]
    assert [character.name for character in cast(crowd)] == ["Common", "Rare"]
    assert np.mean(chosen) == pytest.approx(0.25, abs=0.15)


def test_the_built_in_people_mix_in(crowd):
    api.add_character(crowd, biped_rig.walker())
    api.add_character(crowd, "built-in", weight=4)
    own, *built_in = cast(crowd)
    assert len(built_in) > 3
    assert sum(person.weight for person in built_in) / own.weight == pytest.approx(4)


def test_renamed_it_is_still_found_and_deleted_it_is_named(crowd, blender):
    rig = biped_rig.walker()
    api.add_character(crowd, rig)
    rig.name = "散歩する人"
    api.generate(crowd)
    assert cast(crowd)[0].name == "散歩する人"
    assert not api.is_outdated(crowd)
    baked = list(crowd.passerby.result.collection.objects)
    blender.context.scene.collection.objects.unlink(rig)
    with pytest.raises(api.InputError, match='"散歩する人" was deleted'):
        api.generate(crowd)
    blender.data.objects.remove(rig)
    with pytest.raises(api.InputError, match='"散歩する人" is gone'):
        api.bake(crowd)
    assert list(crowd.passerby.result.collection.objects) == baked


def test_a_refused_character_is_not_listed(crowd):
    for source, more, message in [
        (None, {}, "None is no character"),
        (biped_rig.boxes("Statue", [0]), {}, "no animation"),
        (biped_rig.walker(), {"hight": 2}, 'Did you mean "height"'),
        (biped_rig.walker(), {"weight": -1}, "-1 is not allowed"),
    ]:
        with pytest.raises(api.InputError, match=message):
            api.add_character(crowd, source, **more)
    assert not crowd.passerby.characters.entries


def test_all_weights_zero(crowd):
    api.add_character(crowd, biped_rig.walker(), weight=0)
    with pytest.raises(api.InputError, match="weight of 0"):
        api.generate(crowd)


def test_the_panel_s_buttons_give_a_character_a_walk_and_take_it_away(blender, tmp_path):
    ops = blender.ops.passerby
    biped_rig.mixamo_fbx(tmp_path / "Walking.fbx", biped.WALK, skinned=False)
    crowd, rig = api.add_crowd(), biped_rig.armature()
    biped_rig.skin(rig, "Top", range(4)).select_set(True)
    biped_rig.skin(rig, "Bottom", range(4, 11)).select_set(True)
    biped_rig.animate(rig, "Run", biped.RUN)
    ops.add_selected_characters()
    (item,) = crowd.passerby.characters.entries
    assert item.object == rig and "Walk: built-in\nRun: Run" in item.found
    assert item.clip_names.keys() == ["none", "built-in", "Run"]
    ops.add_clip_files(filepath=str(tmp_path / "Walking.fbx"))
    assert not item.problem
    assert "facing -Y" in item.found and "Walk: Walking" in item.found and "stride 1.20 m" in item.found
    item.height = 1
    assert not is_checked(item)
    ops.check_character()
    assert is_checked(item) and "1.00 m tall" in item.found
    ops.remove_clip_file(index=0)
    assert "Walk: built-in" in item.found
    ops.remove_character()
    ops.add_built_in_people()
    ops.add_character_collection()
    with pytest.raises(api.InputError, match="Pick its collection"):
        cast(crowd)


def test_a_project_that_moves_keeps_its_files_and_a_second_bake_adds_nothing(blender, tmp_path):
    (tmp_path / "old").mkdir()
    path = biped_rig.mixamo_fbx(tmp_path / "old" / "Walking.fbx", biped.WALK, skinned=True)
    blender.context.scene.frame_end = 12
    api.add_crowd().passerby.ambient.people = 2
    blender.ops.wm.save_as_mainfile(filepath=str(tmp_path / "old" / "shot.blend"))
    blender.ops.passerby.add_character_files(filepath=str(path))
    blender.ops.wm.save_mainfile()
    (tmp_path / "old").rename(tmp_path / "new")
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "new" / "shot.blend"))
    (crowd,) = api.crowds()
    api.generate(crowd)
    count = len(all_data())
    api.bake(crowd)
    assert len(all_data()) == count
    assert blender.data.materials.keys() == ["Beta_Joints Paint", "Beta_Surface Paint"]


def test_the_panel_draws_every_kind_of_line(crowd, blender):
    group, rig = crowd.passerby.characters, biped_rig.walker()
    api.add_character(crowd, rig)
    assert "stride 1.20 m" in " ".join(layouts.sidebar())
    blender.data.objects.remove(rig)
    group.entries[0].clips.add().path = "//Walking.fbx"
    blender.ops.passerby.check_character()
    assert '"Walker" is gone' in " ".join(layouts.sidebar())
    blender.ops.passerby.add_character_collection()
    assert "Check shows" in " ".join(layouts.sidebar())
    blender.ops.passerby.add_built_in_people()
    assert "leave_out" not in layouts.sidebar()
