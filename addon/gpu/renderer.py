"""The space-time pass through Blender's `gpu` module. The GPU must be running."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import gpu
import numpy as np

from ...core.arrays import Array, Floats
from ...core.engines.ambient.passes.frustum import visible
from ...core.engines.spacetime import PassView, Pixel, Solids
from .programs import OVERSCAN, QUADS, SOLIDS_A_BUFFER, compile_programs

FAR_SIDE = 0.5  # as in shaders/camera.glsl
TILE = 64  # textures grow by this many pixels
PATCH_WEIGHTS = {  # of size, row and chance
    "largest": (-1, 0, 0),
    "smallest": (1, 0, 0),
    "earliest": (0, 1, 0),
    "latest": (0, -1, 0),
    "random": (0, 0, 1),
}


class GpuRenderer:
    name = "gpu"
    notes: tuple[str, ...] = ()

    def __init__(self) -> None:
        self.spent: Counter[str] = Counter()  # draws, uploads, bytes uploaded and bytes read, so far
        self._programs = compile_programs()
        corners = np.array([(x, y, quad) for quad in range(QUADS) for y in (0, 1) for x in (0, 1)])
        triangles = np.array([(0, 1, 2), (2, 1, 3)]) + 4 * np.arange(QUADS)[:, None, None]
        self._quads = _batch("TRIS", "corner", corners, triangles.reshape(-1, 3).tolist())
        self._screen = _batch("TRI_STRIP", "corner", corners[:4])
        self._staged = np.zeros((SOLIDS_A_BUFFER, 8), np.float32)
        self._buffers: list[gpu.types.GPUUniformBuf] = []
        self._answer = gpu.types.GPUTexture((1, 1), format="RGBA32F")
        self._cost = gpu.types.GPUTexture((1, 1), format="DEPTH_COMPONENT32F")
        self._size = (0, 0)

    def draw(self, view: PassView, solids: Solids, *, depth: bool = False) -> None:
        self._view, self._filled = view, 0
        columns, rows = view.columns, view.rows
        self._make_room(columns, rows + 1)
        tubes, prisms = visible(view, solids)
        with _target(depth=self._picture) as target:
            target.clear(depth=1.0)
            gpu.state.viewport_set(0, rows, columns, 1)
            self._draw_solids(self._programs.prisms, prisms)
            border = OVERSCAN // 2
            gpu.state.viewport_set(-border * columns, -border * rows, OVERSCAN * columns, OVERSCAN * rows)
            gpu.state.scissor_set(0, 0, columns, rows)  # the scissors belong to the frame buffer
            gpu.state.scissor_test_set(True)
            self._draw_solids(self._programs.tube_depths if depth else self._programs.tubes, tubes)

    def nearest_white(self, column: float, row: float, column_weight: float = 1.0) -> Pixel | None:
        found = self._reduce(
            self._programs.nearest, "picture", self._picture, (column, row, column_weight, 0)
        )
        return found and Pixel(found.column, found.row)

    def patch_middle(self, rule: str, salt: int = 0) -> Pixel | None:
        if self.nearest_white(0, 0) is None:
            return None
        view, programs = self._view, self._programs
        with _target(colour=self._pointers) as target:
            target.clear(color=(-1, -1, 0, 0))
            gpu.state.viewport_set(0, 0, view.columns, view.rows)
            self._aim(programs.label).uniform_sampler("picture", self._picture)
            self._screen.draw(programs.label)
            self.spent["draws"] += 1
        with _target(colour=self._sums, blend="ADDITIVE_PREMULT") as target:
            target.clear(color=(0, 0, 0, 0))
            gpu.state.viewport_set(0, 0, view.columns, view.rows)
            self._aim(programs.gather).uniform_sampler("pointers", self._pointers)
            self._draw_points(programs.gather, view.columns * view.most_valid_rows)
        middle = self._reduce(programs.patch, "sums", self._sums, (*PATCH_WEIGHTS[rule], salt))
        return middle and self.nearest_white(middle.column, middle.row)

    def deepest(self) -> Pixel | None:
        return self._reduce(self._programs.deepest, "picture", self._picture)

    def picture(self) -> Floats:
        view = self._view
        with _target(depth=self._picture) as target:
            buffer = target.read_depth(0, 0, view.columns, view.rows + 1)
        # Blender 4.5 gives a buffer of several dimensions the wrong strides.
        buffer.dimensions = view.columns * (view.rows + 1)
        stored = np.array(buffer, dtype=float).reshape(-1, view.columns)
        self.spent["bytes read"] += 4 * stored.size
        depths = np.minimum(stored[:-1], stored[-1]) / FAR_SIDE
        return np.where(view.valid, np.where(depths > 1, np.inf, depths * view.distance), -1.0)

    def _make_room(self, columns: int, rows: int) -> None:
        if columns > self._size[0] or rows > self._size[1]:
            width, height = (
                -(-max(pair) // TILE) * TILE for pair in zip(self._size, (columns, rows), strict=True)
            )
            self._size = width, height
            self._picture = gpu.types.GPUTexture(self._size, format="DEPTH_COMPONENT32F")
            self._pointers = gpu.types.GPUTexture(self._size, format="RG32F")
            self._sums = gpu.types.GPUTexture(self._size, format="RGBA32F")
            self._points = _batch("POINTS", "place", np.arange(width * height)[:, None])

    def _aim(self, program: gpu.types.GPUShader) -> gpu.types.GPUShader:
        view = self._view
        program.bind()
        program.uniform_float(
            "grid", (view.first_goal, view.goal_step, view.first_arrival, view.arrival_step)
        )
        program.uniform_float("lens", (view.distance, *view.speed))
        program.uniform_int("extent", (view.columns, view.rows))
        return program

    def _draw_solids(self, program: gpu.types.GPUShader, solids: Floats) -> None:
        for first in range(0, solids.shape[1], SOLIDS_A_BUFFER):
            some = solids[:, first : first + SOLIDS_A_BUFFER].T
            self._aim(program).uniform_block("solids", self._upload(some))
            program.uniform_int("count", len(some))
            self._quads.draw_instanced(program, instance_count=-(-len(some) // QUADS))
            self.spent["draws"] += 1

    def _upload(self, solids: Floats) -> gpu.types.GPUUniformBuf:
        """Each draw of a picture has a buffer of its own, so that none waits for the one before."""
        self._staged[: len(solids), : solids.shape[1]] = solids
        if self._filled == len(self._buffers):
            self._buffers.append(gpu.types.GPUUniformBuf(self._staged))
        else:
            self._buffers[self._filled].update(self._staged)
        self._filled += 1
        self.spent["uploads"] += 1
        self.spent["bytes uploaded"] += self._staged.nbytes
        return self._buffers[self._filled - 1]

    def _draw_points(self, program: gpu.types.GPUShader, count: int) -> None:
        self._points.draw_range(program, elem_count=count)
        self.spent["draws"] += 1

    def _reduce(
        self,
        program: gpu.types.GPUShader,
        sampler: str,
        texture: gpu.types.GPUTexture,
        request: Sequence[float] = (),
    ) -> Pixel | None:
        with _target(colour=self._answer, depth=self._cost) as target:
            target.clear(color=(-1, 0, 0, 0), depth=1.0)
            self._aim(program).uniform_sampler(sampler, texture)
            if request:
                program.uniform_float("wish", request)
            self._draw_points(program, self._view.columns)
            column, row, depth, _ = target.read_color(0, 0, 1, 1, 4, 0, "FLOAT").to_list()[0][0]
        self.spent["bytes read"] += 16
        return None if column < 0 else Pixel(int(column), int(row), depth / FAR_SIDE * self._view.distance)


@contextmanager
def _target(
    *,
    colour: gpu.types.GPUTexture | None = None,
    depth: gpu.types.GPUTexture | None = None,
    blend: str = "NONE",
) -> Iterator[gpu.types.GPUFrameBuffer]:
    """Draw into kept textures, then put Blender's state back.

    The frame buffer itself is not kept: it belongs to one window, and the next call may come from another.
    """
    state = gpu.state
    before = state.blend_get(), state.depth_test_get(), state.depth_mask_get()
    target = gpu.types.GPUFrameBuffer(depth_slot=depth, color_slots=colour)
    # Blender skips binding a program at the address of the last one bound, even if that one is since freed.
    gpu.shader.unbind()
    with target.bind():
        state.point_size_set(1)  # these two cannot be read, so they are left at Blender's defaults
        state.face_culling_set("NONE")
        state.blend_set(blend)
        state.depth_test_set("NONE" if depth is None else "LESS")
        state.depth_mask_set(depth is not None)
        try:
            yield target
        finally:
            gpu.shader.unbind()
            state.blend_set(before[0])
            state.depth_test_set(before[1])
            state.depth_mask_set(before[2])


def _batch(
    kind: str, attribute: str, values: Array, indices: Sequence[Sequence[int]] = ()
) -> gpu.types.GPUBatch:
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id=attribute, comp_type="F32", len=len(values[0]), fetch_mode="FLOAT")
    vertices = gpu.types.GPUVertBuf(layout, len(values))
    vertices.attr_fill(attribute, values.astype(np.float32))
    if not indices:
        return gpu.types.GPUBatch(type=kind, buf=vertices)
    return gpu.types.GPUBatch(type=kind, buf=vertices, elem=gpu.types.GPUIndexBuf(type=kind, seq=indices))
