"""A walker of boxes whose stride, pace and footfalls are known exactly. It faces -Y and is 1.75 m tall."""

import numpy as np

from passerby.core.anim.clips.cycles import SourceClip
from passerby.core.anim.skeleton import Skeleton
from passerby.core.anim.skin import SkinnedMesh

HEIGHT = 1.75
THIGH, SHIN = 0.44, 0.44
# Name, parent, head, tail, and the box around the bone as its lowest and highest corner.
TRUNK = [
    ("Hips", "", (0, 0, 0.96), (0, 0, 1.1), (-0.16, -0.1, 0.9), (0.16, 0.1, 1.1)),
    ("Spine", "Hips", (0, 0, 1.1), (0, 0, 1.5), (-0.18, -0.1, 1.11), (0.18, 0.1, 1.48)),
    ("Head", "Spine", (0, 0, 1.5), (0, 0, 1.75), (-0.09, -0.12, 1.5), (0.09, 0.09, 1.75)),
]
LEFT = [
    ("LeftArm", "Spine", (0.24, 0, 1.45), (0.24, 0, 0.85), (0.2, -0.04, 0.85), (0.28, 0.04, 1.46)),
    ("LeftUpLeg", "Hips", (0.1, 0, 0.96), (0.1, 0, 0.52), (0.03, -0.07, 0.53), (0.17, 0.07, 0.92)),
    ("LeftLeg", "LeftUpLeg", (0.1, 0, 0.52), (0.1, 0, 0.08), (0.05, -0.05, 0.11), (0.15, 0.05, 0.33)),
    ("LeftFoot", "LeftLeg", (0.1, 0, 0.08), (0.1, -0.15, 0.02), (0.05, -0.2, 0), (0.15, 0.05, 0.08)),
]
RIGHT = [
    (name.replace("Left", "Right"), parent.replace("Left", "Right"), *((-x, y, z) for x, y, z in points))
    for name, parent, *points in LEFT
]
BONES = TRUNK + LEFT + RIGHT
NAMES = [bone[0] for bone in BONES]
PARENTS = np.array([NAMES.index(bone[1]) if bone[1] else -1 for bone in BONES])
HEADS, TAILS = (np.array([bone[column] for bone in BONES], float) for column in (2, 3))
BOX_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])


def box(bone):
    low, high = np.sort(BONES[bone][4:], axis=0)
    return np.where(list(np.ndindex(2, 2, 2)), high, low)


def body(matrix=None):
    vertices = np.concatenate([box(bone) for bone in range(len(BONES))])
    if matrix is not None:
        vertices = vertices @ matrix[:3, :3].T + matrix[:3, 3]
    joints = np.repeat(np.arange(len(BONES)), 8)[:, None]
    return SkinnedMesh(vertices, joints, np.ones(joints.shape), np.full(len(joints), -1))


def skeleton():
    rest = np.tile(np.eye(4), (len(BONES), 1, 1))
    rest[:, :3, 3] = HEADS
    return Skeleton(names=tuple(NAMES), parents=PARENTS, rest=rest, lengths=np.full(len(NAMES), 0.1))


def pitched(bone, angle, head):
    """The bone swung about X, backwards for a positive angle, with its head at `head`."""
    skin = np.tile(np.eye(4), (len(head), 1, 1))
    skin[:, 1, 1] = skin[:, 2, 2] = np.cos(angle)
    skin[:, 2, 1], skin[:, 1, 2] = np.sin(angle), -np.sin(angle)
    skin[:, :3, 3] = head - skin[:, :3, :3] @ HEADS[bone]
    return skin


def skins(times, *, stride=1.2, seconds=1.0, duty=0.6, travels=False, sway=0.35):
    """A planted foot moves back by `stride` a cycle exactly. A negative stride walks backwards."""
    phase = np.asarray(times, float) / seconds
    result = np.zeros((len(phase), len(BONES), 4, 4))
    drop = np.zeros((len(phase), 3))
    drop[:, 2] = -0.1 * bool(stride) - 0.001
    for bone in range(3):
        result[:, bone] = pitched(bone, 0.0, HEADS[bone] + drop)
    for arm, own in ((3, phase % 1), (7, (phase + 0.5) % 1)):
        result[:, arm] = pitched(arm, sway * np.cos(2 * np.pi * own), HEADS[arm] + drop)
        swing = np.clip((own - duty) / (1 - duty), 0, 1)
        ankle = np.tile(HEADS[arm + 3], (len(phase), 1))
        ankle[:, 1] = stride * (own - duty / 2 - swing**2 * (3 - 2 * swing))
        ankle[:, 2] += 0.14 * np.sin(np.pi * swing) * bool(stride)
        hip = HEADS[arm + 1] + drop
        reach = ankle - hip
        lean = np.arctan2(reach[:, 1], -reach[:, 2])
        bend = np.arccos(np.minimum(np.linalg.norm(reach, axis=1) / (THIGH + SHIN), 1))
        knee = hip + THIGH * np.column_stack([0 * lean, np.sin(lean - bend), -np.cos(lean - bend)])
        result[:, arm + 1] = pitched(arm + 1, lean - bend, hip)
        result[:, arm + 2] = pitched(arm + 2, lean + bend, knee)
        result[:, arm + 3] = pitched(arm + 3, 0.0, ankle)
    result[:, :, 1, 3] -= (travels * stride * phase)[:, None]
    return result


WALK = {"stride": 1.2, "seconds": 1.0}
RUN = {"stride": 2.1, "seconds": 0.7, "duty": 0.3, "sway": 0.7}
IDLE = {"stride": 0.0, "seconds": 2.0, "sway": 0.04}
T_POSE = {"stride": 0.0, "seconds": 0.05, "sway": 0.0}


def take(name, gait=WALK, *, cycles=1, matrix=None, **more):
    matrix = np.eye(4) if matrix is None else matrix
    return SourceClip(
        name,
        cycles * gait["seconds"],
        lambda times: matrix @ skins(times, **gait | more) @ np.linalg.inv(matrix),
    )
