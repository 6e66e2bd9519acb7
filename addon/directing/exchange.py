"""From a crowd's directions to the settings of its engine and of its `Scene`, and back."""

from typing import Any

from bpy.types import Object

from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.crowd import Crowd
from ...core.scene import Scene
from ...core.work import Work, portion
from ..scene.crowds import site_owner
from ..scene.part import Arguments, SetupPart
from ..scene.stage import Stage
from ..site.weights import sampled_weights
from . import camera, heroes, marks
from .settings import PASSERBY_PG_directing

WATCHED_VERTICES = 2000


def read_directions(stage: Stage, crowd: Object) -> Work[Arguments]:
    """Those of the crowd's whole site."""
    values: Arguments = {"zones": heroes.read_zones(stage, crowd)}
    values["heroes"] = yield from portion(heroes.read_heroes(stage, crowd), 0.0, 0.7)
    if crowd.passerby.directing.camera_mode:
        values["camera"] = yield from portion(camera.read_camera(stage, crowd), 0.7, 1.0)
    return values


def write_directions(stage: Stage, crowd: Object, scene: Scene) -> None:
    for hero in scene.heroes:
        heroes.write_hero(stage, crowd, hero)
    for zone in scene.zones:
        heroes.write_zone(stage, crowd, zone)
    if scene.camera is not None:
        camera.write_camera(stage, crowd, scene.camera)


def _read(stage: Stage, crowd: Object) -> Arguments:
    return marks.read_marks(stage, crowd) if crowd.passerby.engine == "ambient" else {}


def _write(stage: Stage, crowd: Object, settings: Crowd) -> None:
    if isinstance(settings, AmbientCrowd):
        marks.write_marks(stage, crowd, settings)


def _watched(stage: Stage, crowd: Object) -> list[Any]:
    group = site_owner(crowd).passerby.directing
    found: list[Any] = [heroes.parts_of(stage, item.object) for item in group.heroes if item.object]
    if group.camera_mode:
        found += [camera.cuts_of(stage.scene), round(camera.aspect_of(stage.scene.render), 3)]
    attractors = crowd.passerby.directing.attractors
    return found + [sampled_weights(item.object, item.vertex_group, WATCHED_VERTICES) for item in attractors]


DIRECTING = SetupPart("directing", PASSERBY_PG_directing, read=_read, write=_write, watched=_watched)
