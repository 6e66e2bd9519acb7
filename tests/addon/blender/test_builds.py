"""Blenders that lack a part, and studios with a color configuration of their own."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("bpy")
import addon_utils
import layouts

from passerby.addon import api
from passerby.addon.blender import compat
from passerby.addon.characters.scratch_scene import all_data
from passerby.addon.scene import store
from passerby.cli.scenery.daylight import set_up_render
from passerby.core.tracks import Tracks
from support import ROOT


@pytest.fixture
def crowd(blender):
    crowd = api.add_crowd()
    store.save_tracks(crowd, Tracks.from_paths([np.array([(0, 0, 0), (1, 1.2, 0)], float)], radius=0.3))
    return crowd


@pytest.fixture
def lean_build(blender, monkeypatch):
    """Operators that are compiled in cannot be unregistered, so they are hidden."""
    real = blender.ops.wm
    kept = [name for name in dir(real) if not name.startswith(("usd_", "alembic_", "fbx_"))]
    lean = type("Operators", (), {name: staticmethod(getattr(real, name)) for name in kept})
    monkeypatch.setitem(vars(blender.ops), "wm", lean)


@contextmanager
def switched_off(add_on):
    addon_utils.disable(add_on)
    try:
        yield
    finally:
        addon_utils.enable(add_on)


def assert_export_refused(crowd, path, message):
    before = all_data()
    with pytest.raises(api.InputError, match=message):
        api.export_crowd(crowd, path)
    assert all_data() == before
    assert not path.parent.exists()
    assert message in " ".join(layouts.sidebar())


def assert_import_refused(crowd, path, message):
    path.write_text("never read")
    with pytest.raises(api.InputError, match=message):
        api.add_character(crowd, path)


def test_a_format_that_the_build_lacks_is_named(crowd, lean_build, tmp_path):
    assert_export_refused(crowd, tmp_path / "out/a.usdc", "built without USD")
    assert_export_refused(crowd, tmp_path / "out/a.abc", "built without Alembic")
    assert_import_refused(crowd, tmp_path / "a.fbx", "built without its FBX importer")


def test_an_add_on_that_is_off_is_named(crowd, tmp_path):
    with switched_off("io_scene_gltf2"):
        assert_export_refused(crowd, tmp_path / "out/a.glb", '"glTF 2.0" add-on is switched off')
        assert_import_refused(crowd, tmp_path / "a.glb", '"glTF 2.0" add-on is switched off')
    with switched_off("io_scene_fbx"):
        assert_export_refused(crowd, tmp_path / "out/a.fbx", '"FBX format" add-on is switched off')
    with switched_off("io_anim_bvh"):
        assert_import_refused(crowd, tmp_path / "a.bvh", "add-on is switched off")


def test_without_cycles_a_shot_is_set_up_for_eevee(blender):
    scene = blender.context.scene
    scene.render.engine = "BLENDER_WORKBENCH"
    with switched_off("cycles"):
        set_up_render(scene)
        assert scene.render.engine == compat.eevee()
    set_up_render(scene)
    assert (scene.render.engine, scene.view_settings.look) == ("CYCLES", "AgX - Medium High Contrast")


def test_under_aces_a_crowd_is_baked_exported_and_rendered(tmp_path):
    studio = {
        "OCIO": "ocio://cg-config-v2.1.0_aces-v1.3_ocio-v2.3",
        "PYTHONPATH": str(ROOT.parent),
    }
    script = Path(__file__).with_name("studio_session.py")
    done = subprocess.run(
        [sys.executable, script, tmp_path], env=os.environ | studio, capture_output=True, timeout=120
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    assert {item.suffix for item in tmp_path.iterdir()} == {".usdc", ".abc", ".glb", ".fbx", ".png"}
