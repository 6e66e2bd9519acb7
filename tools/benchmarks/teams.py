"""The teams engine against its targets: quality over ten seeds, speed beside RVO2, scaling and slices."""

from dataclasses import replace

from measuring import checked, longest_slice, print_scaling, scene_path, table, whole_command
from rvo import rvo_seconds

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

SEEDS = range(1, 11)
FIGURES = ("longest_jam", "leader_changes", "speed_mean", "overlap_depth", "wall_depth", "score")


def quality() -> None:
    path, runs = scene_path("teams-pillars"), []
    for seed in SEEDS:
        result = finish(generate(replace(read_scene(path), seed=seed)))
        runs.append(checked(path, result.tracks) | result.outcomes[0].figures)
    table(
        ["`teams-pillars`, ten seeds", "least", "most"],
        ([f"`{name}`", *(f"{end(run[name] for run in runs):.3g}" for end in (min, max))] for name in FIGURES),
    )


def speed() -> None:
    path = scene_path("teams-2000")
    ours, peer = whole_command(path, check=False).seconds, rvo_seconds(2000, 0.25, 150 * 150, 60, stretch=20)
    slowest = longest_slice(read_scene(path))
    table(
        ["scene", "whole command", "RVO2's steps", "times as fast", "longest slice"],
        [["`teams-2000`", f"{ours:.2f} s", f"{peer:.2f} s", f"{peer / ours:.2f}", f"{slowest:.3f} s"]],
    )


def scaled(area: float, duration: float) -> Scene:
    """`teams-2000` with `area` times the floor, members and teams."""
    scene, side = read_scene(scene_path("teams-2000")), 150 * area**0.5
    site = replace(scene.site, walkable=[[0, 0], [side, 0], [side, side], [0, side]])
    crowd = replace(scene.crowds[0], people=round(2000 * area), teams=round(40 * area))
    return replace(scene, site=site, crowds=[crowd], duration=duration)


def main() -> None:
    quality()
    speed()
    print_scaling("teams", scaled(1, 15), scaled(10, 15), scaled(1, 150))


if __name__ == "__main__":
    main()
