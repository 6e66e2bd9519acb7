"""People who come and go. Off stage they shrink to a speck, which every program understands.

glTF and FBX carry no visibility, and Blender's other two exporters stop evaluating what is hidden.
"""

from dataclasses import replace

import bpy
import numpy as np

from ..bake.character import Character
from ..bake.keys import CONSTANT, write_keys

SPECK = 1e-3  # USD takes anything much smaller for a singular matrix
ROOT = "presence"


def with_root(character: Character, level: int) -> Character:
    """At one level of detail, and under a bone that can shrink it.

    Shrinking the armature's object would spoil the skin's binding, which exporters take at the first frame.
    """

    rooted = character.with_bone(ROOT, -1, np.eye(4))
    return replace(
        rooted,
        key=f"export {level} {character.key}",
        skin=lambda _: rooted.skin(level),
        materials=character.own_materials or character.materials,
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
