"""Of all the places to stand (streets, roofs, bridges, cellars), the floors that people will use."""

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each, spread, sums
from ...geometry.region import Region
from ...work import Progress, Work
from ..plan import SitePlan, StrayEntranceError
from ..walls import Walls
from .right_floor import SAME_LEVEL, right_floor
from .survey import Survey

LARGE = 0.2  # of the largest part: smaller ones are table tops, roofs and yards
STAGE = "Choosing the floors"


def choose_floors(survey: Survey, plan: SitePlan) -> Work[tuple[Bools, list[float]]]:
    """All that can be reached from an entrance, or else from the main floor; and each entrance's height."""
    spans, part = survey.spans, survey.part
    if not plan.entrances:
        return (yield from right_floor(survey, plan.level)).chosen, []
    worth, size = _worth(survey), np.bincount(part)
    wanted, heights = np.zeros(len(size), bool), []
    for index, entrance in enumerate(plan.entrances):
        yield Progress(index / len(plan.entrances), STAGE)
        under = spans_in(entrance.polygon, survey)
        if not len(under):
            raise StrayEntranceError(
                f'The entrance "{entrance.title(index)}" is not on walkable ground. Move it onto the ground, '
                "or allow a steeper slope or less headroom.",
                index,
            )
        if entrance.level is not None:
            off = np.abs(spans.z[under] - entrance.level)
            under = under[off <= off.min() + SAME_LEVEL]
        under = under[part[under] == part[under[worth[part[under]].argmax()]]]
        off = np.abs(spans.z[under] - plan.level)
        under = under[lowest_of_each(spans.key[under], off)]
        wanted[part[under[0]]] = True
        heights.append(float(np.sort(spans.z[under])[(len(under) - 1) // 2]))
    wanted &= (size >= LARGE * size[wanted].max()) | (size * survey.lattice.cell**2 >= 1.0)
    return wanted[part], heights


def spans_in(polygon: Floats, survey: Survey) -> Ints:
    """Those in a polygon, on every floor, or else those within a cell of it."""
    region, spans, lattice = Region.of(polygon), survey.spans, survey.lattice
    corners = lattice.keys(np.stack([region.low - lattice.cell, region.high + lattice.cell]))
    (bottom, top), (left, right) = np.divmod(corners, lattice.columns)
    rows = np.arange(bottom, top + 1, dtype=np.int64) * lattice.columns
    first = spans.key.searchsorted(rows + left)
    boxed = spread(first, spans.key.searchsorted(rows + right, side="right") - first)[1]
    centres = lattice.centres(spans.key[boxed])
    inside = region.contains(centres)
    if inside.any():
        return boxed[inside]
    return boxed[Walls.of(region.edges).clearance(centres, lattice.cell)[0] < lattice.cell]


def _worth(survey: Survey) -> Floats:
    """A roofed floor counts for less: it is most often the ground that runs on under a building."""
    return sums(survey.part, np.where(survey.spans.roofed, 0.25, 1.0))
