"""Blender properties made from the definitions of settings, with their reading and writing.

A property has its setting's name and holds metres, seconds and degrees whatever the scene's units. Panels
show lengths, speeds and angles through a second property, `<name>_shown`, in the units of the scene.
"""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import MISSING
from typing import Any, TypeVar

import bpy
import numpy as np
from bpy import props

from ...core.settings import Choice, Definition, Flag, ListOf, Number, Range, Settings, Text
from .stage import metres_in

Group = TypeVar("Group", bound=type)
SCENE_UNITS = {"m": "LENGTH", "m/s": "VELOCITY", "m/s²": "ACCELERATION", "°": "ROTATION"}
WORD_LABELS = {"max": "As Many as Fit", "all": "Everyone"}
LARGEST_WHOLE = 2**31 - 1
# Blender warns of a path that starts with // unless the property says that it expects one.
RELATIVE = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def with_settings(
    settings: type[Settings], *, skip: Collection[str] = (), keyable: Collection[str] = ()
) -> Callable[[Group], Group]:
    """Give a PropertyGroup a property for each plain setting that it does not declare itself.

    Plain are numbers, flags, text, choices, spans and short lists of numbers. A setting that may be left
    out also gets `use_<name>`, and one that takes a word in place of a number gets `<name>_<word>`.
    """

    def decorate(group: Any) -> Any:
        declared = group.__annotations__
        group.definitions = tuple(
            item for item in settings.definitions() if _is_plain(item) and item.name not in {*skip, *declared}
        )
        for item in group.definitions:
            declared.update(_properties(item, item.name in keyable))
        return group

    return decorate


def read_values(group: bpy.types.PropertyGroup) -> dict[str, Any]:
    """The settings that `with_settings` made, as arguments for their record."""
    return {item.name: _value(group, item) for item in group.definitions}


def write_values(group: bpy.types.PropertyGroup, settings: Settings) -> None:
    for item in group.definitions:
        value = getattr(settings, item.name)
        if item.default is None:
            setattr(group, f"use_{item.name}", value is not None)
        for word in words_of(item):
            setattr(group, f"{item.name}_{word}", value == word)
        if value is not None and value not in words_of(item):
            setattr(group, item.name, value)


def object_field(description: str, poll: Callable[..., bool], name: str = "Object") -> object:
    return props.PointerProperty(type=bpy.types.Object, name=name, description=description, poll=poll)


def list_field(row: type, name: str, description: str) -> object:
    return props.CollectionProperty(type=row, name=name, description=description)


def chosen_field() -> object:
    """The number of a list's chosen row. Name it `active_<list>`."""
    return props.IntProperty(name="Chosen", description="The row whose settings are shown", options=set())


def exact(value: float) -> float:
    """The shortest number that Blender's float32 stands for: 0.3, not 0.30000001192."""
    return float(str(np.float32(value)))


def number_of(item: Definition) -> Number | None:
    kind = item.kind.item if isinstance(item.kind, Range | ListOf) else item.kind
    return kind if isinstance(kind, Number) else None


def _size(item: Definition) -> int:
    """How many numbers a list holds; 0 for a single value."""
    return item.kind.most if isinstance(item.kind, ListOf) else 2 * isinstance(item.kind, Range)


def words_of(item: Definition) -> tuple[str, ...]:
    return item.kind.words if isinstance(item.kind, Number) else ()


def _is_plain(item: Definition) -> bool:
    if isinstance(item.kind, ListOf):
        return number_of(item) is not None and item.kind.fewest == item.kind.most <= 32
    return item.name != "name" and isinstance(item.kind, Number | Range | Flag | Text | Choice)


def _properties(item: Definition, keyable: bool) -> Iterator[tuple[str, Any]]:
    # Few settings can be keyed: a crowd is planned for the whole shot at once.
    about = {"name": item.label, "description": item.help, "options": set()}
    given = item.default not in (MISSING, None, *words_of(item))
    default = {"default": item.default} if given else {}
    if item.default is None:
        yield f"use_{item.name}", props.BoolProperty(**about)
    for word in words_of(item):
        yield (
            f"{item.name}_{word}",
            props.BoolProperty(
                **about | {"name": WORD_LABELS.get(word, word.title())}, default=item.default == word
            ),
        )
    if keyable:
        about["options"] = {"ANIMATABLE"}
    if (number := number_of(item)) is not None:
        yield from _number_properties(item, number, about, default)
    elif isinstance(item.kind, Choice):
        yield item.name, props.EnumProperty(items=enum_items(item.kind), **about, **default)
    else:
        make = props.BoolProperty if isinstance(item.kind, Flag) else props.StringProperty
        yield item.name, make(**about, **default)


def enum_items(choice: Choice) -> list[tuple[str, str, str]]:
    return [(word, word.replace("_", " ").title(), about) for word, about in choice.options.items()]


def _number_properties(
    item: Definition, number: Number, about: dict[str, Any], default: dict[str, Any]
) -> Iterator[tuple[str, Any]]:
    size = _size(item)
    about = about | ({"size": size} if size else {})
    if number.whole:
        make = props.IntVectorProperty if size else props.IntProperty
        yield (
            item.name,
            make(min=int(number.low), max=int(min(number.high, LARGEST_WHOLE)), **about, **default),
        )
        return
    make = props.FloatVectorProperty if size else props.FloatProperty
    unit = {"unit": "TIME_ABSOLUTE"} if number.unit == "s" else {}
    if (number.low, number.high, number.unit) == (0, 1, ""):
        unit = {"subtype": "FACTOR"}
    yield item.name, make(min=number.low, max=number.high, **about, **default, **unit)
    if number.unit not in SCENE_UNITS:
        return
    name, is_angle = item.name, number.unit == "°"

    def one_shown() -> float:
        return math.degrees(1) if is_angle else metres_in(bpy.context.scene)

    def get(group: bpy.types.PropertyGroup) -> Any:
        return (np.array(getattr(group, name)) / one_shown()).tolist()

    def put(group: bpy.types.PropertyGroup, value: Any) -> None:
        setattr(group, name, np.round(np.array(value) * one_shown(), 5).tolist())

    usual = {
        key: (np.array(value) / (math.degrees(1) if is_angle else 1)).tolist()
        for key, value in default.items()
    }
    step = 100 if is_angle else 3
    yield f"{name}_shown", make(get=get, set=put, unit=SCENE_UNITS[number.unit], step=step, **about, **usual)


def _value(group: bpy.types.PropertyGroup, item: Definition) -> Any:
    if item.default is None and not getattr(group, f"use_{item.name}"):
        return None
    for word in words_of(item):
        if getattr(group, f"{item.name}_{word}"):
            return word
    value, number = getattr(group, item.name), number_of(item)
    if number is None:
        return value
    tidy: Callable[[Any], Any] = int if number.whole else exact
    return tuple(map(tidy, value)) if _size(item) else tidy(value)
