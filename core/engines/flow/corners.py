"""Corners that jut into the floor: the gates between them, and how wide people go round the open ones."""

import numpy as np

from ...agents.boundary import clearance, free_run, walls_near
from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.lattice import batches
from ...geometry.proximity import points_within
from ...geometry.vectors import as_complex, as_rows, direction, unit_at
from ...nav.fast_marching import march
from ...nav.site import Site
from ...work import Progress, Work
from .cells import Cells

AT_ONCE = 1000
ALL_ROUND = unit_at(2 * np.pi * (np.arange(16) + 0.5) / 16)
PROBE = 0.05  # metres from a corner at which the floor is looked for
NEAR = 1.0  # metres beyond a radius
GATE = (1.5, 2.2)  # metres of width over which a gap ceases to be a gate
OPEN = 2.5  # metres that must be free round a corner for people to take it wide
BERTHS = (0.4, 4.8)  # metres: the tightest and the widest that people take it
SWEEP, SWEEP_POWER = 8.0, 0.8  # the widest way costs (SWEEP / metres from a corner) ** SWEEP_POWER
FAR = 1e3  # metres


class Corners:
    """Arrays have an item for each cell. `survey` fills them."""

    def __init__(self, site: Site, cells: Cells, radii: Floats, scale: float) -> None:
        self.site, self.cells, self.radii, self.scale = site, cells, radii, scale
        self._reach = float(radii.max()) + NEAR * scale
        self.distance = np.full(len(cells), self._reach)  # to the nearest, if it is near
        self.in_a_gate = np.zeros(len(cells))  # from 0 to 1
        self.mouth = self.in_a_gate  # the same, and a step before and after
        self.offset: Vectors | None = None  # to the nearest open one, if there is any

    def survey(self) -> Work[None]:
        cells, walls = self.cells, self.site.walls
        to_an_open_one = self.distance.copy()
        for batch in batches(len(walls), AT_ONCE):
            yield Progress(0.0, "Finding corners")
            place, z = as_complex(walls.starts[batch]), self.site.ground.level(walls.starts[batch])
            if walls.heights is not None:
                z = np.where(np.isnan(walls.heights[batch, 0]), z, walls.heights[batch, 0])
            juts = self._is_floor(place, z, ALL_ROUND[None]).mean(axis=1) > 0.6
            juts &= walls.thickness[batch] == 0
            place, z = place[juts], z[juts]
            corner, cell = points_within(cells.anchors, place, self._reach, cells.levels, z)
            apart, is_open = np.abs(cells.anchors[cell] - place[corner]), self._is_open(place, z)[corner]
            np.minimum.at(self.distance, cell, apart)
            np.minimum.at(to_an_open_one, cell[is_open], apart[is_open])
        near = np.flatnonzero(self.distance < self._reach)
        for batch in batches(len(near), AT_ONCE):
            yield Progress(0.0, "Finding corners")
            self.in_a_gate[near[batch]] = np.interp(self._widths(near[batch]) / self.scale, GATE, (1.0, 0.0))
        self.mouth = np.minimum(3 * cells.blur(self.in_a_gate, 0.5 * self.scale), 1.0)
        if len(near := np.flatnonzero(to_an_open_one < self._reach)):
            step = np.full(len(cells), cells.cell)
            distance = np.minimum((yield from march(cells.neighbours, step, near, to_an_open_one[near])), FAR)
            self.offset = -direction(cells.gradient(distance) + 1e-9) * distance

    @property
    def toll(self) -> Floats:
        """What multiplies the cost of a metre on the widest way."""
        assert self.offset is not None
        return np.maximum(SWEEP * self.scale / np.abs(self.offset), 1.0) ** SWEEP_POWER

    def swerve(self, home: Ints, way: Vectors, widest: Floats, ease: Floats) -> Floats:
        """The angle from `way` that clears the corner by each person's own berth, up to the `widest`.

        All the best ways round a corner meet at it, so a potential alone would file everyone past it.
        """
        assert self.offset is not None
        offset, side = self.offset.take(home), np.sign(widest)
        berth = (BERTHS[0] + (BERTHS[1] - BERTHS[0]) * ease) * self.scale
        needed = np.arcsin(np.minimum(berth / np.abs(offset), 1.0)) - side * np.angle(way * offset.conj())
        return side * np.clip(needed, 0.0, np.abs(widest))

    def _is_floor(self, place: Vectors, z: Floats, ways: Vectors) -> Bools:
        probes = place[:, None] + PROBE * ways
        return self.site.contains(as_rows(probes.ravel()), z.repeat(probes.shape[1])).reshape(probes.shape)

    def _is_open(self, place: Vectors, z: Floats) -> Bools:
        """No wall faces the corner from near by. Those that run on from it do not face it."""
        walls, reach = self.cells.walls, OPEN * self.scale
        corner, wall, away = walls_near(walls, place, reach, z)
        close = (np.abs(away) > PROBE) & (np.abs(away) - walls.thickness[wall] < reach)
        corner, toward = corner[close], -direction(away[close])
        faces = self._is_floor(place[corner], z[corner], toward[:, None] * unit_at(np.array([-0.9, 0.9])))
        return np.bincount(corner[faces.all(axis=1)], minlength=len(place)) == 0

    def _widths(self, cell: Ints) -> Floats:
        """From the nearest wall, through each anchor, to the wall across."""
        place, z, walls = self.cells.anchors[cell], self.cells.z[cell], self.cells.walls
        widest, body = GATE[1] * self.scale, 0.9 * float(self.radii.min())
        room, away = clearance(walls, place, widest, z)
        return room + body + free_run(walls, place, np.where(away == 0, 1, away), widest, body, z)
