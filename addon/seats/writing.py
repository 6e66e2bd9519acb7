"""From `SeatPlan`s to objects that read back as them."""

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.arrays import Floats
from ...core.nav.plan import SeatPlan, SitePlan
from ...core.nav.seats.build import is_same_mesh
from ..scene.crowds import home
from ..scene.family import adopt
from ..scene.properties import write_values
from ..scene.rows import add_row
from ..scene.stage import Stage
from ..site.objects import empty_object, line_object, mesh_object


def write_seats(stage: Stage, crowd: Object, plan: SitePlan, collection: Collection) -> None:
    for item in plan.seats:
        if item.mesh is not None:
            kind = "furniture"
            obj = _written(stage, crowd, plan, item) or mesh_object(
                stage, item.mesh.name or "Furniture", item.mesh, collection
            )
        elif item.row is not None:
            kind, obj = "rows", adopt(crowd, line_object(stage, item.name or "Row", item.row, collection))
        else:
            points = np.array([item.at]) if item.points is None else item.points
            kind, obj = (
                "vertices",
                adopt(crowd, _vertices_object(stage, item.name or "Seats", points, collection)),
            )
        row = add_row(crowd.passerby.site, "seats", kind=kind, object=obj)
        write_values(row, item)
        if item.toward is not None:
            row.toward = adopt(
                crowd, empty_object(stage, "Seats Face", (*item.toward, plan.level), collection)
            )


def _written(stage: Stage, crowd: Object, plan: SitePlan, item: SeatPlan) -> Object | None:
    """The object that already shows this furniture, as ground or as an obstacle."""
    assert item.mesh is not None
    if not any(is_same_mesh(item.mesh, mesh) for mesh in plan.solids):
        return None
    size = np.ptp(item.mesh.vertices, axis=0)
    for obj in home(crowd).all_objects:
        if obj.type == "MESH" and len(obj.data.vertices) == len(item.mesh.vertices):
            first = (np.array(obj.data.vertices[0].co) + obj.location) * stage.metres
            if np.abs(first - item.mesh.vertices[0]).max() < 1e-3 + 1e-6 * size.max():
                return obj
    return None


def _vertices_object(stage: Stage, name: str, points: Floats, collection: Collection) -> Object:
    origin = (points[:, :3].mean(axis=0) / stage.metres).astype(np.float32)
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set("co", (points[:, :3] / stage.metres - origin).astype(np.float32).ravel())
    if points.shape[1] > 3:
        mesh.attributes.new("facing", "FLOAT", "POINT").data.foreach_set(
            "value", points[:, 3].astype(np.float32)
        )
    obj = bpy.data.objects.new(name, mesh)
    obj.location, obj.hide_render = origin, True
    collection.objects.link(obj)
    return obj
