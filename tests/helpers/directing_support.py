"""What the tests of directing share. Its measures sample time densely, and use shapely for outlines."""

from dataclasses import replace

import numpy as np
import shapely

from passerby.core.editing.location import prepare_location
from passerby.core.editing.take import Take
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

CAR = [[-2.2, -0.9], [2.2, -0.9], [2.2, 0.9], [-2.2, 0.9]]


def square(side=30, duration=12, people=50, site=None, crowd=None, **more):
    crowds = [{"engine": "ambient", "people": people, **(crowd or {})}]
    site = {"bounds": [0, 0, side, side], **(site or {})}
    return Scene.from_json({"duration": duration, "seed": 1, "site": site, "crowds": crowds, **more})


def tracks_of(scene, **options):
    return finish(generate(scene, **options)).tracks


def take_of(scene, tracks=None, **changes):
    """The scene's first crowd as it was generated, in the scene as it is after `changes`."""
    tracks = tracks_of(scene) if tracks is None else tracks
    return Take(
        crowd=scene.crowds[0], location=finish(prepare_location(replace(scene, **changes))), tracks=tracks
    )


def by_id(tracks):
    """Every byte of each person."""
    people = {}
    for index, person in enumerate(tracks.ids.tolist()):
        rows = slice(tracks.starts[index], tracks.starts[index + 1])
        traits = [tracks.trait(name)[index] for name in ("character", "rig", "walked")]
        own = np.array([tracks.radius[index], tracks.group[index], tracks.looks[index], *traits])
        parts = (tracks.time[rows], tracks.position[rows], tracks.state("facing")[rows], own)
        people[person] = b"".join(part.tobytes() for part in parts)
    assert len(people) == len(tracks), "ids are repeated"
    return people


def changed(before, after):
    """The ids of those who differ, came or went."""
    before, after = by_id(before), by_id(after)
    return {person for person in before | after if before.get(person) != after.get(person)}


def sampled(tracks, step=0.02):
    """Times, and (times, people, 2) places, which are NaN for the absent."""
    times = np.arange(step / 3, tracks.gone.max(), step)
    paths = map(tracks.path, range(len(tracks)))
    places = [
        [np.interp(times, path[:, 0], axis, np.nan, np.nan) for axis in path[:, 1:].T] for path in paths
    ]
    return times, np.array(places).transpose(2, 0, 1)


def closest_pair(tracks):
    """The least gap between two bodies."""
    _, places = sampled(tracks, 0.05)
    places, (a, b) = places[..., 0] + 1j * places[..., 1], np.triu_indices(len(tracks), 1)
    return np.nanmin(np.abs(places[:, a] - places[:, b]) - tracks.radius[a] - tracks.radius[b])


def gaps_to(tracks, outline, pose=lambda times: np.zeros((3, len(times))), step=0.02):
    """Times, and (times, people) gaps to an outline whose x, y and angle are `pose(times)`."""
    times, places = sampled(tracks, step)
    x, y, angle = (np.broadcast_to(column, times.shape)[:, None] for column in pose(times))
    local = (places[..., 0] - x + 1j * (places[..., 1] - y)) * np.exp(-1j * angle)
    gaps, present = np.full(local.shape, np.inf), ~np.isnan(local)
    gaps[present] = shapely.distance(shapely.points(local.real[present], local.imag[present]), outline)
    return times, gaps - tracks.radius


def pops(tracks, scene):
    """How many come or go in mid-shot farther than 1.5 m from the edge of open bounds."""
    rows = np.concatenate([tracks.starts[:-1], tracks.starts[1:] - 1])
    rows = rows[(tracks.time[rows] > 0) & (tracks.time[rows] < scene.duration)]
    edge = shapely.box(*scene.site.bounds).boundary
    return int((shapely.distance(shapely.points(tracks.position[rows, :2]), edge) > 1.5).sum())


def small_crowd(bpy, people=25, frames=120, engine="ambient", kind="empties"):
    """On a site of 20 by 20 m round the origin."""
    from passerby.addon import api

    bpy.context.scene.frame_end = frames
    crowd = api.add_crowd(engine)
    getattr(crowd.passerby, engine).people = people
    crowd.passerby.bake.kind, crowd.passerby.bake.viewport = kind, "stand-in"
    return crowd


def block(bpy, name, size, location=(0, 0, 0)):
    """A box that stands on its origin."""
    corners = [
        (x * size[0] / 2, y * size[1] / 2, z * size[2]) for x in (-1, 1) for y in (-1, 1) for z in (0, 1)
    ]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(
        corners, [], [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    )
    return linked(bpy, name, mesh, location)


def linked(bpy, name, data, location=(0, 0, 0)):
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    bpy.context.scene.collection.objects.link(obj)
    return obj


def keyed(holder, name, values):
    """`values` maps frames to values."""
    for frame, value in values.items():
        setattr(holder, name, value)
        holder.keyframe_insert(name, frame=frame)


def baked_people(bpy, crowd):
    """Each id's (x, y), as the baked scene now shows it."""
    holders, places = set(crowd.passerby.result.collection.objects), {}
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance and instance.parent.original in holders:
            places[instance.persistent_id[1]] = instance.matrix_world.translation[:2]
        elif instance.object.original in holders and "person" in instance.object.original:
            places[instance.object.original["person"]] = instance.matrix_world.translation[:2]
    return places


def baked_gaps(bpy, crowd, bodies, frames):
    """The least gap from each body's evaluated mesh to anyone baked, over frames that may be fractions."""
    least, radius = np.full(len(bodies), np.inf), crowd.passerby.ambient.radius
    for frame in frames:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        people = shapely.multipoints(np.array(list(baked_people(bpy, crowd).values())))
        for index, body in enumerate(bodies):
            body = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
            outline = shapely.multipoints(
                [(body.matrix_world @ vertex.co)[:2] for vertex in body.data.vertices]
            )
            least[index] = min(least[index], outline.convex_hull.distance(people) - radius)
    return least


def actor(bpy, start, end, frames):
    """A skinned body whose bone carries it along, while its objects stay at the origin."""
    rig, body = (
        linked(bpy, "Actress", bpy.data.armatures.new("Actress")),
        block(bpy, "Body", (0.6, 0.35, 1.7)),
    )
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("root").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    body.vertex_groups.new(name="root").add(range(8), 1.0, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    keyed(rig.pose.bones["root"], "location", {1: (*start, 0), frames: (*end, 0)})
    return rig, body
