"""The README and the docs work as they stand: their python, json and sh blocks, links and pictures.

Python runs against the installed zip. Commands that set up an environment or run the tools are only parsed.
"""

import importlib.util
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace

import pytest

from passerby.cli import commands as cli
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.tracks import STATES, TRAITS
from passerby.core.work import finish
from support import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^ *```(python|json|sh)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r'(?:\]\(|src=")(?!http)([^)"\s]+)')
SETTING_UP = re.compile(r"(python3? tools/|(python3? -m )?pip install|git clone|cd |\.ci/run|passerby demo)")
BASE = {"duration": 5, "site": {"bounds": [-40, -40, 40, 40]}, "crowds": [{"engine": "ambient", "people": 5}]}

IN_THE_EXTENSION = """
import json, os, sys
sys.modules["passerby"] = None  # the checkout must not stand in for the zip
import bpy

bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
lookup, snippets = json.load(sys.stdin)
for page, code in snippets:
    bpy.ops.wm.read_homefile(use_empty=True)
    names = {}
    exec(lookup, names)
    exec(compile(code, page, "exec"), names)
print("RAN", len(snippets), "IN", names["api"].__name__, flush=True)
os._exit(0)
"""


def tool(name):
    spec = importlib.util.spec_from_file_location(name, ROOT / f"tools/{name}.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def blocks(page, language):
    return [textwrap.dedent(text) for kind, text in BLOCK.findall(PAGES[page]) if kind == language]


def linked(page):
    for target in LINK.findall(PAGES[page]):
        name, _, anchor = target.partition("#")
        yield ((ROOT / page).parent / name if name else ROOT / page).resolve(), anchor


def test_every_python_block_runs_in_the_installed_zip(addon, tmp_path):
    """Each in an empty file, after the lines with which the scripting page finds `api`."""
    snippets = [(page, code) for page in PAGES for code in blocks(page, "python")]
    subprocess.run([sys.executable, ROOT / "tools/build.py", "-o", tmp_path], check=True, timeout=120)
    (home := tmp_path / "blender").mkdir()
    done = subprocess.run(
        [sys.executable, "-c", IN_THE_EXTENSION, *tmp_path.glob("passerby-*.zip")],
        input=json.dumps([blocks("docs/scripting.md", "python")[0], snippets]),
        cwd=tmp_path,
        env=os.environ | {"BLENDER_USER_RESOURCES": str(home)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert f"RAN {len(snippets)} IN bl_ext.user_default.passerby.addon.api" in done.stdout, done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "json")])
def test_the_scene_files_generate(page, tmp_path):
    for keys in map(json.loads, blocks(page, "json")):
        path = tmp_path / "scene.json"
        path.write_text(json.dumps(BASE | ({"crowds": [keys]} if "engine" in keys else keys)))
        scene = read_scene(path)
        assert len(finish(generate(replace(scene, duration=min(scene.duration, 10)))).tracks)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_run(page, addon, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        if not (words := shlex.split(line, comments=True)):
            continue
        if words[0] == "passerby":
            cli.parser().parse_args(words[1:])
        assert all((ROOT / word).exists() for word in words if word.startswith(("tools/", ".ci/"))), line
        if words[1:2] == ["tools/run.py"]:
            assert words[2] in tool("run").TASKS
        if not SETTING_UP.match(line.strip()):
            assert words[0] == "passerby", line
            subprocess.run(
                [sys.executable, "-m", "passerby.cli", *words[1:]], cwd=tmp_path, check=True, timeout=120
            )


@pytest.mark.parametrize("page", PAGES)
def test_links_and_pictures_lead_somewhere(page):
    for path, anchor in linked(page):
        assert path.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    docs = (ROOT / "docs").resolve()
    assert set(docs.glob("*.md")) - {path for path, _ in linked("README.md")} == set()
    assert set(docs.glob("images/*")) - {path for page in PAGES for path, _ in linked(page)} == set()


def test_the_reference_is_current(addon):
    reference = tool("reference")
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run: python tools/reference.py"


def test_the_docs_name_the_whole_public_surface(addon):
    from passerby.addon import api

    for page, names in (
        ("docs/scripting.md", [*api.__all__, *api.directing.__all__]),
        ("docs/formats.md", [*TRAITS, *STATES]),
    ):
        assert [name for name in names if not re.search(rf"`{name}[(`]", PAGES[page])] == []
