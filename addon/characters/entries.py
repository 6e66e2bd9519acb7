"""A crowd's weighted list of characters, as its .blend stores it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
from bpy import props

from ...core.anim.clips.settings import BUILT_IN, NO_CLIP, Overrides, pairs_in
from ...core.anim.humanoid import PARENTS
from ...core.errors import InputError, naming
from ...core.settings import Number, shown
from ...core.work import Progress, Work
from ..bake.character import Character
from ..bake.people import built_in_people
from ..scene.crowds import check_usable
from ..scene.properties import RELATIVE, read_values, with_settings, write_values
from ..scene.stage import Stage, sought
from .dressing import with_actions
from .findings import describe
from .loading import Entry, Loaded, Offer, load_entry, sharing
from .pairing import files_in, paired
from .sources import Source, file_of, name_of

WEIGHT = Number(0, 1e6)
BUILT_IN_NAME = "Built-in People"
KINDS = [
    ("object", "Object", "An armature, or a mesh of the character, in this file", "OUTLINER_OB_ARMATURE", 0),
    ("collection", "Collection", "Every character in a collection", "OUTLINER_COLLECTION", 1),
    ("file", "File", "A .blend, glTF, VRM, FBX, USD or BVH file", "FILE", 2),
    ("built_in", BUILT_IN_NAME, "Passerby's own people, among yours", "COMMUNITY", 3),
]


class PASSERBY_PG_clip_file(bpy.types.PropertyGroup):
    path: props.StringProperty(
        name="Clips",
        description="A file of clips, on any humanoid or on the same skeleton",
        subtype="FILE_PATH",
        options=RELATIVE,
    )


class PASSERBY_PG_clip_name(bpy.types.PropertyGroup):
    """Only its `name` is used, to offer in a field."""


def _mend(row: "PASSERBY_PG_body_part", context: bpy.types.Context) -> None:
    item = row.id_data.path_resolve(row.path_from_id().rpartition(".body[")[0])
    if row.bone != row.found:
        mends = dict(pairs_in(item.bones)) | {row.name: row.bone}
        item.bones, row.found = ", ".join(f"{part}={bone}" for part, bone in mends.items()), row.bone


class PASSERBY_PG_body_part(bpy.types.PropertyGroup):
    """A line of the bone map. Its `name` is the standard bone's."""

    bone: props.StringProperty(
        name="Bone", description="The character's bone for this part of the body", update=_mend
    )
    found: props.StringProperty(name="Found", description="The bone that was last in use", options={"HIDDEN"})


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
    bone_names: props.CollectionProperty(
        type=PASSERBY_PG_clip_name, name="Bones", description="Its bones", options={"HIDDEN"}
    )
    body: props.CollectionProperty(
        type=PASSERBY_PG_body_part, name="Body", description="Which of its bones is which", options={"HIDDEN"}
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
    if source == BUILT_IN and not clips:
        return append_entry(crowd, entry)
    found = load_entry(Stage.holding(crowd), entry)
    item = append_entry(crowd, entry)
    _remember(item, found)
    return item


def add_character_files(crowd: bpy.types.Object, paths: Sequence[str | Path]) -> list[PASSERBY_PG_character]:
    """Add files and folders at once. Those that hold only clips go to the characters that can play them.

    A file that cannot be used is listed with its `problem` and a weight of 0, unless none can be used.
    """
    check_usable(crowd)
    stage = Stage.holding(crowd)
    entries = paired(stage, files_in(paths)) if paths else []
    outcomes: list[list[Loaded] | InputError] = []
    for entry in entries:
        try:
            outcomes.append(load_entry(stage, entry))
        except InputError as error:
            if not sought(entry.source).is_file():
                raise
            outcomes.append(error)
    errors = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    if errors and len(errors) == len(outcomes):
        raise errors[0]
    for entry, outcome in zip(entries, outcomes, strict=True):
        item = append_entry(crowd, entry)
        if isinstance(outcome, InputError):
            item.weight, item.problem, item.checked = 0, str(outcome), signature(item)
        else:
            _remember(item, outcome)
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
    return {
        "object": item.object,
        "collection": item.collection,
        "file": item.path or None,
        "built_in": BUILT_IN,
    }.get(item.kind)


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
    seen = Offer()
    try:
        found = load_entry(stage, read_entry(stage, item), seen)
    except InputError as error:
        item.found, item.problem, item.checked = "", str(error), signature(item)
        _offer(item, seen, {row.name: row.bone for row in item.body})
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
    actions: dict[str, Any] = {}
    for done, index in enumerate(used):
        yield Progress(done / len(used), "Reading characters")
        if index >= len(entries):
            break
        if entries[index].kind == "built_in" and not entries[index].clips:
            characters += sharing(built_in_people(), entries[index].weight)
            continue
        for loaded in check(stage, entries[index]):
            characters += loaded.characters
            if humanoid := loaded.standard.humanoid:
                for name, clips in loaded.standard.actions.items():
                    actions.setdefault(name, (humanoid, clips))
    return tuple(with_actions(character, actions) for character in characters)


def _remember(item: PASSERBY_PG_character, found: list[Loaded]) -> None:
    item.name = BUILT_IN_NAME if item.kind == "built_in" else name_of(source_of(item))
    item.found, item.problem, item.checked = "\n".join(describe(found)), "", signature(item)
    first = found[0].character
    body = {part: first.skeleton.names[bone] for part, bone in first.humanoid.items()}
    _offer(item, found[0].offer, body)


def _offer(item: PASSERBY_PG_character, offer: Offer, body: dict[str, str]) -> None:
    clips = [NO_CLIP, BUILT_IN, *sorted(set(offer.clips))] if offer.clips else []
    for rows, names in ((item.clip_names, clips), (item.bone_names, sorted(set(offer.bones)))):
        rows.clear()
        for name in names:
            rows.add().name = name
    item.body.clear()
    for part in PARENTS if offer.bones else ():
        row = item.body.add()
        row.name, row.found = part, body.get(part, "")
        row.bone = row.found


def signature(item: PASSERBY_PG_character) -> str:
    source = source_of(item)
    return repr((getattr(source, "name", source), [clip.path for clip in item.clips], read_values(item)))
