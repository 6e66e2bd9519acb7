"""Imports point one way."""

import ast
import sys

import pytest

from support import ROOT

ENGINES = ("ambient", "flow", "teams")


def imports(path):
    """Every module that a file names, anywhere in it, as an absolute dotted name."""
    package = ["passerby", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def offenders(folder, is_allowed):
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files
    return [
        (str(path.relative_to(ROOT)), name)
        for path in files
        for name in imports(path)
        if not is_allowed(name)
    ]


def test_core_needs_only_numpy_and_the_standard_library():
    known = {*sys.stdlib_module_names, "numpy"}
    assert (
        offenders("core", lambda name: name.startswith("passerby.core.") or name.split(".")[0] in known) == []
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_no_engine_imports_another(engine):
    others = tuple(f"passerby.core.engines.{other}." for other in (*ENGINES, "registry") if other != engine)
    assert offenders(f"core/engines/{engine}", lambda name: not f"{name}.".startswith(others)) == []


def test_the_add_on_needs_only_what_blender_ships():
    shipped = {
        "bpy",
        "bpy_extras",
        "bmesh",
        "blf",
        "gpu",
        "gpu_extras",
        "mathutils",
        "addon_utils",
        "numpy",
        "pxr",
    }
    known = {*sys.stdlib_module_names, *shipped}
    inside = ("passerby.core.", "passerby.addon.", "passerby.shaders")
    assert offenders("addon", lambda name: name.startswith(inside) or name.split(".")[0] in known) == []


def test_the_package_never_names_itself():
    """An extension is loaded as bl_ext.<repository>.<folder>, so an absolute import would fail."""
    for folder in ("addon", "core", "shaders"):
        for path in (ROOT / folder).rglob("*.py"):
            assert (
                "\nfrom passerby" not in (text := path.read_text("utf-8")) and "import passerby" not in text
            ), path
