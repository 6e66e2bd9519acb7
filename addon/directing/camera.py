"""The scene's camera through the shot, cuts included, as plain data and back."""

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Floats
from ...core.editing.settings import Camera, CameraKey
from ...core.editing.view import poses
from ...core.errors import InputError
from ...core.work import Work
from ..scene.crowds import home
from ..scene.properties import read_values, write_values
from ..scene.stage import Stage
from .playback import key, playing, times_of

SENSOR = 36.0  # mm
AIM = 100.0  # metres to the target that stands for a direction


def cuts_of(scene: bpy.types.Scene) -> list[tuple[int, bpy.types.Object]]:
    """Each camera of the shot, and the frame from which it is used."""
    cuts = [(marker.frame, marker.camera) for marker in scene.timeline_markers if marker.camera]
    return sorted(cuts, key=lambda cut: cut[0]) or ([(0, scene.camera)] if scene.camera else [])


def aspect_of(render: bpy.types.RenderSettings) -> float:
    return render.resolution_x * render.pixel_aspect_x / (render.resolution_y * render.pixel_aspect_y)


def read_camera(stage: Stage, crowd: bpy.types.Object) -> Work[Camera]:
    cuts = cuts_of(stage.scene)
    if not cuts:
        raise InputError("camera mode needs a camera. Give the scene one, or turn Only in View off.")
    for _, obj in cuts:
        if obj.type != "CAMERA" or obj.data.type not in {"PERSP", "ORTHO"}:
            raise InputError(
                f'"{obj.name}" is no perspective or orthographic camera. Use one, or turn Only in View off.'
            )

    def look(depsgraph: bpy.types.Depsgraph, frame: int) -> Floats:
        obj = next((obj for first, obj in reversed(cuts) if first <= frame), cuts[0][1])
        return _row(stage, obj.evaluated_get(depsgraph))

    rows = np.array((yield from playing(stage, [obj for _, obj in cuts], look))).round(4)
    moves = (rows[1:] != rows[:-1]).any(axis=1)
    needed = np.append(False, moves) | np.append(moves, False)
    needed[0] |= not needed.any()
    keys = [
        CameraKey(
            time=time,
            position=row[:3],
            target=row[3:6],
            up=row[6:9],
            shift=row[9:11],
            far=row[11],
            lens=row[12],
            width=row[13] or None,
        )
        for time, row in zip(times_of(stage)[needed].tolist(), rows[needed].tolist(), strict=True)
    ]
    return Camera(
        keys=tuple(keys), aspect=aspect_of(stage.scene.render), **read_values(crowd.passerby.directing)
    )


def _row(stage: Stage, obj: bpy.types.Object) -> Floats:
    matrix, data = np.array(obj.matrix_world.normalized()), obj.data
    eye, frame = matrix[:3, 3] * stage.metres, np.array(data.view_frame(scene=stage.scene))
    width = np.ptp(frame[:, 0])
    optics = (50.0, width * stage.metres) if data.type == "ORTHO" else (SENSOR * -frame[0, 2] / width, 0.0)
    shift = frame[:, :2].mean(axis=0) / width
    return np.array(
        [*eye, *(eye - AIM * matrix[:3, 2]), *matrix[:3, 1], *shift, data.clip_end * stage.metres, *optics]
    )


def write_camera(stage: Stage, crowd: bpy.types.Object, camera: Camera) -> None:
    """It becomes the scene's camera, and gives the picture its shape."""
    data = bpy.data.cameras.new("Camera")
    obj = bpy.data.objects.new("Camera", data)
    home(crowd).objects.link(obj)
    times = times_of(stage) if len(camera.keys) > 1 else np.zeros(1)
    eye, right, up, ahead, shift, far, lens, width = poses(camera, times)
    turns = np.array([Matrix(axes).to_euler() for axes in np.stack([right, up, -ahead], axis=2).tolist()])
    data.type, data.sensor_fit = "ORTHO" if width.any() else "PERSP", "HORIZONTAL"
    optics = {"shift_x": shift[:, :1], "shift_y": shift[:, 1:], "clip_end": far / stage.metres}
    optics |= {"ortho_scale": width / stage.metres} if width.any() else {"lens": lens}
    pose = {"location": eye / stage.metres, "rotation_euler": np.unwrap(turns, axis=0)}
    for block, values in ((obj, pose), (data, optics)):
        for name, rows in values.items():
            setattr(block, name, rows[0] if rows.shape[1] > 1 else rows[0, 0])
            if np.ptp(rows, axis=0).any():
                key(stage, block, name, times, rows)
    render = stage.scene.render
    render.resolution_y = round(render.resolution_y * aspect_of(render) / camera.aspect)
    stage.scene.camera, crowd.passerby.directing.camera_mode = obj, True
    write_values(crowd.passerby.directing, camera)
