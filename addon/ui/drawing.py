"""Lines, triangles and text for overlays. `gpu` is imported late, as a Blender in the background has none."""

from collections.abc import Sequence
from typing import Any

import blf
import bpy
import numpy as np

from ...core.arrays import Floats

Colour = Sequence[float]
CARD = (0.05, 0.05, 0.05, 0.9)


def ui_scale() -> float:
    return bpy.context.preferences.system.ui_scale or 1.0


class DrawBatch:
    """Pairs of points for "LINES" or threes for "TRIS", in one colour or in one for each point."""

    def __init__(self, kind: str, points: Floats, colours: Colour | Floats, width: float = 1.0) -> None:
        self.kind, self.width = kind, width
        self.points = np.asarray(points, np.float32, "C").reshape(-1, 3)
        self.colours = np.broadcast_to(colours, (len(self.points), 4)).astype(np.float32, "C")
        self._batch: Any = None

    def draw(self, *, in_front: bool = False) -> None:
        import gpu
        from gpu_extras.batch import batch_for_shader

        if not len(self.points):
            return
        shader = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR" if self.kind == "LINES" else "SMOOTH_COLOR")
        if self._batch is None:
            self._batch = batch_for_shader(shader, self.kind, {"pos": self.points, "color": self.colours})
        shader.bind()
        if self.kind == "LINES":
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            shader.uniform_float("lineWidth", self.width * ui_scale())
        gpu.state.blend_set("ALPHA")
        gpu.state.depth_test_set("NONE" if in_front else "LESS_EQUAL")
        gpu.state.depth_mask_set(False)  # or lines that cross would cut one another up
        self._batch.draw(shader)
        gpu.state.depth_test_set("NONE")
        gpu.state.blend_set("NONE")


def draw_label(text: str, x: float, y: float) -> None:
    """A card that is centred just over a pixel."""
    row = 16 * ui_scale()
    blf.size(0, 0.75 * row)
    draw_note([text], x - 1.5 * row - blf.dimensions(0, text)[0] / 2, y + 2.6 * row)


def draw_note(lines: Sequence[str], x: float, y: float) -> None:
    """Text on a dark card, below and to the right of a pixel."""
    row = 16 * ui_scale()
    blf.size(0, 0.75 * row)
    left, right = x + row, x + 2 * row + max(blf.dimensions(0, line)[0] for line in lines)
    top, bottom = y - row / 2, y - row * (len(lines) + 1.2)
    corners = np.array([(left, top, 0), (right, top, 0), (left, bottom, 0), (right, bottom, 0)])
    DrawBatch("TRIS", corners[[0, 1, 2, 1, 2, 3]], CARD).draw(in_front=True)
    blf.color(0, 1.0, 1.0, 1.0, 1.0)
    for number, line in enumerate(lines):
        blf.position(0, left + row / 2, top - row * (number + 1.1), 0)
        blf.draw(0, line)
