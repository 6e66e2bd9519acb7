"""The objects that guide a team: goals, curves, animated leaders, targets and formations."""

from collections.abc import Sequence

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.tracks import Tracks
from ....core.work import Work
from ...blender.names import fitted
from ...directing.playback import key, playing, times_of
from ...scene.crowds import bounds, home, site_owner
from ...scene.family import adopt
from ...scene.stage import Stage
from ...site.evaluated import DECIMALS, world_matrix
from ...site.objects import outline_object

LEVEL = 0.01  # metres within which two heights are the same
STEADY = 0.002  # metres within which a motion counts as straight


def supply_guide(stage: Stage, crowd: bpy.types.Object) -> None:
    """Make the goal or the curve that the crowd's leader lacks."""
    group, corners = crowd.passerby.teams, bounds(stage, crowd)
    inner = corners.mean(axis=0) + 0.6 * (corners - corners.mean(axis=0))
    if group.lead == "goal" and group.goal is None:
        group.goal = moving_empty(stage, crowd, "Goal", np.array([[0.0, *inner[2, :2]]]))
    if group.lead == "path" and group.path is None:
        turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
        oval = (
            inner.mean(axis=0)
            + (np.cos(turn) * (inner[1] - inner[0]) + np.sin(turn) * (inner[3] - inner[0])) / 2
        )
        group.path = curve(stage, crowd, "Path", oval[:, :2], closed=True)


def on_its_floor(stage: Stage, crowd: bpy.types.Object, rows: Floats) -> Floats:
    """Rows that end in a height, less that column if they lie level with the bounds: on the usual floor."""
    return rows[:, :-1] if (np.abs(rows[:, -1] - _level(stage, crowd)) < LEVEL).all() else rows


def timelines(
    stage: Stage, crowd: bpy.types.Object, objects: Sequence[bpy.types.Object]
) -> Work[dict[bpy.types.Object, Floats]]:
    """Each object's origin as rows of time, x, y and maybe z. They end where it comes to rest."""
    if not objects:
        return {}

    def origins(depsgraph: bpy.types.Depsgraph, frame: int) -> list[tuple[float, ...]]:
        return [obj.evaluated_get(depsgraph).matrix_world.translation[:] for obj in objects]

    places = np.array((yield from playing(stage, objects, origins))) * stage.metres
    paths = [np.column_stack([times_of(stage), places[:, index]]) for index in range(len(objects))]
    tracks = Tracks.from_paths(paths, radius=0.0).thinned(STEADY)
    found = {
        obj: on_its_floor(stage, crowd, np.round(tracks.path(index, heights=True), DECIMALS))
        for index, obj in enumerate(objects)
    }
    return {obj: rows[:-1] if (rows[-1, 1:] == rows[-2, 1:]).all() else rows for obj, rows in found.items()}


def moving_empty(stage: Stage, crowd: bpy.types.Object, name: str, timeline: Floats) -> bpy.types.Object:
    """The reverse of `timelines`."""
    empty = bpy.data.objects.new(fitted(crowd.name, f" {name}"), None)
    empty.empty_display_type, empty.empty_display_size = "SPHERE", 0.5 / stage.metres
    home(crowd).objects.link(adopt(crowd, empty))
    places = _lifted(stage, crowd, timeline[:, 1:]) / stage.metres
    empty.location = places[0]
    if len(timeline) > 1:
        key(stage, empty, "location", timeline[:, 0], places)
    return empty


def curve(
    stage: Stage, crowd: bpy.types.Object, name: str, points: Floats, *, closed: bool
) -> bpy.types.Object:
    title = fitted(crowd.name, f" {name}")
    rows = _lifted(stage, crowd, points)
    obj = outline_object(stage, title, rows, home(crowd), rows[0, 2], closed)
    for point, rise in zip(obj.data.splines[0].points, rows[:, 2] - rows[0, 2], strict=True):
        point.co.z += rise / stage.metres
    return adopt(crowd, obj)


def read_places(stage: Stage, obj: bpy.types.Object, radius: float) -> Floats:
    """Metres ahead and to the left. The object's scale counts, but not its place or rotation."""
    if obj.type != "MESH":
        raise InputError(f'"{obj.name}" is not a mesh. Give one with a vertex for each follower.')
    mesh = obj.evaluated_get(stage.depsgraph()).data
    vertices = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", vertices.ravel())
    x, y, _ = (vertices * np.linalg.norm(world_matrix(stage, obj)[:3, :3], axis=0) * stage.metres).T
    places = np.round(np.column_stack([y, -x]), DECIMALS)[np.hypot(x, y) > radius]
    if not len(places):
        raise InputError(f'"{obj.name}" has no vertex away from its origin. Add one for each follower.')
    return places


def places_object(stage: Stage, crowd: bpy.types.Object, places: Floats) -> bpy.types.Object:
    mesh = bpy.data.meshes.new(fitted(crowd.name, " Places"))
    mesh.from_pydata([(-left, ahead, 0) for ahead, left in (places / stage.metres).tolist()], [], [])
    obj = bpy.data.objects.new(mesh.name, mesh)
    obj.location, obj.hide_render = site_owner(crowd).location, True
    home(crowd).objects.link(obj)
    return obj


def _lifted(stage: Stage, crowd: bpy.types.Object, points: Floats) -> Floats:
    """The reverse of `on_its_floor`."""
    return points if points.shape[1] > 2 else np.insert(points, 2, _level(stage, crowd), axis=1)


def _level(stage: Stage, crowd: bpy.types.Object) -> float:
    return float(bounds(stage, crowd)[:, 2].mean())
