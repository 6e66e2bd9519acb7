"""The call to each of Blender's exporters. Each writes the current scene, which holds only the crowd."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import bpy

from ...core.errors import InputError
from ..characters.workshop import stock_operator


class Format(NamedTuple):
    title: str
    suffixes: tuple[str, ...]  # the usual one first
    write: Callable[[Path], set[str]]
    most_poses: int  # people times frames. Two of the exporters hold them all in memory, tens of kB each
    shares_meshes: bool = True  # between people. In FBX a mesh belongs to one skeleton


def _usd(path: Path) -> set[str]:
    return bpy.ops.wm.usd_export(
        filepath=str(path), export_animation=True, export_shapekeys=False, convert_world_material=False
    )


def _alembic(path: Path) -> set[str]:
    scene = bpy.context.scene
    return bpy.ops.wm.alembic_export(
        filepath=str(path),
        start=scene.frame_start,
        end=scene.frame_end,
        face_sets=True,
        vcolors=True,
        normals=False,
        orcos=False,
        init_scene_frame_range=False,
        as_background_job=False,
    )


def _gltf(path: Path) -> set[str]:
    return stock_operator("export_scene.gltf", "glTF 2.0")(
        filepath=str(path),
        export_format="GLB" if path.suffix.lower() == ".glb" else "GLTF_SEPARATE",
        export_texture_dir=f"{path.stem}_textures",
        use_active_scene=True,
        export_animation_mode="SCENE",
        export_anim_scene_split_object=False,
        export_current_frame=True,
        export_extras=True,
        export_morph=False,
    )


def _fbx(path: Path) -> set[str]:
    return stock_operator("export_scene.fbx", "FBX format")(
        filepath=str(path),
        apply_scale_options="FBX_SCALE_ALL",
        use_mesh_modifiers=False,
        use_custom_props=True,
        add_leaf_bones=False,
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0.0,
        path_mode="COPY",
        embed_textures=True,
    )


FORMATS = {
    "usd": Format("USD", (".usdc", ".usd", ".usda", ".usdz"), _usd, 5_000_000),
    "alembic": Format("Alembic", (".abc",), _alembic, 2_000_000),
    "gltf": Format("glTF", (".glb", ".gltf"), _gltf, 300_000),
    "fbx": Format("FBX", (".fbx",), _fbx, 300_000, shares_meshes=False),
}


def format_of(path: Path) -> Format:
    for known in FORMATS.values():
        if path.suffix.lower() in known.suffixes:
            return known
    suffixes = ", ".join(suffix for known in FORMATS.values() for suffix in known.suffixes)
    raise InputError(f"{path.name}: its ending does not name a format. Use one of: {suffixes}.")
