"""What lies just past the last span: where exactly the ground ends, and whether that edge is open."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geometry.lattice import WAYS, Lattice
from ...geometry.region import Region
from .faces import Plumb
from .heightfield import AgentLimits, Spans

HALVINGS = 9
SKIRT = 0.3  # metres: a bevel or a skirt this narrow does not stop an edge from being open


@dataclass(frozen=True, kw_only=True, eq=False)
class Rim:
    plumb: Plumb
    lattice: Lattice
    agent: AgentLimits
    within: Region | None  # what the ground is cut to

    def is_open(self, spans: Spans, way: Ints) -> Bools:
        """Whether the site simply ends that way, with no wall in front and nothing to fall onto."""
        centres = self.lattice.centres(spans.key)
        beyond = centres + WAYS[way] * (self.lattice.cell + SKIRT)
        ends = np.bincount(self.plumb.hits(beyond)[0], minlength=len(spans)) == 0
        if self.within is not None:
            ends |= ~self.within.contains(centres + WAYS[way] * self.lattice.cell)
        return ends & ~spans.hemmed

    def edge(self, spans: Spans, way: Ints) -> tuple[Floats, Bools]:
        """A point of the outline beside each span, and whether it is exact.

        It is where the ground stops. If the ground runs on under a wall, it is the side of the cell.
        """
        inner, step = self.lattice.centres(spans.key), WAYS[way] * self.lattice.cell
        exact = ~self._carries(inner + step, spans.z)
        points, step, z = inner[exact], step[exact], spans.z[exact]
        for _ in range(HALVINGS):
            step = step / 2
            points += step * self._carries(points + step, z)[:, None]
        outline = inner + WAYS[way] * self.lattice.cell / 2
        outline[exact] = points
        return outline, exact

    def _carries(self, points: Floats, z: Floats) -> Bools:
        point, face, height = self.plumb.hits(points)
        firm = (np.abs(height - z[point]) <= self.agent.climb) & (
            self.plumb.faces.steepness[face] <= self.agent.slope
        )
        carries = np.bincount(point[firm], minlength=len(points)) > 0
        return carries if self.within is None else carries & self.within.contains(points)
