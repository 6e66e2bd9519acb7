"""A site as line drawings on its ground, for an overlay or a plot."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, count_up, run_starts
from ..geometry.lattice import batches
from ..geometry.plane import left_of, length, midpoints_every, unit
from ..tracks import Tracks
from ..work import Progress, Work
from .seats.seats import Seats
from .site import Site
from .surfaces import EVEN, NEVER, WALK, SurfaceMap

HATCH_LINES = 120  # across a square site
MOST_LINES = 60_000  # of any one kind, about
ARROW = 0.7  # metres
CIRCLE_SIDES = 24
MARK = np.array([[[0, 0, 0], [0, 0, 2]], [[-0.4, -0.4, 0], [0.4, 0.4, 0]], [[-0.4, 0.4, 0], [0.4, -0.4, 0]]])
PROGRESS = Progress(0.0, "Drawing the site")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sketch:
    """Each part is (n, 2, 3): straight lines in metres."""

    area: Floats
    walls: Floats
    entrances: Floats
    escalators: Floats
    unreached: Floats  # their outlines, and a mark at each cause
    seats: Floats


def sketch(site: Site) -> Work[Sketch]:
    spacing = max(
        site.floor.area**0.5 / HATCH_LINES, 0.25, (site.floor.high - site.floor.low)[1] / MOST_LINES
    )
    first = site.floor.low[1] + spacing / 2
    row, left, right = site.floor.row_spans(first, spacing)
    y = first + row * spacing
    hatch = _cut_up(np.stack([np.column_stack([left, y]), np.column_stack([right, y])], axis=1), spacing)
    clear: list[Floats] = [np.empty((0, 2, 3))]
    for batch in batches(len(hatch), 3_000):
        yield PROGRESS
        pieces = site.solids.cut(site.floor.cut(hatch[batch]) if site.is_stacked else hatch[batch])
        middles = pieces.mean(axis=1)
        if site.is_stacked:
            piece, z = site.places(middles)
        else:
            piece, z = (found := np.flatnonzero(site.contains(middles))), np.zeros(len(found))
        clear.append(_at(pieces[piece], z[:, None])[site.walls.clearance(middles[piece], 0.1, z)[0] > 0])
    marks = [part for floor in site.unreached for part in (floor.outline, floor.place + MARK)]
    return Sketch(
        area=(yield from _on_ground(site, np.concatenate(clear), 2 * spacing)),
        walls=(yield from _on_ground(site, _wall_lines(site), spacing)),
        entrances=(yield from _on_ground(site, _entrance_lines(site), spacing)),
        seats=_seat_lines(site.seats),
        escalators=_escalator_lines(site),
        unreached=np.concatenate([np.empty((0, 2, 3)), *marks]),
    )


def _seat_lines(seats: Seats) -> Floats:
    """Each seat's back, and an arrow the way that it faces."""
    shape = (
        np.array([[-1, -1, -1, 1], [-1, 0, 2, 0], [2, 0, 1.2, 0.6], [2, 0, 1.2, -0.6]]).reshape(-1, 2) * 0.17
    )
    plan = shape[:, :1] * seats.ahead[:, None] + shape[:, 1:] * left_of(seats.ahead)[:, None]
    return (seats.place[:, None] + np.pad(plan, ((0, 0), (0, 0), (0, 1)))).reshape(-1, 2, 3)


def surface_strips(surfaces: SurfaceMap) -> tuple[Floats, Ints]:
    """Triangles (n, 3, 3) over all ground that is not plain, and the kind of surface that each shows."""
    lattice = surfaces.lattice
    shown = np.where((surfaces.density != EVEN) & (surfaces.kind != NEVER), surfaces.density, surfaces.kind)
    entry, height = np.flatnonzero(shown != WALK), np.round(surfaces.z / 0.04)
    entry = entry[np.lexsort((surfaces.key[entry], height[entry], shown[entry]))]
    row, column = np.divmod(surfaces.key[entry], lattice.columns)
    for every in (1, 2, 4, 8, 16):  # on a large hill, a cell stands for several
        some = entry[(row % every == 0) & (column % every == 0)]
        goes_on = (
            (np.diff(surfaces.key[some]) == every)
            & (np.diff(height[some]) == 0)
            & (np.diff(shown[some]) == 0)
        )
        if np.count_nonzero(~goes_on) <= MOST_LINES:
            break
    first, last = some[np.append(True, ~goes_on)[: len(some)]], some[np.append(~goes_on, True)[: len(some)]]
    low, high = (
        lattice.centres(surfaces.key[ends]) + side * every * lattice.cell / 2
        for ends, side in ((first, -1), (last, 1))
    )
    corners = np.where(
        np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]], bool), high[:, None], low[:, None]
    )
    triangles = np.dstack([corners, np.repeat(surfaces.z[first, None], 6, axis=1)])
    return triangles.reshape(-1, 3, 3), shown[first].repeat(2)


def path_lines(tracks: Tracks) -> Floats:
    """Everyone's moves, or an even sample of the people where that would be too many lines."""
    tracks = tracks.select(np.arange(0, len(tracks), len(tracks.time) // (4 * MOST_LINES) + 1))
    rows = np.delete(np.arange(len(tracks.time)), run_starts(tracks.owner))
    return np.stack([tracks.position[rows - 1], tracks.position[rows]], axis=1)


def _wall_lines(site: Site) -> Floats:
    walls, turn = site.walls, np.linspace(0, 2 * np.pi, CIRCLE_SIDES + 1)
    is_round = walls.thickness > 0
    rims = np.column_stack([np.cos(turn), np.sin(turn)]) * walls.thickness[is_round, None, None]
    rims += walls.starts[is_round, None]
    arcs = np.stack([rims[:, :-1], rims[:, 1:]], axis=2).reshape(-1, 2, 2)
    heights = np.zeros((len(walls), 2)) if walls.heights is None else walls.heights
    straight = _at(np.stack([walls.starts, walls.ends], axis=1), heights)[~is_round]
    lines = np.concatenate([straight, _at(arcs, heights[is_round].repeat(CIRCLE_SIDES, axis=0))])
    is_on_all = np.isnan(lines[:, 0, 2])
    line, z = site.ground.places(lines[is_on_all, 0, :2])
    return np.concatenate([lines[~is_on_all], _at(lines[is_on_all][line, :, :2], z[:, None])])


def _at(lines: Floats, heights: Floats) -> Floats:
    return np.dstack([lines, np.broadcast_to(heights, lines.shape[:2])])


def _escalator_lines(site: Site) -> Floats:
    """Arrowheads as wide as each belt, which point the way that it runs."""
    belts = site.escalators
    belt, middles = midpoints_every(belts.starts, belts.ends, 1.5 * ARROW)
    ahead = (belts.ends - belts.starts)[belt] * (ARROW / 3 / belts.run[belt, None])
    wing = (belts.sides[1::2, 0] - belts.starts)[belt] * 0.8
    return np.concatenate(
        [np.stack([middles - ahead + side, middles + ahead], axis=1) for side in (wing, -wing)]
    )


def _entrance_lines(site: Site) -> Floats:
    """The gates, with arrowheads that point the way people pass."""
    lines: list[Floats] = [np.empty((0, 2, 3))]
    for entrance in site.entrances:
        gates = entrance.gates
        gate, middles = midpoints_every(
            gates[:, 0], gates[:, 1], max(4 * ARROW, float(entrance.widths.sum()) / 12)
        )
        along = unit(gates[gate, 1] - gates[gate, 0]) * ARROW / 2
        sides = (1,) if entrance.on_edge else (1, -1)
        heads = {"in": [(0, 1)], "out": [(1, 0)], "both": [(1, 0), (1, 2)]}[entrance.direction]
        lines.append(entrance.lines)
        z = entrance.lines[gate, :, 2].mean(axis=1, keepdims=True)
        for inward in (left_of(along) * side for side in sides):
            for base, tip in heads:
                lines += [
                    _at(np.stack([middles + inward * base + wing, middles + inward * tip], axis=1), z)
                    for wing in (along, -along)
                ]
    return np.concatenate(lines)


def _cut_up(lines: Floats, longest: float) -> Floats:
    span = lines[:, 1] - lines[:, 0]
    pieces = (length(span) / max(longest, float(length(span).sum()) / MOST_LINES)).astype(np.int64) + 1
    line, piece = count_up(pieces)
    shares = np.column_stack([piece, piece + 1]) / pieces[line, None]
    return lines[line, :1] + span[line, None] * shares[:, :, None]


def _on_ground(site: Site, lines: Floats, longest: float) -> Work[Floats]:
    points = (lines if site.ground.is_flat else _cut_up(lines, longest)).reshape(-1, 3)
    heights = np.empty(len(points))
    for batch in batches(len(points), 5_000):
        yield PROGRESS
        heights[batch] = site.ground.height(points[batch, :2], points[batch, 2])
    return np.column_stack([points[:, :2], heights]).reshape(-1, 2, 3)
