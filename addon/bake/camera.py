"""Where the camera is during the shot."""

import numpy as np

from ...core.anim.motion.nearest import CameraPath
from ..scene.stage import Stage

SAMPLES = 48


def camera_path(stage: Stage) -> CameraPath:
    """The scene is stepped through, for the sake of constraints, parents and cuts, and then put back."""
    scene = stage.scene
    frames = np.unique(np.linspace(scene.frame_start, scene.frame_end, SAMPLES).round())
    current = scene.frame_current, scene.frame_subframe
    matrices = []
    try:
        for frame in frames:
            scene.frame_set(int(frame))
            matrices.append(np.array(scene.camera.matrix_world))
    finally:
        scene.frame_set(current[0], subframe=current[1])
    return CameraPath(
        time=(frames - scene.frame_start) / stage.fps,
        position=np.array(matrices)[:, :3, 3] * stage.metres,
        forward=-np.array(matrices)[:, :3, 2],
    )
