"""Standing: the weight goes from foot to foot, the chest breathes and the head looks about."""

import numpy as np

from ..skeleton import Clip
from .frame import ANKLE, REACH, SIDES, Arm, Foot, Frame, Trunk, turned

SECONDS = 8.0
SAMPLES = 96


def idle_clip(frame: Frame) -> Clip:
    angle = 2 * np.pi * np.arange(SAMPLES) / SAMPLES
    still = 0 * angle
    on_left = np.tanh(2 * np.sin(angle))
    breath = np.sin(2 * angle)
    glance = np.tanh(3 * np.sin(angle) * np.sin(angle / 2 + 0.5) ** 2)
    stoop = np.radians(frame.model.stoop)
    trunk = Trunk(
        location=np.column_stack([0.026 * on_left, still - 0.015, still]),
        hips=turned(0.04 * on_left, still, -0.04 * on_left),
        chest=turned(0.05 * glance, 1.4 * stoop - 0.012 * breath, 0.025 * on_left),
        head=turned(0.3 * glance, 0.5 * stoop + 0.02 * breath, 0.02 * on_left),
    )
    feet = [
        Foot(np.tile([sign * (frame.hip_width + 0.008), 0, ANKLE], (SAMPLES, 1)), sign * 0.16, still, still)
        for sign in SIDES.values()
    ]
    offsets = [foot.ankle - frame.hip(trunk, sign) for foot, sign in zip(feet, SIDES.values(), strict=True)]
    trunk.location[:, 2] = np.min(
        [z + np.sqrt(REACH**2 - x**2 - y**2) for x, y, z in (o.T for o in offsets)], axis=0
    )
    arms = [
        Arm(stoop - 0.04 + 0.012 * breath, frame.splay + 0.012 * sign * on_left, 0.24 + 0.02 * breath, 0.2)
        for sign in SIDES.values()
    ]
    arms, trunk = frame.carrying(arms, trunk)
    return Clip(pose=frame.pose(trunk, feet, arms), seconds=SECONDS)
