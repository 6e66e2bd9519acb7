"""What a bake needs to know of a character, whether built in or the artist's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import bpy

from ...core.anim.motion.blend_space import BlendSpace
from ...core.anim.skeleton import Clip, Skeleton
from ...core.arrays import Floats, Ints

LEVELS = 3  # of detail; 0 is the finest


class Skin(NamedTuple):
    """A new mesh in the rest pose, with its materials and without vertex groups. The bake takes it over."""

    mesh: bpy.types.Mesh
    bones: Ints  # (vertices, influences)
    weights: Floats  # the same shape; each row sums to 1
    surfaces: tuple[str, ...] = ()  # for the built-in people: what each material slot is to hold


@dataclass(frozen=True, kw_only=True, eq=False)
class Character:
    """In metres and at its final size, standing on the origin and facing -Y."""

    name: str
    key: str  # changes whenever the bones, clips or skin do: a bake reuses what it made under the same key
    height: float
    skeleton: Skeleton
    skin: Callable[[int], Skin]  # for a level of detail; called only when the file does not hold it yet
    walks: tuple[Clip, ...]  # at least one, slowest first
    runs: tuple[Clip, ...] = ()
    idle: Clip | None = None
    weight: float = 1.0  # its share of the crowd

    @cached_property
    def blend_space(self) -> BlendSpace:
        return BlendSpace(self.skeleton, height=self.height, walks=self.walks, runs=self.runs, idle=self.idle)
