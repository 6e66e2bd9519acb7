"""Any object as a plane shape, in metres: what it covers, or the line that it draws."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.geometry.plane import dot, length, signed_area, unit
from ...core.geometry.rings import convex_hull, ribbon
from ...core.work import finish
from ..scene.crowds import site_owner
from ..scene.stage import Stage
from .evaluated import DECIMALS, in_metres, lines, surfaces, world_matrix

_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_RING = np.column_stack([np.cos(_TURN), np.sin(_TURN), np.zeros(len(_TURN))])
_BALL = np.concatenate([_RING, _RING[:, [0, 2, 1]], _RING[:, [2, 0, 1]]])
_BOX = np.array([[x, y, z] for x in (-1.0, 1.0) for y in (-1.0, 1.0) for z in (-1.0, 1.0)])
ROUND_EMPTIES = {"SPHERE", "CIRCLE"}
SLIVER = 0.15  # metres
TALL = 5.0  # metres: a marker that is taller reaches through all floors
EVERY_FLOOR = "passerby_every_floor"  # on a marker whose height means nothing


def footprint(stage: Stage, obj: bpy.types.Object) -> Floats:
    """What an object covers, seen from above: its one closed outline, or else its convex hull."""
    return footing(stage, obj)[0]


def footing(stage: Stage, obj: bpy.types.Object, *, depth: float = 0.0) -> tuple[Floats, float]:
    """`footprint`, and the height at which the object stands. A line or a door's leaf is given `depth`."""
    stage.present(obj, "area")
    drawn = lines(stage, obj)
    if len(drawn) == 1 and drawn[0][1] and _is_level(stage, obj, drawn[0][0]):
        points = np.round(drawn[0][0], DECIMALS)
        if _breadth(convex_hull(points[:, :2])) >= (SLIVER if depth else 1e-6):
            return points[:, :2], float(points[:, 2].min())
    parts = [mesh.vertices for mesh in finish(surfaces(stage, [obj])).values()]
    parts = parts or [line for line, _ in drawn]
    if parts:
        points = np.concatenate(parts)
        level = points[:, 2].min()
    elif obj.type == "EMPTY":
        points = empty_shape(stage, obj)
        level = points[:, 2].mean()
    else:
        raise InputError(f'"{obj.name}" has no shape. Use a closed curve, a mesh or an empty.')
    hull = convex_hull(np.round(points[:, :2], DECIMALS))
    if depth and _breadth(hull) < SLIVER and np.ptp(hull, axis=0).any():
        longest = length(np.roll(hull, -1, axis=0) - hull).argmax()
        way = unit(np.roll(hull, -1, axis=0)[longest] - hull[longest])
        along = dot(hull - hull.mean(axis=0), way)
        hull = np.round(
            ribbon(hull.mean(axis=0) + np.outer([along.min(), along.max()], way), depth), DECIMALS
        )
    if abs(signed_area(hull)) < 1e-6:
        raise InputError(f'"{obj.name}" covers no ground, seen from above. Give it width and depth.')
    return hull, round(float(level), DECIMALS)


def picks_floor(crowd: bpy.types.Object, obj: bpy.types.Object) -> bool:
    site = site_owner(crowd).passerby.site
    return bool(site.by_height and (site.ground or site.ground_collection) and not obj.get(EVERY_FLOOR))


def floor_of(stage: Stage, crowd: bpy.types.Object, obj: bpy.types.Object) -> float | None:
    """The height at which a marker of this crowd stands, or None if that is to choose no floor."""
    if not picks_floor(crowd, obj):
        return None
    if obj.type == "EMPTY":
        heights = empty_shape(stage, obj)[:, 2]
        return None if np.ptp(heights) > TALL else round(float(heights.mean()), DECIMALS)
    shapes = [line for line, _ in lines(stage, obj)]
    shapes += [mesh.vertices for mesh in finish(surfaces(stage, [obj])).values()]
    heights = np.concatenate([np.empty((0, 3)), *shapes])[:, 2]
    return round(float(heights.min()), DECIMALS) if len(heights) and np.ptp(heights) <= TALL else None


def stand_on(obj: bpy.types.Object, level: float | None) -> bpy.types.Object:
    """Note on a new marker that it has no floor of its own, if so."""
    if level is None:
        obj[EVERY_FLOOR] = True
    return obj


def polyline(stage: Stage, obj: bpy.types.Object) -> Floats:
    """The (x, y, z) along a curve or a chain of edges. A closed one ends where it began."""
    stage.present(obj, "curve")
    drawn = centre_lines(stage, obj)
    if len(drawn) != 1:
        raise InputError(f'"{obj.name}" draws {len(drawn)} lines. Use a curve with one spline.')
    points, closed = drawn[0]
    return np.round(np.concatenate([points, points[: int(closed)]]), DECIMALS)


def is_outline(obj: bpy.types.Object) -> bool:
    """Whether this is a curve that draws a line, and not one that is built up into a body."""
    if obj.type != "CURVE":
        return False
    curve = obj.data
    bevelled = curve.bevel_object if curve.bevel_mode == "OBJECT" else curve.bevel_depth
    builds = any(item.type in {"NODES", "SOLIDIFY", "SCREW"} and item.show_viewport for item in obj.modifiers)
    return not (bevelled or curve.extrude or builds)


def is_on_meshes(site: bpy.types.PropertyGroup) -> bool:
    """Whether the height of a marker can choose between floors."""
    return site.ground_collection is not None or (site.ground is not None and not is_outline(site.ground))


def is_image_empty(obj: bpy.types.Object) -> bool:
    return bool(obj.type == "EMPTY" and obj.empty_display_type == "IMAGE")


def empty_shape(stage: Stage, obj: bpy.types.Object) -> Floats:
    """Points round an empty, at the size at which it is drawn: a ball if it is round, else a box."""
    local = _BALL if obj.empty_display_type in ROUND_EMPTIES else _BOX
    return in_metres(stage, local * obj.empty_display_size, world_matrix(stage, obj))


def as_circle(ring: Floats) -> tuple[float, float, float] | None:
    """The x, y and radius of a ring that is round, which costs the engines one wall in place of many."""
    middle = (ring.min(axis=0) + ring.max(axis=0)) / 2
    radii = length(ring - middle)
    if len(ring) < 16 or np.ptp(radii) > 0.005 * radii.max():
        return None
    across = np.ptp(ring, axis=0).min()  # exact for an upright circle, whose other points are rounded
    x, y, radius = np.round([*middle, max(radii.min(), across / 2)], DECIMALS).tolist()
    return x, y, radius


def _breadth(hull: Floats) -> float:
    """Of a convex ring, about."""
    return abs(signed_area(hull)) / max(float(length(np.ptp(hull, axis=0))), 1e-9)


def _is_level(stage: Stage, obj: bpy.types.Object, outline: Floats) -> bool:
    """An outline stands for the object unless faces rise from it, as a bottomless statue's do."""
    if is_outline(obj):
        return True
    heights = [np.ptp(mesh.vertices[:, 2]) for mesh in finish(surfaces(stage, [obj])).values()]
    return bool(max(heights, default=0.0) <= np.ptp(outline[:, 2]) + 0.01)


def centre_lines(stage: Stage, obj: bpy.types.Object) -> list[tuple[Floats, bool]]:
    """`lines`, but of a curve that is built up into a body, those without its bevel and modifiers."""
    if obj.type != "CURVE" or is_outline(obj):
        return lines(stage, obj)
    curve = obj.data.copy()
    bare = bpy.data.objects.new(obj.name, curve)
    try:
        curve.bevel_mode, curve.bevel_depth, curve.extrude = "ROUND", 0.0, 0.0
        bare.matrix_world = world_matrix(stage, obj).T.tolist()
        return lines(stage, bare)
    finally:
        bpy.data.objects.remove(bare)
        bpy.data.curves.remove(curve)
