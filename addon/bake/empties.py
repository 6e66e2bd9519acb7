"""The bake as empties, each of which may carry an object or a collection."""

import bpy

from ...core.errors import InputError
from ...core.work import Work
from ..blender.names import fitted
from .inputs import BakeInputs, Carried
from .keys import Keyer
from .ledger import BAKED, Ledger


def check_carried(carried: Carried, collection: bpy.types.Collection) -> None:
    """Blender cannot instance something inside itself."""
    if not isinstance(carried, Carried):
        raise InputError(f"Empties cannot carry {carried!r}. Pick an object or a collection.")
    if isinstance(carried, bpy.types.Object):
        circular = BAKED in carried and collection in carried.users_collection
    else:
        circular = carried == collection or collection in carried.children_recursive
    if circular:
        raise InputError(
            f'"{carried.name}" holds or is part of this crowd\'s own bake. Pick something else to carry.'
        )


def bake_empties(job: BakeInputs) -> Work[None]:
    load = _wrapped(job.ledger, job.carried) if isinstance(job.carried, bpy.types.Object) else job.carried
    keyer = Keyer(job)
    for person, name, report in keyer.people("Keying empties", 50):
        empty = job.ledger.scene_object(name, None)
        empty.empty_display_size = keyer.tracks.radius[person] * job.metre
        if load is not None:
            empty.instance_type, empty.instance_collection = "COLLECTION", load
            empty.scale = (job.cast.size[person],) * 3
        action = keyer.action(name)
        keyer.place(empty, action, person)
        keyer.show(empty, action, person)
        keyer.describe(empty, action, person)
        if report:
            yield report


def _wrapped(ledger: Ledger, carried: bpy.types.Object) -> bpy.types.Collection:
    """A collection of the object and its children, outside the scene, with the object's origin as its own."""
    load = ledger.part(bpy.data.collections.new(fitted(carried.name, " Carried")))
    for member in (carried, *carried.children_recursive):
        if BAKED not in member:
            load.objects.link(member)
    load.instance_offset = carried.matrix_world.translation if carried.parent else carried.location
    return load
