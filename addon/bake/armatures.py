"""What all the rigs of one character share: an armature, a weighted mesh, and an action for each clip."""

import bpy
import numpy as np
from mathutils import Matrix

from ...core.anim.motion.reels import ClipKey
from ...core.arrays import Bools, Floats
from ..blender.names import fitted
from .character import Character
from .keys import write_keys
from .ledger import Ledger
from .materials import dressed
from .meshes import add_vertex_groups

FRAMES_A_CYCLE = 100.0  # in a clip's action
# Each property's columns in a local pose, and their values at rest.
PROPERTIES = {"location": [0, 1, 2], "rotation_quaternion": [3, 4, 5, 6], "scale": [7, 8, 9]}
AT_REST = np.array([0.0, 0, 0, 1, 0, 0, 0, 1, 1, 1])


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


def clip_action(
    ledger: Ledger, character: Character, clip: ClipKey, bones: tuple[str, ...]
) -> bpy.types.Action:
    """On the whole body, or as a layer on these standard `bones`."""

    def make() -> bpy.types.Action:
        repertoire = character.repertoire
        local = repertoire.local(clip)
        # Strips blend channel by channel, so each clip keys whatever another may move.
        keyed = np.abs(np.concatenate([local, *repertoire.own_poses]) - AT_REST).max(axis=0) > 1e-5
        keyed[list(repertoire.humanoid.values())] = True
        if bones:
            keyed &= repertoire.mask(bones)[:, None]
        title = " ".join(
            [clip.kind.replace("_", " ").title(), *(f"{number:g}" for number in clip[1:] if number)]
        )
        return _action(ledger, character, title + " Layer" * bool(bones), local, keyed)

    return ledger.shared(f"clip {tuple(clip)} {bones} {character.key}", make)


def head_action(ledger: Ledger, character: Character, axis: int) -> bpy.types.Action:
    """The head alone, from a quarter turn one way about the character's X or Z to one the other way."""

    def make() -> bpy.types.Action:
        skeleton, head = character.skeleton, character.repertoire.humanoid["head"]
        halves = np.linspace(-np.pi / 4, np.pi / 4, 19)
        local = np.tile(AT_REST, (len(halves), len(skeleton.names), 1))
        local[:, head, 3:7] = np.column_stack(
            [np.cos(halves), np.outer(np.sin(halves), skeleton.rest[head, axis, :3])]
        )
        keyed = np.zeros(local.shape[1:], bool)
        keyed[head, 3:7] = True
        return _action(ledger, character, "Head Turn" if axis else "Head Nod", local, keyed)

    return ledger.shared(f"head {axis} {character.key}", make)


def _action(
    ledger: Ledger, character: Character, title: str, local: Floats, keyed: Bools
) -> bpy.types.Action:
    action = ledger.part(bpy.data.actions.new(fitted(character.name, f" {title}"[:40])))
    slot = action.slots.new("OBJECT", character.name)
    curves = action.layers.new("Layer").strips.new(type="KEYFRAME").channelbag(slot, ensure=True).fcurves
    action.use_frame_range, action.frame_start, action.frame_end = True, 0, FRAMES_A_CYCLE
    frames, varies = np.linspace(0, FRAMES_A_CYCLE, len(local)), np.ptp(local, axis=0) > 1e-6
    for field, columns in PROPERTIES.items():
        for bone in np.flatnonzero(keyed[:, columns].any(axis=1)):
            path = f'pose.bones["{bpy.utils.escape_identifier(character.skeleton.names[bone])}"].{field}'
            for index, column in enumerate(columns):
                keys = slice(None if varies[bone, column] else 1)
                write_keys(curves.new(path, index=index), frames[keys], local[keys, bone, column])
    return action
