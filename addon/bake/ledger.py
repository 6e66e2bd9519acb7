"""The data that a bake makes: how it is marked, shared between bakes, taken back and cleared away."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import bpy
import numpy as np

from ...core.arrays import Array, Floats

FORMAT = 2  # of all that a bake leaves in a file; parts are reused, so raise it when node inputs change
BAKED = "passerby_bake"  # on the objects in a crowd's collection: the format
PART = "passerby_part"  # on the data behind them: the key under which bakes share it, or ""
SHELVES = ("objects", "meshes", "materials", "node_groups", "armatures", "actions", "collections")

Block = TypeVar("Block", bound=bpy.types.ID)


def _parts() -> list[bpy.types.ID]:
    shelves = (getattr(bpy.data, shelf) for shelf in SHELVES)
    return [block for shelf in shelves for block in shelf if PART in block and block.library is None]


def remove(blocks: Iterable[bpy.types.ID]) -> None:
    """Remove these, and then every part that nothing uses any more."""
    doomed = list(blocks)
    while True:
        if doomed:
            bpy.data.batch_remove(doomed)
        doomed = [block for block in _parts() if not block.users]
        if not doomed:
            return


class Ledger:
    """Makes data outside any scene, so that nothing shows until the bake is whole."""

    def __init__(self) -> None:
        self.made: list[bpy.types.ID] = []
        self.objects: list[bpy.types.Object] = []  # for the crowd's collection
        self.names: dict[bpy.types.ID, str] = {}  # which the earlier bake may still hold
        self.superseded: list[bpy.types.ID] = []  # parts that other crowds may go on using, but no later bake
        self._shelf = {block[PART]: block for block in _parts()}

    def part(self, block: Block) -> Block:
        block[PART] = ""
        self.made.append(block)
        return block

    def named(self, block: Block, name: str) -> Block:
        """A part that takes over the name of the one it replaces."""
        self.names[block] = name
        return self.part(block)

    def find(self, key: str) -> bpy.types.ID | None:
        return self._shelf.get(f"{FORMAT} {key}")

    def share(self, key: str, block: Block) -> Block:
        block[PART] = f"{FORMAT} {key}"
        self._shelf[block[PART]] = block
        return block

    def shared(self, key: str, make: Callable[[], Block]) -> Block:
        """What the file already holds under `key`, or else a new part from `make`."""
        return self.find(key) or self.share(key, make())

    def scene_object(self, name: str, data: bpy.types.ID | None) -> bpy.types.Object:
        baked = bpy.data.objects.new(name, data)
        baked[BAKED] = FORMAT
        self.made.append(baked)
        self.objects.append(baked)
        self.names[baked] = name
        return baked

    def points(self, name: str, position: Floats, attributes: Mapping[str, Array]) -> bpy.types.Mesh:
        """A table, as a mesh of loose vertices."""
        mesh = self.named(bpy.data.meshes.new(name), name)
        mesh.vertices.add(len(position))
        write_attributes(mesh, {"position": position, **attributes})
        return mesh

    def take_back(self) -> None:
        # The user may have purged some meanwhile, and Blender crashes on a block that is gone.
        alive = {block for shelf in SHELVES for block in getattr(bpy.data, shelf)}
        bpy.data.batch_remove([block for block in self.made if block in alive])


def write_attributes(mesh: bpy.types.Mesh, attributes: Mapping[str, Floats]) -> None:
    """Point attributes, of the types that the arrays' shapes imply."""
    kinds = {
        (): ("FLOAT", "value"),
        (3,): ("FLOAT_VECTOR", "vector"),
        (4,): ("BYTE_COLOR", "color"),
        (4, 4): ("FLOAT4X4", "value"),
    }
    for name, values in attributes.items():
        whole = values.dtype.kind in "iu"
        kind, field = ("INT", "value") if whole else kinds[values.shape[1:]]
        stored = values.transpose(0, 2, 1) if values.ndim == 3 else values  # Blender's matrices are by column
        attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, "POINT")
        attribute.data.foreach_set(
            field, np.ascontiguousarray(stored, np.intc if whole else np.float32).ravel()
        )
