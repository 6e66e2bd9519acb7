"""Stored paths follow a .blend into another folder. Blender does that for its own paths only."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from .. import staleness
from ..characters.entries import signature
from ..scene.crowds import is_crowd
from ..scene.stage import Stage, located, relative_to
from .hooks import Hooks


class StoredText(NamedTuple):
    group: bpy.types.PropertyGroup
    field: str
    text: str


_before_saving: list[StoredText] = []  # held only from the start of one save to its end


def _paths_in(group: bpy.types.PropertyGroup) -> Iterator[StoredText]:
    for item in group.bl_rna.properties:
        if item.identifier == "rna_type" or not group.is_property_set(item.identifier):
            continue
        value = getattr(group, item.identifier)
        if item.type == "STRING" and item.subtype in ("FILE_PATH", "DIR_PATH") and value:
            yield StoredText(group, item.identifier, value)
        for inner in value if item.type == "COLLECTION" else [value]:
            if isinstance(inner, bpy.types.PropertyGroup):
                yield from _paths_in(inner)


def _prints(crowd: bpy.types.Object) -> Iterator[StoredText]:
    """Each fingerprint that takes in a path, with the value at which it is up to date."""
    result = crowd.passerby.result
    yield StoredText(result, "look", staleness.look_print(crowd))
    if crowd.users_scene:
        yield StoredText(result, "fingerprint", staleness.setup_print(Stage.holding(crowd), crowd))
    for item in crowd.passerby.characters.entries:
        yield StoredText(item, "checked", signature(item))


def _respell(blocks: Iterable[bpy.types.ID], spelling: Callable[[str], str]) -> list[StoredText]:
    """Give what was there before. The files are the same, so what was up to date stays so."""
    before: list[StoredText] = []
    for crowd in [block for block in blocks if is_crowd(block) and block.library is None]:
        paths = [path for path in _paths_in(crowd.passerby) if spelling(path.text) != path.text]
        if not paths:
            continue
        prints = list(_prints(crowd))
        for path in paths:
            setattr(path.group, path.field, spelling(path.text))
        before += paths
        for old, new in zip(prints, list(_prints(crowd)), strict=True):
            if getattr(old.group, old.field) == old.text:
                setattr(*new)
                before.append(old)
    return before


def _as_seen_from(folder: Path, path: str) -> str:
    if bpy.data.is_saved:
        return relative_to(folder, located(path)) if path.startswith("//") else path
    # Until the first save, // is the working folder. With no such file there, it meant the folder to come.
    if not os.path.lexists(located(path)):
        return path
    is_wanted = path.startswith("//") or bpy.context.preferences.filepaths.use_relative_paths
    return relative_to(folder, located(path)) if is_wanted else path


def _saving(target: str, *_: Any) -> None:
    _before_saving.clear()
    folder = Path(target).absolute().parent
    if target and not (bpy.data.is_saved and folder == Path(bpy.data.filepath).parent):
        _before_saving.extend(_respell(bpy.data.objects, partial(_as_seen_from, folder)))


def _saved(target: str, *_: Any) -> None:
    """After Save Copy, or a save that failed, the open file is still where it was."""
    if not bpy.data.is_saved or Path(target).absolute() != Path(bpy.data.filepath):
        for stored in _before_saving:
            setattr(*stored)
    _before_saving.clear()


def _as_appended_from(library: Path, path: str) -> str:
    if not path.startswith("//"):
        return path
    file = located(path, library.parent)
    return relative_to(Path(bpy.data.filepath).parent, file) if bpy.data.is_saved else str(file)


def _appended(context: "bpy.types.BlendImportContext", *_: Any) -> None:
    for item in context.import_items:
        if item.source_library is not None and item.append_action != "REUSE_LOCAL":
            _respell([item.id], partial(_as_appended_from, located(item.source_library.filepath)))


def register(hooks: Hooks) -> None:
    hooks.handler(_saving, "save_pre")
    hooks.handler(_saved, "save_post", "save_post_fail")
    hooks.handler(_appended, "blend_import_post")
