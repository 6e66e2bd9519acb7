"""Sorting a handful of files into characters and the clips that belong to them, as Mixamo delivers them."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.anim.clips import names
from ...core.anim.clips.choose import NoWalkError, choose_clips
from ...core.anim.clips.settings import Overrides
from ...core.anim.retarget import counterparts
from ...core.anim.skeleton import Skeleton
from ...core.errors import naming
from ..scene.stage import Stage
from .loading import Entry, titled
from .parts import find_characters
from .scratch_scene import scratch_scene
from .skin_extraction import ExtractedSkin
from .sources import Source, name_of, open_source


class Glance(NamedTuple):
    source: Source
    skeleton: Skeleton | None
    dressed: bool
    walks: bool
    animated: bool

    @property
    def claim(self) -> tuple[bool, bool]:
        """To be a character and not a clip."""
        return self.dressed, self.walks or (self.dressed and names.says_nothing(name_of(self.source)))


def paired(stage: Stage, sources: Sequence[Source]) -> list[Entry]:
    """A file with no mesh gives its clips to every character on its skeleton, or else stands alone.

    So does a file with a mesh and a run or an idle but no walk, which is a clip downloaded "with skin".
    A character that has no walk takes one from a file that does.
    """
    if len(sources) == 1:
        return [Entry(sources[0])]
    glances = [_glance(stage, source) for source in sources]

    def lends(donor: Glance, taker: Glance) -> bool:
        if donor is taker or not donor.animated or donor.skeleton is None or taker.skeleton is None:
            return False
        return bool(counterparts(donor.skeleton, taker.skeleton).max() >= 0)

    def is_clip(glance: Glance) -> bool:
        return any(other.claim > glance.claim and lends(glance, other) for other in glances)

    clips = list(filter(is_clip, glances))
    entries = []
    for glance in (glance for glance in glances if not any(glance is clip for clip in clips)):
        donors = [clip for clip in clips if lends(clip, glance)]
        if not glance.walks and not any(donor.walks for donor in donors):
            donors += [other for other in glances if other.walks and lends(other, glance)][:1]
        entries.append(Entry(glance.source, tuple(donor.source for donor in donors)))
    return entries


def _glance(stage: Stage, source: Source) -> Glance:
    with naming(f'"{name_of(source)}"'), scratch_scene(stage) as shop:
        opened = open_source(shop, source)
        cast = find_characters(opened)
        if not cast:
            return Glance(source, None, dressed=False, walks=False, animated=False)
        extracted = ExtractedSkin(shop, opened, cast[0])
        try:
            choose_clips(extracted.mesh, titled(extracted.takes, opened), Overrides(run="none", idle="none"))
            walks = True
        except NoWalkError:
            walks = False
        return Glance(source, extracted.skeleton, bool(cast[0].shapes), walks, bool(extracted.takes))
