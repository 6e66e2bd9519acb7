"""Adding seats to a crowd's site."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.errors import InputError
from ..scene.crowds import check_usable, is_crowd, site_owner
from ..scene.rows import add_row
from ..scene.stage import Stage
from ..site.settings import SHAPELESS
from ..site.shapes import is_outline
from ..site.writing import sub_collection
from .settings import KINDS, members

MARGIN = 2.0  # metres of floor round the seats


def add_seats(
    crowd: Object, source: Object | Collection | Iterable[Object], kind: str | None = None
) -> bpy.types.PropertyGroup:
    """Give the site the seats in some objects, and return their settings. An audience sits down in them.

    `kind` is guessed if left out. A site that is only a rectangle grows to hold them.
    """
    check_usable(crowd)
    check_usable(owner := site_owner(crowd))
    given = (
        source.all_objects
        if isinstance(source, Collection)
        else [source]
        if isinstance(source, Object)
        else source
    )
    objects = [obj for obj in given if obj.type not in SHAPELESS and not is_crowd(obj)]
    if not objects:
        raise InputError(
            "there is nothing to sit on. Select furniture, curves, empties or a mesh of vertices."
        )
    row = add_row(owner.passerby.site, "seats", kind=_guessed(objects) if kind is None else KINDS.read(kind))
    if isinstance(source, Collection):
        row.collection = source
    elif len(objects) == 1:
        row.object = objects[0]
    else:
        row.collection = sub_collection(owner, "Seats")
        for obj in objects:
            row.collection.objects.link(obj)
    if crowd.passerby.engine == "audience":
        crowd.passerby.audience.posture = "seated"
    _enclose(Stage.holding(owner), owner, members(row))
    return row


def _guessed(objects: list[Object]) -> str:
    family = [member for obj in objects for member in (obj, *obj.children_recursive)]
    if all(map(is_outline, objects)):
        return "rows"
    if all(obj.type == "EMPTY" and obj.instance_type == "NONE" for obj in family):
        return "points"
    if any(obj.instance_type in {"VERTS", "FACES"} for obj in objects):
        return "instances"
    if all(obj.type == "MESH" and not obj.data.polygons for obj in family):
        if any(item.type == "NODES" for obj in family for item in obj.modifiers):
            return "instances"
        return "rows" if all(obj.data.edges for obj in family) else "vertices"
    return "furniture"


def _enclose(stage: Stage, crowd: Object, objects: list[Object]) -> None:
    site = crowd.passerby.site
    if site.ground or site.ground_collection or len(crowd.data.vertices) != 4:
        return
    stage.view_layer.update()
    into = np.array(crowd.matrix_world.inverted_safe())
    boxes = [
        np.c_[np.array(obj.bound_box), np.ones(8)] @ (into @ np.array(obj.matrix_world)).T for obj in objects
    ]
    points, corners = np.vstack(boxes)[:, :2], np.array([vertex.co[:2] for vertex in crowd.data.vertices])
    margin = MARGIN / stage.metres / np.maximum(np.abs(crowd.matrix_world.to_scale()[:2]), 1e-9)
    low, high = corners.min(axis=0), corners.max(axis=0)
    if (points < low).any() or (points > high).any():
        low, high = (
            np.minimum(low, points.min(axis=0) - margin),
            np.maximum(high, points.max(axis=0) + margin),
        )
        for vertex, place in zip(
            crowd.data.vertices, np.where(corners < corners.mean(axis=0), low, high), strict=True
        ):
            vertex.co[:2] = place
        crowd.data.update()
