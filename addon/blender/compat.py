"""Where Blender 4.5 and 5.2 differ. Each function checks for the feature, not for the version."""

from typing import Any

import bpy


def eevee() -> str:
    """EEVEE's value for `scene.render.engine`."""
    engines = bpy.types.RenderSettings.bl_rna.properties["engine"].enum_items.keys()
    return "BLENDER_EEVEE_NEXT" if "BLENDER_EEVEE_NEXT" in engines else "BLENDER_EEVEE"


def fcurves(action: bpy.types.Action, slot: Any = None) -> list[bpy.types.FCurve]:
    """The curves of one slot of an action, or of all its slots."""
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    return [curve for bag in bags if slot is None or bag.slot == slot for curve in bag.fcurves]


def curves_of(block: bpy.types.ID) -> list[bpy.types.FCurve]:
    animation = block.animation_data
    if animation is None or animation.action is None or animation.action_slot is None:
        return []
    return fcurves(animation.action, animation.action_slot)


def remove_fcurve(action: bpy.types.Action, curve: bpy.types.FCurve) -> None:
    for bag in action.layers[0].strips[0].channelbags:
        if curve in list(bag.fcurves):
            bag.fcurves.remove(curve)


def shader_tree(owner: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """The nodes of a material or a world, which 4.5 makes only on request."""
    if owner.node_tree is None:
        owner.use_nodes = True
    return owner.node_tree


def set_node_option(node: bpy.types.Node, name: str, value: str) -> None:
    """An option such as `pattern_mode`, which may have become the menu socket "Pattern Mode"."""
    if hasattr(node, name):
        setattr(node, name, value)
    else:
        node.inputs[name.replace("_", " ").title()].default_value = value.title()


def _identifier(modifier: bpy.types.NodesModifier, name: str) -> str:
    sockets = (item for item in modifier.node_group.interface.items_tree if item.item_type == "SOCKET")
    return next(item.identifier for item in sockets if item.in_out == "INPUT" and item.name == name)


def modifier_input(modifier: bpy.types.NodesModifier, name: str) -> Any:
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, _identifier(modifier, name)).value
    return modifier[_identifier(modifier, name)]


def set_modifier_input(modifier: bpy.types.NodesModifier, name: str, value: Any) -> None:
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, _identifier(modifier, name)).value = value
    else:
        modifier[_identifier(modifier, name)] = value
    modifier.id_data.update_tag()


def modifier_inputs(modifier: bpy.types.NodesModifier) -> list[Any]:
    """The value of every input that has one."""
    items = modifier.node_group.interface.items_tree if modifier.node_group else ()
    inputs = [item for item in items if item.item_type == "SOCKET" and item.in_out == "INPUT"]
    if hasattr(modifier, "properties"):
        sockets = [getattr(modifier.properties.inputs, item.identifier, None) for item in inputs]
        return [getattr(socket, "value", None) for socket in sockets]
    return [modifier.get(item.identifier) for item in inputs]
