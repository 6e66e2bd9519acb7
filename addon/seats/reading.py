"""From the objects that hold seats to `SeatPlan`s."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, offsets
from ...core.errors import InputError, naming
from ...core.nav.plan import Mesh, SeatPlan
from ...core.nav.seats.build import USUAL_HEIGHT
from ...core.nav.seats.finding import find_seats
from ...core.work import Progress, Work
from ..scene.properties import read_values
from ..scene.stage import Stage
from ..site.evaluated import DECIMALS, Geometry, evaluating, in_metres, placements, surfaces, world_matrix
from ..site.shapes import centre_lines
from .settings import members

FRONT = np.array([0.0, -1.0, 0.0])  # of an object, as Blender's front view has it


def read_seats(stage: Stage, crowd: Object) -> Work[list[SeatPlan]]:
    plans = []
    for number, row in enumerate(crowd.passerby.site.seats, 1):
        yield Progress(0.0, "Reading seats")
        if (picked := row.object or row.collection) is None:
            raise InputError(f"seats {number} have no object. Pick one, or remove them from the list.")
        if row.object is not None:
            stage.present(row.object, "seat")
        values = read_values(row) | {"name": picked.name}
        if row.toward is not None:
            values["toward"] = origin_of(stage, stage.present(row.toward, "object that seats face"))[:2]
        with naming(f'the seats "{picked.name}"'):
            plans += [SeatPlan(**values, **shape) for shape in (yield from _shapes(stage, row))]
    return plans


def origin_of(stage: Stage, obj: Object) -> tuple[float, ...]:
    return tuple(np.round(world_matrix(stage, obj)[:3, 3] * stage.metres, DECIMALS).tolist())


def _shapes(stage: Stage, row: bpy.types.PropertyGroup) -> Work[list[dict[str, Any]]]:
    objects, lift = members(row), np.array([0.0, 0.0, round(row.lift * stage.metres, DECIMALS)])
    if row.kind == "furniture":
        if meshes := list((yield from surfaces(stage, objects)).values()):
            return [{"mesh": _joined(meshes, (row.object or row.collection).name)}]
        raise InputError("there are no faces to find seats in. Pick furniture, or choose Rows or Points.")
    if row.kind == "rows":
        drawn = [line for obj in objects for line in centre_lines(stage, obj)]
        if not drawn:
            raise InputError("there is no line. Pick a curve, or a mesh of loose edges.")
        return [
            {"row": np.round(np.vstack([line, line[: int(closed)]]) + lift, DECIMALS)}
            for line, closed in drawn
        ]
    if row.kind == "instances":
        points = yield from _on_instances(stage, objects, lift)
    elif row.kind == "points":
        ends = [obj for obj in objects if not obj.children]
        points = _carried(np.array([world_matrix(stage, obj) for obj in ends]).reshape(-1, 4, 4), stage, lift)
    else:
        points = np.vstack(
            [np.empty((0, 4)), *(_on_vertices(stage, obj, lift) for obj in objects if obj.type == "MESH")]
        )
    if not len(points):
        raise InputError(f"there are no {row.kind}. Pick something that has some, or choose another kind.")
    has_facing = not np.isnan(points[:, 3]).any()
    return [{"points": np.round(points[:, : 3 + has_facing], DECIMALS)}]


def _joined(meshes: list[Mesh], name: str) -> Mesh:
    shifts = offsets(np.array([len(mesh.vertices) for mesh in meshes]))
    triangles = np.vstack([mesh.triangles + shift for mesh, shift in zip(meshes, shifts, strict=False)])
    return Mesh(vertices=np.vstack([mesh.vertices for mesh in meshes]), triangles=triangles, name=name)


def _carried(
    matrices: Floats, stage: Stage, lift: Floats, place: Floats = 0 * FRONT, ahead: Floats = FRONT
) -> Floats:
    """One seat in an object's own space, under each matrix: x, y, z and degrees."""
    way = matrices[:, :3, :3] @ ahead
    return np.column_stack(
        [in_metres(stage, place[None], matrices)[:, 0] + lift, np.degrees(np.arctan2(way[:, 1], way[:, 0]))]
    )


def _on_vertices(stage: Stage, obj: Object, lift: Floats) -> Floats:
    with evaluating(stage, [obj]) as depsgraph:
        evaluated = obj.evaluated_get(depsgraph)
        mesh, matrix = evaluated.data, np.array(evaluated.matrix_world)
        points, degrees = (
            np.empty((len(mesh.vertices), 3), np.float32),
            np.full(len(mesh.vertices), np.nan, np.float32),
        )
        mesh.vertices.foreach_get("co", points.ravel())
        facing = mesh.attributes.get("facing")
        if facing is not None and (facing.domain, facing.data_type) == ("POINT", "FLOAT"):
            facing.data.foreach_get("value", degrees)
    turn = np.degrees(np.arctan2(matrix[1, 0], matrix[0, 0]))
    return np.column_stack([in_metres(stage, points, matrix) + lift, degrees + turn])


def _on_instances(stage: Stage, objects: list[Object], lift: Floats) -> Work[Floats]:
    """Where no instance is shaped like a seat, each stands for one at its origin."""
    with evaluating(stage, objects) as depsgraph:
        shown = placements(depsgraph, set(objects), True)
    copies: dict[int, tuple[Geometry, list[Floats]]] = {}
    for obj in objects:
        for geometry, placed in shown.get(obj, ()):
            copies.setdefault(id(geometry), (geometry, []))[1].extend(placed)
    most = max((len(placed) for _, placed in copies.values()), default=0)
    found: list[Floats] = []
    origins: list[Floats] = [np.empty((0, 4))]
    for geometry, listed in copies.values():
        if len(listed) > 1 or most == 1:  # and not the stand that they are instanced on
            matrices = np.array(listed)
            found += [
                _carried(matrices, stage, lift, *seat)
                for seat in (yield from _own_seats(stage, geometry, listed[0]))
            ]
            origins.append(_carried(matrices, stage, lift))
    return np.vstack(found) if found else np.unique(np.vstack(origins).round(DECIMALS), axis=0)


def _own_seats(stage: Stage, geometry: Geometry, matrix: Floats) -> Work[list[tuple[Floats, Floats]]]:
    """The place and the front of each, in the instance's own space."""
    if abs(np.linalg.det(matrix)) < 1e-18:
        return []
    mesh = Mesh(vertices=in_metres(stage, geometry[0], matrix), triangles=geometry[1])
    inverse, lowest = np.linalg.inv(matrix), float(mesh.vertices[:, 2].min())
    middle = mesh.vertices[:, :2].mean(axis=0) + (matrix[:3, :3] @ FRONT)[:2]
    for level in (lowest, lowest - USUAL_HEIGHT + 0.05):  # a stadium's shell has no legs
        spots = yield from find_seats([mesh], [], level=level, middle=middle)
        if len(spots.facing):
            break
    ahead = np.column_stack([np.cos(spots.facing), np.sin(spots.facing), 0 * spots.facing])
    places = spots.place / stage.metres @ inverse[:3, :3].T + inverse[:3, 3]
    return list(zip(places, ahead @ inverse[:3, :3].T, strict=True))
