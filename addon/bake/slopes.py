"""Slopes. A person's forward and sideways axes tilt with the ground while their up axis stays vertical.

That shear keeps the feet planted with the poses of level ground. In a render it is undone from the knees up,
as a sheared head would show on a staircase.
"""

import bpy
import numpy as np

from .character import Character
from .graph import GeometryGraph, Socket
from .ledger import Ledger

PITCH_STEP, CANT_STEP = np.radians(5), 0.04  # between two meshes of one pose
PITCHES = 32  # more steps than lie between the steepest descent and the steepest climb
ANKLES, KNEES, FINGERTIPS, HIPS = 0.05, 0.28, 0.38, 0.55  # shares of the height


def upright_height(character: Character) -> float:
    """Its height if it walks on two legs, or else 0: an animal's back should follow the slope."""
    joints = character.walks[0].pose[0, :, :3, 3]
    return character.height if np.ptp(joints[:, 1]) < 0.6 * character.height else 0.0


def slanted(graph: GeometryGraph, instances: Socket) -> Socket:
    pitch, cant = graph.attribute("pitch"), graph.attribute("cant")
    shear: dict[str | int, object] = {
        "Column 1 Row 3": cant,
        "Column 2 Row 2": graph.math("COSINE", pitch),
        "Column 2 Row 3": graph.math("MULTIPLY", graph.math("SINE", pitch), -1),
    }
    level = graph.value("GeometryNodeInstanceTransform")
    matrix = graph.value(
        "FunctionNodeMatrixMultiply", level, graph.node("FunctionNodeCombineMatrix", shear).outputs[0]
    )
    return graph.value("GeometryNodeSetInstanceTransform", instances, True, matrix)


def slope_code(graph: GeometryGraph) -> Socket:
    """A person's steps of pitch and of cant in one whole number, which is 0 on level ground."""
    pitch, cant = (
        graph.math("ROUND", graph.math("DIVIDE", graph.attribute(name), step))
        for name, step in (("pitch", PITCH_STEP), ("cant", CANT_STEP))
    )
    return graph.math("MULTIPLY_ADD", cant, PITCHES, pitch)


def slope_of_code(graph: GeometryGraph, code: Socket) -> tuple[Socket, Socket]:
    cant = graph.math("ROUND", graph.math("DIVIDE", code, PITCHES))
    pitch = graph.math("MULTIPLY_ADD", cant, -PITCHES, code)
    return graph.math("MULTIPLY", pitch, PITCH_STEP), graph.math("MULTIPLY", cant, CANT_STEP)


def straightened(
    graph: GeometryGraph, position: Socket, pitch: Socket, cant: Socket, height: Socket
) -> Socket:
    """Where to put a vertex so that, once slanted, the upper body has its own shape."""
    x, y, z = graph.node("ShaderNodeSeparateXYZ", {0: position}).outputs
    share = graph.math("DIVIDE", z, height)  # 0 for no height
    upper = graph.value("ShaderNodeMapRange", share, KNEES, HIPS, interpolation_type="SMOOTHSTEP")
    deeper = graph.math("SUBTRACT", graph.math("DIVIDE", 1, graph.math("COSINE", pitch)), 1)
    undoing = graph.value("ShaderNodeCombineXYZ", 0, deeper, graph.math("TANGENT", pitch))
    position = graph.vector("MULTIPLY_ADD", undoing, graph.math("MULTIPLY", y, upper), position)
    # The cant is taken up lower down, so that hands and hems hang level.
    clear = graph.value("ShaderNodeMapRange", share, ANKLES, FINGERTIPS, interpolation_type="SMOOTHSTEP")
    drop = graph.math("MULTIPLY", graph.math("MULTIPLY", x, cant), clear)
    return graph.vector("MULTIPLY_ADD", (0, 0, -1), drop, position)


def straightener(ledger: Ledger) -> bpy.types.NodeTree:
    """For the body of a rig. It reads the slope from its own object's transform, and so needs no keys."""
    graph = GeometryGraph(ledger, "Straighten", {"Height": "Float"})
    own = graph.node("GeometryNodeObjectInfo", {"Object": graph.value("GeometryNodeSelfObject")}).outputs

    def rise(axis: tuple[int, int, int]) -> Socket:
        direction = graph.vector(
            "NORMALIZE", graph.value("FunctionNodeTransformDirection", axis, own["Transform"])
        )
        return graph.math("ARCSINE", graph.node("ShaderNodeSeparateXYZ", {0: direction}).outputs["Z"])

    pitch, cant = rise((0, -1, 0)), graph.math("TANGENT", rise((1, 0, 0)))
    position = graph.value("GeometryNodeInputPosition")
    position = straightened(graph, position, pitch, cant, graph.inputs["Height"])
    return graph.finish(graph.moved(graph.inputs["Geometry"], position))
