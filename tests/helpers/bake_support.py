"""Tracks to bake, and what Blender makes of a bake, read from its evaluated scene alone."""

from dataclasses import replace

import numpy as np

from passerby.core.anim.actions.registry import action_number
from passerby.core.tracks import Tracks


def walkers(speeds, seconds=4.0):
    """One person for each speed, each on a bearing of their own."""
    ways = [speed * np.array([np.cos(index), np.sin(index)]) for index, speed in enumerate(speeds)]
    return Tracks.from_paths([np.array([[0, 0, 0], [seconds, *(seconds * way)]]) for way in ways], radius=0.3)


def paced(*legs):
    """One person who goes along +X, given (seconds, speed) for each leg of the way."""
    seconds, speeds = np.array([(0, 0), *legs], float).T
    return Tracks.from_paths(
        [np.column_stack([seconds.cumsum(), (seconds * speeds).cumsum(), 0 * speeds])], radius=0.3
    )


def scripted(rows, **states):
    """One person, from rows of time, x, y and perhaps z, with a value of each state for each row."""
    rows = np.array(rows, float)
    tracks = Tracks.from_paths([rows[:, :3]], radius=0.3)
    tracks.position[:, 2] = rows[:, 3] if rows.shape[1] > 3 else 0
    return replace(tracks, states={name: np.array(values, float) for name, values in states.items()})


def together(people):
    tracks = Tracks.join(people)
    return replace(tracks, ids=np.arange(len(tracks)), group=np.arange(len(tracks)))


def sitter():
    """Comes to a seat at the origin, sits from 5 s to 14 s, claps at 7 s, waves at 10 s, and leaves."""
    time = [0, 2, 3.3, 5, 7, 9, 10, 12.4, 14, 15.7, 18]
    x = [2.5, 0.36, 0.36, 0, 0, 0, 0, 0, 0, 0.36, 3]
    return scripted(
        np.column_stack([time, x, np.zeros(11)]),
        facing=[-1, *[0] * 8, -1, -1],
        seat_height=[0, 0, 0, *[0.45] * 5, 0, 0, 0],
        action=[0, 0, 0, 0, action_number("clap"), 0, action_number("wave"), 0, 0, 0, 0],
    )


def wanderers(count, seed=0):
    """People who come and go within ten seconds, and turn corners."""
    random = np.random.default_rng(seed)
    paths = []
    for _ in range(count):
        lasts = random.uniform(0.1, 1.5, random.integers(2, 7))
        bearing = random.uniform(-1, 1, len(lasts)).cumsum() + random.uniform(0, 7)
        steps = lasts[:, None] * np.column_stack(
            [np.ones(len(lasts)), 1.3 * np.cos(bearing), 1.3 * np.sin(bearing)]
        )
        paths.append(np.array([random.uniform(0, 3), *random.uniform(-9, 9, 2)]) + steps.cumsum(axis=0))
    return Tracks.from_paths(paths, radius=0.3)


def new_collection(bpy, name="Crowd"):
    collection = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(collection)
    return collection


def people_at(bpy, frame, read=lambda instance: np.array(instance.matrix_world)):
    """For each id on stage, what `read` finds on its instance, its rig's body or its empty."""
    bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
    found = {}
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance and instance.parent.type == "MESH":
            found[instance.persistent_id[1]] = read(instance)
        elif not instance.is_instance and "size" in instance.object:
            found[instance.object["person"]] = read(instance)
    return found


def vertices(instance):
    mesh, matrix = instance.object.data, np.array(instance.matrix_world)
    local = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.attributes["position"].data.foreach_get("vector", local)
    return local.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3]


def film(bpy, frames):
    """Each person's vertices in the world, as (frames, vertices, 3)."""
    shots = [people_at(bpy, frame, vertices) for frame in frames]
    return {person: np.array([shot[person] for shot in shots]) for person in shots[0]}


def foot_slide(points, travel, slope=(0, 0)):
    """For each three frames, how far the planted part of a sole moves, as a share of `travel` a frame.

    Planted means within 3 mm of the lowest that any vertex stays over all three.
    """
    height = points[..., 2] - points[..., :2] @ slope
    highest = np.max([height[:-2], height[1:-1], height[2:]], axis=0)
    planted = highest <= highest.min(axis=1, keepdims=True) + 0.003
    moved = np.linalg.norm(points[2:, :, :2] - points[:-2, :, :2], axis=2)
    return (moved * planted).sum(axis=1) / planted.sum(axis=1) / (2 * travel)


def data_counts(bpy):
    shelves = (
        "objects",
        "meshes",
        "materials",
        "node_groups",
        "armatures",
        "actions",
        "collections",
        "scenes",
    )
    return {shelf: len(getattr(bpy.data, shelf)) for shelf in shelves}
