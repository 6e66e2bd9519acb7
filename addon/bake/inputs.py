"""What all bakes share: the people, their motion, and the scene's clock and unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.anim.motion.cast import Cast
from ...core.anim.motion.motion import Motion
from ...core.arrays import Array, Bools, Floats, Ints
from ..scene.stage import Stage
from .character import Character
from .ledger import Ledger
from .solid import Swatches

GRACE = 0.002  # frames by which someone is present early and late, to outlast the rounding of times
SHUTTER = 0.7  # frames either side of a frame in which a renderer may look for motion

Carried = bpy.types.Object | bpy.types.Collection


@dataclass(frozen=True, kw_only=True, eq=False)
class BakeInputs:
    name: str
    stage: Stage
    look: str
    viewport: str
    detail_distance: float
    carried: Carried | None
    ledger: Ledger
    figures: Sequence[Character]  # the characters in use, each with and without props as is needed
    figure: Ints  # each person's
    swatches: Swatches
    usual_outfit: Callable[[int, int], int]  # for a character and a section, where many share their meshes
    motion: Motion
    cast: Cast
    attributes: dict[str, Array]  # for shaders: one value for each person

    @property
    def metre(self) -> float:
        """In Blender units."""
        return 1 / self.stage.metres

    def frames(self, seconds: Floats) -> Floats:
        return self.stage.scene.frame_start + seconds * self.stage.fps

    def on_stage(self) -> tuple[Floats, Floats]:
        """Each person's first and last moment, in frames."""
        return self.frames(self.motion.tracks.born) - GRACE, self.frames(self.motion.tracks.gone) + GRACE

    def in_render(self) -> tuple[Floats, Floats]:
        """The same whole frames, each with all of its shutter time.

        Cycles 5.2 blurs a deforming mesh towards garbage if it is gone before the shutter closes.
        """
        born, gone = self.on_stage()
        return np.ceil(born) - SHUTTER, np.floor(gone) + SHUTTER

    def select(self, people: Bools) -> "BakeInputs":
        if np.all(people):
            return self
        return replace(
            self,
            motion=self.motion.select(people),
            figure=self.figure[people],
            cast=self.cast.select(people),
            attributes={name: values[people] for name, values in self.attributes.items()},
        )
