"""From crowds in Blender to a `Scene`, and back."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

from ..core.engines.registry import ENGINES
from ..core.errors import InputError, naming
from ..core.formats.scene_file import read_scene, write_scene
from ..core.scene import Scene
from ..core.work import Progress, Work, portion
from .blender.names import forget_given_names, note_given_name
from .directing.exchange import read_directions, write_directions
from .parts import SIMULATED, parts_of, supply
from .scene.crowds import bare_crowd, check_usable, crowds_in, site_owner
from .scene.family import adopt
from .scene.stage import Stage, located, sought
from .site.reading import read_plan
from .site.writing import write_plan


def add_crowd(
    engine: str = "ambient", *, name: str = "Crowd", scene: bpy.types.Scene | None = None
) -> bpy.types.Object:
    """A crowd that is ready to generate, at the 3D cursor."""
    stage = Stage.of(scene)
    crowd = bare_crowd(stage, SIMULATED.read(engine), name)
    crowd.location = stage.scene.cursor.location
    stage.view_layer.update()
    supply(stage, crowd)
    return crowd


def importing_setup(stage: Stage, path: str | Path) -> Work[list[bpy.types.Object]]:
    yield Progress(0.0, "Reading the file")
    scene = read_scene(sought(path))
    yield Progress(0.5, "Adding its objects")
    with naming(path):
        return write_setup(stage, scene)


def exporting_setup(stage: Stage, crowd: bpy.types.Object, path: str | Path) -> Work[None]:
    scene = yield from portion(read_setup(stage, on_same_site(stage, crowd)), 0.0, 0.7)
    yield Progress(0.7, "Writing the file")
    write_scene(located(path), scene)


def on_same_site(stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    """The crowd and all that share its site, in order. Together they make one scene file."""
    if crowd.passerby.engine not in ENGINES:
        raise InputError(f'"{crowd.name}" plays a recording, and has no set-up. Export its tracks instead.')
    simulated = [other for other in crowds_in(stage.scene) if other.passerby.engine in ENGINES]
    return [other for other in simulated if site_owner(other) == site_owner(crowd)]


def read_setup(stage: Stage, crowds: Sequence[bpy.types.Object]) -> Work[Scene]:
    """These crowds, which share a site, as plain data."""
    settings = []
    for crowd in crowds:
        check_usable(crowd)
        values: dict[str, Any] = {"name": crowd.name}
        with naming(f'"{crowd.name}"'):
            for part in parts_of(crowd):
                found = part.read(stage, crowd)
                values |= found if isinstance(found, dict) else (yield from found)
            settings.append(ENGINES[crowd.passerby.engine].settings(**values))
    owner = site_owner(crowds[0])
    with naming(f'"{crowds[0].name}"'):
        site = yield from read_plan(stage, stage.present(owner, "crowd whose site is shared,"))
        directions = yield from read_directions(stage, owner)
        seed = owner.passerby.site_seed
        return Scene(duration=stage.duration, seed=seed, crowds=tuple(settings), site=site, **directions)


def write_setup(stage: Stage, scene: Scene) -> list[bpy.types.Object]:
    """New crowds that `read_setup` reads back as `scene`. The frame range is set to its duration."""
    last = stage.scene.frame_start + math.ceil(scene.duration * stage.fps - 1e-6) - 1
    if last > stage.scene.bl_rna.properties["frame_end"].hard_max:
        raise InputError(f"it would end at frame {last:,}, past Blender's last. Shorten it.", "duration")
    with all_or_nothing(stage):
        stage.scene.frame_end = last
        return _write_crowds(stage, scene)


@contextmanager
def all_or_nothing(stage: Stage) -> Iterator[None]:
    """After a failure, take back the data that was added and the scene's last frame."""
    before, last = _blocks(), stage.scene.frame_end
    try:
        yield
    except BaseException:
        bpy.data.batch_remove(_blocks() - before)
        stage.scene.frame_end = last
        raise


def _blocks() -> set[bpy.types.ID]:
    kinds = ("objects", "collections", "meshes", "curves", "cameras", "images", "actions", "materials")
    return {block for kind in kinds for block in getattr(bpy.data, kind)}


def _write_crowds(stage: Stage, scene: Scene) -> list[bpy.types.Object]:
    crowds = [bare_crowd(stage, settings.engine, settings.name or "Crowd") for settings in scene.crowds]
    for crowd, settings in zip(crowds, scene.crowds, strict=True):
        note_given_name(crowd, settings.name or "")
    owner = crowds[0]
    owner.passerby.site_seed = scene.seed
    write_plan(stage, owner, scene.site)
    for crowd in crowds[1:]:
        crowd.passerby.site_of, crowd.location = owner, owner.location
        adopt(owner, crowd).data.clear_geometry()
    stage.view_layer.update()
    for crowd, settings in zip(crowds, scene.crowds, strict=True):
        for part in parts_of(crowd):
            part.write(stage, crowd, settings)
    write_directions(stage, owner, scene)
    forget_given_names(bpy.data.objects)
    return crowds
