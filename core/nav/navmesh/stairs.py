"""Stairs, found from the ground alone: two risers or more, that go the same way, a tread apart."""

import math

import numpy as np

from ...arrays import Bools, Ints
from .heightfield import Spans

LOWEST_RISER = 0.08  # metres
DEEPEST_TREAD = 0.65  # metres in any direction; on deeper ones people walk as on the level
LEVEL = 0.1  # rise over run, up to which a face can be a tread


def stair_spans(spans: Spans, links: Ints, is_tread: Bools, cell: float) -> Bools:
    """The spans between two risers. `links` are those eastwards and northwards."""
    stairs = np.zeros(len(spans), bool)
    for link in links:
        rise = np.where((link >= 0) & is_tread & is_tread[link], spans.z[link] - spans.z, 0.0)
        way = np.sign(rise) * (np.abs(rise) >= LOWEST_RISER)
        risers = np.flatnonzero(way)
        going, here = np.arange(len(risers)), link[risers]
        depth = np.zeros(len(risers), np.int64)
        for cells in range(1, math.ceil(DEEPEST_TREAD / cell) + 1):
            depth[going[way[here] == way[risers[going]]]] = cells
            onward = (way[here] == 0) & (link[here] >= 0)
            going, here = going[onward], link[here[onward]]
        here = risers
        while (depth > 0).any():
            here, depth = link[here[depth > 0]], depth[depth > 0] - 1
            stairs[here] = True
    return stairs
