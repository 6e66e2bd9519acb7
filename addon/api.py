"""What scripts call. Each function blocks until it is done, and raises `InputError` for bad input."""

from collections.abc import Iterable
from pathlib import Path

import bpy

from ..core.engines.crowd import Outcome
from ..core.errors import InputError
from ..core.work import finish
from . import staleness
from .baking import clear, rebaking
from .characters.entries import add_character, add_character_files
from .cues.editing import add_cue
from .directing import api as directing
from .engines.audience.editing import add_mask, add_section
from .engines.flow.editing import add_discomfort, add_goal, add_start, place_people
from .engines.flow.streams import add_stream
from .engines.recordings.files import export_tracks, import_recording
from .export.exporting import export_crowd
from .generating import generating, generating_all
from .populating import populating, setting_density
from .presets.applying import apply_preset, save_preset
from .removing import remove_crowds
from .scene.crowds import check_usable, crowds_in
from .scene.stage import Stage
from .scene.store import load_tracks as tracks
from .seats.editing import add_seats
from .setups import add_crowd, exporting_setup, importing_setup
from .site.editing import add_entrance, add_escalator, add_obstacles
from .site.marking_tools import add_path, add_room, paint_surface, set_surface

__all__ = [
    "InputError",
    "add_character",
    "add_character_files",
    "add_crowd",
    "add_cue",
    "add_discomfort",
    "add_entrance",
    "add_escalator",
    "add_goal",
    "add_mask",
    "add_obstacles",
    "add_path",
    "add_room",
    "add_seats",
    "add_section",
    "add_start",
    "add_stream",
    "apply_preset",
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
    "paint_surface",
    "place_people",
    "populate",
    "remove_crowd",
    "save_preset",
    "set_density",
    "set_surface",
    "tracks",
]


def crowds(scene: bpy.types.Scene | None = None) -> list[bpy.types.Object]:
    """A scene's crowds, in the order in which they are generated."""
    return crowds_in(Stage.of(scene).scene)


def populate(
    objects: Iterable[bpy.types.Object] | None = None,
    *,
    density: str | None = None,
    scene: bpy.types.Scene | None = None,
) -> list[bpy.types.Object]:
    """Add the crowds that suit a set, ready to generate. With no objects, the set is the whole scene."""
    return finish(populating(Stage.of(scene), objects, density))


def set_density(crowd: bpy.types.Object, density: str) -> int:
    """Set and give the headcount that makes a crowd's site quiet, normal, busy or packed."""
    return finish(setting_density(_stage_of(crowd), crowd, density))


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
    return finish(importing_setup(Stage.of(scene), path))


def export_setup(crowd: bpy.types.Object, path: str | Path) -> None:
    """Save a crowd's site, and every crowd on it, as a scene file."""
    finish(exporting_setup(_stage_of(crowd), crowd, path))


def remove_crowd(crowd: bpy.types.Object) -> None:
    """Remove a crowd and its people. The objects that it points to stay."""
    check_usable(crowd)
    remove_crowds([crowd], with_markers=False)


def _stage_of(crowd: bpy.types.Object) -> Stage:
    check_usable(crowd)
    return Stage.holding(crowd)
