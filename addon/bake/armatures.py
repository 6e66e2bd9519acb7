"""What all the rigs of one character share: an armature, a weighted mesh, and an action for each clip."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..blender.names import fitted
from .character import Character
from .keys import write_keys
from .ledger import Ledger
from .materials import dressed
from .meshes import add_vertex_groups

FRAMES_A_CYCLE = 100.0  # in a clip's action
# Each property's columns in a local pose, and their values at rest.
PROPERTIES: dict[str, tuple[list[int], Any]] = {
    "location": ([0, 1, 2], 0),
    "rotation_quaternion": ([3, 4, 5, 6], (1, 0, 0, 0)),
    "scale": ([7, 8, 9], 1),
}


def armature_of(ledger: Ledger, character: Character) -> bpy.types.Armature:
    def make() -> bpy.types.Armature:
        armature = ledger.part(bpy.data.armatures.new(character.name))
        armature.display_type = "STICK"
        # Bones can be made only in Edit Mode. A scene apart leaves the user's mode and selection alone.
        scene, holder = bpy.data.scenes.new("Passerby"), bpy.data.objects.new("Passerby", armature)
        try:
            scene.collection.objects.link(holder)
            layer = scene.view_layers[0]
            layer.update()
            layer.objects.active = holder
            override = {"active_object": holder, "object": holder, "edit_object": None}
            with bpy.context.temp_override(scene=scene, view_layer=layer, **override):
                bpy.ops.object.mode_set(mode="EDIT")
            _add_bones(armature, character)
            with bpy.context.temp_override(
                scene=scene, view_layer=layer, **override | {"edit_object": holder}
            ):
                bpy.ops.object.mode_set(mode="OBJECT")
        finally:
            bpy.data.batch_remove([holder, scene])
        return armature

    return ledger.shared(f"armature {character.key}", make)


def _add_bones(armature: bpy.types.Armature, character: Character) -> None:
    skeleton = character.skeleton
    bones = [armature.edit_bones.new(name) for name in skeleton.names]
    for bone, parent, rest, length in zip(
        bones, skeleton.parents, skeleton.rest, skeleton.lengths, strict=True
    ):
        bone.tail = (0, max(length, 1e-3), 0)
        bone.matrix = Matrix(rest.tolist())
        bone.parent = bones[parent] if parent >= 0 else None


def weighted_mesh(ledger: Ledger, character: Character, look: str) -> bpy.types.Mesh:
    def make() -> bpy.types.Mesh:
        skin = character.skin(0)
        mesh = dressed(ledger, character, skin, look)
        holder = bpy.data.objects.new("Passerby", mesh)  # vertex groups are reached through an object
        try:
            add_vertex_groups(holder, skin, character.skeleton.names)
        finally:
            bpy.data.objects.remove(holder)
        return mesh

    return ledger.shared(f"weighted {look} {character.key}", make)


def clip_action(ledger: Ledger, character: Character, clip: int) -> bpy.types.Action:
    def make() -> bpy.types.Action:
        blend_space = character.blend_space
        kind = (
            "Idle"
            if clip == 0
            else f"Walk {clip}"
            if clip <= blend_space.walks
            else f"Run {clip - blend_space.walks}"
        )
        action = ledger.part(bpy.data.actions.new(fitted(character.name, f" {kind}")))
        slot = action.slots.new("OBJECT", character.name)
        curves = action.layers.new("Layer").strips.new(type="KEYFRAME").channelbag(slot, ensure=True).fcurves
        local = np.concatenate([blend_space.local(clip), blend_space.local(clip)[:1]])
        local[-1, :, 3:7] *= np.sign((local[-1, :, 3:7] * local[-2, :, 3:7]).sum(axis=1, keepdims=True))
        frames = np.linspace(0, FRAMES_A_CYCLE, len(local))
        everything = np.concatenate([blend_space.local(other) for other in range(len(blend_space.clips))])
        for field, (columns, at_rest) in PROPERTIES.items():
            # Strips blend channel by channel, so each clip keys whatever any of them moves.
            for bone in np.flatnonzero(np.abs(everything[..., columns] - at_rest).max(axis=(0, 2)) > 1e-5):
                path = f'pose.bones["{bpy.utils.escape_identifier(character.skeleton.names[bone])}"].{field}'
                for index, column in enumerate(columns):
                    write_keys(curves.new(path, index=index), frames, local[:, bone, column])
        return action

    return ledger.shared(f"clip {clip} {character.key}", make)
