"""A goal as the simulation sees it: where it is, which cells lead into it, and who has reached it."""

from typing import NamedTuple

import numpy as np

from ...agents.boundary import clearance, floor_at, is_clear
from ...agents.spawning import nearest_level
from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors, chosen_rows
from ...geometry.plane import interpolate
from ...geometry.region import Region
from ...geometry.vectors import as_rows
from ...nav.site import Site
from ...nav.walls import Walls
from .cells import Cells
from .settings import Goal

HAIR, SAME_FLOOR = 0.01, 0.7  # metres


class Approach(NamedTuple):
    inside: Bools
    distance: Floats  # 0 inside; infinite beyond the reach asked for, or behind a wall
    direction: Vectors  # to the nearest point; 0 inside


class GoalArea:
    def __init__(self, goal: Goal, site: Site, cells: Cells) -> None:
        self.goal, self.site, self.cells = goal, site, cells
        self.region = Region.of(goal.polygon)
        self.middle = complex(*(self.region.low + self.region.high) / 2)
        self.moves = goal.path is not None and bool(np.ptp(goal.path[:, 1:], axis=0).any())
        self.level = nearest_level(site, self.region, goal.level)
        self._rim = Walls.of(self.region.edges)

    def shift(self, time: float) -> complex:
        path = self.goal.path
        return 0j if path is None else complex(*interpolate(np.array(time), path[:, 0], path[:, 1:]))

    def near(self, place: Vectors, z: Floats | None, time: float, reach: float) -> Ints:
        """Those within `reach` of the bounding box, and on its floor."""
        offset = place - (self.middle + self.shift(time))
        across, up = (self.region.high - self.region.low) / 2 + reach
        near = np.flatnonzero((np.abs(offset.real) <= across) & (np.abs(offset.imag) <= up))
        if z is None or not len(near) or (floor := floor_at(self.site, place[near], self.level)) is None:
            return near
        return near[np.abs(z[near] - floor) < SAME_FLOOR]

    def approach(
        self, place: Vectors, z: Floats | None, time: float, reach: float, radius: float
    ) -> Approach:
        """How people of `radius` get into the goal, or at least touch it, by walking straight."""
        local = place - self.shift(time)
        inside = self.region.contains(as_rows(local))
        distance, direction = np.where(inside, 0.0, np.inf), np.zeros(len(place), complex)
        outside = np.flatnonzero(~inside)
        gap, away = clearance(self._rim, local[outside], reach)
        close = gap < reach
        outside, gap, toward = outside[close], gap[close], -away[close]
        gap[~self._in_reach(place[outside], pick(z, outside), toward, gap, radius)] = np.inf
        distance[outside], direction[outside] = gap, toward
        return Approach(inside, distance, direction)

    def _in_reach(
        self, place: Vectors, z: Floats | None, toward: Vectors, gap: Floats, radius: float
    ) -> Bools:
        """A goal against the floor's edge is reached by touching it, but not one behind a thin wall."""
        reached = np.ones(len(place), bool)
        walls = self.site.enclosure
        doubtful = np.flatnonzero(
            clearance(walls, place, float(gap.max(initial=0)) + radius, z)[0] < gap + HAIR
        )
        if len(doubtful):
            place, toward, gap = place[doubtful], toward[doubtful], gap[doubtful]
            z = pick(z, doubtful)
            within = place + toward * (gap + HAIR)
            touches = is_clear(walls, place, place + toward * np.maximum(gap - radius, 0.0), 0.9 * radius, z)
            off_floor = ~self.site.contains(as_rows(within), z)
            reached[doubtful] = touches & (is_clear(walls, place, within, 1e-6, z) | off_floor)
        return reached

    def sources(self, time: float, radius: float) -> tuple[Ints, Approach]:
        """The cells in the goal and just outside it, from which the potential is marched."""
        reach = 1.5 * self.cells.cell + radius
        near = self.near(self.cells.anchors, self.cells.levels, time, reach)
        near = near[self.cells.room[near] >= radius]
        approach = self.approach(self.cells.anchors[near], pick(self.cells.levels, near), time, reach, radius)
        kept = np.isfinite(approach.distance)
        return near[kept], chosen_rows(approach, kept)
