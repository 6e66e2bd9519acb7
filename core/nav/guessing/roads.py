"""Roads and crossings by their shape: a long strip at the foot of kerbs, and a row of stripes on it."""

import numpy as np

from ...arrays import Bools, Floats, Ints, sums
from ...geometry.plane import cross, dot, left_of, length, unit
from ...geometry.proximity import close_pairs, connected_parts
from ...work import Work
from ..navmesh.span_graph import LOOKING
from ..navmesh.survey import Survey

KERB = (0.045, 0.31)  # metres high
SHORTEST_KERB = 6.0  # metres
TREAD = 0.7  # metres: a step with another this near is a stair
ROAD_WIDTH = (2.6, 26.0)  # metres
SMALLEST_ROAD = 50.0  # square metres
STRIPE_WIDTH, STRIPE_LENGTH = (0.2, 1.05), (1.4, 8.0)  # metres
FEWEST_STRIPES = 4


def between_kerbs(survey: Survey, floor: Bools, is_pavement: Bools) -> Work[Bools]:
    """Spans that are nearer the foot of a kerb than its top, where they make a strip that is like a road.

    Nearness carries the border over a dropped kerb. Only what `is_pavement` can be the top of a kerb.
    """
    graph, cell = survey.graph, survey.lattice.cell
    feet, tops = yield from _kerbs(survey, floor)
    feet, tops = feet[is_pavement[tops]], tops[is_pavement[tops]]
    if len(feet) * cell < 2 * SHORTEST_KERB:
        return np.zeros(len(graph), bool)
    is_foot = np.zeros(len(graph) + 1, bool)
    is_foot[feet] = True
    distance, origin = yield from graph.spread(np.append(feet, tops), ROAD_WIDTH[1], floor)
    is_low = is_foot[origin]
    part = yield from graph.parts(is_low)
    count, low = part.max() + 1, np.flatnonzero(is_low)
    area = np.bincount(part[low]) * cell**2
    width = 4 * sums(part[low], distance[low]) * cell**2 / area
    kerb = np.bincount(part[feet], minlength=count)
    sides = graph.sides(is_low)[0]
    walled = sums(part[sides], survey.spans.hemmed[sides], count)
    border = np.bincount(part[sides], minlength=count)
    is_road = (area >= SMALLEST_ROAD) & (ROAD_WIDTH[0] <= width) & (width <= ROAD_WIDTH[1])
    is_road &= (kerb >= 1.5 * walled) & (kerb >= 0.35 * border) & (area >= 1.5 * width**2)
    road = np.append(is_road, False)[part]
    return road if graph.area(road) <= 0.9 * graph.area(floor) else np.zeros(len(graph), bool)


def _kerbs(survey: Survey, floor: Bools) -> Work[tuple[Ints, Ints]]:
    """The spans at the foot and on top of long single steps."""
    graph, faces, cell = survey.graph, survey.faces, survey.lattice.cell
    here = np.flatnonzero(floor & (faces.steepness[survey.spans.face] < 0.15))
    found = []
    for way in (0, 1):
        yield LOOKING
        there = graph.neighbours[way, here]
        for _ in range(round(0.25 / cell)):  # over a bevel
            steep = np.flatnonzero((there >= 0) & (faces.steepness[survey.spans.face[there]] >= 0.15))
            there[steep] = graph.neighbours[way, there[steep]]
        pairs = np.stack([here, there])[:, (there >= 0) & (np.abs(graph.z[there] - graph.z[here]) >= KERB[0])]
        rise = graph.z[pairs[1]] - graph.z[pairs[0]]
        step = np.abs(rise - faces.slope[survey.spans.face[pairs[0]], way] * cell)
        is_kerb = (
            (KERB[0] <= step) & (step <= KERB[1]) & (faces.steepness[survey.spans.face[pairs[1]]] < 0.15)
        )
        found.append(np.where(rise > 0, pairs, pairs[::-1])[:, is_kerb])
    feet, tops = np.concatenate(found, axis=1)
    if not len(feet):
        return feet, tops
    places = graph.centres(feet)
    first, second = close_pairs(places, max(TREAD, 1.5 * cell))
    apart = np.abs(graph.z[tops[first]] - graph.z[tops[second]])
    is_stair = np.zeros(len(feet), bool)
    stacked = (apart > 0.1) & (apart < 1.0)
    is_stair[first[stacked]] = is_stair[second[stacked]] = True
    run = connected_parts(len(feet), first[apart <= 0.1], second[apart <= 0.1])
    size = np.bincount(run)
    keep = ((size * cell >= SHORTEST_KERB) & (sums(run, is_stair) < 0.5 * size))[run]
    return feet[keep], tops[keep]


def striped(survey: Survey, road: Bools, paint_of_face: Ints) -> list[tuple[Floats, float]]:
    """The outline and height of each row of stripes on a road. Half a stripe is a right triangle."""
    faces, spans = survey.faces, survey.spans
    face = np.flatnonzero((faces.steepness < 0.15) & (faces.area > 0.12) & (faces.area < 4.3))
    corners = faces.corners(face)
    edges = np.roll(corners[..., :2], -1, axis=1) - corners[..., :2]
    order, each = length(edges).argsort(axis=1), np.arange(len(face))
    short, long = edges[each, order[:, 0]], edges[each, order[:, 1]]
    middle = corners[each, order[:, 2], :2] + edges[each, order[:, 2]] / 2
    width, reach = length(short), length(long)
    under = spans.near(survey.lattice.keys(middle), corners[..., 2].mean(axis=1), 0.06)
    fits = (STRIPE_WIDTH[0] <= width) & (width <= STRIPE_WIDTH[1]) & (reach >= 2.5 * width)
    fits &= (STRIPE_LENGTH[0] <= reach) & (reach <= STRIPE_LENGTH[1])
    fits &= (np.abs(dot(unit(short), unit(long))) < 0.1) & (under >= 0) & road[under]
    chosen = np.flatnonzero(fits)
    chosen = chosen[np.unique(np.round(middle[chosen] * 20), axis=0, return_index=True)[1]]
    middle, way, width, reach, under = (
        middle[chosen],
        unit(long[chosen]),
        width[chosen],
        reach[chosen],
        under[chosen],
    )

    first, second = close_pairs(middle, 2.2)
    offset = middle[second] - middle[first]
    abreast = (np.abs(cross(way[first], way[second])) < 0.05) & (np.abs(dot(offset, way[first])) < 0.3)
    abreast &= np.abs(reach[first] - reach[second]) < 0.2
    row = connected_parts(len(middle), first[abreast], second[abreast])
    found = []
    for number in np.flatnonzero(np.bincount(row) >= FEWEST_STRIPES):
        stripes = np.flatnonzero(row == number)
        along, centre = way[stripes[0]], middle[stripes].mean(axis=0)
        across = dot(middle[stripes] - centre, left_of(along))
        # Strips with no gaps are only how the road was cut up, unless they differ in material.
        has_gaps = np.ptp(across) > 1.3 * width[stripes].mean() * (len(stripes) - 1)
        pitch = np.diff(np.sort(across))
        is_regular = pitch.max() < 2.5 * pitch.min() and np.ptp(width[stripes]) < 0.3
        if is_regular and (has_gaps or len(np.unique(paint_of_face[face[chosen[stripes]]])) == 2):
            half, ends = along * reach[stripes].mean() / 2, (across.min() - 1.2, across.max() + 1.2)
            near, far = (centre + left_of(along) * end for end in ends)
            outline = np.array([near - half, near + half, far + half, far - half])
            found.append((outline.round(3), float(spans.z[under[stripes]].mean())))
    return found
