"""Plain shapes as Blender objects that read back as they were given."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.nav.plan import Mesh
from ..scene.stage import Stage

HANDLE = 0.5523  # of the radius: four Bézier arcs then lie on a circle or just outside it


def outline_object(
    stage: Stage,
    name: str,
    points: Floats,
    collection: bpy.types.Collection,
    level: float = 0.0,
    closed: bool = True,
) -> bpy.types.Object:
    """A curve through (x, y) points, which the user can move and edit."""
    return rings_object(stage, name, [points], collection, level, closed)


def rings_object(
    stage: Stage,
    name: str,
    rings: list[Floats],
    collection: bpy.types.Collection,
    level: float,
    closed: bool = True,
) -> bpy.types.Object:
    lifted = [np.column_stack([np.asarray(ring)[:, :2], np.full(len(ring), level)]) for ring in rings]
    obj, origin = _curve_object(stage, name, np.concatenate(lifted), collection)
    for ring in lifted:
        _add_spline(obj, ring / stage.metres - origin, closed=closed)
    return obj


def line_object(
    stage: Stage, name: str, points: Floats, collection: bpy.types.Collection
) -> bpy.types.Object:
    """An open curve through (x, y, z) points."""
    obj, origin = _curve_object(stage, name, points, collection)
    _add_spline(obj, points / stage.metres - origin, closed=False)
    return obj


def _add_spline(obj: bpy.types.Object, points: Floats, *, closed: bool) -> None:
    spline = obj.data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set(
        "co", np.column_stack([points, np.ones(len(points))]).astype(np.float32).ravel()
    )
    spline.use_cyclic_u = closed


def dabs_object(stage: Stage, name: str, dabs: Floats, collection: bpy.types.Collection) -> bpy.types.Object:
    """A mesh of loose vertices."""
    obj = _placed(name, bpy.data.meshes.new(name), _origin(stage, dabs), collection)
    obj.hide_render = True
    place_dabs(obj, dabs / stage.metres - obj.location)
    return obj


def place_dabs(obj: bpy.types.Object, points: Floats) -> None:
    """In the object's own space."""
    obj.data.vertices.add(len(points) - len(obj.data.vertices))
    obj.data.vertices.foreach_set("co", points.astype(np.float32).ravel())
    obj.data.update()


def empty_object(
    stage: Stage, name: str, place: tuple[float, ...], collection: bpy.types.Collection
) -> bpy.types.Object:
    obj = _placed(name, None, np.divide(place, stage.metres), collection)
    obj.empty_display_size = 1 / stage.metres
    return obj


def circle_object(
    stage: Stage,
    name: str,
    circle: tuple[float, float, float],
    collection: bpy.types.Collection,
    level: float,
) -> bpy.types.Object:
    middle, radius = np.array([circle[0], circle[1], level]), circle[2] / stage.metres
    obj, origin = _curve_object(stage, name, middle[None], collection)
    spline = obj.data.splines.new("BEZIER")
    spline.bezier_points.add(3)
    spline.use_cyclic_u = True
    for point, (x, y) in zip(spline.bezier_points, ((1, 0), (0, 1), (-1, 0), (0, -1)), strict=True):
        knot = middle / stage.metres - origin + radius * np.array([x, y, 0])
        tangent = HANDLE * radius * np.array([-y, x, 0])
        point.co, point.handle_left, point.handle_right = knot, knot - tangent, knot + tangent
    return obj


def mesh_object(stage: Stage, name: str, mesh: Mesh, collection: bpy.types.Collection) -> bpy.types.Object:
    origin = _origin(stage, mesh.vertices)
    data = bpy.data.meshes.new(name)
    data.vertices.add(len(mesh.vertices))
    data.vertices.foreach_set("co", (mesh.vertices / stage.metres - origin).astype(np.float32).ravel())
    first, second, third = mesh.triangles.T
    # Blender's tools crash on a face that names a vertex twice.
    triangles = mesh.triangles[is_whole := (first != second) & (second != third) & (third != first)]
    data.loops.add(triangles.size)
    data.loops.foreach_set("vertex_index", triangles.astype(np.intc).ravel())
    data.polygons.add(len(triangles))
    data.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3, dtype=np.intc))
    data.update(calc_edges=True)
    data.shade_flat()
    if mesh.material is not None:
        data.polygons.foreach_set("material_index", mesh.material[is_whole].astype(np.intc))
    return _placed(name, data, origin, collection)


def _curve_object(
    stage: Stage, name: str, points: Floats, collection: bpy.types.Collection
) -> tuple[bpy.types.Object, Floats]:
    origin = _origin(stage, points)
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    obj = _placed(name, curve, origin, collection)
    obj.hide_render = True
    return obj, origin


def _origin(stage: Stage, points: Floats) -> Floats:
    """The middle, as float32 holds it. Points are stored from there, and so keep their precision."""
    return ((points.min(axis=0) + points.max(axis=0)) / 2 / stage.metres).astype(np.float32).astype(float)


def _placed(
    name: str, data: bpy.types.ID, origin: Floats, collection: bpy.types.Collection
) -> bpy.types.Object:
    obj = bpy.data.objects.new(name, data)
    obj.location = origin
    collection.objects.link(obj)
    return obj
