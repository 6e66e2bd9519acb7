"""Colors in Solid view, which shows one for each material and reads no attribute.

In the viewport alone, a person's materials are exchanged for copies that differ only in that color.
"""

import hashlib
from collections.abc import Mapping

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from .graph import GeometryGraph
from .ledger import Ledger
from .materials import surface_material

CHOICES = 32  # for each surface, of which the first is the material itself. Six of them fill an integer


class Swatches:
    """The colors that each surface may show. An outfit is one choice for each, as the digits of a number."""

    def __init__(self, palette: Mapping[str, Floats]) -> None:
        self.palette = {surface: colours[: CHOICES - 1] for surface, colours in palette.items()}
        content = b"".join(colours.round(3).tobytes() for colours in self.palette.values())
        self.key = hashlib.sha256(content).hexdigest()[:16]

    def outfits(self, attributes: Mapping[str, Floats]) -> Ints:
        """The nearest to what people wear."""
        outfit = np.zeros(len(attributes["top_color"]), np.int64)
        for digit, (surface, colours) in enumerate(self.palette.items()):
            worn, shown = np.sqrt(attributes[f"{surface}_color"]), np.sqrt(colours)
            outfit += (((shown**2).sum(axis=1) - 2 * worn @ shown.T).argmin(axis=1) + 1) * CHOICES**digit
        return outfit

    def tree(self, ledger: Ledger) -> bpy.types.NodeTree:
        return ledger.shared(f"solid {self.key}", lambda: self._tree(ledger))

    def _tree(self, ledger: Ledger) -> bpy.types.NodeTree:
        graph = GeometryGraph(ledger, "Solid Colors", {"Outfit": "Int"})
        mesh = graph.inputs["Geometry"]
        for digit, (surface, colours) in enumerate(self.palette.items()):
            own = surface_material(ledger, surface)
            choose = graph.node("GeometryNodeIndexSwitch", data_type="MATERIAL")
            for index, material in enumerate([own, *(_copy(ledger, own, colour) for colour in colours)]):
                if index >= len(choose.index_switch_items):
                    choose.index_switch_items.new()
                choose.inputs[index + 1].default_value = material
            shifted = graph.whole("DIVIDE", graph.inputs["Outfit"], CHOICES**digit)
            graph.feed(choose.inputs[0], graph.whole("MODULO", shifted, CHOICES))
            mesh = graph.value("GeometryNodeReplaceMaterial", mesh, own, choose.outputs[0])
        return graph.finish(mesh)


def _copy(ledger: Ledger, material: bpy.types.Material, colour: Floats) -> bpy.types.Material:
    def make() -> bpy.types.Material:
        copy = ledger.part(material.copy())
        copy.name, copy.diffuse_color = f".{material.name}", colour  # the dot keeps it out of lists
        return copy

    return ledger.shared(f"solid {material['passerby_color']} {colour.round(3).tolist()}", make)
