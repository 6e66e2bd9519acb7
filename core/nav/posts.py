"""Lamp posts, trees and bins: people step round them, and do not take them for the side of the street."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..geometry.plane import length
from ..geometry.proximity import close_pairs, connected_parts
from .site import Site
from .walls import Walls

THICKEST = 0.6  # metres of radius
FENCE = 0.9  # metres: posts with less between them are a wall


class Posts(NamedTuple):
    centres: Floats
    radii: Floats
    others: Walls  # the site's enclosure without them
    is_gate: Bools  # for each of `others`


@lru_cache(maxsize=1)
def posts_of(site: Site) -> Posts:
    walls = site.enclosure
    corners = np.concatenate([walls.starts, walls.ends])
    joint = np.unique(corners.round(3), axis=0, return_inverse=True)[1].ravel()
    root = connected_parts(len(joint), joint[: len(walls)], joint[len(walls) :])[joint]
    shapes, shape = np.unique(root, return_inverse=True)
    low, high = np.full((len(shapes), 2), np.inf), np.full((len(shapes), 2), -np.inf)
    np.minimum.at(low, shape, corners)
    np.maximum.at(high, shape, corners)
    centres, radii = (low + high) / 2, np.zeros(len(shapes))
    np.maximum.at(radii, shape, length(corners - centres[shape]) + np.tile(walls.thickness, 2))
    small = np.flatnonzero(radii <= THICKEST)
    first, second = (small[index] for index in close_pairs(centres[small], 2 * THICKEST + FENCE))
    fenced = length(centres[first] - centres[second]) < radii[first] + radii[second] + FENCE
    small = np.setdiff1d(small, np.append(first[fenced], second[fenced]))
    rest = np.flatnonzero(~np.isin(shape[: len(walls)], small))
    others = Walls(walls.starts[rest], walls.ends[rest], walls.thickness[rest]) if len(small) else walls
    return Posts(centres[small], radii[small], others, rest >= len(site.walls))
