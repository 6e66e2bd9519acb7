"""People who come and go. Off stage they shrink to a speck, which every program understands.

glTF and FBX carry no visibility, and Blender's other two exporters stop evaluating what is hidden.
"""

from dataclasses import replace

import bpy
import numpy as np

from ...core.anim.skeleton import Clip, Skeleton
from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Floats
from ..bake.character import Character
from ..bake.keys import CONSTANT, write_keys

SPECK = 1e-3  # USD takes anything much smaller for a singular matrix
ROOT = "presence"


def with_root(character: Character, level: int) -> Character:
    """At one level of detail, and under a bone that can shrink it.

    Shrinking the armature's object would spoil the skin's binding, which exporters take at the first frame.
    """

    def rooted(matrices: Floats) -> Floats:
        return np.insert(matrices, 0, np.eye(4), axis=-3)

    def clip(own: Clip) -> Clip:
        return replace(own, pose=rooted(own.pose))

    def skin(_: int) -> SkinnedMesh:
        own = character.skin(level)
        return replace(own, bones=own.bones + 1)

    skeleton = character.skeleton
    return replace(
        character,
        key=f"export {level} {character.key}",
        skeleton=Skeleton(
            names=(ROOT, *(f"{name} 2" if name == ROOT else name for name in skeleton.names)),
            parents=np.append(-1, skeleton.parents + 1),
            rest=rooted(skeleton.rest),
            lengths=np.append(0.1 * character.height, skeleton.lengths),
        ),
        skin=skin,
        walks=tuple(map(clip, character.walks)),
        runs=tuple(map(clip, character.runs)),
        idle=character.idle and clip(character.idle),
    )


def shrink_off_stage(obj: bpy.types.Object) -> None:
    """Turn the keys that hide a baked object into keys on a scale."""
    animation = obj.animation_data
    curves = animation.action.layers[0].strips[0].channelbag(animation.action_slot).fcurves
    if (hidden := curves.find("hide_render")) is None:
        return
    frames, away = np.array([key.co for key in hidden.keyframe_points]).T
    curves.remove(hidden)
    curves.remove(curves.find("hide_viewport"))
    if obj.type == "MESH":
        return
    path, sizes = (
        (f'pose.bones["{ROOT}"].scale', (1, 1, 1)) if obj.type == "ARMATURE" else ("scale", obj.scale)
    )
    for axis, size in enumerate(sizes):
        write_keys(curves.new(path, index=axis), frames, size * np.where(away, SPECK, 1), CONSTANT)
