"""Whether a body holds together as it moves."""

import numpy as np

from ...arrays import Bools, Floats, Ints, offsets
from ..skeleton import Skeleton
from ..skin import SkinnedMesh

GAP = 0.13  # of the height: the joints of a toy or a robot may be open this far
TORN = 0.25  # of the height: no edge grows by so much


def damage(skeleton: Skeleton, body: SkinnedMesh, skins: Floats) -> str:
    """What is wrong in any of these poses, in words, or nothing."""
    markers = body.thinned(30)
    bones = np.unique(markers.bones[markers.held_by < 0, 0])
    poses = markers.posed(skins)
    height = np.ptp(poses[..., 2], axis=1).mean()
    sewn = _share_faces(body, bones)
    for points in poses:
        low, high = (
            np.array([bound(points[markers.bones[:, 0] == bone], axis=0) for bone in bones])
            for bound in (np.min, np.max)
        )
        near = (
            np.linalg.norm(np.maximum(low[:, None] - high, low - high[:, None]).clip(0), axis=2)
            < GAP * height
        )
        near |= sewn
        whole = near[np.prod(high - low, axis=1).argmax()]
        while (grown := near[whole].any(axis=0)).sum() > whole.sum():
            whole = grown
        if not whole.all():
            return f'"{skeleton.names[bones[whole.argmin()]].removeprefix("part ")}" is apart from the rest'
    ends = _edges_between_bones(body)
    ends = ends[:, :: len(ends[0]) // 2000 + 1]
    if ends.size:
        first, second = (body.select(end).posed(skins) for end in ends)
        growth = np.linalg.norm(first - second, axis=2).max(axis=0) - np.linalg.norm(
            body.vertices[ends[0]] - body.vertices[ends[1]], axis=1
        )
        if growth.max() > TORN * height:
            return f'the skin tears at "{skeleton.names[body.bones[ends[0, growth.argmax()], 0]]}"'
    return ""


def _edges_between_bones(body: SkinnedMesh) -> Ints:
    """(2, edges): the vertices of edges whose ends follow different bones."""
    inner = np.ones(len(body.corners), bool)
    inner[offsets(body.sides)[1:] - 1] = False
    ends = np.array([body.corners[inner], np.roll(body.corners, -1)[inner]])
    return ends[:, body.bones[ends[0], 0] != body.bones[ends[1], 0]]


def _share_faces(body: SkinnedMesh, bones: Ints) -> Bools:
    joined = np.zeros((body.bones.max() + 1,) * 2, bool)
    joined[tuple(body.bones[_edges_between_bones(body), 0])] = True
    return (joined | joined.T)[np.ix_(bones, bones)]
