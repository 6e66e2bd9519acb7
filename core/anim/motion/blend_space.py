"""A character's gaits in order of speed, with blends between them as further rungs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ..skeleton import Clip, Skeleton, mix, resample

STEPS = 4  # from one clip to the next, where they are blended
STEPS_INTO_RUN = 10  # the arms have far to go
STANDING = 0.12  # m/s for someone 1.75 m tall: slower than this is no walk
SLOW_MOTION = 0.16  # unless it is at least this share of the slowest walk's own pace
BREAKS_INTO_RUN = 1.75  # m/s over the root of height: a Froude number of about 0.55


class BlendSpace:
    """Clip 0 is the idle, then come the walks and the runs. Level 4.25 is a quarter from clip 4 to clip 5.

    Two walks need no blend: they all but coincide where the feet pass, and that is where they are exchanged.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        *,
        height: float,
        walks: Sequence[Clip],
        runs: Sequence[Clip] = (),
        idle: Clip | None = None,
    ) -> None:
        self.skeleton = skeleton
        self.clips = (idle or _standing(skeleton, walks[0]), *walks, *runs)
        self.walks = len(walks)
        self._locals: dict[int, Floats] = {}
        steps = [STEPS, *[1] * (len(walks) - 1), STEPS_INTO_RUN, *[STEPS] * len(runs)][: len(self.clips) - 1]
        blends = [clip + np.arange(count) / count for clip, count in enumerate(steps)]
        self.levels = np.concatenate([*blends, [len(steps)]])
        self.strides = np.interp(self.levels, range(1, len(self.clips)), [c.stride for c in self.clips[1:]])
        paces = [clip.stride / clip.seconds for clip in self.clips[1:]]
        # The speed at which each clip gives way to the next.
        standing = min(STANDING * height / 1.75, SLOW_MOTION * paces[0])
        self.limits = np.array([standing, *(np.sqrt(a * b) for a, b in pairwise(paces))])
        if runs:
            self.limits[len(walks)] = BREAKS_INTO_RUN * np.sqrt(height)
        self.limits = np.maximum.accumulate(self.limits)

    def local(self, clip: int) -> Floats:
        if clip not in self._locals:
            self._locals[clip] = self.skeleton.local(self.clips[clip].pose)
        return self._locals[clip]

    def poses(self, rung: int, count: int) -> Floats:
        """One cycle of a rung as local poses. A blend out of the idle starts from the idle's first pose."""
        clip, share = int(self.levels[rung]), self.levels[rung] % 1
        if not share:
            return resample(self.local(clip), count)
        slower = resample(self.local(clip), count) if clip else self.local(0)[:1]
        return mix(slower, resample(self.local(clip + 1), count), share)


def _standing(skeleton: Skeleton, walk: Clip) -> Clip:
    """For want of an idle: halfway between the two moments at which the feet pass."""
    left, right = resample(skeleton.local(walk.pose), 2)
    return Clip(pose=skeleton.posed(mix(left, right, 0.5)[None]), seconds=1.0)
