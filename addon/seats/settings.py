"""What a site stores about its seats, as `crowd.passerby.site.seats`."""

import bpy
from bpy import props

from ...core.nav.plan import SeatPlan
from ...core.settings import Choice
from ..scene.crowds import is_crowd
from ..scene.properties import enum_items, object_field, with_settings

KINDS = Choice(
    {
        "furniture": "Find the seats of chairs, benches, sofas and stands by their shape",
        "rows": "Seats at even steps along each spline of a curve",
        "points": "A seat at each object's origin, facing its front, -Y",
        "vertices": 'A seat at each vertex. A float attribute "facing" may give the degrees from +X',
        "instances": "Search one of each instanced chair, and give its seats to all. Quick for a stadium",
    }
)


def _is_no_crowd(_group: object, obj: bpy.types.Object) -> bool:
    return not is_crowd(obj)


@with_settings(SeatPlan, skip={"at", "toward"})
class PASSERBY_PG_seats(bpy.types.PropertyGroup):
    kind: props.EnumProperty(
        name="Seats Are", description="How seats are read", items=enum_items(KINDS), options=set()
    )
    object: object_field("What holds the seats, with its children", _is_no_crowd)
    collection: props.PointerProperty(
        type=bpy.types.Collection, name="Collection", description="More objects that hold seats"
    )
    toward: object_field(
        "What rows, vertices and benches without a back face. Otherwise downhill, or the middle of the site",
        _is_no_crowd,
        "Toward",
    )
    lift: props.FloatProperty(
        name="Raise By",
        description="For rows and points that are drawn on the floor: the height of the seat over them",
        unit="LENGTH",
        soft_min=0,
        soft_max=1,
        options=set(),
    )


def members(row: bpy.types.PropertyGroup) -> list[bpy.types.Object]:
    picked = [] if row.object is None else [row.object, *row.object.children_recursive]
    held = [] if row.collection is None else row.collection.all_objects
    return [obj for obj in dict.fromkeys([*picked, *held]) if obj.users_collection and not is_crowd(obj)]


def seat_objects(site: bpy.types.PropertyGroup, *kinds: str) -> list[bpy.types.Object]:
    """Those of the given kinds, or of any."""
    return [obj for row in site.seats if not kinds or row.kind in kinds for obj in members(row)]
