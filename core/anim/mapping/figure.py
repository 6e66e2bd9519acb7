"""The bones that shape a body, joined as limbs are. Control rigs hang them from anything."""

from collections.abc import Collection

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..skeleton import Skeleton
from ..skin import SkinnedMesh

HUB = 0.15  # of the size: how near its limbs begin to a bone that has no skin, if it is to count as a body's
ASTRAY = 0.42  # of the height, from the centre


class Figure:
    def __init__(self, skeleton: Skeleton, body: SkinnedMesh, named: Collection[int] = ()) -> None:
        """`named` bones are kept even if nothing hangs from them."""
        self.names, self.heads, self.size = skeleton.names, skeleton.heads, body.size
        # A rigid part is a bone without length, and stands for the bone that carries it.
        carrier = np.arange(len(self.names))
        for bone, parent in enumerate(skeleton.parents):
            if parent >= 0 and not skeleton.lengths[bone] and skeleton.lengths[carrier[parent]]:
                carrier[bone] = carrier[parent]
        self.is_part = carrier != np.arange(len(carrier))
        markers = body.thinned(40)
        self.points, self.owner, self.prop = (
            markers.vertices,
            carrier[markers.bones[:, 0]],
            markers.held_by >= 0,
        )
        self.centre = (self.points.min(axis=0) + self.points.max(axis=0)) / 2
        used = np.unique(body.bones)
        self.kept = np.isin(np.arange(len(carrier)), [*used, *carrier[used], *named])
        self.parents = self._pruned(skeleton.parents)
        self._join_trees()

    def path(self, bone: int) -> list[int]:
        """From the root down to a bone."""
        return [*self.path(int(self.parents[bone])), bone] if bone >= 0 else []

    def fork(self, *bones: int) -> int:
        """The last bone that lies on the way to all of them."""
        shared = [steps[0] for steps in zip(*map(self.path, bones), strict=False) if len(set(steps)) == 1]
        return shared[-1]

    def between(self, above: int, bone: int) -> list[int]:
        """The bones after `above`, down to `bone`. None, if that does not hang from it."""
        path = self.path(bone)
        return path[path.index(above) + 1 :] if above in path else []

    def children(self, bone: int) -> list[int]:
        return np.flatnonzero((self.parents == bone) & self.kept & ~self.is_part).tolist()

    def skin_below(self, bone: int) -> Bools:
        """The points that a bone carries, itself or through others."""
        carriers, below = self.owner, self.owner == bone
        while (carriers >= 0).any():
            carriers = np.where(carriers >= 0, self.parents[carriers], -1)
            below |= carriers == bone
        return below

    def _pruned(self, parents: Ints) -> Ints:
        """Keep what lies between bones with skin, and bare hips, from which most of those spring."""
        carried = self.kept.astype(np.int64)
        for bone in np.flatnonzero(parents >= 0)[::-1]:
            carried[parents[bone]] += carried[bone]
        for bone in np.flatnonzero(~self.kept & (carried > 0.7 * self.kept.sum())):
            limbs = self.heads[(parents == bone) & self.kept] - self.heads[bone]
            self.kept[bone] = (np.linalg.norm(limbs, axis=1) < HUB * self.size).sum() > 1
        # A root on the floor may hold the feet as well as the hips. It is no joint of the body.
        astray = (
            np.linalg.norm(self.heads - self.centre, axis=1)
            > ASTRAY * np.ptp(self.points[:, 1:], axis=0).max()
        )
        parents = np.where(
            np.isin(parents, np.flatnonzero(astray & (carried > 0.9 * carried.max()))), -1, parents
        )
        under = np.zeros(len(parents), bool)  # a kept bone is somewhere above
        for bone, parent in enumerate(parents):
            under[bone] = parent >= 0 and (self.kept[parent] or under[parent])
        self.kept |= under & (carried > 0)
        return np.where(under & self.kept, parents, -1)

    def _join_trees(self) -> None:
        """Each loose tree goes to the nearest bone that is joined already, from the middle outwards."""
        tree = np.array([self.path(bone)[0] for bone in range(len(self.parents))])
        roots, counts = np.unique(tree[self.kept], return_counts=True)
        off_centre = np.linalg.norm(self.heads[roots] - self.centre, axis=1)
        rank = off_centre / self.size + (counts < counts.max().clip(max=3)) - (counts > counts.sum() / 2)
        first = roots[rank.argmin()]
        starts = self.heads[roots].copy()
        for index, root in enumerate(roots):  # an object's origin may be anywhere
            if counts[index] == 1 and (own := self.points[self.owner == root]).size:
                starts[index] = own[np.linalg.norm(own - starts[index], axis=1).argmin()]
        apart = self._distances(starts)
        joined, loose = tree == first, roots != first
        while loose.any():
            open_ones = np.where(loose[:, None] & joined & self.kept & ~self.is_part, apart, np.inf)
            index, bone = divmod(int(open_ones.argmin()), len(tree))
            self.parents[roots[index]], loose[index] = bone, False
            joined |= tree == roots[index]

    def _distances(self, points: Floats) -> Floats:
        """From points to bones. Importers guess at tails, so a bone runs through the middle of its skin."""
        along = np.zeros_like(self.heads)
        for bone in np.unique(self.owner):
            along[bone] = 2 * (self.points[self.owner == bone].mean(axis=0) - self.heads[bone])
        offset = points[:, None] - self.heads
        share = np.clip((offset * along).sum(-1) / ((along**2).sum(-1) + 1e-18), 0, 1)
        return np.linalg.norm(offset - share[..., None] * along, axis=-1)
