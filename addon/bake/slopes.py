"""Slopes. A person's forward axis tilts with the ground while their up axis stays vertical.

That shear keeps the feet planted with the poses of level ground. In a render it is undone from the knees up,
as a sheared head would show on a staircase.
"""

import bpy
import numpy as np

from .character import Character
from .graph import GeometryGraph, Socket
from .workshop import Workshop

PITCH_STEP = np.radians(5)  # between two meshes of one pose
KNEES, HIPS = 0.28, 0.55  # shares of the height


def upright_height(character: Character) -> float:
    """Its height if it walks on two legs, or else 0: an animal's back should follow the slope."""
    joints = character.walks[0].pose[0, :, :3, 3]
    return character.height if np.ptp(joints[:, 1]) < 0.6 * character.height else 0.0


def slanted(graph: GeometryGraph, instances: Socket) -> Socket:
    pitch = graph.attribute("pitch")
    shear: dict[str | int, object] = {
        "Column 2 Row 2": graph.math("COSINE", pitch),
        "Column 2 Row 3": graph.math("MULTIPLY", graph.math("SINE", pitch), -1),
    }
    level = graph.value("GeometryNodeInstanceTransform")
    matrix = graph.value(
        "FunctionNodeMatrixMultiply", level, graph.node("FunctionNodeCombineMatrix", shear).outputs[0]
    )
    return graph.value("GeometryNodeSetInstanceTransform", instances, graph.math("ABSOLUTE", pitch), matrix)


def straightened(graph: GeometryGraph, position: Socket, pitch: Socket, height: Socket) -> Socket:
    """Where to put a vertex so that, once slanted, the upper body has its own shape."""
    _, y, z = graph.node("ShaderNodeSeparateXYZ", {0: position}).outputs
    share = graph.math("DIVIDE", z, height)  # 0 for no height
    upper = graph.value("ShaderNodeMapRange", share, KNEES, HIPS, interpolation_type="SMOOTHSTEP")
    deeper = graph.math("SUBTRACT", graph.math("DIVIDE", 1, graph.math("COSINE", pitch)), 1)
    undoing = graph.value("ShaderNodeCombineXYZ", 0, deeper, graph.math("TANGENT", pitch))
    return graph.vector("MULTIPLY_ADD", undoing, graph.math("MULTIPLY", y, upper), position)


def straightener(workshop: Workshop) -> bpy.types.NodeTree:
    """For the body of a rig. It reads the slope from its own object's transform, and so needs no keys."""
    graph = GeometryGraph(workshop, "Straighten", {"Height": "Float"})
    own = graph.node("GeometryNodeObjectInfo", {"Object": graph.value("GeometryNodeSelfObject")}).outputs
    forward = graph.value("FunctionNodeTransformDirection", (0, -1, 0), own["Transform"])
    rise = graph.node("ShaderNodeSeparateXYZ", {0: graph.vector("NORMALIZE", forward)}).outputs["Z"]
    position = graph.value("GeometryNodeInputPosition")
    position = straightened(graph, position, graph.math("ARCSINE", rise), graph.inputs["Height"])
    return graph.finish(graph.moved(graph.inputs["Geometry"], position))
