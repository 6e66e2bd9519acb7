"""The node trees that turn people's points into instances of posed meshes."""

from collections.abc import Sequence
from functools import partial
from math import pi, radians
from typing import NamedTuple

import bpy

from .graph import GeometryGraph, Socket
from .ledger import Ledger
from .poses import Poses
from .skinning import CHARACTER, skinned
from .slopes import slanted, slope_code
from .solid import Swatches

FAR = 4  # times the detail distance: where the coarsest level begins
# At each level of detail in a render: the keys, and the degrees of a head's turn, between two meshes.
KEY_STEPS, HEAD_STEPS = (0.125, 0.5, 3.0), (1.0, 10.0, 1000.0)
FINEST = 8  # meshes to a key
HEADS = 256  # more steps than a head can make about one axis


class InstanceSource(NamedTuple):
    poses: Poses
    drawn: bpy.types.Object | None  # its posed meshes for the viewport; without them each person is skinned


def choose_poses(ledger: Ledger, live: bool) -> bpy.types.NodeTree:
    """Stores which of the drawn meshes each person shows, as `pose`, or else what it takes to skin them."""
    graph = GeometryGraph(
        ledger, "Choose Poses", {"Motion": "Object", "Detail Distance": "Float", "Viewport": "Int"}
    )
    table, people = graph.geometry_of(graph.inputs["Motion"]), graph.inputs["Geometry"]
    row, phase, share = graph.attribute("_row", "INT"), graph.attribute("_phase"), graph.attribute("_share")
    first, into = (
        graph.look_up(table, "first_key", row),
        graph.math("MULTIPLY", phase, graph.look_up(table, "keys", row)),
    )
    head = {
        name: graph.between(
            graph.look_up(table, name, row), graph.look_up(table, name, graph.whole("ADD", row, 1)), share
        )
        for name in ("turn", "nod")
    }

    def stored(points: Socket, **values: Socket) -> Socket:
        for name, value in values.items():
            points = graph.store(points, f"_{name}", value)
        return points

    def by_level(*values: float) -> Socket:
        level = graph.attribute("detail")
        coarse = graph.switch("FLOAT", graph.math("GREATER_THAN", level, 1.5), yes=values[2], no=values[1])
        return graph.switch("FLOAT", level, yes=coarse, no=values[0])

    def rounded(value: Socket, step: Socket) -> Socket:
        return graph.math("MULTIPLY", graph.math("ROUND", graph.math("DIVIDE", value, step)), step)

    if live:
        key = graph.math("ADD", first, into)
        drawn = stored(people, key=key, level=graph.inputs["Viewport"], slope=slope_code(graph), **head)
    else:
        mesh = graph.math("FLOOR", graph.math("MULTIPLY", phase, graph.look_up(table, "drawn", row)))
        drawn = graph.store(
            people, "pose", graph.math("ADD", graph.look_up(table, "first_drawn", row), mesh), "INT"
        )
    head_step = by_level(*map(radians, HEAD_STEPS))
    rendered = stored(
        graph.forget(graph.store(people, "detail", _level(graph)), "_outfit*"),
        key=graph.math(
            "ADD",
            first,
            graph.math("MINIMUM", rounded(into, by_level(*KEY_STEPS)), graph.look_up(table, "keys", row)),
        ),
        level=graph.attribute("detail"),
        slope=graph.math("MULTIPLY", slope_code(graph), by_level(1, 1, 0)),
        **{name: rounded(angle, head_step) for name, angle in head.items()},
    )
    return graph.finish(
        graph.switch("GEOMETRY", graph.value("GeometryNodeIsViewport"), yes=drawn, no=rendered)
    )


def _level(graph: GeometryGraph) -> Socket:
    """The level of detail in a render, by how large a person appears. With no camera it is the finest."""
    camera = graph.value("GeometryNodeInputActiveCamera")
    eye = graph.node("GeometryNodeObjectInfo", {"Object": camera}, transform_space="RELATIVE").outputs
    lens = graph.node("GeometryNodeCameraInfo", {"Camera": camera}).outputs
    distance = graph.vector("DISTANCE", graph.value("GeometryNodeInputPosition"), eye["Location"])
    own = graph.node("GeometryNodeObjectInfo", {"Object": graph.value("GeometryNodeSelfObject")}).outputs
    width = graph.math("DIVIDE", lens["Orthographic Scale"], own["Scale"])
    apparent = graph.switch(
        "FLOAT",
        lens["Is Orthographic"],
        yes=graph.math("MULTIPLY", width, 50 / 36),
        no=graph.math("MULTIPLY", distance, graph.math("DIVIDE", 50, lens["Focal Length"])),
    )
    near = graph.math("MULTIPLY", graph.inputs["Detail Distance"], graph.attribute("size"))
    far = graph.math("MULTIPLY", near, FAR)
    return graph.math(
        "ADD", graph.math("GREATER_THAN", apparent, near), graph.math("GREATER_THAN", apparent, far)
    )


def instance_cast(
    ledger: Ledger, figures: Sequence[InstanceSource], swatches: Swatches, sloped: bool
) -> bpy.types.NodeTree:
    """This must stay a group: at the top of a tree, Blender lists every pose's attributes at every socket."""
    graph = GeometryGraph(ledger, "Cast", {})

    def crowds(people: Socket, first: int, last: int) -> list[Socket]:
        """By halves, so that nobody is looked at once for each figure."""
        if last - first > 1:
            middle = (first + last) // 2
            early = graph.math("LESS_THAN", graph.attribute("_figure"), middle - 0.5)
            halves = graph.node("GeometryNodeSeparateGeometry", {0: people, 1: early}).outputs
            return crowds(halves[0], first, middle) + crowds(halves[1], middle, last)
        poses, drawn = figures[first]
        key = f"pick {poses.influences} {swatches.key} {drawn is None}"
        pick = ledger.shared(key, partial(_pick_meshes, ledger, poses.influences, swatches, drawn is None))
        return [graph.group(pick, people, drawn, *poses.inputs)]

    everyone = graph.forget(graph.join(crowds(graph.inputs["Geometry"], 0, len(figures))), "_*")
    return graph.finish(slanted(graph, everyone) if sloped else everyone)


def _pick_meshes(ledger: Ledger, influences: int, swatches: Swatches, live: bool) -> bpy.types.NodeTree:
    """One figure at a time, as picking costs the square of the number of meshes to pick from."""
    graph = GeometryGraph(ledger, "Pick Meshes", {"Poses": "Object", **CHARACTER})
    people, in_viewport = graph.inputs["Geometry"], graph.value("GeometryNodeIsViewport")
    # For a render, those who want the same mesh are put in one place and merged, so that it is made once.
    turn, nod = (
        graph.math("DIVIDE", graph.attribute(name), radians(HEAD_STEPS[0])) for name in ("_turn", "_nod")
    )
    want = graph.value(
        "ShaderNodeCombineXYZ",
        graph.math("MULTIPLY", graph.attribute("_key"), FINEST),
        graph.math("MULTIPLY_ADD", nod, HEADS, turn),
        graph.math("MULTIPLY_ADD", graph.attribute("_slope"), 4, graph.attribute("_level")),
    )
    merging: dict[str | int, object] = {"Geometry": graph.moved(people, want), "Distance": 0.25}
    wanted = graph.node("GeometryNodeMergeByDistance", merging).outputs[0]
    nearest = graph.value("GeometryNodeSampleNearest", wanted, want)
    if live:
        wanted = graph.switch("GEOMETRY", in_viewport, yes=people, no=wanted)
        meshes, index = (
            skinned(graph, ledger, wanted, influences, swatches),
            graph.value("GeometryNodeInputIndex"),
        )
    else:
        # The index wraps round, which makes the one pose of a stand-in serve for all.
        made, index = skinned(graph, ledger, wanted, influences, swatches), graph.attribute("pose", "INT")
        meshes = graph.switch("GEOMETRY", in_viewport, yes=graph.geometry_of(graph.inputs["Poses"]), no=made)
    placing: dict[str | int, object] = {
        "Points": people,
        "Instance": meshes,
        "Pick Instance": True,
        "Instance Index": graph.switch("INT", in_viewport, yes=index, no=nearest),
        "Rotation": graph.value(
            "ShaderNodeCombineXYZ", 0, 0, graph.math("ADD", graph.attribute("heading"), pi / 2)
        ),
        "Scale": graph.attribute("size"),
    }
    return graph.finish(graph.node("GeometryNodeInstanceOnPoints", placing).outputs[0])
