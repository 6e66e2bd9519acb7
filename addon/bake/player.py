"""The node tree that plays a crowd. It keeps no state, so frames can be visited in any order.

Its geometry is a vertex for each person. The Motion object has a vertex for each point of each track.
"""

from collections.abc import Mapping

import bpy

from .graph import GeometryGraph, Socket
from .poses import COARSE_STEP
from .workshop import Workshop

FAR = 4  # times the detail distance: where the coarsest level begins


def player(
    workshop: Workshop, sources: Mapping[int, bpy.types.Object], *, viewport: int, depth: int
) -> bpy.types.NodeTree:
    """`sources` has the poses of each character. Tracks may have up to 2 ** `depth` moves."""
    follow = workshop.shared(f"follow {depth}", lambda: _follow_tracks(workshop, depth))
    choose = workshop.shared("choose", lambda: _choose_poses(workshop))
    pick = workshop.shared("pick", lambda: _pick_meshes(workshop))
    place = workshop.shared("place", lambda: _place(workshop))
    graph = GeometryGraph(workshop, "Crowd", {"Motion": "Object", "Detail Distance": "Float"})
    motion = graph.inputs["Motion"]
    people = graph.group(follow, graph.inputs["Geometry"], motion)
    people = graph.group(choose, people, motion, graph.inputs["Detail Distance"], viewport)
    crowds = [graph.group(pick, people, character, source) for character, source in sources.items()]
    return graph.finish(graph.group(place, graph.join(crowds)))


def _follow_tracks(workshop: Workshop, depth: int) -> bpy.types.NodeTree:
    """A point for everyone who is present."""
    graph = GeometryGraph(workshop, "Follow Tracks", {"Motion": "Object"})
    frame = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
    table = graph.geometry_of(graph.inputs["Motion"])
    early = graph.math("LESS_THAN", frame, graph.attribute("born"))
    late = graph.math("GREATER_THAN", frame, graph.attribute("gone"))
    present = graph.value("FunctionNodeBooleanMath", early, late, operation="NOR")
    people = graph.value("GeometryNodeMeshToPoints", graph.inputs["Geometry"], present)
    people = graph.store(people, "row", _find_row(graph, table, frame, depth), "INT")
    return graph.finish(_between_points(graph, people, table, frame))


def _pick_meshes(workshop: Workshop) -> bpy.types.NodeTree:
    """One character at a time, as picking costs the square of the number of meshes to pick from.

    It must stay a group: at the top of a tree, Blender lists the attributes of every pose at every frame.
    """
    graph = GeometryGraph(workshop, "Pick Meshes", {"Character": "Int", "Poses": "Object"})
    inputs: dict[str | int, object] = {
        "Points": graph.inputs["Geometry"],
        "Selection": graph.math("COMPARE", graph.attribute("character"), graph.inputs["Character"], 0.5),
        "Instance": graph.geometry_of(graph.inputs["Poses"]),
        "Pick Instance": True,
        "Instance Index": graph.attribute("pose", "INT"),
    }
    return graph.finish(graph.node("GeometryNodeInstanceOnPoints", inputs).outputs[0])


def _find_row(graph: GeometryGraph, table: Socket, frame: Socket, depth: int) -> Socket:
    """The point that begins the move each person is making, by bisection."""
    row, last = graph.attribute("row", "INT"), graph.attribute("last_row", "INT")
    for power in reversed(range(depth)):
        further = graph.whole("MINIMUM", graph.whole("ADD", row, 2**power), last)
        too_far = graph.math("GREATER_THAN", graph.look_up(table, "frame", further), frame)
        row = graph.switch("INT", too_far, yes=row, no=further)
    return row


def _between_points(graph: GeometryGraph, people: Socket, table: Socket, frame: Socket) -> Socket:
    row = graph.attribute("row", "INT")
    following = graph.whole("ADD", row, 1)

    def ends(name: str, kind: str = "FLOAT") -> tuple[Socket, Socket]:
        return graph.look_up(table, name, row, kind), graph.look_up(table, name, following, kind)

    people = graph.store(people, "share", graph.value("ShaderNodeMapRange", frame, *ends("frame")))
    share = graph.attribute("share")
    here, there = ends("position", "FLOAT_VECTOR")
    position = graph.vector("MULTIPLY_ADD", graph.vector("SUBTRACT", there, here), share, here)
    people = graph.node("GeometryNodeSetPosition", {"Geometry": people, "Position": position}).outputs[0]
    for name in ("heading", "pitch"):
        first, second = ends(name)
        people = graph.store(
            people, name, graph.math("MULTIPLY_ADD", graph.math("SUBTRACT", second, first), share, first)
        )
    phase = graph.math(
        "MULTIPLY_ADD", graph.look_up(table, "advance", row), share, graph.look_up(table, "phase", row)
    )
    people = graph.store(people, "phase", graph.math("FRACT", phase))
    for name in ("speed", "team", "leader"):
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
    row = graph.attribute("row", "INT")
    first, count = (
        graph.math("DIVIDE", graph.look_up(table, name, row), step) for name in ("first_pose", "poses")
    )
    nearest = graph.math(
        "MODULO", graph.math("ROUND", graph.math("MULTIPLY", graph.attribute("phase"), count)), count
    )
    skipped = graph.switch(
        "FLOAT", in_viewport, yes=0, no=graph.math("MULTIPLY", level, graph.attribute("poses"))
    )
    pose = graph.math("ADD", graph.math("ADD", first, nearest), skipped)
    return graph.finish(graph.store(graph.inputs["Geometry"], "pose", pose, "INT"))


def _place(workshop: Workshop) -> bpy.types.NodeTree:
    """On a slope only the forward axis tilts: the feet follow the ground and the body stays upright."""
    graph = GeometryGraph(workshop, "Place", {})
    heading, pitch, size = (graph.attribute(name) for name in ("heading", "pitch", "size"))
    east, north = (graph.math("MULTIPLY", graph.math(wave, heading), size) for wave in ("COSINE", "SINE"))
    back = graph.math("MULTIPLY", graph.math("COSINE", pitch), -1)
    down = graph.math("MULTIPLY", graph.math("SINE", pitch), -1)
    place = graph.node("ShaderNodeSeparateXYZ", {0: graph.value("GeometryNodeInputPosition")}).outputs
    columns = (
        (graph.math("MULTIPLY", north, -1), east, 0, 0),
        (*(graph.math("MULTIPLY", *pair) for pair in ((east, back), (north, back), (size, down))), 0),
        (0, 0, size, 0),
        (*place, 1),
    )
    matrix = graph.value("FunctionNodeCombineMatrix", *(cell for column in columns for cell in column))
    return graph.finish(
        graph.value("GeometryNodeSetInstanceTransform", graph.inputs["Geometry"], True, matrix)
    )
