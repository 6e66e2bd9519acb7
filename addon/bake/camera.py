"""Where the camera, or something to look at, is during the shot."""

from collections.abc import Callable

import bpy
import numpy as np

from ...core.anim.motion.gaze import GazeTarget
from ...core.anim.motion.nearest import CameraPath
from ...core.arrays import Floats
from ..scene.stage import Stage

SAMPLES = 48
SIGHTS_A_SECOND = 2


def camera_path(stage: Stage) -> CameraPath:
    time, matrices = _followed(stage, lambda: stage.scene.camera, SAMPLES)
    return CameraPath(time, position=matrices[:, :3, 3] * stage.metres, forward=-matrices[:, :3, 2])


def sight_of(stage: Stage, obj: bpy.types.Object) -> GazeTarget:
    family = [obj]
    while family[-1].parent is not None:
        family.append(family[-1].parent)
    moves = any(member.animation_data or member.constraints or member.rigid_body for member in family)
    time, matrices = _followed(stage, lambda: obj, int(stage.duration * SIGHTS_A_SECOND) + 2 if moves else 1)
    return GazeTarget(time, matrices[:, :3, 3] * stage.metres)


def _followed(stage: Stage, which: Callable[[], bpy.types.Object], samples: int) -> tuple[Floats, Floats]:
    """The scene is stepped through, for the sake of constraints, parents and cuts, and then put back."""
    scene = stage.scene
    frames = np.unique(np.linspace(scene.frame_start, scene.frame_end, samples).round())
    current = scene.frame_current, scene.frame_subframe
    matrices = []
    try:
        for frame in frames:
            scene.frame_set(int(frame))
            matrices.append(np.array(which().matrix_world))
    finally:
        scene.frame_set(current[0], subframe=current[1])
    return (frames - scene.frame_start) / stage.fps, np.array(matrices)
