"""Changes to a crowd's site, as plain functions."""

from collections.abc import Iterable, Sequence

import bpy
import numpy as np

from ...core.errors import InputError, naming
from ...core.nav.plan import EscalatorPlan
from ..scene.crowds import bounds, check_usable, home, site_owner
from ..scene.family import adopt
from ..scene.rows import add_row
from ..scene.stage import Stage
from .escalators import place_of, write_escalator
from .objects import outline_object
from .settings import can_mark_a_place
from .writing import sub_collection

NEW_ENTRANCE = np.array([[-2.0, -1.0], [2.0, -1.0], [2.0, 1.0], [-2.0, 1.0]])  # metres


def add_entrance(
    crowd: bpy.types.Object, obj: bpy.types.Object | None = None, *, scene: bpy.types.Scene | None = None
) -> bpy.types.PropertyGroup:
    """Make an object an entrance, and return its settings. With no object, draw a rectangle for it."""
    owner = editable_owner(crowd)
    stage = Stage.holding(crowd) if scene is None else Stage.of(scene)
    return add_row(owner.passerby.site, "entrances", object=obj or _new_entrance(stage, owner))


def add_escalator(
    crowd: bpy.types.Object,
    start: bpy.types.Object | Sequence[float],
    end: bpy.types.Object | Sequence[float],
    *,
    width: float = 1.0,
    speed: float = 0.5,
    scene: bpy.types.Scene | None = None,
) -> bpy.types.PropertyGroup:
    """Mark an escalator or a moving walkway, from where people step on to where they step off."""
    owner = editable_owner(crowd)
    stage = Stage.holding(crowd) if scene is None else Stage.of(scene)
    with naming("the escalator"):
        plan = EscalatorPlan(start=place_of(stage, start), end=place_of(stage, end), width=width, speed=speed)
    return write_escalator(stage, owner, plan)


def add_obstacles(crowd: bpy.types.Object, objects: bpy.types.Object | Iterable[bpy.types.Object]) -> int:
    """Link objects into the obstacle collection, which is made if need be. Returns how many were new."""
    owner = editable_owner(crowd)
    site = owner.passerby.site
    present = set() if site.obstacles is None else set(site.obstacles.all_objects)
    objects = [objects] if isinstance(objects, bpy.types.Object) else objects
    family = dict.fromkeys(member for obj in objects for member in (obj, *obj.children_recursive))
    fresh = [obj for obj in family if is_free(owner, obj) and obj not in present]
    if fresh and site.obstacles is None:
        site.obstacles = sub_collection(owner, "Obstacles")
    if fresh and (site.obstacles.library or site.obstacles.override_library):
        raise InputError(
            f'the obstacle collection "{site.obstacles.name}" is linked from another file. '
            "Put it inside a collection of this file, and pick that one."
        )
    for obj in fresh:
        site.obstacles.objects.link(obj)
    return len(fresh)


def is_free(crowd: bpy.types.Object, obj: bpy.types.Object) -> bool:
    """Whether an object could become an obstacle or an entrance."""
    site = site_owner(crowd).passerby.site
    used = [site.ground, *(entrance.object for entrance in (*site.entrances, *site.escalators))]
    return can_mark_a_place(site, obj) and obj not in used


def editable_owner(crowd: bpy.types.Object) -> bpy.types.Object:
    check_usable(crowd)
    check_usable(owner := site_owner(crowd))
    return owner


def _new_entrance(stage: Stage, crowd: bpy.types.Object) -> bpy.types.Object:
    """On each side of the bounds in turn, opposite ones first. On a ground of its own, at the 3D cursor."""
    site = crowd.passerby.site
    if site.ground or site.ground_collection:
        middle, way = np.array(stage.scene.cursor.location) * stage.metres, np.array([1.0, 0.0])
    else:
        corners = np.roll(bounds(stage, crowd), -(0, 2, 1, 3)[len(site.entrances) % 4], axis=0)
        middle, way = corners[:2].mean(axis=0), corners[1] - corners[0]
    obj = outline_object(stage, "Entrance", NEW_ENTRANCE, home(crowd))
    obj.location, obj.rotation_euler.z = middle / stage.metres, np.arctan2(way[1], way[0])
    return adopt(crowd, obj)
