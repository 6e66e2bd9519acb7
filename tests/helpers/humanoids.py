"""A built-in person, rigged the ways in which other programs would have done it."""

from dataclasses import replace

import numpy as np

from passerby.core.anim.humanoid import PARENTS
from passerby.core.anim.people.body import build_body
from passerby.core.anim.people.frame import standard_frame
from passerby.core.anim.rotations import about, nearest_rotation, pivoting, placed

FRAME = standard_frame()
BODY = {name: bone for bone, name in enumerate(FRAME.names) if name in PARENTS}


def rigged(*, arms=90.0, seed=0, legs=1.0):
    """With the arms raised by so many degrees, the legs stretched, and the bones' axes at random."""
    skeleton, body = FRAME.skeleton, build_body(FRAME, 1)
    skins = np.tile(np.eye(4), (len(FRAME.names), 1, 1))
    for side, sign in (("L", 1), ("R", -1)):
        arm = BODY[f"upper_arm.{side}"]
        skins[skeleton.subtree(arm)] = pivoting(about(1, -sign * np.radians(arms)), skeleton.heads[arm])
    vertices, heads = body.posed(skins[None])[0], (skins @ skeleton.rest)[:, :3, 3]
    for points in (vertices, heads):
        points[:, 2] += (legs - 1) * (np.clip(points[:, 2], 0.1, 0.9) - 0.1)
    axes = nearest_rotation(np.random.default_rng(seed).normal(size=(len(heads), 3, 3)))
    return replace(skeleton, rest=placed(axes, heads)), replace(body, vertices=vertices)


def in_blender(name="Person", *, names=FRAME.names, colours=None):
    """An armature with a skinned mesh. With `colours` for its surfaces, they are one texture's pixels."""
    import biped_rig
    import bpy

    from passerby.addon.bake.meshes import add_vertex_groups, new_mesh

    skeleton, body = rigged()
    rig = biped_rig.linked(name, bpy.data.armatures.new(name))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    bones = [rig.data.edit_bones.new(bone) for bone in names]
    for bone, head, tail, parent in zip(bones, skeleton.heads, skeleton.tails, skeleton.parents, strict=True):
        bone.head, bone.tail, bone.parent = head, tail, bones[parent] if parent >= 0 else None
    bpy.ops.object.mode_set(mode="OBJECT")
    uv = np.column_stack([(np.repeat(body.material, body.sides) + 0.5) / 8, np.full(len(body.corners), 0.5)])
    mesh = new_mesh(name, replace(body, material=0 * body.material, uv_maps={"UVMap": uv}))
    obj = biped_rig.linked(f"{name} Body", mesh)
    add_vertex_groups(obj, body, names)
    obj.parent = obj.modifiers.new("Armature", "ARMATURE").object = rig
    if colours is not None:
        image = bpy.data.images.new("Atlas", 8, 1, float_buffer=True)
        image.pixels = np.column_stack([np.resize(colours, (8, 3)), np.ones(8)]).ravel()
        mesh.materials.append(material := bpy.data.materials.new("Atlas"))
        if not material.node_tree:
            material.use_nodes = True
        texture = material.node_tree.nodes.new("ShaderNodeTexImage")
        texture.image, texture.interpolation = image, "Closest"
        material.node_tree.links.new(
            texture.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs["Base Color"]
        )
    return rig
