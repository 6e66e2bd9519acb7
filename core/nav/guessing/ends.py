"""Where people come from: the ends of streets, doorways, and stairs that lead out of the set."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, sums
from ...geometry.lattice import find
from ...geometry.plane import cross, dot, left_of, length, signed_area, unit
from ...geometry.rings import convex_hull
from ...work import Work
from ..navmesh.right_floor import VOID, Floor, beyond
from ..navmesh.span_graph import LOOKING
from ..navmesh.survey import Survey
from ..plan import EntrancePlan
from ..surfaces import AVOID, ROAD

NARROWEST = 0.6  # metres, between the cells that touch the jambs
WIDEST_DOORWAY = 3.2
LARGEST_HOLE = 8.0  # metres across: the floor is often left out under furniture
WALL_GAP = 1.2  # metres
MOST_ENTRANCES = 16
STRIDE, FARTHEST = 0.5, 30.0  # metres, when looking in from an edge or out of it
DEPTH = 0.5  # metres that a marker reaches to either side of its edge
STOREY_UP, STOREY_DOWN = 2.2, 1.2  # metres: a lower flight leads to a stage or a pit
SMALLEST_LANDING = 12.0  # square metres: a larger one is a floor of its own


@dataclass(frozen=True, eq=False)
class _Edge:
    """A fairly straight stretch where the set ends, with the floor on its left."""

    line: Floats
    spans: Ints  # along it
    rank: int  # 1 for a pavement, 2 for a lawn, 3 for a road

    @property
    def width(self) -> float:
        return float(length(self.line[-1] - self.line[0]))

    @property
    def inward(self) -> Floats:
        return left_of(unit(self.line[-1] - self.line[0]))


def find_entrances(survey: Survey, floor: Floor, kinds: Ints) -> Work[list[EntrancePlan]]:
    edges = yield from _open_edges(survey, floor, kinds)
    edges = [edge for edge in edges if not _faces_a_wall(survey, edge)]
    found: list[EntrancePlan] = []
    if edges:
        depth, faces_out = _look_along(survey, floor, kinds, edges)
        width, rank = np.array([(edge.width, edge.rank) for edge in edges]).T
        # The floor runs far back from the end of a street, and not from its kerb.
        is_end = (depth >= np.maximum(0.9 * width, 1.2)) | (depth >= np.clip(0.3 * width, 8.0, 15.0))
        is_end &= faces_out
        chosen = is_end & (rank == 1)
        middles = np.array([edge.line.mean(axis=0) for edge in edges])
        beside = length(middles[:, None] - middles[chosen]).min(axis=1, initial=np.inf) < width / 2 + 6.0
        chosen |= is_end & (rank == 3) & ~beside  # a road whose pavements stop short
        if chosen.sum() < 2:
            chosen = is_end if is_end.any() else faces_out
        weight = np.sqrt(width) * np.minimum(depth / np.maximum(width, 8.0), 1.0) ** 0.5 * chosen
        for index in np.sort(np.argsort(-weight, kind="stable")[: min(MOST_ENTRANCES, int(chosen.sum()))]):
            found.append(_marker(survey, edges[index], float(weight[index]), floor.building is not None))
    return found + (yield from _stairheads(survey, floor.chosen, found))


def _open_edges(survey: Survey, floor: Floor, kinds: Ints) -> Work[list[_Edge]]:
    yield LOOKING
    rings = yield from survey.graph.rings(floor.chosen)
    is_open = (yield from beyond(survey, rings.span, rings.way)) == VOID
    if floor.outside is not None:
        is_open |= np.append(floor.outside, False)[survey.graph.neighbours[rings.way, rings.span]]
    inner, rank = rings.span, np.zeros(len(rings.span), np.int64)
    for _ in range(3):  # the outline of a road may miss the outermost cells
        rank = np.maximum(rank, is_open * (1 + (kinds[inner] == AVOID) + 2 * (kinds[inner] == ROAD)))
        onward = survey.graph.neighbours[(rings.way + 2) % 4, inner]
        inner = np.where(onward >= 0, onward, inner)
    edges = []
    turns = rings.corners(max(0.25, 1.5 * survey.lattice.cell), rank != rank[rings.previous])
    for first, past, kept in zip(rings.starts, rings.starts[1:], turns, strict=False):
        outline = rings.points[kept]
        is_hole = signed_area(outline) <= 0 and np.ptp(outline, axis=0).max() < LARGEST_HOLE
        if is_hole or not rank[kept].any():
            continue
        yield LOOKING
        ways = unit(np.roll(rings.points[kept], -1, axis=0) - rings.points[kept])
        runs: list[list[int]] = []
        for corner, side in enumerate(kept):
            if runs and rank[kept[runs[-1][0]]] == rank[side] and dot(ways[runs[-1][0]], ways[corner]) > 0.75:
                runs[-1].append(corner)
            else:
                runs.append([corner])
        for run in (run for run in runs if rank[kept[run[0]]]):
            start, end = kept[run[0]], kept[(run[-1] + 1) % len(kept)]
            sides = first + (start - first + np.arange((end - start) % (past - first))) % (past - first)
            edge = _Edge(rings.points[[*kept[run], sides[-1]]], rings.span[sides], int(rank[start]))
            is_level = np.ptp(survey.spans.z[edge.spans]) <= 0.25 * edge.width + 0.1  # no side of a stair
            if edge.width + survey.lattice.cell >= NARROWEST and is_level:
                edges.append(edge)
    return edges


def _faces_a_wall(survey: Survey, edge: _Edge) -> bool:
    """A floor may stop short of its wall. This looks outwards at chest height, from several places."""
    spans, faces = edge.spans[(np.linspace(0.15, 0.85, 5) * len(edge.spans)).astype(np.int64)], survey.faces
    eyes = np.column_stack([survey.graph.centres(spans), survey.spans.z[spans] + 1.2])
    low, high = eyes[:, :2].min(axis=0) - WALL_GAP, eyes[:, :2].max(axis=0) + WALL_GAP
    is_near = ((high >= faces.low.T) & (low <= faces.high.T)).all(axis=1)
    corners = faces.corners(np.flatnonzero(is_near & (faces.steepness > 1)))[None] - eyes[:, None, None]
    seen = np.stack([dot(corners, left_of(edge.inward)), corners[..., 2]], axis=-1)
    shares = cross(np.roll(seen, -1, axis=2), np.roll(seen, -2, axis=2))
    shares = shares / np.where(shares.sum(axis=2) == 0, np.nan, shares.sum(axis=2))[..., None]
    reach = (shares * dot(corners, -edge.inward)).sum(axis=2)
    return bool(((shares >= 0).all(axis=2) & (reach > 0) & (reach < WALL_GAP)).any(axis=1).mean() > 0.5)


def _look_along(survey: Survey, floor: Floor, kinds: Ints, edges: list[_Edge]) -> tuple[Floats, Bools]:
    """How far the same kind of ground runs in from each edge, and whether no more of it lies beyond."""
    shares = np.linspace(0.15, 0.85, 7)
    start = np.concatenate([edge.spans[(shares * len(edge.spans)).astype(np.int64)] for edge in edges])
    inward = np.repeat([edge.inward for edge in edges], len(shares), axis=0)
    points, spans, keys = survey.graph.centres(start), survey.spans, survey.lattice.keys
    depth, going, z = np.zeros(len(start)), np.ones(len(start), bool), spans.z[start]
    for reach in np.arange(STRIDE, FARTHEST + STRIDE, STRIDE):
        there = spans.near(keys(points + inward * reach), z, 0.8)
        going &= (there >= 0) & floor.chosen[there] & ((kinds[there] == ROAD) <= (kinds[start] == ROAD))
        depth[going], z = reach, np.where(going, spans.z[there], z)
    is_gap = np.zeros(len(start), bool)
    for reach in (0.7, 1.5, 3.0, 6.0, 12.0):
        there = spans.near(keys(points - inward * reach), spans.z[start], 1.5)
        is_gap |= (there >= 0) & floor.chosen[there]
        if floor.building is None and reach > 2:
            is_gap |= find(spans.key, keys(points - inward * reach)) >= 0
    by_edge = (len(edges), len(shares))
    return np.percentile(depth.reshape(by_edge), 70, axis=1), is_gap.reshape(by_edge).mean(axis=1) < 0.5


def _marker(survey: Survey, edge: _Edge, weight: float, is_indoors: bool) -> EntrancePlan:
    """It narrows inwards, and so opens no gap in the walls at either end."""
    along, depth = -left_of(edge.inward), DEPTH + survey.lattice.cell
    taper = np.zeros_like(edge.line)
    taper[[0, -1]] = np.outer([1, -1], along) * min(0.3, edge.width / 4)
    polygon = np.concatenate(
        [edge.line - edge.inward * depth - taper, (edge.line + edge.inward * depth + taper)[::-1]]
    )
    is_door = edge.width <= WIDEST_DOORWAY and (
        is_indoors or bool(survey.spans.roofed[edge.spans].mean() > 0.5)
    )
    return EntrancePlan(
        polygon=polygon.round(3),
        name="Doorway" if is_door else "Entrance",
        weight=round(max(weight, 0.1), 1),
        door=is_door,
        level=round(float(np.median(survey.spans.z[edge.spans])), 3),
    )


def _stairheads(survey: Survey, floor: Bools, others: list[EntrancePlan]) -> Work[list[EntrancePlan]]:
    """The far end of each flight that climbs or sinks a storey, and comes to no floor there."""
    graph, cell = survey.graph, survey.lattice.cell
    if np.ptp(graph.z[floor]) < STOREY_DOWN:
        return []
    is_step = np.zeros(len(graph), bool)
    for there in graph.neighbours[:, :-1]:
        is_step |= (
            floor
            & (there >= 0)
            & (np.abs(graph.z[there] - graph.z) > 0.08 + cell * survey.faces.steepness[survey.spans.face])
        )
    if not is_step.any():
        return []
    near_step, _ = yield from graph.spread(np.flatnonzero(is_step), 0.3, floor)
    flat = yield from graph.parts(floor & np.isinf(near_step))
    is_storey = np.append(np.bincount(flat + 1)[1:] * cell**2 >= SMALLEST_LANDING, False)[flat]
    flight = yield from graph.parts(floor & ~is_storey)
    span, way = graph.sides(flight >= 0)
    there = graph.neighbours[way, span]
    span, there = span[(there >= 0) & is_storey[there]], there[(there >= 0) & is_storey[there]]
    found, storeys = [], graph.z[is_storey][::16]
    for number in np.flatnonzero(sums(flight[is_step], is_step[is_step]) * cell >= 8):
        yield LOOKING
        joined, steps = graph.z[there[flight[span] == number]], np.flatnonzero(flight == number)
        if not len(joined) or np.ptp(joined) > 1.0:
            continue
        rise = graph.z[steps] - joined.mean()
        end = rise.max() if rise.max() >= STOREY_UP else rise.min()
        head = steps[np.abs(rise - end) < 0.45]
        hull, level = convex_hull(graph.centres(head)), float(joined.mean() + end)
        leads_on = (
            end < 0
            or survey.spans.roofed[head].mean() > 0.5
            or level > survey.faces.vertices[:, 2].max() - 1.5
        )
        is_known = any(length(other.polygon.mean(axis=0) - hull.mean(axis=0)) < 4.0 for other in others)
        if -STOREY_DOWN < end < STOREY_UP or len(hull) < 3 or np.ptp(hull, axis=0).max() > 8.0:
            continue
        is_reached = (np.abs(storeys - level) < 0.5).any()  # the set has that storey, behind a door
        if leads_on and not is_known and not is_reached and len(head) * cell**2 <= SMALLEST_LANDING / 2:
            inner = hull.mean(axis=0) + 0.8 * (hull - hull.mean(axis=0))
            found.append(
                EntrancePlan(polygon=inner.round(3), name="Stairs", door=True, level=round(level, 3))
            )
    return found
