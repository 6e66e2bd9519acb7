"""Work that runs a slice at a time, while the user may delete what it holds between two slices.

Blender raises ReferenceError when a deleted block is read, but may crash when one is passed as an argument.
And a part of a block (a view layer, a group of settings, a row of a list) is a bare address, which nothing
guards. So work that outlives a timer tick is resumed only if all that it may hold is still there.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Ints
from ...core.work import Progress, Work
from ..bake.ledger import PART, SHELVES
from ..scene.crowds import crowds_in, site_owner

INTERRUPTIONS = ("undo_pre", "redo_pre", "load_pre")  # each frees everything: close the work in these


class SlicedWork:
    """Make it in the same tick as the work's arguments. Give no scene if it holds no Blender data."""

    def __init__(self, work: Work[Any], scene: bpy.types.Scene | None) -> None:
        self._work = work
        self._held = None if scene is None else HeldData(scene)

    def advance(self, seconds: float) -> Progress:
        """At least one step. Ends as `next` does, or with ReferenceError if something was deleted."""
        try:
            if self._held is not None:
                self._held.check()
            until = time.monotonic() + seconds
            progress = next(self._work)
            while time.monotonic() < until:
                progress = next(self._work)
        except ReferenceError:
            self.close()
            raise
        if self._held is not None:
            self._held.note()
        return progress

    def close(self) -> None:
        with suppress(ReferenceError):  # what it would clear away is gone already
            self._work.close()


class HeldData:
    """The scene's view layers, its crowds' settings, what those point to, and the data of bakes.

    Whatever else the user deletes does not stop the work.
    """

    def __init__(self, scene: bpy.types.Scene) -> None:
        crowds = crowds_in(scene)
        self._scene, self._crowds = scene, {*crowds, *map(site_owner, crowds)}
        shelves = (getattr(bpy.data, shelf) for shelf in SHELVES)
        self._blocks: Ints = np.array(
            [part.session_uid for shelf in shelves for part in shelf if PART in part], np.intc
        )
        self._in_file = _session_uids()
        self.note()

    def note(self) -> None:
        """After a slice. What has appeared since `check` is the work's own."""
        now, parts = _session_uids(), list(self._parts())
        named = np.array([part.session_uid for part in parts if isinstance(part, bpy.types.ID)], np.intc)
        self._blocks = now[np.isin(now, np.append(self._blocks, named)) | ~np.isin(now, self._in_file)]
        self._addresses = {part.as_pointer() for part in parts if not isinstance(part, bpy.types.ID)}

    def check(self) -> None:
        """Before a slice."""
        self._in_file = _session_uids()
        addresses = {part.as_pointer() for part in self._parts()}
        if not (self._addresses <= addresses and np.isin(self._blocks, self._in_file).all()):
            raise ReferenceError("data was removed between two slices of work")

    def _parts(self) -> Iterator[bpy.types.bpy_struct]:
        yield from self._scene.view_layers
        for crowd in self._crowds:
            # A deleted object stays in the file for as long as a setting points to it.
            if crowd.is_property_set("passerby") and crowd.users_collection:
                yield from _parts_of(crowd.passerby)


def _parts_of(group: bpy.types.PropertyGroup) -> Iterator[bpy.types.bpy_struct]:
    yield group
    for field in group.bl_rna.properties:
        name = field.identifier
        if field.type == "COLLECTION":
            for row in getattr(group, name):
                yield from _parts_of(row)
        elif field.type == "POINTER" and field.is_runtime and group.is_property_set(name, ghost=False):
            if isinstance(value := getattr(group, name), bpy.types.PropertyGroup):
                yield from _parts_of(value)
            elif value is not None:
                yield value


def _session_uids() -> Ints:
    """Unlike an address, such a number is never given to another block."""
    found = []
    for name in SHELVES:
        shelf = getattr(bpy.data, name)
        found.append(np.empty(len(shelf), np.intc))
        shelf.foreach_get("session_uid", found[-1])
    return np.concatenate(found)
