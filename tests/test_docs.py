"""Every python, json and sh block of the README and the docs works as it stands, page by page.

A block after `<!-- slow -->` is only parsed. So are commands that set up an environment or run the tools.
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
from pathlib import Path

import pytest

from passerby.cli import commands as cli
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.work import finish
from support import ROOT

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(<!-- slow -->\n+)?^ *```(python|json|sh)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
SETTING_UP = re.compile(r"(python3? tools/|(python3? -m )?pip install|git clone|cd |\.ci/run|passerby demo)")
BASE = {"duration": 5, "site": {"bounds": [-40, -40, 40, 40]}, "crowds": [{"engine": "ambient", "people": 5}]}


def tool(name):
    spec = importlib.util.spec_from_file_location(name, ROOT / f"tools/{name}.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def run_json(text, is_slow):
    keys = json.loads(text)
    is_whole = {"site", "crowds", "duration"} <= set(keys)
    path = Path("scene.json" if is_whole else "part.json")
    if not is_slow:
        path.write_text(json.dumps(BASE | ({"crowds": [keys]} if "engine" in keys else keys)))
        scene = read_scene(path)
        assert len(finish(generate(replace(scene, duration=min(scene.duration, 10)))).tracks)


def run_sh(text, is_slow):
    for line in text.replace("\\\n", " ").splitlines():
        if not (words := shlex.split(line, comments=True)):
            continue
        if words[0] == "passerby":
            cli.parser().parse_args(words[1:])
        assert all((ROOT / word).exists() for word in words if word.startswith(("tools/", ".ci/"))), line
        if words[1:2] == ["tools/run.py"]:
            assert words[2] in tool("run").TASKS
        if is_slow or SETTING_UP.match(line.strip()):
            continue
        if words[0] == "passerby":
            assert cli.main(words[1:]) == 0, line
        else:
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            subprocess.run(line, shell=True, check=True, env=os.environ | {"PATH": path})


@pytest.mark.parametrize("page", PAGES)
def test_the_blocks_run(page, blender, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for slow, language, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language == "python":
            code = compile(textwrap.dedent(text), page, "exec")
            if not slow:
                exec(code, names)
        else:
            {"json": run_json, "sh": run_sh}[language](text, bool(slow))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", (ROOT / page).read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = (ROOT / page).parent / name if name else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                target
            )


def test_the_reference_is_current(addon):
    reference = tool("reference")
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run: python tools/reference.py"


def test_the_scripting_page_names_the_whole_public_surface(addon):
    from passerby.addon import api

    page = (ROOT / "docs/scripting.md").read_text("utf-8")
    assert [name for name in api.__all__ if not re.search(rf"`{name}[(`]", page)] == []
