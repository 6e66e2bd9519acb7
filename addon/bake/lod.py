"""The node trees that turn people's points into instances of posed meshes."""

from collections.abc import Mapping
from functools import partial
from math import pi

import bpy

from .graph import GeometryGraph, Socket
from .ledger import Ledger
from .poses import Poses
from .skinning import CHARACTER, pose_step, skinned
from .slopes import slanted, slope_code

FAR = 4  # times the detail distance: where the coarsest level begins


def choose_poses(ledger: Ledger) -> bpy.types.NodeTree:
    """Stores each person's `pose`, and in a render their level of `detail`."""
    inputs = {"Motion": "Object", "Detail Distance": "Float", "Viewport": "Int"}
    graph = GeometryGraph(ledger, "Choose Poses", inputs)
    table, people = graph.geometry_of(graph.inputs["Motion"]), graph.inputs["Geometry"]
    in_viewport = graph.value("GeometryNodeIsViewport")
    people = graph.switch(
        "GEOMETRY", in_viewport, yes=people, no=graph.store(people, "detail", _level(graph))
    )
    level = graph.switch("FLOAT", in_viewport, yes=graph.inputs["Viewport"], no=graph.attribute("detail"))
    step, row = pose_step(graph, level), graph.attribute("_row", "INT")
    first, count = (
        graph.math("DIVIDE", graph.look_up(table, name, row), step) for name in ("first_pose", "poses")
    )
    nearest = graph.math("ROUND", graph.math("MULTIPLY", graph.attribute("_phase"), count))
    pose = graph.math("ADD", first, graph.math("MODULO", nearest, count))
    return graph.finish(graph.forget(graph.store(people, "pose", pose, "INT"), "_*"))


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


def instance_cast(ledger: Ledger, library: Mapping[int, Poses], sloped: bool) -> bpy.types.NodeTree:
    """This must stay a group: at the top of a tree, Blender lists every pose's attributes at every socket."""
    graph = GeometryGraph(ledger, "Cast", {})
    crowds = []
    for character, poses in library.items():
        pick = ledger.shared(f"pick {poses.influences}", partial(_pick_meshes, ledger, poses.influences))
        crowds.append(graph.group(pick, graph.inputs["Geometry"], character, poses.source, *poses.inputs))
    everyone = graph.join(crowds)
    return graph.finish(slanted(graph, everyone) if sloped else everyone)


def _pick_meshes(ledger: Ledger, influences: int) -> bpy.types.NodeTree:
    """One character at a time, as picking costs the square of the number of meshes to pick from."""
    graph = GeometryGraph(ledger, "Pick Meshes", {"Character": "Int", "Poses": "Object", **CHARACTER})
    people, poses = graph.inputs["Geometry"], graph.geometry_of(graph.inputs["Poses"])
    plays = graph.node("FunctionNodeCompare", data_type="INT", operation="EQUAL")
    sockets = (socket for socket in plays.inputs if socket.enabled)
    for value in (graph.attribute("character", "INT"), graph.inputs["Character"]):
        graph.feed(next(sockets), value)
    yaw = graph.math("ADD", graph.attribute("heading"), pi / 2)
    placing: dict[str | int, object] = {
        "Points": people,
        "Selection": plays.outputs[0],
        "Pick Instance": True,
        "Rotation": graph.value("ShaderNodeCombineXYZ", 0, 0, yaw),
        "Scale": graph.attribute("size"),
    }

    def instances(meshes: Socket, index: Socket) -> Socket:
        picking = placing | {"Instance": meshes, "Instance Index": index}
        return graph.node("GeometryNodeInstanceOnPoints", picking).outputs[0]

    # The index wraps round, which makes the one pose of a stand-in serve for all.
    drawn = instances(poses, graph.attribute("pose", "INT"))
    # For a render, those who want the same mesh are put in one place and merged, so that it is made once.
    near = graph.math("LESS_THAN", graph.attribute("detail"), 1.5)
    slope = graph.math("MULTIPLY", slope_code(graph), near)
    want = graph.value("ShaderNodeCombineXYZ", graph.attribute("pose"), graph.attribute("detail"), slope)
    players = graph.value("GeometryNodeSeparateGeometry", people, plays.outputs[0])
    merging: dict[str | int, object] = {"Geometry": graph.moved(players, want), "Distance": 0.25}
    wanted = graph.node("GeometryNodeMergeByDistance", merging).outputs[0]
    rendered = instances(
        skinned(graph, ledger, wanted, poses, influences),
        graph.value("GeometryNodeSampleNearest", wanted, want),
    )
    return graph.finish(
        graph.switch("GEOMETRY", graph.value("GeometryNodeIsViewport"), yes=drawn, no=rendered)
    )
