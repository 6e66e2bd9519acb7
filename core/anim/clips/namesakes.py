"""Playing a clip from another file on a skeleton whose bones have the same names.

The two may differ in size, proportions, rest pose and the axes of their bones, as two downloads often do.
Bones take their directions from the clip and keep their own lengths.
"""

import re
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ..rotations import inverted, moved, nearest_rotation, swing
from ..skeleton import Skeleton
from .cycles import SourceClip
from .names import bone_key

SAME_AXES = np.cos(np.radians(3))


def counterparts(donor: Skeleton, skeleton: Skeleton) -> Ints:
    """For each joint, the donor's of that name, or -1. All are -1 unless most of a skeleton is shared."""
    found = _matches([bone_key(name) for name in donor.names], [bone_key(name) for name in skeleton.names])
    bare = _matches(_without_prefix(donor.names), _without_prefix(skeleton.names))
    found = max(found, bare, key=lambda matches: (matches >= 0).sum())
    enough = (found >= 0).sum() >= max(3, min(len(donor.names), len(found)) / 2)
    return found if enough else np.full(len(found), -1)


def _matches(theirs: list[str], ours: list[str]) -> Ints:
    known = {name: index for index, name in enumerate(theirs)}
    return np.array([known.get(name, -1) for name in ours])


def _without_prefix(names: tuple[str, ...]) -> list[str]:
    """Without the words that all begin with, such as the name of the character."""
    keys = [bone_key(name) for name in names]
    bones = [key for key in keys if not key.startswith("part ")] or keys
    starts = (bones[0][: found.end()] for found in re.finditer(r"[\W_]", bones[0]))
    prefix = max((start for start in starts if all(key.startswith(start) for key in bones)), default="")
    return [key.removeprefix(prefix) for key in keys]


def is_same_rig(donor: Skeleton, skeleton: Skeleton) -> bool:
    """Whether nearly all bones are there, with the same axes."""
    source = counterparts(donor, skeleton)
    if (source[skeleton.lengths > 0] >= 0).mean() < 0.8:
        return False
    return _by_axes(donor, skeleton, source, _shared_parents(skeleton, source)) is not None


def retargeted(takes: list[SourceClip], donor: Skeleton, skeleton: Skeleton) -> list[SourceClip]:
    source = counterparts(donor, skeleton)
    shared = np.flatnonzero(source >= 0)
    above = _shared_parents(skeleton, source)
    if takes and _by_axes(donor, skeleton, source, above) is None:
        donor, takes = _at_ease(donor, takes)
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


def _at_ease(donor: Skeleton, takes: list[SourceClip]) -> tuple[Skeleton, list[SourceClip]]:
    """A file without a skin may rest in its first frame. Each bone goes to its mean place on its parent."""
    local = donor.local(takes[0].skins(np.linspace(0, takes[0].seconds, 17)[:-1]) @ donor.rest).mean(axis=0)
    local[:, 3:], local[donor.parents < 0, :3] = (1, 0, 0, 0, 1, 1, 1), 0
    eased = replace(donor, rest=donor.posed(local[None])[0])
    back = donor.rest @ inverted(eased.rest)

    def rebound(take: SourceClip) -> SourceClip:
        return take._replace(skins=lambda times: take.skins(times) @ back)

    return eased, list(map(rebound, takes))


def _shared_parents(skeleton: Skeleton, source: Ints) -> Ints:
    above = np.array(skeleton.parents)
    for joint, parent in enumerate(skeleton.parents):
        if parent >= 0 and source[parent] < 0:
            above[joint] = above[parent]
    return above


def _limbs(donor: Skeleton, skeleton: Skeleton, source: Ints, above: Ints) -> tuple[Ints, Floats, Floats]:
    """The joints that lie apart from their parents in both, and the way to every joint in each."""
    ours, theirs = (_unit(heads - heads[above]) for heads in (skeleton.heads, donor.heads[source]))
    return np.flatnonzero((source >= 0) & (above >= 0) & ours.any(axis=1) & theirs.any(axis=1)), ours, theirs


def _by_axes(donor: Skeleton, skeleton: Skeleton, source: Ints, above: Ints) -> Floats | None:
    limbs, ours, theirs = _limbs(donor, skeleton, source, above)
    turns = donor.rest[source, :3, :3] @ skeleton.rest[:, :3, :3].swapaxes(1, 2)
    agreement = np.einsum("nij,nj,ni->n", turns[above[limbs]], ours[limbs], theirs[limbs])
    return turns if (agreement > SAME_AXES).sum() >= 0.9 * len(limbs) else None


def _rest_corrections(donor: Skeleton, skeleton: Skeleton, source: Ints, above: Ints) -> Floats:
    """For each joint, the rotation that takes it from its own rest pose into the donor's."""
    if (by_axes := _by_axes(donor, skeleton, source, above)) is not None:
        return by_axes
    ours, theirs, shared = skeleton.heads, donor.heads[source], np.flatnonzero(source >= 0)
    limbs, our_limbs, their_limbs = _limbs(donor, skeleton, source, above)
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
