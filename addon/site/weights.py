"""Weight paint as arrays."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ..scene.stage import Stage
from .evaluated import evaluating, in_metres


def weights_of(vertices: Any, group: int) -> Floats:
    return np.array(
        [sum(held.weight for held in vertex.groups if held.group == group) for vertex in vertices]
    )


def painted_mesh(stage: Stage, obj: bpy.types.Object, name: str) -> tuple[Floats, Ints]:
    """The (x, y, weight) of each vertex, in metres and with modifiers, and the triangles."""
    if obj.type != "MESH" or name not in obj.vertex_groups:
        raise InputError(f'"{obj.name}" has no vertex group "{name}". Choose another.')
    with evaluating(stage, [obj]) as depsgraph:
        evaluated = obj.evaluated_get(depsgraph)
        mesh = evaluated.data
        points = np.empty((len(mesh.vertices), 3), np.float32)
        corners = np.empty((len(mesh.loop_triangles), 3), np.intc)
        mesh.vertices.foreach_get("co", points.ravel())
        mesh.loop_triangles.foreach_get("vertices", corners.ravel())
        painted = in_metres(stage, points, np.array(evaluated.matrix_world))
        painted[:, 2] = weights_of(mesh.vertices, obj.vertex_groups[name].index)
    return painted, corners


def sampled_weights(obj: bpy.types.Object | None, name: str, most: int) -> Floats | None:
    """Of so many vertices, evenly spread: enough to notice a stroke."""
    if obj is None or obj.type != "MESH" or name not in obj.vertex_groups:
        return None
    vertices = obj.data.vertices
    some = (vertices[index] for index in range(0, len(vertices), len(vertices) // most + 1))
    return weights_of(some, obj.vertex_groups[name].index)
