"""The triangles of a glTF 2.0 scene, as .gltf or .glb."""

import base64
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from .. import limits
from ..arrays import Array, Floats, Ints, offsets
from ..errors import InputError
from .files import beside, decoded, read_bytes, reading
from .json_text import parse_json

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
TRIANGLES, STRIP = 4, 5  # a primitive's mode; the one above is a fan
UNREAD = ("draco", "meshopt", "gpu_instancing")  # extensions that hide geometry from a plain reader


def read_gltf(path: Path) -> tuple[Floats, Ints]:
    """Vertices, with Y up, and triangles of every mesh in the default scene, in its rest pose."""
    try:
        with np.errstate(all="ignore"):
            return _Document(path).geometry()
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, struct.error) as error:
        raise InputError(f"this is not valid glTF ({error!r:.80}). Export it again.") from None


class _Document:
    def __init__(self, path: Path) -> None:
        data = read_bytes(path, limits.DATA_FILE_BYTES)
        self._folder = path.parent
        self._buffers: dict[int, bytes] = {}
        if data.startswith(b"glTF"):
            (size,) = struct.unpack_from("<I", data, 12)
            data, self._buffers[0] = data[20 : 20 + size], data[28 + size :]
        self._json = parse_json(decoded(data, words_matter=True))
        if not str(self._json["asset"]["version"]).startswith("2"):
            raise InputError("this is not glTF 2. Export it as glTF 2.0.")
        for name in self._json.get("extensionsUsed", []):
            if any(word in name for word in UNREAD):
                raise InputError(f"it uses {name:.60}. Export it without compression and GPU instances.")

    def geometry(self) -> tuple[Floats, Ints]:
        placed = list(self._primitives())
        accessors = self._json.get("accessors", [])
        points = sum(abs(accessors[item["attributes"]["POSITION"]]["count"]) for item, _ in placed)
        corners = sum(abs(accessors[item["indices"]]["count"]) for item, _ in placed if "indices" in item)
        if max(points, corners) > 3 * limits.TRIANGLES:
            raise InputError(f"it has more than the limit of {limits.TRIANGLES:,} triangles. Simplify it.")
        vertices, triangles = [np.empty((0, 3))], [np.empty((0, 3), np.int64)]
        for primitive, matrix in placed:
            local = self._accessor(primitive["attributes"]["POSITION"], 3).astype(float)
            order = np.arange(len(local))
            if "indices" in primitive:
                order = self._accessor(primitive["indices"], 1)[:, 0].astype(np.int64)
            vertices.append(local @ matrix[:3, :3].T + matrix[:3, 3])
            triangles.append(np.arange(len(local))[_triangles(order, primitive.get("mode", TRIANGLES))])
        shifts = offsets(np.array([len(part) for part in vertices]))
        return np.concatenate(vertices), np.concatenate(
            [t + s for t, s in zip(triangles, shifts, strict=False)]
        )

    def _primitives(self) -> Iterator[tuple[Any, Floats]]:
        scenes, seen = self._json.get("scenes") or [{}], set()
        pending = [(root, np.eye(4)) for root in scenes[self._json.get("scene", 0)].get("nodes", [])]
        while pending:
            index, parent = pending.pop()
            if index in seen:
                raise ValueError("a node has two parents")
            seen.add(index)
            node = self._json["nodes"][index]
            matrix = parent @ _matrix(node)
            pending += [(child, matrix) for child in node.get("children", [])]
            for primitive in self._json["meshes"][node["mesh"]]["primitives"] if "mesh" in node else ():
                if primitive.get("mode", TRIANGLES) >= TRIANGLES and "POSITION" in primitive["attributes"]:
                    yield primitive, matrix

    def _accessor(self, index: int, width: int) -> Floats:
        accessor = self._json["accessors"][index]
        kind, count = np.dtype(COMPONENTS[accessor["componentType"]]), accessor["count"]
        if "bufferView" in accessor:
            values = self._view(accessor, kind, count, width)
        else:
            values = np.zeros((count, width), kind)
        if sparse := accessor.get("sparse"):
            where = np.dtype(COMPONENTS[sparse["indices"]["componentType"]])
            rows = self._view(sparse["indices"], where, sparse["count"], 1)[:, 0]
            values = values.copy()
            values[rows] = self._view(sparse["values"], kind, sparse["count"], width)
        return np.maximum(values / np.iinfo(kind).max, -1) if accessor.get("normalized") else values

    def _view(self, source: Any, kind: np.dtype[Any], count: int, width: int) -> Array:
        view = self._json["bufferViews"][source["bufferView"]]
        data, start = self._buffer(view["buffer"]), view.get("byteOffset", 0) + source.get("byteOffset", 0)
        stride = view.get("byteStride") or width * kind.itemsize
        if min(start, count, stride) < 0 or start + (count - 1) * stride + width * kind.itemsize > len(data):
            raise ValueError("an accessor reaches past its buffer")
        return np.ndarray((count, width), kind, data, start, (stride, kind.itemsize))

    def _buffer(self, index: int) -> bytes:
        uri = self._json["buffers"][index].pop("uri", None)
        if uri is None:
            return self._buffers[index]
        if uri.startswith("data:"):
            self._buffers[index] = base64.b64decode(uri.partition(",")[2])
        elif "://" in uri:
            raise InputError("its data is at a web address, which is never fetched. Export it as one .glb.")
        else:
            with reading(path := beside(self._folder, unquote(uri))):
                self._buffers[index] = read_bytes(path, limits.DATA_FILE_BYTES)
        return self._buffers[index]


def _matrix(node: Any) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=float).reshape(4, 4).T
    x, y, z, w = np.array(node.get("rotation", (0, 0, 0, 1)), dtype=float)
    skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * (w * skew + skew @ skew)) * node.get("scale", (1, 1, 1))
    matrix[:3, 3] = node.get("translation", (0, 0, 0))
    return matrix


def _triangles(order: Ints, mode: int) -> Ints:
    if mode == TRIANGLES:
        return order.reshape(-1, 3)
    first = order[:-2] if mode == STRIP else order[:1].repeat(max(len(order) - 2, 0))
    return np.column_stack([first, order[1:-1], order[2:]])
