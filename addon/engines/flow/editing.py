"""Changes to a flow crowd's starts, goals, discomfort and hand-placed people, as plain functions."""

from collections.abc import Sequence

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ...scene.crowds import batch_of, bounds, check_usable, home
from ...scene.family import adopt
from ...scene.rows import add_row
from ...scene.stage import Stage
from ...site.evaluated import world_matrix
from ...site.objects import outline_object
from ...site.settings import can_mark_a_place
from ...site.shapes import is_image_empty

WORDS = {"starts": "start", "goals": "goal", "discomfort": "discomfort"}
# Where a new outline goes, as shares of the bounds: left, bottom, right, top.
PLACES = {
    "starts": (0.03, 0.1, 0.35, 0.9),
    "goals": (0.9, 0.3, 0.98, 0.7),
    "discomfort": (0.45, 0.4, 0.65, 0.6),
}


def add_start(crowd: bpy.types.Object, obj: bpy.types.Object | None = None) -> bpy.types.PropertyGroup:
    """Make an object a start region, and return its settings. With no object, draw a rectangle for it."""
    return add_to(crowd, "starts", obj)


def add_goal(crowd: bpy.types.Object, obj: bpy.types.Object | None = None) -> bpy.types.PropertyGroup:
    """Make an object a goal, and return its settings. With no object, draw a rectangle for it."""
    return add_to(crowd, "goals", obj)


def add_discomfort(crowd: bpy.types.Object, obj: bpy.types.Object | None = None) -> bpy.types.PropertyGroup:
    """Make an object's area, active vertex group or image uncomfortable, and return its settings."""
    patch = add_to(crowd, "discomfort", obj)
    if is_image_empty(patch.object):
        patch.source = "image"
    elif patch.object.type == "MESH" and patch.object.vertex_groups.active is not None:
        patch.source, patch.vertex_group = "weights", patch.object.vertex_groups.active.name
    return patch


def place_people(crowd: bpy.types.Object, points: Sequence[Sequence[float]] | Floats) -> bpy.types.Object:
    """One more person at each (x, y) or (x, y, z), in metres. Returns the mesh whose vertices they are."""
    flow, stage = flow_of(crowd), Stage.holding(crowd)
    rows = np.array(points, float)
    if rows.shape[1:] not in ((2,), (3,)) or not np.isfinite(rows).all():
        raise InputError("people are placed at points. Give a list of (x, y) or of (x, y, z).")
    if rows.shape[1] == 2:
        rows = np.column_stack([rows, np.full(len(rows), bounds(stage, crowd)[0, 2])])
    if flow.placed is None or not flow.placed.users_collection:
        flow.placed = bpy.data.objects.new("Placed People", bpy.data.meshes.new("Placed People"))
        flow.placed.location, flow.placed.hide_render = rows[:1].reshape(3) / stage.metres, True
        home(crowd).objects.link(adopt(crowd, flow.placed))
    if flow.placed.mode == "EDIT" or flow.placed.data.library:
        raise InputError(f'"{flow.placed.name}" cannot be added to. Leave Edit Mode, or make it local.')
    inverse = np.linalg.pinv(world_matrix(stage, flow.placed))
    vertices = flow.placed.data.vertices
    vertices.add(len(rows))
    for vertex, row in zip(
        vertices[-len(rows) :], rows / stage.metres @ inverse[:3, :3].T + inverse[:3, 3], strict=True
    ):
        vertex.co = row
    flow.placed.data.update()
    return flow.placed


def add_to(crowd: bpy.types.Object, kind: str, obj: bpy.types.Object | None) -> bpy.types.PropertyGroup:
    flow = flow_of(crowd)
    if obj is not None and not can_mark_a_place(flow, obj):
        raise InputError(f'"{obj.name}" covers no ground. Use a closed curve, a mesh or an empty.')
    return add_row(flow, kind, object=obj or _new_outline(Stage.holding(crowd), crowd, kind))


def flow_of(crowd: bpy.types.Object) -> bpy.types.PropertyGroup:
    check_usable(crowd)
    if crowd.passerby.engine != "flow":
        raise InputError(f'"{crowd.name}" is not a flow crowd. Set its engine to Flow first.')
    return crowd.passerby.flow


def _new_outline(stage: Stage, crowd: bpy.types.Object, kind: str) -> bpy.types.Object:
    """Each further stream on a site, and each further outline, starts from another side of the bounds."""
    streams = [other for other in batch_of(stage.scene, crowd) if other != crowd]
    side = (0, 2, 1, 3)[(len(streams) + len(getattr(crowd.passerby.flow, kind))) % 4]
    corner, across, _, up = np.roll(bounds(stage, crowd), -side, axis=0)
    left, bottom, right, top = PLACES[kind]
    shares = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    points = corner + shares @ np.array([across - corner, up - corner])
    return adopt(crowd, outline_object(stage, WORDS[kind].title(), points, home(crowd), corner[2]))
