"""The zip in a Blender of its own, and the wheel outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, scene_file

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SOURCES = [path for folder in ("addon", "cli", "core", "shaders") for path in (ROOT / folder).rglob("*")]
SOURCES = [path.relative_to(ROOT) for path in SOURCES if path.is_file() and "__pycache__" not in path.parts]

AS_AN_ARTIST = """
import json, os, sys
sys.modules["passerby"] = None  # the checkout must not stand in for the zip
import bpy, addon_utils, numpy as np

bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
name = "bl_ext.user_default.passerby"
found = {"enabled": name in bpy.context.preferences.addons}
found["warnings"] = addon_utils._extensions_warnings_get()
addon_utils.disable(name, default_set=True)
found["left_behind"] = [item for item in dir(bpy.types) if "passerby" in item.lower()]

folder = os.path.dirname(sys.modules[name].__file__)
os.rename(folder, folder + "_main")
for module in [module for module in sys.modules if module.startswith(name)]:
    del sys.modules[module]
addon_utils.enable(name + "_main", default_set=True)

scene = bpy.context.scene
bpy.data.objects.remove(bpy.data.objects["Cube"])
scene.frame_end = 48
scene.render.engine, scene.render.film_transparent = "CYCLES", True
scene.render.resolution_x = scene.render.resolution_y = 64
scene.cycles.samples, scene.cycles.use_denoising = 2, False
found["steps"] = [*bpy.ops.passerby.add_crowd(), *bpy.ops.passerby.generate(), *bpy.ops.passerby.bake()]
scene.render.filepath = os.path.abspath("still.png")
bpy.ops.render.render(write_still=True)
found["covered"] = float(np.mean(bpy.data.images.load(scene.render.filepath).pixels[:][3::4]))
with open("found.json", "w") as file:
    json.dump(found, file)
os._exit(0)
"""


def run(*command, folder, **variables):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_pyproject_lists_every_package():
    folders = {".".join(("passerby", *path.parent.parts)) for path in SOURCES if path.suffix == ".py"}
    assert PROJECT["tool"]["setuptools"]["packages"] == sorted({"passerby", *folders})


def test_the_manifest_and_pyproject_give_one_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))
    assert manifest["version"] == PROJECT["project"]["version"]


def test_the_zip_installs_and_goes_from_add_crowd_to_a_render_under_another_name(addon, tmp_path):
    run(sys.executable, ROOT / "tools/build.py", "-o", tmp_path, folder=tmp_path)
    (package,) = tmp_path.glob("passerby-*.zip")
    assert not [
        name for name in zipfile.ZipFile(package).namelist() if name.startswith(("tests", "docs", "cli", "."))
    ]
    (home := tmp_path / "blender").mkdir()
    done = run(sys.executable, "-c", AS_AN_ARTIST, package, folder=tmp_path, BLENDER_USER_RESOURCES=str(home))
    found = json.loads((tmp_path / "found.json").read_text())
    assert found.pop("covered") > 0.05
    assert found == {"enabled": True, "warnings": {}, "left_behind": [], "steps": ["FINISHED"] * 3}
    assert "Traceback" not in done.stderr


@pytest.fixture(scope="module")
def without_blender(tmp_path_factory):
    """Runs the command from a wheel, in a Python that has numpy and nothing else."""
    folder = tmp_path_factory.mktemp("wheel")
    for path in [*SOURCES, *(path.relative_to(ROOT) for path in ROOT.glob("[!.]*") if path.is_file())]:
        (folder / "source" / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / path, folder / "source" / path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    run(sys.executable, "-P", "-c", build, folder=folder / "source")
    site = folder / "site"
    zipfile.ZipFile(*folder.glob("*.whl")).extractall(site)
    assert [path for path in SOURCES if not (site / "passerby" / path).exists()] == []
    for part in Path(np.__file__).parents[1].glob("numpy*"):
        (site / part.name).symlink_to(part)
    module, function = PROJECT["project"]["scripts"]["passerby"].split(":")
    script = f"import sys, {module}; sys.exit({module}.{function}())"
    return lambda *arguments: subprocess.run(
        [sys.executable, "-S", "-c", script, *arguments],
        cwd=site,
        capture_output=True,
        text=True,
        timeout=120,
    )


def test_the_wheel_generates_without_blender(without_blender, tmp_path):
    scene = scene_file(tmp_path, site={"bounds": [0, 0, 9, 9]}, crowds=[{"engine": "ambient", "people": 5}])
    assert without_blender("generate", scene, "-o", tmp_path / "a.csv").returncode == 0
    assert without_blender("import", tmp_path / "a.csv", "-o", tmp_path / "b.csv").returncode == 0
    assert (tmp_path / "b.csv").read_text().startswith("id,time,x,y,z,radius,group")


@pytest.mark.parametrize("command", [["demo"], ["bake", "SCENE"], ["generate", "SCENE", "--backend", "gpu"]])
def test_what_needs_blender_says_so(without_blender, tmp_path, command):
    scene = scene_file(tmp_path, site={"bounds": [0, 0, 9, 9]}, crowds=[{"engine": "ambient", "people": 5}])
    done = without_blender(*(scene if word == "SCENE" else word for word in command), "-o", tmp_path / "out")
    assert done.returncode == 2
    assert "bpy" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()
