"""Inverse kinematics: two-bone limbs, and feet that roll from heel to ball without slipping."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .humanoid import SIDES, Humanoid, Sole
from .rotations import about, nearest_rotation, pivoting, placed, swing, unit

STRAIGHT = 0.999  # of a limb's length: a knee never quite locks


class FootPose(NamedTuple):
    """A foot in each sample. Its `place` stays the same for as long as it rolls on one spot."""

    place: Floats  # the point of the sole under the ankle, were the foot rolled flat
    turn: Floats  # 3x3, from flat and pointing ahead
    toes: Floats  # the same for the toes


def two_bone(
    root: Floats, target: Floats, upper: Floats, lower: Floats, pole: Floats
) -> tuple[Floats, Floats]:
    """The middle and the end of a limb that reaches for `target` and bends towards `pole`."""
    way = unit(target - root)
    length = np.clip(_norm(target - root), np.abs(upper - lower) + 1e-9, STRAIGHT * (upper + lower))
    along = (upper**2 - lower**2 + length**2) / (2 * length)
    out = unit(pole - way * (pole * way).sum(-1, keepdims=True))
    middle = root + along[..., None] * way + np.sqrt(np.maximum(upper**2 - along**2, 0))[..., None] * out
    return middle, root + length[..., None] * way


def reach(humanoid: Humanoid, skins: Floats, limb: list[str], target: Floats, bends: Floats) -> None:
    """Bring the third bone of a limb to `target`, in place. A straight limb gives towards `bends`."""
    root, middle, end = (humanoid.joint(skins, name) for name in limb)
    upper, lower, way = _norm(middle - root), _norm(end - middle), unit(end - root)
    bent = middle - root - way * ((middle - root) * way).sum(-1, keepdims=True)
    pole = bent + 0.3 * upper[:, None] * unit(humanoid.move(skins, limb[0])[:, :3, :3] @ bends)
    knee, ankle = two_bone(root, target, upper, lower, pole)
    for name, pivot, wanted, tip in ((limb[0], root, knee, limb[1]), (limb[1], knee, ankle, limb[2])):
        turn = swing(unit(humanoid.joint(skins, tip) - pivot), unit(wanted - pivot))
        below = humanoid.below(name)
        skins[:, below] = pivoting(turn, pivot)[:, None] @ skins[:, below]


def yaw_of(turn: Floats) -> Floats:
    """By the sideways axis, which stays level however far a foot is pitched."""
    return np.arctan2(turn[..., 1, 0], turn[..., 0, 0])


def tilt_of(turn: Floats) -> Floats:
    """What is left without the yaw. Its element (2, 1) is the sine of how far the heel is raised."""
    return about(2, -yaw_of(turn)) @ turn


def ankle_over(sole: Sole, turn: Floats) -> Floats:
    """From a foot's place to its ankle."""
    pivot = np.where(tilt_of(turn)[:, 2, 1, None] > 0, sole.ball, sole.heel)[..., None]
    return ((about(2, yaw_of(turn)) - turn) @ pivot)[..., 0] - (0, 0, sole.heel[2])


def turn_of(humanoid: Humanoid, skins: Floats, name: str) -> Floats:
    """A bone's rotation from the reference pose."""
    return nearest_rotation(humanoid.move(skins, name)[:, :3, :3])


def read_foot(humanoid: Humanoid, skins: Floats, side: str) -> FootPose:
    turn = turn_of(humanoid, skins, f"foot.{side}")
    place = humanoid.joint(skins, f"foot.{side}") - ankle_over(humanoid.soles[side], turn)
    if f"toe.{side}" in humanoid.bones:
        return FootPose(place, turn, turn_of(humanoid, skins, f"toe.{side}"))
    return FootPose(place, turn, np.where(tilt_of(turn)[:, 2:, 1:2] > 0, about(2, yaw_of(turn)), turn))


def place_feet(humanoid: Humanoid, skins: Floats, feet: dict[str, FootPose], *, ease: int = 0) -> Floats:
    """The same poses with the feet as given. The hips sink where the legs could not reach.

    With `ease` the samples are a cycle, and the sinking is smoothed over so many on either side.
    """
    ankles = {side: foot.place + ankle_over(humanoid.soles[side], foot.turn) for side, foot in feet.items()}
    sink: Floats = np.maximum(*(_out_of_reach(humanoid, skins, side, ankles[side]) for side in SIDES))
    around = (np.arange(len(sink))[:, None] + np.arange(-ease, ease + 1)) % len(sink)
    sink = sink[around].max(axis=1)[around].mean(axis=1)
    skins = skins.copy()
    skins[..., 2, 3] -= sink[:, None]
    for side, foot in feet.items():
        leg = [f"{name}.{side}" for name in ("thigh", "shin", "foot")]
        reach(humanoid, skins, leg, ankles[side], np.array([0.0, -1.0, 0.0]))
        for name, turn in ((leg[2], foot.turn), (f"toe.{side}", foot.toes)):
            if name in humanoid.bones:
                bones = humanoid.below(name) | (humanoid.part == humanoid.bones[name])
                wanted = placed(turn, humanoid.joint(skins, name) - turn @ humanoid.joints[name])
                skins[:, bones] = wanted[:, None] @ humanoid.stance[bones]
    return skins


def _out_of_reach(humanoid: Humanoid, skins: Floats, side: str, ankle: Floats) -> Floats:
    hip, knee, foot = (humanoid.joint(skins, f"{name}.{side}") for name in ("thigh", "shin", "foot"))
    length, offset = STRAIGHT * (_norm(knee - hip) + _norm(foot - knee)), hip - ankle
    highest = np.sqrt(np.maximum(length**2 - offset[:, 0] ** 2 - offset[:, 1] ** 2, 0))
    return np.clip(offset[:, 2] - highest, 0, 0.2 * length)


def _norm(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=-1)
