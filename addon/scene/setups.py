"""From crowds in Blender to a `Scene`, and back."""

import math
from collections.abc import Sequence
from typing import Any

import bpy

from ...core.engines.registry import ENGINES
from ...core.errors import InputError, naming
from ...core.nav.plan import SitePlan
from ...core.scene import Scene
from ...core.work import Work
from ..blender.names import forget_given_names, note_given_name
from ..plugin import first_answer, plugins_of, settled
from .crowds import bare_crowd, check_usable, crowds_in, site_owner
from .stage import Stage


def on_same_site(stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    """The crowd and all that share its site, in order. Together they make one scene file."""
    if crowd.passerby.engine not in ENGINES:
        raise InputError(f'"{crowd.name}" plays a recording, and has no set-up. Export its tracks instead.')
    simulated = [other for other in crowds_in(stage.scene) if other.passerby.engine in ENGINES]
    return [other for other in simulated if site_owner(other) == site_owner(crowd)]


def read_site(stage: Stage, crowd: bpy.types.Object) -> Work[SitePlan]:
    owner = stage.present(site_owner(crowd), "crowd whose site is shared,")
    return first_answer(owner, lambda plugin: plugin.read_site(stage, owner))


def read_setup(stage: Stage, crowds: Sequence[bpy.types.Object]) -> Work[Scene]:
    """These crowds, which share a site, as plain data."""
    settings = []
    for crowd in crowds:
        check_usable(crowd)
        values: dict[str, Any] = {"name": crowd.name}
        with naming(f'"{crowd.name}"'):
            for plugin in plugins_of(crowd):
                values |= yield from settled(plugin.read_crowd(stage, crowd))
            settings.append(ENGINES[crowd.passerby.engine].settings(**values))
    owner = site_owner(crowds[0])
    with naming(f'"{crowds[0].name}"'):
        values = {"duration": stage.duration, "seed": owner.passerby.site_seed, "crowds": settings}
        values["site"] = yield from read_site(stage, owner)
        for plugin in plugins_of(owner):
            values |= yield from settled(plugin.read_scene(stage, owner))
        return Scene(**values)


def write_setup(stage: Stage, scene: Scene) -> list[bpy.types.Object]:
    """New crowds that `read_setup` reads back as `scene`. The frame range is set to its duration."""
    last = stage.scene.frame_start + math.ceil(scene.duration * stage.fps - 1e-6) - 1
    if last > stage.scene.bl_rna.properties["frame_end"].hard_max:
        raise InputError(f"it would end at frame {last:,}, past Blender's last. Shorten it.", "duration")
    before, last_before = _blocks(), stage.scene.frame_end
    try:
        stage.scene.frame_end = last
        return _write_crowds(stage, scene)
    except BaseException:
        bpy.data.batch_remove(_blocks() - before)
        stage.scene.frame_end = last_before
        raise


def _blocks() -> set[bpy.types.ID]:
    kinds = ("objects", "collections", "meshes", "curves", "cameras", "images", "actions")
    return {block for kind in kinds for block in getattr(bpy.data, kind)}


def _write_crowds(stage: Stage, scene: Scene) -> list[bpy.types.Object]:
    crowds = [bare_crowd(stage, settings.engine, settings.name or "Crowd") for settings in scene.crowds]
    for crowd, settings in zip(crowds, scene.crowds, strict=True):
        note_given_name(crowd, settings.name or "")
    owner = crowds[0]
    owner.passerby.site_seed = scene.seed
    for plugin in plugins_of(owner):
        plugin.write_site(stage, owner, scene.site)
    for crowd in crowds[1:]:
        crowd.passerby.site_of, crowd.location = owner, owner.location
        crowd.data.clear_geometry()
    stage.view_layer.update()
    for crowd, settings in zip(crowds, scene.crowds, strict=True):
        for plugin in plugins_of(crowd):
            plugin.write_crowd(stage, crowd, settings)
    for plugin in plugins_of(owner):
        plugin.write_scene(stage, owner, scene)
    forget_given_names(bpy.data.objects)
    return crowds
