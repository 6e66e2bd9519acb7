"""Whole .blend files for the command line, each made from nothing in the `bpy` package."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np

from ... import register
from ...addon.characters.entries import add_character_files
from ...addon.generating import adopting, generating_all
from ...addon.scene.stage import Stage
from ...addon.setups import write_setup
from ...addon.ui.active import select
from ...core.editing.cues.acting import on_cue
from ...core.engines.crowd import Outcome
from ...core.errors import InputError
from ...core.formats.files import replacing
from ...core.scene import Scene
from ...core.tracks import Tracks
from ...core.work import Progress, Work, portion
from .plaza import best_frame, build_plaza


def empty_file() -> Stage:
    if not hasattr(bpy.types.Object, "passerby"):
        register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return Stage.of()


def set_up(stage: Stage, scene: Scene, kind: str, characters: Sequence[Path]) -> list[bpy.types.Object]:
    crowds = write_setup(stage, scene)
    for crowd in crowds:
        crowd.passerby.bake.kind = kind
        add_character_files(crowd, characters)
    select(bpy.context, crowds[0])
    return crowds


def shared_out(tracks: Tracks, scene: Scene) -> list[Outcome]:
    """Tracks from a file, by their `crowd` column. Those of no known crowd go to the first.

    The file's own actions are kept. If it has none, people follow the scene's cues.
    """
    index, crowds = tracks.trait("crowd"), len(scene.crowds)
    index = np.where((index >= 0) & (index < crowds), index, 0).astype(int)
    parts = [tracks.select(index == crowd) for crowd in range(crowds)]
    if not {"action", "cued"} & set(tracks.states):
        parts = [on_cue(*pair, scene.duration) for pair in zip(parts, scene.crowds, strict=True)]
    return [Outcome(tracks=part, summary=f"{len(part):,} people from a tracks file") for part in parts]


def taking(
    stage: Stage, crowds: Sequence[bpy.types.Object], outcomes: Sequence[Outcome]
) -> Work[list[Outcome]]:
    return list((yield from adopting(stage, dict(zip(crowds, outcomes, strict=True)))).values())


def making_demo(stage: Stage) -> Work[Outcome]:
    yield Progress(0.0, "Building the plaza")
    crowd = build_plaza(stage)
    select(bpy.context, crowd)
    outcome = (yield from portion(generating_all(stage), 0.1, 1.0))[crowd]
    stage.scene.frame_set(best_frame(stage, outcome.tracks))
    return outcome


def save(path: Path) -> None:
    """Whole or not at all. The file opens on the view of its camera."""
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type == "VIEW_3D" and screen.name == "Layout":
                space = area.spaces.active
                space.region_3d.view_perspective, space.shading.color_type = "CAMERA", "VERTEX"
    with replacing(path) as draft:
        try:
            bpy.ops.wm.save_as_mainfile(filepath=str(draft.resolve()), copy=True, compress=True)
        except RuntimeError as error:
            raise InputError(
                f"{path}: it cannot be written ({str(error).strip()}). Choose another place."
            ) from None


def render(scene: bpy.types.Scene, width: int) -> None:
    scene.render.resolution_x, scene.render.resolution_y = width, round(width * 9 / 16)
    bpy.ops.render.render()


def save_still(path: Path) -> None:
    with replacing(path) as draft:
        bpy.data.images["Render Result"].save_render(str(draft.resolve()))
