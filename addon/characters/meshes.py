"""Between Blender's meshes and a character's surface, at each level of detail."""

from typing import Any

import bmesh
import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...core.anim.clips.body import SkinnedBody
from ...core.anim.clips.surface import Surface, strongest
from ...core.arrays import Array, Floats, Ints, offsets
from ..bake.character import Skin
from ..scene.stage import Stage
from .scratch_scene import scratch_scene

# For the coarser levels: the share of the triangles to keep, and the fewest and the most to end with.
DECIMATION = {1: (0.25, 1500, 5000), 2: (0.05, 800, 800)}
CREASE = np.radians(50)


def vertices_of(mesh: bpy.types.Mesh) -> Floats:
    return _read(mesh.vertices, "co", 3).astype(float)


def group_weights(mesh: bpy.types.Mesh) -> Floats:
    """Rows of (vertex, group, weight). Blender has no faster way to them."""
    rows = [(vertex.index, item.group, item.weight) for vertex in mesh.vertices for item in vertex.groups]
    return np.array(rows).reshape(-1, 3)


def weights_near(body: SkinnedBody, points: Floats) -> tuple[Ints, Floats]:
    """Joints and weights for points, blended from the body's nearest vertices."""
    tree = KDTree(len(body.vertices))
    for index, vertex in enumerate(body.vertices):
        tree.insert(vertex, index)
    tree.balance()
    near = np.array([[found[1:] for found in tree.find_n(point, 3)] for point in points])
    vertex, closeness = near[..., 0].astype(np.int64), 1 / (near[..., 1] / body.size + 1e-4) ** 2
    totals = np.zeros((len(points), body.joints.max() + 1))
    owner = np.arange(len(points))[:, None, None]
    np.add.at(totals, (owner, body.joints[vertex]), body.weights[vertex] * closeness[..., None])
    return strongest(len(points), np.column_stack([*np.nonzero(totals), totals[totals > 0]]))


def read_surface(mesh: bpy.types.Mesh, body: SkinnedBody, material_of_slot: Ints) -> Surface:
    corners = _read(mesh.loops, "vertex_index", 1, np.intc)[:, 0]
    slots = _read(mesh.polygons, "material_index", 1, np.intc)[:, 0]
    rendered = mesh.color_attributes.default_color_name
    return Surface(
        body=body,
        corners=corners,
        sides=_read(mesh.polygons, "loop_total", 1, np.intc)[:, 0],
        smooth=_read(mesh.polygons, "use_smooth", 1, bool)[:, 0],
        material=material_of_slot.take(slots, mode="clip"),
        normals=_read(mesh.corner_normals, "vector", 3),
        uv_maps={
            layer.name: _read(layer.uv, "vector", 2)
            for layer in sorted(mesh.uv_layers, key=lambda layer: not layer.active_render)
        },
        colors={
            layer.name: _read(layer.data, "color", 4)[corners if layer.domain == "POINT" else slice(None)]
            for layer in sorted(mesh.color_attributes, key=lambda layer: layer.name != rendered)
        },
    )


def make_skin(name: str, surface: Surface, materials: list[bpy.types.Material | None], level: int) -> Skin:
    mesh = _new_mesh(name, surface)
    for material in materials:
        mesh.materials.append(material)
    share, fewest, most = DECIMATION.get(level, (1, 0, np.inf))
    triangles = int((surface.sides - 2).sum())
    wanted = np.clip(share * triangles, fewest, most)
    if wanted < triangles:
        return _decimated(mesh, surface.body, wanted / triangles)
    if (
        surface.normals is not None
        and np.abs(_read(mesh.corner_normals, "vector", 3) - surface.normals).max() > 0.02
    ):
        mesh.normals_split_custom_set(surface.normals)
    return Skin(mesh, surface.body.joints, surface.body.weights)


def _new_mesh(name: str, surface: Surface) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(surface.body.vertices))
    mesh.loops.add(len(surface.corners))
    mesh.polygons.add(len(surface.sides))
    mesh.vertices.foreach_set("co", surface.body.vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", surface.corners.astype(np.intc))
    mesh.polygons.foreach_set("loop_start", offsets(surface.sides)[:-1].astype(np.intc))
    mesh.polygons.foreach_set("material_index", surface.material.astype(np.intc))
    mesh.polygons.foreach_set("use_smooth", surface.smooth)
    mesh.update(calc_edges=True)
    for layer, values in list(surface.uv_maps.items())[:8]:  # Blender's limit
        mesh.uv_layers.new(name=layer).uv.foreach_set("vector", values.astype(np.float32).ravel())
    for layer, values in surface.colors.items():
        colors = mesh.color_attributes.new(layer, "FLOAT_COLOR", "CORNER")
        colors.data.foreach_set("color", values.astype(np.float32).ravel())
    if surface.colors:
        mesh.color_attributes.active_color_index = mesh.color_attributes.render_color_index = 0
    return mesh


def _decimated(mesh: bpy.types.Mesh, body: SkinnedBody, ratio: float) -> Skin:
    """The weights ride through the modifier as vertex groups. By nearness, one leg would take the other's."""
    with scratch_scene(Stage.of()) as shop:
        obj = bpy.data.objects.new(mesh.name, mesh)
        shop.scene.collection.objects.link(obj)
        for joint in range(body.joints.max() + 1):
            obj.vertex_groups.new(name=str(joint))
        _weigh_and_weld(mesh, body)
        obj.modifiers.new("Decimate", "DECIMATE").ratio = ratio
        depsgraph = shop.depsgraph
        coarse = obj.evaluated_get(depsgraph).to_mesh(preserve_all_data_layers=True, depsgraph=depsgraph)
        joints, weights = strongest(len(coarse.vertices), group_weights(coarse))
        editable = bmesh.new()
        editable.from_mesh(coarse)
        obj.vertex_groups.clear()
        editable.verts.layers.deform.remove(editable.verts.layers.deform.verify())
        editable.to_mesh(mesh)
        editable.free()
    mesh.set_sharp_from_angle(angle=CREASE)
    return Skin(mesh, joints, weights)


def _weigh_and_weld(mesh: bpy.types.Mesh, body: SkinnedBody) -> None:
    """Files split vertices along seams, and those would open into cracks."""
    editable = bmesh.new()
    editable.from_mesh(mesh)
    layer, vertices = editable.verts.layers.deform.verify(), list(editable.verts)
    for vertex, joints, weights in zip(vertices, body.joints.tolist(), body.weights.tolist(), strict=True):
        for joint, weight in zip(joints, weights, strict=True):
            if weight:
                vertex[layer][joint] = weight
    places = np.column_stack([np.round(body.vertices / body.size, 5), body.joints[:, 0]])
    _, first, place = np.unique(places, axis=0, return_index=True, return_inverse=True)
    twins = {
        vertices[index]: vertices[twin] for index, twin in enumerate(first[place.ravel()]) if twin != index
    }
    bmesh.ops.weld_verts(editable, targetmap=twins)
    editable.to_mesh(mesh)
    editable.free()


def _read(items: Any, field: str, width: int, dtype: type = np.float32) -> Array:
    values: Array = np.empty(len(items) * width, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, width)
