"""A site's paths, surfaces and rooms: from their rows and markers to plain records, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, naming
from ...core.geometry.rings import nest
from ...core.nav.plan import Mesh, PathPlan, RoomPlan, SitePlan, SurfacePlan
from ..scene.crowds import home
from ..scene.family import adopt
from ..scene.properties import read_values, write_values
from ..scene.rows import add_row, with_objects
from ..scene.stage import Stage
from .evaluated import DECIMALS, in_metres, lines, world_matrix
from .objects import dabs_object, line_object, outline_object, rings_object
from .shapes import centre_lines, footing, is_outline


def read_paths(stage: Stage, site: Any) -> list[PathPlan]:
    """One for each spline."""
    found = []
    for row, obj in with_objects(stage, site.paths, "path"):
        if not (drawn := centre_lines(stage, obj)):
            raise InputError(
                f'the path "{obj.name}" draws no line. Pick a curve, or remove it from the paths.'
            )
        for number, (points, closed) in enumerate(drawn, 1):
            curve = np.round(np.concatenate([points, points[: int(closed)]]), DECIMALS)
            with naming(f'the path "{obj.name}"'):
                name = obj.name + f" {number}" * (len(drawn) > 1)
                found.append(PathPlan(curve=curve, name=name, **read_values(row)))
    return found


def read_rooms(stage: Stage, site: Any) -> list[RoomPlan]:
    shapes = [(obj.name, *footing(stage, obj)) for _, obj in with_objects(stage, site.rooms, "room")]
    return [RoomPlan(name=name, polygon=polygon, level=level) for name, polygon, level in shapes]


def read_surfaces(stage: Stage, site: Any, ground: Sequence[Mesh]) -> list[SurfacePlan]:
    """A row is passed over while its object or material is not in the set."""
    meshes, materials = {mesh.name for mesh in ground}, {name for mesh in ground for name in mesh.materials}
    found = []
    for row in site.surfaces:
        obj, place = row.object, {}
        if row.material is not None:
            place = {"material": row.material.name} if row.material.name in materials else {}
        elif obj is not None and obj.users_collection:
            place = {"mesh": obj.name} if obj.name in meshes else _marked(stage, obj) | {"name": obj.name}
        if place:
            found.append(SurfacePlan(**place, **read_values(row)))
    return found


def is_brushwork(obj: bpy.types.Object | None) -> bool:
    """A mesh of loose vertices, one for each dab."""
    return obj is not None and obj.type == "MESH" and len(obj.data.vertices) > 0 and not obj.data.edges


def dabs_of(stage: Stage, obj: bpy.types.Object) -> Floats:
    points = np.empty((len(obj.data.vertices), 3), np.float32)
    obj.data.vertices.foreach_get("co", points.ravel())
    return np.round(in_metres(stage, points, world_matrix(stage, obj)), DECIMALS)


def _marked(stage: Stage, obj: bpy.types.Object) -> dict[str, Any]:
    if is_brushwork(obj):
        return {"dabs": dabs_of(stage, obj)}
    rings = [points for points, closed in lines(stage, obj) if closed and len(points) > 2]
    if rings and is_outline(obj):
        parts = nest([np.round(ring[:, :2], DECIMALS) for ring in rings])
        return {"area": tuple(map(tuple, parts)), "level": round(float(rings[0][:, 2].min()), DECIMALS)}
    polygon, level = footing(stage, obj)
    return {"area": polygon, "level": level}


def write_markings(
    stage: Stage,
    crowd: bpy.types.Object,
    plan: SitePlan,
    ground: Mapping[bpy.types.Object, Mesh],
    materials: Mapping[str, bpy.types.Material],
) -> None:
    """`ground` and `materials` are what the plan's names stand for."""
    site, collection = crowd.passerby.site, home(crowd)
    for path in plan.paths:
        curve = np.column_stack([path.curve, np.full(len(path.curve), plan.level)])[:, :3]
        obj = adopt(crowd, line_object(stage, path.name or "Path", curve, collection))
        write_values(add_row(site, "paths", object=obj), path)
    for room in plan.rooms:
        level = plan.level if room.level is None else room.level
        add_row(
            site,
            "rooms",
            object=adopt(crowd, outline_object(stage, room.name or "Room", room.polygon, collection, level)),
        )
    for surface in plan.surfaces:
        name = surface.name or surface.kind.title()
        places: list[dict[str, Any]] = []
        if surface.material is not None and surface.material in materials:
            places = [{"material": materials[surface.material]}]
        elif surface.mesh is not None:
            places = [{"object": obj} for obj, mesh in ground.items() if mesh.name == surface.mesh]
        elif surface.dabs is not None:
            places = [{"object": adopt(crowd, dabs_object(stage, name, surface.dabs, collection))}]
        elif surface.area is not None:
            rings = [ring for part in surface.area for ring in part]
            level = plan.level if surface.level is None else surface.level
            places = [{"object": adopt(crowd, rings_object(stage, name, rings, collection, level))}]
        if not places:
            raise InputError(
                f'the ground has nothing named "{surface.mesh or surface.material}". Mend the name.',
                "surfaces",
            )
        for place in places:
            write_values(add_row(site, "surfaces", **place), surface)
