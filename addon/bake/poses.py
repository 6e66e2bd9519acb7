"""A character's posed meshes. The file holds only its skins and a table of bone matrices.

Geometry nodes skin every pose when the file is first evaluated. That does not depend on time, so Blender
keeps the result, and all the poses of a skin share everything but their vertex positions.
"""

from typing import NamedTuple

import bpy
import numpy as np

from ...core.arrays import Ints, offsets
from ...core.motion.ladder import Ladder
from .. import compat
from .character import LEVELS, Character
from .graph import GeometryGraph
from .job import Job
from .materials import dressed
from .workshop import Workshop, write_attributes

COARSE_STEP = 6  # the coarsest level has every sixth pose
STAND_IN = LEVELS  # as a viewport level: one pose of the coarsest
SKINS = ("Full", "Medium", "Light")
POSES_A_FRAME = 4.5  # a planted foot is then never off by more than a ninth of a frame's travel


class Poses(NamedTuple):
    """An object whose instances are the poses: in a render each level in turn, in the viewport only one."""

    source: bpy.types.Object
    counts: Ints  # for each rung; 0 where nobody needs it

    @property
    def firsts(self) -> Ints:
        return offsets(self.counts)[:-1]


def pose_counts(ladder: Ladder, fps: float) -> Ints:
    """How finely each rung is sampled. A blend is seen for a frame or two, and an idle hardly moves."""
    seconds = np.array([clip.seconds for clip in ladder.clips])[ladder.levels.astype(int)]
    counts = np.clip(POSES_A_FRAME * fps * seconds, 48, 256)
    counts[ladder.levels % 1 > 0] = 24
    counts[0] = min(len(ladder.clips[0].pose), max(12 * seconds[0], 24), 192)
    return np.ceil(counts / COARSE_STEP).astype(np.int64) * COARSE_STEP


def posed(job: Job, character: Character, rungs: Ints, viewport: int) -> Poses:
    """Poses for at least these rungs: those in the file, if they will do."""
    workshop, look = job.workshop, job.options.look
    key = f"poses {look} {viewport} {job.stage.fps:.3f} {character.key}"
    earlier = workshop.find(key)
    counts = (
        np.zeros(len(character.ladder.levels), np.int64) if earlier is None else np.array(earlier["counts"])
    )
    if earlier is not None and counts[rungs].all():
        return Poses(earlier, counts)
    counts[rungs] = pose_counts(character.ladder, job.stage.fps)[rungs]
    local = np.concatenate([character.ladder.poses(rung, counts[rung]) for rung in np.flatnonzero(counts)])
    matrices = character.skeleton.deformation(local).reshape(-1, 4, 4)
    name = f"{character.name} Poses"
    table = workshop.points(name, np.zeros((len(matrices), 3)), {"matrix": matrices})
    source = workshop.part(bpy.data.objects.new(name, table))
    source["counts"] = counts.tolist()
    skins = [_skin_object(workshop, character, level, look) for level in range(LEVELS)]
    influences = max(skin["influences"] for skin in skins)
    modifier = source.modifiers.new("Poses", "NODES")
    modifier.node_group = workshop.shared(f"skinning {influences}", lambda: _skinning(workshop, influences))
    inputs = {"Bones": len(character.skeleton.names), "Poses": len(local), "Viewport": viewport}
    for socket, value in (*inputs.items(), *zip(SKINS, skins, strict=True)):
        compat.set_modifier_input(modifier, socket, value)
    if earlier is not None:
        workshop.superseded.append(earlier)
    return Poses(workshop.share(key, source), counts)


def _skin_object(workshop: Workshop, character: Character, level: int, look: str) -> bpy.types.Object:
    def make() -> bpy.types.Object:
        skin = dressed(workshop, character, level, look)
        holder = workshop.part(bpy.data.objects.new(f"{character.name} {SKINS[level]}", skin.mesh))
        holder["influences"] = skin.bones.shape[1]
        for index, (bones, weights) in enumerate(zip(skin.bones.T, skin.weights.T, strict=True)):
            write_attributes(skin.mesh, {f"_bone_{index}": bones, f"_weight_{index}": weights.astype(float)})
        return holder

    return workshop.shared(f"skin {look} {level} {character.key}", make)


def _skinning(workshop: Workshop, influences: int) -> bpy.types.NodeTree:
    every_pose = _every_pose(workshop, influences)
    inputs = {**dict.fromkeys(("Bones", "Poses", "Viewport"), "Int"), **dict.fromkeys(SKINS, "Object")}
    graph = GeometryGraph(workshop, "Poses", inputs)
    table, bones, poses = (graph.inputs[name] for name in ("Geometry", "Bones", "Poses"))
    levels = [
        graph.group(every_pose, table, bones, poses, graph.inputs[skin], step)
        for skin, step in zip((*SKINS, SKINS[-1]), (1, 1, COARSE_STEP, poses), strict=True)
    ]
    choice = graph.node("GeometryNodeIndexSwitch", {"Index": graph.inputs["Viewport"]}, data_type="GEOMETRY")
    for index, level in enumerate(levels):
        if index >= len(choice.index_switch_items):
            choice.index_switch_items.new()
        graph.feed(choice.inputs[index + 1], level)
    in_viewport = graph.value("GeometryNodeIsViewport")
    return graph.finish(
        graph.switch("GEOMETRY", in_viewport, yes=choice.outputs[0], no=graph.join(levels[:LEVELS]))
    )


def _every_pose(workshop: Workshop, influences: int) -> bpy.types.NodeTree:
    """Linear blend skinning, once for every Step-th pose of the table."""
    graph = GeometryGraph(workshop, "Skin", {"Bones": "Int", "Poses": "Int", "Skin": "Object", "Step": "Int"})
    skin, step = graph.geometry_of(graph.inputs["Skin"]), graph.inputs["Step"]
    begin = graph.node("GeometryNodeForeachGeometryElementInput")
    end = graph.node("GeometryNodeForeachGeometryElementOutput")
    begin.pair_with_output(end)
    count = graph.whole("DIVIDE", graph.inputs["Poses"], step)
    graph.feed(begin.inputs["Geometry"], graph.value("GeometryNodePoints", count))
    first_row = graph.whole(
        "MULTIPLY", begin.outputs["Index"], graph.whole("MULTIPLY", graph.inputs["Bones"], step)
    )
    rest, moved = graph.value("GeometryNodeInputPosition"), (0, 0, 0)
    for index in range(influences):
        row = graph.whole("ADD", first_row, graph.attribute(f"_bone_{index}", "INT"))
        matrix = graph.look_up(graph.inputs["Geometry"], "matrix", row, "FLOAT4X4")
        carried = graph.value("FunctionNodeTransformPoint", rest, matrix)
        moved = graph.vector("MULTIPLY_ADD", carried, graph.attribute(f"_weight_{index}"), moved)
    mesh = graph.node("GeometryNodeSetPosition", {"Geometry": skin, "Position": moved}).outputs[0]
    graph.feed(
        end.inputs["Generation_0"], graph.value("GeometryNodeGeometryToInstance", graph.forget(mesh, "_*"))
    )
    return graph.finish(end.outputs["Generation_0"])
