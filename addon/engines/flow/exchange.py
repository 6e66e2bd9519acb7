"""From a flow crowd's objects to its settings, and back."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.engines.flow.settings import FlowCrowd, Goal, Start
from ....core.errors import InputError
from ....core.tracks import Tracks
from ....core.work import Work
from ...directing.playback import key, playing, times_of
from ...scene.crowds import batch_of, bounds, home
from ...scene.family import adopt
from ...scene.part import EnginePart
from ...scene.properties import read_values, write_values
from ...scene.rows import with_objects
from ...scene.stage import Stage
from ...site.evaluated import DECIMALS, evaluating, in_metres, world_matrix
from ...site.objects import outline_object
from ...site.paint import paint_of, read_patch, write_patch
from ...site.shapes import floor_of, footing, picks_floor, stand_on
from ..groups import read_groups, write_groups
from .editing import WORDS, add_goal, add_start, add_to, place_people
from .settings import PASSERBY_PG_flow

DEPTH = 0.6  # metres given to a goal that is only a line, or a door's leaf
PATH_TOLERANCE = 0.005  # metres


def read_flow(stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
    flow = crowd.passerby.flow
    starts, goals, patches = [], [], []
    for item, obj in with_objects(stage, flow.starts, "start"):
        polygon, _ = yield from _region(stage, obj)
        starts.append(
            Start(name=obj.name, polygon=polygon, level=floor_of(stage, crowd, obj), **read_values(item))
        )
    for _, obj in with_objects(stage, flow.goals, "goal"):
        polygon, path = yield from _region(stage, obj)
        goals.append(Goal(name=obj.name, polygon=polygon, level=floor_of(stage, crowd, obj), path=path))
    for item, _ in with_objects(stage, flow.discomfort, "discomfort"):
        patches.append((yield from read_patch(stage, item)))
    if not goals:
        raise InputError("it has no goal. Add one under Goals.")
    if flow.people and not any(start.weight for start in starts):
        raise InputError("it has no start region with a weight. Add one under Starts, or set People to 0.")
    values: dict[str, Any] = {
        "starts": starts,
        "goals": goals,
        "discomfort": patches,
        "groups": read_groups(flow),
    }
    if flow.placed is not None:
        placed = _vertices(stage, stage.present(flow.placed, "mesh of placed people"))
        values["placed"] = placed[:, :2] if len(placed) else None
        if picks_floor(crowd, flow.placed):
            values["placed_levels"] = placed[:, 2].tolist()
    return read_values(flow) | values


def write_flow(stage: Stage, crowd: bpy.types.Object, settings: FlowCrowd) -> None:
    write_values(crowd.passerby.flow, settings)
    write_groups(crowd.passerby.flow, settings.groups)
    usual = bounds(stage, crowd)[0, 2]

    def outlined(
        kind: str, polygon: Floats, name: str = "", level: float | None = None
    ) -> bpy.types.PropertyGroup:
        obj = outline_object(
            stage, name or WORDS[kind].title(), polygon, home(crowd), usual if level is None else level
        )
        return add_to(crowd, kind, adopt(crowd, stand_on(obj, level)))

    for start in settings.starts:
        write_values(outlined("starts", start.polygon, start.name, start.level), start)
    for goal in settings.goals:
        obj = outlined("goals", goal.polygon, goal.name, goal.level).object
        if goal.path is not None:
            shifts = np.column_stack([goal.path[:, 1:], np.zeros(len(goal.path))]) / stage.metres
            key(stage, obj, "location", goal.path[:, 0], np.array(obj.location) + shifts)
    for patch in settings.discomfort:
        write_patch(outlined("discomfort", patch.polygon), patch)
    if settings.placed is not None:
        levels = [settings.placed_levels] if settings.placed_levels else []
        placed = place_people(crowd, np.column_stack([settings.placed, *levels]))
        stand_on(placed, settings.placed_levels[0] if levels else None)


def _region(stage: Stage, obj: bpy.types.Object) -> Work[tuple[Floats, Floats | None]]:
    """What an object covers at the first frame, and how far its middle shifts, if it does."""
    polygon, level = footing(stage, obj, depth=DEPTH)
    if not _may_move(obj):
        return polygon, None
    now = world_matrix(stage, obj)
    played = yield from playing(
        stage, [obj], lambda depsgraph, _: np.array(obj.evaluated_get(depsgraph).matrix_world)
    )
    if all(np.array_equal(matrix, now) for matrix in played):
        return polygon, None
    if abs(np.linalg.det(now)) < 1e-12:
        raise InputError(f'"{obj.name}" is animated and has a scale of 0. Give it a scale on every axis.')
    corners = np.column_stack([polygon, np.full(len(polygon), level)]) / stage.metres
    rings = in_metres(stage, corners, np.array(played, float) @ np.linalg.inv(now.astype(float)))[..., :2]
    shifts = (rings - rings[0]).mean(axis=1).round(DECIMALS)
    path = Tracks.from_paths([np.column_stack([times_of(stage), shifts])], radius=0.0).thinned(PATH_TOLERANCE)
    return rings[0].round(DECIMALS), path.path(0) if shifts.any() else None


def _may_move(obj: bpy.types.Object | None) -> bool:
    if obj is None:
        return False
    follows_a_path = obj.type == "CURVE" and obj.data.animation_data
    return bool(
        obj.animation_data or obj.constraints or obj.rigid_body or follows_a_path or _may_move(obj.parent)
    )


def _vertices(stage: Stage, obj: bpy.types.Object) -> Floats:
    with evaluating(stage, [obj]) as depsgraph:
        evaluated = obj.evaluated_get(depsgraph)
        points = np.empty((len(evaluated.data.vertices), 3), np.float32)
        evaluated.data.vertices.foreach_get("co", points.ravel())
        placed = in_metres(stage, points, np.array(evaluated.matrix_world))
    return placed.round(DECIMALS)


def _supply(_stage: Stage, crowd: bpy.types.Object) -> None:
    flow = crowd.passerby.flow
    if not flow.is_property_set("radius"):
        flow.radius = FlowCrowd.radius
    if not flow.starts and flow.placed is None:
        add_start(crowd)
    if not flow.goals:
        add_goal(crowd)


def _watched(stage: Stage, crowd: bpy.types.Object) -> Iterator[object]:
    """The paint, and the other streams, since all are one simulation."""
    for stream in batch_of(stage.scene, crowd):
        yield from (stream.passerby.flow, *map(paint_of, stream.passerby.flow.discomfort))


ABOUT = "A dense crowd that presses from one place to another: exits, marches and rushes"
FLOW = EnginePart(
    "flow", PASSERBY_PG_flow, about=ABOUT, supply=_supply, read=read_flow, write=write_flow, watched=_watched
)
