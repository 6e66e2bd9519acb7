"""An ambient crowd's standing areas, queues, attractors, passages and keyed headcount, and back."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, count_up
from ...core.engines.ambient.marks import Attractor, Passage, Queue, StandingArea
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.errors import InputError
from ...core.geometry.plane import length
from ...core.tracks import Tracks
from ..blender.names import with_given_name
from ..scene.crowds import bounds, home, site_owner
from ..scene.family import adopt
from ..scene.properties import read_values, write_values
from ..scene.stage import Stage
from ..seats.reading import origin_of
from ..site.objects import outline_object
from ..site.shapes import footprint, is_on_meshes, polyline
from ..site.weights import painted_mesh
from .lists import add, listed
from .playback import key, keyed_values, times_of

FAINTEST = 0.02  # the least weight that counts as paint
MOST_DABS = 400_000


def read_marks(stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
    site = site_owner(crowd).passerby.site

    def level_of(obj: bpy.types.Object) -> float | None:
        return origin_of(stage, obj)[2] if is_on_meshes(site) else None

    return {
        "standing": [
            StandingArea(
                name=obj.name, polygon=footprint(stage, obj), level=level_of(obj), **read_values(item)
            )
            for item, obj in listed(stage, crowd, "standing")
        ],
        "queues": [
            Queue(name=obj.name, curve=polyline(stage, obj)[:, :2], level=level_of(obj), **read_values(item))
            for item, obj in listed(stage, crowd, "queues")
        ],
        "attractors": [_attractor(stage, item, obj) for item, obj in listed(stage, crowd, "attractors")],
        "passages": [_passage(item) for item in crowd.passerby.directing.passages],
    } | _headcount(stage, crowd)


def _headcount(stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
    people = keyed_values(stage, crowd.passerby.ambient, "people")
    if people is None or crowd.passerby.ambient.people_max:
        return {}
    people = np.maximum(people, 0.0)
    if not np.ptp(people):
        return {"people": round(people[0])}
    # Blender keys whole numbers, which makes steps of what was meant as a slope.
    curve = Tracks.from_paths([np.column_stack([times_of(stage), people, 0 * people])], radius=0.0)
    return {"people": round(people.max()), "headcount": curve.thinned(1.0).path(0)[:, :2]}


def _passage(item: bpy.types.PropertyGroup) -> Passage:
    if not (item.entry and item.exit):
        raise InputError("a passage lacks an end. Choose its From and To, or remove it from the list.")
    return Passage(entry=item.entry, exit=item.exit, **read_values(item))


def _attractor(stage: Stage, item: bpy.types.PropertyGroup, obj: bpy.types.Object) -> Attractor:
    values = read_values(item)
    if obj.type == "MESH" and item.vertex_group:
        return Attractor(
            name=obj.name, paint=_dabs(stage, obj, item.vertex_group, values["reach"] / 3), **values
        )
    return Attractor(name=obj.name, polygon=footprint(stage, obj), **values)


def _dabs(stage: Stage, obj: bpy.types.Object, name: str, spacing: float) -> Floats:
    """(x, y, weight) at the painted vertices, and across faces that are wider than `spacing`."""
    dabs, corners = painted_mesh(stage, obj, name)
    faces = dabs[corners]
    faces = faces[faces[..., 2].max(axis=1, initial=0.0) >= FAINTEST]
    sides = length(faces - np.roll(faces, 1, axis=1)).max(axis=1, initial=0.0)
    steps = np.ceil(sides / max(spacing, np.sqrt((sides**2).sum() / MOST_DABS))).astype(np.int64)
    face, spot = count_up(np.where(steps > 1, (steps + 1) ** 2, 0))
    a, b = np.divmod(spot, steps[face] + 1)
    shares = np.column_stack([a, b, steps[face] - a - b]) / steps[face, None]
    dabs = np.vstack([dabs, np.einsum("nc,nck->nk", shares, faces[face])[shares[:, 2] >= 0]]).round(3)
    if not (dabs[:, 2] >= FAINTEST).any():
        raise InputError(f'nothing is painted in "{name}" of "{obj.name}". Paint it in Weight Paint mode.')
    return np.unique(dabs[dabs[:, 2] >= FAINTEST], axis=0)


def write_marks(stage: Stage, crowd: bpy.types.Object, settings: AmbientCrowd) -> None:
    level = bounds(stage, crowd)[0, 2]

    def outlined(kind: str, mark: Any, points: Floats, name: str) -> None:
        height = level if getattr(mark, "level", None) is None else mark.level
        obj = outline_object(stage, mark.name or name, points, home(crowd), height, kind != "queues")
        write_values(add(crowd, kind, adopt(crowd, obj)), mark)

    for area in settings.standing:
        outlined("standing", area, area.polygon, "Standing Area")
    for queue in settings.queues:
        outlined("queues", queue, queue.curve, "Queue")
    for attractor in settings.attractors:
        if attractor.polygon is not None:
            outlined("attractors", attractor, attractor.polygon, "Attractor")
        else:
            obj = _painted(stage, crowd, attractor, level)
            write_values(add(crowd, "attractors", obj, vertex_group="Paint"), attractor)
    for passage in settings.passages:
        _write_passage(crowd, passage)
    if settings.headcount is not None:
        key(stage, crowd, crowd.passerby.ambient.path_from_id("people"), *settings.headcount.T)


def _write_passage(crowd: bpy.types.Object, passage: Passage) -> None:
    entry, out = (_entrance_named(crowd, end) for end in (passage.entry, passage.exit))
    write_values(add(crowd, "passages", entry=entry, exit=out), passage)


def _entrance_named(crowd: bpy.types.Object, wanted: str) -> str:
    """The name of its object. An entrance with no name goes by its place in the list."""
    objects = [entrance.object for entrance in site_owner(crowd).passerby.site.entrances]
    by_place = {f"entrances[{index}]": obj for index, obj in enumerate(objects)}
    found = with_given_name(objects, wanted) or by_place.get(wanted)
    return wanted if found is None else str(found.name)


def _painted(stage: Stage, crowd: bpy.types.Object, attractor: Attractor, level: float) -> bpy.types.Object:
    assert attractor.paint is not None
    mesh = bpy.data.meshes.new(attractor.name or "Attractor")
    mesh.from_pydata((attractor.paint * (1, 1, 0) + (0, 0, level)) / stage.metres, [], [])
    obj = bpy.data.objects.new(mesh.name, mesh)
    home(crowd).objects.link(adopt(crowd, obj))
    group = obj.vertex_groups.new(name="Paint")
    for vertex, weight in enumerate(attractor.paint[:, 2].tolist()):
        group.add([vertex], weight, "REPLACE")
    return obj
