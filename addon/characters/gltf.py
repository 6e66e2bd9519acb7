"""Reading glTF and VRM, round the faults of Blender's importer."""

import json
import re
import struct
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ...core.anim.mapping.conventions import VRM
from ...core.errors import InputError
from ..blender.builds import stock_operator

GLB = struct.Struct("<4sIII4s")  # magic, version, length, and the length and kind of the first chunk


def _contents(path: Path) -> tuple[dict[str, Any], int]:
    """Its JSON, and where the binary part of a .glb begins. Damage is left for the importer to name."""
    try:
        with path.open("rb") as file:
            magic, _, _, length, _ = GLB.unpack(file.read(GLB.size))
            binary = magic == b"glTF"
            document = json.loads(file.read(length) if binary else path.read_bytes())
    except (ValueError, struct.error, RecursionError):
        return {}, 0
    return document if isinstance(document, dict) else {}, (GLB.size + length) * binary


def listed_bones(path: Path) -> dict[str, str]:
    """The bones that a VRM, of version 0 or 1, says are its body's."""
    document, _ = _contents(path)
    try:
        extensions = document["extensions"]
        listed = (extensions.get("VRMC_vrm") or extensions["VRM"])["humanoid"]["humanBones"]
        nodes = listed if isinstance(listed, dict) else {item["bone"]: item for item in listed}
        return {
            VRM[name]: str(document["nodes"][nodes[name]["node"]]["name"]) for name in VRM if name in nodes
        }
    except (LookupError, TypeError, AttributeError):
        return {}


def read_gltf(path: str) -> None:
    document, binary_start = _contents(Path(path))
    options: dict[str, Any] = {"disable_bone_shape": True, "merge_vertices": True}
    with tempfile.TemporaryDirectory() as folder:
        try:
            if _has_scaled_rigid_parts(document):
                options["bone_heuristic"] = "TEMPERANCE"  # the others misplace them
            if (
                document.get("animations")
                and not document.get("skins")
                and not any("mesh" in node for node in document["nodes"])
            ):
                path = _with_skin(Path(path), document, binary_start, Path(folder))
        except (LookupError, TypeError, AttributeError):
            pass  # it is damaged, and the importer says how
        try:
            stock_operator("import_scene.gltf")(filepath=path, **options)
        except RuntimeError:
            if packed := re.search(r"\w+_compression", str(document.get("extensionsRequired"))):
                raise InputError(
                    f"this Blender cannot unpack it ({packed[0]}). Export it without compression."
                ) from None
            raise


def _has_scaled_rigid_parts(document: dict[str, Any]) -> bool:
    nodes = document["nodes"]
    joints = [nodes[joint] for skin in document.get("skins", ()) for joint in skin["joints"]]
    carried = [nodes[child] for joint in joints for child in joint.get("children", ())]
    scales = [scale for node in nodes if "children" in node for scale in node.get("scale", ())]
    scales += [sum(x * x for x in node["matrix"][:3]) for node in nodes if "matrix" in node]
    return any("mesh" in node and "skin" not in node for node in carried) and any(
        abs(scale - 1) > 0.01 for scale in scales
    )


def _with_skin(path: Path, document: dict[str, Any], binary_start: int, folder: Path) -> str:
    """A copy in which the nodes are joints, so that a clip without a mesh comes in as an armature."""
    document["skins"] = [{"joints": list(range(len(document["nodes"])))}]
    document.pop("images", None)
    for number, buffer in enumerate(document["buffers"]):
        if "uri" not in buffer:
            (folder / f"{number}.bin").write_bytes(path.read_bytes()[binary_start + 8 :])
            buffer["uri"] = f"{number}.bin"
        elif not buffer["uri"].startswith("data:"):
            buffer["uri"] = f"{quote(path.parent.as_posix())}/{buffer['uri']}"
    copy = folder / f"{path.stem}.gltf"
    copy.write_text(json.dumps(document), encoding="utf-8")
    return str(copy)
