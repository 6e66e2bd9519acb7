"""Of all the places to stand (streets, roofs, bridges, cellars), the floors that people will use."""

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each, spread, sums
from ...errors import InputError
from ...geometry.lattice import batches, find
from ...geometry.region import Region
from ...work import Progress, Work
from ..plan import SitePlan
from ..walls import Walls
from .survey import Survey

SAME_LEVEL = 1.0  # metres
LARGE = 0.2  # of the largest part: smaller ones are table tops, roofs and yards
STAGE = "Choosing the floors"


def choose_floors(survey: Survey, plan: SitePlan) -> Work[tuple[Bools, list[float]]]:
    """All that can be reached from an entrance, or else from the main floor; and each entrance's height."""
    spans, part = survey.spans, survey.part
    if not plan.entrances:
        return (yield from right_floor(survey, plan)), []
    worth, size = _worth(survey), np.bincount(part)
    wanted, heights = np.zeros(len(size), bool), []
    for index, entrance in enumerate(plan.entrances):
        yield Progress(index / len(plan.entrances), STAGE)
        under = spans_in(entrance.polygon, survey)
        if not len(under):
            raise InputError(
                f'The entrance "{entrance.title(index)}" is not on walkable ground. Move it onto the ground, '
                "or allow a steeper slope or less headroom."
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


def right_floor(survey: Survey, plan: SitePlan) -> Work[Bools]:
    """With no entrance to go by: the large parts with open edges, at the height nearest the site's level."""
    spans, part, worth = survey.spans, survey.part, _worth(survey)
    size = np.bincount(part)
    height, sky = np.bincount(part, spans.z) / size, worth / size
    wanted = np.bincount(part[(yield from _exposed(survey))], minlength=len(size)) > 0
    if size[wanted].sum() < 0.05 * size.max():
        wanted[:] = True
    wanted &= worth >= LARGE * worth[wanted].max()
    # The level only decides between the largest part and those over or under it.
    largest = spans.key[part == np.where(wanted, worth, 0).argmax()]
    rivals = wanted & (np.bincount(part, find(largest, spans.key) >= 0) > 0)
    off = np.abs(height - plan.level)
    main = np.where(rivals & (off <= off[rivals].min() + SAME_LEVEL), worth, 0).argmax()
    wanted &= (np.abs(height - height[main]) <= SAME_LEVEL) & (sky >= sky[main] - 0.4)
    return (wanted & (size >= LARGE * size[wanted].max()))[part]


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


def _exposed(survey: Survey) -> Work[Ints]:
    """The spans at an open edge."""
    way, ends = np.nonzero(survey.links < 0)
    found = [np.empty(0, np.int64)]
    for batch in batches(len(ends), 10_000):
        yield Progress(batch.start / len(ends), STAGE)
        found.append(ends[batch][survey.rim.is_open(survey.spans.only(ends[batch]), way[batch])])
    return np.concatenate(found)
