"""The materials of the built-in people, and the plain looks that any character can take."""

import bpy

from ...core.anim.people.palettes import linear
from ...core.anim.skin import SkinnedMesh
from ..blender import compat
from .character import Character
from .graph import Graph, Socket
from .ledger import Ledger
from .meshes import new_mesh

# Roughness, and the colour in Solid view, which cannot differ from person to person.
SURFACES = {
    "skin": (0.55, "cf9c74"),
    "hair": (0.6, "3a2618"),
    "top": (0.85, "7f9db8"),
    "bottom": (0.85, "3d4660"),
    "accent": (0.8, "e8e4da"),
    "shoes": (0.5, "3a302a"),
    "dark": (0.4, "241c18"),  # eyes and phones: the same for everyone
}


def _material(ledger: Ledger, name: str, colour: str) -> tuple[bpy.types.Material, Graph, bpy.types.Node]:
    material = ledger.part(bpy.data.materials.new(f"Passerby {name}"))
    material.diffuse_color = linear(colour)[0]
    graph = Graph(compat.shader_tree(material))
    shader = next(node for node in graph.tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = material.diffuse_color
    shader.inputs["Specular IOR Level"].default_value = 0.25
    material.roughness = shader.inputs["Roughness"].default_value = 0.8
    return material, graph, shader


def _of_person(graph: Graph, name: str, output: str) -> Socket:
    """An instance's attribute, or else the object's custom property."""
    return graph.node("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name=name).outputs[output]


def surface_material(ledger: Ledger, surface: str) -> bpy.types.Material:
    def make() -> bpy.types.Material:
        roughness, colour = SURFACES[surface]
        material, graph, shader = _material(ledger, surface.title(), colour)
        if surface != "dark":
            material["passerby_color"] = f"{surface}_color"
            graph.feed(shader.inputs["Base Color"], _of_person(graph, f"{surface}_color", "Color"))
        material.roughness = shader.inputs["Roughness"].default_value = roughness
        graph.arrange()
        return material

    return ledger.shared(f"material {surface}", make)


def _white(ledger: Ledger) -> bpy.types.Material:
    return _material(ledger, "White", "e7e7e7")[0]


def _silhouette(ledger: Ledger) -> bpy.types.Material:
    material, _, shader = _material(ledger, "Silhouette", "000000")
    shader.inputs["Specular IOR Level"].default_value = 0
    return material


def _teams(ledger: Ledger) -> bpy.types.Material:
    material, graph, shader = _material(ledger, "Teams", "e7e7e7")
    team, leader = _of_person(graph, "team", "Fac"), _of_person(graph, "leader", "Fac")
    hue = graph.math("FRACT", graph.math("MULTIPLY", team, 0.618034))
    vivid = graph.math("MULTIPLY", graph.math("GREATER_THAN", team, -0.5), 0.85)
    colour = graph.value("ShaderNodeCombineColor", hue, vivid, 0.6, mode="HSV")
    graph.feed(shader.inputs["Base Color"], colour)
    graph.feed(shader.inputs["Emission Color"], colour)
    graph.feed(shader.inputs["Emission Strength"], graph.math("MULTIPLY", leader, 3.0))
    graph.arrange()
    return material


PLAIN = {"white": _white, "silhouette": _silhouette, "teams": _teams}


def dressed(ledger: Ledger, character: Character, skin: SkinnedMesh, look: str) -> bpy.types.Mesh:
    """A new mesh of a character's skin, in a look."""
    mesh = ledger.part(new_mesh(character.name, skin))
    if look in PLAIN:
        mesh.materials.clear()  # which puts every face in the first slot
        mesh.materials.append(ledger.shared(f"material {look}", lambda: PLAIN[look](ledger)))
    else:
        for worn in character.materials():
            mesh.materials.append(surface_material(ledger, worn) if isinstance(worn, str) else worn)
    return mesh
