"""Characters in every form, judged by the box walker's known gait and by Blender's own evaluation."""

import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped
import biped_rig

from passerby.addon.bake.meshes import vertices_of
from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.characters.pairing import paired
from passerby.addon.characters.scratch_scene import all_data
from passerby.addon.scene.stage import Stage
from passerby.core.anim.clips.settings import Overrides
from passerby.core.arrays import offsets
from passerby.core.errors import InputError


def load(source, *clips, **overrides):
    (found,) = load_entry(Stage.of(), Entry(source, clips, Overrides(**overrides)))
    return found


def walk_points(character, level=0):
    """Through the local poses that a bake keys, so that whatever they cannot hold shows."""
    skeleton = character.skeleton
    return character.skin(level).posed(skeleton.deformation(skeleton.local(character.walks[0].pose)))


def assert_is_the_box_walker(found, scale=1.0):
    """Every corner of every box is where the closed form has it, in the middle of the left foot's stance."""
    character = found.character
    (walk,) = character.walks
    assert walk.stride == pytest.approx(1.2 * scale, rel=0.02)
    assert walk.seconds == pytest.approx(1.0, abs=0.02)
    points = walk_points(character) / scale
    for sample in (0, len(points) // 4):
        expected = biped.body().posed(biped.skins([0.3 + sample / len(points)]))[0] + [0, 0.075, 0]
        assert np.linalg.norm(expected[:, None] - points[sample], axis=2).min(axis=1).max() < 0.07
    skin = character.skin(0)
    first, second, third = (skin.vertices[skin.corners[offsets(skin.sides)[:-1] + k]] for k in range(3))
    assert (np.cross(second - first, third - first) * first).sum() > 0  # faces look outwards


def snapshot(bpy):
    def state(obj):
        animation = obj.animation_data
        pose = [np.array(bone.matrix_basis).tolist() for bone in obj.pose.bones] if obj.pose else None
        held = animation and (animation.action, animation.use_nla, len(animation.drivers))
        shown = (obj.hide_viewport, obj.hide_render, obj.mode, obj.select_get() if obj.users_scene else None)
        return np.array(obj.matrix_world).tolist(), pose, held, shown, obj.modifiers.keys(), obj.parent

    bpy.context.view_layer.update()
    scene = bpy.context.scene
    return (
        [(block.id_type, block.name, block.library or block.users) for block in all_data()],
        [state(obj) for obj in bpy.data.objects],
        (
            scene,
            scene.frame_current,
            scene.frame_end,
            scene.render.fps,
            bpy.context.view_layer.objects.active,
        ),
    )


@pytest.mark.parametrize(
    ("size", "scale", "turn", "fps", "travels"),
    [
        (1, 1, 0, 24, False),
        (100, 0.01, 1.0, 60, True),
        (0.01, 100, -2.5, 30, False),
        (100, 1, 3.14, 120, True),
    ],
)
def test_scales_facings_rates_and_root_motion(blender, size, scale, turn, fps, travels):
    blender.context.scene.render.fps = fps
    rig = biped_rig.walker(size=size, travels=travels)
    rig.location, rig.scale, rig.rotation_euler.z = (30, -4, 2), (scale,) * 3, turn
    blender.context.scene.frame_set(7)
    before = snapshot(blender)
    found = load(rig.children[0])
    assert snapshot(blender) == before
    assert_is_the_box_walker(found)


def test_a_scene_in_centimetres(blender):
    blender.context.scene.unit_settings.scale_length = 0.01
    found = load(biped_rig.walker(size=100))
    assert found.notes == ()
    assert_is_the_box_walker(found)


def test_a_mirrored_original_keeps_its_outsides(blender):
    rig = biped_rig.walker()
    rig.scale.x = -1
    assert_is_the_box_walker(load(rig))


def test_many_meshes_rigid_parts_and_a_sword_that_cuts_the_ground(blender):
    rig = biped_rig.armature()
    biped_rig.skin(rig, "Torso", [0, 1, 3, 7])
    biped_rig.skin(rig, "Legs", [4, 5, 8, 9])
    for bone in (2, 6, 10):
        biped_rig.hang(biped_rig.boxes(f"Rigid {bone}", [bone]), rig, biped.NAMES[bone])
    sword = biped_rig.boxes("Sword", [3])
    sword.location.z = -1.1
    biped_rig.hang(sword, rig, "LeftArm")
    biped_rig.boxes("Collision", [0]).parent = rig
    blender.data.objects["Collision"].hide_render = True
    biped_rig.animate(rig)
    blender.context.scene.frame_set(5)
    found = load(rig)
    assert_is_the_box_walker(found)
    mesh = found.character.skin(0)
    assert len(mesh.vertices) == 12 * 8
    assert found.notes == ('"Sword" cuts through the ground. Leave Out removes a part.',)
    lowest = mesh.vertices[mesh.corners, 2].reshape(-1, 4).mean(axis=1).argmin()
    assert found.character.materials()[mesh.material[lowest]].name == "Sword Paint"
    assert len(load(rig, leave_out="sw*, Rigid 2").character.skin(0).vertices) == 10 * 8
    with pytest.raises(InputError, match='leave_out: there is no part "Axe"'):
        load(rig, leave_out="Axe")


def test_rigid_parts_with_no_armature(blender):
    assert_is_the_box_walker(load(biped_rig.robot()))


def test_a_game_rig_that_follows_a_control_rig(blender):
    control, game = biped_rig.armature("Control"), biped_rig.armature("Game")
    biped_rig.skin(game)
    biped_rig.animate(control)
    for bone in game.pose.bones:
        follow = bone.constraints.new("COPY_TRANSFORMS")
        follow.target, follow.subtarget = control, bone.name
    before = snapshot(blender)
    found = load(game)
    assert snapshot(blender) == before
    assert_is_the_box_walker(found)


def test_hidden_in_rest_position_in_edit_mode_with_clips_only_in_the_file(blender):
    rig = biped_rig.walker()
    biped_rig.animate(rig, "Run", biped.RUN)
    biped_rig.animate(rig, "Idle", biped.IDLE)
    rig.animation_data.action, rig.data.pose_position = None, "REST"
    rig.children[0].hide_viewport = rig.children[0].hide_render = True
    blender.ops.object.mode_set(mode="EDIT")
    before = snapshot(blender)
    found = load(rig)
    assert snapshot(blender) == before
    assert [cycle.name for cycle in found.standard.clips.values()] == ["Walk", "Run", "Idle"]
    assert_is_the_box_walker(found)


def test_a_collection_of_several_shares_its_weight_and_each_keeps_its_own_walk(blender):
    people = blender.data.collections.new("People")
    blender.context.scene.collection.children.link(people)
    biped_rig.walker("Long", collection=people)
    biped_rig.walker("Short", collection=people, stride=0.8)
    biped_rig.boxes("Floor", [0], 50, people)
    found = load_entry(Stage.of(), Entry(people, weight=3))
    strides = {loaded.character.name: round(loaded.character.walks[0].stride, 1) for loaded in found}
    assert strides == {"Long": 1.2, "Short": 0.8}
    assert [loaded.character.weight for loaded in found] == [1.5, 1.5]


def test_the_key_follows_the_result(blender):
    rig = biped_rig.walker()
    key = load(rig).character.key
    assert load(rig).character.key == key
    rig.children[0].data.vertices[20].co.x += 0.01
    assert len({key, load(rig).character.key, load(rig, stride=1).character.key}) == 3


def test_coarser_levels_keep_their_legs(blender):
    rig = biped_rig.walker()
    smooth = rig.children[0].modifiers.new("Subdivision", "SUBSURF")
    smooth.subdivision_type, smooth.levels = "SIMPLE", 3
    character = load(rig).character
    fine, medium, coarse = (walk_points(character, level) for level in range(3))
    assert fine.shape[1] > 3 * medium.shape[1] > 6 * coarse.shape[1]
    assert np.linalg.norm(coarse[16][:, None] - fine[16], axis=2).min(axis=1).max() < 0.06
    assert coarse.min(axis=1) == pytest.approx(fine.min(axis=1), abs=0.02)


@pytest.mark.parametrize("how", ["file", "instanced", "overridden"])
def test_a_blend_file(blender, tmp_path, how):
    scene = blender.context.scene
    scene.render.fps = 60
    scene.collection.children.link(people := blender.data.collections.new("People"))
    biped_rig.walker(collection=people)
    biped_rig.boxes("Floor", [0], 50)
    blender.ops.wm.save_as_mainfile(filepath=str(source := tmp_path / "héro 1.blend"), copy=True)
    biped_rig.clear()
    scene = blender.context.scene
    if how != "file":
        scene.render.fps = 60
        with blender.data.libraries.load(str(source), link=True) as (_, linked):
            linked.collections = ["People"]
        source = biped_rig.linked("Hero", None)
        source.instance_type, source.instance_collection = "COLLECTION", linked.collections[0]
    if how == "overridden":
        source = linked.collections[0].override_hierarchy_create(scene, blender.context.view_layer)
    before = snapshot(blender)
    found = load(source)
    assert snapshot(blender) == before
    assert_is_the_box_walker(found)
    assert found.character.materials()[0] == blender.data.materials[0]
    assert [material.name for material in blender.data.materials] == ["Walker Body Paint"]


@pytest.fixture(scope="module")
def mixamo(addon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixamo")
    return (
        biped_rig.mixamo_fbx(folder / "X Bot.fbx", biped.T_POSE, skinned=True),
        biped_rig.mixamo_fbx(folder / "Walking.fbx", biped.WALK, skinned=False, travels=True),
        biped_rig.mixamo_fbx(
            folder / "Running.fbx", biped.RUN, skinned=False, prefix="mixamorig1:", size=90.0
        ),
        biped_rig.mixamo_fbx(folder / "Breathing Idle.fbx", biped.IDLE, skinned=True),
    )


def test_a_mixamo_download_in_any_order(mixamo, blender):
    before = snapshot(blender)
    (entry,) = paired(Stage.of(), mixamo[::-1])
    (found,) = load_entry(Stage.of(), entry)
    assert snapshot(blender) == before
    assert entry.source == mixamo[0]
    assert [cycle.name for cycle in found.standard.clips.values()] == [
        "Walking",
        "Running",
        "Breathing Idle",
    ]
    assert found.character.runs[0].stride == pytest.approx(2.1, rel=0.03)
    assert_is_the_box_walker(found)


def test_a_mixamo_character_alone_takes_the_built_in_motion(mixamo, blender):
    found = load(mixamo[0])
    assert not found.standard.clips and len(found.character.walks) > 3 and found.character.runs


def test_a_clip_alone_gets_a_mannequin(mixamo, blender):
    character = load(mixamo[1]).character
    assert character.walks[0].stride == pytest.approx(1.2, rel=0.1)
    assert np.abs(walk_points(character)[..., 2].min(axis=1)).max() < 0.03


def test_a_blend_file_of_actions_alone(blender, tmp_path):
    rig = biped_rig.walker()
    blender.data.libraries.write(str(tmp_path / "clips.blend"), {rig.animation_data.action})
    blender.data.actions.remove(rig.animation_data.action)
    assert_is_the_box_walker(load(rig, tmp_path / "clips.blend"))


def test_a_file_is_read_again_when_it_changes(blender, tmp_path):
    path = biped_rig.mixamo_fbx(tmp_path / "a.fbx", biped.WALK, skinned=True)
    first = load(path)
    assert load(path).standard is first.standard
    biped_rig.mixamo_fbx(path, biped.WALK, skinned=True, stride=0.8)
    assert load(path).character.walks[0].stride == pytest.approx(0.8, rel=0.02)


def test_clothes_that_are_bound_to_a_hidden_body(blender):
    rig = biped_rig.walker()
    body, clothes = rig.children[0], biped_rig.boxes("Clothes", biped_rig.EVERY_BONE)
    body.hide_render, rig.data.pose_position = True, "REST"
    clothes.modifiers.new("Follow", "SURFACE_DEFORM").target = body
    with blender.context.temp_override(object=clothes):
        blender.ops.object.surfacedeform_bind(modifier="Follow")
    rig.data.pose_position = "POSE"
    assert_is_the_box_walker(load(clothes))


def test_a_bone_that_is_scaled_to_nothing_to_hide_it(blender):
    rig = biped_rig.walker()
    rig.pose.bones["Spine"].scale = (0, 0, 0)
    assert np.isfinite(walk_points(load(rig, height=1.0).character)).all()


def test_rigify_with_inverse_kinematics(blender, tmp_path):
    """The loaded feet are where Blender has the original's, though constraints and drivers put them there."""
    path = tmp_path / "rigify.blend"
    subprocess.run([sys.executable, biped_rig.__file__, path], check=True, capture_output=True, timeout=300)
    found = load(path)
    blender.ops.wm.open_mainfile(filepath=str(path))
    body = blender.data.objects["Body"]
    assert found.character.walks[0].stride == pytest.approx(1.2, rel=0.02)
    blender.context.scene.frame_set(8, subframe=0.2)
    original = vertices_of(body.evaluated_get(blender.context.evaluated_depsgraph_get()).data)
    loaded = walk_points(found.character)
    misses = np.linalg.norm(
        loaded - loaded.mean(axis=1, keepdims=True) - original + original.mean(axis=0), axis=2
    )
    assert misses.max(axis=1).min() < 0.03


def test_a_hero_that_an_empty_carries_across_the_scene(blender):
    rig = biped_rig.walker()
    rig.parent = mover = biped_rig.linked("Mover", None)
    for frame, place in ((1, (0, 0, 0)), (200, (30, 5, 0))):
        mover.location = place
        mover.keyframe_insert("location", frame=frame)
    assert_is_the_box_walker(load(rig))


@pytest.mark.parametrize("mode", ["EDIT", "POSE"])
def test_a_file_is_read_whatever_mode_the_user_is_in(mixamo, blender, tmp_path, mode):
    biped_rig.walker("Beta_Joints").select_set(True)
    blender.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
    blender.ops.export_anim.bvh(filepath=str(tmp_path / "a.bvh"), frame_start=1, frame_end=25)
    (tmp_path / "a.bvh").write_text((tmp_path / "a.bvh").read_text(), encoding="utf-16", newline="\r\n")
    blender.ops.object.mode_set(mode=mode)
    before = snapshot(blender)
    found = load(tmp_path / "a.glb", tmp_path / "a.bvh", mixamo[2], walk="a", height=1.649)
    assert snapshot(blender) == before
    assert list(found.standard.clips) == ["walk", "run"]
    assert load(tmp_path / "a.glb", mixamo[2], run="none").notes[0].startswith('No clip of "Running"')
    assert_is_the_box_walker(found)
    assert found.character.materials()[0].name == "Beta_Joints Body Paint.001"


@pytest.mark.parametrize("name", ["a.blend", "a.glb"])
def test_materials_named_like_the_user_s_own_are_not_confused(blender, tmp_path, name):
    rig = biped_rig.armature()
    for number, bones in enumerate((range(4), range(4, 11))):
        material = biped_rig.skin(rig, f"Part {number}", bones).data.materials[0]
        material.name, material["bones"] = "Material", len(bones)
    biped_rig.animate(rig)
    blender.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), copy=True)
    blender.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"), export_extras=True)
    for users_own in (["Material"], [], ["Material", "Material.001"]):
        biped_rig.clear()
        for taken in users_own:
            blender.data.materials.new(taken)
        character = load(tmp_path / name).character
        worn = [character.materials()[slot]["bones"] for slot in character.skin(0).material]
        assert (worn.count(4), worn.count(7)) == (4 * worn.count(7) // 7, 7 * len(worn) // 11)
