"""Finding a character's materials again. Those of a file come in only when a bake asks, and only once."""

import hashlib

import bpy

from ...core.anim.clothes import Clothing
from ...core.errors import naming
from ..bake.ledger import PART
from ..blender.names import fitted
from ..scene.stage import Stage
from .recoloring import fingerprint, recolor
from .scratch_scene import ScratchScene, scratch_scene
from .sources import Source, file_of, open_source

# On an imported material: its file's checksum and its number there. On a recolored copy: its recipe too.
FROM_FILE = "passerby_source"
Materials = list[bpy.types.Material | None]


class MaterialLookup:
    """It holds names only, so it outlasts an undo and the opening of another file."""

    def __init__(
        self, shop: ScratchScene, source: Source, materials: Materials, clothing: Clothing | None
    ) -> None:
        self._path, self._checksum, self._clothing = file_of(source), "", clothing
        if self._path is not None:
            with self._path.open("rb") as file:
                self._checksum = hashlib.file_digest(file, "blake2b").hexdigest()[:16]
        labels = self._imported(shop) if self._path else {item: item.name_full for item in bpy.data.materials}
        self._own = [labels.get(material, "") for material in materials]
        self.labels = list(self._own)
        for slot in clothing.garments if clothing else ():
            recipe = repr((clothing and clothing[1:], slot, self._checksum or fingerprint(materials[slot])))
            self.labels[slot] += " " + hashlib.blake2b(recipe.encode(), digest_size=6).hexdigest()

    def _imported(self, shop: ScratchScene) -> dict[bpy.types.Material, str]:
        """By the order in which they came in. Their names depend on what the user's file holds."""
        fresh = sorted(filter(shop.is_new, bpy.data.materials), key=lambda material: material.session_uid)
        return {material: f"{self._checksum} {number}" for number, material in enumerate(fresh)}

    def own_materials(self) -> Materials:
        """As the artist made them."""
        known = {item.get(FROM_FILE) if self._path else item.name_full: item for item in bpy.data.materials}
        missing = {label for label in self._own if label and label not in known}
        if missing and self._path is not None:
            with naming(f'"{self._path.name}"'), scratch_scene(Stage.of()) as shop:
                open_source(shop, self._path)
                for material, label in self._imported(shop).items():
                    if label in missing:
                        known[label], material[FROM_FILE] = material, label
                shop.keep(known[label] for label in missing & known.keys())
        return [known.get(label) for label in self._own]

    def materials(self) -> Materials:
        """With copies, which each person colors, in place of those that hold clothes."""
        known = {item.get(FROM_FILE): item for item in bpy.data.materials}
        if all(label in known for label in self.labels):
            return [known[label] for label in self.labels]
        found = self.own_materials()
        for slot, (own, label) in enumerate(zip(found, self.labels, strict=True)):
            if own is not None and self._clothing and slot in self._clothing.garments:
                if label not in known:
                    copy = known[label] = own.copy()
                    copy.name, copy.use_fake_user = fitted(own.name, " Crowd"), False
                    copy[FROM_FILE], copy[PART] = label, ""
                    recolor(copy, self._clothing, slot)
                found[slot] = known[label]
        return found
