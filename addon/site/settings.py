"""What a crowd stores about its site, as `crowd.passerby.site`."""

import bpy
from bpy import props

from ...core.nav.plan import EntrancePlan, SitePlan
from ..scene.crowds import is_crowd
from ..scene.properties import with_settings

SHAPELESS = {"LIGHT", "CAMERA", "SPEAKER", "LIGHT_PROBE"}


def can_mark_a_place(_group: object, obj: bpy.types.Object) -> bool:
    return obj.type not in SHAPELESS and not is_crowd(obj)


@with_settings(EntrancePlan, skip={"level"})
class PASSERBY_PG_entrance(bpy.types.PropertyGroup):
    object: props.PointerProperty(
        type=bpy.types.Object,
        name="Object",
        description="A closed curve, a mesh or an empty. Walkers appear and vanish in what it covers",
        poll=can_mark_a_place,
    )
    picks_level: props.BoolProperty(
        name="Picks Level",
        description="Where levels overlap, use the one nearest this object's height",
        default=True,
        options=set(),
    )


@with_settings(SitePlan, skip={"bounds", "rotation", "level", "open"})
class PASSERBY_PG_site(bpy.types.PropertyGroup):
    ground: props.PointerProperty(
        type=bpy.types.Object,
        name="Ground",
        description="A mesh to walk on, or a closed curve to walk within. With none, the bounds serve",
        poll=can_mark_a_place,
    )
    ground_collection: props.PointerProperty(
        type=bpy.types.Collection,
        name="More Ground",
        description="A collection to walk on, such as a whole street with its kerbs, stairs and houses",
    )
    cut: props.BoolProperty(
        name="Cut to Bounds",
        description="Use only the part of the ground that lies within the crowd's rectangle",
        options=set(),
    )
    scatter: props.BoolProperty(
        name="Scatter Blocks",
        description="What is scattered on the ground's meshes counts as part of it. Turn it off for grass",
        default=True,
        options=set(),
    )
    open: props.BoolProperty(
        name="Open Outline",
        description="With no entrances, walkers come and go across the curve. Otherwise it is a wall",
        default=True,
        options=set(),
    )
    obstacles: props.PointerProperty(
        type=bpy.types.Collection,
        name="Obstacles",
        description="People walk round all that is in this collection, hidden or not",
    )
    entrances: props.CollectionProperty(
        type=PASSERBY_PG_entrance, name="Entrances", description="Where ambient walkers appear and vanish"
    )
    active_entrance: props.IntProperty(
        name="Entrance", description="The entrance whose settings are shown", options=set()
    )
