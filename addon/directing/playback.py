"""Some objects, played through the shot without moving the user's frame or evaluating anything else."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import bpy
import numpy as np

from ...core.arrays import Array, Floats, Ints
from ...core.work import Progress, Work
from ..bake.keys import LINEAR, write_keys
from ..blender import compat
from ..scene.stage import Stage

Sample = TypeVar("Sample")
SLICE = 0.05  # seconds


def frames_of(stage: Stage) -> Ints:
    """Every frame of the shot, and the one at which it ends."""
    return np.arange(stage.scene.frame_start, stage.scene.frame_end + 2)


def times_of(stage: Stage) -> Floats:
    return (frames_of(stage) - stage.scene.frame_start) / stage.fps


def playing(
    stage: Stage, objects: Sequence[bpy.types.Object], look: Callable[[bpy.types.Depsgraph, int], Sample]
) -> Work[list[Sample]]:
    """What `look` finds at each of `frames_of`. Parents, constraints and drivers count."""
    frames = frames_of(stage).tolist()
    samples: list[Sample] = []
    # A rigid body moves only in its own scene, and only from one frame to the next.
    simulated = any(obj.rigid_body for obj in objects)
    while len(samples) < len(frames):
        yield Progress(len(samples) / len(frames), "Playing the animation")
        began = time.monotonic()
        with _own_scene(stage) if simulated else _scene_apart(stage, objects) as (scene, layer):
            until = np.inf
            while len(samples) < len(frames) and time.monotonic() < until:
                scene.frame_set(frame := frames[len(samples)])
                samples.append(look(layer.depsgraph, frame))
                if until == np.inf and not simulated:  # a slice is worth several times its setting up
                    until = began + max(SLICE, 4 * (time.monotonic() - began))
    return samples


def matrix_at(stage: Stage, obj: bpy.types.Object, frame: int) -> Floats:
    with _scene_apart(stage, [obj]) as (scene, layer):
        scene.frame_set(frame)
        return np.array(obj.evaluated_get(layer.depsgraph).matrix_world)


@contextmanager
def _scene_apart(
    stage: Stage, objects: Sequence[bpy.types.Object]
) -> Iterator[tuple[bpy.types.Scene, bpy.types.ViewLayer]]:
    """It is gone at each pause, so that no undo step or autosave holds it."""
    disabled = [obj for obj in objects if obj.hide_viewport]
    scene = bpy.data.scenes.new("Passerby Playback")
    try:
        for name in ("fps", "fps_base", "frame_map_old", "frame_map_new"):
            setattr(scene.render, name, getattr(stage.scene.render, name))
        for obj in dict.fromkeys(objects):
            scene.collection.objects.link(obj)
        for obj in disabled:
            obj.hide_viewport = False
        yield scene, scene.view_layers[0]
    finally:
        for obj in disabled:
            obj.hide_viewport = True
        bpy.data.scenes.remove(scene)


@contextmanager
def _own_scene(stage: Stage) -> Iterator[tuple[bpy.types.Scene, bpy.types.ViewLayer]]:
    frame, subframe = stage.scene.frame_current, stage.scene.frame_subframe
    try:
        yield stage.scene, stage.view_layer
    finally:
        stage.scene.frame_set(frame, subframe=subframe)


def keyed_values(stage: Stage, group: bpy.types.PropertyGroup, name: str) -> Floats | None:
    """A property at each of `frames_of`, if it has keyframes."""
    path = group.path_from_id(name)
    for curve in compat.curves_of(group.id_data):
        if curve.data_path == path and not curve.mute and not curve.is_empty:
            return np.array([curve.evaluate(frame) for frame in frames_of(stage).tolist()])
    return None


def key(
    stage: Stage, block: bpy.types.ID, path: str, times: Floats, values: Array, interpolation: int = LINEAR
) -> None:
    """Keyframes for a property that has none. `values` has a column for each of its components."""
    animation = block.animation_data_create()
    animation.action = animation.action or bpy.data.actions.new(block.name)
    for index, column in enumerate(np.reshape(values, (len(times), -1)).T):
        curve = animation.action.fcurve_ensure_for_datablock(block, path, index=index)
        write_keys(curve, stage.scene.frame_start + times * stage.fps, column, interpolation)
