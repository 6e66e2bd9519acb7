"""What a flow crowd stores, as `crowd.passerby.flow`."""

import bpy
from bpy import props

from ....core.engines.flow.settings import FlowCrowd, Start
from ....core.nav.paint import Patch
from ...scene.properties import with_settings
from ...site.settings import can_mark_a_place

SOURCES = (
    ("area", "Area", "All that the object covers"),
    ("weights", "Weight Paint", "A vertex group of the object: weight 1 adds the whole value"),
    ("image", "Image", "An image laid over the object: white adds the whole value, black nothing"),
)


def _object(description: str) -> object:
    return props.PointerProperty(
        type=bpy.types.Object, name="Object", description=description, poll=can_mark_a_place
    )


def _active(name: str) -> object:
    return props.IntProperty(name=name, description="The one whose settings are shown", options=set())


@with_settings(Start)
class PASSERBY_PG_flow_start(bpy.types.PropertyGroup):
    object: _object("A closed curve, a mesh or an empty. People start in what it covers")


class PASSERBY_PG_flow_goal(bpy.types.PropertyGroup):
    object: _object(
        "A closed curve, a mesh or an empty, which may be animated. People head for what it covers"
    )


@with_settings(Patch)
class PASSERBY_PG_flow_patch(bpy.types.PropertyGroup):
    object: _object("Where the discomfort lies")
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
    starts: props.CollectionProperty(
        type=PASSERBY_PG_flow_start, name="Starts", description="Where people start"
    )
    goals: props.CollectionProperty(
        type=PASSERBY_PG_flow_goal, name="Goals", description="Where they are going"
    )
    discomfort: props.CollectionProperty(
        type=PASSERBY_PG_flow_patch, name="Discomfort", description="Ground that they would rather keep off"
    )
    placed: props.PointerProperty(
        type=bpy.types.Object,
        name="By Hand",
        description="A mesh with one more person on each vertex. Move or delete them in Edit Mode",
        poll=lambda group, obj: obj.type == "MESH" and can_mark_a_place(group, obj),
    )
    active_starts: _active("Start")
    active_goals: _active("Goal")
    active_discomfort: _active("Discomfort")
