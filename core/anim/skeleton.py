"""Bones and clips as arrays. Metres; a character stands on the origin and faces -Y, with its left on +X."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from .rotations import compose, decompose, inverted, moved, rigid


@dataclass(frozen=True, kw_only=True, eq=False)
class Clip:
    """One cycle, in place. In a walk or a run, the left foot bears the weight under the hip at the start."""

    pose: Floats  # (samples, bones, 4, 4), in the character's space; even steps, the first not repeated
    seconds: float  # one cycle at the clip's own pace
    stride: float = 0.0  # metres covered in one cycle
    name: str = ""  # of an imported one, in its file


@dataclass(frozen=True, kw_only=True, eq=False)
class Skeleton:
    """A local pose is ten numbers for each bone, as Blender keys them: location, quaternion and scale."""

    names: tuple[str, ...]
    parents: Ints  # -1 for a root; a parent comes before its children
    rest: Floats  # (bones, 4, 4) without scale; a bone points along its Y axis
    lengths: Floats

    @property
    def heads(self) -> Floats:
        return self.rest[:, :3, 3]

    @property
    def tails(self) -> Floats:
        return self.heads + self.rest[:, :3, 1] * self.lengths[:, None]

    def subtree(self, bone: int) -> Bools:
        """A bone and all that hang from it."""
        below = np.arange(len(self.parents)) == bone
        for child, parent in enumerate(self.parents.tolist()[bone + 1 :], bone + 1):
            below[child] = parent >= 0 and below[parent]
        return below

    def transformed(self, matrix: Floats) -> "Skeleton":
        rest = rigid(matrix @ self.rest)
        return replace(
            self, rest=rest, lengths=np.linalg.norm(moved(matrix, self.tails) - rest[:, :3, 3], axis=1)
        )

    def _from_parent(self, pose: Floats) -> Floats:
        parent = np.where((self.parents < 0)[:, None, None], np.eye(4), pose[..., self.parents, :, :])
        return inverted(parent) @ pose

    def local(self, pose: Floats) -> Floats:
        """A clip's matrices as (samples, bones, 10), with no flips of sign from one sample to the next."""
        local = decompose(inverted(self._from_parent(self.rest)) @ self._from_parent(pose))
        turns = local[..., 3:7]
        before = np.concatenate([np.broadcast_to([1.0, 0, 0, 0], turns[:1].shape), turns[:-1]])
        turns *= np.where((turns * before).sum(-1, keepdims=True) < 0, -1, 1).cumprod(axis=0)
        return local

    def posed(self, local: Floats) -> Floats:
        """The inverse of `local`."""
        pose = self._from_parent(self.rest) @ compose(local)
        for bone, parent in enumerate(self.parents):
            if parent >= 0:
                pose[:, bone] = pose[:, parent] @ pose[:, bone]
        return pose

    def deformation(self, local: Floats) -> Floats:
        """The matrices that carry a vertex from the rest pose to each local pose."""
        return self.posed(local) @ inverted(self.rest)


def mix(first: Floats, second: Floats, share: Floats | float) -> Floats:
    """Between two local poses, with each bone turning the short way."""
    second = second.copy()
    second[..., 3:7] *= np.where((first[..., 3:7] * second[..., 3:7]).sum(-1, keepdims=True) < 0, -1, 1)
    return first + (second - first) * share


def resample(local: Floats, count: int) -> Floats:
    """A cycle of local poses in `count` even steps."""
    before, share = np.divmod(np.arange(count) * len(local) / count, 1)
    before = before.astype(np.int64)
    return mix(local[before], local[(before + 1) % len(local)], share[:, None, None])
