"""Taking crowds and their markers out of a file."""

from collections.abc import Sequence

import bpy
from bpy.types import Object

from ..core.errors import InputError
from .baking import clear
from .scene import family
from .scene.crowds import check_usable, crowds_in, home, site_owner
from .scene.rows import remove_row
from .scene.stage import Stage


def remove_crowds(crowds: Sequence[Object], *, with_markers: bool) -> None:
    """With their people. A marker that another crowd uses stays."""
    used: set[Object] = set()
    for crowd in crowds:
        check_usable(crowd)
        for other in set(crowds_in(Stage.holding(crowd).scene)) - set(crowds):
            if site_owner(other) == crowd:
                raise InputError(f'"{other.name}" shares the site of "{crowd.name}". Remove it first.')
            used |= {pointer.obj for pointer in family.pointers_in(other.passerby)}
    markers = {obj for crowd in crowds if with_markers for obj in family.markers_of(crowd)}
    doomed = set(crowds) | (markers - used)
    homes = {home(crowd) for crowd in crowds}
    for crowd in crowds:
        clear(crowd)
    for child in {child for obj in doomed for child in obj.children} - doomed:
        family.orphan(child)
    _remove(doomed)
    for collection in homes:
        if not collection.all_objects and not collection.children and not collection.is_embedded_data:
            bpy.data.collections.remove(collection)


def forget_deleted(crowd: Object) -> None:
    """Take deleted objects out of the crowd's settings: with their row, if that is all that it is about."""
    check_usable(crowd)
    while gone := next(
        (it for it in family.pointers_in(crowd.passerby) if not it.obj.users_collection), None
    ):
        path, _, index = gone.group.path_from_id().removesuffix("]").rpartition("[")
        if path and gone.field == "object":
            holder, _, name = path.rpartition(".")
            remove_row(crowd.path_resolve(holder), name, "row", int(index))
        else:
            setattr(gone.group, gone.field, None)
        if not gone.obj.users:
            _remove({gone.obj})


def _remove(objects: set[Object]) -> None:
    shapes = {obj.data for obj in objects if obj.type in {"MESH", "CURVE"}}
    bpy.data.batch_remove(objects)
    bpy.data.batch_remove([shape for shape in shapes if not shape.users])
