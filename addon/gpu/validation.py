"""Checks a GPU's work against the numpy twin, and lets the twin take over if it is wrong."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...core.arrays import Floats
from ...core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from ...core.engines.spacetime import PATCH_RULES, PassView, Pixel, Renderer, Solids
from ...core.errors import InputError

AUDIT_EVERY = 256  # pictures
EDGE = 5e-3  # metres from a surface within which a path may be either colour, and...
EDGE_A_METRE = 1e-5  # ...how that grows with the size of the view

Answer = TypeVar("Answer")


class WrongPicture(Exception):
    pass


class ValidatedRenderer:
    """`required` means that the user asked for the GPU by name, so that a failure is an error."""

    def __init__(self, start: Callable[[], Renderer], *, required: bool) -> None:
        self.notes: tuple[str, ...] = ()
        self._required, self._pictures = required, 0
        self._cpu = NumpyRenderer()
        self._active: Renderer = self._cpu
        self._last: tuple[PassView, Solids, bool] | None = None
        try:
            self._active = start()
            self_test(self._active)
        except Exception as error:  # drivers fail in ways that no list could name
            self._give_up(error)

    @property
    def name(self) -> str:
        return self._active.name

    def draw(self, view: PassView, solids: Solids, *, depth: bool = False) -> None:
        self._last = view, solids, depth
        self._ask(lambda renderer: renderer.draw(view, solids, depth=depth))
        if self._active is not self._cpu and self._pictures % AUDIT_EVERY == 0:
            self._ask(lambda renderer: audit(renderer.picture(), view, solids, depth=depth))
        self._pictures += 1

    def nearest_white(self, column: float, row: float, column_weight: float = 1.0) -> Pixel | None:
        return self._ask(lambda renderer: renderer.nearest_white(column, row, column_weight))

    def patch_middle(self, rule: str, salt: int = 0) -> Pixel | None:
        return self._ask(lambda renderer: renderer.patch_middle(rule, salt))

    def deepest(self) -> Pixel | None:
        return self._ask(lambda renderer: renderer.deepest())

    def picture(self) -> Floats:
        return self._ask(lambda renderer: renderer.picture())

    def _ask(self, question: Callable[[Renderer], Answer]) -> Answer:
        if self._active is not self._cpu:
            try:
                return question(self._active)
            except Exception as error:
                self._give_up(error)
        return question(self._cpu)

    def _give_up(self, error: Exception) -> None:
        cause = str(error).strip().rstrip(".") or type(error).__name__
        if self._required:
            raise InputError(f'The GPU failed: {cause}. Choose the backend "auto" or "numpy".') from error
        self.notes = (f'The GPU failed ({cause}), so numpy took over. The backend "numpy" skips the GPU.',)
        self._active = self._cpu
        if self._last is not None:
            self._cpu.draw(*self._last[:2], depth=self._last[2])


def audit(picture: Floats, view: PassView, solids: Solids, *, depth: bool) -> None:
    """A picture must lie between the twin's pictures of slightly fatter and slightly thinner solids."""
    edge = EDGE + EDGE_A_METRE * view.arrival(view.rows - 1) * view.speed[1]
    cpu, limits = NumpyRenderer(), []
    for change in (edge, -edge):
        changed = [np.vstack([shapes[:-1], np.maximum(shapes[-1] + change, 0)]) for shapes in solids]
        cpu.draw(view, Solids(*changed), depth=depth)
        limits.append(cpu.picture())
    nearest, farthest = limits
    right = (picture >= nearest - edge) & (picture <= farthest + edge)
    if not depth:
        right |= np.isfinite(picture) & np.isfinite(nearest)
    wrong = int((~right & view.valid & (nearest >= 0)).sum())
    if wrong:
        raise WrongPicture(f"it drew a wrong picture, in {wrong:,} of {picture.size:,} pixels")


def self_test(renderer: Renderer) -> None:
    """Every pass once, on a scene with no pixel on an edge, so that the answers must be the twin's."""
    view, solids = proving_scene()
    cpu = NumpyRenderer()
    cpu.draw(view, solids, depth=True)
    for depth in (False, True):
        renderer.draw(view, solids, depth=depth)
        audit(renderer.picture(), view, solids, depth=depth)
    if _answers(renderer) != _answers(cpu):
        raise WrongPicture("it picked a wrong pixel from a right picture")


def proving_scene() -> tuple[PassView, Solids]:
    view = PassView(
        distance=20.0,
        first_goal=-7.0,
        goal_step=1.0,
        columns=19,
        first_arrival=10.3,
        arrival_step=0.9,
        rows=14,
        speed=(1.0, 2.0),
    )
    tubes = [
        (-9.0, 12.0, 1.2, 0.0, 0.0, 20.0, 0.61),
        (3.0, 22.0, -0.1, -1.3, 2.0, 16.0, 0.61),
        (1.0, -2.0, 0.2, 1.6, 4.0, 9.0, 0.61),
        (14.0, 15.0, -1.0, 0.1, 0.0, 30.0, 0.61),
    ]
    prisms = [(-6.0, 17.0, -4.0, 15.0, 0.31), (7.0, 14.0, 7.0, 14.0, 0.73)]
    return view, Solids(np.transpose(tubes), np.transpose(prisms))


def _answers(renderer: Renderer) -> list[tuple[int, int] | None]:
    pixels = [renderer.deepest(), renderer.nearest_white(9, 4, 0.25)]
    pixels += [renderer.patch_middle(rule, 12345) for rule in PATCH_RULES]
    return [pixel and (pixel.column, pixel.row) for pixel in pixels]
