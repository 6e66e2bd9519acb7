"""Paths of several straight pieces, one space-time pass to a piece (Barut's thesis, 2017, chapter 5)."""

import numpy as np

from ....arrays import Floats
from ...spacetime import LONGEST_SIDE, Pixel
from ..stage import AmbientStage, PathRequest
from .camera import PassCamera, look
from .easing import eased

TIE_BREAK = 1 / LONGEST_SIDE**2  # a whole row of columns counts for less than one row
SHORTEST_PIECE = 0.05  # seconds


def plan_segments(stage: AmbientStage, request: PathRequest) -> Floats | None:
    path = _pieces(stage, request)
    return None if path is None else eased(stage, path, stage.crowd.radius + request.spread)


def _pieces(stage: AmbientStage, request: PathRequest) -> Floats | None:
    """Walk as far as can be seen, stop short of whatever is in the way, and look again."""
    crowd = stage.crowd
    sight = look(stage, request)
    if sight is None:
        return None
    path, least_depth = sight.eye[None], sight.view.distance / crowd.max_segments
    while sight is not None:
        may_turn = len(path) < crowd.max_segments
        stage.renderer.draw(sight.view, sight.solids, depth=may_turn)
        if white := _last_piece(stage, sight):
            return np.vstack([path, sight.reached(white)])
        black = stage.renderer.deepest() if may_turn else None
        if black is None or black.depth < least_depth:
            break
        corner = sight.reached(black, short_by=crowd.margin * crowd.radius)
        if corner[0] < path[-1, 0] + SHORTEST_PIECE:
            break
        path = np.vstack([path, corner])
        if corner[0] >= stage.until:
            return path
        sight = look(stage, request, path)
    return None


def _last_piece(stage: AmbientStage, sight: PassCamera) -> Pixel | None:
    view = sight.view
    if stage.crowd.arrival == "natural":
        return sight.nearest_requested(stage.renderer)
    if stage.crowd.arrival == "random":
        return stage.renderer.nearest_white(*stage.random.integers((view.columns, view.rows)).tolist())
    row = 0 if stage.crowd.arrival == "earliest" else view.rows - 1
    return stage.renderer.nearest_white(sight.requested[0], row, TIE_BREAK)
