"""Walks and runs, worked out from the feet up, so that whatever touches the ground stays where it is."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..skeleton import Clip
from .frame import ANKLE, BALL, HEEL, HIP, REACH, SIDES, TOE, Arm, Foot, Frame, Trunk, turned

SAMPLES = 64
TOE_OUT = np.radians(5)


class GaitStyle(NamedTuple):
    """For a height of 1.75 m. Times are shares of a cycle since the heel struck; angles are degrees."""

    stride: float
    seconds: float
    under_hip: float  # when the ankle passes under the hip
    toe_off: float
    strike: float  # toes up at the heel strike
    push: float  # toes down at toe-off
    lift: float  # of the swinging foot, in metres
    arms: float
    elbow: float
    lean: float

    @property
    def flies(self) -> bool:
        return self.toe_off < 0.5


WALKS = (
    GaitStyle(
        0.26, 1.50, 0.335, 0.78, 3, 8, 0.004, 1.5, 12, 1
    ),  # inching along in a queue, mostly on both feet
    GaitStyle(0.55, 1.40, 0.26, 0.64, 8, 20, 0.016, 4, 12, 1.5),
    GaitStyle(1.05, 1.24, 0.245, 0.605, 16, 44, 0.022, 11, 13, 2),
    GaitStyle(1.38, 1.07, 0.238, 0.59, 20, 57, 0.028, 17, 15, 3),
    GaitStyle(1.62, 0.91, 0.238, 0.59, 23, 68, 0.034, 20, 20, 4.5),
)
RUNS = (
    GaitStyle(2.10, 0.74, 0.125, 0.355, 10, 58, 0.17, 26, 92, 7),
    GaitStyle(3.00, 0.66, 0.095, 0.262, 6, 62, 0.30, 38, 94, 11),
)


def ease(share: Floats) -> Floats:
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)


def _rolling(gait: GaitStyle, time: Floats) -> Floats:
    """Rows of the ankle's Y and Z and the foot's pitch, as a planted foot rolls from heel to toe."""
    flat, rises = 0.19 * gait.toe_off, 0.5 * gait.toe_off
    pitch = np.radians(
        gait.push * np.maximum((time - rises) / (gait.toe_off - rises), 0) ** (2.1 if gait.flies else 2.7)
        - gait.strike * np.maximum(1 - time / flat, 0) ** 1.6
    )
    pivot = np.where(pitch < 0, HEEL, BALL)
    y = pivot * (1 - np.cos(pitch)) - ANKLE * np.sin(pitch)
    z = ANKLE * np.cos(pitch) - pivot * np.sin(pitch)
    return np.array([y + gait.stride * (time - gait.under_hip), z, pitch])


def _swinging(gait: GaitStyle, share: Floats) -> Floats:
    """The same in the air: a cubic that leaves and meets the rolling at its own speeds."""
    tick = 1e-3
    before, leaves, meets, after = _rolling(gait, np.array([gait.toe_off - tick, gait.toe_off, 0, tick])).T
    span = (1 - gait.toe_off) / tick
    leaving = (leaves - before) * span * ((0.45, 1, 0.35) if gait.flies else (1.1, 1.1, 0.45))
    meeting = (after - meets) * span * ((0.12, 1.6, 0) if gait.flies else (1.0, 0.5, 0))
    rows = np.outer(leaves, 1 - ease(share)) + np.outer(meets, ease(share))
    rows += np.outer(leaving, share * (1 - share) ** 2) - np.outer(meeting, share**2 * (1 - share))
    rows[1] += gait.lift * np.sin(np.pi * share ** (0.8 if gait.flies else 0.55)) ** 2
    return rows


def _foot(frame: Frame, gait: GaitStyle, time: Floats, sign: int) -> Foot:
    planted = time <= gait.toe_off
    share = np.clip((time - gait.toe_off) / (1 - gait.toe_off), 0, 1)
    y, z, pitch = np.where(planted, _rolling(gait, np.minimum(time, gait.toe_off)), _swinging(gait, share))
    toe_pitch = np.where(pitch < 0, pitch, pitch * ease(share / 0.4))
    ball = z - ANKLE * np.cos(pitch) + BALL * np.sin(pitch)
    lowest = np.minimum(ball, ball + (TOE - BALL) * np.sin(toe_pitch))
    lacking = 0.014 * np.sin(np.pi * share) - lowest
    z = z + np.where(
        planted, 0, np.logaddexp(0, lacking / 0.004) * 0.004 * ease(share * 8) * ease(8 - share * 8)
    )
    # The foot rolls along its own length, which points a little outwards.
    rolled = np.where(pitch < 0, HEEL, BALL) * (1 - np.cos(pitch)) - ANKLE * np.sin(pitch)
    track = 0.064 - 0.012 * frame.model.curves + 0.012 * frame.model.girth + 0.014 * np.sin(np.pi * share)
    x = sign * (track - np.sin(TOE_OUT) * rolled)
    return Foot(np.column_stack([x, y, z]), sign * TOE_OUT, pitch, toe_pitch)


def _trunk(frame: Frame, gait: GaitStyle, time: Floats) -> Trunk:
    """Without its height. The hips turn with the leading leg and shift over the standing one."""
    model, angle = frame.model, 2 * np.pi * time
    vigour = min(gait.stride / 1.38, 1.3)
    over_left = np.cos(angle - 2 * np.pi * (gait.under_hip + 0.04))
    yaw = -np.radians(5 + model.curves) * vigour * np.cos(angle)
    roll = -np.radians(2 + 2 * model.curves) * vigour * np.cos(angle - 2 * np.pi * 0.16)
    lean = np.radians(gait.lean + 0.6 * vigour * np.cos(2 * angle - 1.2))
    sway = (0.008 if gait.flies else 0.03 - 0.011 * vigour) * over_left
    twist = np.radians(0.24 * gait.arms) * np.cos(angle - 0.2)
    return Trunk(
        location=np.column_stack([sway, 0 * time, 0 * time]),
        hips=turned(yaw, 0.6 * lean, roll),
        chest=turned(twist, lean + np.radians(1.4 * model.stoop), -0.3 * roll),
        head=turned(0.2 * twist, 0.4 * lean + np.radians(0.5 * model.stoop)),
    )


def _hip_height(frame: Frame, gait: GaitStyle, time: Floats, trunk: Trunk, feet: list[Foot]) -> Floats:
    """The highest smooth bob at which the planted feet stay in reach."""
    limit = np.full(len(time), HIP)
    for sign, foot, since in zip(SIDES.values(), feet, (time, (time + 0.5) % 1), strict=True):
        offset = foot.ankle - frame.hip(trunk, sign)
        highest = offset[:, 2] + np.sqrt(np.maximum(REACH**2 - offset[:, 0] ** 2 - offset[:, 1] ** 2, 0))
        limit = np.where(since <= gait.toe_off, np.minimum(limit, highest), limit)
    if gait.flies:
        bob = -0.028 * np.cos(4 * np.pi * (time - 0.45 * gait.toe_off))
        return bob + min((limit - bob).min(), HIP - 0.035)
    bob = 0.46 * np.ptp(limit) * np.cos(4 * np.pi * (time - 0.265))
    return bob + (limit - bob).min()


def _arm(frame: Frame, gait: GaitStyle, time: Floats) -> Arm:
    """Opposite to the leg on its side, with the forearm trailing."""
    reach = np.radians(gait.arms) * (1 if gait.flies else frame.model.swing)
    forward, trailing = (-np.cos(2 * np.pi * (time - lag)) for lag in (-0.04 if gait.flies else 0.02, 0.07))
    if gait.flies:
        elbow = np.radians(gait.elbow + 10 * trailing)
        return Arm(reach * (forward - 0.35), frame.splay + 0.07, elbow, 0.3 + 0.15 * forward)
    elbow = np.radians(gait.elbow) + 1.1 * reach * ((1 + trailing) / 2) ** 1.5
    return Arm(reach * (forward - 0.22), frame.splay, elbow, 0.15)


def stride_clip(frame: Frame, gait: GaitStyle) -> Clip:
    left = (np.arange(SAMPLES) / SAMPLES + gait.under_hip) % 1
    times = left, (left + 0.5) % 1
    feet = [_foot(frame, gait, time, sign) for time, sign in zip(times, SIDES.values(), strict=True)]
    trunk = _trunk(frame, gait, left)
    trunk.location[:, 2] = _hip_height(frame, gait, left, trunk, feet)
    arms, trunk = frame.carrying([_arm(frame, gait, time) for time in times], trunk)
    return Clip(pose=frame.pose(trunk, feet, arms), seconds=gait.seconds, stride=gait.stride * frame.scale)
