"""The lists of a crowd's directions: adding to them, removing from them, and the objects in them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.errors import InputError, suggest
from ...core.settings import Choice
from ..scene.crowds import bounds, check_usable, home, site_owner
from ..scene.family import adopt
from ..scene.rows import add_row, with_objects
from ..scene.stage import Stage
from ..site.objects import outline_object
from ..site.settings import can_mark_a_place
from .settings import can_be_a_hero, can_be_a_line

SQUARE = np.array([[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]])


class Role(NamedTuple):
    word: str  # for one of them
    suits: Any = can_mark_a_place
    outline: Any = SQUARE  # of a new object, when none is given
    of_site: bool = False  # the list is that of the crowd that owns the site


ROLES = {
    "heroes": Role("hero", can_be_a_hero, None, True),
    "zones": Role("zone", of_site=True),
    "standing": Role("standing area"),
    "queues": Role("queue", can_be_a_line, np.array([[0.0, 0.0], [4.0, 0.0], [7.0, 1.0]])),
    "attractors": Role("attractor"),
    "passages": Role("passage", None, None),
}
KINDS = Choice({kind: role.word.capitalize() for kind, role in ROLES.items()})


def holder(crowd: bpy.types.Object, kind: str) -> bpy.types.PropertyGroup:
    return (site_owner(crowd) if ROLES[kind].of_site else crowd).passerby.directing


def add(
    crowd: bpy.types.Object, kind: str, obj: bpy.types.Object | None = None, **settings: Any
) -> bpy.types.PropertyGroup:
    """Put an object in one of the lists, and return its settings. With no object, draw an outline for it."""
    check_usable(crowd)
    group, role = holder(crowd, kind := KINDS.read(kind)), ROLES[kind]
    check_usable(group.id_data)
    known = [field.identifier for field in group.bl_rna.properties[kind].fixed_type.properties][2:]
    for name in settings.keys() - known:
        raise InputError(f'a {role.word} has no setting "{name}". {suggest(name, known)}')
    if obj is None and kind == "heroes":
        raise InputError("no object is given. Select the actor or the vehicle that people should avoid.")
    if obj is not None and not (role.suits and role.suits(group, obj)):
        raise InputError(f'"{obj.name}" cannot be a {role.word}. Choose another object.')
    if obj is None and role.outline is not None:
        stage = Stage.holding(crowd)
        middle = bounds(stage, crowd).mean(axis=0)
        points = role.outline + middle[:2]
        obj = outline_object(stage, role.word.title(), points, home(crowd), middle[2], kind != "queues")
        adopt(crowd, obj)
    return add_row(group, kind, **settings, **({} if obj is None else {"object": obj}))


def listed(
    stage: Stage, crowd: bpy.types.Object, kind: str
) -> Iterator[tuple[bpy.types.PropertyGroup, bpy.types.Object]]:
    return with_objects(stage, getattr(holder(crowd, kind), kind), ROLES[kind].word)
