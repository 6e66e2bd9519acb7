"""The node trees that make posed meshes from a character's skins and its table of bone matrices.

The poses of a skin share everything but their vertex positions.
"""

import bpy

from .graph import GeometryGraph, Socket
from .ledger import Ledger
from .slopes import slope_of_code, straightened

SKINS = ("Full", "Medium", "Light")  # a character's meshes, by level of detail
COARSE_STEP = 6  # the coarsest level has every sixth pose
CHARACTER = {
    "Bones": "Int",
    "Height": "Float",
    **dict.fromkeys(SKINS, "Object"),
}  # the inputs that describe one


def pose_step(graph: GeometryGraph, level: Socket) -> Socket:
    return graph.switch("INT", graph.math("GREATER_THAN", level, 1.5), yes=COARSE_STEP, no=1)


def skinned(graph: GeometryGraph, ledger: Ledger, wanted: Socket, table: Socket, influences: int) -> Socket:
    """An instance for each point of `wanted`: its X is a pose, Y a level of detail and Z a `slope_code`."""
    tree = ledger.shared(f"skin tree {influences}", lambda: _skin(ledger, influences))
    return graph.group(tree, wanted, table, *(graph.inputs[name] for name in CHARACTER))


def viewport_poses(ledger: Ledger, influences: int) -> bpy.types.NodeTree:
    """Every pose of one level. They do not depend on time, so Blender keeps them from frame to frame.

    A render keeps nothing between frames. It gets the bare table, and skins only the poses that it shows.
    """
    graph = GeometryGraph(ledger, "Poses", {"Count": "Int", "Level": "Int", **CHARACTER})
    table = graph.inputs["Geometry"]
    each = graph.value("ShaderNodeCombineXYZ", graph.value("GeometryNodeInputIndex"), graph.inputs["Level"])
    wanted = graph.value("GeometryNodePoints", graph.inputs["Count"], each)
    poses = skinned(graph, ledger, wanted, table, influences)
    return graph.finish(graph.switch("GEOMETRY", graph.value("GeometryNodeIsViewport"), yes=poses, no=table))


def _skin(ledger: Ledger, influences: int) -> bpy.types.NodeTree:
    """Linear blend skinning."""
    graph = GeometryGraph(ledger, "Skin", {"Table": "Geometry", **CHARACTER})
    begin = graph.node("GeometryNodeForeachGeometryElementInput")
    end = graph.node("GeometryNodeForeachGeometryElementOutput")
    begin.pair_with_output(end)
    graph.feed(begin.inputs["Geometry"], graph.inputs["Geometry"])
    end.input_items.new("VECTOR", "Wanted")
    graph.feed(begin.inputs["Wanted"], graph.value("GeometryNodeInputPosition"))
    wanted = graph.node("ShaderNodeSeparateXYZ", {0: begin.outputs["Wanted"]}).outputs
    pose, level = (graph.math("ROUND", wanted[axis]) for axis in "XY")
    skin, *coarser = (graph.geometry_of(graph.inputs[name]) for name in SKINS)
    for finer, mesh in enumerate(coarser):
        skin = graph.switch("GEOMETRY", graph.math("GREATER_THAN", level, finer), yes=mesh, no=skin)

    rows = graph.whole("MULTIPLY", graph.inputs["Bones"], pose_step(graph, level))
    first_row = graph.whole("MULTIPLY", pose, rows)
    rest, moved = graph.value("GeometryNodeInputPosition"), (0, 0, 0)
    for index in range(influences):
        row = graph.whole("ADD", first_row, graph.attribute(f"_bone_{index}", "INT"))
        matrix = graph.look_up(graph.inputs["Table"], "matrix", row, "FLOAT4X4")
        carried = graph.value("FunctionNodeTransformPoint", rest, matrix)
        moved = graph.vector("MULTIPLY_ADD", carried, graph.attribute(f"_weight_{index}"), moved)
    straight = straightened(graph, moved, *slope_of_code(graph, wanted["Z"]), graph.inputs["Height"])
    sloped = graph.math("ABSOLUTE", wanted["Z"])
    mesh = graph.forget(graph.moved(skin, graph.switch("VECTOR", sloped, yes=straight, no=moved)), "_*")
    graph.feed(end.inputs["Generation_0"], graph.value("GeometryNodeGeometryToInstance", mesh))
    return graph.finish(end.outputs["Generation_0"])
