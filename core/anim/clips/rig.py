"""A character or a file of clips as it came, with its body found if it is a humanoid's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ..humanoid import Humanoid
from ..mapping.search import find_body
from ..retarget import retarget_skins
from ..rotations import scaling
from ..skeleton import Skeleton
from ..skin import SkinnedMesh
from .cycles import SourceClip
from .namesakes import counterparts, is_same_rig, retargeted


class SourceRig(NamedTuple):
    skeleton: Skeleton
    mesh: SkinnedMesh
    takes: Sequence[SourceClip]
    origin: Ints  # each bone's number as it came
    humanoid: Humanoid | None = None
    how: str = ""  # its body was found

    def fits(self, other: "SourceRig") -> bool:
        """Whether the two can play each other's clips."""
        return bool(self.humanoid and other.humanoid) or self.shares_bones(other)

    def shares_bones(self, other: "SourceRig") -> bool:
        return bool(counterparts(self.skeleton, other.skeleton).max() >= 0)

    def borrowed(self, donor: "SourceRig") -> list[SourceClip]:
        """On a rig of the same make every bone plays, fingers too. On another humanoid, the body does."""
        source, target = donor.humanoid, self.humanoid
        if not self.fits(donor):
            raise InputError(
                f'its bones ("{donor.skeleton.names[0]}", ...) are not the character\'s '
                f'("{self.skeleton.names[0]}", ...), '
                f"and no human body was found in {'it' if target else 'the character'}. "
                "Use a clip made for the same skeleton."
            )
        if not source or not target or is_same_rig(donor.skeleton, self.skeleton):
            return retargeted(list(donor.takes), donor.skeleton, self.skeleton)

        def played(take: SourceClip) -> SourceClip:
            return take._replace(skins=lambda times: retarget_skins(take.skins(times), source, target))

        return list(map(played, donor.takes))


def source_rig(
    skeleton: Skeleton,
    mesh: SkinnedMesh,
    takes: Sequence[SourceClip],
    listed: Mapping[str, str] = {},
    mended: Mapping[str, str] = {},
) -> SourceRig:
    """`listed` and `mended` name bones, as `find_body` takes them."""
    if not 0 < mesh.size < np.inf:
        raise InputError("its meshes have no size, or vertices that are not numbers. Check their scale.")
    found = find_body(skeleton, mesh, listed, mended)
    if found is None:
        return SourceRig(skeleton, mesh, takes, np.arange(len(skeleton.names)))
    # It may have been bound at another size than it moves at.
    size = (
        np.cbrt(abs(np.linalg.det(takes[0].skins(np.zeros(1))[0, found.origin[found.bones["hips"]]])))
        if takes
        else 1
    )
    resize = scaling(size if size > 1e-6 else 1)
    unplace = np.linalg.inv(resize @ found.upright)

    def rebound(take: SourceClip) -> SourceClip:
        return take._replace(skins=lambda times: take.skins(times)[:, found.origin] @ unplace)

    skeleton, mesh = found.skeleton.transformed(resize), found.mesh.transformed(resize)
    return SourceRig(
        skeleton,
        mesh,
        list(map(rebound, takes)),
        found.origin,
        Humanoid(skeleton, mesh, found.bones),
        found.how,
    )
