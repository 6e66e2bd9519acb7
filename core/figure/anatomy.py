"""The bare forms of a built-in person, over which clothes are cut, and how each follows the bones.

Limbs are left ones. Tables are in centimetres: height, centre X, half width, front Y, back Y.
"""

import numpy as np

from ..arrays import Floats
from .frame import ANKLE, BALL, ELBOW, KNEE, WRIST, Frame
from .gaits import ease
from .loft import Profile, Weights

BROAD_TRUNK = [
    (84, 0, 16.8, -9.0, 11.0),
    (92, 0, 17.0, -9.6, 11.8),
    (100, 0, 15.7, -9.8, 10.2),
    (109, 0, 14.6, -10.0, 8.6),
    (119, 0, 15.2, -10.8, 9.4),
    (129, 0, 16.4, -11.6, 11.0),
    (136, 0, 17.2, -10.2, 11.4),
    (141.5, 0, 18.0, -7.4, 10.4),
    (144.5, 0, 17.0, -5.2, 9.2),
    (147, 0, 11.8, -3.8, 8.2),
    (149.5, 0, 6.2, -2.6, 7.0),
]
CURVED_TRUNK = [
    (84, 0, 17.8, -8.4, 11.4),
    (92, 0, 17.7, -8.8, 12.4),
    (100, 0, 15.4, -8.8, 10.0),
    (109, 0, 12.3, -8.4, 6.8),
    (119, 0, 13.0, -9.6, 7.6),
    (129, 0, 14.4, -12.6, 9.2),
    (136, 0, 14.8, -9.8, 9.8),
    (141.5, 0, 15.5, -5.8, 9.0),
    (144.5, 0, 14.4, -4.0, 8.0),
    (147, 0, 9.4, -2.8, 7.2),
    (149.5, 0, 5.2, -2.0, 6.2),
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
    (6, 0, 2.9, -3.6, 3.4),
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
    (85.5, 0, 1.8, -1.1, 4.1),
    (90, 0, 2.0, -1.1, 4.2),
    (98, 0, 2.9, -2.0, 4.9),
    (106, 0.1, 3.6, -2.7, 5.6),
    (111.5, 0, 3.5, -2.2, 5.5),
    (117, 0, 3.7, -2.7, 5.6),
    (126, 0, 4.2, -3.4, 6.4),
    (136, 0, 4.8, -3.8, 6.9),
    (141, -0.5, 4.9, -3.6, 6.8),
    (143.8, -1.5, 4.2, -2.6, 5.9),
    (145.3, -3.2, 2.4, -0.6, 4.0),
]
NECK = [
    (143, 0, 7.5, -4.4, 7.6),
    (148, 0, 5.5, -3.6, 6.6),
    (152, 0, 5.0, -4.2, 5.9),
    (160, 0, 5.2, -5.0, 5.8),
]


class Anatomy:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.model = frame, frame.model
        curves, girth = self.model.curves, self.model.girth
        heavy = np.array(HEAVY_TRUNK) * (girth if girth > 0 else 0.6 * girth)
        trunk = (np.array(BROAD_TRUNK) * (1 - curves) + np.array(CURVED_TRUNK) * curves + heavy) / 100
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


def _limb(table: list[tuple[float, ...]], x: float, thickness: float, y: float = 0.0) -> Floats:
    axis = np.array([0, 0, 0, y, y])
    return (np.array(table) / 100 - axis) * (1, 1, thickness, thickness, thickness) + axis + (0, x, 0, 0, 0)


def _chain(height: Floats, bones: list[str], joints: list[tuple[float, float]]) -> Weights:
    """Bones from the bottom up; each joint is a height, and how far either side of it they blend."""
    above = [1.0, *(ease((height - joint + reach) / (2 * reach)) for joint, reach in joints), 0.0]
    return {bone: above[index] - above[index + 1] for index, bone in enumerate(bones)}


def bind_leg(points: Floats) -> Weights:
    bones = ["foot.L", "shin.L", "thigh.L", "hips"]
    return _chain(points[:, 2], bones, [(ANKLE + 0.01, 0.035), (KNEE, 0.055), (0.9, 0.09)])


def bind_arm(points: Floats) -> Weights:
    bones = ["hand.L", "forearm.L", "upper_arm.L", "chest"]
    return _chain(points[:, 2], bones, [(WRIST - 0.005, 0.02), (ELBOW, 0.045), (1.43, 0.05)])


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
