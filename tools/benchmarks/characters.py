"""Imported characters: how soon one is ready, the memory of a large cast, and how well feet hold."""

import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

import bpy
import numpy as np
from measuring import PUBLIC, ROOT, has_public_data, table

from passerby import register
from passerby.addon import api
from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.scene.stage import Stage

sys.path.append(str(ROOT / "tests/helpers"))
import biped_rig
import humanoids
from clip_slide import measure_feet

TRIANGLES, CHARACTERS, PEOPLE = 50_000, 20, 1000


def heavy_character(path: Path) -> Path:
    biped_rig.clear()
    body = humanoids.in_blender(colours=np.random.default_rng(0).random((8, 3))).children[0]
    body.modifiers.new("Finer", "SUBSURF").levels = 3
    body.modifiers.new("Fewer", "DECIMATE").ratio = TRIANGLES / (32 * len(body.data.loops))
    bpy.ops.export_scene.gltf(filepath=str(path), export_apply=True)
    biped_rig.clear()
    return path


def readiness(path: Path) -> None:
    began = time.process_time()
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True, merge_vertices=True)
    importing = time.process_time() - began
    biped_rig.clear()
    began = time.process_time()
    character = load_entry(Stage.of(), Entry(path))[0].character
    found = time.process_time() - began
    triangles = [int((character.skin(level).sides - 2).sum()) for level in range(3)]
    character.materials()
    print(
        f"{triangles[0]:,} triangles: Blender imports it in {importing:.1f} s. Beyond that it is ready in "
        f"{found - importing:.1f} s, and in {time.process_time() - began - importing:.1f} s with its levels "
        "of detail and materials (target 3 s)",
        flush=True,
    )


def large_cast(path: Path) -> None:
    biped_rig.clear()
    scene, crowd, began = bpy.context.scene, api.add_crowd(), time.process_time()
    scene.frame_end, crowd.passerby.ambient.people = 48, PEOPLE
    crowd.scale *= 90 / crowd.dimensions.x
    for number in range(CHARACTERS):
        api.add_character(crowd, shutil.copy(path, path.with_stem(f"Person {number}")))
    api.generate(crowd)
    for frame in range(1, 25):
        scene.frame_set(frame)
    shown = sum(item.is_instance for item in bpy.context.evaluated_depsgraph_get().object_instances)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(
        f"{shown:,} people from {CHARACTERS} such characters are read, baked and played in "
        f"{time.process_time() - began:.0f} s and {peak:.1f} GB (target 4 GB)",
        flush=True,
    )


def feet() -> None:
    rigs = [path for path in sorted(PUBLIC.glob("humanoids/*.*")) if path.suffix != ".txt"]
    cast = [(path,) for path in (*sorted(PUBLIC.glob("characters/*.*")), *rigs)]
    cast += [(path, PUBLIC / "characters/cmu_walk.bvh") for path in rigs]
    table(
        ["files", "bake", "slide", "soles within"],
        (
            [" + ".join(path.name for path in files), kind, f"{held.baked:.1%}", f"{100 * held.soles:.1f} cm"]
            for files in cast
            for kind, held in measure_feet(*files).items()
        ),
    )


def main() -> None:
    register()
    with tempfile.TemporaryDirectory() as folder:
        path = heavy_character(Path(folder, "Person.glb"))
        readiness(path)
        large_cast(path)
    if has_public_data("the public characters"):
        feet()


if __name__ == "__main__":
    main()
