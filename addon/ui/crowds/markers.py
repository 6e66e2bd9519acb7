"""Labels on the active crowd's markers, and handles for the size and direction of the selected one."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Matrix, Vector

from ...blender.hooks import Hooks
from ...scene.crowds import is_crowd, site_owner
from ...scene.family import SCENERY, Pointer, is_marker, pointers_in
from ..active import active_crowd
from ..drawing import draw_label

MOST_LABELS = 60
SIZE_X, SIZE_Y, TURN, LIT = (1.0, 0.25, 0.3), (0.5, 0.85, 0.1), (0.2, 0.55, 1.0), (1.0, 1.0, 1.0)
SIDES = ((0, 1), (0, -1), (1, 1), (1, -1))  # an axis, and a way along it


def labels(crowd: Object) -> dict[Object, str]:
    pointers = (pointer for holder in (site_owner(crowd), crowd) for pointer in pointers_in(holder.passerby))
    return {
        pointer.obj: _label(pointer)
        for pointer in pointers
        if pointer.field not in SCENERY and not is_crowd(pointer.obj) and pointer.obj.visible_get()
    }


def _label(pointer: Pointer) -> str:
    """The object's name, with its role unless the name says it."""
    group, field, obj = pointer
    is_row = field == "object"
    role = group.bl_rna.identifier.split("_")[-1].title() if is_row else group.bl_rna.properties[field].name
    way = {"in": " (in)", "out": " (out)"}.get(getattr(group, "direction", ""), "")
    return (obj.name if role.lower() in obj.name.lower() else f"{role}: {obj.name}") + way


def _box(obj: Object) -> tuple[Vector, Vector]:
    """The middle of an object and its half sizes, in its own space."""
    if obj.type == "EMPTY":
        return Vector(), Vector([obj.empty_display_size] * 3)
    if obj.type == "CURVE" and obj.data.splines and all(it.type == "POLY" for it in obj.data.splines):
        corners = np.array([point.co[:3] for spline in obj.data.splines for point in spline.points])
    else:
        corners = np.array(obj.bound_box)
    return Vector((corners.min(axis=0) + corners.max(axis=0)) / 2), Vector(np.ptp(corners, axis=0) / 2)


def _draw_labels() -> None:
    context = bpy.context
    if context.space_data.overlay.show_extras and (crowd := active_crowd(context)) is not None:
        for obj, text in list(labels(crowd).items())[:MOST_LABELS]:
            place = obj.matrix_world @ _box(obj)[0]
            if (pixel := location_3d_to_region_2d(context.region, context.region_data, place)) is not None:
                draw_label(text, *pixel)


def handle_places(obj: Object) -> list[Vector]:
    """The middle of each of `SIDES`, and then a place beyond a corner, by which it is turned."""
    middle, half = _box(obj)
    ends = [Vector([way * (index == axis) for index in range(3)]) for axis, way in SIDES] + [
        Vector((1, 1, 0))
    ]
    *sides, corner = [obj.matrix_world @ (middle + end * half) for end in ends]
    beyond = (obj.matrix_world.to_quaternion() @ Vector((1, 1, 0))) * 0.15 * (sides[0] - sides[2]).length
    return [*sides, corner + beyond]


class PASSERBY_GGT_marker(bpy.types.GizmoGroup):
    bl_label = "Crowd Marker"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.object
        if context.mode != "OBJECT" or obj is None or not obj.select_get() or obj.library:
            return False
        return is_marker(obj) or (is_crowd(obj) and bool(obj.data and obj.data.vertices))

    def setup(self, _context: Context) -> None:
        for axis, _ in SIDES:
            resize = self._handle((SIZE_X, SIZE_Y)[axis], {"FILL", "FILL_SELECT"}, 0.07, "transform.resize")
            resize.orient_type, resize.constraint_axis = "LOCAL", (axis == 0, axis == 1, False)
        turn = self._handle(TURN, {"FILL_SELECT"}, 0.1, "transform.rotate")
        turn.orient_type, turn.constraint_axis = "GLOBAL", (False, False, True)

    def _handle(self, colour: tuple[float, ...], options: set[str], size: float, operator: str) -> Any:
        gizmo = self.gizmos.new("GIZMO_GT_move_3d")
        gizmo.draw_options, gizmo.scale_basis, gizmo.line_width = {*options, "ALIGN_VIEW"}, size, 3
        gizmo.color, gizmo.alpha, gizmo.color_highlight, gizmo.alpha_highlight = colour, 0.9, LIT, 1.0
        arguments = gizmo.target_set_operator(operator)
        arguments.release_confirm = True
        return arguments

    def draw_prepare(self, context: Context) -> None:
        pivot = context.object.matrix_world.translation
        for gizmo, place in zip(self.gizmos, handle_places(context.object), strict=True):
            gizmo.matrix_basis, gizmo.hide = Matrix.Translation(place), math.dist(place, pivot) < 1e-4


def register(hooks: Hooks) -> None:
    hooks.overlay(_draw_labels, "POST_PIXEL")
