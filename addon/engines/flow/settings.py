"""What a flow crowd stores, as `crowd.passerby.flow`."""

import bpy
from bpy import props

from ....core.engines.flow.settings import FlowCrowd, Start
from ....core.nav.paint import Patch
from ...scene.properties import chosen_field, list_field, object_field, with_settings
from ...site.settings import can_mark_a_place
from ..groups import groups_field, shares_field

SOURCES = (
    ("area", "Area", "All that the object covers"),
    ("weights", "Weight Paint", "A vertex group of the object: weight 1 adds the whole value"),
    ("image", "Image", "An image laid over the object: white adds the whole value, black nothing"),
)


@with_settings(Start, skip={"level"})
class PASSERBY_PG_flow_start(bpy.types.PropertyGroup):
    object: object_field(
        "A closed curve, a mesh or an empty. People start in what it covers", can_mark_a_place
    )


class PASSERBY_PG_flow_goal(bpy.types.PropertyGroup):
    object: object_field(
        "A closed curve, a mesh or an empty, which may be animated. People head for what it covers",
        can_mark_a_place,
    )


@with_settings(Patch)
class PASSERBY_PG_flow_patch(bpy.types.PropertyGroup):
    object: object_field("Where the discomfort lies", can_mark_a_place)
    source: props.EnumProperty(name="Source", description="What says how much", items=SOURCES, options=set())
    vertex_group: props.StringProperty(
        name="Group", description="The vertex group that is painted", options=set()
    )
    image: props.PointerProperty(
        type=bpy.types.Image,
        name="Image",
        description="It is stretched over the object's own X and Y. An image empty needs none",
    )


@with_settings(FlowCrowd)
class PASSERBY_PG_flow(bpy.types.PropertyGroup):
    starts: list_field(PASSERBY_PG_flow_start, "Starts", "Where people start")
    goals: list_field(PASSERBY_PG_flow_goal, "Goals", "Where they are going")
    discomfort: list_field(PASSERBY_PG_flow_patch, "Discomfort", "Ground that they would rather keep off")
    placed: props.PointerProperty(
        type=bpy.types.Object,
        name="By Hand",
        description="A mesh with one more person on each vertex. Move or delete them in Edit Mode",
        poll=lambda group, obj: obj.type == "MESH" and can_mark_a_place(group, obj),
    )
    groups: groups_field("none")
    shares: shares_field()
    active_starts: chosen_field()
    active_goals: chosen_field()
    active_discomfort: chosen_field()


# A file that stores no radius was saved when this was the default. New crowds are given today's.
PASSERBY_PG_flow.__annotations__["radius"].keywords["default"] = 0.3
