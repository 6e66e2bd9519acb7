"""The node trees that make posed meshes from a character's skins and its table of bone matrices.

The table has a row for each bone of each key. A pose lies at a key or between two.
"""

import bpy

from .graph import GeometryGraph, Socket
from .ledger import Ledger
from .slopes import slope_of_code, straightened
from .solid import Swatches

SKINS = ("Full", "Medium", "Light")  # a character's meshes, by level of detail
# The inputs that describe one.
CHARACTER = {"Table": "Object", "Bones": "Int", "Height": "Float", **dict.fromkeys(SKINS, "Object")}


def skinned(
    graph: GeometryGraph, ledger: Ledger, wanted: Socket, influences: int, swatches: Swatches
) -> Socket:
    """An instance for each point, by its `_key`, `_turn`, `_nod`, `_level`, `_slope` and `_outfit`."""
    tree = ledger.shared(
        f"skin tree {influences} {swatches.key}", lambda: _skin(ledger, influences, swatches)
    )
    return graph.group(tree, wanted, *(graph.inputs[name] for name in CHARACTER))


def viewport_poses(ledger: Ledger, influences: int, swatches: Swatches) -> bpy.types.NodeTree:
    """The poses that the table lists as `drawn`. They do not depend on time, so Blender keeps them.

    A render keeps nothing between frames, and so skins only the poses that it shows.
    """
    graph = GeometryGraph(ledger, "Poses", {"Count": "Int", "Level": "Int", "Outfit": "Int", **CHARACTER})
    wanted, table = (
        graph.value("GeometryNodePoints", graph.inputs["Count"]),
        graph.geometry_of(graph.inputs["Table"]),
    )
    wanted = graph.store(wanted, "_key", graph.look_up(table, "drawn", graph.value("GeometryNodeInputIndex")))
    wanted = graph.store(wanted, "_level", graph.inputs["Level"])
    wanted = graph.store(wanted, "_outfit", graph.inputs["Outfit"], "INT")
    poses = skinned(graph, ledger, wanted, influences, swatches)
    in_viewport = graph.value("GeometryNodeIsViewport")
    return graph.finish(graph.switch("GEOMETRY", in_viewport, yes=poses, no=graph.inputs["Geometry"]))


def _palette(ledger: Ledger) -> bpy.types.NodeTree:
    """A point with a `matrix` for each bone of each wanted pose: between two keys, the head turned."""
    graph = GeometryGraph(ledger, "Bone Matrices", {"Table": "Object", "Bones": "Int"})
    table, bones = graph.geometry_of(graph.inputs["Table"]), graph.inputs["Bones"]
    count = graph.node(
        "GeometryNodeAttributeDomainSize", {0: graph.inputs["Geometry"]}, component="POINTCLOUD"
    )
    points = graph.value("GeometryNodePoints", graph.whole("MULTIPLY", count.outputs["Point Count"], bones))
    index = graph.value("GeometryNodeInputIndex")
    pose, bone = graph.whole("DIVIDE", index, bones), graph.whole("MODULO", index, bones)
    key, turn, nod = (
        graph.look_up(graph.inputs["Geometry"], name, pose) for name in ("_key", "_turn", "_nod")
    )
    row = graph.whole("MULTIPLY_ADD", graph.math("FLOOR", key), bones, bone)
    before, after = (
        graph.node("FunctionNodeSeparateMatrix", {0: graph.look_up(table, "matrix", at, "FLOAT4X4")}).outputs
        for at in (row, graph.whole("ADD", row, bones))
    )
    share = graph.math("FRACT", key)
    entries: dict[str | int, Socket] = {
        entry: graph.between(before[entry], after[entry], share) for entry in range(16) if entry % 4 < 3
    }
    angles = graph.value("ShaderNodeCombineXYZ", graph.math("MULTIPLY", nod, -1), 0, turn)
    rotation = graph.value(
        "FunctionNodeEulerToRotation", graph.vector("MULTIPLY", angles, graph.look_up(table, "turns", bone))
    )
    pivot = graph.look_up(table, "position", 0, "FLOAT_VECTOR")
    back = graph.vector("SUBTRACT", pivot, graph.value("FunctionNodeRotateVector", pivot, rotation))
    matrix = graph.value(
        "FunctionNodeMatrixMultiply",
        graph.node("FunctionNodeCombineMatrix", entries).outputs[0],
        graph.value("FunctionNodeCombineTransform", back, rotation),
    )
    return graph.finish(graph.store(points, "matrix", matrix, "FLOAT4X4"))


def _skin(ledger: Ledger, influences: int, swatches: Swatches) -> bpy.types.NodeTree:
    """Linear blend skinning."""
    graph = GeometryGraph(ledger, "Skin", CHARACTER)
    wanted, bones = graph.inputs["Geometry"], graph.inputs["Bones"]
    palette = graph.group(
        ledger.shared("palette", lambda: _palette(ledger)), wanted, graph.inputs["Table"], bones
    )
    begin = graph.node("GeometryNodeForeachGeometryElementInput")
    end = graph.node("GeometryNodeForeachGeometryElementOutput")
    begin.pair_with_output(end)
    graph.feed(begin.inputs["Geometry"], graph.forget(wanted, "*_color"))
    for name, kind in (("_level", "FLOAT"), ("_slope", "FLOAT"), ("_outfit", "INT")):
        end.input_items.new(kind, name)
        graph.feed(begin.inputs[name], graph.attribute(name, kind))
    skin, *coarser = (graph.geometry_of(graph.inputs[name]) for name in SKINS)
    for finer, mesh in enumerate(coarser):
        is_coarser = graph.math("GREATER_THAN", begin.outputs["_level"], finer + 0.5)
        skin = graph.switch("GEOMETRY", is_coarser, yes=mesh, no=skin)

    first_row = graph.whole("MULTIPLY", begin.outputs["Index"], bones)
    rest, moved = graph.value("GeometryNodeInputPosition"), (0, 0, 0)
    for index in range(influences):
        row = graph.whole("ADD", first_row, graph.attribute(f"_bone_{index}", "INT"))
        carried = graph.value(
            "FunctionNodeTransformPoint", rest, graph.look_up(palette, "matrix", row, "FLOAT4X4")
        )
        moved = graph.vector("MULTIPLY_ADD", carried, graph.attribute(f"_weight_{index}"), moved)
    slope = graph.math("ROUND", begin.outputs["_slope"])
    straight = straightened(graph, moved, *slope_of_code(graph, slope), graph.inputs["Height"])
    position = graph.switch("VECTOR", graph.math("ABSOLUTE", slope), yes=straight, no=moved)
    mesh, outfit = graph.forget(graph.moved(skin, position), "_*"), begin.outputs["_outfit"]
    if swatches.palette:
        mesh = graph.switch("GEOMETRY", outfit, yes=graph.group(swatches.tree(ledger), mesh, outfit), no=mesh)
    graph.feed(end.inputs["Generation_0"], graph.value("GeometryNodeGeometryToInstance", mesh))
    return graph.finish(end.outputs["Generation_0"])
