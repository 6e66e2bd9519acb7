"""The skeleton of a built-in person, and how it is posed from hips, feet and arms.

Shapes and poses are drawn up for a height of 1.75 m, and scaled at the end.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..rotations import about, aimed, cross, placed, unit
from ..skeleton import Skeleton
from .models import Model

HEIGHT = 1.75
HIP, KNEE, ANKLE = 0.925, 0.505, 0.08
SHOULDER, ELBOW, WRIST = 1.39, 1.11, 0.865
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


class Arm(NamedTuple):
    swing: Floats  # forwards
    splay: Floats | float
    elbow: Floats
    inward: Floats | float = 0.0


class Trunk(NamedTuple):
    """The middle of the hips, and rotations in the character's space."""

    location: Floats
    hips: Floats
    chest: Floats
    head: Floats


def turned(yaw: Floats | float, pitch: Floats | float, roll: Floats | float = 0.0) -> Floats:
    """To the left, forwards, and left side down."""
    return about(2, yaw) @ about(0, pitch) @ about(1, roll)


class Frame:
    def __init__(self, model: Model) -> None:
        self.model, self.scale = model, model.height / HEIGHT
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

        spine = [(0, HIP), (0.01, 1.05), (0.015, 1.22), (0.02, 1.47), (0.005, 1.58), (0.005, HEIGHT)]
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
        return bones  # type: ignore[return-value]

    def hip(self, trunk: Trunk, sign: int) -> Floats:
        return trunk.location + trunk.hips @ (sign * self.hip_width * X)

    def pose(self, trunk: Trunk, feet: list[Foot], arms: list[Arm]) -> Floats:
        """A clip's matrices. Feet and arms are left, then right."""
        turns = {
            "hips": trunk.hips,
            "spine": _halfway(trunk.hips, trunk.chest),
            "chest": trunk.chest,
            "neck": _halfway(trunk.chest, trunk.head),
            "head": trunk.head,
        }
        for (side, sign), foot, arm in zip(SIDES.items(), feet, arms, strict=True):
            turns[f"thigh.{side}"], turns[f"shin.{side}"] = _leg(self.hip(trunk, sign), foot)
            turns[f"foot.{side}"] = turned(foot.yaw, foot.pitch)
            turns[f"toe.{side}"] = turned(foot.yaw, foot.toe_pitch)
            upper = (
                trunk.chest
                @ about(0, -arm.swing)
                @ about(1, -sign * arm.splay)
                @ about(2, -sign * arm.inward)
            )
            turns[f"upper_arm.{side}"] = upper
            turns[f"forearm.{side}"] = upper @ about(0, -arm.elbow)
            turns[f"hand.{side}"] = turns[f"forearm.{side}"] @ about(1, sign * 0.1)
        # A skirt or a coat is pushed out by whichever thigh is in front, and by whichever is behind.
        thighs = np.array([np.arcsin(turns[f"thigh.{side}"][:, 2, 1]) for side in SIDES])
        apart = np.hypot((thighs[0] - thighs[1]) / 2, 0.04)
        turns["hem_front"] = about(0, 1.08 * (thighs.mean(axis=0) - apart))
        turns["hem_back"] = about(0, np.maximum(thighs.mean(axis=0) + apart, 0))
        heads = {"hips": trunk.location}
        for name, parent in self.parents.items():
            if parent:
                heads[name] = heads[parent] + turns[parent] @ (self.heads[name] - self.heads[parent])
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


def _halfway(first: Floats, second: Floats) -> Floats:
    both = first + second
    return aimed(both[..., 1], both[..., 0])


def _leg(hip: Floats, foot: Foot) -> tuple[Floats, Floats]:
    """Two-bone inverse kinematics, with the knee over the toes."""
    thigh, shin = HIP - KNEE, KNEE - ANKLE
    down = unit(foot.ankle - hip)
    length = np.minimum(np.linalg.norm(foot.ankle - hip, axis=1, keepdims=True), REACH)
    across = about(2, 0.5 * foot.yaw) @ X
    along = (thigh**2 - shin**2 + length**2) / (2 * length)
    knee = along * down + np.sqrt(thigh**2 - along**2) * unit(cross(down, across))
    return aimed(knee, across) @ HANGING.T, aimed(length * down - knee, across) @ HANGING.T
