"""What the benchmarks share. All times are CPU seconds."""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from passerby.core.formats.tracks_file import write_tracks
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.tracks import Tracks
from passerby.core.work import finish

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/helpers"))
import checker  # noqa: E402
import scenes  # noqa: E402

PUBLIC = scenes.PUBLIC
_FOLDER = tempfile.TemporaryDirectory()
# A process inherits the peak that getrusage reports from its parent, so the child reads its own.
COMMAND = """
import sys
from passerby.cli import main
status = main()
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0] if sys.platform == "linux" else "nan")
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    figures: dict[str, Any]  # the independent checker's


def scene_path(name: str) -> Path:
    """One of the scenes of tests/helpers/scenes.py, as a file that lasts as long as this process."""
    return scenes.written(name, _FOLDER.name)


def has_public_data(needed_by: str) -> bool:
    if not PUBLIC.is_dir():
        print(f"\nLeft out, for want of the public data in ../shared/data: {needed_by}.", flush=True)
    return PUBLIC.is_dir()


def town_squares() -> tuple[str, ...]:
    return ("market", "breda") if has_public_data("Breda") else ("market",)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print("\n| " + " | ".join(headings) + " |\n|" + " --- |" * len(headings))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def checked(scene_file: Path, tracks: Tracks) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        write_tracks(Path(folder, "tracks.csv"), tracks)
        return checker.measure(scene_file, Path(folder, "tracks.csv"))


def whole_command(scene_file: Path, *, check: bool = True) -> Run:
    """`passerby generate` in a process of its own: start-up and writing included."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "tracks.csv")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-c", COMMAND, "generate", str(scene_file), "-o", str(output)]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Run(
            seconds, float(printed.split()[-1]) / 1e6, checker.measure(scene_file, output) if check else {}
        )


def longest_slice(scene: Scene) -> float:
    longest, last = 0.0, time.process_time()
    for _ in generate(scene):
        longest, last = max(longest, time.process_time() - last), time.process_time()
    return max(longest, time.process_time() - last)


def seconds_for(scene: Scene) -> float:
    began = time.process_time()
    finish(generate(scene))
    return time.process_time() - began


def megabytes_for(scene: Scene) -> float:
    """The peak of what generating allocates, without Python's and numpy's own start-up."""
    tracemalloc.start()
    finish(generate(scene))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def print_scaling(engine: str, base: Scene, wider: Scene, longer: Scene) -> None:
    seconds, megabytes = min(seconds_for(base), seconds_for(base)), megabytes_for(base)
    table(
        [f"{engine}, against {seconds:.2f} s and {megabytes:.0f} MB", "time", "memory"],
        (
            [name, f"{seconds_for(scene) / seconds:.1f}x", f"{megabytes_for(scene) / megabytes:.1f}x"]
            for name, scene in (("ten times the area", wider), ("ten times the duration", longer))
        ),
    )
