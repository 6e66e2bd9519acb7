"""The right floor: of all that can be stood on, the ground or the storeys that the set was built round.

A floor is known by what stands on it. Roofs, table tops and the tops of walls end in drops, the inside of
a solid block is bare, and so is a plane that only carries a building.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, sums
from ...geometry.lattice import WAYS, batches
from ...work import Work
from .building import Building, largest_building, wall_length
from .rim import SKIRT
from .span_graph import LOOKING, SpanGraph
from .survey import Survey

WALL, DROP, VOID = range(3)  # what lies beyond a side
MOST_SIDES = 40_000  # that are probed, as a sample
NEAR_WALLS = 10.0  # metres: ground farther than this from anything adds little to a floor's claim
SAME_LEVEL = 1.0  # metres
SMALLEST_STOREY = 12.0  # square metres
SMALLEST_INTERIOR = 25.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Floor:
    chosen: Bools  # for each span
    building: Floats | None = None  # its outline, if its inside is the set
    outside: Bools | None = None  # the ground round that building


@dataclass(frozen=True, kw_only=True, eq=False)
class _Parts:
    """Measures of each connected part."""

    area: Floats
    height: Floats
    roofed: Floats  # share of its area
    border: Floats  # (parts, 3): shares of WALL, DROP and VOID
    is_solid: Bools  # the inside of a block
    is_top: Bools  # open to the sky, over another floor
    claim: Floats


def beyond(survey: Survey, span: Ints, way: Ints) -> Work[Ints]:
    """WALL, DROP or VOID for each side."""
    found, spans, agent = np.empty(len(span), np.int64), survey.spans, survey.agent
    for batch in batches(len(span), 10_000):
        yield LOOKING
        centres = survey.lattice.centres(spans.key[span[batch]])
        step = WAYS[way[batch]] * survey.lattice.cell
        point, _, z = survey.plumb.hits(centres + step * (1 + SKIRT / survey.lattice.cell))
        rise, kind = z - spans.z[span[batch]][point], np.full(len(centres), VOID)
        kind[point[rise < -agent.climb]] = DROP
        kind[point[(rise >= -agent.climb) & (rise < agent.headroom)]] = WALL
        if survey.rim.within is not None:
            kind[~survey.rim.within.contains(centres + step)] = VOID
        found[batch] = np.where(spans.hemmed[span[batch]], WALL, kind)
    return found


def right_floor(survey: Survey, level: float | None) -> Work[Floor]:
    """`level` decides between open floors that lie over one another."""
    graph, part = survey.graph, survey.part
    if not part.any() and not survey.spans.hemmed.any():
        return Floor(chosen=np.ones(len(graph), bool))
    span, way = graph.sides(np.ones(len(graph), bool))
    every = len(span) // MOST_SIDES + 1
    kind = yield from beyond(survey, span[::every], way[::every])
    parts = _measured(survey, span, span[::every], kind, level or 0.0)
    yield LOOKING
    main = int(parts.claim.argmax())
    if level is not None:
        main = _at_level(graph, part, parts, main, level)
    is_main = part == main
    chosen = _fellows(parts, main, float(graph.z[is_main].std()))[part]

    ground = float(np.median(graph.z[is_main]))
    walled = np.flatnonzero(survey.spans.hemmed & (np.abs(graph.z - ground) < 1.5))
    building = yield from largest_building(graph.centres(walled))
    if building is None:
        return Floor(chosen=chosen)
    inside = yield from building.holds(graph)
    outside = is_main & ~inside
    if not outside.any():
        return Floor(chosen=chosen, building=building.outline)
    is_room = ~(parts.is_solid | parts.is_top) & (parts.border[:, WALL] > 0.5)
    rooms = inside & (is_main | is_room[part])
    if graph.area(outside) <= 0.25 * graph.area(is_main):  # an apron, or a porch
        rooms = inside & chosen
    elif not _only_carries(survey, building, outside, rooms, ground):
        return Floor(chosen=chosen)
    room = yield from graph.parts(rooms)
    area = np.bincount(room[rooms]) * graph.lattice.cell**2
    rooms &= (area >= min(max(SMALLEST_STOREY, 0.15 * area.max()), area.max()))[room]
    return Floor(chosen=rooms, building=building.outline, outside=is_main & ~rooms)


def _measured(survey: Survey, sides: Ints, probed: Ints, kind: Ints, level: float) -> _Parts:
    graph, part, cell = survey.graph, survey.part, survey.lattice.cell
    size = np.bincount(part)
    count, area, height = len(size), size * cell**2, sums(part, graph.z) / size
    roofed = sums(part, survey.spans.roofed) / size
    border = np.bincount(part[probed] * 3 + kind, minlength=3 * count).reshape(-1, 3).astype(float)
    border /= np.maximum(border.sum(axis=1, keepdims=True), 1)
    perimeter = np.bincount(part[sides], minlength=count) * cell

    # Along the sides of cells, a convex outline is just as long as that of its box.
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, part[probed], graph.centres(probed))
    np.maximum.at(high, part[probed], graph.centres(probed))
    is_bare = perimeter <= 1.15 * 2 * (high - low + cell).sum(axis=1)
    is_solid = (border[:, WALL] > 0.9) & (roofed > 0.9) & is_bare & (_thin_lid(survey, count) > 0.3)

    stacked = np.flatnonzero(np.diff(graph.key) == 0)
    over = sums(part[stacked + 1], ~is_solid[part[stacked]], count) / size
    is_top = (over > 0.6) & (roofed < 0.5)

    walls = perimeter * border[:, WALL]
    lively = np.minimum(area, NEAR_WALLS * walls + 50)
    claim = np.sqrt(lively) * (walls + 0.4 * np.sqrt(lively)) * area**0.1 * (1 - 0.8 * border[:, DROP])
    claim *= np.where(is_solid, np.where(np.abs(height - level) < 0.5, 0.2, 0.01), np.where(is_top, 0.3, 1.0))
    claim *= np.minimum(4 * area / perimeter, 2.0) ** 2  # about its breadth: nobody walks along a wall's top
    return _Parts(
        area=area, height=height, roofed=roofed, border=border, is_solid=is_solid, is_top=is_top, claim=claim
    )


def _thin_lid(survey: Survey, count: int) -> Floats:
    """The share of each part that has one surface above it. A room has a ceiling and then a roof."""
    spans = np.flatnonzero(survey.spans.roofed)
    spans = spans[:: len(spans) // 10_000 + 1]
    point, _, z = survey.plumb.hits(survey.graph.centres(spans))
    above = z > survey.spans.z[spans][point] + survey.agent.climb
    low, high = np.full(len(spans), np.inf), np.full(len(spans), -np.inf)
    np.minimum.at(low, point[above], z[above])
    np.maximum.at(high, point[above], z[above])
    part = survey.part[spans]
    return sums(part, high - low < 0.02, count) / np.maximum(np.bincount(part, minlength=count), 1)


def _at_level(graph: SpanGraph, part: Ints, parts: _Parts, main: int, level: float) -> int:
    if parts.border[main, WALL] > 0.8 or np.abs(graph.z[part == main] - level).min() <= SAME_LEVEL:
        return main
    stacked = np.flatnonzero(np.diff(graph.key) == 0)
    pairs = np.stack([part[stacked], part[stacked + 1]])
    rivals = np.unique(pairs[:, (pairs == main).any(axis=0)])
    rivals = rivals[
        (np.abs(parts.height[rivals] - level) <= SAME_LEVEL)
        & (parts.area[rivals] >= 0.2 * parts.area[main])
        & (parts.border[rivals, VOID] > 0.05)
    ]
    return int(rivals[parts.area[rivals].argmax()]) if len(rivals) else main


def _fellows(parts: _Parts, main: int, relief: float) -> Bools:
    """The main part and its like: other storeys and flats, or ground that a wall or a canal cuts off."""
    is_walled = parts.border[:, WALL] > 0.6
    if parts.roofed[main] > 0.6 and is_walled[main]:
        alike = (
            (parts.roofed > 0.6) & is_walled & (parts.area >= max(SMALLEST_STOREY, 0.15 * parts.area[main]))
        )
    else:
        alike = (
            (np.abs(parts.height - parts.height[main]) <= SAME_LEVEL + relief)
            & (np.abs(parts.roofed - parts.roofed[main]) <= 0.4)
            & (parts.border[:, DROP] <= parts.border[main, DROP] + 0.3)
            & (parts.area >= 0.2 * parts.area[main])
        )
    alike &= ~parts.is_solid & (parts.is_top <= parts.is_top[main])
    alike[main] = True
    return alike


def _only_carries(survey: Survey, building: Building, outside: Bools, rooms: Bools, ground: float) -> bool:
    """Whether the ground is a bare plane round one building that was modelled inside as well."""
    graph = survey.graph
    return bool(
        building.share >= 0.8
        and graph.area(rooms) >= max(SMALLEST_INTERIOR, 0.35 * building.area)
        and np.ptp(np.percentile(graph.z[outside], [5, 95])) < 0.08
        and wall_length(survey.faces, ground + 1.2) >= 1.6 * building.perimeter
    )
