"""Install the built zip in a real Blender, and run tests/window on a virtual screen.

The Blender is the one that $PASSERBY_BLENDER names, or a 5.2 on PATH, or else Debian sid's in a chroot.
That is set up once (2 GB, as root or through sudo) in ~/.cache/passerby/window.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from machine import ROOT, cache_folder, install_debian_packages, locked

PICTURES = ROOT / "build" / "window"
VERSION = (5, 2)
SCREEN = "1100x760x24"
PACKAGES = (
    "blender python3-numpy python3-requests python3-cattr python3-zstandard libgl1 libopengl0 "
    "libgl1-mesa-dri mesa-vulkan-drivers libvulkan1 libegl1 libegl-mesa0 libglx-mesa0"
)
INSTALL = "env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends"
APT_SETTINGS = re.compile(r"Acquire::(Check-Valid-Until|Check-Date|Retries|https?::Proxy)\b", re.IGNORECASE)
# Arguments: the chroot, the user, folders to share, "--", the command.
ENTER = """
root=$1 user=$2; shift 2
mount --rbind /dev "$root/dev"
mount -t proc proc "$root/proc"
while [ "$1" != -- ]; do mkdir -p "$root$1"; mount --bind "$1" "$root$1"; shift; done; shift
exec chroot --userspec="$user" "$root" "$@"
"""
REMEDY = "Set PASSERBY_BLENDER to the program of a Blender 5.2 instead."


class Unavailable(Exception):
    """This machine cannot run the tests. The message says why, and what would help."""


def as_root() -> list[str]:
    if os.geteuid() == 0:
        return []
    if not shutil.which("sudo"):
        raise Unavailable(f"the set-up needs root or sudo. {REMEDY}")
    return ["sudo"]


def with_own_mounts() -> list[str]:
    """What the command mounts is seen by it alone and ends with it, so nothing can delete through a mount."""
    return [*as_root(), "unshare", "--mount", "--propagation", "private"]


def in_chroot(root: Path, user: str = "0:0", shared: tuple[Path, ...] = ()) -> list[str]:
    return [*with_own_mounts(), "sh", "-ec", ENTER, "sh", str(root), user, *map(str, shared), "--"]


def output_of(*command: str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=120).stdout


def require(program: str, package: str) -> str:
    path = os.environ.get("PATH", "") + ":/usr/sbin"
    if not shutil.which(program, path=path):
        install_debian_packages([package])
    if not (found := shutil.which(program, path=path)):
        raise Unavailable(f"{program} is missing, and apt-get could not install it. Install {package}.")
    return found


def debian_mirror() -> str:
    """The one that this machine's apt uses."""
    question = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    if shutil.which("apt-get"):
        if not output_of(*question).strip():
            subprocess.run([*as_root(), "apt-get", "update", "-qq"])
        for mirror in output_of(*question).split():
            if mirror.startswith("mirror+file:"):  # a list of mirrors, as on Debian's cloud images
                return re.findall(r"^http\S+", Path(mirror.split(":", 1)[1]).read_text(), re.MULTILINE)[0]
            return mirror
    raise Unavailable(f"Blender comes from Debian, and this machine's apt names no Debian mirror. {REMEDY}")


def debian_chroot() -> Path:
    cache = cache_folder("window").resolve()
    root, stamp = cache / "debian-sid", cache / "ready"
    if subprocess.run([*with_own_mounts(), "true"]).returncode:
        raise Unavailable(f"this machine allows no mount namespace, which the chroot needs. {REMEDY}")
    with locked(cache):
        if not (root.exists() and stamp.exists() and stamp.read_text() == PACKAGES):
            stamp.unlink(missing_ok=True)
            bootstrap(root)
            stamp.write_text(PACKAGES)
    return root


def bootstrap(root: Path) -> None:
    mirror = debian_mirror()
    debootstrap = require("debootstrap", "debootstrap")
    print(f"Setting up Debian's Blender in {root}. This takes a few minutes, once.", flush=True)
    if root.exists():  # left by a set-up that was cut short
        mounts = output_of("findmnt", "--list", "--noheadings", "--output", "TARGET").splitlines()
        if any(root in (Path(mount), *Path(mount).parents) for mount in mounts):
            raise Unavailable(f"something is mounted in {root}. Unmount it, and run this again.")
        subprocess.run([*as_root(), "rm", "-rf", "--one-file-system", str(root)], check=True)
    quietly = {"check": True, "stdout": subprocess.DEVNULL, "timeout": 1800}
    subprocess.run(
        [*with_own_mounts(), debootstrap, "--variant=minbase", "sid", str(root), mirror], **quietly
    )
    settings = "\n".join(filter(APT_SETTINGS.match, output_of("apt-config", "dump").splitlines())) + "\n"
    subprocess.run(
        [*in_chroot(root), "tee", "/etc/apt/apt.conf.d/90host"], input=settings.encode(), **quietly
    )
    subprocess.run([*in_chroot(root), "apt-get", "update", "-qq"], **quietly)
    unsynced = ["-o", "Dpkg::Options::=--force-unsafe-io"]
    subprocess.run([*in_chroot(root), *INSTALL.split(), *unsynced, *PACKAGES.split()], **quietly)
    subprocess.run([*in_chroot(root), "apt-get", "clean"], **quietly)


def version_of(blender: list[str]) -> tuple[int, ...]:
    found = re.search(r"Blender (\d+)\.(\d+)", output_of(*blender, "--version"))
    return tuple(map(int, found.groups())) if found else ()


def blender_command(scratch: Path, display: str) -> list[str]:
    """It starts a Blender that has the scratch folder for its home, and so none of the user's settings."""
    variables = [f"DISPLAY={display}", f"HOME={scratch}", f"TMPDIR={scratch}", "LANG=C.UTF-8"]
    # Debian's Blender takes the first Python on its PATH for its own.
    clean = ["env", "-i", "PATH=/usr/bin:/bin", "OPENBLAS_NUM_THREADS=1", *variables]
    if named := os.environ.get("PASSERBY_BLENDER"):
        if not (program := shutil.which(named)):
            raise Unavailable(f"PASSERBY_BLENDER is {named}, which is no program. Correct it, or unset it.")
        return [*clean, str(Path(program).resolve())]
    if (program := shutil.which("blender")) and version_of([program]) == VERSION:
        return [*clean, program]
    shared = (ROOT, scratch, Path("/tmp/.X11-unix"))
    return [*in_chroot(debian_chroot(), f"{os.getuid()}:{os.getgid()}", shared), *clean, "blender"]


@contextmanager
def virtual_screen(scratch: Path) -> Iterator[str]:
    """Its pixels are in a file in the scratch folder, from which screenshots are taken."""
    command = [require("Xvfb", "xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    command += ["-screen", "0", SCREEN, "-nocursor", "-fbdir", str(scratch)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            if not (number := server.stdout.readline().strip()):
                raise Unavailable(f"the virtual screen did not start. To see why, run: {' '.join(command)}")
            yield f":{number}"
        finally:
            server.terminate()


def run_tests(pytest_arguments: list[str], python: Path, scratch: Path, display: str) -> int:
    blender = blender_command(scratch, display)
    version = version_of(blender)
    if version < VERSION:
        raise Unavailable(f"that Blender is older than 5.2. {REMEDY}")
    subprocess.run([python, ROOT / "tools/build.py", "-o", scratch], check=True, stdout=subprocess.DEVNULL)
    (package,) = scratch.glob("*.zip")
    output_of(*blender, "--command", "extension", "install-file", "-r", "user_default", "-e", str(package))
    print("Blender {}.{} has {}. Pictures go to {}".format(*version, package.name, PICTURES), flush=True)
    variables = dict(os.environ, PASSERBY_WINDOW=json.dumps({"blender": blender, "pictures": str(PICTURES)}))
    command = [python, "-m", "pytest", "tests/window/suite.py", *pytest_arguments]
    return subprocess.run(command, cwd=ROOT, env=variables).returncode


def main(pytest_arguments: list[str], python: Path) -> int:
    """`python` is that of the development environment for Blender 5.2."""
    try:
        if sys.platform != "linux":
            raise Unavailable("they need Linux, for its virtual screen.")
        with tempfile.TemporaryDirectory(prefix="passerby-window-") as folder:
            scratch = Path(folder).resolve()
            with virtual_screen(scratch) as display:
                return run_tests(pytest_arguments, python, scratch, display)
    except Unavailable as reason:
        print(f"The tests in a window cannot run here: {reason}", file=sys.stderr)
    except subprocess.SubprocessError as error:
        print(f"The set-up for the tests in a window failed: {error}", file=sys.stderr)
    return 1
