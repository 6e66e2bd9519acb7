"""Shortest ways round walls, down fast-marching distance fields."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.lattice import batches
from ..geometry.plane import length, unit
from ..geometry.proximity import connected_parts
from ..work import Progress, Work
from .fast_marching import march
from .grid import EAST, NORTH, SOUTH, WEST, Grid
from .grid_layout import lay_grid
from .site import Site

USUAL_CELLS, MOST_CELLS = 40_000, 1_000_000
SHYNESS = 0.6  # metres from a wall within which a step costs more
KERB_SHYNESS = 1.2  # metres from dearer ground, likewise
SAMPLES = 16  # along a straight move
POINTS_AT_ONCE = 20_000

STAIR_COST = 1.3  # of a metre of stairs, in metres on the level
BACK = [WEST, EAST, SOUTH, NORTH]

CostField = Callable[
    [Floats, Floats], Floats
]  # what a metre costs at each point and height; 1 on plain ground


def build_router(
    site: Site, radius: float, cell: float | None = None, cost_field: CostField | None = None
) -> Work["Router"]:
    area = site.floor.area
    cell = cell or max(min(0.5, (area / USUAL_CELLS) ** 0.5), 0.1, (area / MOST_CELLS) ** 0.5)
    grid = yield from lay_grid(site, cell, radius, radius)
    cost = np.full(len(grid), cell)
    for batch in batches(len(grid), POINTS_AT_ONCE):
        yield Progress(batch.start / len(grid), "Finding routes")
        near = batch.start + np.flatnonzero(grid.room[batch] < radius + SHYNESS)
        free = site.walls.clearance(grid.centres[near], radius + SHYNESS, grid.z[near])[0] - radius
        cost[near] *= 1 + (1 - free / SHYNESS) ** 2
        if cost_field is not None:
            cost[batch] *= cost_field(grid.centres[batch], grid.z[batch])
    if site.cost is not None:
        cost *= yield from _shy_of_dear_ground(site.cost, grid)
    if site.has_stairs:
        cost[np.isfinite(site.speed_limit(grid.centres, grid.z))] *= STAIR_COST
    return Router(site, grid, cost, radius)


def _shy_of_dear_ground(cost_field: CostField, grid: Grid) -> Work[Floats]:
    """The ground's cost, raised beside dearer ground, so that no route grazes a kerb or a lawn's corner."""
    own = np.ones(len(grid) + 1)
    for batch in batches(len(grid)):
        yield Progress(1.0, "Finding routes")
        own[batch] = cost_field(grid.centres[batch], grid.z[batch])
    own[-1], rounds = 0.0, max(round(KERB_SHYNESS / grid.cell), 1)
    dearest, shyness = own.copy(), np.ones(len(grid))
    for _ in range(rounds):
        yield Progress(1.0, "Finding routes")
        dearest[:-1] = np.maximum(dearest[:-1], dearest[grid.neighbours].max(axis=0))
        shyness += (dearest[:-1] > 2 * own[:-1]) * 2 / rounds
    return own[:-1] * shyness


class Router:
    def __init__(self, site: Site, grid: Grid, cost: Floats, radius: float) -> None:
        self.site, self.grid, self.cost = site, grid, cost
        # Cells that can reach one another share a part. The last number, -1, is that of "no cell".
        parts, self._onward = _parts(grid)
        self.parts: Ints = np.append(parts, -1)
        # Beside a wall a route goes from anchor to anchor, and elsewhere freely across each cell.
        is_free = ~grid.by_a_door & (grid.centres == grid.lattice.centres(grid.keys)).all(axis=1)
        self._play = is_free * np.minimum((grid.room - radius) * 2**0.5, grid.cell)

    def leads(self, start: Ints, end: Ints) -> Bools:
        """Whether there is a way from each part to the other, if only by an escalator with none back."""
        pairs = np.asarray(start, np.int64) * len(self.parts) + end
        return (start >= 0) & (end >= 0) & ((start == end) | np.isin(pairs, self._onward))

    def field(self, cells: Ints, wanted: Ints | None = None, *, outward: bool = False) -> Work[Floats]:
        """The cost of the way from every cell to the nearest of `cells`, and infinity for "no cell".

        With `wanted`, the search ends once it has passed those cells. An `outward` field is for walking
        the other way, which differs where there are escalators: descend it, and reverse the route.
        """
        grid, cost = self.grid, self.cost
        if grid.against is not None:
            barred = grid.against[np.array(BACK)[:, None], grid.links] if outward else grid.against
            cost = np.where(barred, np.inf, cost)
        value = yield from march(grid.neighbours, cost, np.unique(cells), wanted=wanted)
        return np.append(value, np.inf)

    def cost_between(self, starts: Floats, ends: Floats, z: Floats | None = None) -> Floats:
        """About what each straight move costs, in the unit of a field."""
        shares = (np.arange(SAMPLES) + 0.5)[:, None, None] / SAMPLES
        cells = self.grid.locate(starts + (ends - starts) * shares, z)
        cost = np.where(cells < len(self.grid), self.cost.take(cells, mode="clip") / self.grid.cell, 1.0)
        return cost.mean(axis=0) * length(ends - starts)

    def downhill(self, field: Floats, cells: Ints) -> Floats:
        """The unit vector in which a field falls fastest at each cell."""
        drop = np.maximum(field[cells] - field[self.grid.neighbours[:, cells]], 0.0)
        return unit(np.where(drop[1::2] > drop[::2], -drop[1::2], drop[::2]).T)

    def routes(self, cells: Ints, goal: int) -> Work[list[Floats]]:
        """From each of some cells to one that they can reach."""
        field = yield from self.field(np.array([goal]), wanted=cells)
        return (yield from self.descend(cells, [field], np.zeros(len(cells), np.int64)))

    def descend(self, cells: Ints, fields: Sequence[Floats], which: Ints) -> Work[list[Floats]]:
        """From each cell down the gradient of the field `fields[which]` to its foot, as (x, y, z) rows."""
        grid, values = self.grid, np.stack(fields)
        walker, within = np.arange(len(cells)), np.zeros((2, len(cells)))
        walkers, passed, places = [walker], [cells], [grid.centres[cells]]
        while len(walker):
            around = grid.neighbours[:, cells]
            drop = np.maximum(values[which, cells] - values[which, around], 0.0)
            back = drop[1::2] > drop[::2]
            slope, way = np.maximum(drop[1::2], drop[::2]), 1.0 - 2.0 * back
            going = slope.any(axis=0)
            if not going.all():
                walker, cells, which, within = walker[going], cells[going], which[going], within[:, going]
                continue
            until_side = (0.5 + 1e-9 - within * way) / np.maximum(slope, 1e-30)
            axis, each = until_side.argmin(axis=0), np.arange(len(walker))
            within = within + way * slope * until_side[axis, each]
            within[axis, each] = -0.5 * way[axis, each]
            cells = around[2 * axis + back[axis, each], each]
            walkers.append(walker)
            passed.append(cells)
            places.append(grid.centres[cells] + (within * self._play[cells]).T)
            if len(places) % 200 == 0:
                yield Progress(0.0, "Finding routes")
        owner = np.concatenate(walkers)
        rows = np.column_stack([np.concatenate(places), grid.z[np.concatenate(passed)]])
        return np.split(rows[owner.argsort(kind="stable")], np.bincount(owner).cumsum()[:-1])


def _parts(grid: Grid) -> tuple[Ints, Ints]:
    """The strongly connected parts, and as keys the pairs of parts of which the first leads to the second."""
    linked = grid.neighbours < len(grid)
    if grid.against is None:
        way, here = np.nonzero(linked[[EAST, NORTH]])
        return connected_parts(len(grid), here, grid.neighbours[2 * way, here]), np.empty(0, np.int64)
    linked &= ~grid.against
    one_way = linked & grid.against[np.array(BACK)[:, None], grid.links]
    piece = connected_parts(len(grid), np.nonzero(linked & ~one_way)[1], grid.neighbours[linked & ~one_way])
    steps = piece[np.stack([np.nonzero(one_way)[1], grid.neighbours[one_way]])]
    pieces = np.unique(steps)
    before, after = pieces.searchsorted(steps)
    reaches = np.eye(len(pieces), dtype=bool)
    for _ in pieces:  # each round carries what can be reached one step farther back
        known = np.count_nonzero(reaches)
        for first, second in zip(before.tolist(), after.tolist(), strict=True):
            reaches[first] |= reaches[second]
        if np.count_nonzero(reaches) == known:
            break
    part = np.arange(len(grid), dtype=np.int64)
    if len(pieces):
        part[pieces] = pieces[(reaches & reaches.T).argmax(axis=1)]
    start, end = part[pieces[np.array(np.nonzero(reaches))]]
    return part[piece], np.unique(start * (len(grid) + 1) + end)
