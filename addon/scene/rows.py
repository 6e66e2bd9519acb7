"""The lists in a crowd's settings. `name` is the list's property, and `word` what one row is called."""

import re
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import PropertyGroup

from ...core.errors import InputError
from ..blender import compat
from .stage import Stage


def chosen_name(group: PropertyGroup, name: str) -> str:
    """The property that holds the number of the chosen row."""
    return next(word for word in (f"active_{name}", f"active_{name[:-1]}", "active") if hasattr(group, word))


def chosen_row(group: PropertyGroup, name: str) -> Any:
    rows, index = getattr(group, name), getattr(group, chosen_name(group, name))
    return rows[index] if 0 <= index < len(rows) else None


def add_row(group: PropertyGroup, name: str, **values: Any) -> Any:
    rows = getattr(group, name)
    row = rows.add()
    for field, value in values.items():
        setattr(row, field, value)
    setattr(group, chosen_name(group, name), len(rows) - 1)
    return row


def remove_row(group: PropertyGroup, name: str, word: str, index: int | None = None) -> None:
    """The chosen one, unless another is given. Keyframes name a row by its number, so later ones move up."""
    rows, path = getattr(group, name), re.escape(group.path_from_id(name))
    index = getattr(group, chosen_name(group, name)) if index is None else index
    if not 0 <= index < len(rows):
        raise InputError(f"no {word} is chosen. Click one in the list.")
    for curve in compat.curves_of(group.id_data):
        if keyed := re.fullmatch(rf"({path}\[)(\d+)(.*)", curve.data_path):
            if int(keyed[2]) == index:
                compat.remove_fcurve(group.id_data.animation_data.action, curve)
            elif int(keyed[2]) > index:
                curve.data_path = f"{keyed[1]}{int(keyed[2]) - 1}{keyed[3]}"
    rows.remove(index)
    setattr(group, chosen_name(group, name), max(min(index, len(rows) - 1), 0))


def with_objects(stage: Stage, rows: Any, word: str) -> Iterator[tuple[Any, bpy.types.Object]]:
    for number, row in enumerate(rows, 1):
        if row.object is None:
            raise InputError(f"{word} {number} has no object. Pick one, or remove it from the list.")
        yield row, stage.present(row.object, word)
