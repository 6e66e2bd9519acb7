"""Finding a character's materials again. Those of a file come in only when a bake asks, and only once."""

import hashlib

import bpy

from ...core.errors import naming
from ..scene.stage import Stage
from .scratch_scene import ScratchScene, scratch_scene
from .sources import Source, file_of, open_source

FROM_FILE = "passerby_source"  # on an imported material: its file's checksum and its number there
Materials = list[bpy.types.Material | None]


class MaterialLookup:
    """It holds names only, so it outlasts an undo and the opening of another file."""

    def __init__(self, shop: ScratchScene, source: Source, materials: Materials) -> None:
        self._path, self._checksum = file_of(source), ""
        if self._path is not None:
            with self._path.open("rb") as file:
                self._checksum = hashlib.file_digest(file, "blake2b").hexdigest()[:16]
        labels = self._imported(shop) if self._path else {item: item.name_full for item in bpy.data.materials}
        self.labels = [labels.get(material, "") for material in materials]

    def _imported(self, shop: ScratchScene) -> dict[bpy.types.Material, str]:
        """By the order in which they came in. Their names depend on what the user's file holds."""
        fresh = sorted(filter(shop.is_new, bpy.data.materials), key=lambda material: material.session_uid)
        return {material: f"{self._checksum} {number}" for number, material in enumerate(fresh)}

    def materials(self) -> Materials:
        known = {item.get(FROM_FILE) if self._path else item.name_full: item for item in bpy.data.materials}
        missing = {label for label in self.labels if label and label not in known}
        if missing and self._path is not None:
            with naming(f'"{self._path.name}"'), scratch_scene(Stage.of()) as shop:
                open_source(shop, self._path)
                for material, label in self._imported(shop).items():
                    if label in missing:
                        known[label], material[FROM_FILE] = material, label
                shop.keep(known[label] for label in missing & known.keys())
        return [known.get(label) for label in self.labels]
