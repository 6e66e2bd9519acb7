"""The skeleton of a built-in person, and how it is posed from hips, feet and arms.

Shapes and poses are drawn up for a height of 1.75 m, and scaled at the end.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..rotations import about, aimed, cross, ease, placed, unit
from ..skeleton import Skeleton
from .models import Model

HEIGHT = 1.75
HIP, KNEE, ANKLE = 0.925, 0.505, 0.08
SHOULDER, ELBOW, WRIST = 1.39, 1.11, 0.865
CHIN = 1.52
PALM = 0.08  # from the wrist to the middle of the hand
HEEL, BALL, TOE = 0.048, -0.128, -0.195  # along Y, from the ankle
REACH = 0.998 * (HIP - ANKLE)  # a knee never quite locks
SIDES = {"L": 1, "R": -1}
X, _, Z = np.eye(3)
HANGING = aimed(-Z, X)


class Foot(NamedTuple):
    ankle: Floats
    yaw: Floats | float
    pitch: Floats  # toes down
    toe_pitch: Floats
    knee: Floats | float = 0.0  # turned to the left of where the foot would have it


class Arm(NamedTuple):
    swing: Floats  # forwards
    splay: Floats | float
    elbow: Floats
    inward: Floats | float = 0.0


class Reach(NamedTuple):
    """An arm that is placed by its hand. The angles are the same on either side."""

    palm: Floats  # where it would be with the chest at rest
    elbow: Floats  # raised outwards
    twist: Floats  # from thumb up towards palm up
    bend: Floats  # of the wrist, towards the palm
    tilt: Floats  # of the wrist, towards the thumb


class Trunk(NamedTuple):
    """The middle of the hips, and rotations in the character's space."""

    location: Floats
    hips: Floats
    chest: Floats
    head: Floats


def footing(ground: Floats, yaw: Floats, pitch: Floats, knee: Floats | float = 0.0) -> Foot:
    """A foot whose ankle is over `ground` when it is flat, rolled on to its ball or back on its heel."""
    pivot = np.where(pitch < 0, HEEL, BALL)
    back = pivot * (1 - np.cos(pitch)) - ANKLE * np.sin(pitch)
    up = ANKLE * np.cos(pitch) - pivot * np.sin(pitch)
    ankle = ground + np.column_stack([-back * np.sin(yaw), back * np.cos(yaw), up])
    return Foot(ankle, yaw, pitch, np.minimum(pitch, 0), knee)


def turned(yaw: Floats | float, pitch: Floats | float, roll: Floats | float = 0.0) -> Floats:
    """To the left, forwards, and left side down."""
    return about(2, yaw) @ about(0, pitch) @ about(1, roll)


class Frame:
    def __init__(self, model: Model) -> None:
        self.model, self.crown = model, CHIN + model.head * (HEIGHT - CHIN)
        self.scale = model.height / self.crown
        self.hip_width = 0.083 + 0.005 * model.curves + 0.006 * model.girth
        self.shoulder_width = 0.177 - 0.024 * model.curves + 0.012 * model.girth
        self.splay = np.radians(5.5 + 3 * model.curves + 2.5 * max(model.girth, 0))
        bones = self._bones()
        self.names = tuple(bones)
        self.parents = {name: parent for name, (parent, _, _) in bones.items()}
        self.heads = {name: np.array(head) for name, (_, head, _) in bones.items()}
        along = np.array([tail for _, _, tail in bones.values()]) - list(self.heads.values())
        self.skeleton = Skeleton(
            names=self.names,
            parents=np.array(
                [self.names.index(parent) if parent else -1 for parent in self.parents.values()]
            ),
            rest=placed(aimed(along, X), np.array(list(self.heads.values())) * self.scale),
            lengths=np.linalg.norm(along, axis=1) * self.scale,
        )

    def _bones(self) -> dict[str, tuple[str, tuple[float, ...], tuple[float, ...]]]:
        """Each bone's parent, head and tail. At rest the limbs hang straight down."""
        bones = {}

        def chain(parent: str, names: list[str], x: float, joints: list[tuple[float, float]]) -> None:
            for name, head, tail in zip(names, joints, joints[1:], strict=False):
                bones[name], parent = (parent, (x, *head), (x, *tail)), name

        spine = [(0, HIP), (0.01, 1.05), (0.015, 1.22), (0.02, 1.47), (0.005, 1.58), (0.005, self.crown)]
        chain("", ["hips", "spine", "chest", "neck", "head"], 0, spine)
        leg = [(0, HIP), (0, KNEE), (0, ANKLE), (BALL, 0), (TOE, 0)]
        arm = [(0.015, SHOULDER), (0.015, ELBOW), (0.015, WRIST), (0.015, 0.7)]
        for side, sign in SIDES.items():
            chain(
                "hips",
                [f"{name}.{side}" for name in ("thigh", "shin", "foot", "toe")],
                sign * self.hip_width,
                leg,
            )
            names = [f"{name}.{side}" for name in ("upper_arm", "forearm", "hand")]
            chain("chest", names, sign * self.shoulder_width, arm)
        for name in ("hem_front", "hem_back"):
            chain("hips", [name], 0, [(0, HIP), (0, 0.7)])
        chain("hand.R", ["held"], -self.shoulder_width, [(0.015, WRIST - PALM), (0.015, 0.7)])
        return bones  # type: ignore[return-value]

    def hip(self, trunk: Trunk, sign: int) -> Floats:
        return trunk.location + trunk.hips @ (sign * self.hip_width * X)

    def highest(self, trunk: Trunk, foot: Foot, sign: int) -> Floats:
        """How far the hips could rise before this foot is out of reach."""
        x, y, z = (foot.ankle - self.hip(trunk, sign)).T
        return z + np.sqrt(np.maximum(REACH**2 - x**2 - y**2, 0))

    def on_chest(self, trunk: Trunk, place: Floats) -> Floats:
        """Where places that move with the chest would be with the chest at rest."""
        hips, spine, chest = (self.heads[name] for name in ("hips", "spine", "chest"))
        joint = trunk.location + trunk.hips @ (spine - hips)
        joint += _halfway(trunk.hips, trunk.chest) @ (chest - spine)
        return chest + np.einsum("nji,nj->ni", trunk.chest, place - joint)

    def pose(
        self, trunk: Trunk, feet: Sequence[Foot], arms: Sequence[Arm | Reach], *, holding: bool = True
    ) -> Floats:
        """A clip's matrices. Feet and arms are left, then right.

        Unless `holding`, the case or phone that belongs to the model shrinks away.
        """
        shrugs = {}
        turns = {
            "hips": trunk.hips,
            "spine": _halfway(trunk.hips, trunk.chest),
            "chest": trunk.chest,
            "neck": _halfway(trunk.chest, trunk.head),
            "head": trunk.head,
        }
        for (side, sign), foot, arm in zip(SIDES.items(), feet, arms, strict=True):
            turns[f"thigh.{side}"], turns[f"shin.{side}"] = leg_turns(self.hip(trunk, sign), foot)
            turns[f"foot.{side}"] = turned(foot.yaw, foot.pitch)
            turns[f"toe.{side}"] = turned(foot.yaw, foot.toe_pitch)
            if isinstance(arm, Reach):
                shoulder = self.heads[f"upper_arm.{side}"]
                shrugs[f"upper_arm.{side}"] = shrug = _shrug(arm.palm - shoulder, sign)
                limb = _reaching(arm.palm - shoulder - shrug, arm, sign)
            else:
                limb = _swinging(arm, sign)
            for name, turn in zip(("upper_arm", "forearm", "hand"), limb, strict=True):
                turns[f"{name}.{side}"] = trunk.chest @ turn
        turns["held"] = turns["hand.R"] * (1 if holding else 1e-3)
        turns |= hem_turns(turns["thigh.L"], turns["thigh.R"])
        heads = {"hips": trunk.location}
        for name, parent in self.parents.items():
            if parent:
                offset = self.heads[name] - self.heads[parent] + shrugs.get(name, 0)
                heads[name] = heads[parent] + (turns[parent] @ offset[..., None])[..., 0]
        return placed(
            np.stack([turns[name] for name in self.names], axis=1) @ self.skeleton.rest[:, :3, :3],
            np.stack([heads[name] for name in self.names], axis=1) * self.scale,
        )

    def carrying(self, arms: list[Arm], trunk: Trunk) -> tuple[list[Arm], Trunk]:
        """The right arm of someone who holds something swings less, or not at all."""
        left, right = arms
        if "case" in self.model.extras:
            right = Arm(0.35 * (right.swing - right.swing.mean()), self.splay + 0.04, 0 * right.elbow + 0.1)
        if "phone" in self.model.extras:
            right = Arm(0.08 * right.swing + 0.12, self.splay, 0 * right.elbow + 1.8, 0.5)
            trunk = trunk._replace(head=trunk.head @ turned(-0.08, 0.3))
        return [left, right], trunk


@cache
def standard_frame(leg: float = HIP) -> Frame:
    """A plain adult whose hip joints are `leg` metres up: what clips for other rigs are drawn on."""
    return Frame(Model("Standard", HEIGHT * leg / HIP, 0.3, 0, "cropped", "t-shirt", "trousers"))


def hem_turns(left_thigh: Floats, right_thigh: Floats) -> dict[str, Floats]:
    """A skirt or a coat is pushed out by whichever thigh is in front, and by whichever is behind."""
    thighs = np.array([np.arctan2(*turn[:, 2, 1:].T) for turn in (left_thigh, right_thigh)])
    apart = np.hypot((thighs[0] - thighs[1]) / 2, 0.04)
    front, back = thighs.mean(axis=0) - apart, thighs.mean(axis=0) + apart
    # Once both thighs are raised the back is sat on, and pressed flat against them.
    sat_on = ease(-back / 1.2)
    behind = about(0, np.where(back > 0, back, 1.05 * back * sat_on))
    behind[..., 1] *= 1 - 0.4 * ease(2 * sat_on - 0.4)[:, None]
    return {"hem_front": about(0, front + 0.08 * np.sin(2 * front) / 2), "hem_back": behind}


def _halfway(first: Floats, second: Floats) -> Floats:
    both = first + second
    return aimed(both[..., 1], both[..., 0])


def leg_turns(hip: Floats, foot: Foot) -> tuple[Floats, Floats]:
    """Two-bone inverse kinematics, with the knee over the toes."""
    thigh, shin = HIP - KNEE, KNEE - ANKLE
    down = unit(foot.ankle - hip)
    length = np.minimum(np.linalg.norm(foot.ankle - hip, axis=1, keepdims=True), REACH)
    across = about(2, 0.5 * foot.yaw + foot.knee) @ X
    along = (thigh**2 - shin**2 + length**2) / (2 * length)
    knee = along * down + np.sqrt(thigh**2 - along**2) * unit(cross(down, across))
    return aimed(knee, across) @ HANGING.T, aimed(length * down - knee, across) @ HANGING.T


def _swinging(arm: Arm, sign: int) -> tuple[Floats, Floats, Floats]:
    upper = about(0, -arm.swing) @ about(1, -sign * arm.splay) @ about(2, -sign * arm.inward)
    lower = upper @ about(0, -arm.elbow)
    return upper, lower, lower @ about(1, sign * 0.1)


def _shrug(way: Floats, sign: int) -> Floats:
    """There is no collar bone, so the shoulder itself follows a hand that goes high or far ahead."""
    high, ahead = ease((way[:, 2] + 0.05) / 0.6), ease((-way[:, 1] - 0.2) / 0.4)
    return np.outer(high, (-0.018 * sign, 0, 0.03)) + np.outer(ahead, (0, -0.018, 0))


def _reaching(way: Floats, arm: Reach, sign: int) -> tuple[Floats, Floats, Floats]:
    """Two-bone inverse kinematics from the shoulder, with the bent wrist as part of the lower bone."""
    half_twist = about(2, sign * arm.twist / 2)
    wrist = half_twist @ half_twist @ about(1, sign * arm.bend) @ about(0, -arm.tilt)
    to_palm = -(ELBOW - WRIST) * Z - PALM * wrist[..., 2]
    upper, lower = SHOULDER - ELBOW, np.linalg.norm(to_palm, axis=1, keepdims=True)
    out = unit(way)
    length = np.clip(np.linalg.norm(way, axis=1, keepdims=True), 0.1, 0.996 * (upper + lower))
    # The elbow is under a hand that is held ahead. Carried from there by the least turn, it never flips.
    halfway = unit(out + np.array([0, -1, 0]))
    under = 2 * halfway * halfway[:, 2:] - Z
    pole = under * np.cos(arm.elbow)[:, None] + sign * cross(out, under) * np.sin(arm.elbow)[:, None]
    along = (upper**2 - lower**2 + length**2) / (2 * length)
    elbow, hinge = along * out + np.sqrt(upper**2 - along**2) * pole, cross(out, pole)
    forearm = aimed(length * out - elbow, hinge) @ aimed(to_palm, X).swapaxes(1, 2)
    return aimed(elbow, hinge) @ HANGING.T, forearm @ half_twist, forearm @ wrist
