"""Imports point one way, and names mean one thing."""

import ast
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter

import pytest

from passerby.core.engines.registry import ENGINES
from support import ROOT

FILES = sorted(path for folder in ("addon", "cli", "core") for path in (ROOT / folder).rglob("*.py"))
DATA_TYPES = ("arrays", "errors", "limits", "settings", "tracks", "work")
LAYERS = ("geometry", "nav", "agents", "engines", "anim", "editing", "formats")
SHIPPED = (
    "addon_utils",
    "blf",
    "bmesh",
    "bpy",
    "bpy_extras",
    "gpu",
    "gpu_extras",
    "mathutils",
    "numpy",
    "pxr",
)


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@cache
def tree_of(path):
    return ast.parse(path.read_text("utf-8"))


@cache
def imports():
    """For each module, ours that it imports anywhere in it, even for type checking; and other packages."""
    modules = {*map(name_of, FILES), "shaders"}
    ours, others = {}, {}
    for path in FILES:
        package, inner, outer = path.relative_to(ROOT).parts[:-1], set(), set()
        for node in ast.walk(tree_of(path)):
            if isinstance(node, ast.Import):
                outer |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                outer.add(node.module.split(".")[0])
            elif isinstance(node, ast.ImportFrom):
                source = [*package[: len(package) + 1 - node.level], *filter(None, [node.module])]
                named = [".".join([*source, alias.name]) for alias in node.names]
                inner |= {name if name in modules else ".".join(source) for name in named}
        ours[name_of(path)], others[name_of(path)] = inner, outer
    return ours, others


def is_in(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def links(source, *targets):
    found = [(a, b) for a, imported in imports()[0].items() for b in imported if is_in(a, source)]
    return sorted((a, b) for a, b in found if is_in(b, *targets))


def test_the_top_of_core_is_the_spine_and_its_layers():
    found = {path.stem for path in (ROOT / "core").iterdir() if not path.name.startswith("_")}
    assert found == {*DATA_TYPES, "scene", "generate", *LAYERS}


@pytest.mark.parametrize("layer", [*DATA_TYPES, *LAYERS])
def test_each_layer_imports_only_those_before_it(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :] if layer in LAYERS else LAYERS
    assert links(f"core.{layer}", *(f"core.{name}" for name in (*later, "generate"))) == []


@pytest.mark.parametrize("engine", ENGINES)
def test_no_engine_imports_another(engine):
    assert links(f"core.engines.{engine}", "core.nav"), "the scan sees this engine"
    others = [f"core.engines.{other}" for other in (*ENGINES, "registry") if other != engine]
    assert links(f"core.engines.{engine}", *others) == []


def test_editing_has_one_door_into_the_ambient_engine():
    assert {b for _, b in links("core.editing", "core.engines.ambient")} == {
        "core.engines.ambient.replanning"
    }


def test_core_knows_no_add_on_and_the_add_on_no_command_line():
    assert links("core", "addon", "cli") + links("addon", "cli") == []


def test_nothing_but_registration_imports_the_interface():
    assert [a for a, _ in links("addon", "addon.ui") if not is_in(a, "addon.ui") and a != "addon"] == []


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(imports()[0]).static_order())) >= len(FILES)


@pytest.mark.parametrize(("folder", "allowed"), [("core", ("numpy",)), ("addon", SHIPPED), ("cli", SHIPPED)])
def test_only_what_blender_ships_is_needed(folder, allowed):
    """Nor does the package name itself: an extension is loaded as bl_ext.<repository>.<folder>."""
    needed = set().union(*(names for module, names in imports()[1].items() if is_in(module, folder)))
    assert needed - {*sys.stdlib_module_names, *allowed} == set()


def test_no_two_classes_share_a_name():
    classes = [node.name for path in FILES for node in tree_of(path).body if isinstance(node, ast.ClassDef)]
    assert [name for name, count in Counter(classes).items() if count > 1] == []


def test_the_folders_of_tests_mirror_the_source():
    tests = [path for top in ("addon", "cli", "core") for path in (ROOT / "tests" / top).rglob("test_*.py")]
    folders = {path.parent.relative_to(ROOT / "tests") for path in tests}
    assert sorted(str(folder) for folder in folders if not (ROOT / folder / "__init__.py").exists()) == []
