"""The zip installs over release 0.1.0 in a running Blender, and keeps preferences and set-ups.

That release is stood in for by its manifest, and by a module where it had one that is now gone. Name its
real zip in PASSERBY_OLD_ZIP to try that instead.
"""

import json
import os
import subprocess
import sys
import zipfile

import pytest

pytest.importorskip("bpy")
from compatibility.observing import SAMPLES

from support import ROOT

OLD_MODULES = {
    "__init__.py": "def register():\n    from .addon import plugin\n\ndef unregister():\n    pass\n",
    "addon/__init__.py": "",
    "addon/plugin.py": "",
}
UPGRADING = """
import json, os, sys
sys.modules["passerby"] = None  # the checkout must not stand in for the zip
import bpy

old, new, shot = sys.argv[1:]
name, install = "bl_ext.user_default.passerby", bpy.ops.extensions.package_install_files
install(filepath=old, repo="user_default", enable_on_install=True)
bpy.context.preferences.edit.undo_steps = 77
bpy.ops.wm.save_userpref()
bpy.ops.wm.open_mainfile(filepath=shot)
install(filepath=new, repo="user_default", enable_on_install=True)
bpy.ops.wm.save_userpref()
bpy.ops.wm.read_userpref()

api, folder = sys.modules[name + ".addon.api"], os.path.dirname(sys.modules[name].__file__)
found = {
    "enabled": list(bpy.context.preferences.addons.keys()).count(name),
    "has_preferences": bpy.context.preferences.addons[name].preferences is not None,
    "undo_steps": bpy.context.preferences.edit.undo_steps,
    "left_over": [name + ".addon.plugin" in sys.modules, os.path.exists(folder + "/addon/plugin.py")],
    "up_to_date": {crowd.name: not api.is_outdated(crowd) for crowd in api.crowds()},
}
crowd = bpy.data.objects["Commuters"]
crowd.passerby.bake.kind = "empties"
found["generated"] = len(api.generate(crowd).tracks)
with open("found.json", "w") as file:
    json.dump(found, file)
os._exit(0)
"""


def test_the_zip_installs_over_the_first_release(tmp_path):
    with zipfile.ZipFile(old := tmp_path / "old.zip", "w") as package:
        package.write(SAMPLES / "manifest.toml", "blender_manifest.toml")
        for name, text in OLD_MODULES.items():
            package.writestr(name, text)
    (home := tmp_path / "blender").mkdir()
    given = {"cwd": tmp_path, "env": os.environ | {"BLENDER_USER_RESOURCES": str(home)}, "timeout": 300}
    subprocess.run([sys.executable, ROOT / "tools/build.py", "-o", tmp_path], check=True, **given)
    (new,) = tmp_path.glob("passerby-*.zip")
    assert "0.1.0" not in new.name
    files = os.environ.get("PASSERBY_OLD_ZIP", old), new, SAMPLES / "shot.blend"
    done = subprocess.run([sys.executable, "-c", UPGRADING, *files], capture_output=True, text=True, **given)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    assert json.loads((tmp_path / "found.json").read_text()) == {
        "enabled": 1,
        "has_preferences": True,
        "undo_steps": 77,
        "left_over": [False, False],
        "up_to_date": dict.fromkeys(("Shoppers", "Commuters", "Band"), True),
        "generated": 2,
    }
