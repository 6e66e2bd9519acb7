"""Playing a clip from another file on a skeleton whose bones have the same names.

The two may differ in size, proportions, rest pose and the axes of their bones, as two downloads often do.
Bones take their directions from the clip and keep their own lengths.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .clips.cycles import SourceClip
from .clips.names import bone_key
from .rotations import moved, nearest_rotation, swing
from .skeleton import Skeleton

SAME_AXES = np.cos(np.radians(3))


def counterparts(donor: Skeleton, skeleton: Skeleton) -> Ints:
    """For each joint, the donor's of that name, or -1. All are -1 unless most of a skeleton is shared."""
    known = {bone_key(name): index for index, name in enumerate(donor.names)}
    found = np.array([known.get(bone_key(name), -1) for name in skeleton.names])
    enough = (found >= 0).sum() >= max(3, min(len(known), len(found)) / 2)
    return found if enough else np.full(len(found), -1)


def retargeted(takes: list[SourceClip], donor: Skeleton, skeleton: Skeleton) -> list[SourceClip]:
    source = counterparts(donor, skeleton)
    shared = np.flatnonzero(source >= 0)
    if not len(shared):
        raise InputError(
            f'its bones ("{donor.names[0]}", ...) are not the character\'s ("{skeleton.names[0]}", ...). '
            "Use a clip made for the same skeleton."
        )
    above = _shared_parents(skeleton, source)
    heads, their_heads = skeleton.heads, donor.heads[source]
    limbs = shared[above[shared] >= 0]
    ours, theirs = heads[limbs] - heads[above[limbs]], their_heads[limbs] - their_heads[above[limbs]]
    ratio = np.linalg.norm(ours, axis=1).sum() / (np.linalg.norm(theirs, axis=1).sum() or 1) or 1
    into_their_rest = _rest_corrections(donor, skeleton, source, above)

    def transfer(their_skins: Floats) -> Floats:
        skins = np.tile(np.eye(4), (len(their_skins), len(source), 1, 1))
        for joint in shared:
            skin, parent, head = their_skins[:, source[joint]], above[joint], their_heads[[joint]]
            place = moved(skin, head) * ratio
            if parent >= 0:
                carried = moved(their_skins[:, source[parent]], head) * ratio
                place += moved(skins[:, parent], heads[[joint]]) - carried
            rotation = nearest_rotation(skin[:, :3, :3]) @ into_their_rest[joint]
            skins[:, joint, :3, :3], skins[:, joint, :3, 3] = rotation, place[:, 0] - rotation @ heads[joint]
        return skins[:, np.where(source >= 0, np.arange(len(source)), np.where(above >= 0, above, shared[0]))]

    def played(take: SourceClip) -> SourceClip:
        return take._replace(skins=lambda times: transfer(take.skins(times)))

    return [played(take) for take in takes]


def _shared_parents(skeleton: Skeleton, source: Ints) -> Ints:
    above = np.array(skeleton.parents)
    for joint, parent in enumerate(skeleton.parents):
        if parent >= 0 and source[parent] < 0:
            above[joint] = above[parent]
    return above


def _rest_corrections(donor: Skeleton, skeleton: Skeleton, source: Ints, above: Ints) -> Floats:
    """For each joint, the rotation that takes it from its own rest pose into the donor's."""
    ours, theirs = skeleton.heads, donor.heads[source]
    shared = np.flatnonzero(source >= 0)
    our_limbs, their_limbs = _unit(ours - ours[above]), _unit(theirs - theirs[above])
    limbs = shared[(above[shared] >= 0) & our_limbs[shared].any(axis=1) & their_limbs[shared].any(axis=1)]
    by_axes = donor.rest[source, :3, :3] @ skeleton.rest[:, :3, :3].swapaxes(1, 2)
    agreement = np.einsum("nij,nj,ni->n", by_axes[above[limbs]], our_limbs[limbs], their_limbs[limbs])
    if (agreement > SAME_AXES).sum() >= 0.9 * len(limbs):
        return by_axes
    whole = nearest_rotation((theirs[shared] - theirs[shared].mean(axis=0)).T @ ours[shared])
    corrections = np.tile(whole, (len(source), 1, 1))
    for joint in shared:
        corrections[joint] = corrections[above[joint]] if above[joint] >= 0 else whole
        children = limbs[above[limbs] == joint]
        if len(children) == 1:
            turn = swing(corrections[joint] @ our_limbs[children[0]], their_limbs[children[0]])
            corrections[joint] = turn @ corrections[joint]
    return corrections


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(lengths > 1e-3 * lengths.max(), vectors / np.maximum(lengths, 1e-300), 0)
