"""A crowd's weighted list of characters, as its .blend stores it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy import props

from ...core.anim.clips.settings import NO_CLIP, Overrides
from ...core.errors import InputError, naming
from ...core.settings import Number, shown
from ...core.work import Progress, Work
from ..bake.character import Character
from ..bake.people import built_in_people
from ..scene.crowds import check_usable
from ..scene.properties import RELATIVE, read_values, with_settings, write_values
from ..scene.stage import Stage
from .findings import describe
from .loading import Entry, Loaded, load_entry
from .pairing import paired
from .sources import Source, file_of, name_of

WEIGHT = Number(0, 1e6)
BUILT_IN = "built-in"  # in place of a source
BUILT_IN_NAME = "Built-in People"
KINDS = [
    ("object", "Object", "An armature, or a mesh of the character, in this file", "OUTLINER_OB_ARMATURE", 0),
    ("collection", "Collection", "Every character in a collection", "OUTLINER_COLLECTION", 1),
    ("file", "File", "A .blend, glTF, FBX or BVH file", "FILE", 2),
    ("built_in", BUILT_IN_NAME, "Passerby's own people, among yours", "COMMUNITY", 3),
]


class PASSERBY_PG_clip_file(bpy.types.PropertyGroup):
    path: props.StringProperty(
        name="Clips",
        description="A file of clips on the same skeleton",
        subtype="FILE_PATH",
        options=RELATIVE,
    )


class PASSERBY_PG_clip_name(bpy.types.PropertyGroup):
    """Only its `name` is used, to offer in the fields for the walk, the run and the idle."""


@with_settings(Overrides)
class PASSERBY_PG_character(bpy.types.PropertyGroup):
    kind: props.EnumProperty(name="Source", description="Where the character is", items=KINDS, options=set())
    object: props.PointerProperty(type=bpy.types.Object, name="Object", description=KINDS[0][2])
    collection: props.PointerProperty(type=bpy.types.Collection, name="Collection", description=KINDS[1][2])
    path: props.StringProperty(name="File", description=KINDS[2][2], subtype="FILE_PATH", options=RELATIVE)
    weight: props.FloatProperty(
        name="Weight",
        description="How common it is beside the others. 0 leaves it out",
        default=1,
        min=WEIGHT.low,
        max=WEIGHT.high,
        step=50,
        precision=1,
        options=set(),
    )
    clips: props.CollectionProperty(
        type=PASSERBY_PG_clip_file, name="Clips", description="Files of further clips"
    )
    clip_names: props.CollectionProperty(
        type=PASSERBY_PG_clip_name, name="Found", description="Its clips", options={"HIDDEN"}
    )
    found: props.StringProperty(
        name="Found", description="What was found in it, a line for each thing", options={"HIDDEN"}
    )
    problem: props.StringProperty(name="Problem", description="Why it cannot be used", options={"HIDDEN"})
    checked: props.StringProperty(
        name="Checked", description="The settings under which that was found", options={"HIDDEN"}
    )


class PASSERBY_PG_characters(bpy.types.PropertyGroup):
    entries: props.CollectionProperty(
        type=PASSERBY_PG_character, name="Characters", description="With none, the built-in people are used"
    )
    active: props.IntProperty(
        name="Character", description="The character whose settings are shown", options=set()
    )


def add_character(
    crowd: bpy.types.Object,
    source: Source,
    *,
    clips: Sequence[str | Path] | str | Path = (),
    weight: float = 1.0,
    **overrides: Any,
) -> PASSERBY_PG_character:
    """Add an object, a collection or a file to the crowd's characters. One that cannot walk is refused."""
    check_usable(crowd)
    if not isinstance(source, Source):
        raise InputError(
            f'{shown(source)} is no character. Give an object, a collection, a path or "{BUILT_IN}".'
        )
    if isinstance(clips, str | Path):
        clips = [clips]
    entry = Entry(source, tuple(clips), Overrides.from_json(overrides), WEIGHT.read(weight))
    if source == BUILT_IN:
        return append_entry(crowd, entry)
    found = load_entry(Stage.holding(crowd), entry)
    item = append_entry(crowd, entry)
    _remember(item, found)
    return item


def add_character_files(crowd: bpy.types.Object, paths: Sequence[str | Path]) -> list[PASSERBY_PG_character]:
    """Add several files at once. Those that hold only clips go to the characters on their skeleton."""
    check_usable(crowd)
    entries = paired(Stage.holding(crowd), paths) if paths else []
    found = [load_entry(Stage.holding(crowd), entry) for entry in entries]
    for entry, loaded in zip(entries, found, strict=True):
        _remember(append_entry(crowd, entry), loaded)
    return crowd.passerby.characters.entries[-len(entries) :] if entries else []


def append_entry(crowd: bpy.types.Object, entry: Entry) -> PASSERBY_PG_character:
    group = crowd.passerby.characters
    item = group.entries.add()
    group.active = len(group.entries) - 1
    item.name, item.weight = name_of(entry.source), entry.weight
    if entry.source == BUILT_IN:
        item.kind, item.name = "built_in", BUILT_IN_NAME
    elif file_of(entry.source):
        item.kind, item.path = "file", stored_path(entry.source)
    elif isinstance(entry.source, bpy.types.Collection):
        item.kind, item.collection = "collection", entry.source
    else:
        item.kind, item.object = "object", entry.source
    for path in entry.clips:
        item.clips.add().path = stored_path(path)
    write_values(item, entry.overrides)
    return item


def stored_path(path: str | Path) -> str:
    return os.fspath(path) if os.fspath(path).startswith("//") else str(file_of(path))


def source_of(item: PASSERBY_PG_character) -> Source | None:
    return {"object": item.object, "collection": item.collection, "file": item.path or None}.get(item.kind)


def read_entry(stage: Stage, item: PASSERBY_PG_character) -> Entry:
    source = source_of(item)
    if source is None:
        lost = f'the character "{item.name}" is gone' if item.name else "a character has no source"
        raise InputError(f"{lost}. Pick its {item.kind} under Characters, or remove it from the list.")
    if item.kind == "object":
        stage.present(source, "character")
    with naming(f'"{name_of(source)}"'):
        overrides = Overrides(**read_values(item))
    return Entry(source, tuple(clip.path for clip in item.clips if clip.path), overrides, item.weight)


def check(stage: Stage, item: PASSERBY_PG_character) -> list[Loaded]:
    """Load it, and note in the list what was found or what is wrong."""
    seen: list[str] = []
    try:
        found = load_entry(stage, read_entry(stage, item), seen)
    except InputError as error:
        item.found, item.problem, item.checked = "", str(error), signature(item)
        _offer(item, seen)
        raise
    _remember(item, found)
    return found


def is_checked(item: PASSERBY_PG_character) -> bool:
    return bool(item.checked == signature(item))


def characters_of(stage: Stage, crowd: bpy.types.Object) -> Work[tuple[Character, ...]]:
    entries = crowd.passerby.characters.entries
    used = [index for index, item in enumerate(entries) if item.weight > 0]
    if entries and not used:
        raise InputError(
            "every character has a weight of 0. Raise one, or empty the list for the built-in people."
        )
    characters: list[Character] = []
    for done, index in enumerate(used):
        yield Progress(done / len(used), "Reading characters")
        if index >= len(entries):
            break
        if entries[index].kind == "built_in":
            share = entries[index].weight / sum(person.weight for person in built_in_people())
            characters += [replace(person, weight=person.weight * share) for person in built_in_people()]
        else:
            characters += [loaded.character for loaded in check(stage, entries[index])]
    return tuple(characters)


def _remember(item: PASSERBY_PG_character, found: list[Loaded]) -> None:
    item.name = name_of(source_of(item))
    item.found, item.problem, item.checked = "\n".join(describe(found)), "", signature(item)
    _offer(item, [name for loaded in found for name in loaded.clip_names])


def _offer(item: PASSERBY_PG_character, names: list[str]) -> None:
    item.clip_names.clear()
    for name in [NO_CLIP, *sorted(set(names))] if names else []:
        item.clip_names.add().name = name


def signature(item: PASSERBY_PG_character) -> str:
    source = source_of(item)
    return repr((getattr(source, "name", source), [clip.path for clip in item.clips], read_values(item)))
