"""Lamp posts, trees and bins: people step round them, and do not take them for the side of the street."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..geometry.approach import STOREY
from ..geometry.plane import length
from ..geometry.proximity import close_pairs, connected_parts
from .site import Site
from .walls import Walls

THICKEST = 0.6  # metres of radius
FENCE = 0.9  # metres: posts with less between them are a wall


class Posts(NamedTuple):
    centres: Floats
    radii: Floats
    z: Floats  # NaN for one that stands on every floor
    others: Walls  # the site's enclosure without them
    is_gate: Bools  # for each of `others`


@lru_cache(maxsize=1)
def posts_of(site: Site) -> Posts:
    walls = site.enclosure
    corners = np.concatenate([walls.starts, walls.ends])
    heights = np.full(len(corners), np.nan) if walls.heights is None else walls.heights.T.ravel()
    joint = np.unique(
        np.column_stack([corners, np.nan_to_num(heights)]).round(3), axis=0, return_inverse=True
    )[1].ravel()
    root = connected_parts(len(joint), joint[: len(walls)], joint[len(walls) :])[joint]
    shapes, corner, shape = np.unique(root, return_index=True, return_inverse=True)
    z = heights[corner]
    low, high = np.full((len(shapes), 2), np.inf), np.full((len(shapes), 2), -np.inf)
    np.minimum.at(low, shape, corners)
    np.maximum.at(high, shape, corners)
    centres, radii = (low + high) / 2, np.zeros(len(shapes))
    np.maximum.at(radii, shape, length(corners - centres[shape]) + np.tile(walls.thickness, 2))
    small = np.flatnonzero(radii <= THICKEST)
    first, second = (small[index] for index in close_pairs(centres[small], 2 * THICKEST + FENCE))
    fenced = length(centres[first] - centres[second]) < radii[first] + radii[second] + FENCE
    fenced &= ~(np.abs(z[first] - z[second]) > STOREY)
    small = np.setdiff1d(small, np.append(first[fenced], second[fenced]))
    rest = ~np.isin(shape[: len(walls)], small)
    is_gate = np.flatnonzero(rest) >= len(site.walls)
    return Posts(centres[small], radii[small], z[small], walls.only(rest) if len(small) else walls, is_gate)
