"""What the viewport shows of the active crowd: the picked people with their paths, and who is locked."""

from typing import NamedTuple

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.tracks import Tracks
from ...blender.hooks import Hooks
from ...directing.people import picked_in
from ...scene import store
from ...scene.stage import Stage
from ..active import active_crowd
from ..drawing import DrawBatch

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
carried = np.zeros(3)  # by which the picked people are being dragged, in Blender's units
_box: tuple[int, Floats, Floats] | None = None  # the region's address, and two corners


def marked(crowd: bpy.types.Object) -> Marked:
    """Cheap enough for every redraw."""
    global _marked
    about = (store.checksum(crowd) if store.has_tracks(crowd) else "", crowd.passerby.directing.picked)
    if about != _marked.about:
        tracks = store.usable_tracks(crowd)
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
        (points.reshape(-1, 3) / stage.metres + carried * (colour != LOCKED), colour, width)
        for points, colour, width in parts
        if points.size
    ]


def show_box(box: tuple[int, Floats, Floats] | None) -> None:
    global _box
    _box = box


def _draw_people() -> None:
    if (crowd := active_crowd(bpy.context)) is not None:
        for part in lines(Stage.of(), crowd):
            DrawBatch("LINES", *part).draw(in_front=True)


def _draw_box() -> None:
    if _box is not None and _box[0] == bpy.context.region.as_pointer():
        _, (x0, y0), (x1, y1) = _box
        corners = np.array([[x0, y0, 0], [x1, y0, 0], [x1, y1, 0], [x0, y1, 0]])
        DrawBatch("LINES", np.roll(corners.repeat(2, axis=0), 1, axis=0), BOX).draw(in_front=True)


def register(hooks: Hooks) -> None:
    hooks.overlay(_draw_people)
    hooks.overlay(_draw_box, "POST_PIXEL")
