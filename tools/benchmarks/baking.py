"""The bakes against their targets: planted feet, the cost of a frame, the cost of baking, and memory."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree
from measuring import PUBLIC, has_public_data, table

from passerby.addon.bake import BakeOptions, bake
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.tracks import Tracks
from passerby.core.work import finish

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests/helpers"))
from bake_support import film, foot_slide, new_collection, people_at, vertices, walkers

SPEEDS = np.repeat([0.8, 1.0, 1.2, 1.4, 1.7, 2.0], 12)


def seconds(action: Callable[[], object]) -> float:
    """Of CPU, on all threads."""
    start = time.process_time()
    action()
    return time.process_time() - start


def empty_file() -> bpy.types.Collection:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return new_collection(bpy)


def square(people: int, duration: float) -> tuple[Tracks, float]:
    """An ambient crowd with 16 m² for each person, and the seconds it took to generate."""
    side = 4.05 * people**0.5
    crowd = {"engine": "ambient", "people": people, "speed": [1, 2], "groups": "none"}
    scene = Scene.from_json({"duration": duration, "site": {"bounds": [0, 0, side, side]}, "crowds": [crowd]})
    start = time.process_time()
    tracks = finish(generate(scene)).tracks
    return tracks, time.process_time() - start


def first_bake(tracks: Tracks, collection: bpy.types.Collection, kind: str = "instances") -> float:
    """Writing it, and Blender's evaluation of one frame."""
    scene = bpy.context.scene
    return seconds(lambda: (bake(tracks, collection, scene, BakeOptions(kind=kind)), scene.frame_set(1)))


def frame_cost(tracks: Tracks) -> float:
    """Microseconds for each person on stage."""
    frames = np.random.default_rng(0).integers(2, 200, 24)
    spent = sum(seconds(partial(bpy.context.scene.frame_set, int(frame))) for frame in frames)
    return 1e6 * spent / tracks.on_stage((frames - 1) / 24).sum()


def slides() -> Iterator[tuple[str, ...]]:
    tracks = walkers(SPEEDS).with_traits(character=np.arange(len(SPEEDS)) % 12)
    for kind in ("instances", "rigs"):
        bake(tracks, empty_file(), bpy.context.scene, BakeOptions(kind=kind, viewport="medium"))
        films = film(bpy, range(10, 46))
        slide = np.array([foot_slide(films[person], speed / 24) for person, speed in enumerate(SPEEDS)])
        soles = max(np.abs(points[..., 2].min(axis=1)).max() for points in films.values())
        yield kind, f"{slide.mean():.1%}", f"{slide.max():.1%}", f"{1000 * soles:.1f} mm"


def hills() -> None:
    """How far the lowest point of the soles is from the ground, by rays at the ground's own mesh."""
    if not has_public_data("soles on hills"):
        return
    site, crowd = {"ground": str(PUBLIC / "sites/undulating.obj")}, {"engine": "ambient", "people": 60}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hills.json")
        path.write_text(json.dumps({"version": 1, "duration": 8, "seed": 1, "site": site, "crowds": [crowd]}))
        scene = read_scene(path)
    tracks, (mesh,) = finish(generate(scene)).tracks, scene.site.ground
    ground = BVHTree.FromPolygons(mesh.vertices.tolist(), mesh.triangles.tolist())

    def gap(person: bpy.types.DepsgraphObjectInstance) -> float:
        points, matrix = vertices(person), np.array(person.matrix_world)
        soles = points[(points - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3])[2] < 0.04]
        drops = [ground.ray_cast((x, y, z + 1), (0, 0, -1))[3] for x, y, z in soles]
        return np.nan if None in drops else abs(min(drops) - 1)  # a foot may be past the edge

    rows = []
    for kind in ("instances", "rigs"):
        bake(tracks, empty_file(), bpy.context.scene, BakeOptions(kind=kind, viewport="medium"))
        gaps = np.array([one for frame in range(2, 190, 4) for one in people_at(bpy, frame, gap).values()])
        gaps = gaps[np.isfinite(gaps)]
        spread = (f"{100 * value:.1f} cm" for value in np.percentile(gaps, [50, 99, 100]))
        rows.append((kind, *spread, f"{(gaps > 0.05).mean():.2%} of {len(gaps):,}"))
    table(["soles on hills", "median", "99% within", "worst", "more than 5 cm off"], rows)


def jam() -> None:
    """The slide of what is within 26 mm of the floor for four frames, against how far the person goes."""
    gate = [{"polygon": [[x, 3], [x + 2.7, 3], [x + 2.7, 3.3], [x, 3.3]]} for x in (0, 3.3)]
    crowd = {"engine": "flow", "people": 75, "radius": 0.17, "speed": [1.1, 1.5]}
    crowd |= {"from": [[0.5, 4], [5.5, 4], [5.5, 10], [0.5, 10]], "to": [[0, 0], [6, 0], [6, 1], [0, 1]]}
    site = {"walkable": [[0, 0], [6, 0], [6, 11], [0, 11]], "obstacles": gate}
    tracks = finish(generate(Scene.from_json({"duration": 40, "site": site, "crowds": [crowd]}))).tracks
    bake(tracks, empty_file(), bpy.context.scene)
    moves = []
    for first in range(120, 900, 60):
        shots = [
            people_at(bpy, first + step, lambda one: (vertices(one), one.matrix_world.translation.xy))
            for step in range(4)
        ]
        for person in shots[0].keys() & shots[-1].keys():
            points = np.array([shot[person][0] for shot in shots])
            planted = points[:, (points[..., 2] < 0.026).all(axis=0), :2]
            way = (shots[-1][person][1] - shots[0][person][1]).length
            if way > 1e-4 and planted.size:
                moves.append((np.median(np.linalg.norm(planted[-1] - planted[0], axis=1)), way))
    slid, way = np.array(moves).T
    print(f"slide in a jam: median {np.median(slid / way):.1%}, by distance {slid.sum() / way.sum():.1%}")


def costs() -> None:
    tracks, generating = square(10_000, 10)
    baking = first_bake(tracks, empty_file())
    instanced = frame_cost(tracks)
    print(f"10,000 walkers for 10 s: generating {generating:.2f} s, baking {baking:.2f} s")
    writing = first_bake(tracks, empty_file(), "empties")
    keyed = frame_cost(tracks)
    print(
        f"a person a frame: instances {instanced:.2f} µs, empties {keyed:.1f} µs: 1/{keyed / instanced:.0f}"
    )
    print(f"writing an empty: {1000 * writing / len(tracks):.2f} ms")


def rebaking() -> None:
    tracks, generating = square(1000, 60)
    collection = empty_file()
    whole = generating + first_bake(tracks, collection)
    edited = tracks.with_traits(look=np.where(tracks.ids == 7, len(tracks), tracks.looks))
    again = first_bake(edited, collection)
    print(f"1,000 walkers for 60 s: generate and bake {whole:.2f} s, bake after an edit {again:.3f} s")


def hundred_thousand() -> None:
    """A hundred copies of a square, side by side. Run in a process of its own, for the sake of the peak."""
    tracks, _ = square(1000, 60)
    copies = [
        replace(
            tracks,
            ids=tracks.ids + copy * len(tracks),
            position=tracks.position + 130 * np.array([*divmod(copy, 10), 0]),
        )
        for copy in range(100)
    ]
    tracks = Tracks.join(copies)
    baking = first_bake(tracks, empty_file())
    cost, peak = frame_cost(tracks), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{tracks.on_stage(np.array([5.0]))[0]:,} on stage for 60 s ({len(tracks.time):,} points): "
        f"baking {baking:.1f} s, {cost:.2f} µs for each person in a frame, peak memory {peak:.2f} GB"
    )


def stadium() -> None:
    """50,000 on seats, with a wave, applause and a goal. In a process of its own, for the peak."""
    rows = [
        {"row": [[0, 0.9 * row, 0.44], [299.4, 0.9 * row, 0.44]], "spacing": 0.6, "facing": -90}
        for row in range(100)
    ]
    cues = [
        {"time": 1, "action": "wave", "from": [150, 45], "speed": 12},
        {"time": 5, "action": "clap", "duration": 2},
        {"time": 8, "action": "cheer", "duration": 2},
    ]
    site, crowd = (
        {"bounds": [-2, -2, 302, 92], "seats": rows},
        {"engine": "audience", "fill": 1, "cues": cues},
    )
    start = time.process_time()
    tracks = finish(generate(Scene.from_json({"duration": 10, "site": site, "crowds": [crowd]}))).tracks
    generating, baking = time.process_time() - start, first_bake(tracks, empty_file())
    cost, peak = frame_cost(tracks), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"a stadium of {len(tracks):,} for 10 s: generating {generating:.2f} s, baking {baking:.2f} s, "
        f"{cost:.2f} µs for each person in a frame, peak memory {peak:.2f} GB"
    )


def main() -> None:
    costs()  # first, so that it pays for building the people, as a first Generate does
    rebaking()
    table(["built-in people, 0.8 to 2 m/s", "mean slide", "worst slide", "soles off the ground"], slides())
    jam()
    hills()
    sys.stdout.flush()
    for topic in ("hundred_thousand", "stadium"):
        subprocess.run([sys.executable, __file__, topic], check=True)


if __name__ == "__main__":
    globals()[sys.argv[1] if len(sys.argv) > 1 else "main"]()
