"""The box walker as Blender data, in the forms in which artists have their characters."""

import os
import sys

import biped
import bpy
import numpy as np
from mathutils import Matrix

EVERY_BONE = range(len(biped.NAMES))


def linked(name, data, collection=None):
    obj = bpy.data.objects.new(name, data)
    (collection or bpy.context.scene.collection).objects.link(obj)
    return obj


def armature(name="Walker", *, size=1.0, prefix="", roll=0.0, collection=None):
    rig = linked(name, bpy.data.armatures.new(name), collection)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    for index, bone_name in enumerate(biped.NAMES):
        bone = rig.data.edit_bones.new(prefix + bone_name)
        bone.head, bone.tail, bone.roll = biped.HEADS[index] * size, biped.TAILS[index] * size, roll
        if biped.PARENTS[index] >= 0:
            bone.parent = rig.data.edit_bones[prefix + biped.NAMES[biped.PARENTS[index]]]
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def boxes(name, bones, size=1.0, collection=None):
    mesh = bpy.data.meshes.new(name)
    faces = np.concatenate([biped.BOX_FACES + 8 * index for index in range(len(bones))])
    mesh.from_pydata(np.concatenate([biped.box(bone) for bone in bones]) * size, [], faces.tolist())
    mesh.materials.append(bpy.data.materials.get(f"{name} Paint") or bpy.data.materials.new(f"{name} Paint"))
    return linked(name, mesh, collection)


def skin(rig, name="Body", bones=EVERY_BONE, *, size=1.0, prefix=""):
    obj = boxes(name, bones, size, rig.users_collection[0])
    for index, bone in enumerate(bones):
        obj.vertex_groups.new(name=prefix + biped.NAMES[bone]).add(
            range(8 * index, 8 * index + 8), 1, "REPLACE"
        )
    obj.parent = rig
    obj.modifiers.new("Armature", "ARMATURE").object = rig
    return obj


def hang(obj, rig, bone):
    """Parent to a bone, and stay in place."""
    obj.parent, obj.parent_type, obj.parent_bone = rig, "BONE", bone
    tail = rig.data.bones[bone].matrix_local @ Matrix.Translation((0, rig.data.bones[bone].length, 0))
    obj.matrix_parent_inverse = tail.inverted()


def frames_and_skins(gait, cycles, size, **more):
    fps = bpy.context.scene.render.fps
    frames = np.linspace(0, gait["seconds"] * cycles * fps, max(2, round(gait["seconds"] * cycles * fps) + 1))
    skins = biped.skins(frames / fps, **gait | more)
    skins[..., :3, 3] *= size
    return frames + 1, skins


def key(owner, action, path, frames, matrices):
    parts = [Matrix(matrix.tolist()).decompose() for matrix in matrices]
    for channel, column in (("location", 0), ("rotation_quaternion", 1)):
        for index, values in enumerate(np.array([part[column] for part in parts]).T):
            curve = action.fcurve_ensure_for_datablock(owner, path + channel, index=index)
            curve.keyframe_points.add(len(frames))
            curve.keyframe_points.foreach_set("co", np.column_stack([frames, values]).ravel())
            curve.keyframe_points.foreach_set("interpolation", [1] * len(frames))
            curve.update()


def animate(rig, name="Walk", gait=biped.WALK, *, cycles=1, size=1.0, prefix="", **more):
    action = rig.animation_data_create().action = bpy.data.actions.new(name)
    action.use_fake_user = True
    frames, skins = frames_and_skins(gait, cycles, size, **more)
    for index, (bone, parent) in enumerate(zip(biped.NAMES, biped.PARENTS, strict=True)):
        rest = np.array(rig.data.bones[prefix + bone].matrix_local)
        own = np.linalg.inv(skins[:, parent]) @ skins[:, index] if parent >= 0 else skins[:, index]
        key(rig, action, f'pose.bones["{prefix}{bone}"].', frames, np.linalg.inv(rest) @ own @ rest)
    return action


def walker(name="Walker", *, size=1.0, collection=None, **more):
    rig = armature(name, size=size, collection=collection)
    skin(rig, f"{name} Body", size=size)
    animate(rig, size=size, **more)
    return rig


def robot():
    """No armature: a box for each limb, each with an action of its own, under an empty."""
    root = linked("Robot", None)
    frames, skins = frames_and_skins(biped.WALK, 1, 1.0)
    for bone, name in enumerate(biped.NAMES):
        part = boxes(name, [bone])
        part.parent, part.rotation_mode = root, "QUATERNION"
        action = part.animation_data_create().action = bpy.data.actions.new(f"{name}Action")
        key(part, action, "", frames, skins[:, bone])
    return root


def clear():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def mixamo_fbx(path, gait, *, skinned, prefix="mixamorig:", size=100.0, **more):
    """As Mixamo writes them: centimetres, Y up, 30 fps, two meshes, one take called mixamo.com."""
    clear()
    scene = bpy.context.scene
    scene.name, scene.render.fps, scene.unit_settings.scale_length = "mixamo.com", 30, 0.01
    rig = armature("Armature", size=size, prefix=prefix)
    if skinned:
        skin(rig, "Beta_Surface", range(3), size=size, prefix=prefix)
        skin(rig, "Beta_Joints", range(3, len(biped.NAMES)), size=size, prefix=prefix)
    scene.frame_end = round(animate(rig, "mixamo.com", gait, size=size, prefix=prefix, **more).frame_range[1])
    bpy.ops.export_scene.fbx(
        filepath=str(path),
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0,
    )
    clear()
    return path


def save_rigify_walker(path):
    """Run in a process of its own: bpy cannot exit once Rigify has been enabled."""
    clear()
    bpy.ops.preferences.addon_enable(module="rigify")
    bpy.ops.object.armature_basic_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    rig = bpy.data.objects["rig"]
    bones = [bone for bone in rig.data.bones if bone.use_deform]
    cube = (np.array(list(np.ndindex(2, 2, 2))) - 0.5) * 0.04
    corners = [corner + (bone.head_local + bone.tail_local) / 2 for bone in bones for corner in cube]
    body = linked("Body", bpy.data.meshes.new("Body"))
    body.data.from_pydata(
        corners, [], np.concatenate([biped.BOX_FACES + 8 * n for n in range(len(bones))]).tolist()
    )
    for index, bone in enumerate(bones):
        body.vertex_groups.new(name=bone.name).add(range(8 * index, 8 * index + 8), 1, "REPLACE")
    body.modifiers.new("Armature", "ARMATURE").object = rig
    action = rig.animation_data_create().action = bpy.data.actions.new("Action")
    frames, skins = frames_and_skins(biped.WALK, 1, 1.0)
    for control, bone in {"torso": 0, "foot_ik.L": 6, "foot_ik.R": 10}.items():
        rest = np.array(rig.data.bones[control].matrix_local)
        key(rig, action, f'pose.bones["{control}"].', frames, np.linalg.inv(rest) @ skins[:, bone] @ rest)

    bpy.ops.wm.save_as_mainfile(filepath=path)


if __name__ == "__main__":
    save_rigify_walker(sys.argv[1])
    os._exit(0)
