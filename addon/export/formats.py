"""The call to each of Blender's exporters. Each writes the current scene, which holds only the crowd."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import bpy

from ...core.errors import InputError


class Format(NamedTuple):
    title: str
    suffixes: tuple[str, ...]  # the usual one first
    operator: str  # the one that `write` calls, which this Blender may lack
    write: Callable[[Path], set[str]]
    most_poses: int  # people times frames. Two of the exporters hold them all in memory, tens of kB each
    shares_meshes: bool = True  # between people. In FBX a mesh belongs to one skeleton


def _usd(path: Path) -> set[str]:
    outcome = bpy.ops.wm.usd_export(
        filepath=str(path), export_animation=True, export_shapekeys=False, convert_world_material=False
    )
    if path.is_file() and _is_cut_short(path):
        raise RuntimeError("the file is incomplete")
    return outcome


def _is_cut_short(path: Path) -> bool:
    """On a full disk the USD exporter stops writing and reports success."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(24)
        if header.startswith(b"PXR-USDC"):  # it says where the table of sections is, which comes last
            table = int.from_bytes(header[16:], "little")
            file.seek(min(table, size))
            return table == 0 or table + 8 + 32 * int.from_bytes(file.read(8), "little") > size
        file.seek(max(size - 8, 0))
        return not header.startswith(b"PK") and not file.read().rstrip().endswith(b"\n}")


def _alembic(path: Path) -> set[str]:
    scene = bpy.context.scene
    # On a full disk this exporter takes Blender down with it.
    each_frame = sum(12 * len(obj.data.vertices) if obj.type == "MESH" else 200 for obj in scene.objects)
    needed = 1.2 * each_frame * (scene.frame_end - scene.frame_start + 10)
    if needed > (free := shutil.disk_usage(path.parent).free):
        raise InputError(
            f"as Alembic this may take {needed / 1e6:,.0f} MB, and the disk has {free / 1e6:,.0f} MB free. "
            "Choose a lower detail, another disk or USD."
        )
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
    return bpy.ops.export_scene.gltf(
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
    return bpy.ops.export_scene.fbx(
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
    "usd": Format("USD", (".usdc", ".usd", ".usda", ".usdz"), "wm.usd_export", _usd, 5_000_000),
    "alembic": Format("Alembic", (".abc",), "wm.alembic_export", _alembic, 2_000_000),
    "gltf": Format("glTF", (".glb", ".gltf"), "export_scene.gltf", _gltf, 300_000),
    "fbx": Format("FBX", (".fbx",), "export_scene.fbx", _fbx, 300_000, shares_meshes=False),
}


def format_of(path: Path) -> Format:
    for known in FORMATS.values():
        if path.suffix.lower() in known.suffixes:
            return known
    suffixes = ", ".join(suffix for known in FORMATS.values() for suffix in known.suffixes)
    raise InputError(f"{path.name}: its ending does not name a format. Use one of: {suffixes}.")
