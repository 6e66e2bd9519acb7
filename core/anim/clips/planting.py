"""Planting the feet of a humanoid's cycle, also where they slide in its own file."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats
from ..humanoid import SIDES, Humanoid
from ..ik import FootPose, ankle_over, place_feet, read_foot, tilt_of, yaw_of
from ..rotations import about, ease, partway, shifting, turning
from ..skeleton import Clip

# As shares of the leg's length.
LOW = 0.045  # a foot this near to its lowest may bear weight
CLEARANCE = 0.03  # of a foot that swings
SHUFFLE = 0.1  # a standing foot that strays farther takes a step, and is left alone
LEVELLED = np.radians(35)  # a standing foot that tilts more is meant to
SQUARE = np.radians(10)


def plant_stride(humanoid: Humanoid, clip: Clip) -> Clip | None:
    """A walk or a run, at the stride that needs the least mending. None if the feet take no steps."""
    skins = humanoid.skins(clip.pose)
    feet = {side: read_foot(humanoid, skins, side) for side in SIDES}
    stances = {side: _stance(foot.place, clip.stride, humanoid.leg) for side, foot in feet.items()}
    if not all(3 <= stance.sum() <= 0.85 * len(skins) for stance in stances.values()):
        return None
    runs = not np.any(list(stances.values()), axis=0).all() and np.mean(list(stances.values())) < 0.4
    stride = float(np.median(np.concatenate([_backwards(feet[side].place)[stances[side]] for side in SIDES])))
    for side, stance in stances.items():
        foot = _levelled(humanoid, feet[side], side, stance, pitch=not runs)
        feet[side] = _pinned(humanoid, foot, side, stance, stride)
    skins = place_feet(humanoid, skins, feet, ease=len(skins) // 20)
    return replace(clip, pose=skins @ humanoid.skeleton.rest, stride=stride)


def plant_idle(humanoid: Humanoid, clip: Clip) -> Clip:
    """Standing over the origin, and facing ahead."""
    skins = humanoid.skins(clip.pose)
    facing = np.angle(np.mean([np.exp(1j * yaw_of(humanoid.move(skins, name))) for name in ("hips", "head")]))
    middle = np.mean([humanoid.joint(skins, f"foot.{side}") for side in SIDES], axis=(0, 1)) * (1, 1, 0)
    skins = turning(-facing * (abs(facing) > SQUARE)) @ shifting(-middle) @ skins
    feet = {side: read_foot(humanoid, skins, side) for side in SIDES}
    for side, foot in feet.items():
        if (
            np.ptp(foot.place, axis=0).max() < SHUFFLE * humanoid.leg
            and foot.place[:, 2].mean() < 2 * LOW * humanoid.leg
        ):
            foot = _levelled(humanoid, foot, side, np.ones(len(skins), bool), pitch=True)
            turn = np.broadcast_to(foot.turn[0], foot.turn.shape)
            flat = about(2, yaw_of(turn))
            turn = flat if tilt_of(turn)[0, 2, 2] > np.cos(LEVELLED) else turn
            feet[side] = FootPose(0 * foot.place + foot.place.mean(axis=0) * (1, 1, 0), turn, flat)
    return replace(clip, pose=place_feet(humanoid, skins, feet) @ humanoid.skeleton.rest)


def _backwards(place: Floats) -> Floats:
    """In metres a cycle."""
    return (np.roll(place[:, 1], -1) - np.roll(place[:, 1], 1)) * len(place) / 2


def _stance(place: Floats, stride: float, leg: float) -> Bools:
    """The longest stretch of the cycle in which a foot is low and goes back."""
    back = _backwards(place) > 0.5 * stride
    down = back & (place[:, 2] < np.percentile(place[back, 2] if back.any() else 0, 20) + LOW * leg)
    down |= np.roll(down, 1) & np.roll(down, -1)
    start = int(down.argmin())
    stretch = np.roll(np.cumsum(np.roll(~down, -start)), start)
    return down & (stretch == np.bincount(stretch, down).argmax())


def _levelled(humanoid: Humanoid, foot: FootPose, side: str, stance: Bools, *, pitch: bool) -> FootPose:
    """A capture's foot is seldom flat where its skeleton rests. It is flat where it turns least."""
    change = np.abs(np.roll(foot.turn, 2, axis=0) - np.roll(foot.turn, -2, axis=0)).sum(axis=(1, 2))
    tilts = tilt_of(foot.turn)
    tilt = tilts[np.where(stance, change + 0.1 * np.abs(tilts[:, 2, 1]), np.inf).argmin()]
    if tilt[2, 2] < np.cos(LEVELLED):
        return foot
    if not pitch and tilt[2, 1] > 0:  # a runner may stay on the ball of the foot
        tilt = about(0, -np.arcsin(tilt[2, 1])) @ tilt
    sole, turn = humanoid.soles[side], foot.turn @ tilt.T
    return FootPose(foot.place + ankle_over(sole, foot.turn) - ankle_over(sole, turn), turn, turn)


def _pinned(humanoid: Humanoid, foot: FootPose, side: str, stance: Bools, stride: float) -> FootPose:
    count, steps = len(stance), np.arange(len(stance))
    since = (steps - np.flatnonzero(stance & ~np.roll(stance, 1))[0]) % count  # the foot came down
    swung = np.clip((since - stance.sum() + 1) / (count - stance.sum() + 1), 0, 1)

    def held(values: Floats, wanted: Floats | np.floating | float) -> Floats:
        """As wanted in the stance. The difference is let go during the swing."""
        return values + np.interp(steps, steps[stance], (wanted - values)[stance], period=count)

    yaw = np.unwrap(yaw_of(foot.turn))
    yaw = about(2, held(yaw, yaw[stance].mean()))
    tilt = tilt_of(foot.turn)
    pitch = np.arctan2(tilt[:, 2, 1], tilt[:, 2, 2])
    tilt = about(0, pitch) @ partway(about(0, -pitch) @ tilt, np.sin(np.pi * swung))  # no roll on the ground
    toe_pitch = np.where(pitch < 0, pitch, pitch * ease(swung / 0.5))
    x, y, z = foot.place.T
    ground = stride * since / count
    arc = np.sin(np.pi * swung)
    lowest = CLEARANCE * humanoid.leg * arc + humanoid.soles[side].toes * np.sin(toe_pitch).clip(0)
    place = (
        held(x, x[stance].mean()),
        held(y, ground + (y - ground)[stance].mean()),
        np.maximum(held(z, 0), lowest),
    )
    return FootPose(np.column_stack(place), yaw @ tilt, yaw @ about(0, toe_pitch))
