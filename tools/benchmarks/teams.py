"""The teams engine against its targets: quality over ten seeds, speed beside RVO2, scaling and slices."""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

from measuring import SHARED, checker, longest_slice
from rvo import rvo_seconds

from passerby.core.formats.scene_file import read_scene
from passerby.core.formats.tracks_file import write_tracks
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

LARGE, PILLARS = SHARED / "scenes" / "teams-2000.json", SHARED / "scenes" / "teams-pillars.json"
SEEDS = range(1, 11)


def quality(folder: Path) -> None:
    runs = []
    for seed in SEEDS:
        result = finish(generate(replace(read_scene(PILLARS), seed=seed)))
        write_tracks(folder / "tracks.csv", result.tracks)
        runs.append(checker().measure(PILLARS, folder / "tracks.csv") | result.outcomes[0].figures)
    print("| `teams-pillars`, ten seeds | least | most |\n| --- | --- | --- |")
    for name in ("longest_jam", "leader_changes", "speed_mean", "overlap_depth", "wall_depth", "score"):
        print(f"| `{name}` | {min(run[name] for run in runs):.3g} | {max(run[name] for run in runs):.3g} |")


def speed(folder: Path) -> None:
    def children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    began = children()
    start = "import sys; from passerby.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", start, "generate", str(LARGE), "-o", str(folder / "tracks.csv")]
    subprocess.run(command, check=True, capture_output=True)
    ours, peer = children() - began, rvo_seconds(2000, 0.25, 150 * 150, 60, stretch=20)
    print("\n| scene | whole command | RVO2's steps | times as fast | longest slice |\n|" + " --- |" * 5)
    slowest = longest_slice(read_scene(LARGE))
    print(f"| `teams-2000` | {ours:.2f} s | {peer:.2f} s | {peer / ours:.2f} | {slowest:.3f} s |")


def scaled(area: float, duration: float) -> Scene:
    """`teams-2000` with `area` times the floor, members and teams."""
    scene, side = read_scene(LARGE), 150 * area**0.5
    site = replace(scene.site, walkable=[[0, 0], [side, 0], [side, side], [0, side]])
    crowd = replace(scene.crowds[0], people=round(2000 * area), teams=round(40 * area))
    return replace(scene, site=site, crowds=[crowd], duration=duration)


def cost(scene: Scene) -> tuple[float, float]:
    """CPU seconds, and from a second run the peak of memory in megabytes."""
    began = time.process_time()
    finish(generate(scene))
    seconds = time.process_time() - began
    tracemalloc.start()
    finish(generate(scene))
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak


def scaling() -> None:
    print("\n| `teams-2000` | time | memory | times the time | times the memory |\n|" + " --- |" * 5)
    base = cost(scaled(1, 15))
    for name, (seconds, peak) in (
        ("for 15 s", base),
        ("ten times the area and members", cost(scaled(10, 15))),
        ("ten times the duration", cost(scaled(1, 150))),
    ):
        print(
            f"| {name} | {seconds:.2f} s | {peak:.0f} MB | {seconds / base[0]:.1f} | {peak / base[1]:.1f} |"
        )


def main() -> None:
    if not LARGE.exists():
        print("Skipped: ../shared/scenes is not beside this checkout.")
        return
    with tempfile.TemporaryDirectory() as folder:
        quality(Path(folder))
        speed(Path(folder))
    scaling()


if __name__ == "__main__":
    main()
