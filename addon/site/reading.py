"""From a crowd's objects to a `SitePlan`."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, naming
from ...core.geometry.plane import dot, length, signed_area
from ...core.geometry.rings import nest, ribbon
from ...core.nav.plan import EntrancePlan, Obstacle, SitePlan
from ...core.work import Progress, Work, portion
from ..scene.properties import read_values
from ..scene.stage import Stage
from ..seats.reading import read_seats
from .escalators import read_escalators
from .evaluated import DECIMALS, lines, surfaces, world_matrix
from .markings import read_paths, read_rooms, read_surfaces
from .members import entrance_objects, ground_objects, obstacle_objects
from .shapes import ROUND_EMPTIES, as_circle, empty_shape, floor_of, footing, footprint, is_outline

FENCE = 0.02  # metres: the thickness of an open curve as an obstacle
DOORWAY = 1.2  # metres: the depth given to an entrance that is only a line or an upright plane
SOLID_EMPTIES = {"CUBE", *ROUND_EMPTIES}


def read_plan(stage: Stage, crowd: bpy.types.Object) -> Work[SitePlan]:
    values = read_values(crowd.passerby.site)
    values["escalators"] = read_escalators(stage, crowd)
    values |= yield from portion(_floor(stage, crowd), 0.0, 0.5)
    values["obstacles"] = yield from portion(_obstacles(stage, crowd, bool(values["ground"])), 0.5, 1.0)
    values["entrances"] = _entrances(stage, crowd, on_meshes=bool(values["ground"]))
    values["seats"] = yield from read_seats(stage, crowd)
    site = crowd.passerby.site
    values |= {"paths": read_paths(stage, site), "rooms": read_rooms(stage, site)}
    if site.paths and not values["ground"] and "walkable" not in values:
        values["level"] = float(np.median(np.concatenate([path.curve[:, 2] for path in values["paths"]])))
    return SitePlan(**values, surfaces=tuple(read_surfaces(stage, site, values["ground"])))


def _floor(stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
    site, objects = crowd.passerby.site, ground_objects(stage, crowd)
    meshes = yield from surfaces(
        stage,
        [obj for obj in objects if not is_outline(obj)],
        scatter=site.scatter,
        materials=any(row.material for row in site.surfaces),
    )
    drawn = {obj: _closed_rings(stage, obj) for obj in objects if obj not in meshes}
    if meshes:
        # Among the meshes of a set, a curve is a cable or a camera's path, unless it was picked by name.
        drawn = {obj: rings for obj, rings in drawn.items() if obj == site.ground}
    drawn = {obj: rings for obj, rings in drawn.items() if rings}
    _check_found(site, bool(meshes or drawn), site.ground in drawn)

    level = float(world_matrix(stage, crowd)[2, 3]) * stage.metres
    values: dict[str, Any] = {"ground": tuple(meshes.values())}
    if drawn:
        parts = [part for rings in drawn.values() for part in nest([ring[:, :2] for ring in rings])]
        values |= {"walkable": tuple(map(tuple, parts)), "open": site.open}
        if not meshes:
            level = float(
                np.median(np.concatenate([ring[:, 2] for rings in drawn.values() for ring in rings]))
            )
    elif site.cut or not (meshes or site.paths):
        values |= _bounds(stage, crowd)
    return values | {"level": round(level, DECIMALS)}


def _check_found(site: Any, any_found: bool, is_drawn: bool) -> None:
    if site.ground is not None and is_outline(site.ground) and not is_drawn:
        raise InputError(
            f'the ground "{site.ground.name}" encloses no area, seen from above. '
            "Lay it flat, and close it with Curve > Toggle Cyclic."
        )
    if not any_found and (picked := site.ground or site.ground_collection) is not None:
        raise InputError(
            f'the ground "{picked.name}" has no faces and no closed outline. '
            "Pick a mesh or a closed curve, or clear the field to use the bounds."
        )


def _closed_rings(stage: Stage, obj: bpy.types.Object) -> list[Floats]:
    rings = [np.round(points, DECIMALS) for points, closed in lines(stage, obj) if closed]
    return [ring for ring in rings if _has_area(ring)]


def _has_area(ring: Floats) -> bool:
    """A figure of eight has area, though its two signed halves cancel."""
    return any(abs(signed_area(part[:, :2])) > 1e-4 for part in (ring, ring[: len(ring) // 2 + 1]))


def _bounds(stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
    """A rectangle, or whatever outline the crowd's mesh was edited or sheared into."""
    rings = [points[:, :2] for points, closed in lines(stage, crowd) if closed and _has_area(points)]
    if not rings:
        raise InputError(
            "its bounds enclose no area, seen from above. Lay them flat and give them width and depth, "
            "pick a ground, or share another crowd's site."
        )
    sides = np.roll(rings[0], -1, axis=0) - rings[0]
    is_square = np.abs(dot(sides, np.roll(sides, 1, axis=0))).max() < 1e-5 * length(sides).prod() ** 0.5
    if len(rings) > 1 or len(sides) != 4 or not is_square:
        return {
            "walkable": tuple(map(tuple, nest([np.round(ring, DECIMALS) for ring in rings]))),
            "open": True,
        }
    middle, half = rings[0].mean(axis=0), length(sides[:2]) / 2
    return {
        "bounds": tuple(np.round([*middle - half, *middle + half], DECIMALS).tolist()),
        "rotation": round(float(np.degrees(np.arctan2(sides[0, 1], sides[0, 0]))), DECIMALS),
    }


def _obstacles(stage: Stage, crowd: bpy.types.Object, on_meshes: bool) -> Work[list[Obstacle]]:
    objects = obstacle_objects(stage, crowd)
    meshes = yield from surfaces(stage, [obj for obj in objects if not is_outline(obj)])
    found = []
    for index, obj in enumerate(objects):
        yield Progress(index / len(objects), "Reading obstacles")
        with naming(f'the obstacle "{obj.name}"'):
            if obj in meshes:
                found.append(Obstacle(mesh=meshes[obj]))
            elif drawn := _drawn_obstacles(stage, obj):
                level = floor_of(stage, crowd, obj) if on_meshes else None
                found += [replace(obstacle, level=level) for obstacle in drawn]
    return found


def _drawn_obstacles(stage: Stage, obj: bpy.types.Object) -> list[Obstacle]:
    """Curves and box or ball empties have no body, and block however high they are."""
    if obj.type == "EMPTY":
        if obj.empty_display_type not in SOLID_EMPTIES or obj.instance_type != "NONE" or obj.children:
            return []
        circle = as_circle(empty_shape(stage, obj)[:32, :2])
        return [Obstacle(circle=circle) if circle else Obstacle(polygon=footprint(stage, obj))]
    if not is_outline(obj):
        return []
    found, is_smooth = [], all(spline.type != "POLY" for spline in obj.data.splines)
    for points, closed in lines(stage, obj):
        ring = np.round(points[:, :2], DECIMALS)
        if not (closed and _has_area(ring)):
            if np.ptp(ring, axis=0).any():
                found.append(Obstacle(polygon=np.round(ribbon(ring, FENCE), DECIMALS)))
        elif is_smooth and (circle := as_circle(ring)):
            found.append(Obstacle(circle=circle))
        else:
            found.append(Obstacle(polygon=ring))
    return found


def _entrances(stage: Stage, crowd: bpy.types.Object, *, on_meshes: bool) -> list[EntrancePlan]:
    found = []
    for entrance, obj in zip(crowd.passerby.site.entrances, entrance_objects(stage, crowd), strict=True):
        polygon, level = footing(stage, obj, depth=DOORWAY)
        height = level if on_meshes and entrance.picks_level else None
        found.append(EntrancePlan(polygon=polygon, name=obj.name, level=height, **read_values(entrance)))
    return found
