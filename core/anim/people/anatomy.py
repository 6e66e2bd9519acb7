"""The bare forms of a built-in person, over which clothes are cut, and how each follows the bones.

Limbs are left ones. Tables are in centimetres: height, centre X, half width, front Y, back Y.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..rotations import ease
from .frame import ANKLE, BALL, ELBOW, KNEE, WRIST, Frame
from .loft import Profile, Weights
from .models import CHILD

BROAD_TRUNK = [
    (84, 0, 16.6, -8.6, 10.6),
    (92, 0, 16.7, -9.0, 11.4),
    (100, 0, 15.3, -9.3, 9.8),
    (109, 0, 14.0, -9.5, 8.0),
    (119, 0, 14.5, -10.1, 8.6),
    (129, 0, 15.5, -10.7, 10.2),
    (135, 0, 16.6, -9.6, 10.7),
    (140, 0, 17.4, -7.4, 10.0),
    (143.2, 0, 15.8, -5.4, 9.0),
    (146.2, 0, 10.8, -4.2, 8.0),
    (149.3, 0, 6.2, -3.4, 6.9),
]
CURVED_TRUNK = [
    (84, 0, 17.8, -8.4, 11.2),
    (92, 0, 17.6, -8.7, 12.0),
    (100, 0, 15.4, -8.7, 9.8),
    (109, 0, 12.3, -8.4, 6.8),
    (119, 0, 12.8, -9.4, 7.4),
    (128, 0, 14.0, -12.6, 8.8),
    (135, 0, 14.4, -9.8, 9.4),
    (140, 0, 15.0, -6.4, 8.9),
    (143.2, 0, 13.4, -4.6, 8.0),
    (146, 0, 8.8, -3.5, 7.1),
    (148.8, 0, 5.3, -2.9, 6.2),
]
HEAVY_TRUNK = [
    (0, 0, 1.7, -1.6, 1.2),
    (0, 0, 1.9, -2.6, 1.3),
    (0, 0, 2.7, -4.4, 1.3),
    (0, 0, 3.2, -5.0, 1.5),
    (0, 0, 2.6, -3.9, 1.4),
    (0, 0, 1.8, -2.0, 1.1),
    (0, 0, 1.3, -1.4, 1.0),
    (0, 0, 1.2, -0.9, 0.8),
    (0, 0, 1.1, -0.6, 0.7),
    (0, 0, 0.9, -0.5, 0.6),
    (0, 0, 0.5, -0.4, 0.4),
]
LEG = [
    (5, 0, 2.8, -4.2, 3.6),
    (13, 0, 2.8, -3.0, 3.2),
    (24, 0.1, 3.9, -3.4, 4.8),
    (36, 0.3, 5.3, -4.1, 7.0),
    (45, 0, 4.9, -4.7, 5.6),
    (50.5, 0, 5.1, -5.7, 5.1),
    (57, 0, 5.7, -6.1, 5.7),
    (70, 0.2, 7.4, -8.0, 7.6),
    (81, 0.1, 8.3, -8.6, 9.2),
]
ARM = [
    (85, 0, 1.5, -0.8, 3.8),
    (87, 0, 1.85, -1.1, 4.1),
    (91, 0, 2.1, -1.1, 4.2),
    (98, 0, 2.9, -2.0, 4.9),
    (106, 0.1, 3.6, -2.7, 5.6),
    (111.5, 0, 3.5, -2.2, 5.5),
    (117, 0, 3.7, -2.7, 5.6),
    (126, 0, 4.2, -3.4, 6.4),
    (134, -0.4, 4.9, -3.9, 7.0),
    (139, -1.4, 5.5, -4.3, 7.5),
    (142.4, -2.8, 5.4, -3.6, 6.9),
    (144.3, -5.4, 3.8, -1.6, 5.0),
]
NECK = [
    (142, 0, 7.0, -4.4, 7.0),
    (147, 0, 5.6, -3.7, 6.5),
    (152, 0, 5.0, -4.2, 5.9),
    (160, 0, 5.2, -5.0, 5.8),
]


class Anatomy:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.model = frame, frame.model
        curves, girth = self.model.curves, self.model.girth
        heavy = np.array(HEAVY_TRUNK) * (girth if girth > 0 else 0.6 * girth)
        trunk = (np.array(BROAD_TRUNK) * (1 - curves) + np.array(CURVED_TRUNK) * curves + heavy) / 100
        if self.model.age == CHILD:  # no bust, and hardly a waist
            trunk = (np.array(BROAD_TRUNK) + heavy) / 100
            trunk[5:, 2] *= 0.94
        self.trunk = Profile(trunk, 2.35)
        # Above the crotch, each leg widens into its half of the trunk.
        leg = _limb(LEG, frame.hip_width, 1 + 0.11 * girth)
        seat = [
            (z, width / 2 - 0.004, width / 2, front + 0.008, back - 0.004)
            for z, _, width, front, back in trunk[1:3]
        ]
        self.leg = Profile([*leg, *seat], 2.1)
        self.arm = Profile(_limb(ARM, frame.shoulder_width, 1 - 0.15 * curves + 0.13 * girth, 0.015))
        self.neck = Profile(_limb(NECK, 0, 1 - 0.14 * curves + 0.08 * girth, 0.01))


def _limb(table: Sequence[Sequence[float]], x: float, thickness: float, y: float = 0.0) -> Floats:
    axis = np.array([0, 0, 0, y, y])
    return (np.array(table) / 100 - axis) * (1, 1, thickness, thickness, thickness) + axis + (0, x, 0, 0, 0)


def _chain(height: Floats, bones: list[str], joints: list[tuple[float, float]]) -> Weights:
    """Bones from the bottom up; each joint is a height, and how far either side of it they blend."""
    above: list[Floats | float] = [
        1.0,
        *(ease((height - joint + reach) / (2 * reach)) for joint, reach in joints),
        0.0,
    ]
    return {bone: above[index] - above[index + 1] for index, bone in enumerate(bones)}


def bind_leg(points: Floats) -> Weights:
    bones = ["foot.L", "shin.L", "thigh.L", "hips"]
    return _chain(points[:, 2], bones, [(ANKLE + 0.01, 0.035), (KNEE, 0.055), (0.9, 0.09)])


def bind_arm(points: Floats) -> Weights:
    bones = ["hand.L", "forearm.L", "upper_arm.L", "chest"]
    return _chain(points[:, 2], bones, [(WRIST, 0.03), (ELBOW, 0.045), (1.422, 0.04)])


def bind_neck(points: Floats) -> Weights:
    return _chain(points[:, 2], ["chest", "neck", "head"], [(1.49, 0.025), (1.56, 0.03)])


def bind_hair(points: Floats) -> Weights:
    return _chain(points[:, 2], ["chest", "head"], [(1.52, 0.07)])


def bind_shoe(points: Floats) -> Weights:
    return _chain(points[:, 1] + 0.3 * points[:, 2], ["toe.L", "foot.L"], [(BALL + 0.003, 0.012)])


def bind_trunk(points: Floats) -> Weights:
    """Below the hips, the sides follow their thighs, and the front and back whichever thigh pushes them."""
    x, y, z = points.T
    weights = _chain(z, ["hem", "hips", "spine", "chest"], [(0.9, 0.09), (1.06, 0.06), (1.21, 0.08)])
    hem, ahead = weights.pop("hem"), (0.01 - y) / np.maximum(np.hypot(0.8 * x, y - 0.01), 1e-6)
    front, back = ease((ahead - 0.05) / 0.9), ease((-ahead - 0.05) / 0.9)
    side = hem * (1 - front - back)
    thighs = {"thigh.L": side * (x > 0), "thigh.R": side * (x <= 0)}
    return {**weights, **thighs, "hem_front": hem * front, "hem_back": hem * back}
