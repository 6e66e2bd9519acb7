"""Who touches whom, at any instant and not only at the rows of the file."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .people import flat

ROUNDING = 0.001  # metres of overlap that the file's decimals can cause
STOREY = 1.8  # metres of height between two who cannot touch


class Contacts(NamedTuple):
    pairs: int
    depth: float
    stacked: int  # pairs who would overlap in plan, but are on different storeys


def overlaps(people):
    touching, stacked, deepest = set(), set(), 0.0
    for one, other, since, until in _neighbouring_legs(people):
        before, after = (people.along(one, time) - people.along(other, time) for time in (since, until))
        nearest = before + _nearest_share(flat(before), flat(after))[:, None] * (after - before)
        pairs = np.sort(people.owner[np.column_stack([one, other])], axis=1)
        depth = people.radius[pairs].sum(axis=1) - np.abs(flat(nearest))
        level = np.abs(nearest[:, 2]) <= STOREY
        touching.update(map(tuple, pairs[(depth > ROUNDING) & level].tolist()))
        stacked.update(map(tuple, pairs[(depth > ROUNDING) & ~level].tolist()))
        deepest = depth[level].max(initial=deepest)
    return Contacts(len(touching), float(deepest), len(stacked))


def _nearest_share(start, end):
    """How far along each segment, from 0 to 1, it comes nearest the origin."""
    way = end - start
    return np.clip(-(start * way.conj()).real / np.maximum(np.abs(way) ** 2, 1e-24), 0, 1)


def _neighbouring_legs(people):
    """Window by window: two people's legs that may come within reach, and the time that they share."""
    begins, ends = people.time[people.legs], people.time[people.legs + 1]
    if not len(begins):
        return
    window = min(max(np.median(ends - begins), 0.1), 0.5)
    for opens in np.arange(begins.min(), ends.max(), window):
        current = (begins <= opens + window) & (ends >= opens)
        legs = people.legs[current]
        since, until = begins[current].clip(min=opens), ends[current].clip(max=opens + window)
        tail, head = people.along(legs, since), people.along(legs, until)
        reach = 2 * people.radius.max() + np.abs(flat(head - tail)).max(initial=0)
        pairs = KDTree((tail + head)[:, :2] / 2).query_pairs(reach, output_type="ndarray")
        (one, other), since, until = legs[pairs].T, since[pairs].max(axis=1), until[pairs].min(axis=1)
        meet = (since <= until) & (people.owner[one] != people.owner[other])
        yield one[meet], other[meet], since[meet], until[meet]
