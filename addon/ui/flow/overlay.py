"""What the viewport shows of a preview: a field in colour, arrows, contours, people, and a cell's values."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy import props

from ....core.arrays import Floats
from ....core.engines.flow.simulation import Simulation
from ....core.engines.flow.views import CONTOURS, FIELDS, FieldView, arrow_lines, contour_lines
from ....core.geometry.vectors import as_rows
from ...blender.hooks import Hooks
from ...scene.properties import enum_items
from ...scene.stage import metres_in
from .. import jobs
from ..drawing import DrawBatch, draw_note
from . import preview

RAMP = np.array(
    [
        (0.16, 0.14, 0.38),
        (0.15, 0.35, 0.7),
        (0.05, 0.6, 0.6),
        (0.5, 0.8, 0.2),
        (1.0, 0.8, 0.1),
        (0.95, 0.2, 0.1),
    ]
)
OPACITY = 0.8
STREAM_COLOURS = np.array(
    [(1, 1, 1, 1), (1, 0.45, 0.75, 1), (1, 0.6, 0.15, 1), (0.4, 0.85, 1, 1), (0.6, 1, 0.5, 1)]
)
ARROW, CONTOUR = (1.0, 1.0, 1.0, 0.75), (0.0, 0.0, 0.0, 0.75)
LIFT = 0.03  # metres between the ground and each layer
_SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 - 1j, 1 + 1j, -1 + 1j]) / 2
_RIM = np.exp(1j * np.radians([0, *range(35, 326, 29), 360])) * np.array([1.3, *[1.0] * 11, 1.3])
_PERSON = np.column_stack([0 * _RIM[1:], _RIM[:-1], _RIM[1:]]).ravel()  # a disc with a nose


def _redraw(_group: object, _context: bpy.types.Context) -> None:
    jobs.redraw_viewports()


class PASSERBY_PG_flow_view(bpy.types.PropertyGroup):
    field: props.EnumProperty(
        name="Field",
        description="What the ground's colour shows",
        items=[*enum_items(FIELDS), ("none", "None", "No colour")],
        default="density",
        update=_redraw,
    )
    arrows: props.BoolProperty(
        name="Arrows",
        description="The mean velocity on density and velocity, and otherwise the way to the goal",
        update=_redraw,
    )
    contours: props.BoolProperty(
        name="Contours",
        description="Lines of equal potential",
        default=True,
        update=_redraw,
    )
    people: props.BoolProperty(
        name="People",
        description="A disc for each person",
        default=True,
        update=_redraw,
    )


class Cursor(NamedTuple):
    region: int  # its address
    pixel: tuple[int, int]
    point: complex  # metres
    z: float = 0.0


cursors: list[Cursor] = []  # one while the cursor is being followed over a viewport
_batches: dict[str, tuple[Any, tuple[object, ...], list[DrawBatch]]] = {}


def field_layers(simulation: Simulation, view: FieldView, shown: Any, metres: float) -> list[DrawBatch]:
    cells, layers = view.cells, []
    field = view.fields.get(shown.field, view.fields["gradient"])
    if shown.field != "none":
        known = np.flatnonzero(~np.isnan(field.values))
        level = field.values[known] / field.top * (len(RAMP) - 1)
        colours = [np.interp(level, np.arange(len(RAMP)), channel) for channel in RAMP.T]
        squares = as_rows(cells.middles[known, None] + _SQUARE * cells.cell)
        tints = np.column_stack([*colours, np.full(len(known), OPACITY)])
        layers.append(_layer(simulation, "TRIS", squares, cells.z[known], tints, LIFT, metres))
    if shown.contours:
        potential = view.fields["potential"]
        lines, z = contour_lines(cells, potential.values, potential.top / CONTOURS)
        layers.append(_layer(simulation, "LINES", lines, z, np.array([CONTOUR]), 2 * LIFT, metres))
    if shown.arrows:
        lines, z = arrow_lines(cells, field.arrows)
        layers.append(_layer(simulation, "LINES", lines, z, np.array([ARROW]), 2 * LIFT, metres))
    return layers


def people_layer(simulation: Simulation, metres: float) -> DrawBatch:
    people = simulation.people
    discs = as_rows(people.place[:, None] + (people.heading * people.radius)[:, None] * _PERSON)
    return _layer(
        simulation,
        "TRIS",
        discs,
        people.z,
        STREAM_COLOURS[people.stream % len(STREAM_COLOURS)],
        3 * LIFT,
        metres,
    )


def _layer(
    simulation: Simulation,
    kind: str,
    shapes: Floats,
    z: Floats | None,
    colours: Floats,
    lift: float,
    metres: float,
) -> DrawBatch:
    """(shapes, points, 2), each set level on the ground under its middle, on the floor at `z`."""
    points = np.empty((*shapes.shape[:2], 3), np.float32)
    points[..., :2] = shapes / metres
    points[..., 2] = (simulation.shot.site.ground.height(shapes.mean(axis=1), z)[:, None] + lift) / metres
    colours = np.broadcast_to(colours[:, None], (*shapes.shape[:2], 4))
    return DrawBatch(kind, points, colours.reshape(-1, 4))


def draw_layers() -> None:
    running = preview.current()
    if running is None or running.simulation is None or running.view is None:
        _batches.clear()
        return
    simulation, view = running.simulation, running.view
    shown, metres = bpy.context.window_manager.passerby_flow_view, metres_in(bpy.context.scene)
    parts: dict[str, tuple[Any, tuple[object, ...], Any]] = {
        "fields": (
            view,
            (shown.field, shown.arrows, shown.contours),
            lambda: field_layers(simulation, view, shown, metres),
        ),
        "people": (
            simulation,
            (simulation.steps_done, shown.people),
            lambda: [people_layer(simulation, metres)] * shown.people,
        ),
    }
    for name, (source, state, layers) in parts.items():
        if name not in _batches or _batches[name][0] is not source or _batches[name][1] != state:
            _batches[name] = source, state, layers()
        for batch in _batches[name][2]:
            batch.draw()


def _draw_readings() -> None:
    running = preview.current()
    if (
        running is None
        or running.view is None
        or not cursors
        or cursors[0].region != bpy.context.region.as_pointer()
    ):
        return
    if lines := running.view.readings(cursors[0].point, cursors[0].z):
        draw_note(lines, *cursors[0].pixel)


def register(hooks: Hooks) -> None:
    hooks.attach(bpy.types.WindowManager, "passerby_flow_view", PASSERBY_PG_flow_view)
    hooks.callback(_batches.clear)
    hooks.callback(cursors.clear)
    hooks.overlay(draw_layers)
    hooks.overlay(_draw_readings, "POST_PIXEL")
