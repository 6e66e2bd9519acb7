"""Opening what the artist picked: an object, a collection or a file. No code in a file is ever run."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias

import bpy
import numpy as np

from ...core import limits
from ...core.errors import InputError
from ...core.formats.files import read_text
from ..blender.builds import stock_operator
from ..scene.stage import Stage, located, sought
from .gltf import listed_bones, read_gltf
from .recoloring import COLOUR_LOST, colour_source
from .scratch_scene import ScratchScene, complaint

Source: TypeAlias = bpy.types.Object | bpy.types.Collection | Path | str


@dataclass
class Opened:
    name: str
    objects: list[bpy.types.Object]  # what was picked, with its children
    actions: list[bpy.types.Action]
    fps: float
    metres: float  # the length of one of its units
    notes: list[str] = field(default_factory=list)
    listed: dict[str, str] = field(default_factory=dict)  # the bones that it says are its body's


def file_of(source: Source) -> Path | None:
    return sought(source) if isinstance(source, str | Path) else None


def name_of(source: Source) -> str:
    return PureWindowsPath(located(source)).name if isinstance(source, str | Path) else source.name


def open_source(shop: ScratchScene, source: Source) -> Opened:
    if isinstance(source, str | Path):
        return _open_file(shop, sought(source))
    if isinstance(source, bpy.types.Collection):
        objects = list(source.all_objects)
    elif source.instance_type == "COLLECTION":
        objects = [source]
    else:
        objects = [source, *source.children_recursive]
    actions = [action for action in bpy.data.actions if not shop.is_new(action)]
    return Opened(source.name, _with_instanced(objects), actions, shop.stage.fps, shop.stage.metres)


def _with_instanced(objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """A linked character stands in its scene as an empty that instances a collection."""
    found = list(objects)
    for obj in found:
        if obj.instance_type == "COLLECTION" and obj.instance_collection:
            found += [inner for inner in obj.instance_collection.all_objects if inner not in found]
    return found


def _open_file(shop: ScratchScene, path: Path) -> Opened:
    suffix = path.suffix.lower()
    if not path.is_file():
        folder = path.parent if path.is_absolute() else PureWindowsPath(path).parent
        raise InputError(f"there is no such file in {folder}. Check the path.")
    if suffix not in READERS:
        raise InputError(f"Passerby does not read this kind of file. Use one of: {', '.join(READERS)}.")
    if path.stat().st_size > limits.DATA_FILE_BYTES:
        raise InputError(f"the file is larger than {limits.DATA_FILE_BYTES >> 20:,} MB. Use a lighter model.")
    before = {block.session_uid for block in shop.new_data()}
    scene = bpy.data.scenes.new("Passerby Import")
    try:
        with shop.current(scene):
            scene = READERS[suffix](str(path)) or scene
    except (RuntimeError, OSError) as error:
        raise InputError(
            f"Blender cannot read it ({complaint(error)}). It may be damaged: export or download it again."
        ) from None

    def arrived() -> list[bpy.types.ID]:
        return [block for block in shop.new_data() if block.session_uid not in before]

    # What the file links from others would be read from there again, code and all, at the next opening.
    for block in [block for block in arrived() if block.library and block.id_type != "KEY"]:
        if (local := block.make_local()) != block:
            block.user_remap(local)
    notes = _disarm(arrived())
    fresh = [block for block in arrived() if not block.library]
    objects = list(scene.objects) or [block for block in fresh if isinstance(block, bpy.types.Object)]
    actions = [block for block in fresh if isinstance(block, bpy.types.Action)]
    stage = Stage(scene, scene.view_layers[0])
    listed = listed_bones(path) if READERS[suffix] is read_gltf else {}
    return Opened(
        path.stem,
        _with_instanced(objects),
        actions,
        stage.fps,
        stage.metres,
        notes + _textures(fresh, path.parent),
        listed,
    )


def _read_blend(path: str) -> bpy.types.Scene | None:
    if bpy.data.filepath and Path(bpy.data.filepath).resolve() == Path(path).resolve():
        raise InputError("it is the file that is open. Pick the character's object or collection.")
    with bpy.data.libraries.load(path, link=False) as (stored, loaded):
        loaded.scenes, loaded.objects, loaded.actions = stored.scenes, stored.objects, stored.actions
    scenes = [scene for scene in loaded.scenes if scene is not None]
    return max(scenes, key=lambda scene: sum(obj.type == "ARMATURE" for obj in scene.objects), default=None)


def _read_usd(path: str) -> None:
    stock_operator("wm.usd_import")(filepath=path, import_cameras=False, import_lights=False)


def _read_fbx(path: str) -> None:
    stock_operator("wm.fbx_import")(filepath=path, use_custom_props=False, validate_meshes=True)


def _read_bvh(path: str) -> None:
    with tempfile.TemporaryDirectory() as folder:  # the importer reads neither a byte-order mark nor UTF-16
        plain = Path(folder, Path(path).name)
        plain.write_text(read_text(Path(path), limits.DATA_FILE_BYTES), encoding="utf-8")
        stock_operator("import_anim.bvh")(filepath=str(plain), update_scene_fps=True)
    scene = bpy.context.scene
    for rig in scene.objects:
        # The format does not say which way is up. It is the axis along which the lowest joint stays level.
        lowest = []
        first, last = rig.animation_data.action.frame_range
        for frame in np.linspace(first, last, 13):
            scene.frame_set(round(frame))
            lowest.append(np.min([(bone.tail.z, -bone.tail.y) for bone in rig.pose.bones], axis=0))
        if_y_is_up, if_z_is_up = np.std(lowest[1:], axis=0)
        if if_z_is_up < if_y_is_up / 2:
            rig.rotation_euler.x = -np.pi / 2


READERS: dict[str, Callable[[str], bpy.types.Scene | None]] = {
    ".blend": _read_blend,
    ".glb": read_gltf,
    ".gltf": read_gltf,
    ".vrm": read_gltf,
    ".fbx": _read_fbx,
    ".bvh": _read_bvh,
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _read_usd),
}


def drivers_of(block: bpy.types.ID | None) -> Any:
    animation = getattr(block, "animation_data", None)
    return animation.drivers if animation else ()


def _disarm(blocks: list[bpy.types.ID]) -> list[str]:
    """Take out all that could run, before anything is evaluated and whatever the preferences allow.

    Drivers with plain arithmetic stay, as rigs need them: Blender works those out without Python.
    """
    embedded = [getattr(block, "node_tree", None) for block in blocks]
    removed = 0
    for block in filter(None, [*blocks, *embedded]):
        drivers = drivers_of(block)
        for curve in list(drivers):
            if curve.driver.type == "SCRIPTED" and not curve.driver.is_simple_expression:
                drivers.remove(curve)
                removed += 1
        if isinstance(block, bpy.types.ShaderNodeTree):
            for node in [node for node in block.nodes if node.type == "SCRIPT"]:
                block.nodes.remove(node)
                removed += 1
    texts = [block for block in blocks if isinstance(block, bpy.types.Text)]
    bpy.data.batch_remove(texts)
    return [f"Code in the file is never run: {removed} Python drivers or script nodes were left out."] * (
        removed > 0
    )


def _textures(blocks: list[bpy.types.ID], folder: Path) -> list[str]:
    """Look for lost ones near the file. Those that stay lost are taken out, or they would render magenta."""
    lost = {
        image: PureWindowsPath(located(image.filepath)).name
        for image in blocks
        if isinstance(image, bpy.types.Image) and image.source == "FILE" and not image.packed_file
        if not located(image.filepath, image.library and located(image.library.filepath).parent).is_file()
    }
    places = [(folder, "*"), (folder, "*/*"), (folder.parent, "[Tt]ex*/*")] if lost else []
    near = {file.name.casefold(): file for place, pattern in places[::-1] for file in place.glob(pattern)}
    for image, name in list(lost.items()):
        if name.casefold() in near:
            image.filepath = str(near[lost.pop(image).casefold()])
    for material in blocks:
        if isinstance(material, bpy.types.Material) and material.node_tree:
            colour = colour_source(material)
            if colour and getattr(colour.node, "image", None) in lost:
                material[COLOUR_LOST] = True
                for link in colour.links:
                    if link.to_socket.type == "RGBA":
                        link.to_socket.default_value = material.diffuse_color = (0.6, 0.6, 0.6, 1)
            for node in [node for node in material.node_tree.nodes if getattr(node, "image", None) in lost]:
                material.node_tree.nodes.remove(node)
    return [f"Textures are missing: {', '.join(list(lost.values())[:3])}. Put them beside the file."] * bool(
        lost
    )
