"""The lists of a crowd's directions: adding to them, removing from them, and the objects in them."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.errors import InputError, suggest
from ...core.settings import Choice
from ..scene.crowds import bounds, check_usable, home, site_owner
from ..scene.stage import Stage
from ..site.objects import outline_object
from ..site.settings import can_mark_a_place
from .playback import curves_of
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
    items = getattr(group, kind)
    item = items.add()
    for name, value in (settings | ({} if obj is None else {"object": obj})).items():
        setattr(item, name, value)
    setattr(group, f"active_{kind}", len(items) - 1)
    return item


def discard(crowd: bpy.types.Object, kind: str, index: int) -> None:
    """Keyframes name a row by its number, so those of later rows move up with them."""
    group = holder(crowd, kind)
    check_usable(group.id_data)
    items, path = getattr(group, kind), group.path_from_id(kind)
    if not 0 <= index < len(items):
        raise InputError(f"no {ROLES[kind].word} is chosen. Click one in the list.")
    for curve in curves_of(group.id_data):
        if row := re.fullmatch(re.escape(path) + r"\[(\d+)\](.*)", curve.data_path):
            if int(row[1]) == index:
                _remove_curve(group.id_data.animation_data.action, curve)
            elif int(row[1]) > index:
                curve.data_path = f"{path}[{int(row[1]) - 1}]{row[2]}"
    items.remove(index)
    setattr(group, f"active_{kind}", max(min(index, len(items) - 1), 0))


def _remove_curve(action: bpy.types.Action, curve: bpy.types.FCurve) -> None:
    for bag in action.layers[0].strips[0].channelbags:
        if curve in list(bag.fcurves):
            bag.fcurves.remove(curve)


def listed(
    stage: Stage, crowd: bpy.types.Object, kind: str
) -> Iterator[tuple[bpy.types.PropertyGroup, bpy.types.Object]]:
    word = ROLES[kind].word
    for number, item in enumerate(getattr(holder(crowd, kind), kind), 1):
        if item.object is None:
            raise InputError(f"{word} {number} has no object. Pick one, or remove it from the list.")
        yield item, stage.present(item.object, word)
