"""Plain materials for each person. No format carries a shader that reads a person's attributes."""

import bpy

from ..blender import compat
from ..blender.names import fitted


def dress_plainly(bodies: list[bpy.types.Object]) -> None:
    """People who wear one color share its material."""
    plain: dict[tuple[bpy.types.Material, tuple[float, ...]], bpy.types.Material] = {}
    for body in bodies:
        for slot in body.material_slots:
            shared = slot.material
            if shared is None or (attribute := shared.get("passerby_color", "")) not in body:
                continue
            color = tuple(round(channel, 3) for channel in body[attribute])
            if (shared, color) not in plain:
                plain[shared, color] = _in_one_color(shared, color)
            slot.link, slot.material = "OBJECT", plain[shared, color]
        for name in [name for name in body.keys() if name.endswith("_color")]:  # noqa: SIM118
            del body[name]


def _in_one_color(shared: bpy.types.Material, color: tuple[float, ...]) -> bpy.types.Material:
    material = shared.copy()
    code = "".join(f"{round(255 * min(channel, 1) ** (1 / 2.2)):02x}" for channel in color[:3])
    material.name, material.diffuse_color = fitted(shared.name.replace(" ", "_"), f"_{code}"), color
    tree = compat.shader_tree(material)
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    for link in shader.inputs["Base Color"].links:
        tree.links.remove(link)
    shader.inputs["Base Color"].default_value = color
    return material
