"""How much an imported walk slides in a bake, beside how much it slides in its own file at its best speed."""

from typing import NamedTuple

import biped_rig
import bpy
import numpy as np
from bake_support import film, foot_slide, new_collection, paced, vertices

from passerby.addon.bake import BakeOptions, bake
from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.scene.stage import Stage
from passerby.core.anim.clips.settings import Overrides

FPS = 24
WEAPONS = (
    "*Crossbow, Knife*, Throwable"  # the Rogue's: one reaches below the soles, and would count as a foot
)


class Feet(NamedTuple):
    baked: float  # the median slide, as a share of the pace
    own: float
    soles: float  # their farthest from the ground, in metres
    height: float


def best_slide(points):
    """Over all speeds and the four axes, for a walk on the spot."""
    points = points[:, points[..., 2].min(axis=0) < np.percentile(points[..., 2], 20)]
    frames = np.arange(len(points))[:, None, None]
    usual = np.percentile(np.linalg.norm(np.diff(points, axis=0), axis=2), 50)
    return min(
        np.median(foot_slide(points + frames * travel * np.array(axis), travel))
        for axis in ((1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0))
        for travel in usual * np.geomspace(0.3, 3, 60)
    )


def original_walk(path, clip, phases, height):
    """Blender's own evaluation of a glTF file's skinned meshes, at a given height."""
    biped_rig.clear()
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True, loglevel=50)
    rig = next(obj for obj in bpy.data.objects if obj.type == "ARMATURE")
    action = rig.animation_data.action = bpy.data.actions[clip]
    rig.animation_data.action_slot = action.slots[0]
    first, last = action.frame_range
    shots = []
    for frame in first + phases % 1 * (last - first):
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        shots.append(np.concatenate([vertices(item) for item in instances if item.object.modifiers]))
    return np.array(shots) * height / np.median(np.ptp(np.array(shots)[..., 2], axis=1))


def measure_feet(path, *clips, kinds=("instances", "rigs"), speed=1.3, frames=60):
    """`Feet` for each kind of bake."""
    biped_rig.clear()
    overrides = Overrides(leave_out=WEAPONS if "Rogue" in path.name else "")
    (found,) = load_entry(Stage.of(), Entry(path, clips, overrides))
    collection, films = new_collection(bpy), {}
    for kind in kinds:
        options = BakeOptions(kind=kind, size_spread=0, viewport="full")
        bake(
            paced((frames / FPS + 1, speed)),
            collection,
            bpy.context.scene,
            options,
            characters=[found.character],
        )
        films[kind] = film(bpy, range(1, frames + 1))[0]
    walk, travel = found.character.walks[0], speed / FPS
    if path.suffix == ".glb" and walk.name and not clips:
        on_the_spot = original_walk(
            path, walk.name, np.arange(frames) * travel / walk.stride, found.character.height
        )
    else:  # a clip with no mesh of its own can only be seen on the body that it was given
        on_the_spot = films[kinds[-1]] - np.arange(frames)[:, None, None] * np.array([travel, 0, 0])
    own = best_slide(on_the_spot)
    return {
        kind: Feet(
            baked=np.median(foot_slide(points, travel)),
            own=own,
            soles=np.abs(points[..., 2].min(axis=1)).max(),
            height=np.median(points[..., 2].max(axis=1)),
        )
        for kind, points in films.items()
    }
