"""Sorting files and folders into characters and the clips that belong to them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.anim.clips import names
from ...core.anim.clips.choose import NoWalkError, choose_clips
from ...core.anim.clips.rig import SourceRig
from ...core.anim.clips.settings import Overrides
from ...core.errors import InputError, naming
from ..scene.stage import Stage
from .loading import Entry, rig_in
from .parts import find_characters
from .scratch_scene import scratch_scene
from .skin_extraction import ExtractedSkin
from .sources import READERS, Source, file_of, name_of, open_source

MOST_FILES = 200  # in a folder
LIBRARY = {"anim", "anims", "animation", "animations", "clips", "mocap", "motion", "motions"}


class Glance(NamedTuple):
    source: Source
    rig: SourceRig | None  # its takes cannot be played any more
    dressed: bool = False
    walks: bool = False

    @property
    def is_library(self) -> bool:
        """Its name says that its body is only there to show the clips."""
        return bool(self.rig and self.rig.takes and LIBRARY.intersection(names.words(name_of(self.source))))

    @property
    def claim(self) -> tuple[bool, bool]:
        """To be a character and not a clip."""
        dressed = self.dressed and not self.is_library
        return dressed, self.walks or (dressed and names.says_nothing(name_of(self.source)))


def files_in(paths: Sequence[str | Path]) -> list[str | Path]:
    """A folder stands for all that can be read in it and in its folders."""
    files: list[str | Path] = []
    for path in paths:
        if (folder := file_of(path)) is None or not folder.is_dir():
            files.append(path)
            continue
        inside = [
            file.relative_to(folder)
            for file in sorted(folder.rglob("*"))
            if file.suffix.lower() in READERS and file.is_file()
        ]
        inside = [
            file for file in inside if not any(part.startswith((".", "__MACOSX")) for part in file.parts)
        ]
        if not inside:
            raise InputError(f'"{folder.name}" holds no {", ".join(READERS)} file. Pick another folder.')
        if len(inside) > MOST_FILES:
            raise InputError(
                f'"{folder.name}" holds {len(inside):,} files. Pick a folder with at most {MOST_FILES}.'
            )
        files += [
            f"{str(path).rstrip('/')}/{file.as_posix()}" if str(path) != "//" else f"//{file.as_posix()}"
            for file in inside
        ]
    return files


def paired(stage: Stage, sources: Sequence[Source]) -> list[Entry]:
    """A file with no mesh gives its clips to every character that can play them, or else stands alone.

    So does a library of clips, and a file with a mesh and a run or an idle but no walk, which is a clip
    downloaded "with skin". A character that has no walk takes one from a file on its own skeleton.
    """
    if len(sources) == 1:
        return [Entry(sources[0])]
    glances = [_glance(stage, source) for source in sources]

    def lends(donor: Glance, taker: Glance) -> bool:
        if donor is taker or donor.rig is None or taker.rig is None or not donor.rig.takes:
            return False
        is_character = donor.claim == (True, True) or not taker.dressed
        return donor.rig.shares_bones(taker.rig) if is_character else donor.rig.fits(taker.rig)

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
    """A file that cannot be read stands alone, and says why when it is loaded."""
    try:
        with naming(f'"{name_of(source)}"'), scratch_scene(stage) as shop:
            opened = open_source(shop, source)
            if not (cast := find_characters(opened)):
                return Glance(source, None)
            rig = rig_in(opened, ExtractedSkin(shop, opened, cast[0]))
            try:
                walks = bool(choose_clips(rig.mesh, rig.takes, Overrides(run="none", idle="none"), most=1))
            except NoWalkError:
                walks = False
            return Glance(source, rig, bool(cast[0].shapes), walks)
    except InputError:
        return Glance(source, None)
