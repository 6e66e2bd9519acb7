"""What the set-up tools need of this machine: system packages, and a cache folder outside the checkout."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def cache_folder(name: str) -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "passerby", name)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other run is setting this folder up. Linux only."""
    with (folder / "lock").open("w") as lock:
        if sys.platform == "linux":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def install_debian_packages(packages: list[str]) -> bool:
    """Whether they could be installed. Linux only."""
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if not all(map(shutil.which, [*sudo, "apt-get"])):
        return False
    print("Installing system packages:", *packages, flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=600"]
    with locked(cache_folder("apt")):
        subprocess.run([*apt, "update"])
        install = [*apt, "install", "-y", "--no-install-recommends", *packages]
        return not subprocess.run(install, stdout=subprocess.DEVNULL).returncode
