"""A crowd's directions: lists of objects with their settings. Heroes, zones and camera are its site's."""

import bpy
from bpy import props

from ...core.editing.settings import Camera, Hero
from ...core.engines.ambient.marks import Attractor, Passage, Queue, StandingArea
from ...core.nav.entrances import COMPASS
from ..bake.ledger import BAKED
from ..scene.crowds import is_crowd, site_owner
from ..scene.properties import chosen_field, list_field, object_field, with_settings
from ..site.settings import can_mark_a_place


def can_be_a_hero(_group: object, obj: bpy.types.Object) -> bool:
    return not is_crowd(obj) and BAKED not in obj


def can_be_a_line(_group: object, obj: bpy.types.Object) -> bool:
    return obj.type in {"CURVE", "MESH"} and can_be_a_hero(_group, obj)


@with_settings(Hero, skip=("level",))
class PASSERBY_PG_hero(bpy.types.PropertyGroup):
    object: object_field("An actor, a vehicle or the camera. Its children count as part of it", can_be_a_hero)
    enabled: props.BoolProperty(name="Avoided", description="People avoid it. Can be keyframed", default=True)
    overhead: props.BoolProperty(
        name="Pass Under",
        description="People walk under it while it is higher than the site's headroom",
        default=True,
        options=set(),
    )


class PASSERBY_PG_zone(bpy.types.PropertyGroup):
    object: object_field("A closed curve, a mesh or an empty that covers the zone", can_mark_a_place)
    enabled: props.BoolProperty(name="Closed", description="People keep out. Can be keyframed", default=True)


@with_settings(StandingArea, skip={"level"})
class PASSERBY_PG_standing(bpy.types.PropertyGroup):
    object: object_field("A closed curve, a mesh or an empty that covers the area", can_mark_a_place)


@with_settings(Queue, skip={"level"})
class PASSERBY_PG_queue(bpy.types.PropertyGroup):
    object: object_field("A curve. The queue's head is at its start", can_be_a_line)


@with_settings(Attractor)
class PASSERBY_PG_attractor(bpy.types.PropertyGroup):
    object: object_field("A closed curve, an empty, or a mesh, which may be the ground", can_mark_a_place)
    vertex_group: props.StringProperty(
        name="Weight Paint", description="Only where this vertex group is painted, and as strongly"
    )


def _entrances(item: bpy.types.PropertyGroup, _context: object, _typed: str) -> list[str]:
    marked = site_owner(item.id_data).passerby.site.entrances
    return [row.object.name for row in marked if row.object] or [f"{side} edge" for side in COMPASS]


@with_settings(Passage)
class PASSERBY_PG_passage(bpy.types.PropertyGroup):
    entry: props.StringProperty(name="From", description="The entrance to come in by", search=_entrances)
    exit: props.StringProperty(name="To", description="The entrance to leave by", search=_entrances)


class PASSERBY_PG_taken(bpy.types.PropertyGroup):
    person: props.IntProperty(name="Person", description="Their id")
    rig: props.PointerProperty(type=bpy.types.Object, name="Rig", description="What shows them instead")


@with_settings(Camera, skip=("aspect",))
class PASSERBY_PG_directing(bpy.types.PropertyGroup):
    heroes: list_field(PASSERBY_PG_hero, "Heroes", "Animated objects that people avoid")
    zones: list_field(PASSERBY_PG_zone, "Keep-Out Zones", "Areas that people keep out of, always or at times")
    standing: list_field(PASSERBY_PG_standing, "Standing Areas", "Areas in which further people stand")
    queues: list_field(PASSERBY_PG_queue, "Queues", "Curves along which further people wait")
    attractors: list_field(PASSERBY_PG_attractor, "Attractors", "Places that draw routes, or push them away")
    passages: list_field(PASSERBY_PG_passage, "Passages", "Busier and quieter ways between two entrances")
    active_heroes: chosen_field()
    active_zones: chosen_field()
    active_standing: chosen_field()
    active_queues: chosen_field()
    active_attractors: chosen_field()
    active_passages: chosen_field()
    camera_mode: props.BoolProperty(
        name="Only in View",
        description="Keep people only where and while the scene's camera sees them. Nobody then appears or "
        "vanishes in frame, except at an entrance that is a door",
        options=set(),
    )
    # Hidden properties do not put a crowd out of date.
    picked: props.StringProperty(
        name="Picked", description="The ids of the picked people", options={"HIDDEN"}
    )
    taken: props.CollectionProperty(
        type=PASSERBY_PG_taken, name="Taken Over", description="People who are not baked", options={"HIDDEN"}
    )
    cast: props.StringProperty(
        name="Cast", description="The names by which the tracks count characters", options={"HIDDEN"}
    )
    worth: props.FloatProperty(
        name="Worth", description="In camera mode, what those in view count for", options={"HIDDEN"}
    )
    until: props.FloatProperty(
        name="Until", description="The length in seconds of the shot that was generated", options={"HIDDEN"}
    )


class PASSERBY_PG_finding(bpy.types.PropertyGroup):
    crowd: props.StringProperty(name="Crowd", description="The name of the person's crowd")
    person: props.IntProperty(name="Person", description="Their id")
    frame: props.IntProperty(name="Frame", description="When it happens")
    what: props.StringProperty(name="What", description="What happens")


class PASSERBY_PG_desk(bpy.types.PropertyGroup):
    """What the directing panels hold for a whole scene."""

    make_way: props.BoolProperty(
        name="Make Way",
        description="Plan again those whom a shifted or sent person would hit. Otherwise refuse the edit",
        default=True,
        options=set(),
    )
    frames: props.IntProperty(
        name="Frames", description="By how much to shift", default=12, min=1, options=set()
    )
    curve: props.PointerProperty(
        type=bpy.types.Object, name="Curve", description="The way to send someone", poll=can_be_a_line
    )
    use_speed: props.BoolProperty(
        name="Set Speed", description="Otherwise the middle of the crowd's speeds", options=set()
    )
    speed: props.FloatProperty(
        name="Speed", description="How fast they go", default=1.3, min=0, unit="VELOCITY", options=set()
    )
    findings: list_field(PASSERBY_PG_finding, "Findings", "What the last check found")
    found: props.IntProperty(
        name="Found", description="How many findings there were; -1 before a check", default=-1
    )
    active_finding: chosen_field()
