"""Straight paths, each read off one space-time pass (Barut's thesis, Hacettepe University, 2017)."""

import numpy as np

from ....arrays import Floats
from ..stage import AmbientStage, PathRequest
from .camera import look


def plan_straight(stage: AmbientStage, request: PathRequest) -> Floats | None:
    """The middle of the patch of free paths that the crowd's `cluster` setting picks."""
    sight = look(stage, request)
    if sight is None:
        return None
    stage.renderer.draw(sight.view, sight.solids)
    rule = stage.crowd.cluster
    pixel = stage.renderer.patch_middle(rule, int(stage.random.integers(1 << 24)) if rule == "random" else 0)
    return None if pixel is None else np.array([sight.eye, sight.reached(pixel)])


def plan_nearest_straight(stage: AmbientStage, request: PathRequest) -> Floats | None:
    """The free path that is most like the requested one."""
    sight = look(stage, request)
    if sight is None:
        return None
    stage.renderer.draw(sight.view, sight.solids)
    pixel = sight.nearest_requested(stage.renderer)
    return None if pixel is None else np.array([sight.eye, sight.reached(pixel)])
