"""What a bake needs to know of a character, whether built in or the artist's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import bpy
import numpy as np

from ...core.anim.motion.reels import ClipKey
from ...core.anim.motion.repertoire import Perform, Repertoire
from ...core.anim.skeleton import Clip, Skeleton
from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Floats

LEVELS = 3  # of detail; 0 is the finest

Materials = Callable[[], Sequence[bpy.types.Material | str | None]]  # a name is a built-in surface


@dataclass(frozen=True, kw_only=True, eq=False)
class Character:
    """In metres and at its final size, standing on the origin and facing -Y."""

    name: str
    key: str  # changes whenever the bones, clips or skin do: a bake reuses what it made under the same key
    height: float
    skeleton: Skeleton
    skin: Callable[[int], SkinnedMesh]  # for a level of detail; called only if the file does not hold it yet
    materials: Materials
    own_materials: Materials | None = None  # for exporters, which cannot read a recoloring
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
    perform: Perform | None = None  # a built-in clip, on these bones
    warnings: tuple[str, ...] = ()  # which a bake passes on
    adapted: Repertoire | None = None  # once bones have been added, which the clips above lack

    @cached_property
    def repertoire(self) -> Repertoire:
        return self.adapted or Repertoire(
            self.skeleton,
            height=self.height,
            walks=self.walks,
            runs=self.runs,
            idles=(self.idle, *self.idles) if self.idle else self.idles,
            styles=self.styles,
            actions=self.actions,
            humanoid=self.humanoid,
            perform=self.perform,
        )

    def with_bone(
        self, name: str, parent: int, rest: Floats, size: Callable[[ClipKey], float] = lambda key: 1.0
    ) -> "Character":
        """With one more bone, which has a `size` in each clip: the last, or with no parent the root."""
        own, at = self.skeleton, 0 if parent < 0 else len(self.skeleton.names)
        names = [f"{taken} 2" if taken == name else taken for taken in own.names]
        skeleton = Skeleton(
            names=(*names[:at], name, *names[at:]),
            parents=np.insert(own.parents + (parent < 0), at, parent),
            rest=np.insert(own.rest, at, rest, axis=0),
            lengths=np.insert(own.lengths, at, 0.05 * self.height),
        )

        def skin(level: int) -> SkinnedMesh:
            mesh = self.skin(level)
            return replace(mesh, bones=mesh.bones + (parent < 0))

        return replace(
            self, skeleton=skeleton, skin=skin, adapted=self.repertoire.with_bone(skeleton, at, size)
        )
