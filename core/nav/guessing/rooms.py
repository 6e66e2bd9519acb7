"""Rooms and shops that are open: floor behind a narrow way in, or under a roof and walled on most sides."""

import numpy as np

from ...arrays import Bools, Ints, sums
from ...geometry.plane import signed_area
from ...geometry.region import Region
from ...work import Work
from ..navmesh.span_graph import LOOKING, SpanGraph, covered
from ..navmesh.survey import Survey
from ..plan import EntrancePlan, RoomPlan

DOORS = (1.5, 3.0)  # metres wide: a home's, and then a shop's
SIZE = (7.0, 600.0)  # square metres
MOST_ROOMS = 40


def find_rooms(
    survey: Survey, floor: Bools, entrances: list[EntrancePlan], *, is_indoors: bool
) -> Work[list[RoomPlan]]:
    graph, spans = survey.graph, survey.spans
    if not spans.hemmed[floor].any():
        return []
    at_entrance = covered(Region([[item.polygon] for item in entrances]), graph.lattice, graph.key)
    is_outdoors = spans.roofed[floor].mean() < 0.5
    clearance, _ = yield from graph.spread(graph.sides(floor)[0], DOORS[-1] / 2, floor)
    left, rooms = floor.copy(), []
    for door in (None, *DOORS) if is_outdoors else DOORS:
        if door is None:
            region = yield from graph.parts(left & spans.roofed)
        else:
            region = yield from _round_cores(graph, left, clearance >= door / 2)
        for number in _like_rooms(survey, region, at_entrance, must_be_roofed=not is_indoors):
            rooms.append(np.flatnonzero(region == number))
            left[rooms[-1]] = False
    found = []
    for room in sorted(rooms, key=len, reverse=True)[:MOST_ROOMS]:
        yield LOOKING
        outlines = (yield from graph.only(room).rings(np.ones(len(room), bool))).polygons(0.35)
        if outlines:
            level = round(float(np.median(graph.z[room])), 3)
            found.append(RoomPlan(polygon=max(outlines, key=signed_area), name="Room", level=level))
    return found


def _round_cores(graph: SpanGraph, floor: Bools, is_clear: Bools) -> Work[Ints]:
    """Each span goes with the nearest wide place, so that regions meet in the doorways."""
    core = yield from graph.parts(floor & is_clear)
    _, origin = yield from graph.spread(graph.sides(core >= 0)[0], 6.0, floor & (core < 0))
    return np.where(origin >= 0, core[origin], core)


def _like_rooms(survey: Survey, region: Ints, at_entrance: Bools, *, must_be_roofed: bool) -> Ints:
    graph, inside = survey.graph, np.flatnonzero(region >= 0)
    if not len(inside):
        return inside
    owner, there = region[inside], graph.neighbours[:, inside]
    size = np.bincount(owner)
    walls = sums(owner, ((there < 0) & survey.spans.hemmed[inside]).sum(axis=0))
    border = sums(owner, ((there < 0) | (region[there] != owner)).sum(axis=0))
    area, z = size * graph.lattice.cell**2, graph.z[inside]
    relief = sums(owner, np.abs(z - (sums(owner, z) / size)[owner])) / size
    fits = (SIZE[0] <= area) & (area <= SIZE[1]) & (walls >= 0.6 * border) & (relief < 0.3)
    fits &= sums(owner, at_entrance[inside]) == 0
    if must_be_roofed:
        fits &= sums(owner, survey.spans.roofed[inside]) > 0.6 * size
    return np.flatnonzero(fits)
