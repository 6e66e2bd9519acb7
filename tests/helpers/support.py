"""What tests share: scene files, their figures by the independent checker, and public data."""

import json
from pathlib import Path

import checker
import pytest

from passerby.core.formats.scene_file import read_scene
from passerby.core.formats.tracks_file import write_tracks
from passerby.core.generate import generate
from passerby.core.work import finish

ROOT = Path(__file__).resolve().parents[2]


def shared(name):
    """Public data. Ask at the top of a module in tests/public, which then skips as one where it is absent."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside this checkout", allow_module_level=True)
    return path


def scene_file(folder, *, site, crowds, duration=20, seed=1, **more):
    path = folder / "scene.json"
    path.write_text(
        json.dumps(
            {"version": 1, "duration": duration, "seed": seed, "site": site, "crowds": crowds, **more},
            default=lambda record: record.to_json(),
        )
    )
    return path


def measure(scene_path, tracks, folder):
    """The independent checker's figures."""
    write_tracks(folder / "tracks.csv", tracks)
    return checker.measure(scene_path, folder / "tracks.csv")


def run_and_measure(scene_path, folder, **options):
    result = finish(generate(read_scene(scene_path), **options))
    return result, measure(scene_path, result.tracks, folder)


def assert_clean(figures):
    assert (figures["overlapping_pairs"], figures["off_floor"], figures["popped"]) == (0, 0, 0), figures
    assert figures["wall_depth"] <= 0.001, figures
