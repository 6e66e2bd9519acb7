"""Between Blender's meshes and skinned meshes."""

from typing import Any

import bpy
import numpy as np

from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Array, Floats, Ints, offsets, run_starts


def vertices_of(mesh: bpy.types.Mesh) -> Floats:
    return _read(mesh.vertices, "co", 3).astype(float)


def read_mesh(mesh: bpy.types.Mesh, bones: Ints, weights: Floats) -> SkinnedMesh:
    corners = _read(mesh.loops, "vertex_index", 1, np.intc)[:, 0]
    rendered = mesh.color_attributes.default_color_name
    return SkinnedMesh(
        vertices_of(mesh),
        bones,
        weights,
        held_by=np.full(len(bones), -1),
        corners=corners,
        sides=_read(mesh.polygons, "loop_total", 1, np.intc)[:, 0],
        smooth=_read(mesh.polygons, "use_smooth", 1, bool)[:, 0],
        material=_read(mesh.polygons, "material_index", 1, np.intc)[:, 0],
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


def new_mesh(name: str, skin: SkinnedMesh) -> bpy.types.Mesh:
    """In the rest pose, without materials or weights."""
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(skin.vertices))
    mesh.loops.add(len(skin.corners))
    mesh.polygons.add(len(skin.sides))
    mesh.vertices.foreach_set("co", skin.vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", skin.corners.astype(np.intc))
    mesh.polygons.foreach_set("loop_start", offsets(skin.sides)[:-1].astype(np.intc))
    mesh.polygons.foreach_set("material_index", skin.material.astype(np.intc))
    if skin.smooth is not None:
        mesh.polygons.foreach_set("use_smooth", skin.smooth)
    mesh.update(calc_edges=True)
    for layer, values in list(skin.uv_maps.items())[:8]:  # Blender's limit
        mesh.uv_layers.new(name=layer).uv.foreach_set("vector", values.astype(np.float32).ravel())
    for layer, values in skin.colors.items():
        colors = mesh.color_attributes.new(layer, "FLOAT_COLOR", "CORNER")
        colors.data.foreach_set("color", values.astype(np.float32).ravel())
    if skin.colors:
        mesh.color_attributes.active_color_index = mesh.color_attributes.render_color_index = 0
    if skin.crease:
        mesh.set_sharp_from_angle(angle=skin.crease)
    if (
        skin.normals is not None
        and np.abs(_read(mesh.corner_normals, "vector", 3) - skin.normals).max() > 0.02
    ):
        mesh.normals_split_custom_set(skin.normals)
    return mesh


def add_vertex_groups(holder: bpy.types.Object, skin: SkinnedMesh, names: tuple[str, ...]) -> None:
    """A group for each bone. Vertices of equal weight go in together, as each call is slow."""
    groups = [holder.vertex_groups.new(name=name) for name in names]
    steps = np.round(skin.weights * 1000).astype(np.int64)
    vertices, slots = np.nonzero(steps)
    kinds = skin.bones[vertices, slots].astype(np.int64) * 1001 + steps[vertices, slots]
    order = np.argsort(kinds, kind="stable")
    starts = run_starts(kinds[order])
    for kind, members in zip(kinds[order][starts], np.split(vertices[order], starts[1:]), strict=True):
        groups[kind // 1001].add(members.tolist(), kind % 1001 / 1000, "ADD")


def _read(items: Any, field: str, width: int, dtype: type = np.float32) -> Array:
    values: Array = np.empty(len(items) * width, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, width)
