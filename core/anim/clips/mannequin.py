"""A plain body for a skeleton that has none, such as a motion capture file."""

import numpy as np

from ...arrays import Floats
from ..people.loft import Loft
from ..skeleton import Skeleton
from ..skin import SkinnedMesh
from .names import words

SIDES = 10
# Radii at the two ends of a bone, as shares of the skeleton's size. The first fitting word counts.
GIRTHS = {
    "thumb finger index middle ring pinky": (0.008, 0.007),
    "hand wrist": (0.016, 0.016),
    "toe toes": (0.018, 0.014),
    "foot ankle": (0.022, 0.018),
    "fore forearm lowerarm elbow": (0.022, 0.016),
    "shoulder collar clavicle": (0.045, 0.032),
    "arm upperarm": (0.029, 0.022),
    "up upleg thigh upperleg": (0.047, 0.033),
    "leg shin calf knee lowerleg": (0.033, 0.021),
    "head": (0.052, 0.058),
    "neck": (0.028, 0.026),
    "spine back chest abdomen": (0.062, 0.066),
    "hip hips pelvis": (0.058, 0.048),
}
USUAL_GIRTH = (0.025, 0.025)


def mannequin(skeleton: Skeleton) -> SkinnedMesh:
    """A capsule from each joint to each of its children, or to its tip if it has none."""
    heads = skeleton.heads
    markers = [bool({"end", "nub"} & set(words(name))) for name in skeleton.names]  # where a limb stops
    limbs = [
        (parent, heads[child], markers[child]) for child, parent in enumerate(skeleton.parents) if parent >= 0
    ]
    limbs += [
        (joint, tip, True)
        for joint, tip in enumerate(skeleton.tails)
        if joint not in skeleton.parents and not markers[joint]
    ]
    size = np.ptp([*heads, *(end for _, end, _ in limbs)], axis=0).max() or 1.0
    # A root bone lies on the ground, far from the hips. It is no limb.
    limbs = [limb for limb in limbs if 0.01 < np.linalg.norm(limb[1] - heads[limb[0]]) / size < 0.4]
    limbs = limbs or [(0, heads[0] + [0, 0, size], True)]
    loft = Loft(skeleton.names, 0)
    for joint, end, last in limbs:
        name = skeleton.names[joint]
        loft.sheet(_capsule(heads[joint], end, size * _girth(name), last), "skin", name, lids=())
    return loft.body(1.0)


def _girth(name: str) -> Floats:
    found = set(words(name))
    return np.array(next((radii for keys, radii in GIRTHS.items() if found & set(keys.split())), USUAL_GIRTH))


def _capsule(start: Floats, end: Floats, radii: Floats, last: bool) -> Floats:
    """Points (rings, sides, 3) from pole to pole. The last of a chain reaches no farther than its end."""
    length = float(np.linalg.norm(end - start))
    along = (end - start) / length
    end = end - along * last * min(radii[1], length / 2)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    across /= np.linalg.norm(across)
    around = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)[:, None]
    circle = np.cos(around) * across + np.sin(around) * np.cross(along, across)
    latitude = np.radians([-89, -60, -30, 0, 0, 30, 60, 89])[:, None, None]
    centres, radius = np.repeat([start, end], 4, axis=0)[:, None], np.repeat(radii, 4)[:, None, None]
    return centres + radius * (np.sin(latitude) * along + np.cos(latitude) * circle)
