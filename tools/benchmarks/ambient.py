"""The ambient engine against its targets: quality, speed beside RVO2, scaling, and a very large crowd."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from measuring import (
    Run,
    checker,
    longest_slice,
    print_scaling,
    scene_path,
    table,
    town_squares,
    whole_command,
)
from rvo import rvo_seconds

from passerby.core.formats.scene_file import read_scene, write_scene
from passerby.core.scene import Scene

FIGURES = ("on_stage_mean", "on_stage_min", "on_stage_max", "speed_mean", "speed_top", "turn_p95")
FIGURES_TOO = ("surge_p95", "detour_median", "rarest_direction", "loop_seam", "group_shares")
SQUARE = 128.0


def square(area: float = 1.0, duration: float = 60.0) -> Scene:
    """`square-1000` with `area` times the floor and the people."""
    scene, side = read_scene(scene_path("square-1000")), SQUARE * area**0.5
    crowd = replace(scene.crowds[0], people=round(1000 * area))
    return replace(
        scene, site=replace(scene.site, bounds=(0, 0, side, side)), crowds=[crowd], duration=duration
    )


def beside_rvo(name: str, run: Run) -> list[str]:
    scene, people = read_scene(scene_path(name)), round(run.figures["on_stage_mean"])
    peer = rvo_seconds(people, scene.crowds[0].radius, SQUARE**2, scene.duration, stretch=60)
    return [f"`{name}`", f"{run.seconds:.2f} s", f"{peer:.2f} s", f"{run.seconds / peer:.2f}"]


def scenes() -> None:
    names = ("square-1000", "square-weave-050", "square-weave-030", *town_squares(), "square-loop")
    runs, peers = {}, []
    for name in names:
        runs[name] = whole_command(scene_path(name))
        if name in names[:2]:
            peers.append(beside_rvo(name, runs[name]))
    rows = [
        [f"`{key}`", *(run.figures.get(key, "") for run in runs.values())] for key in FIGURES + FIGURES_TOO
    ]
    rows.append(["clean", *(checker.is_clean(run.figures) for run in runs.values())])
    rows.append(["seconds", *(f"{run.seconds:.1f}" for run in runs.values())])
    table(["figure", *names], rows)
    table(["scene", "whole command", "RVO2's steps", "our time over theirs"], peers)


def slices() -> None:
    names = ("square-1000", *town_squares(), "market-straight", "square-loop", "market-mixed")
    rows = ([f"`{name}`", f"{longest_slice(read_scene(scene_path(name))):.3f} s"] for name in names)
    table(["scene", "longest slice"], rows)


def scaling() -> None:
    print_scaling("ambient", square(), square(area=10), square(duration=600))


def multitude() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_scene(Path(folder, "scene.json"), square(area=50, duration=10))
        run = whole_command(Path(folder, "scene.json"))
    row = [
        run.figures["on_stage_min"],
        checker.is_clean(run.figures),
        f"{run.seconds:.1f} s",
        f"{run.gigabytes:.2f} GB",
    ]
    table(["fewest on stage, of 50,000 for 10 s", "clean", "whole command", "peak memory"], [row])


def main() -> None:
    for part in (scenes, slices, scaling, multitude):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()


if __name__ == "__main__":
    main()
