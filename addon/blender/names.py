"""Blender keeps so many bytes of a name, not so many characters, and numbers a name that is taken."""

import re
from collections.abc import Iterable

import bpy

BLOCK_BYTES: int = bpy.types.ID.bl_rna.properties["name"].length_max - 1  # 63 in 4.5, 255 in 5.2
PART_BYTES = 63  # of a bone or a timeline marker
GIVEN = "passerby_given_name"  # on an object, only while a scene file is imported
NUMBER = re.compile(r"\.\d{3,}$")


def cut(name: str, most_bytes: int) -> str:
    """Never in the middle of a character."""
    return name.encode()[:most_bytes].decode(errors="ignore")


def fitted(stem: str, ending: str, most_bytes: int = BLOCK_BYTES) -> str:
    """The stem gives way, since the ending is what tells the name from its neighbours."""
    return cut(stem, most_bytes - len(ending.encode())) + ending


def person_stem(crowd: str) -> str:
    """What people's names begin with. It leaves room for an id and a word such as "Side Slope"."""
    return cut(crowd[:40], BLOCK_BYTES - 23)


def stands_in_for(name: str, taken: str) -> bool:
    """Whether Blender may give `name` in place of `taken`. With no room for a number, it shortens instead."""
    stem = NUMBER.sub("", name)
    is_full = len(stem.encode()) > BLOCK_BYTES - 8  # a number and a character take up to four bytes each
    return name != taken and (stem == taken or (is_full and taken.startswith(stem)))


def note_given_name(obj: bpy.types.Object, name: str) -> None:
    """A scene file refers to things by names that Blender may have cut or numbered."""
    obj[GIVEN] = name


def with_given_name(objects: Iterable[bpy.types.Object], name: str) -> bpy.types.Object | None:
    return next((obj for obj in objects if (obj.get(GIVEN) or obj.name) == name), None)


def forget_given_names(objects: Iterable[bpy.types.Object]) -> None:
    for obj in objects:
        if GIVEN in obj:
            del obj[GIVEN]
