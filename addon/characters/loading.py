"""From what the artist picked to the characters that a bake takes."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.anim.clips import names
from ...core.anim.clips.cycles import SourceClip
from ...core.anim.clips.settings import Overrides
from ...core.anim.clips.standard import Standard, standardise
from ...core.anim.retarget import retargeted
from ...core.anim.skeleton import Clip
from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Array
from ...core.errors import InputError, naming
from ..bake.character import Character
from ..scene.stage import Stage
from .material_lookup import MaterialLookup
from .meshes import at_level
from .parts import Parts, find_characters, shown
from .scratch_scene import ScratchScene, scratch_scene
from .skin_extraction import ExtractedSkin
from .sources import Opened, Source, file_of, name_of, open_source

REMEMBERED = 16  # readings of files


@dataclass(frozen=True)
class Entry:
    """One line of a crowd's list of characters."""

    source: Source
    clips: Sequence[Source] = ()
    overrides: Overrides = field(default_factory=Overrides)
    weight: float = 1.0


class Loaded(NamedTuple):
    character: Character
    standard: Standard  # what was found
    clip_names: list[str]  # all that there are to choose from
    notes: tuple[str, ...]


_readings: dict[str, list[Loaded]] = {}


def load_entry(stage: Stage, entry: Entry, seen: list[str] | None = None) -> list[Loaded]:
    """Every character in the entry's source. They share its weight.

    `seen` gathers the names of its clips even if it fails, for the artist to choose among.
    """
    with naming(f'"{name_of(entry.source)}"'):
        stamps = [_stamp(source) for source in (entry.source, *entry.clips)]
        key = repr((stamps, entry.overrides.to_json()))
        found = _readings.pop(key, None) or _read(stage, entry, [] if seen is None else seen)
    if all(stamps):
        _readings[key] = found
        for old in list(_readings)[:-REMEMBERED]:
            del _readings[old]
    share = entry.weight / len(found)
    return [loaded._replace(character=replace(loaded.character, weight=share)) for loaded in found]


def _stamp(source: Source) -> str:
    """What tells one state of a file from another. Objects have none, and are read each time."""
    path = file_of(source)
    return f"{path} {path.stat().st_mtime_ns} {path.stat().st_size}" if path and path.is_file() else ""


def _read(stage: Stage, entry: Entry, seen: list[str]) -> list[Loaded]:
    with scratch_scene(stage) as shop:
        opened = open_source(shop, entry.source)
        cast = _cast(shop, opened, entry.overrides)
        donors = [_donor(shop, source) for source in entry.clips]
        opened.actions += [
            action for donor, extracted in donors if extracted is None for action in donor.actions
        ]
        found = []
        for parts in cast:
            name = shop.own_name(parts.rig) if len(cast) > 1 else opened.name
            with naming(f'"{name}"') if len(cast) > 1 else nullcontext():
                extracted = ExtractedSkin(shop, opened, parts)
                lent = [(source.name, _lent(source, donor, extracted)) for source, donor in donors if donor]
                takes = _numbered(
                    [take for _, some in lent for take in some] + titled(extracted.takes, opened)
                )
                clip_names = [take.name for take in takes]
                seen += clip_names
                standard = standardise(extracted.skeleton, extracted.mesh, takes, entry.overrides)
            character = _character(name, standard, MaterialLookup(shop, entry.source, extracted.materials))
            notes = [*opened.notes, *standard.notes, *_remarks(parts, extracted, standard, lent)]
            found.append(Loaded(character, standard, clip_names, tuple(notes)))
            extracted.leave()
        return found


def _cast(shop: ScratchScene, opened: Opened, overrides: Overrides) -> list[Parts]:
    cast = find_characters(opened)
    if not cast:
        raise InputError("it holds no mesh and no armature. Pick a character's armature, mesh or collection.")
    return shown(shop, cast, overrides.leave_out)


def _donor(shop: ScratchScene, source: Source) -> tuple[Opened, ExtractedSkin | None]:
    """A source of clips, with its skeleton unless it holds actions alone."""
    with naming(f'the clips "{name_of(source)}"'):
        opened = open_source(shop, source)
        rigs = [parts.rig for parts in find_characters(opened) if parts.rig]
        extracted = ExtractedSkin(shop, opened, Parts(rigs[0], [])) if rigs else None
        if not (extracted.takes if extracted else opened.actions):
            raise InputError("there is no animation in it. Export or download it with its animation.")
    return opened, extracted


def _lent(source: Opened, donor: ExtractedSkin, extracted: ExtractedSkin) -> list[SourceClip]:
    takes = titled(donor.takes, source)
    if len(takes) == 1 and names.says_nothing(takes[0].name):
        takes = [takes[0]._replace(name=source.name)]
    with naming(f'the clips "{source.name}"'):
        return retargeted(takes, donor.skeleton, extracted.skeleton)


def _numbered(takes: list[SourceClip]) -> list[SourceClip]:
    """Of clips with one name the first keeps it, and is preferred."""
    unique: dict[str, SourceClip] = {}
    for take in takes:
        name = f"{take.name} {len(unique) + 1}" if take.name in unique else take.name
        unique[name] = take._replace(name=name)
    return list(unique.values())


def _remarks(
    parts: Parts, extracted: ExtractedSkin, standard: Standard, lent: list[tuple[str, list[SourceClip]]]
) -> Iterator[str]:
    if not parts.shapes:
        yield "It has no mesh, so it was given a plain body."
    for joint in standard.ploughing:
        yield f'"{extracted.part_name(joint)}" cuts through the ground. Leave Out removes a part.'
    used = {clip.name for clip in standard.clips.values()}
    for file, takes in lent:
        if not used.intersection(take.name for take in takes):
            yield f'No clip of "{file}" is used. Name one under Overrides.'


def titled(takes: list[SourceClip], opened: Opened) -> list[SourceClip]:
    """Every download from Mixamo calls its one clip "mixamo.com". The file's name says what it is."""
    return [take._replace(name=opened.name) if "mixamo.com" in take.name else take for take in takes]


def _character(name: str, standard: Standard, material_lookup: MaterialLookup) -> Character:
    clips = standard.clips
    return Character(
        name=name,
        key=_key(
            standard.body,
            list(clips.values()),
            [name, *material_lookup.labels, *clips, *standard.skeleton.names],
        ),
        height=standard.height,
        skeleton=standard.skeleton,
        skin=partial(at_level, standard.body),
        materials=material_lookup.materials,
        walks=(clips["walk"],),
        runs=(clips["run"],) if "run" in clips else (),
        idle=clips.get("idle"),
    )


def _key(body: SkinnedMesh, clips: list[Clip], labels: list[str]) -> str:
    arrays: list[Array] = [body.vertices, body.bones, body.weights, body.corners, body.material]
    arrays += [np.array(body.smooth), *body.uv_maps.values(), *body.colors.values()]
    arrays += [np.append(clip.pose, [clip.seconds, clip.stride]) for clip in clips]
    chunks = [repr(labels).encode(), *(array.astype(np.float32).tobytes() for array in arrays)]
    return hashlib.blake2b(b"".join(chunks), digest_size=8).hexdigest()
