"""Which renderer draws the space-time passes. This module loads without Blender."""

import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from ...core.engines.spacetime import BACKENDS, Renderer
from ...core.errors import InputError, under_key
from ...core.settings import Choice
from ...core.work import Work
from .trial import compare
from .validation import ValidatedRenderer

if TYPE_CHECKING:
    from .renderer import GpuRenderer

SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "lavapipe", "basic render", "software")
PROBE_SECONDS = 120


def choose_renderer(backend: str = "auto") -> Renderer:
    """The renderer to hand to `generate`. Afterwards its `name` and `notes` say what ran, and why.

    "auto" never starts a GPU: that takes longer than it would save, and many render nodes have none.
    """
    with under_key("backend"):
        backend = Choice(BACKENDS).read(backend)
    if backend == "gpu":
        return ValidatedRenderer(start_gpu, required=True)
    if backend == "auto" and _runs_on_hardware():
        return ValidatedRenderer(start_gpu, required=False)
    return NumpyRenderer()


def compare_backends() -> Work[list[str]]:
    """Time both backends on this machine. Gives lines of text."""
    try:
        choose_renderer("gpu")
    except InputError as error:
        return [*(yield from compare(None)), str(error)]
    from .startup import device_name

    lines = yield from compare(start_gpu())
    return [f"GPU: {device_name()}", *lines, f'Here "auto" takes {choose_renderer().name}.']


def start_gpu() -> "GpuRenderer":
    """The GPU's renderer, with no guard."""
    try:
        from . import startup
    except ImportError as error:
        raise RuntimeError(f"it needs Blender's bpy package, which does not load ({error})") from error
    if not startup.device_name():
        _start_in_a_child(Path(startup.__file__), startup.blender_binary())
        startup.start()
    from .renderer import GpuRenderer

    return GpuRenderer()


def _runs_on_hardware() -> bool:
    if not sys.modules.get("bpy"):
        return False
    from .startup import device_name

    name = device_name().lower()
    return bool(name) and not any(word in name for word in SOFTWARE)


def _start_in_a_child(script: Path, blender: str) -> None:
    """With no graphics driver, starting the GPU aborts the process, and takes the user's work with it."""
    if blender:
        command = [blender, "--background", "--factory-startup", "--python-exit-code", "1", "--python"]
    else:
        command = [sys.executable, "-P"]
    if subprocess.run([*command, script], capture_output=True, timeout=PROBE_SECONDS).returncode:
        raise RuntimeError("Blender finds no graphics driver here (on Linux, Mesa's EGL will do)")
