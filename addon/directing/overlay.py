"""What the viewport shows of the active crowd: the picked people with their paths, and who is locked."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.tracks import Tracks
from ..scene import store
from ..scene.crowds import active_crowd
from ..scene.stage import Stage
from .editing import picked_in

PICKED, PATH, LOCKED, BOX = (
    (1.0, 0.55, 0.1, 1.0),
    (1.0, 0.55, 0.1, 0.55),
    (0.25, 0.7, 1.0, 0.9),
    (1, 1, 1, 0.8),
)
MOST_PATHS = 200
HEAD = 2.0  # metres: where the mark over a picked person begins
_TURN = np.linspace(0, 2 * np.pi, 17).repeat(2)[1:-1]
_RING = np.column_stack([np.cos(_TURN), np.sin(_TURN), 0 * _TURN])
_PIN = np.array([[0, 0, HEAD], [0, 0, HEAD + 0.5]])


class Marked(NamedTuple):
    about: tuple[str, ...]
    picked: Tracks
    locked: Tracks


_marked = Marked((), Tracks.empty(), Tracks.empty())
_box: tuple[int, Floats, Floats] | None = None  # the region's address, and two corners
_handlers: list[Any] = []


def marked(crowd: bpy.types.Object) -> Marked:
    """Cheap enough for every redraw."""
    global _marked
    about = (store.checksum(crowd) if store.has_tracks(crowd) else "", crowd.passerby.directing.picked)
    if about != _marked.about:
        try:
            tracks = store.load_tracks(crowd) or Tracks.empty()
        except InputError:  # the main panel says what is wrong with them
            tracks = Tracks.empty()
        chosen = np.isin(tracks.looks, tracks.looks[np.isin(tracks.ids, picked_in(crowd))])
        _marked = Marked(about, tracks.select(chosen), tracks.select(tracks.trait("locked") > 0))
    return _marked


def lines(stage: Stage, crowd: bpy.types.Object) -> list[tuple[Floats, tuple[float, ...], float]]:
    """Pairs of points in Blender's units, each lot with its colour and its width in pixels."""
    _, picked, locked = marked(crowd)
    time = stage.time(stage.scene.frame_current_final)

    def rings(tracks: Tracks, size: float) -> Floats:
        people, feet, _ = tracks.at(time)
        return feet[:, None] + _RING * (size * tracks.radius[people, None, None])

    moves = picked.move_rows if len(picked) <= MOST_PATHS else np.empty(0, np.int64)
    parts = (
        (picked.position[np.column_stack([moves, moves + 1])], PATH, 1.5),
        (rings(locked, 1.0), LOCKED, 2.0),
        (np.hstack([rings(picked, 1.4), picked.at(time)[1][:, None] + _PIN]), PICKED, 3.0),
    )
    return [
        (points.reshape(-1, 3) / stage.metres, colour, width)
        for points, colour, width in parts
        if points.size
    ]


def show_box(box: tuple[int, Floats, Floats] | None) -> None:
    global _box
    _box = box


def _draw(points: Floats, colour: tuple[float, ...], width: float) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.bind()
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("color", colour)
    shader.uniform_float("lineWidth", width * (bpy.context.preferences.system.ui_scale or 1.0))
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "LINES", {"pos": points.astype(np.float32)}).draw(shader)
    gpu.state.blend_set("NONE")


def _draw_people() -> None:
    context = bpy.context
    if context.space_data.overlay.show_overlays and (crowd := active_crowd(context)) is not None:
        for part in lines(Stage.of(), crowd):
            _draw(*part)


def _draw_box() -> None:
    if _box is not None and _box[0] == bpy.context.region.as_pointer():
        _, (x0, y0), (x1, y1) = _box
        corners = np.array([[x0, y0, 0], [x1, y0, 0], [x1, y1, 0], [x0, y1, 0]])
        _draw(np.roll(corners.repeat(2, axis=0), 1, axis=0), BOX, 1.0)


def register() -> None:
    for draw, when in ((_draw_people, "POST_VIEW"), (_draw_box, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", when))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
