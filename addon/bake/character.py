"""What a bake needs to know of a character, whether built in or the artist's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import bpy

from ...core.anim.motion.blend_space import BlendSpace
from ...core.anim.people.frame import Frame
from ...core.anim.skeleton import Clip, Skeleton
from ...core.anim.skin import SkinnedMesh

LEVELS = 3  # of detail; 0 is the finest


@dataclass(frozen=True, kw_only=True, eq=False)
class Character:
    """In metres and at its final size, standing on the origin and facing -Y."""

    name: str
    key: str  # changes whenever the bones, clips or skin do: a bake reuses what it made under the same key
    height: float
    skeleton: Skeleton
    skin: Callable[[int], SkinnedMesh]  # for a level of detail; called only if the file does not hold it yet
    materials: Callable[[], Sequence[bpy.types.Material | str | None]]  # a name is a built-in surface
    walks: tuple[Clip, ...]  # at least one, slowest first
    runs: tuple[Clip, ...] = ()
    idle: Clip | None = None
    weight: float = 1.0  # its share of the crowd
    age: int = 0  # as the trait has it
    twin: str = ""  # shared by those that are one model with other parts
    styles: tuple[Clip, ...] = ()  # further walks: each person takes one of these, or `walks`
    idles: tuple[Clip, ...] = ()  # further idles; without any, a humanoid has the built-in ones
    actions: Mapping[str, tuple[Clip, ...]] = field(default_factory=dict)  # the artist's own, by name
    humanoid: Mapping[str, int] = field(default_factory=dict)  # own bones by their standard names
    perform: Callable[[Callable[[Frame], Clip]], Clip] | None = None  # a built-in clip, on these bones

    @cached_property
    def blend_space(self) -> BlendSpace:
        return BlendSpace(self.skeleton, height=self.height, walks=self.walks, runs=self.runs, idle=self.idle)
