"""Tools that follow the mouse over the set: draw a path, paint a surface, and click one."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy import props
from bpy.types import Context, Event, Object

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.geometry.plane import distance_along, interpolate
from ....core.nav.paths import steadied
from ....core.nav.plan import SURFACE_KINDS
from ....core.settings import Choice
from ...blender.hooks import Hooks
from ...populating import drawn_path
from ...scene.crowds import site_owner
from ...scene.family import can_be_picked
from ...scene.properties import enum_items
from ...scene.stage import Stage
from ...site.marking_tools import paint_surface, set_surface
from ...site.members import ground_objects, spoken_for
from .. import jobs
from ..active import active_crowd, select
from ..drawing import DrawBatch
from ..pointing import line_of_sight
from ..site.overlay import LIFT, SURFACE_COLOURS

MOST_HITS = 12  # surfaces that a line of sight is followed through
LEVEL_ENOUGH = 0.6  # the least upward part of a floor's normal
SHORTEST_PATH = 1.0  # metres
PATH_COLOUR = (0.15, 0.65, 1.0, 0.6)
TURN = np.linspace(0, 2 * np.pi, 25)
_preview: list[DrawBatch] = []


class PASSERBY_PG_brush(bpy.types.PropertyGroup):
    kind: props.EnumProperty(
        name="Kind",
        description="What to make of the ground",
        items=enum_items(Choice(SURFACE_KINDS)),
        default="road",
    )
    radius: props.FloatProperty(
        name="Radius",
        description="Of the brush. The brackets change it",
        default=1.5,
        min=0.05,
        unit="LENGTH",
    )


class Touch(NamedTuple):
    place: Floats  # in metres
    obj: Object | None  # None on the bare grid
    material: bpy.types.Material | None


def touch_at(
    stage: Stage, origin: Floats, ray: Floats, ignored: set[str], level: float, z: float | None
) -> Touch | None:
    """The first floor on a line of sight, or the one nearest the height `z`. Else the plane at `level`."""
    found, start, depsgraph = [], origin, stage.depsgraph()
    for _ in range(MOST_HITS):
        hit, place, normal, face, obj, _ = stage.scene.ray_cast(depsgraph, start, ray)
        if not hit:
            break
        start = np.array(place) + ray * max(1e-3, 1e-6 * float(np.abs(place).max()))
        if abs(normal.z) >= LEVEL_ENOUGH and obj.name not in ignored and can_be_picked(obj.original):
            found.append(
                Touch(
                    np.array(place) * stage.metres,
                    obj.original,
                    _material(obj.evaluated_get(depsgraph), face),
                )
            )
    if found:
        return found[0] if z is None else min(found, key=lambda touch: abs(touch.place[2] - z))
    reach = (level / stage.metres - origin[2]) / ray[2] if abs(ray[2]) > 1e-3 else -1.0
    return Touch((origin + ray * reach) * stage.metres, None, None) if reach > 0 else None


def _material(obj: Object, face: int) -> bpy.types.Material | None:
    slot = (
        obj.data.polygons[face].material_index if obj.type == "MESH" and face < len(obj.data.polygons) else 0
    )
    material = obj.material_slots[slot].material if slot < len(obj.material_slots) else None
    return material and material.original


class StrokeOperator(bpy.types.Operator):
    """Gathers a stroke on the ground. Give it `hint`, `brush` and `finish`."""

    bl_options = {"UNDO"}
    hint = ""
    repeats = True  # it stays for further strokes

    def brush(self, context: Context) -> tuple[float, Any]:
        """Radius in metres, and colour."""
        brush = context.window_manager.passerby_brush
        return brush.radius * Stage.of().metres, (*SURFACE_COLOURS[brush.kind][:3], 0.6)

    def finish(self, context: Context, stroke: list[Touch], event: Event) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.running() is None and active_crowd(context) is not None

    def invoke(self, context: Context, event: Event) -> set[str]:
        if bpy.app.background:
            self.report(
                {"ERROR"}, "This tool needs a viewport. A script can call api.add_path or api.paint_surface"
            )
            return {"CANCELLED"}
        self._stroke: list[Touch] | None = None
        self._has_changed, self._ignored = False, {obj.name for obj in spoken_for(Stage.of()) if obj}
        context.window_manager.passerby_overlay.site = True
        context.window.cursor_modal_set("PAINT_BRUSH")
        context.workspace.status_text_set(f"{self.hint}. Right-click or Esc ends")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if (
            event.type in {"ESC", "RIGHTMOUSE", "RET"}
            or not type(self).poll(context)
            or (event.type == "Z" and event.ctrl)
        ):
            return self._end(context)
        if event.type in {"LEFT_BRACKET", "RIGHT_BRACKET"} and event.value == "PRESS":
            context.window_manager.passerby_brush.radius *= 1.25 if event.type == "RIGHT_BRACKET" else 0.8
        elif event.type not in {"MOUSEMOVE", "LEFTMOUSE"}:
            return {"PASS_THROUGH"}
        sight = line_of_sight(context, event)
        if (event.type, event.value) == ("LEFTMOUSE", "PRESS"):
            if sight is None:  # a click on a button ends the tool, and still counts
                return self._end(context) | {"PASS_THROUGH"}
            self._stroke = []
        touch = None if sight is None else self._touch(context, *sight[1:])
        if touch is not None and self._stroke is not None:
            self._stroke.append(touch)
        if (event.type, event.value) == ("LEFTMOUSE", "RELEASE") and self._stroke is not None:
            stroke, self._stroke = self._stroke, None
            try:
                if stroke:
                    self.finish(context, stroke, event)
                    self._has_changed = True
                    if not self.repeats:
                        return self._end(context)
            except InputError as error:
                self.report({"WARNING"}, jobs.sentence(error))
        self._show(context, self._stroke or ([] if touch is None else [touch]))
        return {"RUNNING_MODAL"} if sight is not None else {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        _preview.clear()
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)
        jobs.redraw_viewports()

    def _end(self, context: Context) -> set[str]:
        self.cancel(context)
        return {"FINISHED"} if self._has_changed else {"CANCELLED"}

    def _touch(self, context: Context, origin: Floats, ray: Floats) -> Touch | None:
        stage, crowd = Stage.of(), active_crowd(context)
        z = self._stroke[-1].place[2] if self._stroke else None
        level = 0.0 if crowd is None else crowd.matrix_world.translation.z * stage.metres
        return touch_at(stage, origin, ray, self._ignored, level if z is None else z, z)

    def _show(self, context: Context, stroke: list[Any]) -> None:
        _preview.clear()
        if stroke:
            radius, colour = self.brush(context)
            rim = radius * np.column_stack([np.cos(TURN), np.sin(TURN), 0 * TURN])
            fan = np.stack([0 * rim[1:], rim[:-1], rim[1:]], axis=1)
            discs = _dabs(stroke, radius)[:, None, None] + fan + (0, 0, 2 * LIFT)
            _preview.append(DrawBatch("TRIS", discs / Stage.of().metres, colour))
        jobs.redraw_viewports()


def _dabs(stroke: list[Touch], radius: float) -> Floats:
    places = np.array([touch.place for touch in stroke])
    along = distance_along(places[:, :2])
    return interpolate(
        np.linspace(0, along[-1], min(int(np.ceil(3 * along[-1] / radius)), 2000) + 1), along, places
    )


class PASSERBY_OT_draw_path(StrokeOperator):
    """Drag over the ground to draw a path that people stream along"""

    bl_idname = "passerby.draw_path"
    bl_label = "Draw Path"
    hint = "Drag to draw a path"
    repeats = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.running() is None

    def brush(self, context: Context) -> tuple[float, Any]:
        return 1.5, PATH_COLOUR

    def finish(self, context: Context, stroke: list[Touch], event: Event) -> None:
        on_ground = [touch for touch in stroke if touch.obj is not None]
        places = np.array(
            [touch.place for touch in (on_ground if 2 * len(on_ground) > len(stroke) else stroke)]
        )
        if distance_along(places[:, :2])[-1] < SHORTEST_PATH:
            raise InputError("a path needs a length. Hold the button down and drag.")
        select(context, drawn_path(Stage.of(), active_crowd(context), steadied(places)))


class PASSERBY_OT_paint_surface(StrokeOperator):
    """Paint the chosen kind of surface, or more or fewer people, on the ground"""

    bl_idname = "passerby.paint_surface"
    bl_label = "Paint"
    hint = "Drag to paint. [ and ] change the radius"

    def finish(self, context: Context, stroke: list[Touch], event: Event) -> None:
        radius, kind = self.brush(context)[0], context.window_manager.passerby_brush.kind
        paint_surface(active_crowd(context), _dabs(stroke, radius), kind, radius=radius)


class PASSERBY_OT_pick_surface(StrokeOperator):
    """Click the ground to give all of its material the chosen kind. With Shift, or no material, its object"""

    bl_idname = "passerby.pick_surface"
    bl_label = "Click"
    hint = "Click a material. Shift-click an object"

    def brush(self, context: Context) -> tuple[float, Any]:
        return 0.3, super().brush(context)[1]

    def finish(self, context: Context, stroke: list[Touch], event: Event) -> None:
        crowd, (_, obj, material) = active_crowd(context), stroke[0]
        is_ground = obj in ground_objects(Stage.of(), site_owner(crowd))
        if obj is None or (material is None and not is_ground):
            raise InputError("no object of the ground is there. Click one, or use Paint.")
        place = obj if material is None or (event.shift and is_ground) else material
        set_surface(crowd, place, kind := context.window_manager.passerby_brush.kind)
        self.report({"INFO"}, f'"{place.name}": {kind}')


def register(hooks: Hooks) -> None:
    hooks.attach(bpy.types.WindowManager, "passerby_brush", PASSERBY_PG_brush)
    hooks.overlay(lambda: _preview[0].draw() if _preview else None)
    hooks.callback(_preview.clear)
