"""Small steps in any direction, turning on the spot, and the march.

At the start of a cycle the left foot is planted and the right is in the air. Then and half a cycle later,
both are where they are when standing at ease, so that is where one clip can be exchanged for another.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..people.frame import HIP, SIDES, Arm, Foot, Frame, Trunk, footing, turned
from ..people.gaits import MANNERS, SAMPLES, GaitStyle, stride_clip
from ..rotations import about, ease
from ..skeleton import Clip
from .performance import TOES_OUT, X, stance

CYCLE = np.arange(SAMPLES) / SAMPLES
SHOE = 0.1  # its width, with a little room
MARCH = GaitStyle(1.44, 1.03, 0.238, 0.58, 24, 54, 0.11, 40, 6, -1, flex=0)
LONGEST_MARCH = 1.9


class Stepping(NamedTuple):
    """For a height of 1.75 m."""

    stride: float
    seconds: float
    aloft: float  # the share of a cycle for which each foot is in the air
    lift: float


SHUFFLES = (
    Stepping(0.14, 5.6, 0.09, 0.03),
    Stepping(0.26, 1.5, 0.2, 0.035),
    Stepping(0.55, 1.4, 0.34, 0.035),
)
TURNING = Stepping(0, 0.9, 0.38, 0.03)


@lru_cache(maxsize=512)
def shuffle_clip(frame: Frame, level: int, direction: float = 0.0) -> Clip:
    """One of SHUFFLES, with the root going `direction` radians to the left of ahead.

    Sideways, the stance widens by as much as lets one foot close to the other without treading on it.
    """
    step = SHUFFLES[level]
    pose = _stepping(frame, step, step.stride * np.array([np.sin(direction), -np.cos(direction), 0]), 0)
    return Clip(pose=pose, seconds=step.seconds, stride=step.stride * frame.scale)


@lru_cache(maxsize=128)
def turn_clip(frame: Frame, angle: float) -> Clip:
    """The root turns evenly to the left by `angle` a cycle, up to a quarter turn. The stride is radians."""
    return Clip(
        pose=_stepping(frame, TURNING, np.zeros(3), angle), seconds=TURNING.seconds, stride=abs(angle)
    )


@lru_cache(maxsize=128)
def march_clip(frame: Frame, stride: float = 0.0) -> Clip:
    """A rank shares one `stride`, in metres; without one, or if the legs are too short, they set it."""
    length = min(stride / frame.scale or MARCH.stride, LONGEST_MARCH)
    roll = min(length / MARCH.stride, 1.2)
    return stride_clip(
        frame, MARCH._replace(stride=length, strike=MARCH.strike * roll, push=MARCH.push * roll)
    )


def foot_phases(sign: int, planted: float) -> tuple[Floats, Floats]:
    """Cycles since the middle of a foot's stance, from its landing on; and the share of its swing."""
    since = (CYCLE + (sign < 0) / 2 + planted / 2) % 1 - planted / 2
    return since, np.clip((since - planted / 2) / (1 - planted), 0, 1)


def settle_hips(frame: Frame, trunk: Trunk, feet: list[Foot], highest: float = HIP - 0.002) -> None:
    """Raise the hips on to the highest smooth bob that keeps both feet in reach."""
    limit = np.min([frame.highest(trunk, *leg) for leg in zip(feet, SIDES.values(), strict=True)], axis=0)
    bob = np.minimum(limit, highest)
    for _ in range(12):  # blurred, and pressed back under the limit wherever that lifted it
        bob = np.minimum(bob, limit)
        bob = (np.roll(bob, 1) + bob + np.roll(bob, -1)) / 3
    trunk.location[:, 2] = bob + min((limit - bob).min(), 0) - MANNERS[frame.model.manner].crouch


def _stepping(frame: Frame, step: Stepping, travel: Floats, turn: float) -> Floats:
    feet = []
    for sign, home in zip(SIDES.values(), stance(frame), strict=True):
        home[X] = sign * max(abs(home[X]), SHOE / 2 + abs(travel[0]) / 4)
        # A foot stays where the root was in the middle of its stance, and then catches up.
        since, swing = foot_phases(sign, 1 - step.aloft)
        lead, aloft = ease(swing) - since, np.sin(np.pi * swing)
        ground = about(2, turn * lead) @ home[:3] + np.outer(lead, travel)
        ground[:, 2] = step.lift * aloft
        yaw = turn * lead + sign * (np.radians(home[TOES_OUT]) + 0.07 * abs(turn))
        feet.append(footing(ground, yaw, 0.3 * aloft * (1 - swing)))
    angle, stoop = 2 * np.pi * CYCLE, np.radians(frame.model.stoop)
    over_left, still = np.cos(angle - 0.1), 0 * angle
    twist, swing = (feet[0].yaw + feet[1].yaw) / 2, travel[1] * np.sin(angle - 0.2)
    between = (feet[0].ankle[:, 0] + feet[1].ankle[:, 0]) / 2
    # The head leads a turn, and looks a little to where a side-step goes.
    trunk = Trunk(
        np.column_stack([0.5 * between + 0.036 * over_left, still - 0.02, still]),
        turned(0.6 * twist - 0.08 * swing, still, -0.035 * over_left),
        turned(0.3 * twist + 0.12 * turn + 0.05 * swing, 1.4 * stoop + 0.02, 0.025 * np.cos(angle - 0.5)),
        turned(still + 0.33 * turn + 0.7 * travel[0], 0.5 * stoop + 0.05),
    )
    settle_hips(frame, trunk, feet)
    arms = [
        Arm(
            stoop - 0.04 + sign * (0.04 * turn * np.sin(angle - 0.6) - 0.17 * swing),
            frame.splay + 0.03 + 0.025 * sign * np.cos(angle - 0.9),
            0.3 + 0.04 * sign * np.sin(angle - 1.1),
            0.2,
        )
        for sign in SIDES.values()
    ]
    arms, trunk = frame.carrying(arms, trunk)
    return frame.pose(trunk, feet, arms)
