"""What a crowd stores about its bake, as `crowd.passerby.bake`."""

import bpy
from bpy import props

from ..scene.part import SetupPart
from ..scene.properties import with_settings
from .options import BakeOptions


@with_settings(BakeOptions)
class PASSERBY_PG_bake(bpy.types.PropertyGroup):
    carried_object: props.PointerProperty(
        type=bpy.types.Object, name="Carry Object", description="Each empty carries a copy of this object"
    )
    carried_collection: props.PointerProperty(
        type=bpy.types.Collection,
        name="Or Collection",
        description="Each empty carries an instance of this collection",
    )
    look_at: props.PointerProperty(
        type=bpy.types.Object, name="Look At", description="Heads turn to this object, wherever it moves"
    )
    prop_object: props.PointerProperty(
        type=bpy.types.Object,
        name="Own Prop",
        description="Carried in place of a built-in prop. Stand it upright, with its origin at the grip",
    )


def _own_seed(_stage: object, crowd: bpy.types.Object) -> None:
    if not crowd.passerby.bake.is_property_set("seed"):  # or every crowd would be dressed alike
        crowd.passerby.bake.seed = max(crowd.passerby.order - 1, 0)


BAKE = SetupPart("bake", PASSERBY_PG_bake, shapes_tracks=False, supply=_own_seed)
