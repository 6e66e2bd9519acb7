"""Animated objects as heroes and timed zones, and back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.editing.heroes import headings, spans_of
from ...core.editing.outline import DIRECTIONS, traced
from ...core.editing.settings import Hero, Spans, Zone
from ...core.errors import naming
from ...core.work import Work
from ..bake.keys import CONSTANT
from ..scene.crowds import bounds, home
from ..scene.family import adopt
from ..scene.properties import read_values, write_values
from ..scene.stage import Stage
from ..site.objects import outline_object
from ..site.shapes import floor_of, footprint, picks_floor, stand_on
from .lists import add, listed
from .playback import key, keyed_values, playing, times_of

MOST_VERTICES = 20_000  # a part with more counts as its bounding box
STAND_IN_HEIGHT = 1.5  # metres, of a hero from a scene file
SHAPES = {"MESH", "CURVE", "SURFACE", "META", "FONT"}


def read_heroes(stage: Stage, crowd: bpy.types.Object) -> Work[list[Hero]]:
    chosen = [(item, obj, _during(stage, item)) for item, obj in listed(stage, crowd, "heroes")]
    chosen = [(item, obj, during) for item, obj, during in chosen if during != ()]
    if not chosen:
        return []
    reader = _Reader(stage, [obj for _, obj, _ in chosen])
    samples: Floats = np.array((yield from playing(stage, reader.objects, reader.look)))
    heroes = []
    for (item, obj, during), rows in zip(chosen, samples.swapaxes(0, 1), strict=True):
        with naming(f'the hero "{obj.name}"'):
            values = read_values(item) | traced(times_of(stage), rows, read_values(item)["radius"])
            hero = Hero(name=obj.name, during=during, **values)
        heroes.append(
            hero if item.overhead else replace(hero, underside=None, level=_sets_out(crowd, obj, hero))
        )
    return heroes


def _sets_out(crowd: bpy.types.Object, obj: bpy.types.Object, hero: Hero) -> float | None:
    return hero.underside[0] if picks_floor(crowd, obj) and hero.underside else None


def read_zones(stage: Stage, crowd: bpy.types.Object) -> list[Zone]:
    zones = [(obj, _during(stage, item)) for item, obj in listed(stage, crowd, "zones")]
    return [
        Zone(name=obj.name, polygon=footprint(stage, obj), level=floor_of(stage, crowd, obj), during=during)
        for obj, during in zones
    ]


def parts_of(stage: Stage, hero: bpy.types.Object) -> list[bpy.types.Object]:
    """The hero, and the shapes that hang from it or are skinned to it. Hidden helpers are left out."""
    if hero.type == "CAMERA":
        return [hero]
    family = [obj for obj in hero.children_recursive if obj.users_collection]
    if rigs := {obj for obj in (hero, *family) if obj.type == "ARMATURE"}:
        family += [
            obj
            for obj in stage.scene.objects
            if any(item.type == "ARMATURE" and item.object in rigs for item in obj.modifiers)
        ]
    shapes = [obj for obj in dict.fromkeys(family) if obj.type in SHAPES or obj.instance_collection]
    shown = [obj for obj in shapes if obj.visible_get(view_layer=stage.view_layer)]
    return [hero, *(shown if shown or hero.type in SHAPES else shapes)]


class _Reader:
    def __init__(self, stage: Stage, heroes: Sequence[bpy.types.Object]) -> None:
        self._heroes, self._metres = heroes, stage.metres
        self._parts = [parts_of(stage, hero) for hero in heroes]
        self.objects = [part for parts in self._parts for part in parts]
        self._axes: dict[bpy.types.Object, int] = {}

    def look(self, depsgraph: bpy.types.Depsgraph, _frame: int) -> list[Floats]:
        """For each hero, a row as `traced` takes it."""
        points: dict[bpy.types.Object, list[Floats]] = {}
        for instance in depsgraph.object_instances:
            if instance.object.type == "MESH" and len(instance.object.data.vertices):
                owner = (instance.parent if instance.is_instance else instance.object).original
                points.setdefault(owner, []).append(_placed(_corners(instance.object), instance.matrix_world))
        return [
            self._row(
                hero, hero.evaluated_get(depsgraph), [p for part in parts for p in points.get(part, ())]
            )
            for hero, parts in zip(self._heroes, self._parts, strict=True)
        ]

    def _row(self, hero: bpy.types.Object, evaluated: bpy.types.Object, shapes: list[Floats]) -> Floats:
        matrix = np.array(evaluated.matrix_world)
        level = np.linalg.norm(matrix[:2, :3], axis=0) / np.maximum(
            np.linalg.norm(matrix[:3, :3], axis=0), 1e-12
        )
        axis = self._axes.setdefault(hero, int((level > 0.7).argmax()))
        heading, origin = np.arctan2(matrix[1, axis], matrix[0, axis]), matrix[:3, 3]
        if not shapes and evaluated.pose is not None and evaluated.pose.bones:
            joints = _placed(np.array([bone.head for bone in evaluated.pose.bones]), matrix)
            origin = np.append(np.median(joints[:, :2], axis=0), joints[:, 2].min())
        reach, lowest = np.full(len(DIRECTIONS), np.nan), origin[2]
        if shapes:
            points = np.concatenate(shapes)
            ways = np.array([np.cos(DIRECTIONS + heading), np.sin(DIRECTIONS + heading)])
            reach, lowest = (ways.T @ (points[:, :2] - origin[:2]).T).max(axis=1), points[:, 2].min()
        return np.concatenate([[heading], np.array([*origin[:2], lowest, *reach]) * self._metres])


def _corners(evaluated: bpy.types.Object) -> Floats:
    vertices = evaluated.data.vertices
    if len(vertices) > MOST_VERTICES:
        return np.array(evaluated.bound_box)
    points = np.empty(3 * len(vertices), np.float32)
    vertices.foreach_get("co", points)
    return points.reshape(-1, 3)


def _placed(points: Floats, matrix: Any) -> Floats:
    matrix = np.array(matrix)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _during(stage: Stage, item: bpy.types.PropertyGroup) -> Spans | None:
    on = keyed_values(stage, item, "enabled")
    if on is None:
        return None if item.enabled else ()
    return None if (on > 0.5).all() else spans_of(times_of(stage), on > 0.5)


def write_hero(stage: Stage, crowd: bpy.types.Object, hero: Hero) -> None:
    """A block in the shape of the footprint, or an empty for a disc."""
    obj = bpy.data.objects.new(hero.name or "Hero", _block(stage, hero))
    obj.empty_display_type, obj.empty_display_size = "SPHERE", hero.radius / stage.metres
    home(crowd).objects.link(stand_on(obj, hero.level) if hero.underside is None else obj)
    floor = bounds(stage, crowd)[0, 2] if hero.level is None else hero.level
    level = np.full(len(hero.path), floor) if hero.underside is None else hero.underside
    key(stage, obj, "location", hero.path[:, 0], np.column_stack([hero.path[:, 1:], level]) / stage.metres)
    turns = headings(hero)
    key(stage, obj, "rotation_euler", turns[:, 0], turns[:, 1:] * (0, 0, 1))
    item = add(crowd, "heroes", obj, overhead=hero.underside is not None)
    write_values(item, hero)
    _write_during(stage, item, hero.during)


def write_zone(stage: Stage, crowd: bpy.types.Object, zone: Zone) -> None:
    level = bounds(stage, crowd)[0, 2] if zone.level is None else zone.level
    obj = stand_on(outline_object(stage, zone.name or "Zone", zone.polygon, home(crowd), level), zone.level)
    _write_during(stage, add(crowd, "zones", adopt(crowd, obj)), zone.during)


def _block(stage: Stage, hero: Hero) -> bpy.types.Mesh | None:
    if hero.footprint is None:
        return None
    count = len(hero.footprint)
    corners = [(*point, z) for z in (0.0, STAND_IN_HEIGHT) for point in hero.footprint.tolist()]
    sides = [(a, (a + 1) % count, (a + 1) % count + count, a + count) for a in range(count)]
    mesh = bpy.data.meshes.new(hero.name or "Hero")
    mesh.from_pydata(np.array(corners) / stage.metres, [], [*sides, range(count, 2 * count)])
    return mesh


def _write_during(stage: Stage, item: bpy.types.PropertyGroup, during: Spans | None) -> None:
    """Spans grow to whole frames."""
    item.enabled = during != ()
    if during:
        times = times_of(stage)
        on = np.any(
            [(times + 0.999 / stage.fps > begin) & (times < end - 1e-9) for begin, end in during], axis=0
        )
        changes = np.flatnonzero(np.diff(on, prepend=~on[0]))
        key(stage, item.id_data, item.path_from_id("enabled"), times[changes], on[changes], CONSTANT)
