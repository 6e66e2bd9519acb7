"""The node tree that plays a crowd. It keeps no state, so frames can be visited in any order.

Its geometry is a vertex for each person. The Motion object has a vertex for each point of each track.
"""

from collections.abc import Mapping
from math import pi

import bpy

from .graph import GeometryGraph, Socket
from .poses import COARSE_STEP
from .workshop import Workshop

FAR = 4  # times the detail distance: where the coarsest level begins


def player(
    workshop: Workshop,
    sources: Mapping[int, bpy.types.Object],
    *,
    viewport: int,
    depth: int,
    varying: list[str],
) -> bpy.types.NodeTree:
    """`sources` has the poses of each character. Tracks may have up to 2 ** `depth` moves.

    Of pitch, team and leader, only those in `varying` are played, since each attribute costs time.
    """
    follow = workshop.shared(f"follow {depth} {varying}", lambda: _follow_tracks(workshop, depth, varying))
    choose = workshop.shared("choose", lambda: _choose_poses(workshop))
    graph = GeometryGraph(workshop, "Crowd", {"Motion": "Object", "Detail Distance": "Float"})
    motion = graph.inputs["Motion"]
    people = graph.group(follow, graph.inputs["Geometry"], motion)
    people = graph.group(choose, people, motion, graph.inputs["Detail Distance"], viewport)
    return graph.finish(graph.group(_instance_cast(workshop, sources, "pitch" in varying), people))


def _instance_cast(
    workshop: Workshop, sources: Mapping[int, bpy.types.Object], sloped: bool
) -> bpy.types.NodeTree:
    """This must stay a group: at the top of a tree, Blender lists every pose's attributes at every socket."""
    pick = workshop.shared("pick", lambda: _pick_meshes(workshop))
    graph = GeometryGraph(workshop, "Cast", {})
    crowds = [graph.group(pick, graph.inputs["Geometry"], index, source) for index, source in sources.items()]
    everyone = graph.join(crowds)
    if sloped:
        everyone = graph.group(workshop.shared("slant", lambda: _slant(workshop)), everyone)
    return graph.finish(everyone)


def _follow_tracks(workshop: Workshop, depth: int, varying: list[str]) -> bpy.types.NodeTree:
    """A point for everyone who is present."""
    graph = GeometryGraph(workshop, "Follow Tracks", {"Motion": "Object"})
    frame = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
    table = graph.geometry_of(graph.inputs["Motion"])
    in_viewport = graph.value("GeometryNodeIsViewport")
    first, last = (
        graph.switch("FLOAT", in_viewport, yes=graph.attribute(exact), no=graph.attribute(rendered))
        for exact, rendered in (("_born", "_shown"), ("_gone", "_hidden"))
    )
    early, late = graph.math("LESS_THAN", frame, first), graph.math("GREATER_THAN", frame, last)
    present = graph.value("FunctionNodeBooleanMath", early, late, operation="NOR")
    people = graph.value("GeometryNodeMeshToPoints", graph.inputs["Geometry"], present)
    people = graph.store(people, "_row", _find_row(graph, table, frame, depth), "INT")
    return graph.finish(_between_points(graph, people, table, frame, varying))


def _pick_meshes(workshop: Workshop) -> bpy.types.NodeTree:
    """One character at a time, as picking costs the square of the number of meshes to pick from."""
    graph = GeometryGraph(workshop, "Pick Meshes", {"Character": "Int", "Poses": "Object"})
    plays = graph.node("FunctionNodeCompare", data_type="INT", operation="EQUAL")
    sockets = (socket for socket in plays.inputs if socket.enabled)
    for value in (graph.attribute("character", "INT"), graph.inputs["Character"]):
        graph.feed(next(sockets), value)
    inputs: dict[str | int, object] = {
        "Points": graph.inputs["Geometry"],
        "Selection": plays.outputs[0],
        "Instance": graph.geometry_of(graph.inputs["Poses"]),
        "Pick Instance": True,
        "Instance Index": graph.attribute("pose", "INT"),
        "Rotation": graph.value(
            "ShaderNodeCombineXYZ", 0, 0, graph.math("ADD", graph.attribute("heading"), pi / 2)
        ),
        "Scale": graph.attribute("size"),
    }
    return graph.finish(graph.node("GeometryNodeInstanceOnPoints", inputs).outputs[0])


def _find_row(graph: GeometryGraph, table: Socket, frame: Socket, depth: int) -> Socket:
    """The point that begins the move each person is making, by bisection."""
    row, last = graph.attribute("_row", "INT"), graph.attribute("_last_row", "INT")
    for power in reversed(range(depth)):
        further = graph.whole("MINIMUM", graph.whole("ADD", row, 2**power), last)
        too_far = graph.math("GREATER_THAN", graph.look_up(table, "frame", further), frame)
        row = graph.switch("INT", too_far, yes=row, no=further)
    return row


def _between_points(
    graph: GeometryGraph, people: Socket, table: Socket, frame: Socket, varying: list[str]
) -> Socket:
    row = graph.attribute("_row", "INT")
    following = graph.whole("ADD", row, 1)

    def ends(name: str, kind: str = "FLOAT") -> tuple[Socket, Socket]:
        return graph.look_up(table, name, row, kind), graph.look_up(table, name, following, kind)

    people = graph.store(people, "_share", graph.value("ShaderNodeMapRange", frame, *ends("frame")))
    share = graph.attribute("_share")
    here, there = ends("position", "FLOAT_VECTOR")
    position = graph.vector("MULTIPLY_ADD", graph.vector("SUBTRACT", there, here), share, here)
    people = graph.node("GeometryNodeSetPosition", {"Geometry": people, "Position": position}).outputs[0]
    for name in ("heading", "pitch") if "pitch" in varying else ("heading",):
        first, second = ends(name)
        people = graph.store(
            people, name, graph.math("MULTIPLY_ADD", graph.math("SUBTRACT", second, first), share, first)
        )
    phase = graph.math(
        "MULTIPLY_ADD", graph.look_up(table, "advance", row), share, graph.look_up(table, "phase", row)
    )
    people = graph.store(people, "phase", graph.math("FRACT", phase))
    for name in ("speed", *(name for name in varying if name != "pitch")):
        people = graph.store(people, name, graph.look_up(table, name, row))
    return people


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


def _choose_poses(workshop: Workshop) -> bpy.types.NodeTree:
    """The index of each person's mesh. It wraps round, which makes the one pose of a stand-in serve all."""
    inputs = {"Motion": "Object", "Detail Distance": "Float", "Viewport": "Int"}
    graph = GeometryGraph(workshop, "Choose Poses", inputs)
    table = graph.geometry_of(graph.inputs["Motion"])
    in_viewport = graph.value("GeometryNodeIsViewport")
    level = graph.switch("FLOAT", in_viewport, yes=graph.inputs["Viewport"], no=_level(graph))
    step = graph.switch("FLOAT", graph.math("GREATER_THAN", level, 1.5), yes=COARSE_STEP, no=1)
    row = graph.attribute("_row", "INT")
    first, count = (
        graph.math("DIVIDE", graph.look_up(table, name, row), step) for name in ("first_pose", "poses")
    )
    nearest = graph.math(
        "MODULO", graph.math("ROUND", graph.math("MULTIPLY", graph.attribute("phase"), count)), count
    )
    skipped = graph.switch(
        "FLOAT", in_viewport, yes=0, no=graph.math("MULTIPLY", level, graph.attribute("_poses"))
    )
    pose = graph.math("ADD", graph.math("ADD", first, nearest), skipped)
    return graph.finish(graph.forget(graph.store(graph.inputs["Geometry"], "pose", pose, "INT"), "_*"))


def _slant(workshop: Workshop) -> bpy.types.NodeTree:
    """On a slope only the forward axis tilts: the feet follow the ground and the body stays upright."""
    graph = GeometryGraph(workshop, "Slant", {})
    pitch = graph.attribute("pitch")
    shear: dict[str | int, object] = {
        "Column 2 Row 2": graph.math("COSINE", pitch),
        "Column 2 Row 3": graph.math("MULTIPLY", graph.math("SINE", pitch), -1),
    }
    level = graph.value("GeometryNodeInstanceTransform")
    slanted = graph.value(
        "FunctionNodeMatrixMultiply", level, graph.node("FunctionNodeCombineMatrix", shear).outputs[0]
    )
    sloped = graph.math("ABSOLUTE", pitch)
    return graph.finish(
        graph.value("GeometryNodeSetInstanceTransform", graph.inputs["Geometry"], sloped, slanted)
    )
