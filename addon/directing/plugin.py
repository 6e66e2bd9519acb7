"""How directing joins Generate and scene files."""

from typing import Any

import bpy
from bpy import props

from ...core.editing.keeping import WORTH
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.crowd import Crowd, Kept, Outcome
from ...core.errors import InputError
from ...core.scene import Scene
from ...core.tracks import Tracks
from ...core.work import Work, portion
from ..plugin import Plugin
from ..scene import store
from ..scene.crowds import batch_of, crowds_before, crowds_in, site_owner
from ..scene.stage import Stage
from ..site.weights import weights_of
from . import camera, heroes, marks, operators, overlay, panels, picking, settings
from .casting import counted_in, names_in
from .editing import as_kept, pick
from .takeover import release, taken_over

WATCHED_VERTICES = 2000  # of a painted mesh, evenly spread: enough to notice a stroke


def _locked(crowd: bpy.types.Object) -> Tracks:
    try:
        tracks = store.load_tracks(crowd) or Tracks.empty()
    except InputError:  # generating anew is the remedy for damaged tracks
        return Tracks.empty()
    return tracks.select(tracks.trait("locked") > 0)


class DirectingPlugin(Plugin):
    name = "directing"
    properties = settings.PASSERBY_PG_directing
    classes = (*settings.CLASSES, *operators.CLASSES, *picking.CLASSES, *panels.CLASSES)

    def register(self) -> None:
        bpy.types.Scene.passerby_desk = props.PointerProperty(type=settings.PASSERBY_PG_desk)
        bpy.utils.register_tool(picking.PickTool, separator=True)
        overlay.register()

    def unregister(self) -> None:
        overlay.unregister()
        bpy.utils.unregister_tool(picking.PickTool)
        del bpy.types.Scene.passerby_desk

    def read_crowd(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
        return marks.read_marks(stage, crowd) if crowd.passerby.engine == "ambient" else {}

    def write_crowd(self, stage: Stage, crowd: bpy.types.Object, settings: Crowd) -> None:
        if isinstance(settings, AmbientCrowd):
            marks.write_marks(stage, crowd, settings)

    def read_scene(self, stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
        values: dict[str, Any] = {"zones": heroes.read_zones(stage, crowd)}
        values["heroes"] = yield from portion(heroes.read_heroes(stage, crowd), 0.0, 0.7)
        if crowd.passerby.directing.camera_mode:
            values["camera"] = yield from portion(camera.read_camera(stage, crowd), 0.7, 1.0)
        return values

    def write_scene(self, stage: Stage, crowd: bpy.types.Object, scene: Scene) -> None:
        for hero in scene.heroes:
            heroes.write_hero(stage, crowd, hero)
        for zone in scene.zones:
            heroes.write_zone(stage, crowd, zone)
        if scene.camera is not None:
            camera.write_camera(stage, crowd, scene.camera)

    def kept(self, stage: Stage, crowd: bpy.types.Object) -> Kept | None:
        return as_kept(crowd, locked) if len(locked := _locked(crowd)) else None

    def avoided(self, stage: Stage, crowd: bpy.types.Object) -> Tracks:
        """The locked people of later crowds, who will not make way."""
        settled = {*crowds_before(stage.scene, crowd), *batch_of(stage.scene, crowd)}
        return Tracks.join([_locked(other) for other in crowds_in(stage.scene) if other not in settled])

    def watched(self, stage: Stage, crowd: bpy.types.Object) -> list[Any]:
        group, render = site_owner(crowd).passerby.directing, stage.scene.render
        found: list[Any] = [heroes.parts_of(stage, item.object) for item in group.heroes if item.object]
        if group.camera_mode:
            found += [camera.cuts_of(stage.scene), round(camera.aspect_of(render), 3)]
        for item in crowd.passerby.directing.attractors:
            if item.object and item.object.type == "MESH" and item.vertex_group in item.object.vertex_groups:
                vertices = item.object.data.vertices
                some = (vertices[i] for i in range(0, len(vertices), len(vertices) // WATCHED_VERTICES + 1))
                found.append(weights_of(some, item.object.vertex_groups[item.vertex_group].index))
        return found

    def to_bake(self, crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]) -> Tracks:
        if crowd.passerby.directing.cast:
            tracks = counted_in(crowd, tracks, names_in(arguments))
        theirs = taken_over(crowd, tracks)
        return tracks.select(~theirs) if theirs.any() else tracks

    def generated(self, stage: Stage, crowd: bpy.types.Object, outcome: Outcome) -> None:
        crowd.passerby.directing.worth = outcome.figures.get(WORTH, 0.0)
        crowd.passerby.directing.until = stage.duration
        pick(crowd, ())
        gone = {row.person for row in crowd.passerby.directing.taken} - set(_locked(crowd).ids.tolist())
        release(crowd, gone)
        desk = stage.scene.passerby_desk
        desk.findings.clear()
        desk.found = -1
