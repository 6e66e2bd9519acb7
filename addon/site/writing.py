"""From a `SitePlan` to objects that `reading` reads back as that plan."""

import math
from collections.abc import Iterable, Mapping

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.nav.plan import Mesh, Obstacle, SitePlan
from ..blender.names import fitted, note_given_name
from ..scene.crowds import home
from ..scene.family import adopt
from ..scene.properties import write_values
from ..scene.stage import Stage
from ..seats.writing import write_seats
from .escalators import write_escalator
from .markings import write_markings
from .objects import circle_object, mesh_object, outline_object, rings_object
from .shapes import stand_on


def write_plan(
    stage: Stage,
    crowd: bpy.types.Object,
    plan: SitePlan,
    scenery: Mapping[bpy.types.Object, Mesh] | None = None,
) -> None:
    """`scenery` has the objects that the plan's meshes were read from, if those are in the file already."""
    site = crowd.passerby.site
    write_values(site, plan)
    fit_bounds(stage, crowd, plan)
    if scenery is None:
        ground = _write_ground(stage, crowd, plan)
        materials = _write_materials(ground)
        if plan.obstacles:
            site.obstacles = sub_collection(crowd, "Obstacles")
        for obstacle in plan.obstacles:
            _write_obstacle(stage, obstacle, site.obstacles, plan)
    else:
        setattr(
            site, "ground_collection" if plan.ground else "obstacles", sub_collection(crowd, "Set", scenery)
        )
        site.cut = bool(plan.ground and plan.bounds)
        ground, materials = dict(scenery), {material.name: material for material in bpy.data.materials}
    write_markings(stage, crowd, plan, ground, materials)
    if plan.seats:
        write_seats(
            stage, crowd, plan, sub_collection(crowd, "Seats") if len(plan.seats) > 1 else home(crowd)
        )
    for entrance in plan.entrances:
        level = plan.level if entrance.level is None else entrance.level
        item = site.entrances.add()
        item.object = outline_object(stage, entrance.name or "Entrance", entrance.polygon, home(crowd), level)
        note_given_name(adopt(crowd, item.object), entrance.name or "")
        item.picks_level = entrance.level is not None or not plan.ground
        write_values(item, entrance)
    for escalator in plan.escalators:
        write_escalator(stage, crowd, escalator)


def sub_collection(
    crowd: bpy.types.Object, role: str, members: Iterable[bpy.types.Object] = ()
) -> bpy.types.Collection:
    collection = bpy.data.collections.new(fitted(crowd.name, f" {role}"))
    home(crowd).children.link(collection)
    for obj in members:
        collection.objects.link(obj)
    return collection


def fit_bounds(stage: Stage, crowd: bpy.types.Object, plan: SitePlan) -> None:
    points = _extent(plan)
    low, high = points.min(axis=0), points.max(axis=0)
    crowd.location = np.append((low + high) / 2, plan.level) / stage.metres
    crowd.rotation_euler.z = turn = math.radians(plan.rotation)
    # The location is float32, and the corners make up for what it lost.
    lost = complex(*((low + high) / 2 / stage.metres - crowd.location[:2])) * np.exp(-1j * turn)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * (high - low) / 2 / stage.metres
    for vertex, (x, y) in zip(crowd.data.vertices, corners, strict=True):
        vertex.co = x + lost.real, y + lost.imag, 0.0
    crowd.data.update()


def _extent(plan: SitePlan) -> Floats:
    if plan.bounds is not None:
        return np.reshape(plan.bounds, (2, 2))
    if plan.walkable is not None:
        return np.concatenate([rings[0] for rings in plan.walkable])
    shapes = [mesh.vertices for mesh in plan.ground] or [path.curve for path in plan.paths]
    return np.concatenate([shape[:, :2] for shape in shapes])


def _write_ground(stage: Stage, crowd: bpy.types.Object, plan: SitePlan) -> dict[bpy.types.Object, Mesh]:
    site, parts = crowd.passerby.site, plan.walkable or ()
    site.cut, site.open = bool((plan.ground or plan.paths) and plan.bounds), plan.open or not parts
    if parts and plan.ground:  # only a curve that is picked by name cuts meshes
        rings = [ring for part in parts for ring in part]
        site.ground, parts = rings_object(stage, "Walkable Area", rings, home(crowd), plan.level), ()
    is_one = len(parts) + len(plan.ground) == 1 and site.ground is None
    if not is_one and (parts or plan.ground):
        site.ground_collection = sub_collection(crowd, "Ground")
    collection = site.ground_collection or home(crowd)
    objects = [rings_object(stage, "Walkable Area", list(part), collection, plan.level) for part in parts]
    objects += [mesh_object(stage, mesh.name or "Ground", mesh, collection) for mesh in plan.ground]
    if is_one:
        site.ground = objects[0]
    return dict(zip(objects[len(parts) :], plan.ground, strict=True))


def _write_materials(ground: Mapping[bpy.types.Object, Mesh]) -> dict[str, bpy.types.Material]:
    names = dict.fromkeys(name for mesh in ground.values() for name in mesh.materials if name)
    materials = {name: bpy.data.materials.new(name) for name in names}
    for obj, mesh in ground.items():
        for name in mesh.materials:
            obj.data.materials.append(materials.get(name))
    return materials


def _write_obstacle(
    stage: Stage, obstacle: Obstacle, collection: bpy.types.Collection, plan: SitePlan
) -> None:
    level = plan.level if obstacle.level is None else obstacle.level
    if obstacle.mesh is not None:
        mesh_object(stage, obstacle.mesh.name or "Obstacle", obstacle.mesh, collection)
    elif obstacle.circle is not None:
        stand_on(circle_object(stage, "Obstacle", obstacle.circle, collection, level), obstacle.level)
    elif obstacle.polygon is not None:
        stand_on(outline_object(stage, "Obstacle", obstacle.polygon, collection, level), obstacle.level)
