"""What an audience stores, as `crowd.passerby.audience`."""

import bpy
from bpy import props

from ....core.agents.groups import LARGEST
from ....core.engines.audience.settings import COMPANY, AudienceCrowd, Section
from ....core.limits import PEOPLE
from ....core.nav.paint import Patch
from ...scene.crowds import is_crowd
from ...scene.properties import chosen_field, list_field, object_field, with_settings
from ...site.settings import can_mark_a_place

POSTURES = (
    ("seated", "Seated", "In the seats of the site"),
    ("standing", "Standing", "On the ground, within an area"),
)
SOURCES = (
    ("area", "Area", "All that the object covers"),
    ("weights", "Weight Paint", "A vertex group of the object: weight 0 leaves places empty"),
    ("image", "Image", "An image laid over the object: black leaves places empty"),
)


@with_settings(Patch)
class PASSERBY_PG_audience_mask(bpy.types.PropertyGroup):
    object: object_field("Where places are taken", can_mark_a_place)
    source: props.EnumProperty(name="Source", description="What says how many", items=SOURCES, options=set())
    vertex_group: props.StringProperty(
        name="Group", description="The vertex group that is painted", options=set()
    )
    image: props.PointerProperty(
        type=bpy.types.Image,
        name="Image",
        description="It is stretched over the object's own X and Y. An image empty needs none",
    )


@with_settings(Section)
class PASSERBY_PG_audience_section(bpy.types.PropertyGroup):
    object: object_field(
        "A closed curve, a mesh or an empty. The section is what it covers", can_mark_a_place
    )
    # It is hidden from the fingerprint of the tracks, as only a bake reads it.
    color: props.FloatVectorProperty(
        name="Color",
        description="What its people wear",
        subtype="COLOR",
        default=(0.6, 0.02, 0.02),
        min=0,
        max=1,
        options={"HIDDEN"},
    )


@with_settings(AudienceCrowd, skip={"level"})
class PASSERBY_PG_audience(bpy.types.PropertyGroup):
    posture: props.EnumProperty(
        name="People Are", description="Whether they sit", items=POSTURES, options=set()
    )
    people: props.IntProperty(
        name="People", description="How many there are", default=300, min=0, max=PEOPLE, options=set()
    )
    by_number: props.BoolProperty(
        name="By Number", description="Give how many sit, in place of the share of seats", options=set()
    )
    area: object_field(
        "A closed curve, a mesh or an empty. People stand in what it covers, or else anywhere on the site",
        can_mark_a_place,
        "Area",
    )
    focus: object_field(
        "What those who stand face and press towards, and all look at",
        lambda _, obj: not is_crowd(obj),
        "Face",
    )
    groups: props.FloatVectorProperty(
        name="Parties",
        description="How many parties in a hundred have this size. The five need not add up",
        size=LARGEST,
        default=COMPANY,
        min=0,
        soft_max=100,
        step=100,
        precision=1,
        options=set(),
    )
    mask: list_field(PASSERBY_PG_audience_mask, "Mask", "Places are taken as strongly as they are painted")
    sections: list_field(PASSERBY_PG_audience_section, "Sections", "Areas whose people wear one colour")
    active_mask: chosen_field()
    active_sections: chosen_field()
