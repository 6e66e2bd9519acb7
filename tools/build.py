"""Build the extension's zip with Blender's own tool, and have its validator check it."""

import argparse
import importlib.util
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# A list of what goes in, so that stray files in a checkout never do.
FILES = ("__init__.py", "blender_manifest.toml", "LICENSE", "README.md")
FOLDERS = ("addon", "core", "shaders")
LEFT_OUT = shutil.ignore_patterns("__pycache__", ".*")


def extension_tool() -> Path:
    spec = importlib.util.find_spec("bpy")
    if spec is None or spec.origin is None:
        sys.exit("Blender's bpy package is not installed. Use: python3 tools/run.py build")
    return next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def build(folder: Path) -> Path:
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"]
    package, tool = folder / f"passerby-{version}.zip", [sys.executable, str(extension_tool())]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as source:
        for name in FILES:
            shutil.copy(ROOT / name, source)
        for name in FOLDERS:
            shutil.copytree(ROOT / name, Path(source, name), ignore=LEFT_OUT)
        subprocess.run([*tool, "build", "--source-dir", source, "--output-filepath", package], check=True)
    subprocess.run([*tool, "validate", package], check=True)
    return package


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="FOLDER")
    print(f"Drag this into Blender: {build(parser.parse_args().output)}")


if __name__ == "__main__":
    main()
