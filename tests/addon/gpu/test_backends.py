import os
import subprocess
import sys

import pytest
import scenes

from passerby.addon.gpu import trial
from passerby.addon.gpu.backends import choose_renderer, compare_backends
from passerby.core.errors import InputError
from passerby.core.work import finish
from support import assert_clean, run_and_measure, scene_file


@pytest.mark.parametrize("backend", ["gpu", "numpy"])
def test_the_market_is_clean_and_the_same_every_time(backend, request, tmp_path):
    if backend == "gpu":
        request.getfixturevalue("gpu")
    written = []
    for _ in range(2):
        scene = scenes.written("market-straight", tmp_path)
        result, figures = run_and_measure(scene, tmp_path, renderer=choose_renderer(backend))
        written.append((tmp_path / "tracks.csv").read_bytes())
    assert_clean(figures)
    assert figures["on_stage_min"] >= 100
    assert result.outcomes[0].figures["backend"] == backend
    assert written[0] == written[1]


def test_segments_on_the_gpu_are_clean_and_turn(gpu, tmp_path):
    site = {"bounds": [0, 0, 20, 20], "obstacles": [{"circle": [10, 10, 2]}]}
    crowds = [{"engine": "ambient", "planner": "segments", "people": "max", "start": "empty", "effort": 0.7}]
    scene = scene_file(tmp_path, site=site, crowds=crowds)
    result, figures = run_and_measure(scene, tmp_path, renderer=choose_renderer("gpu"))
    assert_clean(figures)
    assert len(result.tracks.time) > 2.1 * len(result.tracks)


@pytest.mark.parametrize(
    ("device", "backend"), [("llvmpipe (LLVM 15.0.6)", "numpy"), ("", "numpy"), ("AMD Radeon RX 6600", "gpu")]
)
def test_auto_goes_by_the_name_of_the_running_device(gpu, monkeypatch, device, backend):
    monkeypatch.setattr("passerby.addon.gpu.startup.device_name", lambda: device)
    assert choose_renderer("auto").name == backend


def test_a_shader_that_does_not_compile_is_reported_with_the_crowd(gpu, monkeypatch, tmp_path):
    monkeypatch.setattr("passerby.addon.gpu.startup.device_name", lambda: "AMD Radeon RX 6600")
    monkeypatch.setattr("passerby.addon.gpu.programs.QUADS", "not GLSL")
    crowds = [{"engine": "ambient", "planner": "straight", "people": 10}]
    scene = scene_file(tmp_path, site={"bounds": [0, 0, 20, 20]}, crowds=crowds)
    result, figures = run_and_measure(scene, tmp_path, renderer=choose_renderer("auto"))
    assert figures["on_stage_mean"] > 8
    assert "passes on numpy" in result.outcomes[0].summary
    assert any("The GPU failed" in warning for warning in result.outcomes[0].warnings)
    with pytest.raises(InputError, match="The GPU failed"):
        choose_renderer("gpu")


def test_a_misspelt_backend_gets_the_nearest():
    with pytest.raises(InputError, match=r'backend: .*Did you mean "numpy"'):
        choose_renderer("nunpy")


def ask_for_the_gpu(before="", **environment):
    script = f"""{before}
from passerby.addon.gpu.backends import InputError, choose_renderer
print(choose_renderer("auto").name)
try:
    choose_renderer("gpu")
except InputError as error:
    print(error)"""
    command = [sys.executable, "-P", "-c", script]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout


def test_without_blender_auto_is_numpy_and_gpu_says_what_is_missing():
    said = ask_for_the_gpu("import sys; sys.modules['bpy'] = None")
    assert said.startswith("numpy")
    assert "needs Blender's bpy package" in said


@pytest.mark.skipif(sys.platform != "linux", reason="hides the driver in a way that only Linux knows")
def test_without_a_driver_the_process_survives(addon, tmp_path):
    said = ask_for_the_gpu(
        "import bpy", __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "none.json"), DISPLAY=""
    )
    assert said.startswith("numpy")
    assert "no graphics driver" in said


def test_the_comparison_gives_times_and_traffic(gpu, monkeypatch):
    monkeypatch.setattr(trial, "ATTEMPTS", 10)
    lines = "\n".join(finish(compare_backends()))
    for part in ("numpy: ", "gpu: ", "times numpy's", "draws", "uploads", "bytes read", "10 of 10"):
        assert part in lines
