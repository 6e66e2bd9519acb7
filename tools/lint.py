"""Check all code with ruff, and the types of the package with mypy."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def passes(*arguments: str | Path, folder: Path | str = ROOT) -> bool:
    return subprocess.run([sys.executable, "-m", *arguments], cwd=folder).returncode == 0


def main() -> int:
    results = [passes("ruff", "check", "."), passes("ruff", "format", "--check", ".")]
    # mypy names a package after its folder, and a checkout may be called anything.
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "passerby")
        for name in ("addon", "cli", "core", "shaders"):
            shutil.copytree(ROOT / name, package / name)
        for module in ROOT.glob("*.py"):
            shutil.copy(module, package)
        options = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        results.append(passes("mypy", *options, "passerby", folder=folder))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
