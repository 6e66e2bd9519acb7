"""The importers and exporters that a Blender may lack: left out of its build, or switched off."""

from collections.abc import Callable

import bpy

from ...core.errors import InputError

BUILT_IN = {
    "wm.usd_import": "USD",
    "wm.usd_export": "USD",
    "wm.alembic_export": "Alembic",
    "wm.fbx_import": "its FBX importer",
}
ADD_ONS = {
    "import_scene.gltf": "glTF 2.0",
    "export_scene.gltf": "glTF 2.0",
    "export_scene.fbx": "FBX format",
    "import_anim.bvh": "BioVision Motion Capture",
}


def why_missing(name: str) -> str:
    """What to tell the user, or nothing if the operator is there."""
    group, operator = name.split(".")
    if operator in dir(getattr(bpy.ops, group)):
        return ""
    if name in ADD_ONS:
        return f'Blender\'s "{ADD_ONS[name]}" add-on is switched off. Enable it in the preferences.'
    return f"This Blender was built without {BUILT_IN[name]}. Use another format, or blender.org's Blender."


def stock_operator(name: str) -> Callable[..., set[str]]:
    if reason := why_missing(name):
        raise InputError(reason)
    group, operator = name.split(".")
    return getattr(getattr(bpy.ops, group), operator)
