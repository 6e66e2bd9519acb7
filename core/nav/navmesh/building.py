"""The outline of a building, from where its walls stand. Doorways are bridged, so a roof is not needed."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geometry.lattice import Lattice, batches
from ...geometry.plane import length, signed_area
from ...work import Work
from .faces import Faces
from .span_graph import LOOKING, SpanGraph

WIDEST_DOOR = 3.2  # metres
DOUBT = 0.4  # metres by which the outline may miss the walls
LARGEST = 200.0  # metres across: more is a town
CELLS_ACROSS = 300


@dataclass(frozen=True, eq=False)
class Building:
    outline: Floats
    share: float  # of all the walls
    lattice: Lattice
    side: Ints  # for every cell: 1 if it is surely inside, -1 if surely outside, or else 0

    def holds(self, graph: SpanGraph) -> Work[Bools]:
        """Which spans are inside. Near the outline, that depends on which side is the shorter walk away."""
        side = self.side[self.lattice.keys(graph.centres(np.arange(len(graph))))]
        _, origin = yield from graph.spread(graph.sides(side != 0)[0], 2 * WIDEST_DOOR, side == 0)
        return np.where(origin >= 0, side[origin], side) >= 0

    @property
    def area(self) -> float:
        return signed_area(self.outline)

    @property
    def perimeter(self) -> float:
        return float(length(self.outline - np.roll(self.outline, 1, axis=0)).sum())


def largest_building(walls: Floats) -> Work[Building | None]:
    """From points beside walls: the largest area that a disc as wide as a door cannot reach from afar."""
    if not len(walls) or (across := float(np.ptp(walls, axis=0).max())) > LARGEST:
        return None
    cell = max(0.15, across / CELLS_ACROSS)
    lattice = Lattice.over(walls.min(axis=0) - WIDEST_DOOR, walls.max(axis=0) + WIDEST_DOOR, cell)
    everywhere = np.ones(lattice.rows * lattice.columns, bool)
    graph = SpanGraph.level(lattice, np.arange(len(everywhere), dtype=np.int64))
    built = lattice.keys(walls)
    near, _ = yield from graph.spread(built, WIDEST_DOOR / 2, everywhere)
    part = yield from graph.parts(np.isinf(near))
    afar: Bools = part == part[0]
    reached, _ = yield from graph.spread(graph.sides(afar)[0], WIDEST_DOOR / 2, ~afar)
    part = yield from graph.parts(~afar & np.isinf(reached))
    yield LOOKING
    largest = part == np.bincount(part[part >= 0]).argmax()
    rings = (yield from graph.rings(largest)).polygons(0.8 * cell)
    if not rings:
        return None
    to_outline, _ = yield from graph.spread(graph.sides(largest)[0], DOUBT + cell, everywhere)
    side = np.where(largest, 1, -1) * np.isinf(to_outline)
    return Building(max(rings, key=signed_area), float((side[built] >= 0).mean()), lattice, side)


def wall_length(faces: Faces, height: float) -> float:
    """The length of all the lines in which a level plane cuts the faces."""
    total = 0.0
    for batch in batches(len(faces)):
        corners = faces.corners(np.arange(batch.start, batch.stop))
        is_above = corners[..., 2] > height
        face, edge = np.nonzero(is_above != np.roll(is_above, -1, axis=1))
        start, end = corners[face, edge], corners[face, (edge + 1) % 3]
        cuts = start + (end - start) * ((height - start[:, 2]) / (end - start)[:, 2])[:, None]
        total += float(length(cuts[::2] - cuts[1::2]).sum())
    return total
