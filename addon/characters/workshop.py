"""A scratch scene in which characters are taken apart. Whatever is made there is removed afterwards."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy

from ..stage import Stage


def all_data() -> list[bpy.types.ID]:
    kinds = [item.identifier for item in bpy.data.bl_rna.properties if item.type == "COLLECTION"]
    return [block for kind in kinds if kind != "all_ids" for block in getattr(bpy.data, kind)]


class Workshop:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        before = all_data()
        self._known = {block.session_uid for block in before}
        self._names = {(block.id_type, block.name) for block in before}
        self.scene = bpy.data.scenes.new("Passerby Workshop")
        self.scene.frame_current = stage.scene.frame_current

    @property
    def depsgraph(self) -> bpy.types.Depsgraph:
        self.scene.view_layers[0].update()
        return self.scene.view_layers[0].depsgraph

    def is_new(self, block: bpy.types.ID) -> bool:
        return block.session_uid not in self._known

    def new_data(self) -> list[bpy.types.ID]:
        return list(filter(self.is_new, all_data()))

    def own_name(self, block: bpy.types.ID) -> str:
        """The name that it has in its file, where "Walk" came in as "Walk.001" beside the user's own."""
        plain = re.sub(r"\.\d{3}$", "", block.name)
        return plain if self.is_new(block) and (block.id_type, plain) in self._names else block.name

    def keep(self, blocks: Iterable[bpy.types.ID]) -> None:
        """Spare these, with the textures and node groups that they use."""
        uses: dict[bpy.types.ID, list[bpy.types.ID]] = {}
        for used, users in bpy.data.user_map(subset=self.new_data()).items():
            for user in users:
                uses.setdefault(user, []).append(used)
        waiting = list(blocks)
        while waiting:
            block = waiting.pop()
            if self.is_new(block) and block.id_type not in {"OBJECT", "SCENE", "COLLECTION", "TEXT"}:
                self._known.add(block.session_uid)
                waiting += uses.get(block, [])

    @contextmanager
    def current(self, scene: bpy.types.Scene) -> Iterator[None]:
        """Importers work on the current scene, and change its frame rate, its selection and its mode."""
        window = bpy.context.window
        if window is None:
            with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
                yield
            return
        shown, layer = window.scene, window.view_layer
        window.scene = scene
        try:
            with bpy.context.temp_override(window=window, scene=scene, view_layer=scene.view_layers[0]):
                yield
        finally:
            window.scene, window.view_layer = shown, layer

    def close(self) -> None:
        # Materials are shared with the originals. If they are animated, this puts them back.
        self.scene.frame_set(self.stage.scene.frame_current, subframe=self.stage.scene.frame_subframe)
        made = self.new_data()
        libraries = [block for block in made if block.id_type == "LIBRARY"]
        bpy.data.batch_remove([block for block in made if block.id_type not in {"LIBRARY", "KEY"}])
        for library in libraries:
            bpy.data.libraries.remove(library)


@contextmanager
def workshop(stage: Stage) -> Iterator[Workshop]:
    shop = Workshop(stage)
    try:
        yield shop
    finally:
        shop.close()
