"""Run pytest on the Windows builds of Python 3.11 and Blender 4.5, under Wine.

They are large, so they live in the user's cache folder, where every clone finds them.
"""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from machine import ROOT, cache_folder, install_debian_packages, locked

PYTHON = "3.11"
PACKAGES = "bpy==4.5.* numpy==1.26.* colorama matplotlib pillow pytest scikit-fmm scipy setuptools shapely"
# No offers to install Mono or Gecko, no debugger that waits after a crash, and Microsoft's own C runtime.
DLL_OVERRIDES = (
    "mscoree=;mshtml=;winedbg.exe=d;"
    "ucrtbase,msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1,concrt140=n,b"
)


def find_program(*names: str) -> str | None:
    # Debian's wine64 package puts nothing on the path.
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/lib/wine"])
    return next(filter(None, (shutil.which(name, path=path) for name in names)), None)


def find_wine() -> str:
    if not find_program("wine64", "wine"):
        install_debian_packages(["wine64"])
    return find_program("wine64", "wine") or sys.exit(
        "The Windows tests need 64-bit Wine, which could not be installed. Its Debian package is wine64."
    )


def windows_python(cache: Path, host_python: str) -> Path:
    """The folder of a Windows Python that has Blender and the test libraries."""
    folder = cache / f"python-{hashlib.sha256(f'{PYTHON} {PACKAGES}'.encode()).hexdigest()[:12]}"
    if (folder / "ready").exists():
        return folder
    if not shutil.which("micromamba"):
        sys.exit("The Windows tests need micromamba, to fetch Python for Windows. Install it on the path.")
    print(f"Setting up Blender 4.5 for Windows in {folder}. This takes a few minutes, once.", flush=True)
    shutil.rmtree(folder, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "--channel", "conda-forge"]
    subprocess.run([*create, "--prefix", str(folder), f"python={PYTHON}"], check=True)
    subprocess.run(
        [host_python, "-m", "venv", str(folder / "installer")], check=True
    )  # the host may lack pip
    pip = [
        str(folder / "installer/bin/pip"),
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--no-compile",
    ]
    pip += ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:"]
    subprocess.run([*pip, "--target", str(folder / "Lib/site-packages"), *PACKAGES.split()], check=True)
    (folder / "ready").touch()
    return folder


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def run_piped(command: list[str], environment: dict[str, str]) -> int:
    """Python for Windows does not start unless its standard streams are pipes."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.close()
        while chunk := os.read(process.stdout.fileno(), 4096):
            sys.stdout.buffer.write(chunk)
            sys.stdout.buffer.flush()
    return process.returncode


def main(pytest_arguments: list[str], host_python: str) -> int:
    """`host_python` is any Python of this machine that has its venv module."""
    if sys.platform != "linux" or platform.machine() != "x86_64":
        sys.exit("--windows uses Wine, on x86-64 Linux. On Windows itself, run the tests without it.")
    wine, cache = find_wine(), cache_folder("windows")
    prefix = cache / "wine"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment.pop("DISPLAY", None)
    environment.update(WINEPREFIX=str(prefix), WINEDEBUG="-all", WINEDLLOVERRIDES=DLL_OVERRIDES)
    environment["LC_ALL"] = "C.UTF-8"  # Wine reads file names in the locale's encoding
    with locked(cache):
        python = windows_python(cache, host_python)
        if not (prefix / "ready").exists():
            subprocess.run([wine, "wineboot", "--init"], env=environment, check=True)
            (prefix / "ready").touch()
    with tempfile.TemporaryDirectory() as importable:
        Path(importable, "passerby").symlink_to(ROOT)  # the checkout may have any name
        environment.update(
            WINEPATH=f"{windows_path(python)};{windows_path(python / 'Library/bin')}",
            PYTHONPATH=windows_path(Path(importable)),
            PYTHONUNBUFFERED="1",
            # Compiled tests hold their own paths, so those of Linux are of no use here.
            PYTHONPYCACHEPREFIX=windows_path(cache / "bytecode"),
        )
        return run_piped([wine, str(python / "python.exe"), "-m", "pytest", *pytest_arguments], environment)
