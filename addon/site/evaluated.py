"""Objects as they are seen, with modifiers, parents and instances: as arrays in world metres."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core import limits
from ...core.arrays import Array, Floats, Ints
from ...core.errors import InputError, naming
from ...core.geometry.rings import chains
from ...core.nav.plan import Mesh
from ...core.work import Progress, Work
from ..scene.stage import Stage

DECIMALS = 4  # 0.1 mm, which hides the noise of Blender's float32


class Geometry(NamedTuple):
    """In an object's own space."""

    points: Floats
    triangles: Ints
    slots: tuple[str, ...] = ()  # the names of its materials, if they were asked for
    slot: Ints | None = None  # of each triangle


def surfaces(
    stage: Stage, objects: Iterable[bpy.types.Object], *, scatter: bool = True, materials: bool = False
) -> Work[dict[bpy.types.Object, Mesh]]:
    """The faces of each object and of all that it instances, hidden or not. Faceless ones are left out.

    Without `scatter`, what is instanced on a mesh is left out too.
    """
    objects = list(objects)
    placed: dict[bpy.types.Object, list[tuple[Geometry, list[Floats]]]] = {}
    for batch in _by_visibility(stage, objects):
        with evaluating(stage, batch) as depsgraph:
            placed |= placements(depsgraph, set(batch), scatter, materials)
    total = 0
    meshes = {}
    for index, obj in enumerate(objects):
        if obj not in placed:
            continue
        total += sum(len(shape.triangles) * len(matrices) for shape, matrices in placed[obj])
        if total > limits.TRIANGLES:
            raise InputError(
                f'"{obj.name}" brings the site to {total:,} triangles, and the limit is '
                f"{limits.TRIANGLES:,}. Use a simpler stand-in for it, which may be hidden. "
                "For grass on the ground, turn off Scatter Blocks."
            )
        name = obj.name
        vertices, triangles, count = [], [], 0
        for (points, corners, *_), matrices in placed[obj]:
            step = max(1, 200_000 // len(points))
            for first in range(0, len(matrices), step):
                yield Progress(index / len(objects), "Reading objects")
                copies = np.array(matrices[first : first + step])
                vertices.append(np.round(in_metres(stage, points, copies), DECIMALS).reshape(-1, 3))
                shifts = count + len(points) * np.arange(len(copies), dtype=np.int64)
                triangles.append((corners + shifts[:, None, None]).reshape(-1, 3))
                count += len(vertices[-1])
        yield Progress(index / len(objects), "Reading objects")
        with naming(f'"{name}"'):
            meshes[obj] = Mesh(
                vertices=np.concatenate(vertices),
                triangles=np.concatenate(triangles),
                name=name,
                **_materials(placed[obj]),
            )
    return meshes


def lines(stage: Stage, obj: bpy.types.Object) -> list[tuple[Floats, bool]]:
    """The splines of a curve, or the loose and border edges of a mesh: points, and whether they close."""
    if obj.type not in {"CURVE", "MESH"}:
        return []
    with evaluating(stage, [obj]) as depsgraph, _as_mesh(obj.evaluated_get(depsgraph)) as mesh:
        if mesh is None:
            return []
        edges = _read(mesh.edges, "vertices", 2, np.intc)
        uses = np.bincount(_read(mesh.loops, "edge_index", 1, np.intc)[:, 0], minlength=len(edges))
        matrix = np.array(obj.evaluated_get(depsgraph).matrix_world)
        points = in_metres(stage, _read(mesh.vertices, "co", 3, np.float32), matrix)
    return [
        (points[chain[:-1]], True) if chain[0] == chain[-1] else (points[chain], False)
        for chain in chains(edges[uses <= 1])
    ]


def world_matrix(stage: Stage, obj: bpy.types.Object) -> Floats:
    with evaluating(stage, [obj]) as depsgraph:
        return np.array(obj.evaluated_get(depsgraph).matrix_world)


def in_metres(stage: Stage, points: Floats, matrices: Floats) -> Floats:
    """Points under one matrix, or under each of a stack. The sum is in float64, so far sites stay exact."""
    matrices = matrices.astype(float)
    return (points @ matrices[..., :3, :3].swapaxes(-1, -2) + matrices[..., None, :3, 3]) * stage.metres


@contextmanager
def evaluating(stage: Stage, objects: Sequence[bpy.types.Object]) -> Iterator[bpy.types.Depsgraph]:
    """A dependency graph that holds these objects. Blender skips hidden ones, so they get a scene apart."""
    depsgraph = stage.depsgraph()
    if all(_is_shown(obj, depsgraph) for obj in objects):
        yield depsgraph
        return
    disabled = [obj for obj in objects if obj.hide_viewport]
    scene = bpy.data.scenes.new("Passerby Hidden")
    try:
        scene.frame_current = stage.scene.frame_current
        scene.render.fps, scene.render.fps_base = stage.scene.render.fps, stage.scene.render.fps_base
        for obj in objects:
            scene.collection.objects.link(obj)
        for obj in disabled:
            obj.hide_viewport = False
        scene.view_layers[0].update()
        yield scene.view_layers[0].depsgraph
    finally:
        for obj in disabled:
            obj.hide_viewport = True
        bpy.data.scenes.remove(scene)


def _is_shown(obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    return bool(obj.visible_get(view_layer=depsgraph.view_layer))


def _by_visibility(stage: Stage, objects: list[bpy.types.Object]) -> list[list[bpy.types.Object]]:
    depsgraph = stage.depsgraph()
    shown = {obj for obj in objects if _is_shown(obj, depsgraph)}
    return [batch for batch in (list(shown), [obj for obj in objects if obj not in shown]) if batch]


def placements(
    depsgraph: bpy.types.Depsgraph, wanted: set[bpy.types.Object], scatter: bool, materials: bool = False
) -> dict[bpy.types.Object, list[tuple[Geometry, list[Floats]]]]:
    """For each object, every mesh that it shows and the matrices under which it does."""
    geometries: dict[object, Geometry] = {}
    matrices: dict[bpy.types.Object, dict[object, list[Floats]]] = {}
    for instance in depsgraph.object_instances:
        owner = (instance.parent if instance.is_instance else instance.object).original
        # The faces of a curve, a text or a metaball come by as a mesh instance of their own.
        if owner not in wanted or instance.object.type != "MESH":
            continue
        if not scatter and instance.is_instance and owner.type == "MESH":
            continue
        # Objects that share a mesh may each link materials of their own.
        own = instance.object.material_slots if materials and not instance.is_instance else ()
        key = (instance.object.data.as_pointer(), *(slot.name for slot in own))
        if key not in geometries:
            with _as_mesh(instance.object) as mesh:
                shape = Geometry(
                    _read(mesh.vertices, "co", 3, np.float32),
                    _read(mesh.loop_triangles, "vertices", 3, np.intc),
                )
                if materials and any(slots := tuple(slot.name for slot in instance.object.material_slots)):
                    slot = _read(mesh.loop_triangles, "material_index", 1, np.intc)[:, 0]
                    shape = shape._replace(slots=slots, slot=slot.clip(0, len(slots) - 1))
                geometries[key] = shape
        if len(geometries[key][1]):
            matrices.setdefault(owner, {}).setdefault(key, []).append(np.array(instance.matrix_world))
    return {
        owner: [(geometries[key], stack) for key, stack in found.items()] for owner, found in matrices.items()
    }


def _materials(placed: list[tuple[Geometry, list[Floats]]]) -> dict[str, Any]:
    """For the triangles of all the copies, in their order."""
    if not any(shape.slots for shape, _ in placed):
        return {}
    names = sorted({name for shape, _ in placed for name in shape.slots or ("",)})
    numbers = []
    for shape, copies in placed:
        slot = np.zeros(len(shape.triangles), np.intc) if shape.slot is None else shape.slot
        numbers.append(
            np.tile(np.array([names.index(name) for name in shape.slots or ("",)])[slot], len(copies))
        )
    return {"materials": names, "material": np.concatenate(numbers) if len(names) > 1 else None}


@contextmanager
def _as_mesh(evaluated: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    try:
        yield evaluated.to_mesh()
    finally:
        evaluated.to_mesh_clear()


def _read(items: Any, field: str, width: int, dtype: type) -> Array:
    values: Floats = np.empty(len(items) * width, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, width)
