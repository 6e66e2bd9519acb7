"""What a bake does to the file: what it replaces, reuses and leaves alone."""

from dataclasses import replace

import numpy as np
import pytest
from bake_support import data_counts, new_collection, people_at, walkers

from passerby.core.errors import InputError

pytest.importorskip("bpy", reason="Blender's bpy package is not installed")
from passerby.addon.bake import BakeOptions, bake, baked_objects, baking, clear_bake
from passerby.addon.bake.people import built_in_people

KINDS = ("instances", "rigs", "empties")
TRACKS = walkers([1.3, 1.3, 1.3]).with_traits(character=np.array([0, 1, 1]))


def light(kind="instances", **options):
    return BakeOptions(kind=kind, viewport="stand-in", **options)


def test_baking_again_replaces_that_bake_alone_and_leaves_no_orphans(blender):
    scene, mine, other = blender.context.scene, new_collection(blender), new_collection(blender, "Other")
    mine.objects.link(blender.data.objects.new("The user's", None))
    bare = data_counts(blender)
    (neighbour,) = bake(replace(TRACKS, ids=TRACKS.ids + 10), other, scene, light()).objects
    seen = {}
    for kind in KINDS * 2:
        names = [member.name for member in bake(TRACKS, mine, scene, light(kind)).objects]
        assert seen.setdefault(kind, (names, data_counts(blender))) == (names, data_counts(blender))
        assert blender.data.orphans_purge(do_recursive=True) == 0
        assert sorted(people_at(blender, 9)) == [0, 1, 2, 10, 11, 12]
    assert baked_objects(other) == [neighbour]
    clear_bake(mine)
    assert bake(TRACKS.select([]), other, scene).summary == "Baked nobody"
    assert data_counts(blender) == bare


def test_a_bake_after_an_edit_makes_only_the_tables_and_keeps_the_users_changes(blender, tmp_path):
    (crowd,) = bake(TRACKS, new_collection(blender), blender.context.scene, light()).objects
    crowd.visible_shadow = False
    crowd.modifiers.new("The user's", "NODES")
    blender.data.materials["Passerby Top"].metallic = 1
    blender.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    before = {block.session_uid for block in blender.data.user_map()}
    (crowd,) = bake(
        TRACKS.select([0, 2]), blender.data.collections["Crowd"], blender.context.scene, light()
    ).objects
    fresh = sorted(block.name for block in blender.data.user_map() if block.session_uid not in before)
    assert fresh == ["Crowd Motion", "Crowd Motion", "Crowd People"]
    assert not crowd.visible_shadow and len(crowd.modifiers) == 2
    assert blender.data.materials["Passerby Top"].metallic == 1
    assert sorted(people_at(blender, 9)) == [0, 2]


def test_a_new_gait_in_one_crowd_leaves_the_poses_of_another(blender):
    scene, options = blender.context.scene, BakeOptions(viewport="light")

    def first_vertex(one):
        return tuple(one.object.data.vertices[0].co)

    mine, other = new_collection(blender), new_collection(blender, "Other")
    bake(TRACKS, mine, scene, options)
    before = people_at(blender, 9, first_vertex)
    idlers = replace(walkers([0, 3]), ids=np.array([8, 9])).with_traits(character=1)
    bake(idlers, other, scene, options)
    assert before.items() < people_at(blender, 9, first_vertex).items()
    clear_bake(other)
    bake(TRACKS, mine, scene, options)
    assert before == people_at(blender, 9, first_vertex)


@pytest.mark.parametrize("kind", KINDS)
def test_cancelling_at_any_step_leaves_the_earlier_bake(blender, kind):
    scene, collection = blender.context.scene, new_collection(blender)
    earlier = bake(TRACKS.select([0]), collection, scene, light()).objects
    before, steps = data_counts(blender), 0
    while True:
        work, steps = baking(TRACKS.select([1]), collection, scene, light(kind)), steps + 1
        if len([report for _, report in zip(range(steps), work, strict=False)]) < steps:
            break
        work.close()
        assert data_counts(blender) == before and baked_objects(collection) == earlier
        assert list(people_at(blender, 9)) == [0]
    assert steps > 3 and list(people_at(blender, 9)) == [1]


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_a_failure_in_mid_bake_leaves_the_earlier_bake(blender, kind):
    def no_memory(level):
        raise MemoryError

    scene, collection = blender.context.scene, new_collection(blender)
    bake(TRACKS, collection, scene, light("empties"))
    before = data_counts(blender)
    sound, other = built_in_people()[:2]
    with pytest.raises(MemoryError):
        bake(TRACKS, collection, scene, light(kind), characters=[sound, replace(other, skin=no_memory)])
    assert data_counts(blender) == before and len(people_at(blender, 9)) == 3


def test_rigs_can_be_baked_while_the_user_is_in_edit_mode(blender):
    blender.ops.mesh.primitive_cube_add()
    cube = blender.context.object
    blender.ops.object.mode_set(mode="EDIT")
    rig = bake(TRACKS, new_collection(blender), blender.context.scene, light("rigs")).objects[0]
    assert blender.context.object == cube and cube.mode == "EDIT"
    assert len(rig.data.bones) > 15 and not rig.data.is_editmode


def test_what_cannot_be_baked_is_refused_with_a_remedy(blender):
    scene, collection = blender.context.scene, new_collection(blender)
    person = built_in_people()[0]
    refusals = {
        "no camera.*Add one": {"options": light("rigs", rigs=1)},
        "own bake": {"options": light("empties"), "carried": scene.collection},
        "no walk": {"characters": [replace(person, walks=())]},
        "weight of 0": {"characters": [replace(person, weight=0)]},
    }
    for message, arguments in refusals.items():
        with pytest.raises(InputError, match=message):
            bake(TRACKS, collection, scene, **arguments)
    with pytest.raises(InputError, match="Number the people anew"):
        bake(replace(TRACKS, ids=TRACKS.ids + 2**40), collection, scene)
    result = bake(TRACKS, collection, scene, light(), characters=[person])
    assert result.warnings == ("2 had a character that is no longer listed, and got another.",)
    assert result.objects[0]["passerby_bake"] == 2
    result.objects[0]["passerby_bake"] = 3
    with pytest.raises(InputError, match="newer Passerby"):
        bake(TRACKS, collection, scene)


def test_the_choice_of_clothes_colours_everyone(blender):
    def tops(clothes):
        options = light(clothes=clothes)
        (crowd,) = bake(
            walkers([1.3] * 30), new_collection(blender, clothes), blender.context.scene, options
        ).objects
        drawn = crowd.evaluated_get(blender.context.evaluated_depsgraph_get()).evaluated_geometry()
        return np.array(
            [item.color[:3] for item in drawn.instances_pointcloud().attributes["top_color"].data]
        )

    grey, summer = (np.ptp(tops(clothes), axis=1) for clothes in ("grey", "summer"))
    assert len(grey) == 30 and grey.max() < 0.06 and np.median(summer) > 0.2
