"""Limbs by their names: Mixamo, Unreal, Rigify, 3ds Max, VRoid, Character Creator, Daz, MakeHuman, SMPL."""

from collections import Counter

import numpy as np

from ..clips.names import words
from .figure import Figure

# In the order in which they choose, each with its surest name first: "leg" is a shin only for want of one.
NAMES = {
    "shin": "lowerleg leglower lowleg shin calf knee tibia leg",
    "thigh": "thigh upleg upperleg legupper femur leg hip",
    "foot": "ankle foot",
    "forearm": "forearm lowerarm armlower lowarm elbow",
    "upper_arm": "upperarm armupper uparm humerus arm shldr shoulder",
    "hand": "wrist hand",
}
SIDE_WORDS = {"l": "L", "left": "L", "lf": "L", "r": "R", "right": "R", "rt": "R"}
NOISE = {"def", "bip", "j", "b", "cc", "base", "mixamorig", "bend", "joint", "jnt", "bone", "bn", "stretch"}
# VRM lists its bones under these names, with "left" or "right" in front.
VRM_LIMBS = {
    "UpperLeg": "thigh",
    "LowerLeg": "shin",
    "Foot": "foot",
    "UpperArm": "upper_arm",
    "LowerArm": "forearm",
    "Hand": "hand",
}
VRM = {"head": "head"} | {
    f"{word}{theirs}": f"{ours}.{SIDE_WORDS[word]}"
    for theirs, ours in VRM_LIMBS.items()
    for word in ("left", "right")
}


def limbs_by_name(figure: Figure) -> dict[str, int]:
    bones = sorted(
        np.flatnonzero(figure.kept & ~figure.is_part).tolist(), key=lambda bone: len(figure.path(bone))
    )
    spelled = {bone: words(figure.names[bone].rpartition(":")[2]) for bone in bones}
    counts = Counter(word for found in spelled.values() for word in set(found))
    noise = NOISE | {word for word, count in counts.items() if count > 0.8 * len(bones)}
    first: dict[tuple[str, str], int] = {}
    for bone, found in spelled.items():
        side = next((SIDE_WORDS[word] for word in found if word in SIDE_WORDS), "")
        first.setdefault(
            ("".join(word for word in found if word not in noise and word not in SIDE_WORDS), side), bone
        )
    limbs = {"head": first["head", ""]} if ("head", "") in first else {}
    for part, names in NAMES.items():
        for side in "LR":
            if name := next((name for name in names.split() if (name, side) in first), ""):
                limbs[f"{part}.{side}"] = first.pop((name, side))
    return limbs
