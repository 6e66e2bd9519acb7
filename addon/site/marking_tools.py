"""Adding paths, surfaces and rooms to a site, as plain functions."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, under_key
from ...core.nav.plan import SURFACE_KINDS, PathPlan, SurfacePlan
from ...core.settings import Choice, Points
from ..scene.crowds import home
from ..scene.family import adopt
from ..scene.properties import exact, write_values
from ..scene.rows import add_row, remove_row
from ..scene.stage import Stage
from .editing import editable_owner
from .evaluated import world_matrix
from .markings import dabs_of, is_brushwork
from .objects import dabs_object, line_object, place_dabs
from .settings import can_mark_a_place
from .shapes import centre_lines


def add_path(
    crowd: bpy.types.Object,
    curve: bpy.types.Object | Sequence[Sequence[float]] | Floats,
    *,
    width: float = 3.0,
    direction: str = "both",
) -> bpy.types.PropertyGroup:
    """Keep people to a band along a curve, or along points in metres. Returns the path's settings."""
    owner, stage = editable_owner(crowd), Stage.holding(crowd)
    if isinstance(curve, bpy.types.Object):
        if not (drawn := centre_lines(stage, curve)):
            raise InputError(f'"{curve.name}" draws no line. Give a curve.')
        path = PathPlan(curve=drawn[0][0], width=width, direction=direction)
    else:
        path = PathPlan(curve=np.asarray(curve).tolist(), width=width, direction=direction)
        level = np.full(len(path.curve), owner.matrix_world.translation.z * stage.metres)
        curve = adopt(
            owner, line_object(stage, "Path", np.column_stack([path.curve, level])[:, :3], home(owner))
        )
    write_values(row := add_row(owner.passerby.site, "paths", object=curve), path)
    return row


def set_surface(
    crowd: bpy.types.Object, place: bpy.types.Object | bpy.types.Material, kind: str
) -> bpy.types.PropertyGroup:
    """Say what a material, an object of the ground, or the ground under a marker is. Returns its row."""
    site, kind = editable_owner(crowd).passerby.site, Choice(SURFACE_KINDS).read(kind)
    field = "material" if isinstance(place, bpy.types.Material) else "object"
    if field == "object" and not (isinstance(place, bpy.types.Object) and can_mark_a_place(site, place)):
        raise InputError(
            f"{getattr(place, 'name', place)!r} marks no place. Give a material, a mesh or a curve."
        )
    for index in reversed(range(len(site.surfaces))):
        if getattr(site.surfaces[index], field) == place and _is_density(
            site.surfaces[index].kind
        ) == _is_density(kind):
            remove_row(site, "surfaces", "surface", index)
    return add_row(site, "surfaces", kind=kind, **{field: place})


def paint_surface(
    crowd: bpy.types.Object, points: Sequence[Sequence[float]] | Floats, kind: str, *, radius: float = 1.0
) -> bpy.types.PropertyGroup:
    """Dab the ground at points in metres. Strokes that follow one another with one brush share a row."""
    owner, stage = editable_owner(crowd), Stage.holding(crowd)
    with under_key("points"):
        dabs = Points(("x", "y", "z")).read(points)
    stroke, site = SurfacePlan(kind=kind, dabs=dabs, radius=radius), owner.passerby.site
    last = site.surfaces[-1] if site.surfaces else None
    if (
        last
        and is_brushwork(last.object)
        and last.object.users_collection
        and (last.kind, exact(last.radius)) == (stroke.kind, exact(radius))
    ):
        back = np.linalg.pinv(world_matrix(stage, last.object))
        dabs = np.concatenate([dabs_of(stage, last.object), dabs]) / stage.metres
        place_dabs(last.object, dabs @ back[:3, :3].T + back[:3, 3])
        return last
    obj = dabs_object(stage, f"Painted {stroke.kind.title()}", dabs, home(owner))
    write_values(row := add_row(site, "surfaces", object=adopt(owner, obj)), stroke)
    return row


def add_room(crowd: bpy.types.Object, obj: bpy.types.Object) -> None:
    """Have some ambient walkers visit what an object covers."""
    add_row(editable_owner(crowd).passerby.site, "rooms", object=obj)


def _is_density(kind: str) -> bool:
    return kind in ("more", "fewer", "even")
