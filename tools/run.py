"""Set up all that a task needs, Blender's bpy package included, and run it. Any Python 3.8 or later will do.

Environments are kept in .venvs/, one for each Blender. Further arguments go to the task.
"""

from __future__ import annotations

import argparse
import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import wine
from machine import ROOT, install_debian_packages

PYTHONS = {"4.5": "3.11", "5.2": "3.13"}  # each bpy package is built for one Python
TASKS = {  # the extras that each needs, and what the environment's Python is given
    "demo": ("blender", ["-m", "passerby.cli", "demo"]),
    "build": ("blender", [str(ROOT / "tools/build.py")]),
    "test": ("blender,dev", ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]),
    "lint": ("blender,dev", [str(ROOT / "tools/lint.py")]),
    "benchmark": ("blender,dev,peers", [str(ROOT / "tools/benchmark.py")]),
    "setup": ("blender,dev", ["-c", "import sys; print('Ready:', sys.executable)"]),
}
# What bpy links to on Linux, and Mesa's software OpenGL for the GPU tests, with their Debian packages.
LIBRARIES = {
    "X11": "libx11-6",
    "Xi": "libxi6",
    "Xrender": "libxrender1",
    "Xfixes": "libxfixes3",
    "Xxf86vm": "libxxf86vm1",
    "xkbcommon": "libxkbcommon0",
    "SM": "libsm6",
    "GL": "libgl1",
    "EGL": "libegl1",
    "EGL_mesa": "libegl-mesa0 libgl1-mesa-dri",
}


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    candidates += [[str(path)] for path in sorted(pyenv.glob(f"versions/{version}.*/bin/python"))]
    question = "import sys, ensurepip; print('%d.%d' % sys.version_info[:2], sys.executable)"
    for command in candidates:
        if shutil.which(command[0]):
            answer = subprocess.run([*command, "-c", question], capture_output=True, text=True).stdout
            if answer.startswith(f"{version} "):
                return answer.strip().split(" ", 1)[1]
    return None


def install_libraries() -> None:
    if sys.platform != "linux":
        return
    missing = [package for name, package in LIBRARIES.items() if not ctypes.util.find_library(name)]
    packages = " ".join(missing).split()
    if packages and not install_debian_packages(packages):
        print("If Blender fails to load, install these libraries (by their Debian names):", *packages)


def environment(blenders: list[str], extras: str) -> Path:
    """The Python of the first of these Blenders that can be had, with the extras installed."""
    base, blender = next(
        ((found, name) for name in blenders if (found := find_python(PYTHONS[name]))), ("", "")
    )
    if not base:
        wanted = " or ".join(PYTHONS[name] for name in blenders)
        sys.exit(f"Blender's bpy package needs Python {wanted}, with its venv module. Install one.")
    folder = ROOT / ".venvs" / f"blender-{blender}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:12]
    stamp = folder / f"ready-{extras}-{recipe}"
    if not stamp.exists():
        print(f"Setting up Blender {blender} in {folder}. This takes a few minutes, once.", flush=True)
        subprocess.run([base, "-m", "venv", folder], check=True)
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
        subprocess.run([*pip, "--editable", f".[{extras}]"], cwd=ROOT, check=True)
        stamp.touch()
    return python


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("task", choices=TASKS)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--blender", choices=PYTHONS, help="default: the first whose Python is installed")
    where.add_argument("--windows", action="store_true", help="test Blender 4.5's Windows build under Wine")
    where.add_argument("--window", action="store_true", help="test the zip in a real window of Blender 5.2")
    options, rest = parser.parse_known_args()
    if (options.windows or options.window) and options.task != "test":
        parser.error("--windows and --window go with the task 'test'")
    extras, arguments = TASKS[options.task]
    try:
        if options.windows:
            return wine.main(rest, find_python(PYTHONS["4.5"]) or sys.executable)
        install_libraries()
        if options.window:
            import window

            return window.main(rest, environment(["5.2"], extras))
        # numpy 1.26's stubs take the product of two plain arrays for booleans.
        blenders = ["5.2"] if options.task == "lint" else list(PYTHONS)
        python = environment([options.blender] if options.blender else blenders, extras)
        return subprocess.run(
            [python, *arguments, *rest], cwd=ROOT if options.task == "test" else None
        ).returncode
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed, for the reason above. Run the command again once that is mended.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
