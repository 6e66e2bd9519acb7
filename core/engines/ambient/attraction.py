"""Attractors as a cost on walking: routes bend towards cheap ground and away from dear."""

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats
from ...geometry.proximity import points_within
from ...geometry.region import Region
from ...nav.routes import CostField
from ...nav.walls import Walls
from .marks import Attractor

STRONGEST = 10.0  # at full strength a metre costs this many times less, or more


def cost_field_of(attractors: Sequence[Attractor]) -> CostField:
    shapes = [_outlined(item) if item.paint is None else _painted(item) for item in attractors]

    def cost_field(points: Floats, z: Floats) -> Floats:
        pull = sum(item.strength * shape(points) for item, shape in zip(attractors, shapes, strict=True))
        return STRONGEST ** -np.clip(pull, -1.0, 1.0)

    return cost_field


def _outlined(attractor: Attractor) -> Callable[[Floats], Floats]:
    assert attractor.polygon is not None
    region, reach = Region.of(attractor.polygon), attractor.reach
    outline = Walls.of(region.outline)
    return lambda points: np.where(
        region.contains(points), 1.0, 1 - outline.clearance(points, reach)[0] / reach
    )


def _painted(attractor: Attractor) -> Callable[[Floats], Floats]:
    """Dabs are merged on a grid first, so that a finely painted mesh costs no more than a coarse one."""
    assert attractor.paint is not None
    dabs, reach = attractor.paint[np.argsort(-attractor.paint[:, 2], kind="stable")], attractor.reach
    dabs = dabs[dabs[:, 2] > 0]
    dabs = dabs[np.unique(np.floor(dabs[:, :2] * (3 / reach)), axis=0, return_index=True)[1]]

    def weight(points: Floats) -> Floats:
        point, dab = points_within(dabs[:, :2], points, reach)
        fade = 1 - (np.linalg.norm(points[point] - dabs[dab, :2], axis=1) / reach) ** 2
        strongest = np.zeros(len(points))
        np.maximum.at(strongest, point, np.minimum(dabs[dab, 2], 1.0) * fade)
        return strongest

    return weight
