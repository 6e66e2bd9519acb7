"""Lay a grid so that it finds the doors that people fit through, at any angle and however coarse its cells.

A cell beside a wall moves its anchor to where there is room, or to the middle of a door.
A link bends round a door post.
"""

from collections.abc import Callable

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints, spread
from ..errors import InputError
from ..geometry.lattice import Lattice, batches, distinct, find
from ..geometry.plane import dot, from_segment, left_of, length, midpoints_every, unit
from ..geometry.proximity import points_within
from ..work import Progress, Work
from .grid import EAST, NORTH, SOUTH, WEST, Grid
from .site import Site
from .walls import Walls

STAGE = "Laying the grid"
CELLS_AT_ONCE, TIGHT_AT_ONCE, CORNERS_AT_ONCE = 20_000, 1500, 200
SPARE = 0.08  # metres of room beyond a radius that an anchor looks for
SHYNESS = 0.5  # metres beyond a radius within which a wall is noticed
CLIMB = 0.6 ** np.arange(9) / 3  # the steps of a search for room, in cells
SAMPLES = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]) / 3
ROUND_A_CORNER = 0.05 * np.cos(np.pi * (np.arange(0.5, 16)[:, None] / 8 - (0, 0.5)))
BENDS = np.array([0.25, 0.5, 0.75])[:, None]


def lay_grid(site: Site, cell: float, smallest: float, largest: float) -> Work[Grid]:
    """For people whose radii run from `smallest` to `largest`."""
    walls, reach = site.enclosure, largest + SHYNESS + 2 * cell
    lattice, keys, on_floor = _floor_cells(site, cell)
    anchors, room, area = lattice.centres(keys), np.empty(len(keys)), np.empty(len(keys))
    for batch in batches(len(keys), CELLS_AT_ONCE):
        yield Progress(0.2 * batch.start / len(keys), STAGE)
        room[batch] = walls.clearance(anchors[batch], reach)[0]
        area[batch] = (on_floor[batch] & ~site.solids.contains(anchors[batch])) * cell**2

    tight = np.flatnonzero(room < np.where(area > 0, max(largest + SPARE, 0.71 * cell), 0.71 * cell))
    tight = tight[room[tight] > -0.71 * cell]
    room[area == 0], area[tight] = -1.0, 0.0
    floor_samples: list[Floats] = [np.empty((0, 2))]
    for batch in batches(len(tight), TIGHT_AT_ONCE):
        yield Progress(0.2 + 0.4 * batch.start / len(tight), STAGE)
        some = tight[batch]
        anchors[some], room[some], samples = _anchor(site, anchors[some], cell, largest + SPARE, reach)
        floor_samples.append(samples)

    necks, half_widths = yield from _necks(site, 2 * smallest, 2 * largest + cell)
    doors, widest = np.unique(find(keys, lattice.keys(necks)), return_index=True)
    doors, widest = doors[doors >= 0], widest[doors >= 0]
    anchors[doors], room[doors] = necks[widest], half_widths[widest]

    free = room >= smallest
    is_door = np.isin(np.flatnonzero(free), doors)
    keys, anchors, room, area = keys[free], anchors[free], room[free], area[free]
    neighbours, link_room = yield from _link(walls, lattice, keys, anchors, room, (smallest, largest))
    grid = Grid(
        lattice=lattice,
        keys=keys,
        centres=anchors,
        neighbours=neighbours,
        walls=walls,
        room=room,
        link_room=link_room,
        area=area,
        by_a_door=is_door | np.append(is_door, False)[neighbours].any(axis=0),
    )
    area += yield from _share_floor(grid, floor_samples, smallest)
    np.maximum(area, cell**2 / len(SAMPLES), out=area)
    return grid


def _floor_cells(site: Site, cell: float) -> tuple[Lattice, Ints, Bools]:
    """Those whose middle is on the floor, and those on its outline: a narrow passage may hold no middle."""
    floor = site.floor
    if max(floor.area / cell**2, float((floor.high - floor.low).max()) / cell) > limits.GRID_CELLS:
        raise InputError(
            f"The site needs more than {limits.GRID_CELLS:,} cells of {cell:g} m. "
            "Use larger cells or a smaller site, and check the scene's unit scale."
        )
    lattice = Lattice(
        floor.low - cell, cell, *((floor.high - floor.low) / cell + 4).astype(np.int64).tolist()
    )
    row, left, right = floor.row_spans(lattice.origin[1] + cell / 2, cell)
    first, last = (np.ceil((x - lattice.origin[0]) / cell - 0.5).astype(np.int64) for x in (left, right))
    inner = spread(row * lattice.columns + first, last - first)[1]
    _, rim = midpoints_every(floor.edges[:, 0], floor.edges[:, 1], cell / 2)
    keys = distinct(np.concatenate([inner, lattice.keys(rim)]))
    return lattice, keys, np.bincount(keys.searchsorted(inner), minlength=len(keys)) > 0


def _necks(site: Site, narrowest: float, widest: float) -> Work[tuple[Floats, Floats]]:
    """The middles of the gaps between a corner and another wall, and half their widths, the widest first."""
    walls = site.enclosure
    found, halves = [np.empty((0, 2))], [np.empty(0)]
    for batch in batches(len(walls), CORNERS_AT_ONCE):
        yield Progress(0.6, STAGE)
        own = np.arange(batch.start, batch.stop)
        corner, other = walls.near(walls.starts[own], widest + float(walls.thickness[own].max()))
        own = own[corner]
        across = -from_segment(walls.starts[own], walls.starts[other], walls.ends[other])
        half = (length(across) - walls.thickness[own] - walls.thickness[other]) / 2
        fits = (
            (half >= narrowest / 2)
            & (half < widest / 2)
            & (dot(across, walls.ends[own] - walls.starts[own]) < 1e-6)
        )
        own, half = own[fits], half[fits]
        middle = walls.starts[own] + unit(across[fits]) * (walls.thickness[own] + half)[:, None]
        free = (walls.clearance(middle, widest)[0] > half - 1e-6) & site.contains(middle)
        found.append(middle[free])
        halves.append(half[free])
    order = np.argsort(-np.concatenate(halves), kind="stable")
    return np.concatenate(found)[order], np.concatenate(halves)[order]


def _anchor(
    site: Site, centres: Floats, cell: float, wanted: float, reach: float
) -> tuple[Floats, Floats, Floats]:
    """The anchors of cells beside a wall, their room, and those sample points that are on the floor."""
    samples = (centres[:, None] + SAMPLES * cell).reshape(-1, 2)
    room, inside = np.full(len(samples), -1.0), site.contains(samples)
    room[inside] = site.enclosure.clearance(samples[inside], wanted)[0]
    best = room.reshape(len(centres), -1).argmax(axis=1) + np.arange(len(centres)) * len(SAMPLES)
    low, high = centres - 0.499 * cell, centres + 0.499 * cell
    anchors = _climb(
        site.enclosure, samples[best], cell, wanted, lambda i, at, by: np.clip(at + by, low[i], high[i])
    )
    found = np.where(room[best] > 0, site.enclosure.clearance(anchors, reach)[0], -1.0)
    return anchors, found, samples[room > 0]


def _climb(
    walls: Walls, points: Floats, cell: float, wanted: float, move: Callable[[Ints, Floats, Floats], Floats]
) -> Floats:
    """Step away from the nearest wall, ever less far, until there is the room `wanted`. Keep the best."""
    best, most, which = points.copy(), np.full(len(points), -np.inf), np.arange(len(points))
    for step in CLIMB * cell:
        room, away = walls.clearance(points, wanted)
        better = room > most[which]
        best[which[better]], most[which[better]] = points[better], room[better]
        # A step no longer than the room cannot cross a wall.
        moved = move(which, points, away * np.clip(np.minimum(room, wanted - room), 0.0, step)[:, None])
        going = (moved != points).any(axis=1)
        which, points = which[going], moved[going]
    return best


def _link(
    walls: Walls, lattice: Lattice, keys: Ints, anchors: Floats, room: Floats, radii: tuple[float, float]
) -> Work[tuple[Ints, Floats]]:
    smallest, largest = radii
    neighbours, link_room = np.full((4, len(keys)), len(keys)), np.zeros((4, len(keys)))
    for forward, backward, stride in ((EAST, WEST, 1), (NORTH, SOUTH, lattice.columns)):
        yield Progress(0.6, STAGE)
        there = find(keys, keys + stride)
        here = np.flatnonzero(there >= 0)
        there = there[here]
        passes = (room[here] + room[there] - length(anchors[here] - anchors[there])) / 2
        doubtful = np.flatnonzero(passes < largest)
        for batch in batches(len(doubtful), TIGHT_AT_ONCE):
            yield Progress(0.6 + 0.3 * batch.start / len(doubtful), STAGE)
            links = doubtful[batch]
            passes[links] = _passage(
                walls, anchors[here[links]], anchors[there[links]], lattice.cell, largest
            )
        linked = passes >= smallest
        here, there, passes = here[linked], there[linked], passes[linked]
        neighbours[forward, here], neighbours[backward, there] = there, here
        link_room[forward, here] = link_room[backward, there] = passes
    return neighbours, link_room


def _passage(walls: Walls, starts: Floats, ends: Floats, cell: float, radius: float) -> Floats:
    """The largest disc, up to `radius`, that gets from each start to an end in sight of it."""
    passes = walls.gaps(starts, ends, radius)
    bent = np.flatnonzero((passes < radius) & (passes > 1e-6))
    starts, ends = starts[bent, None], ends[bent, None]
    aside = np.repeat(left_of(unit(ends - starts))[:, 0], len(BENDS), axis=0)
    bends = (starts + (ends - starts) * BENDS).reshape(-1, 2)
    bends = _climb(
        walls, bends, cell, radius + SPARE, lambda i, at, by: at + aside[i] * dot(by, aside[i])[:, None]
    )
    way = np.concatenate([starts, bends.reshape(len(bent), len(BENDS), 2), ends], axis=1)
    if len(bent):
        gaps = walls.gaps(way[:, :-1].reshape(-1, 2), way[:, 1:].reshape(-1, 2), radius)
        passes[bent] = np.maximum(passes[bent], gaps.reshape(len(bent), -1).min(axis=1))
    return passes


def _share_floor(grid: Grid, floor_samples: list[Floats], radius: float) -> Work[Floats]:
    """Give the floor beside walls to the cells of those who stand on it, so that densities are true there."""
    owners = []
    for samples in floor_samples:
        yield Progress(0.9, STAGE)
        room, away = grid.walls.clearance(samples, radius + SPARE)
        owners.append(grid.locate(samples + away * (radius + SPARE - room)[:, None]))
    return np.bincount(np.concatenate(owners), minlength=len(grid) + 1)[:-1] * (grid.cell**2 / len(SAMPLES))


def corner_distances(site: Site, grid: Grid, reach: float) -> Work[Floats]:
    """From each anchor to the nearest corner that juts into the floor, up to `reach`."""
    corners, jutting = site.walls.starts, [np.empty((0, 2))]
    for batch in batches(len(corners), TIGHT_AT_ONCE):
        yield Progress(0.0, STAGE)
        some = corners[batch]
        free = site.contains((some[:, None] + ROUND_A_CORNER).reshape(-1, 2)).reshape(len(some), -1)
        jutting.append(some[(free.mean(axis=1) > 0.6) & (site.walls.thickness[batch] == 0)])
    points = np.concatenate(jutting)
    corner, cell = points_within(grid.centres, points, reach)
    distance = np.full(len(grid), reach)
    np.minimum.at(distance, cell, length(grid.centres[cell] - points[corner]))
    return distance
