"""What a crowd stores about its site, as `crowd.passerby.site`."""

import bpy
from bpy import props

from ...core.nav.plan import EntrancePlan, EscalatorPlan, PathPlan, SitePlan, SurfacePlan
from ..scene.crowds import is_crowd, site_owner
from ..scene.family import is_marker
from ..scene.part import SetupPart
from ..scene.properties import chosen_field, list_field, object_field, with_settings
from ..seats.settings import PASSERBY_PG_seats, seat_objects

SHAPELESS = {"LIGHT", "CAMERA", "SPEAKER", "LIGHT_PROBE"}


def can_mark_a_place(_group: object, obj: bpy.types.Object) -> bool:
    return obj.type not in SHAPELESS and not is_crowd(obj)


@with_settings(EscalatorPlan, skip={"start", "end"})
class PASSERBY_PG_escalator(bpy.types.PropertyGroup):
    object: object_field(
        "A curve or an edge, from where people step on to where they step off", can_mark_a_place
    )
    reverse: props.BoolProperty(name="Reverse", description="It runs the other way", options=set())


@with_settings(EntrancePlan, skip={"level"})
class PASSERBY_PG_entrance(bpy.types.PropertyGroup):
    object: object_field(
        "A closed curve, a mesh or an empty. Walkers appear and vanish in what it covers", can_mark_a_place
    )
    picks_level: props.BoolProperty(
        name="Picks Level",
        description="Where levels overlap, use the one nearest this object's height",
        default=True,
        options=set(),
    )


@with_settings(PathPlan)
class PASSERBY_PG_path(bpy.types.PropertyGroup):
    object: object_field("A curve. People walk in a band along each of its splines", can_mark_a_place)


@with_settings(SurfacePlan, skip={"mesh", "level"})
class PASSERBY_PG_surface(bpy.types.PropertyGroup):
    object: object_field("An object of the ground, or a marker that covers an area", can_mark_a_place)
    material: props.PointerProperty(
        type=bpy.types.Material,
        name="Material",
        description="In place of an object: all ground of this material",
    )


class PASSERBY_PG_room(bpy.types.PropertyGroup):
    object: object_field(
        "A closed curve, a mesh or an empty. Visitors stand in what it covers", can_mark_a_place
    )


class PASSERBY_PG_populate(bpy.types.PropertyGroup):
    notes: props.StringProperty(name="Notes", description="What Populate was unsure of")


@with_settings(SitePlan, skip={"bounds", "rotation", "level", "open"})
class PASSERBY_PG_site(bpy.types.PropertyGroup):
    ground: object_field(
        "A mesh to walk on, or a closed curve to walk within. With none, the bounds serve",
        lambda group, obj: can_mark_a_place(group, obj) and obj.type != "ARMATURE" and not is_marker(obj),
        "Ground",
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
    # Off in files from before floors could be stacked, whose markers were drawn at any height.
    by_height: props.BoolProperty(
        name="Markers Pick Floors",
        description="Zones and drawn obstacles count only on the floor nearest their own height",
        options=set(),
    )
    escalators: list_field(PASSERBY_PG_escalator, "Escalators", "Escalators and moving walkways")
    active_escalators: chosen_field()
    entrances: list_field(PASSERBY_PG_entrance, "Entrances", "Where ambient walkers appear and vanish")
    active_entrance: chosen_field()
    seats: list_field(PASSERBY_PG_seats, "Seats", "Where people can sit")
    active_seats: chosen_field()
    paths: list_field(PASSERBY_PG_path, "Paths", "Bands to walk in. Their free ends are entrances")
    active_paths: chosen_field()
    surfaces: list_field(PASSERBY_PG_surface, "Surfaces", "Roads, lawns, water and painted density")
    active_surfaces: chosen_field()
    rooms: list_field(PASSERBY_PG_room, "Rooms", "Places that some ambient walkers visit")
    active_rooms: chosen_field()


def _ground_parts(_stage: object, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    ground = site_owner(crowd).passerby.site.ground
    return [*(ground.children_recursive if ground else ()), *seat_objects(site_owner(crowd).passerby.site)]


SITE = SetupPart("site", PASSERBY_PG_site, watched=_ground_parts)
POPULATE = SetupPart("populate", PASSERBY_PG_populate, shapes_tracks=False)
