"""What belongs to a crowd: its markers, which are its children, and the objects of its bake."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
from bpy.types import Object
from mathutils import Matrix

from ..bake.ledger import BAKED, PART
from . import store
from .crowds import home, is_crowd, is_linked

BAKED_AS = "passerby_name"  # on the objects of a bake: the name that each was given, which a copy inherits
SCENERY = {"ground", "carried_object"}  # fields whose object is no marker


class Pointer(NamedTuple):
    """A setting that names an object."""

    group: Any
    field: str
    obj: Object


def adopt(crowd: Object, obj: Object) -> Object:
    """Make an object that was made for the crowd go wherever the crowd goes. For now it stays where it is."""
    obj.parent, obj.matrix_parent_inverse = crowd, _placement(crowd).inverted_safe()
    return obj


def _placement(obj: Object) -> Matrix:
    """`matrix_world`, without waiting for the scene to be updated."""
    if obj.constraints or obj.parent_type != "OBJECT":
        return obj.matrix_world
    if obj.parent is None:
        return obj.matrix_basis
    return _placement(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis


def orphan(obj: Object) -> None:
    """The reverse of `adopt`."""
    placement, obj.parent = _placement(obj).copy(), None
    obj.matrix_basis = placement


def pointers_in(group: bpy.types.PropertyGroup) -> Iterator[Pointer]:
    for field in group.bl_rna.properties:
        name = field.identifier
        if field.type in {"POINTER", "COLLECTION"} and field.is_runtime and not field.is_hidden:
            value = getattr(group, name)
            for member in value if field.type == "COLLECTION" else [value]:
                if isinstance(member, Object):
                    yield Pointer(group, name, member)
                elif isinstance(member, bpy.types.PropertyGroup):
                    yield from pointers_in(member)


def markers_of(crowd: Object) -> list[Object]:
    pointed = dict.fromkeys(pointer.obj for pointer in pointers_in(crowd.passerby))
    return [obj for obj in pointed if obj.parent == crowd and obj.users_collection and not is_crowd(obj)]


def gather(crowd: Object) -> None:
    """Release 0.1 left its outlines without a parent."""
    for _, field, obj in pointers_in(crowd.passerby):
        is_ours = obj.type == "CURVE" and obj.hide_render and home(crowd) in obj.users_collection
        if is_ours and field not in SCENERY and obj.parent is None and not is_linked(obj):
            adopt(crowd, obj)


def is_marker(obj: Object) -> bool:
    return is_crowd(obj.parent) and obj in markers_of(obj.parent)


def people_of(crowd: Object) -> list[Object]:
    collection = store.bake_collection(crowd)
    return [obj for obj in collection.objects if BAKED in obj] if collection else []


def can_be_picked(block: bpy.types.ID) -> bool:
    """Whether an object or a collection is the artist's to choose: it is no part of a bake, nor deleted."""
    if PART in block or BAKED in block:
        return False
    if isinstance(block, Object):
        return bool(block.users_collection)
    return not any(BAKED in obj for obj in block.objects[:1])


def stamp(objects: list[Object]) -> None:
    for obj in objects:
        obj[BAKED_AS] = obj.name


def spare_copies(crowd: Object) -> None:
    """What the artist has duplicated of a bake is theirs: no later bake replaces or removes it."""
    twins: dict[str, list[Object]] = {}
    for obj in people_of(crowd):
        twins.setdefault(obj.get(BAKED_AS) or re.sub(r"\.\d{3}$", "", obj.name), []).append(obj)
    for name, objects in twins.items():
        for copy in sorted(objects, key=lambda obj: (obj.name != name, obj.session_uid))[1:]:
            if not is_linked(copy):
                del copy[BAKED]
                if copy.name not in home(crowd).objects:
                    home(crowd).objects.link(copy)
                crowd.passerby.result.collection.objects.unlink(copy)
