"""The way from anywhere on a site to safety: out by an entrance, or else as far from the danger as can be."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Vectors, lowest_of_each
from ...geometry.plane import length
from ...geometry.proximity import points_within
from ...geometry.vectors import as_complex, as_rows, capped, direction
from ...nav.routes import Router
from ...nav.site import Site
from ...nav.spawn_points import SpawnPoints, find_spawn_points
from ...work import Work
from .running import STEP

DREAD, DREADED = 15.0, 4.0  # what a metre costs at the danger, and the metres over which that fades
ON_SILL = 0.1  # metres from an entrance, beyond their radius, at which people are gone
FAR_ENOUGH = 0.8  # of the greatest distance from the danger, where a site has no way out


@dataclass(frozen=True, kw_only=True, eq=False)
class Escape:
    site: Site
    danger: complex
    router: Router
    field: Floats
    exits: SpawnPoints

    def leads_out(self, points: Floats, z: Floats) -> Bools:
        return np.isfinite(self.field[self.router.grid.home(points, 0.0, z)])

    def velocities(self, place: Vectors, z: Floats, pace: Floats) -> Vectors:
        """Zero for those who are safe. Nobody runs on past the sill of an entrance."""
        grid, points = self.router.grid, as_rows(place)
        cell = grid.home(points, 0.0, z)
        known = np.flatnonzero(np.isfinite(self.field[cell]))
        way = np.zeros(len(place), complex)
        cell, away = cell[known], direction(place[known] - self.danger)
        downhill = as_complex(self.router.downhill(self.field, cell))
        # In the open, people scatter from the danger. In a door, they keep to its middle.
        is_open = self.site.walls.clearance(points[known], 2.0, z[known])[0] >= 2.0
        downhill += 1.5 * away * (is_open & ((downhill * away.conj()).real > 0.3))
        downhill += 2.5 * (as_complex(grid.centres[cell]) - place[known]) * grid.by_a_door[cell]
        way[known] = direction(downhill)
        runner, sill = points_within(self.exits.sill, points, 1.5, self.exits.z, z)
        toward = as_complex(self.exits.sill[sill]) - place[runner]
        best = lowest_of_each(runner, np.abs(toward))
        runner, toward = runner[best], toward[best]
        way[runner] = np.where(way[runner] == 0, direction(toward), way[runner])
        way *= pace
        way[runner] = capped(way[runner], np.abs(toward) / STEP)
        return way

    def is_out(self, place: Vectors, z: Floats, radius: Floats) -> Bools:
        runner, _ = points_within(self.exits.sill, as_rows(place), radius + ON_SILL, self.exits.z, z)
        out = ~self.site.floor.contains(as_rows(place))
        out[runner] = True
        return out


def find_escape(site: Site, danger: tuple[float, float], radius: float) -> Work[Escape]:
    def dread(points: Floats, z: Floats | None = None) -> Floats:
        return 1 + DREAD * np.exp(-length(points - danger) / DREADED)

    exits, router = yield from find_spawn_points(site, radius, dread)
    assert router is not None
    usable = exits.part >= 0
    far, part = length(router.grid.centres - danger), router.parts[:-1]
    farthest = np.zeros(len(part))
    np.maximum.at(farthest, part, far)
    refuge = np.flatnonzero(~np.isin(part, exits.part[usable]) & (far >= FAR_ENOUGH * farthest[part]))
    field = yield from router.field(np.append(exits.cell[usable], refuge))
    return Escape(site=site, danger=complex(*danger), router=router, field=field, exits=exits)
