"""Node trees written as expressions."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeAlias

import bpy

from ..blender import compat
from .ledger import Ledger

Socket: TypeAlias = bpy.types.NodeSocket


class Graph:
    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree

    def node(
        self, kind: str, inputs: Mapping[str | int, Any] | None = None, **options: Any
    ) -> bpy.types.Node:
        """Options are set first, since they decide which sockets there are."""
        node = self.tree.nodes.new(kind)
        for name, value in options.items():
            setattr(node, name, value)
        for socket, value in (inputs or {}).items():
            self.feed(node.inputs[socket], value)
        return node

    def feed(self, socket: Socket, value: Any) -> None:
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        else:
            socket.default_value = value

    def value(self, kind: str, *inputs: Any, **options: Any) -> Socket:
        """The first output of a node whose inputs are given in order."""
        node = self.node(kind, dict(enumerate(inputs)), **options)
        return next(socket for socket in node.outputs if socket.enabled)

    def math(self, operation: str, *inputs: Any) -> Socket:
        return self.value("ShaderNodeMath", *inputs, operation=operation)

    def arrange(self) -> None:
        """Columns by distance from the output, so that the tree can be read."""
        column = dict.fromkeys(self.tree.nodes, 0)
        links = [(link.from_node, link.to_node) for link in self.tree.links][::-1]
        while late := [(source, sink) for source, sink in links if column[source] <= column[sink]]:
            for source, sink in late:
                column[source] = max(column[source], column[sink] + 1)
        filled: Counter[int] = Counter()
        for node, place in column.items():
            node.location, node.select = (-220 * place, -240 * filled[place]), False
            filled[place] += 1


class GeometryGraph(Graph):
    """From geometry to geometry. `inputs` gives each further input's socket type, such as "Object"."""

    def __init__(self, ledger: Ledger, name: str, inputs: Mapping[str, str]) -> None:
        tree = ledger.part(bpy.data.node_groups.new(f"Passerby {name}", "GeometryNodeTree"))
        super().__init__(tree)
        tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
        for socket, kind in {"Geometry": "Geometry", **inputs}.items():
            tree.interface.new_socket(socket, in_out="INPUT", socket_type=f"NodeSocket{kind}")
        self.inputs = self.node("NodeGroupInput").outputs

    def finish(self, geometry: Socket) -> bpy.types.NodeTree:
        self.node("NodeGroupOutput", {0: geometry})
        self.arrange()
        return self.tree

    def group(self, tree: bpy.types.NodeTree, *inputs: Any) -> Socket:
        return self.value("GeometryNodeGroup", *inputs, node_tree=tree)

    def whole(self, operation: str, *inputs: Any) -> Socket:
        return self.value("FunctionNodeIntegerMath", *inputs, operation=operation)

    def vector(self, operation: str, *inputs: Any) -> Socket:
        return self.value("ShaderNodeVectorMath", *inputs, operation=operation)

    def between(self, first: Socket, second: Socket, share: Socket) -> Socket:
        return self.math("MULTIPLY_ADD", self.math("SUBTRACT", second, first), share, first)

    def switch(self, kind: str, condition: Socket, *, yes: Any, no: Any) -> Socket:
        return self.value("GeometryNodeSwitch", condition, no, yes, input_type=kind)

    def attribute(self, name: str, kind: str = "FLOAT") -> Socket:
        return self.value("GeometryNodeInputNamedAttribute", name, data_type=kind)

    def store(self, points: Socket, name: str, value: Socket, kind: str = "FLOAT") -> Socket:
        inputs: dict[str | int, Any] = {"Geometry": points, "Name": name, "Value": value}
        return self.node("GeometryNodeStoreNamedAttribute", inputs, data_type=kind).outputs[0]

    def moved(self, geometry: Socket, position: Any) -> Socket:
        return self.node("GeometryNodeSetPosition", {"Geometry": geometry, "Position": position}).outputs[0]

    def forget(self, geometry: Socket, pattern: str) -> Socket:
        node = self.node("GeometryNodeRemoveAttribute", {"Geometry": geometry, "Name": pattern})
        compat.set_node_option(node, "pattern_mode", "WILDCARD")
        return node.outputs[0]

    def look_up(self, table: Socket, name: str, row: Socket, kind: str = "FLOAT") -> Socket:
        return self.value("GeometryNodeSampleIndex", table, self.attribute(name, kind), row, data_type=kind)

    def geometry_of(self, source: Any) -> Socket:
        return self.node("GeometryNodeObjectInfo", {"Object": source}).outputs["Geometry"]

    def join(self, parts: list[Socket]) -> Socket:
        node = self.node("GeometryNodeJoinGeometry")
        for part in reversed(parts):  # the latest link comes first
            self.feed(node.inputs[0], part)
        return node.outputs[0]
