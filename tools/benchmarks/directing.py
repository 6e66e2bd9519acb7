"""Directing against its targets: the cost of a re-roll, heroes on a baked crowd, and camera mode."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace

import bpy
import numpy as np
from measuring import ROOT, scene_path, town_squares

import passerby
from passerby.addon import api
from passerby.addon.directing.takes import stored
from passerby.core.editing.settings import Camera
from passerby.core.editing.view import CameraView
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.tracks import Tracks
from passerby.core.work import finish

sys.path.append(str(ROOT / "tests/helpers"))
from directing_support import actor, baked_gaps, block, changed, keyed

REROLLS = 8
LONG_LENSES = {
    "100 mm from a window": {"position": [20, 55, 12], "target": [70, 55, 0], "lens": 100},
    "135 mm at eye level": {"position": [30, 50, 1.7], "target": [100, 90, 1.5], "lens": 135},
    "135 mm into the north street": {"position": [70, 5, 8], "target": [65, 60, 1], "lens": 135},
}


def seconds(action: Callable[..., object], *arguments: object) -> float:
    """Of CPU, with Blender's evaluation of the frame that then shows."""
    start = time.process_time()
    action(*arguments)
    bpy.context.view_layer.update()
    return time.process_time() - start


def opened(name: str) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return api.import_setup(scene_path(name))[0]


def rerolls(name: str) -> None:
    crowd = opened(name)
    crowd.passerby.ambient.people = 1000
    api.generate(crowd)  # so that the time to model the people does not flatter the ratio
    full = seconds(api.generate, crowd)
    costs, strays = [], 0
    for person in np.random.default_rng(0).choice(stored(crowd).ids, REROLLS).tolist():
        before = stored(crowd)
        costs.append(seconds(api.directing.reroll, crowd, [person]))
        strays += changed(before, api.tracks(crowd)) != {person}
    print(
        f"{name}, 1,000 people: generate and bake {full:.2f} s; re-roll and bake {np.median(costs):.3f} s "
        f"(ratio {np.median(costs) / full:.3f}, first {costs[0] / full:.3f}, worst {max(costs) / full:.3f}; "
        f"target 0.1); {strays} of {REROLLS} changed anyone else; check {seconds(api.directing.check):.2f} s"
    )


def heroes(place: str) -> None:
    crowd, last = opened(place), bpy.context.scene.frame_end
    rig, body = actor(bpy, (55, 40), (80, 68), last)
    car = block(bpy, "Car", (4.4, 1.8, 1.4))
    keyed(car, "location", {1: (5, 58, 0), last // 2: (65, 50, 0), last: (125, 66, 0)})
    keyed(car, "rotation_euler", {1: (0, 0, -0.15), last // 2: (0, 0, 0), last: (0, 0, 0.3)})
    crowd.passerby.bake.viewport = "stand-in"
    for hero in (rig, car):
        api.directing.add(crowd, "heroes", hero, space=0.0)
    summary = api.generate(crowd).summary
    gaps = baked_gaps(bpy, crowd, [body, car], np.arange(1, last, 0.4))
    print(f"{place}, {summary}: least gap on the bake, with no personal space, every 0.4 frames: ", end="")
    print(f"actor {gaps[0]:.3f} m, car {gaps[1]:.3f} m (target above 0)")


def in_frame(tracks: Tracks, view: CameraView, duration: float) -> float:
    """The mean number of people, counted each second, for a camera that stands still."""
    places = [tracks.at(moment)[1][:, :2] for moment in np.arange(0.5, duration)]
    return float(np.mean([view.seen(np.zeros(len(xy)), xy, margin=0.0).sum() for xy in places]))


def camera_mode(place: str) -> None:
    scene = read_scene(scene_path(place))
    result = finish(generate(scene))
    whole = result.tracks
    for name, key in LONG_LENSES.items():
        camera = Camera.from_json({"keys": [key]})
        (outcome,) = finish(generate(replace(scene, camera=camera))).outcomes
        view = CameraView(camera, result.site.ground, scene.duration)
        shown, full = (in_frame(tracks, view, scene.duration) for tracks in (outcome.tracks, whole))
        cut = outcome.tracks
        print(
            f"{place}, {name}: {shown:.1f} in frame against {full:.1f}, from {len(cut)} of "
            f"{len(whole)} people ({len(cut) / len(whole):.2f}; target 0.5)",
            *outcome.warnings,
        )


def main() -> None:
    places = town_squares()
    passerby.register()
    try:
        rerolls("square-1000")
        for place in places:
            rerolls(place)
            heroes(place)
    finally:
        passerby.unregister()
    for place in places:
        camera_mode(place)


if __name__ == "__main__":
    main()
