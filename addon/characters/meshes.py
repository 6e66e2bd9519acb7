"""A character's weights, and its coarser levels of detail."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...core.anim.skin import SkinnedMesh, strongest, weight_rows
from ...core.arrays import Floats, Ints
from ..bake.meshes import add_vertex_groups, new_mesh, read_mesh
from ..scene.stage import Stage
from .scratch_scene import scratch_scene

# For the coarser levels: the share of the triangles to keep, and the fewest and the most to end with.
DECIMATION = {1: (0.25, 1500, 5000), 2: (0.05, 800, 800)}
CREASE = np.radians(50)


def group_weights(mesh: bpy.types.Mesh) -> Floats:
    """Rows of (vertex, group, weight). Blender has no faster way to them."""
    rows = [(vertex.index, item.group, item.weight) for vertex in mesh.vertices for item in vertex.groups]
    return np.array(rows).reshape(-1, 3)


def weights_near(body: SkinnedMesh, points: Floats) -> tuple[Ints, Floats]:
    """Bones and weights for points, blended from the body's nearest vertices."""
    tree = KDTree(len(body.vertices))
    for index, vertex in enumerate(body.vertices):
        tree.insert(vertex, index)
    tree.balance()
    near = np.array([[found[1:] for found in tree.find_n(point, 3)] for point in points])
    vertex, closeness = near[..., 0].astype(np.int64), 1 / (near[..., 1] / body.size + 1e-4) ** 2
    totals = np.zeros((len(points), body.bones.max() + 1))
    owner = np.arange(len(points))[:, None, None]
    np.add.at(totals, (owner, body.bones[vertex]), body.weights[vertex] * closeness[..., None])
    return strongest(len(points), weight_rows(totals))


def levels_of_detail(skin: SkinnedMesh) -> Callable[[int], SkinnedMesh]:
    """Each level is made when it is first asked for, from the one before."""

    @cache
    def at_level(level: int) -> SkinnedMesh:
        if not level:
            return skin
        share, fewest, most = DECIMATION[level]
        return _decimated(at_level(level - 1), np.clip(share * (skin.sides - 2).sum(), fewest, most))

    return at_level


def _decimated(skin: SkinnedMesh, wanted: float) -> SkinnedMesh:
    """The weights ride through the modifier as vertex groups. By nearness, one leg would take the other's."""
    if wanted >= (triangles := int((skin.sides - 2).sum())):
        return skin
    with scratch_scene(Stage.of()) as shop:
        welded = _welded(skin)
        obj = bpy.data.objects.new("Passerby", new_mesh("Passerby", welded))
        shop.scene.collection.objects.link(obj)
        add_vertex_groups(obj, welded, tuple(map(str, range(skin.bones.max() + 1))))
        for _ in range(skin.material.max() + 1):
            obj.data.materials.append(None)
        obj.data.validate()  # welding leaves a few faces without area
        obj.modifiers.new("Decimate", "DECIMATE").ratio = wanted / triangles
        depsgraph = shop.depsgraph
        coarse = obj.evaluated_get(depsgraph).to_mesh(preserve_all_data_layers=True, depsgraph=depsgraph)
        read = read_mesh(coarse, *strongest(len(coarse.vertices), group_weights(coarse)))
    return replace(read, normals=None, crease=CREASE)


def _welded(skin: SkinnedMesh) -> SkinnedMesh:
    """Files split vertices along seams, and those would open into cracks."""
    places = np.column_stack([np.round(skin.vertices / skin.size, 5), skin.bones[:, 0]])
    _, first, place = np.unique(places, axis=0, return_index=True, return_inverse=True)
    kept = {name: getattr(skin, name)[first] for name in ("vertices", "bones", "weights", "held_by")}
    return replace(skin, **kept, corners=place.ravel()[skin.corners], normals=None)
