"""A material's colours: reading them for each face, and nodes that give each person's clothes their own."""

from collections.abc import Iterator, Sequence

import bpy
import numpy as np

from ...core.anim.clothes import BLACK, LIGHTNESS, LUMA, REACH, Clothing
from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Bools, Floats, offsets
from ..bake.graph import Graph, Socket

ZONES = "passerby_clothes"  # a UV map, as that lives through decimation and harms no exporter
COLOUR_LOST = "passerby_color_lost"  # on an imported material whose texture is missing
LARGEST = 1024  # pixels: a larger texture is read from a smaller copy
COLOUR_INPUTS = ("Base Color", "Emission Color", "Color", "Diffuse Color", "Diffuse Map", "Diffuse", "Albedo")


def _upstream(sockets: Sequence[bpy.types.NodeSocket]) -> Iterator[bpy.types.Node]:
    nodes = list(dict.fromkeys(link.from_node for socket in sockets for link in socket.links))
    for node in nodes:
        yield node
        nodes += [
            link.from_node for socket in node.inputs for link in socket.links if link.from_node not in nodes
        ]


def colour_source(material: bpy.types.Material | None) -> bpy.types.NodeSocket | None:
    """The output of its texture or its colour attribute, or else the input that holds its one colour."""
    output = material and material.node_tree and material.node_tree.get_output_node("ALL")
    shaders = [
        node
        for node in (_upstream([output.inputs["Surface"]]) if output else ())
        if node.type != "BSDF_TRANSPARENT" and any(socket.type == "SHADER" for socket in node.outputs)
    ]
    inputs = [node.inputs[name] for name in COLOUR_INPUTS for node in shaders if name in node.inputs]
    for socket in inputs:
        if not socket.is_linked and socket.type == "RGBA" and max(socket.default_value[:3]) > 0:
            return socket
        for kind in ("TEX_IMAGE", "VERTEX_COLOR"):
            for node in _upstream([socket]):
                if node.type == kind and (kind == "VERTEX_COLOR" or node.image):
                    return node.outputs["Color"]
    return next((socket for socket in inputs[:1] if not socket.is_linked and socket.type == "RGBA"), None)


def face_colours(body: SkinnedMesh, materials: Sequence[bpy.types.Material | None]) -> Floats:
    """Linear. Not a number where a material tells none."""
    colours, starts = np.full((len(body.sides), 3), np.nan), offsets(body.sides)[:-1]

    def middles(layers: dict[str, Floats], faces: Bools) -> Floats:
        return (np.add.reduceat(next(iter(layers.values())), starts) / body.sides[:, None])[faces]

    for slot, source in enumerate(map(colour_source, materials)):
        faces = body.material == slot
        if source is None or not faces.any():
            continue
        if not source.is_output:
            colours[faces] = source.default_value[:3]
        elif source.node.type == "VERTEX_COLOR" and body.colors:
            colours[faces] = middles(body.colors, faces)[:, :3]
        elif source.node.type == "TEX_IMAGE" and body.uv_maps and source.node.image.size[0]:
            colours[faces] = _sampled(source.node.image, middles(body.uv_maps, faces))
    return colours


def _sampled(image: bpy.types.Image, uv: Floats) -> Floats:
    """Call it in a scratch scene, which removes the copy."""
    if max(image.size) > LARGEST:
        image = image.copy()
        image.scale(LARGEST // 2, LARGEST // 2)
    pixels = np.empty((image.size[1], image.size[0], image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    column, row = (np.nan_to_num(uv) % 1 * image.size[:]).astype(np.int64).T
    found = pixels[row % image.size[1], column % image.size[0]]
    light = found[:, np.minimum(np.arange(3), image.channels - 1)]
    if not image.is_float:
        light = np.where(light <= 0.04045, light / 12.92, ((light + 0.055) / 1.055) ** 2.4)
    return np.where(found[:, 3:].min(axis=1, initial=1, keepdims=True) > 0.5, light, np.nan)


def recolor(material: bpy.types.Material, clothing: Clothing, slot: int) -> None:
    """Put the nodes in, straight after the source of its colour. They follow `colour_distance`."""
    source, graph = colour_source(material), Graph(material.node_tree)
    if source is None:
        return
    if source.is_output:
        targets = [link.to_socket for link in source.links]
    else:
        targets, source = [source], graph.node("ShaderNodeRGB").outputs[0]
        source.default_value = targets[0].default_value

    def vector(operation: str, *inputs: object) -> Socket:
        return graph.value("ShaderNodeVectorMath", *inputs, operation=operation)

    hue = vector("NORMALIZE", vector("ADD", source, (BLACK,) * 3))
    luma = vector("DOT_PRODUCT", source, tuple(LUMA))
    lightness = graph.math("SQRT", luma)

    def distance(colour: Floats) -> Socket:
        theirs = tuple((colour + BLACK) / np.linalg.norm(colour + BLACK))
        lighter = graph.math("ABSOLUTE", graph.math("SUBTRACT", lightness, float(np.sqrt(colour @ LUMA))))
        return graph.math("MULTIPLY_ADD", lighter, LIGHTNESS, vector("DISTANCE", hue, theirs))

    def fading(value: Socket, start: float, end: float) -> Socket:
        return graph.value("ShaderNodeMapRange", value, start, end, 1, 0, interpolation_type="SMOOTHSTEP")

    zones = graph.node("ShaderNodeSeparateXYZ", {0: graph.value("ShaderNodeUVMap", uv_map=ZONES)}).outputs
    rival: Socket | float = 9.0  # the distance to the nearest colour so far
    for colour in clothing.skin:
        rival = graph.math("MINIMUM", rival, distance(colour))
    result = source
    for name, colour in clothing.garments[slot].items():
        away = graph.math("ADD", distance(colour), graph.math("SUBTRACT", 1, zones[name == "bottom"]))
        share = graph.math(
            "MULTIPLY", fading(away, *REACH), fading(graph.math("SUBTRACT", away, rival), -0.03, 0.01)
        )
        rival = graph.math("MINIMUM", rival, away)
        worn = graph.node(
            "ShaderNodeAttribute",
            attribute_type="INSTANCER",
            attribute_name=f"{'top' if clothing.suit else name}_color",
        )
        folds = graph.math("DIVIDE", graph.math("ADD", luma, BLACK), float(colour @ LUMA) + BLACK)
        dyed = vector(
            "MULTIPLY", worn.outputs["Color"], graph.math("MINIMUM", graph.math("POWER", folds, 0.8), 1.6)
        )
        result = vector("MULTIPLY_ADD", vector("SUBTRACT", dyed, result), share, result)
    for target in targets:
        graph.feed(target, result)
    graph.arrange()


def fingerprint(material: bpy.types.Material | None) -> str:
    """What changes when the artist edits it, so that the next bake copies it anew."""
    if material is None or material.node_tree is None:
        return ""
    values = [
        (
            node.name,
            getattr(getattr(node, "image", None), "name", ""),
            [np.array(getattr(socket, "default_value", 0)).tolist() for socket in node.inputs],
        )
        for node in material.node_tree.nodes
    ]
    return repr(
        (
            values,
            [
                (link.from_node.name, link.to_node.name, link.to_socket.identifier)
                for link in material.node_tree.links
            ],
        )
    )
