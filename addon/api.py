"""What scripts call. Each function blocks until it is done, and raises `InputError` for bad input."""

from pathlib import Path

import bpy

from ..core.engines.crowd import Outcome
from ..core.errors import InputError, naming
from ..core.formats.scene_file import read_scene, write_scene
from ..core.work import finish
from . import staleness
from .baking import clear, rebaking
from .characters.entries import add_character, add_character_files
from .directing import api as directing
from .engines.flow.editing import add_discomfort, add_goal, add_start, place_people
from .engines.flow.streams import add_stream
from .engines.recordings.files import export_tracks, import_recording
from .export.exporting import export_crowd
from .generating import generating, generating_all
from .scene.crowds import check_usable, crowds_in, home, site_owner
from .scene.stage import Stage, located, sought
from .scene.store import load_tracks as tracks
from .setups import add_crowd, on_same_site, read_setup, write_setup
from .site.editing import add_entrance, add_obstacles

__all__ = [
    "InputError",
    "add_character",
    "add_character_files",
    "add_crowd",
    "add_discomfort",
    "add_entrance",
    "add_goal",
    "add_obstacles",
    "add_start",
    "add_stream",
    "bake",
    "clear",
    "crowds",
    "directing",
    "export_crowd",
    "export_setup",
    "export_tracks",
    "generate",
    "generate_all",
    "import_recording",
    "import_setup",
    "is_outdated",
    "place_people",
    "remove_crowd",
    "tracks",
]


def crowds(scene: bpy.types.Scene | None = None) -> list[bpy.types.Object]:
    """A scene's crowds, in the order in which they are generated."""
    return crowds_in(Stage.of(scene).scene)


def generate(crowd: bpy.types.Object) -> Outcome:
    """Plan a crowd and bake it."""
    return finish(generating(_stage_of(crowd), crowd))[crowd]


def generate_all(scene: bpy.types.Scene | None = None) -> dict[bpy.types.Object, Outcome]:
    """Plan and bake every crowd of a scene."""
    return finish(generating_all(Stage.of(scene)))


def bake(crowd: bpy.types.Object) -> list[bpy.types.Object]:
    """Bake a crowd's tracks again, and give the objects that were made."""
    return list(finish(rebaking(_stage_of(crowd), crowd)).objects)


def is_outdated(crowd: bpy.types.Object) -> bool:
    """Whether the set-up has changed since the people were made."""
    return bool(staleness.why_outdated(_stage_of(crowd), crowd))


def import_setup(path: str | Path, *, scene: bpy.types.Scene | None = None) -> list[bpy.types.Object]:
    """Add the site and the crowds of a scene file, and set the frame range to its duration."""
    setup = read_scene(sought(path))
    with naming(path):
        return write_setup(Stage.of(scene), setup)


def export_setup(crowd: bpy.types.Object, path: str | Path) -> None:
    """Save a crowd's site, and every crowd on it, as a scene file."""
    stage = _stage_of(crowd)
    write_scene(located(path), finish(read_setup(stage, on_same_site(stage, crowd))))


def remove_crowd(crowd: bpy.types.Object) -> None:
    """Remove a crowd and its people. The objects that it points to stay."""
    for other in crowds_in(_stage_of(crowd).scene):
        if other != crowd and site_owner(other) == crowd:
            raise InputError(f'"{other.name}" shares the site of "{crowd.name}". Remove it first.')
    clear(crowd)
    collection, mesh = home(crowd), crowd.data
    bpy.data.objects.remove(crowd)
    if not mesh.users:
        bpy.data.meshes.remove(mesh)
    if not collection.all_objects and not collection.children and not collection.is_embedded_data:
        bpy.data.collections.remove(collection)


def _stage_of(crowd: bpy.types.Object) -> Stage:
    check_usable(crowd)
    return Stage.holding(crowd)
