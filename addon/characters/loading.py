"""From what the artist picked to the characters that a bake takes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...core.anim.built_in import humanoid_of
from ...core.anim.clips import names
from ...core.anim.clips.cycles import SourceClip
from ...core.anim.clips.rig import SourceRig, source_rig
from ...core.anim.clips.settings import BUILT_IN, Overrides
from ...core.anim.clips.standard import Standard, standardise
from ...core.anim.clothes import find_clothing, plain_dress
from ...core.anim.people.body import build_body
from ...core.anim.people.frame import standard_frame
from ...core.errors import InputError, naming
from ..bake.character import Character
from ..bake.people import built_in_people
from ..scene.stage import Stage
from .dressing import dress, with_motion
from .material_lookup import MaterialLookup
from .outfits import outfits
from .parts import Parts, find_characters, shown
from .recoloring import COLOUR_LOST, face_colours
from .scratch_scene import ScratchScene, scratch_scene
from .skin_extraction import ExtractedSkin
from .sources import Opened, Source, file_of, name_of, open_source

REMEMBERED = 64  # readings of files


@dataclass(frozen=True)
class Entry:
    """One line of a crowd's list of characters."""

    source: Source
    clips: Sequence[Source] = ()
    overrides: Overrides = field(default_factory=Overrides)
    weight: float = 1.0


@dataclass
class Offer:
    """The names that the artist can choose among."""

    clips: list[str] = field(default_factory=list)
    bones: list[str] = field(default_factory=list)


class Loaded(NamedTuple):
    characters: tuple[Character, ...]  # one for each outfit
    standard: Standard  # what was found
    how: str  # its body was found
    offer: Offer
    notes: tuple[str, ...]

    @property
    def character(self) -> Character:
        return self.characters[0]


Donor = tuple[Opened, SourceRig | None]  # a source of clips, with its rig unless it holds actions alone
_readings: dict[str, list[Loaded]] = {}


def load_entry(stage: Stage, entry: Entry, seen: Offer | None = None) -> list[Loaded]:
    """Every character in the entry's source. They share its weight. `seen` is filled even if it fails."""
    with naming(f'"{name_of(entry.source)}"'):
        stamps = [_stamp(source) for source in (entry.source, *entry.clips)]
        key = repr((stamps, entry.overrides.to_json()))
        found = _readings.pop(key, None) or _read(stage, entry, seen or Offer())
    if all(stamps):
        _readings[key] = found
        for old in list(_readings)[:-REMEMBERED]:
            del _readings[old]
    return [
        loaded._replace(characters=sharing(loaded.characters, entry.weight / len(found))) for loaded in found
    ]


def sharing(characters: Sequence[Character], weight: float) -> tuple[Character, ...]:
    share = weight / sum(character.weight for character in characters)
    return tuple(replace(character, weight=character.weight * share) for character in characters)


def _stamp(source: Source) -> str:
    """What tells one state of a file from another. Objects have none, and are read each time."""
    if source == BUILT_IN:
        return BUILT_IN
    path = file_of(source)
    return f"{path} {path.stat().st_mtime_ns} {path.stat().st_size}" if path and path.is_file() else ""


def _read(stage: Stage, entry: Entry, seen: Offer) -> list[Loaded]:
    with scratch_scene(stage) as shop:
        if entry.source == BUILT_IN:
            return [_built_in(entry, [_donor(shop, source) for source in entry.clips], seen)]
        opened = open_source(shop, entry.source)
        cast = _cast(shop, opened, entry.overrides)
        donors = [_donor(shop, source) for source in entry.clips]
        opened.actions += [action for donor, rig in donors if rig is None for action in donor.actions]
        found = []
        for parts in cast:
            name = shop.own_name(parts.rig) if len(cast) > 1 else opened.name
            with naming(f'"{name}"') if len(cast) > 1 else nullcontext():
                extracted = ExtractedSkin(shop, opened, parts)
                seen.bones += extracted.skeleton.names
                rig = rig_in(opened, extracted, entry.overrides.mended)
                standard, notes = _standardised(rig, donors, entry.overrides, seen)
                characters = _dressed(shop, name, entry, extracted, standard)
            notes = [*opened.notes, *notes, *_remarks(parts, extracted, rig, standard)]
            found.append(Loaded(characters, standard, rig.how, seen, (*characters[0].warnings, *notes)))
            extracted.leave()
        return found


def rig_in(opened: Opened, extracted: ExtractedSkin, mended: Mapping[str, str] = {}) -> SourceRig:
    """Every download from Mixamo calls its one clip "mixamo.com". The file's name says what it is."""
    takes = [
        take._replace(name=opened.name) if "mixamo.com" in take.name else take for take in extracted.takes
    ]
    return source_rig(extracted.skeleton, extracted.mesh, takes, opened.listed, mended)


def _standardised(
    rig: SourceRig, donors: list[Donor], overrides: Overrides, seen: Offer
) -> tuple[Standard, list[str]]:
    lent = []
    for source, donor in donors:
        with naming(f'the clips "{source.name}"'):
            lent += [(source.name, rig.borrowed(donor))] if donor else []
    takes = _numbered([*(take for _, some in lent for take in some), *rig.takes])
    seen.clips += [take.name for take in takes]
    standard = standardise(
        rig._replace(takes=takes), overrides, [some[0].name for _, some in lent if len(some) == 1]
    )
    used = {clip.name for clip in standard.clips.values()}
    unused = [file for file, some in lent if not used.intersection(take.name for take in some)]
    return standard, [
        *standard.notes,
        *(f'No clip of "{file}" is used. Name one under Overrides.' for file in unused),
    ]


def _dressed(
    shop: ScratchScene, name: str, entry: Entry, extracted: ExtractedSkin, standard: Standard
) -> tuple[Character, ...]:
    body, clothing = standard.body, None
    if standard.humanoid and entry.overrides.recolor:
        clothing = find_clothing(standard.humanoid, body, face_colours(body, extracted.materials))
        blank = np.array([item is None or COLOUR_LOST in item for item in extracted.materials] or [True])[
            body.material
        ]
        if blank.mean() > 0.5:  # the built-in surfaces follow its own materials
            worn = np.where(
                blank, len(extracted.materials) + plain_dress(standard.humanoid, body), body.material
            )
            standard = replace(standard, body=replace(body, material=worn))
    parts, faces = zip(*extracted.parts or [("", len(body.sides))], strict=True)
    shown_faces = [
        np.repeat([part not in lacking for part in parts], faces)
        for lacking in outfits(parts, entry.overrides.optional)
    ]
    lookup = MaterialLookup(shop, entry.source, extracted.materials, clothing)
    return dress(name, standard, entry.overrides, lookup, clothing, shown_faces)


def _built_in(entry: Entry, donors: list[Donor], seen: Offer) -> Loaded:
    """The clips are chosen and planted once, on a plain adult, and go from there to each of the people."""
    frame = standard_frame()
    rig = SourceRig(frame.skeleton, build_body(frame, 1), (), np.arange(len(frame.names)), humanoid_of(frame))
    standard, notes = _standardised(rig, donors, entry.overrides, seen)
    people = tuple(with_motion(person, standard) for person in built_in_people())
    return Loaded(people, standard, "", seen, tuple(notes))


def _cast(shop: ScratchScene, opened: Opened, overrides: Overrides) -> list[Parts]:
    cast = find_characters(opened)
    if not cast:
        raise InputError("it holds no mesh and no armature. Pick a character's armature, mesh or collection.")
    return shown(shop, cast, overrides.leave_out)


def _donor(shop: ScratchScene, source: Source) -> Donor:
    with naming(f'the clips "{name_of(source)}"'):
        opened = open_source(shop, source)
        cast = [parts for parts in find_characters(opened) if parts.rig]
        rig = rig_in(opened, ExtractedSkin(shop, opened, cast[0])) if cast else None
        if not (rig.takes if rig else opened.actions):
            raise InputError("there is no animation in it. Export or download it with its animation.")
    if rig and len(rig.takes) == 1 and names.says_nothing(rig.takes[0].name):
        rig = rig._replace(takes=[rig.takes[0]._replace(name=opened.name)])
    return opened, rig


def _numbered(takes: list[SourceClip]) -> list[SourceClip]:
    """Of clips with one name the first keeps it, and is preferred."""
    unique: dict[str, SourceClip] = {}
    for take in takes:
        name = f"{take.name} {len(unique) + 1}" if take.name in unique else take.name
        unique[name] = take._replace(name=name)
    return list(unique.values())


def _remarks(parts: Parts, extracted: ExtractedSkin, rig: SourceRig, standard: Standard) -> Iterator[str]:
    if not parts.shapes:
        yield "It has no mesh, so it was given a plain body."
    for bone in standard.ploughing:
        yield f'"{extracted.part_name(rig.origin[bone])}" cuts through the ground. Leave Out removes a part.'
