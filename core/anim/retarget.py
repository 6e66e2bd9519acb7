"""Playing one humanoid's motion on another.

Bones take their turns from the shared reference pose. Hips and feet go where the source's are, scaled by the
length of the legs, so whatever was planted stays planted: on the level, on stairs or in a turn.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .humanoid import SIDES, Humanoid, mapped_above
from .ik import FootPose, place_feet, reach, read_foot, tilt_of, turn_of, yaw_of
from .rotations import about, ease, moved, partway, pivoting, placed, unit
from .skeleton import Clip

AIR = np.radians(2)  # between an arm and the body


def retarget(clip: Clip, source: Humanoid, target: Humanoid) -> Clip:
    """Sample for sample. The clip faces -Y. Its stride grows with the legs."""
    skins = retarget_skins(source.skins(clip.pose), source, target, faces_ahead=True)
    scale = target.leg / source.leg
    stride = clip.stride * (1 if abs(scale - 1) < 0.01 else scale)
    return replace(clip, pose=skins @ target.skeleton.rest, stride=stride)


def retarget_skins(skins: Floats, source: Humanoid, target: Humanoid, *, faces_ahead: bool = False) -> Floats:
    """From the source's skinning matrices to the target's."""
    scale = target.leg / source.leg
    scale = 1 if abs(scale - 1) < 0.01 else scale  # so that seats and stairs made to measure keep their size
    hips = scale * np.mean([source.joint(skins, f"thigh.{side}") for side in SIDES], axis=0)
    posed = _by_turns(skins, source, target, hips)
    left = np.array([1.0, 0, 0]) if faces_ahead else about(2, yaw_of(turn_of(source, skins, "hips")))[..., 0]
    feet = {}
    for side in SIDES:
        _clear_body(posed, target, side)
        _meet_hands(skins, posed, source, target, side)
        wider = target.joints[f"thigh.{side}"][0] - scale * source.joints[f"thigh.{side}"][0]
        foot = _fitted(read_foot(source, skins, side), source, target, side)
        feet[side] = foot._replace(place=scale * foot.place + wider * left)
    return place_feet(target, posed, feet)


def _by_turns(skins: Floats, source: Humanoid, target: Humanoid, hips: Floats) -> Floats:
    moves = np.empty((len(skins), len(target.part), 4, 4))
    for name, bone in target.bones.items():
        # A spine of one bone carries the arms, as a chest does.
        turn = turn_of(source, skins, "chest" if name == "spine" and "chest" not in target.bones else name)
        if above := mapped_above(target.bones, name):
            joint = target.joints[name]
            place = moved(moves[:, target.bones[above]], joint[None])[:, 0]
        else:
            joint, place = np.array([0, 0, target.leg]), hips
        moves[:, bone] = placed(turn, place - turn @ joint)
    return moves[:, target.part] @ target.stance


def _fitted(foot: FootPose, source: Humanoid, target: Humanoid, side: str) -> FootPose:
    """A foot that is long for its leg pitches less, and long toes are lifted clear."""
    ours, theirs = target.soles[side], source.soles[side]
    longer = -ours.ball[1] / target.leg, -theirs.ball[1] / source.leg
    share = min(1.15 * max(longer[1], 0.13) / max(longer[0], 1e-9), 1)
    turn, toes = (about(2, yaw_of(turn)) @ partway(tilt_of(turn), share) for turn in foot[1:])
    overhang = max(ours.toes / target.leg - theirs.toes / source.leg, 0) * source.leg
    return FootPose(foot.place + np.outer(overhang * tilt_of(toes)[:, 2, 1].clip(0), (0, 0, 1)), turn, toes)


def _clear_body(skins: Floats, humanoid: Humanoid, side: str) -> None:
    """Swing a hanging arm out until it passes the hips."""
    chest, sign = turn_of(humanoid, skins, "chest"), SIDES[side]
    along = -(chest.swapaxes(1, 2) @ turn_of(humanoid, skins, f"upper_arm.{side}"))[..., 2]
    lacking = humanoid.splay[side] + AIR - np.arcsin(np.clip(sign * along[:, 0], -1, 1))
    lacking = lacking.clip(0) * ease((-along[:, 2] - 0.3) / 0.4)
    outward = chest @ about(1, -sign * lacking) @ chest.swapaxes(1, 2)
    arm = humanoid.below(f"upper_arm.{side}")
    skins[:, arm] = pivoting(outward, humanoid.joint(skins, f"upper_arm.{side}"))[:, None] @ skins[:, arm]


def _meet_hands(theirs: Floats, skins: Floats, source: Humanoid, target: Humanoid, side: str) -> None:
    """Hands that come together, as in a clap, still do between wider or narrower shoulders."""
    arm = [f"{name}.{side}" for name in ("upper_arm", "forearm", "hand")]
    if not all(name in body.bones for name in arm for body in (source, target)):
        return
    left = turn_of(source, theirs, "chest")[..., 0]

    def from_middle(body: Humanoid, poses: Floats) -> Floats:
        middle = np.mean([body.joint(poses, f"upper_arm.{each}") for each in SIDES], axis=0)
        return ((body.joint(poses, arm[2]) - middle) * left).sum(axis=1)

    wanted, width = from_middle(source, theirs), abs(source.joints[arm[0]][0])
    if (near := ease((1 - np.abs(wanted) / width) / 0.4)).any():
        shift = near * (wanted * target.leg / source.leg - from_middle(target, skins))
        reach(
            target,
            skins,
            arm,
            target.joint(skins, arm[2]) + shift[:, None] * unit(left),
            np.array([0, 1.0, 0]),
        )
