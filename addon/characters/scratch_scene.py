"""A scratch scene in which characters are taken apart. Whatever is made there is removed afterwards."""

import io
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout

import bpy

from ..blender.names import stands_in_for
from ..scene.stage import Stage


def all_data() -> list[bpy.types.ID]:
    kinds = [item.identifier for item in bpy.data.bl_rna.properties if item.type == "COLLECTION"]
    return [block for kind in kinds if kind != "all_ids" for block in getattr(bpy.data, kind)]


class ScratchScene:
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
        if not self.is_new(block):
            return str(block.name)
        taken = (name for kind, name in self._names if kind == block.id_type)
        return max((name for name in taken if stands_in_for(block.name, name)), default=block.name)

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
        """Importers and exporters work on the current scene, and print their every step."""
        with ExitStack() as stack:
            if (window := bpy.context.window) is not None:
                stack.callback(setattr, window, "view_layer", window.view_layer)
                stack.callback(setattr, window, "scene", window.scene)
                window.scene = scene
            stack.enter_context(bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]))
            stack.enter_context(redirect_stdout(io.StringIO()))
            stack.enter_context(redirect_stderr(io.StringIO()))
            yield

    def close(self) -> None:
        # Materials are shared with the originals. If they are animated, this puts them back.
        self.scene.frame_set(self.stage.scene.frame_current, subframe=self.stage.scene.frame_subframe)
        made = self.new_data()
        libraries = [block for block in made if block.id_type == "LIBRARY"]
        bpy.data.batch_remove([block for block in made if block.id_type not in {"LIBRARY", "KEY"}])
        for library in libraries:
            bpy.data.libraries.remove(library)


@contextmanager
def scratch_scene(stage: Stage) -> Iterator[ScratchScene]:
    """Never hand control back to the user inside it: what they made meanwhile would be removed too."""
    shop = ScratchScene(stage)
    try:
        yield shop
    finally:
        shop.close()


def complaint(error: Exception) -> str:
    """What an operator has to say. It is often a traceback, of which only the last line helps."""
    lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
    return (lines or ["no reason given"])[-1].removeprefix("Error: ").strip(" .")[:160]
