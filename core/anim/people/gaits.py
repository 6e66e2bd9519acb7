"""Walks and runs, worked out from the feet up, so that whatever touches the ground stays where it is."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..rotations import ease
from ..skeleton import Clip
from .frame import ANKLE, BALL, HEEL, HIP, SIDES, TOE, Arm, Foot, Frame, Trunk, turned
from .models import CHILD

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
    flex: float = 1.1  # how much the elbow bends as the arm comes forwards; 0 for a drilled, straight arm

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


class Manner(NamedTuple):
    """How one person's walk differs from the plain one: factors, but for those with a unit."""

    stride: float = 1.0  # at the same speed
    roll: float = 1.0  # of the foot, from heel to toe
    lift: float = 1.0
    track: float = 0.0  # metres farther out for each foot
    sway: float = 1.0
    hips: float = 1.0
    shoulders: float = 1.0
    rock: float = 0.0  # degrees by which the chest tips over the standing foot
    lean: float = 0.0  # degrees
    crouch: float = 0.0  # metres
    arms: float = 1.0
    elbow: float = 0.0  # degrees
    uneven: float = 0.0  # the share by which the left arm swings more, and the right less


MANNERS = {
    "plain": Manner(),
    "brisk": Manner(stride=0.97, sway=0.8, lean=1.5, arms=1.15, elbow=16, uneven=0.12),
    "loose": Manner(1.04, track=0.018, sway=1.3, shoulders=1.7, rock=2, lean=-2.5, elbow=-3, uneven=-0.2),
    "poised": Manner(0.94, track=-0.005, hips=1.45, shoulders=0.7, lean=-2, elbow=4, uneven=0.25),
    "child": Manner(1.03, lift=2, track=0.012, shoulders=1.4, rock=2, lean=-1.5, arms=1.45, uneven=0.15),
    "old": Manner(0.8, 0.6, 0.5, 0.022, 1.15, 0.5, 0.5, rock=1.8, crouch=0.005, arms=0.45, elbow=14),
}


def _in_manner(frame: Frame, gait: GaitStyle) -> GaitStyle:
    manner = MANNERS[frame.model.manner]
    # Short legs swing faster, as a pendulum does.
    gait = gait._replace(seconds=gait.seconds * (frame.scale**0.5 if frame.model.age == CHILD else 1))
    if gait.flies or not gait.flex:
        return gait
    return gait._replace(
        stride=gait.stride * manner.stride,
        seconds=gait.seconds * manner.stride,
        strike=gait.strike * manner.roll,
        push=gait.push * manner.roll**0.3,
        lift=gait.lift * manner.lift,
        elbow=gait.elbow + manner.elbow * min(gait.stride / 1.38, 1),
        lean=gait.lean + manner.lean,
    )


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
    x = sign * (track + MANNERS[frame.model.manner].track - np.sin(TOE_OUT) * rolled)
    return Foot(np.column_stack([x, y, z]), sign * TOE_OUT, pitch, toe_pitch)


def _trunk(frame: Frame, gait: GaitStyle, time: Floats) -> Trunk:
    """Without its height. The hips turn with the leading leg and shift over the standing one."""
    model, angle = frame.model, 2 * np.pi * time
    manner = MANNERS[model.manner]
    vigour = min(gait.stride / 1.38, 1.3)
    over_left = np.cos(angle - 2 * np.pi * (gait.under_hip + 0.04))
    yaw = -np.radians(5 + model.curves) * manner.hips * vigour * np.cos(angle)
    roll = -np.radians(2 + 2 * model.curves) * manner.hips * vigour * np.cos(angle - 2 * np.pi * 0.16)
    lean = np.radians(gait.lean + 0.6 * vigour * np.cos(2 * angle - 1.2))
    sway = (0.008 if gait.flies else 0.03 - 0.011 * vigour) * manner.sway * over_left
    twist = np.radians(0.24 * min(gait.arms, 38) * manner.shoulders) * np.cos(angle - 0.2)
    return Trunk(
        location=np.column_stack([sway, 0 * time, 0 * time]),
        hips=turned(yaw, 0.6 * lean, roll),
        chest=turned(
            twist, lean + np.radians(1.4 * model.stoop), np.radians(manner.rock) * over_left - 0.3 * roll
        ),
        head=turned(0.2 * twist, 0.4 * lean + np.radians(0.5 * model.stoop)),
    )


def _hip_height(frame: Frame, gait: GaitStyle, time: Floats, trunk: Trunk, feet: list[Foot]) -> Floats:
    """The highest smooth bob at which the planted feet stay in reach."""
    limit = np.full(len(time), HIP)
    for sign, foot, since in zip(SIDES.values(), feet, (time, (time + 0.5) % 1), strict=True):
        limit = np.where(since <= gait.toe_off, np.minimum(limit, frame.highest(trunk, foot, sign)), limit)
    if gait.flies:
        bob = -0.028 * np.cos(4 * np.pi * (time - 0.45 * gait.toe_off))
        return bob + min((limit - bob).min(), HIP - 0.035)
    bob = 0.46 * np.ptp(limit) * np.cos(4 * np.pi * (time - 0.265))
    return bob + (limit - bob).min() - MANNERS[frame.model.manner].crouch


def _arm(frame: Frame, gait: GaitStyle, time: Floats, sign: int) -> Arm:
    """Opposite to the leg on its side, with the forearm trailing."""
    model, manner = frame.model, MANNERS[frame.model.manner]
    own = model.swing * manner.arms * (1 + sign * manner.uneven)
    reach = np.radians(gait.arms) * (own if gait.flex and not gait.flies else 1)
    forward, trailing = (-np.cos(2 * np.pi * (time - lag)) for lag in (-0.04 if gait.flies else 0.02, 0.07))
    if gait.flies:
        elbow = np.radians(gait.elbow + 10 * trailing)
        return Arm(reach * (forward - 0.35), frame.splay + 0.07, elbow, 0.3 + 0.15 * forward)
    elbow = np.radians(gait.elbow) + gait.flex * reach * ((1 + trailing) / 2) ** 1.5
    return Arm(
        reach * (forward - (0.22 if gait.flex else -0.15)) + np.radians(0.8 * model.stoop),
        frame.splay,
        elbow,
        0.15,
    )


def stride_clip(frame: Frame, gait: GaitStyle) -> Clip:
    gait = _in_manner(frame, gait)
    left = (np.arange(SAMPLES) / SAMPLES + gait.under_hip) % 1
    times = left, (left + 0.5) % 1
    feet = [_foot(frame, gait, time, sign) for time, sign in zip(times, SIDES.values(), strict=True)]
    trunk = _trunk(frame, gait, left)
    trunk.location[:, 2] = _hip_height(frame, gait, left, trunk, feet)
    arms = [_arm(frame, gait, time, sign) for time, sign in zip(times, SIDES.values(), strict=True)]
    if gait.flex:
        arms, trunk = frame.carrying(arms, trunk)
    pose = frame.pose(trunk, feet, arms, holding=gait.flex > 0)
    return Clip(pose=pose, seconds=gait.seconds, stride=gait.stride * frame.scale)
