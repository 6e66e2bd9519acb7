"""A set of gaits in order of speed, with blends between them as further rungs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..skeleton import Clip
from .reels import ClipKey, Reel, Strand

STEPS = 4  # from one clip to the next, where they are blended
STEPS_INTO_RUN = 10  # the arms have far to go
STANDING = 0.12  # m/s for someone 1.75 m tall: slower than this is no walk
SLOW_MOTION = 0.16  # unless it is at least this share of the slowest walk's own pace
CREEPING = 0.001  # m/s: the same for someone who can shuffle, and so keeps a foot planted at any pace
BREAKS_INTO_RUN = 1.75  # m/s over the root of height: a Froude number of about 0.55


class Gear(NamedTuple):
    key: ClipKey
    clip: Clip

    @property
    def pace(self) -> float:
        return self.clip.stride / self.clip.seconds


class BlendSpace:
    """Clip 0 is the idle; then come shuffles, walks and runs. Level 4.25 is a quarter from clip 4 to clip 5.

    Two shuffles or two walks need no blend: they are exchanged where the feet pass, and all but coincide.
    """

    def __init__(
        self,
        height: float,
        idle: Gear,
        shuffles: Sequence[Gear],
        walks: Sequence[Gear],
        runs: Sequence[Gear],
    ) -> None:
        self.gears = (idle, *shuffles, *walks, *runs)
        self.shuffles, self.walks = len(shuffles), len(shuffles) + len(walks)  # the last clip of each kind
        steps = [1 if 0 < clip < self.walks else STEPS for clip in range(len(self.gears) - 1)]
        steps[self.shuffles] = STEPS
        if runs:
            steps[self.walks] = STEPS_INTO_RUN
        blends = [clip + np.arange(count) / count for clip, count in enumerate(steps)]
        self.levels = np.concatenate([*blends, [len(steps)]])
        moving = self.gears[1:]
        self.strides = np.interp(self.levels, range(1, len(self.gears)), [g.clip.stride for g in moving])
        # The speed at which each clip gives way to the next.
        standing = min(STANDING * height / 1.75, SLOW_MOTION * moving[0].pace)
        standing = CREEPING if shuffles else standing
        self.limits = np.array([standing, *(np.sqrt(a.pace * b.pace) for a, b in pairwise(moving))])
        if runs:
            self.limits[self.walks] = BREAKS_INTO_RUN * np.sqrt(height)
        self.limits = np.maximum.accumulate(self.limits)

    def reel(self, rung: int, veer: float = 0.0) -> Reel:
        """A shuffle goes `veer` degrees to the left of ahead. A blend from the idle holds its first pose."""
        clip, share = int(self.levels[rung]), float(self.levels[rung] % 1)
        key, seconds = self.gears[clip].key, self.gears[clip].clip.seconds
        if not share:
            return Reel((Strand(key._replace(reach=veer) if veer else key),), seconds, strides=min(clip, 1))
        faster = self.gears[clip + 1]
        strands = Strand(key, (0.0, float(clip > 0))), Strand(faster.key, weight=(share, share))
        return Reel(strands, faster.clip.seconds, strides=1)
