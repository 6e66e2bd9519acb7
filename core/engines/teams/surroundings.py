"""The site as teams meet it: what stands in the way for good, and what comes and goes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...agents.boundary import has_levels, is_clear
from ...agents.dynamic_obstacles import DynamicObstacles
from ...arrays import Bools, Floats, Vectors
from ...geometry.plane import length
from ...geometry.proximity import STOREY, close_pairs
from ...geometry.vectors import TINY, as_complex, as_rows
from ...nav.walls import Walls
from ...tracks import Tracks
from ..crowd import Shot
from .corridors import resampled
from .settings import TeamsCrowd

SLENDER = 0.6  # metres of radius up to which a team passes a post on both sides
SHARES = np.linspace(0, 1, 24)  # of a straight way, where its cost is looked at
DEARER = 1.3  # times the cost at its ends, from which a straight way is not taken for granted
TICK = 0.1  # seconds between the heights of an animated leader


class Surroundings:
    def __init__(self, shot: Shot, crowds: Sequence[TeamsCrowd]) -> None:
        existing, walls = shot.existing, shot.site.walls
        first = existing.position[existing.starts[:-1]]
        moves = np.bincount(
            existing.owner, length(existing.position[:, :2] - first[existing.owner, :2]), len(existing)
        )
        fixed = (moves == 0) & (existing.born <= 0) & (existing.gone >= shot.duration)
        if fixed.any():
            walls = walls.with_discs(first[fixed, :2], existing.radius[fixed], first[fixed, 2])
        self.site, self.has_levels = replace(shot.site, walls=walls), has_levels(shot.site)
        self.walls = self.site.enclosure
        # Leaders who are animated by hand are bodies that give way to nobody.
        self.animated = Tracks.join(
            [
                self._animated(crowd, shot.duration)
                for crowd in crowds
                if crowd.leader_track is not None and crowd.people
            ]
        )
        self.dynamic_obstacles = DynamicObstacles(Tracks.join([existing.select(~fixed), self.animated]))

        self.round = (self.walls.starts == self.walls.ends).all(axis=1)
        self.screens = self.walls.only(
            ~self.round | (self.walls.thickness > SLENDER) | _in_a_row(self.walls, self.round)
        )

    def _animated(self, crowd: TeamsCrowd, duration: float) -> Tracks:
        assert crowd.leader_track is not None
        track = crowd.leader_track
        times = np.concatenate([[min(track[0, 0], 0) - 1], track[:, 0], [max(track[-1, 0], duration) + 1]])
        if self.has_levels:
            times = np.union1d(times.round(6), np.arange(0, duration, TICK).round(6))
        rows = self.laid(resampled(times, track[:, 0], track[:, 1:]))
        return replace(
            Tracks.from_paths([np.column_stack([times, rows[:, :2]])], radius=crowd.radius), position=rows
        )

    def laid(self, line: Floats) -> Floats:
        """A line of short steps as (x, y, z) on the ground. One without heights begins on the usual floor."""
        plan, ground = line[:, :2].copy(), self.site.ground
        if not self.has_levels:
            z: Floats = np.zeros(len(line))
        elif line.shape[1] > 2:
            z = ground.height(plan, line[:, 2])
        else:
            z = ground.follow(plan, np.array([0, len(line)]))
        return np.column_stack([plan, z])

    def floor_under(self, place: Vectors, z: Floats) -> Floats:
        """The floor that is nearest to each height. NaN stands for the usual floor."""
        ground, rows, given = self.site.ground, as_rows(place), ~np.isnan(z)
        found = np.zeros(len(place))
        if given.any():
            found[given] = ground.height(rows[given], z[given])
        if not given.all():
            found[~given] = ground.level(rows[~given])
        return found

    def in_sight(
        self,
        here: Vectors,
        there: Vectors,
        z: Floats | None,
        z_end: Floats | None = None,
        radius: float = 1e-3,
    ) -> Bools:
        """Whether each straight way is free of what is bulky, and of escalators that run against it."""
        clear = is_clear(self.screens, here, there, radius, z, z_end)
        if z is not None and len(self.site.escalators):
            clear &= self.until_belt(here, there, z) > 1
        return clear

    def until_belt(self, here: Vectors, there: Vectors, z: Floats) -> Floats:
        """The share of each move after which it steps onto a belt at the wrong end, or infinity."""
        belts = self.site.escalators
        end, frame = as_complex(belts.ends[:, :2]), as_complex(belts.heading).conj()
        before, after = (here[..., None] - end) * frame, (there[..., None] - end) * frame
        share = before.real / np.maximum(before.real - after.real, TINY)
        meets = (before.real > 0) & (after.real < 0) & (np.abs(z[..., None] - belts.ends[:, 2]) < STOREY)
        meets &= np.abs(before.imag + (after.imag - before.imag) * share) < belts.width / 2
        return np.where(meets, share, np.inf).min(axis=-1)

    def cost(self, place: Vectors, z: Floats | None) -> Floats:
        """What a metre costs at each place. Heights broadcast."""
        if self.site.cost is None:
            return np.ones(place.shape)
        z = None if z is None else np.broadcast_to(z, place.shape).ravel()
        return self.site.cost(as_rows(place.ravel()), z).reshape(place.shape)

    def crosses_dear_ground(self, here: Vectors, there: Vectors, z: Floats | None) -> Bools:
        if self.site.cost is None:
            return np.zeros(len(here), bool)
        cost = self.cost(here + (there - here) * SHARES[:, None], z)
        return cost.max(axis=0) > DEARER * np.maximum(np.minimum(cost[0], cost[-1]), 1.0)

    @cached_property
    def shelters(self) -> tuple[Vectors, Floats]:
        """The centre and radius of a circle round each thing that one can hide behind."""
        rings = [rings[0] for rings in self.site.solids.polygons]
        rings += [hole for rings in self.site.floor.polygons for hole in rings[1:]]
        middles = [(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in rings]
        sizes = [length(ring - middle).max() for ring, middle in zip(rings, middles, strict=True)]
        centres = np.concatenate([self.walls.starts[self.round], np.reshape(middles, (-1, 2))])
        return as_complex(centres), np.concatenate([self.walls.thickness[self.round], sizes])


def _in_a_row(walls: Walls, is_round: Bools) -> Bools:
    """Posts that stand so close to another that they make a fence."""
    slots = np.flatnonzero(is_round)
    first, second = slots[np.array(close_pairs(walls.starts[slots], 3 * SLENDER))]
    gap = (
        length(walls.starts[first] - walls.starts[second]) - walls.thickness[first] - walls.thickness[second]
    )
    fence = np.zeros(len(walls), bool)
    fence[first[gap < SLENDER]] = fence[second[gap < SLENDER]] = True
    return fence
