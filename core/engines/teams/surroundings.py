"""The site as teams meet it: what stands in the way for good, and what comes and goes."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...agents.boundary import is_clear
from ...agents.dynamic_obstacles import DynamicObstacles
from ...arrays import Bools, Floats, Vectors
from ...geometry.plane import length
from ...geometry.proximity import close_pairs
from ...geometry.vectors import as_complex
from ...nav.walls import Walls
from ...tracks import Tracks
from ..crowd import Shot

SLENDER = 0.6  # metres of radius up to which a team passes a post on both sides


class Surroundings:
    def __init__(self, shot: Shot, animated: Tracks) -> None:
        existing, walls = shot.existing, shot.site.walls
        first = existing.position[existing.starts[:-1], :2]
        moves = np.bincount(
            existing.owner, length(existing.position[:, :2] - first[existing.owner]), len(existing)
        )
        fixed = (moves == 0) & (existing.born <= 0) & (existing.gone >= shot.duration)
        if fixed.any():
            walls = Walls(
                np.concatenate([walls.starts, first[fixed]]),
                np.concatenate([walls.ends, first[fixed]]),
                np.concatenate([walls.thickness, existing.radius[fixed]]),
            )
        self.site = replace(shot.site, walls=walls)
        self.walls = self.site.enclosure
        self.dynamic_obstacles = DynamicObstacles(Tracks.join([existing.select(~fixed), animated]))

        self.round = (self.walls.starts == self.walls.ends).all(axis=1)
        bulky = ~self.round | (self.walls.thickness > SLENDER) | _in_a_row(self.walls, self.round)
        self.screens = Walls(self.walls.starts[bulky], self.walls.ends[bulky], self.walls.thickness[bulky])

    def in_sight(self, here: Vectors, there: Vectors, radius: float = 1e-3) -> Bools:
        """Whether nothing bulky lies between each pair of points."""
        return is_clear(self.screens, here, there, radius)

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
