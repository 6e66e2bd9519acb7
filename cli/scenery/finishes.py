"""The materials of a set. Each takes its colour from the mesh's `paint`, and needs no image."""

from typing import Any, NamedTuple

import bpy

from ...addon.blender.compat import shader_tree


class Finish(NamedTuple):
    roughness: float
    metallic: float = 0.0
    mottle: float = 0.0  # how much weathering darkens it
    course: tuple[float, float] | None = None  # metres: the size of a stone or a tile
    translucent: float = 0.0


FINISHES = {
    "matt": Finish(0.7),
    "plaster": Finish(0.9, mottle=0.3),
    "paving": Finish(0.65, mottle=0.35, course=(0.7, 0.35)),
    "tiles": Finish(0.6, mottle=0.5, course=(0.3, 0.25)),
    "glass": Finish(0.05, metallic=0.6),
    "metal": Finish(0.4, metallic=0.7),
    "water": Finish(0.04, metallic=0.3),
    "thin": Finish(0.6, translucent=0.4),  # leaves, cloth and spray, which the sun shines through
}


def finish(kind: str) -> bpy.types.Material:
    name = f"Set {kind.title()}"
    if name in bpy.data.materials:
        return bpy.data.materials[name]
    material, look = bpy.data.materials.new(name), FINISHES[kind]
    tree = shader_tree(material)
    tree.nodes.clear()
    colour = node(tree, "VertexColor", layer_name="paint").outputs["Color"]
    place = node(tree, "NewGeometry").outputs["Position"]
    if look.mottle:
        noise = node(tree, "TexNoise", {"Vector": place, "Scale": 0.45, "Detail": 3.0, "Roughness": 0.65})
        stains = {"Value": noise.outputs[0], "From Min": 0.3, "From Max": 0.65, "To Min": 1 - look.mottle}
        colour = _times(tree, colour, node(tree, "MapRange", stains).outputs[0])
    if look.course:
        stones = {
            "Vector": place,
            "Color1": (1, 1, 1, 1),
            "Color2": (0.72, 0.7, 0.7, 1),
            "Mortar": (0.45, 0.43, 0.4, 1),
            "Scale": 1.0,
            "Mortar Size": 0.012,
            "Brick Width": look.course[0],
            "Row Height": look.course[1],
        }
        colour = _times(tree, colour, node(tree, "TexBrick", stones).outputs["Color"])
    surface = {"Base Color": colour, "Roughness": look.roughness, "Metallic": look.metallic}
    if kind == "water":
        waves = node(tree, "TexNoise", {"Vector": place, "Scale": 4.0}).outputs[0]
        surface["Normal"] = node(tree, "Bump", {"Height": waves, "Distance": 0.06}).outputs[0]
    shader = node(tree, "BsdfPrincipled", surface).outputs[0]
    if look.translucent:
        behind = node(tree, "BsdfTranslucent", {"Color": colour}).outputs[0]
        shader = node(tree, "MixShader", {0: look.translucent, 1: shader, 2: behind}).outputs[0]
    node(tree, "OutputMaterial", {"Surface": shader})
    return material


def node(
    tree: bpy.types.NodeTree, kind: str, inputs: dict[Any, Any] | None = None, **options: Any
) -> bpy.types.Node:
    """A shader node, to the right of the last. Each input is a value or a socket to link from."""
    made = tree.nodes.new(f"ShaderNode{kind}")
    made.location.x = 220 * len(tree.nodes)
    for name, value in options.items():
        setattr(made, name, value)
    for name, value in (inputs or {}).items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[name])
        else:
            made.inputs[name].default_value = value
    return made


def _times(tree: bpy.types.NodeTree, first: bpy.types.NodeSocket, second: bpy.types.NodeSocket) -> Any:
    return node(tree, "VectorMath", {0: first, 1: second}, operation="MULTIPLY").outputs[0]
