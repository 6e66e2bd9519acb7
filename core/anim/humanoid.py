"""A skeleton seen as a human body: which bone is which, and one reference pose that all humanoids share.

In that pose the arms and legs hang straight down and the feet are flat, as the built-in people rest. A bone's
turn from it means the same on every rig, whatever its axes and whether it rests in a T or an A.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from .rotations import about, inverted, moved, pivoting, shifting, swing, unit
from .skeleton import Skeleton
from .skin import SkinnedMesh

SIDES = {"L": 1, "R": -1}
TRUNK = ("hips", "spine", "chest", "neck", "head")
ARM = ("shoulder", "upper_arm", "forearm", "hand")
LEG = ("thigh", "shin", "foot", "toe")
CHAINS = (
    ("", *TRUNK),
    *(("chest", *(f"{name}.{side}" for name in ARM)) for side in SIDES),
    *(("hips", *(f"{name}.{side}" for name in LEG)) for side in SIDES),
)
PARENTS = {name: above for chain in CHAINS for above, name in pairwise(chain)}
DOWN = np.array([0.0, 0.0, -1.0])
FINGER_CURL = np.radians(16)  # at each knuckle: rigs rest with stiff hands
SHRUG = 0.11  # the share of an arm's lift that is its collar bone's
WIDEST_ARMS = np.radians(28)

BoneMap = Mapping[str, int]  # from the names in PARENTS to a skeleton's own bones; some may be missing


def mapped_above(bones: BoneMap, name: str) -> str:
    """The nearest of the standard bones above it that the map has."""
    name = PARENTS[name]
    return name if not name or name in bones else mapped_above(bones, name)


class Sole(NamedTuple):
    """The places on which a foot rolls, from its ankle, when it is flat and points ahead."""

    heel: Floats
    ball: Floats
    toes: float  # their length beyond the ball


class Humanoid:
    """`skeleton` and `body` rest upright and face -Y, and the bones hang together as limbs do."""

    def __init__(self, skeleton: Skeleton, body: SkinnedMesh, bones: BoneMap) -> None:
        self.skeleton, self.bones = skeleton, {name: bones[name] for name in PARENTS if name in bones}
        self.part = self._parts()  # for each bone, the mapped one that it moves with
        body = body.thinned(48)
        self._part_of_point = self.part[body.bones[:, 0]]
        self._own = (body.held_by < 0) | self._on(*(f"{name}.{side}" for name in LEG for side in SIDES))
        stance = self._straightened(body.vertices)
        feet = self._own & self._on(*(f"{name}.{side}" for name in LEG[1:] for side in SIDES))
        ground = body.posed(stance[None])[0, feet if feet.any() else slice(None), 2].min()
        middle = np.mean([skeleton.heads[bones[f"thigh.{side}"]] for side in SIDES], axis=0)
        self.stance = (
            shifting(-np.append(middle[:2], ground)) @ stance
        )  # skinning matrices of the reference pose
        heads = moved(self.stance, skeleton.heads[:, None])[:, 0]
        self.joints = {name: heads[bone] for name, bone in self.bones.items()}
        self.leg = float(middle[2] - ground)  # the height of the hip joints
        points = body.posed(self.stance[None])[0]
        self.soles = {side: self._sole(points, side) for side in SIDES}
        self.splay = {side: self._splay(points, side) for side in SIDES}  # at which an arm clears the body
        for side in SIDES:
            self._relax_fingers(heads, points, side)

    def bone(self, name: str) -> int:
        """The bone that plays a standard one, or else the nearest above it."""
        return self.bones[name if name in self.bones else mapped_above(self.bones, name)]

    def below(self, name: str) -> Bools:
        """A standard bone and all that hang from it."""
        return self.skeleton.subtree(self.bones[name])

    def skins(self, pose: Floats) -> Floats:
        return pose @ inverted(self.skeleton.rest)

    def move(self, skins: Floats, name: str) -> Floats:
        """A bone's transform from the reference pose, in each sample."""
        return skins[:, self.bone(name)] @ inverted(self.stance[self.bone(name)])

    def joint(self, skins: Floats, name: str) -> Floats:
        bone = self.bone(name)
        return moved(skins[:, bone], self.skeleton.heads[[bone]])[:, 0]

    def _on(self, *names: str) -> Bools:
        return np.isin(self._part_of_point, [self.bones[name] for name in names if name in self.bones])

    def _parts(self) -> Ints:
        part, mapped = np.full(len(self.skeleton.names), self.bones["hips"]), set(self.bones.values())
        for bone, parent in enumerate(self.skeleton.parents):
            part[bone] = bone if bone in mapped else part[parent] if parent >= 0 else part[bone]
        heads = self.skeleton.heads
        for side in SIDES:  # where each toe has its own bones, they bend together
            if (toe := self.bones.get(f"toe.{side}")) is not None:
                foot = self.bones[f"foot.{side}"]
                ahead = heads[foot, 1] - heads[:, 1] > 0.7 * (heads[foot, 1] - heads[toe, 1])
                part[(part == foot) & ahead & (self.skeleton.lengths > 0)] = toe
        return part

    def _straightened(self, points: Floats) -> Floats:
        heads = self.skeleton.heads
        skins = np.tile(np.eye(4), (len(heads), 1, 1))

        def turn(name: str, rotation: Floats) -> None:
            bone, below = self.bones[name], self.below(name)
            skins[below] = pivoting(rotation, moved(skins[bone], heads[[bone]])[0]) @ skins[below]

        for side, sign in SIDES.items():
            if all(f"{name}.{side}" in self.bones for name in ARM[:3]):
                out, _, up = np.subtract(
                    *(heads[self.bones[f"{name}.{side}"]] for name in ("forearm", "upper_arm"))
                )
                turn(f"shoulder.{side}", about(1, SHRUG * sign * np.arctan2(abs(out), -up)))
            for limb in (ARM[1:], LEG[:3]):
                chain = [name for part in limb if (name := f"{part}.{side}") in self.bones]
                ends = [heads[self.bones[name]] for name in chain[1:]]
                if len(chain) < 3 and (own := self._own & self._on(chain[-1])).any():
                    ends.append(points[own].mean(axis=0))
                for name, end in zip(chain, ends, strict=False):
                    bone = self.bones[name]
                    turn(name, swing(unit(skins[bone, :3, :3] @ (end - heads[bone])), DOWN))
            foot = self.bones[f"foot.{side}"]
            toes_out = _toes_out(points[self._on(f"foot.{side}", f"toe.{side}")] - heads[foot])
            turn(f"foot.{side}", about(2, -toes_out) @ skins[foot, :3, :3].T)
        return skins

    def _sole(self, points: Floats, side: str) -> Sole:
        ankle = self.joints[f"foot.{side}"]
        foot = points[self._on(f"foot.{side}", f"toe.{side}")]
        foot = foot[foot[:, 2] < foot[:, 2].min(initial=np.inf) + 0.025 * self.leg] - ankle
        heel, tip = foot[:, 1].max(initial=0), foot[:, 1].min(initial=0)
        ball = np.array([0, tip, -ankle[2]])
        if f"toe.{side}" in self.bones:
            ball = self.joints[f"toe.{side}"] - ankle
        return Sole(np.array([0, heel, -ankle[2]]), ball, max(ball[1] - tip, 0))

    def _splay(self, points: Floats, side: str) -> float:
        shoulder = self.joints[f"upper_arm.{side}"]
        inward = (points - shoulder) * (-SIDES[side], 1, -1)  # and down
        arm = inward[self._own & self._on(*(f"{name}.{side}" for name in ARM[1:]))]
        trunk = inward[self._own & self._on("hips", "spine", "chest", f"thigh.{side}")]
        length, angles = arm[:, 2].max(initial=0), [0.0]
        trunk = trunk[np.abs(trunk[:, 1]) < 0.25 * length]
        for level in np.linspace(0.5, 0.9, 5) * length:
            limb, flank = (part[np.abs(part[:, 2] - level) < 0.06 * length, 0] for part in (arm, trunk))
            if len(limb) and len(flank):
                angles.append(np.arctan2(np.percentile(limb, 90) - flank.min(), level))
        return float(min(max(angles), WIDEST_ARMS))

    def _relax_fingers(self, heads: Floats, points: Floats, side: str) -> None:
        if (hand := self.bones.get(f"hand.{side}")) is None:
            return
        length = (heads[hand, 2] - points[self._own & self._on(f"hand.{side}"), 2]).max(initial=0)
        knuckles = (
            (self.part == hand) & (heads[hand, 2] - heads[:, 2] > 0.35 * length) & (self.skeleton.lengths > 0)
        )
        for bone in np.flatnonzero(knuckles)[::-1] if knuckles.sum() > 2 else ():
            below = self.skeleton.subtree(bone)
            self.stance[below] = (
                pivoting(about(1, SIDES[side] * FINGER_CURL), heads[bone]) @ self.stance[below]
            )


def _toes_out(foot: Floats) -> float:
    """How far a foot, as points from its ankle, rests turned to the left."""
    if len(foot) < 4 or np.ptp(foot[:, 1]) < np.ptp(foot[:, 0]) * 1.2:
        return 0.0
    along = (foot[:, 1] - foot[:, 1].min()) / np.ptp(foot[:, 1])
    front, back = (
        (part.min(axis=0) + part.max(axis=0)) / 2 for part in (foot[along < 0.35], foot[along > 0.65])
    )
    return float(np.clip(np.arctan2(front[0] - back[0], back[1] - front[1]), -0.5, 0.5))
