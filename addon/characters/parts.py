"""Which objects make up a character, and copies of them that can be posed without touching the originals."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import bpy

from ...core.errors import InputError, suggest, under_key
from ..bake.ledger import BAKED
from .scratch_scene import ScratchScene
from .sources import Opened, drivers_of

SHAPED = {"MESH", "CURVE", "SURFACE", "FONT"}


class Parts(NamedTuple):
    rig: bpy.types.Object | None  # None for a character of rigid parts alone
    shapes: list[bpy.types.Object]  # none for a bare skeleton


def find_characters(opened: Opened) -> list[Parts]:
    """One for each rig that moves a mesh. Floors, lights, metarigs and bone widgets are ignored."""
    picked = {obj: None for obj in opened.objects if BAKED not in obj}
    found = {rig: Parts(rig, []) for rig in map(rig_of, picked) if rig is not None}
    widgets = {bone.custom_shape for rig in found if rig.pose for bone in rig.pose.bones}
    shapes = [
        obj for obj in bpy.data.objects if obj.type in SHAPED and obj not in widgets and BAKED not in obj
    ]
    for obj in shapes:
        # An object that was deleted lingers for as long as anything points to it.
        if (rig := rig_of(obj)) in found and (obj in picked or obj.users_collection):
            found[rig].shapes.append(obj)
    if dressed := [parts for parts in found.values() if parts.shapes]:
        return dressed
    if found:
        return [found[max(found, key=lambda rig: (rig.animation_data is not None, len(rig.data.bones)))]]
    loose = [obj for obj in shapes if obj in picked]
    moving = {top_of(obj) for obj in picked if obj.animation_data}
    loose = [obj for obj in loose if top_of(obj) in moving] or loose
    return [Parts(None, loose)] if loose else []


def shown(shop: ScratchScene, cast: list[Parts], leave_out: str) -> list[Parts]:
    """Without what is hidden from renders, unless all of a character is: artists hide a crowd's original."""
    names = {obj: shop.own_name(obj) for parts in cast for obj in parts.shapes}
    with under_key("leave_out"):
        unwanted = {name for group in matching(leave_out, list(names.values())) for name in group}
    kept = []
    for rig, shapes in cast:
        visible = [obj for obj in shapes if _renders(obj)] or shapes
        kept.append(Parts(rig, [obj for obj in visible if names[obj] not in unwanted]))
        if shapes and not kept[-1].shapes:
            raise InputError("it leaves out every part. Keep at least one.", "leave_out")
    return kept


def matching(patterns: str, names: Sequence[str]) -> list[list[str]]:
    """The names that fit each pattern. Commas part the patterns, and * stands for any text."""
    groups = []
    for pattern in filter(None, map(str.strip, patterns.split(","))):
        groups.append(
            [name for name in names if fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))]
        )
        if not groups[-1]:
            raise InputError(f'there is no part "{pattern}". {suggest(pattern, names)}')
    return groups


def _renders(obj: bpy.types.Object) -> bool:
    homes = obj.users_collection
    return not obj.hide_render and not (homes and all(collection.hide_render for collection in homes))


def deformer(obj: bpy.types.Object) -> bpy.types.Object | None:
    """The armature that skins an object."""
    for modifier in obj.modifiers:
        if (
            modifier.type == "ARMATURE"
            and modifier.object
            and (modifier.show_render or modifier.show_viewport)
        ):
            return modifier.object
    return obj.parent if obj.parent_type == "ARMATURE" else None


def cage_of(obj: bpy.types.Object) -> bpy.types.Object | None:
    """The mesh that an object is bound to and follows, as clothes are to a body."""
    fields = {"MESH_DEFORM": "object", "SURFACE_DEFORM": "target"}
    cages = (
        getattr(modifier, fields[modifier.type]) for modifier in obj.modifiers if modifier.type in fields
    )
    return next(filter(None, cages), None)


def carrier(obj: bpy.types.Object) -> tuple[bpy.types.Object | None, str]:
    """The object that carries this one, and the bone if it is one."""
    if obj.parent:
        return obj.parent, obj.parent_bone if obj.parent_type == "BONE" else ""
    for constraint in obj.constraints:
        if constraint.type in {"CHILD_OF", "COPY_TRANSFORMS", "ARMATURE"}:
            for holder in getattr(constraint, "targets", [constraint]):
                if holder.target:
                    return holder.target, holder.subtarget
    return None, ""


def _chain(obj: bpy.types.Object) -> list[bpy.types.Object]:
    chain = [obj]
    while (
        above := deformer(chain[-1]) or cage_of(chain[-1]) or carrier(chain[-1])[0]
    ) and above not in chain:
        chain.append(above)
    return chain


def top_of(obj: bpy.types.Object) -> bpy.types.Object:
    return _chain(obj)[-1]


def rig_of(obj: bpy.types.Object) -> bpy.types.Object | None:
    """The topmost armature, so that a rigged prop belongs to whoever holds it."""
    return next((above for above in reversed(_chain(obj)) if above.type == "ARMATURE"), None)


def copy_parts(
    shop: ScratchScene, objects: list[bpy.types.Object]
) -> dict[bpy.types.Object, bpy.types.Object]:
    """The copy of each object, and of all that steer them: parents, control rigs and targets."""
    copies: dict[bpy.types.Object, bpy.types.Object] = {}
    waiting = list(objects)
    while waiting:
        original = waiting.pop(0)
        if original in copies:
            continue
        copy = copies[original] = original.copy()
        if original.data is not None:
            copy.data = original.data.copy()
        waiting += [getattr(holder, name) for holder, name in _links(original)]
    for copy in copies.values():
        for holder, name in _links(copy):
            _relink(holder, name, copies.get(getattr(holder, name)))
        shop.scene.collection.objects.link(copy)
        copy.hide_viewport = False
        if copy.type == "ARMATURE":
            copy.data.pose_position = "POSE"
    return copies


def _relink(holder: Any, name: str, target: bpy.types.Object | None) -> None:
    if target is None:
        return
    if name != "parent":
        setattr(holder, name, target)
        return
    # Setting a parent resets how the child hangs from it.
    kind, bone, inverse = holder.parent_type, holder.parent_bone, holder.matrix_parent_inverse.copy()
    holder.parent = target
    holder.parent_type, holder.parent_bone, holder.matrix_parent_inverse = kind, bone, inverse


def _links(obj: bpy.types.Object) -> Iterator[tuple[Any, str]]:
    """Each place where an object points to another that decides its shape or its place."""
    if obj.parent:
        yield obj, "parent"
    holders = [*obj.modifiers, *obj.constraints]
    holders += [
        constraint for bone in (obj.pose.bones if obj.pose else []) for constraint in bone.constraints
    ]
    holders += [target for holder in holders for target in getattr(holder, "targets", [])]
    for block in (obj, obj.data, getattr(obj.data, "shape_keys", None)):
        for curve in drivers_of(block):
            holders += [target for variable in curve.driver.variables for target in variable.targets]
    for holder in holders:
        for item in holder.bl_rna.properties:
            if item.type == "POINTER" and isinstance(getattr(holder, item.identifier), bpy.types.Object):
                yield holder, item.identifier
