"""Lay a grid so that it finds the doors that people fit through, at any angle and however coarse its cells.

A cell beside a wall moves its anchor to where there is room, or to the middle of a door.
A link bends round a door post.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints, spread
from ..errors import InputError
from ..geometry.lattice import Lattice, batches, distinct, find, find_level
from ..geometry.plane import dot, from_segment, left_of, length, midpoints_every, unit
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
BENDS = np.array([0.25, 0.5, 0.75])[:, None]


def lay_grid(site: Site, cell: float, smallest: float, largest: float) -> Work[Grid]:
    """For people whose radii run from `smallest` to `largest`."""
    walls, reach = site.enclosure, largest + SHYNESS + 2 * cell
    lattice, keys, z, on_floor = _floor_cells(site, cell)
    anchors, room, area = lattice.centres(keys), np.empty(len(keys)), np.empty(len(keys))
    for batch in batches(len(keys), CELLS_AT_ONCE):
        yield Progress(0.2 * batch.start / len(keys), STAGE)
        room[batch] = walls.clearance(anchors[batch], reach, z[batch])[0]
        area[batch] = (on_floor[batch] & ~site.solids.contains(anchors[batch])) * cell**2

    tight = np.flatnonzero(room < np.where(area > 0, max(largest + SPARE, 0.71 * cell), 0.71 * cell))
    tight = tight[room[tight] > -0.71 * cell]
    room[area == 0], area[tight] = -1.0, 0.0
    floor_samples: list[Floats] = [np.empty((0, 3))]
    for batch in batches(len(tight), TIGHT_AT_ONCE):
        yield Progress(0.2 + 0.4 * batch.start / len(tight), STAGE)
        some = tight[batch]
        anchors[some], room[some], samples = _anchor(
            site, anchors[some], z[some], cell, largest + SPARE, reach
        )
        floor_samples.append(samples)

    necks, half_widths = yield from find_necks(site, 2 * smallest, 2 * largest + cell)
    doors, widest = np.unique(_cells_at(site, keys, z, lattice.keys(necks), necks[:, 2]), return_index=True)
    doors, widest = doors[doors >= 0], widest[doors >= 0]
    anchors[doors], room[doors] = necks[widest, :2], half_widths[widest]

    free = room >= smallest
    is_door = np.isin(np.flatnonzero(free), doors)
    keys, anchors, room, area = keys[free], anchors[free], room[free], area[free]
    z = site.ground.level(anchors, z[free] if site.is_stacked else None)
    neighbours, link_room = yield from _link(site, lattice, keys, anchors, z, room, (smallest, largest))
    grid = Grid(
        lattice=lattice,
        keys=keys,
        z=z,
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
    return replace(grid, against=site.escalators.against(anchors, z, grid.links)) if site.escalators else grid


def _cells_at(site: Site, keys: Ints, heights: Floats, wanted: Ints, z: Floats, slack: float = 0.0) -> Ints:
    return (
        find_level(keys, heights, wanted, z, site.ground.band + slack)
        if site.is_stacked
        else find(keys, wanted)
    )


def _floor_cells(site: Site, cell: float) -> tuple[Lattice, Ints, Floats, Bools]:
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
    edge, rim = midpoints_every(floor.edges[:, 0], floor.edges[:, 1], cell / 2)
    if site.outline is None or site.outline.heights is None:
        keys = distinct(np.concatenate([inner, lattice.keys(rim)]))
        return (
            lattice,
            keys,
            np.zeros(len(keys)),
            np.bincount(keys.searchsorted(inner), minlength=len(keys)) > 0,
        )
    inner = distinct(inner)
    middle, z = site.ground.places(lattice.centres(inner))
    keys = np.concatenate([inner[middle], lattice.keys(rim)])
    z = np.concatenate([z, site.ground.level(rim, site.outline.heights[edge].mean(axis=1))])
    order = np.lexsort((z, keys))
    floors = np.flatnonzero(
        (np.diff(keys[order], prepend=-1) != 0) | (np.diff(z[order], prepend=0) > site.ground.band)
    )
    first = np.minimum.reduceat(order, floors)  # a middle's height, if there is one
    return lattice, keys[first], z[first], site.on_floor(lattice.centres(keys[first]), z[first])


def find_necks(site: Site, narrowest: float, widest: float) -> Work[tuple[Floats, Floats]]:
    """The (x, y, z) middles of gaps between a corner and a wall, and half their widths, the widest first."""
    walls = site.enclosure
    found: list[Floats] = [np.empty((0, 3))]
    halves = [np.empty(0)]
    corner_z = _corner_heights(site, walls)
    for batch in batches(len(walls), CORNERS_AT_ONCE):
        yield Progress(0.6, STAGE)
        own = np.arange(batch.start, batch.stop)
        corner, other = walls.near(
            walls.starts[own], widest + float(walls.thickness[own].max()), corner_z[own]
        )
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
        z = corner_z[own]
        free = (walls.clearance(middle, widest, z)[0] > half - 1e-6) & site.contains(middle, z)
        found.append(np.column_stack([middle, z])[free])
        halves.append(half[free])
    order = np.argsort(-np.concatenate(halves), kind="stable")
    return np.concatenate(found)[order], np.concatenate(halves)[order]


def _corner_heights(site: Site, walls: Walls) -> Floats:
    if walls.heights is None:
        return np.zeros(len(walls))
    return np.where(np.isnan(walls.heights[:, 0]), site.ground.level(walls.starts), walls.heights[:, 0])


def _anchor(
    site: Site, centres: Floats, z: Floats, cell: float, wanted: float, reach: float
) -> tuple[Floats, Floats, Floats]:
    """The anchors of cells beside a wall, their room, and those sample points that are on the floor."""
    samples = (centres[:, None] + SAMPLES * cell).reshape(-1, 2)
    heights = z.repeat(len(SAMPLES))
    room, inside = np.full(len(samples), -1.0), site.contains(samples, heights)
    room[inside] = site.enclosure.clearance(samples[inside], wanted, heights[inside])[0]
    best = room.reshape(len(centres), -1).argmax(axis=1) + np.arange(len(centres)) * len(SAMPLES)
    low, high = centres - 0.499 * cell, centres + 0.499 * cell
    anchors = _climb(
        site.enclosure, samples[best], z, cell, wanted, lambda i, at, by: np.clip(at + by, low[i], high[i])
    )
    found = np.where(room[best] > 0, site.enclosure.clearance(anchors, reach, z)[0], -1.0)
    return anchors, found, np.column_stack([samples, heights])[room > 0]


def _climb(
    walls: Walls,
    points: Floats,
    z: Floats,
    cell: float,
    wanted: float,
    move: Callable[[Ints, Floats, Floats], Floats],
) -> Floats:
    """Step away from the nearest wall, ever less far, until there is the room `wanted`. Keep the best."""
    best, most, which = points.copy(), np.full(len(points), -np.inf), np.arange(len(points))
    for step in CLIMB * cell:
        room, away = walls.clearance(points, wanted, z[which])
        better = room > most[which]
        best[which[better]], most[which[better]] = points[better], room[better]
        # A step no longer than the room cannot cross a wall.
        moved = move(which, points, away * np.clip(np.minimum(room, wanted - room), 0.0, step)[:, None])
        going = (moved != points).any(axis=1)
        which, points = which[going], moved[going]
    return best


def _link(
    site: Site,
    lattice: Lattice,
    keys: Ints,
    anchors: Floats,
    z: Floats,
    room: Floats,
    radii: tuple[float, float],
) -> Work[tuple[Ints, Floats]]:
    smallest, largest = radii
    neighbours, link_room = np.full((4, len(keys)), len(keys)), np.zeros((4, len(keys)))
    for forward, backward, stride in ((EAST, WEST, 1), (NORTH, SOUTH, lattice.columns)):
        yield Progress(0.6, STAGE)
        there = _cells_at(site, keys, z, keys + stride, z, lattice.cell)
        here = np.flatnonzero(there >= 0)
        if site.is_stacked:  # links are mutual
            here = here[_cells_at(site, keys, z, keys[here], z[there[here]], lattice.cell) == here]
        there = there[here]
        passes = (room[here] + room[there] - length(anchors[here] - anchors[there])) / 2
        doubtful = np.flatnonzero((passes < largest) | site.is_stacked & (np.abs(z[here] - z[there]) > 0.3))
        for batch in batches(len(doubtful), TIGHT_AT_ONCE):
            yield Progress(0.6 + 0.3 * batch.start / len(doubtful), STAGE)
            links = doubtful[batch]
            a, b = here[links], there[links]
            passes[links] = _passage(
                site.enclosure, anchors[a], anchors[b], z[a], z[b], lattice.cell, largest
            )
        linked = passes >= smallest
        here, there, passes = here[linked], there[linked], passes[linked]
        neighbours[forward, here], neighbours[backward, there] = there, here
        link_room[forward, here] = link_room[backward, there] = passes
    return neighbours, link_room


def _passage(
    walls: Walls, starts: Floats, ends: Floats, z: Floats, z_end: Floats, cell: float, radius: float
) -> Floats:
    """The largest disc, up to `radius`, that gets from each start to an end in sight of it."""
    passes = walls.gaps(starts, ends, radius, z, z_end)
    bent = np.flatnonzero((passes < radius) & (passes > 1e-6))
    starts, ends, z = starts[bent, None], ends[bent, None], (z + z_end)[bent] / 2
    aside = np.repeat(left_of(unit(ends - starts))[:, 0], len(BENDS), axis=0)
    bends = (starts + (ends - starts) * BENDS).reshape(-1, 2)
    bends = _climb(
        walls,
        bends,
        z.repeat(len(BENDS)),
        cell,
        radius + SPARE,
        lambda i, at, by: at + aside[i] * dot(by, aside[i])[:, None],
    )
    way = np.concatenate([starts, bends.reshape(len(bent), len(BENDS), 2), ends], axis=1)
    if len(bent):
        gaps = walls.gaps(
            way[:, :-1].reshape(-1, 2), way[:, 1:].reshape(-1, 2), radius, z.repeat(len(BENDS) + 1)
        )
        passes[bent] = np.maximum(passes[bent], gaps.reshape(len(bent), -1).min(axis=1))
    return passes


def _share_floor(grid: Grid, floor_samples: list[Floats], radius: float) -> Work[Floats]:
    """Give the floor beside walls to the cells of those who stand on it, so that densities are true there."""
    owners = []
    for samples in floor_samples:
        yield Progress(0.9, STAGE)
        points, z = samples[:, :2], samples[:, 2]
        room, away = grid.walls.clearance(points, radius + SPARE, z)
        owners.append(grid.locate(points + away * (radius + SPARE - room)[:, None], z))
    return np.bincount(np.concatenate(owners), minlength=len(grid) + 1)[:-1] * (grid.cell**2 / len(SAMPLES))
