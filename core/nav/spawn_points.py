"""The places at which people can pass each entrance, and which of them lead to one another."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.plane import left_of, midpoints_every, unit
from ..work import Progress, Work
from .routes import CostField, Router, build_router
from .site import Site

STEPS_TO_AN_ENTRANCE = 600  # about the most; narrow entrances have one every 5 cm
PIECE = 12.0  # metres of entrance that share one distance field
MOST_PIECES = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class SpawnPoints:
    entrance: Ints  # rising
    line: Floats  # (n, 2, 2): the gate
    sill: Floats  # the point on it
    inside: Floats  # just within, where a body is wholly on the floor
    z: Floats  # the floor there
    piece: Ints  # neighbours that share a distance field have the same number
    cell: Ints  # in the router's grid
    part: Ints  # equal where there is a way between; -1 where there is none at all

    def of(self, entrance: int) -> Ints:
        return np.flatnonzero((self.entrance == entrance) & (self.part >= 0))

    def links(self, entrances: int) -> Bools:
        """(entrances, entrances): whether there is a way from one to the other."""
        usable = self.part >= 0
        parts, part = np.unique(self.part[usable], return_inverse=True)
        touches = np.zeros((entrances, len(parts)))
        touches[self.entrance[usable], part] = 1
        return touches @ touches.T > 0


def find_spawn_points(
    site: Site, radius: float, cost_field: CostField | None
) -> Work[tuple[SpawnPoints, Router | None]]:
    """An empty convex floor needs no router."""
    yield Progress(0.0, "Finding routes")
    steps = sills_of(site, radius)
    if (
        not len(site.walls)
        and not site.is_stacked
        and len(site.enclosure) <= 4
        and len(site.entrances) > 1
        and cost_field is None
        and site.cost is None
        and not len(site.seats)
        and not site.rooms
    ):
        return steps, None
    router = yield from build_router(site, radius, cost_field=cost_field)
    cells = router.grid.home(steps.inside, z=steps.z)
    return replace(steps, cell=cells, part=router.parts[cells]), router


def sills_of(site: Site, radius: float) -> SpawnPoints:
    numbers, lines, sills, insides, heights, pieces = [], [], [], [], [], []
    for number, entrance in enumerate(site.entrances):
        width, gates = float(entrance.widths.sum()), entrance.gates
        gate, sill = midpoints_every(gates[:, 0], gates[:, 1], max(0.05, width / STEPS_TO_AN_ENTRANCE))
        inward = left_of(unit(gates[gate, 1] - gates[gate, 0]))
        inside = sill + inward * (radius + 0.03) * entrance.on_edge
        z = site.ground.level(inside, entrance.lines[gate, :, 2].mean(axis=1) if site.is_stacked else None)
        fits = site.has_room(inside, radius + 0.01, z) & site.walls.clear(sill, inside, radius + 0.01, z)
        fits &= site.escalators.at(inside, z) < 0
        count, shared_by = int(fits.sum()), min(int(width / PIECE) + 1, MOST_PIECES)
        numbers.append(np.full(count, number))
        pieces.append(number * MOST_PIECES + np.arange(count) * shared_by // max(count, 1))
        lines.append(gates[gate[fits]])
        sills.append(sill[fits])
        insides.append(inside[fits])
        heights.append(z[fits])
    whole = np.empty(0, np.int64)
    entrances = np.concatenate([whole, *numbers])
    return SpawnPoints(
        entrance=entrances,
        line=np.concatenate([np.empty((0, 2, 2)), *lines]),
        sill=np.concatenate([np.empty((0, 2)), *sills]),
        inside=np.concatenate([np.empty((0, 2)), *insides]),
        z=np.concatenate([np.empty(0), *heights]),
        piece=np.concatenate([whole, *pieces]),
        cell=np.zeros_like(entrances),
        part=np.zeros_like(entrances),
    )
