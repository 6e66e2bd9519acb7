"""Where levels overlap, people can use only one. It is chosen so that the entrances stay joined."""

import heapq

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each
from ...geometry.lattice import Lattice, batches, label_parts
from ...geometry.plane import length
from ...work import Progress, Work
from .heightfield import Spans

UNUSED, ALONE, TAKEN, PASSED_OVER = range(4)  # what has become of a span
MOST_DETOURS = 16
PROGRESS = Progress(0.5, "Choosing the level")


def one_to_a_cell(
    spans: Spans, links: list[Ints], chosen: Bools, seeds: list[Ints], lattice: Lattice
) -> Work[Ints]:
    """Those of the chosen spans to keep. `seeds` holds the spans of each entrance."""
    candidates = np.flatnonzero(chosen)
    same = np.diff(spans.key[candidates]) == 0
    stacked = candidates[np.append(same, False) | np.append(False, same)]
    if not len(stacked):
        return candidates
    fate: Ints = np.where(chosen, ALONE, UNUSED).astype(np.int8)
    fate[stacked] = PASSED_OVER
    patch = (yield from _patches(links, fate))[stacked]
    off = yield from _off_level(spans, stacked, seeds or [candidates], lattice)
    # A whole deck or flight wins or loses together, so that no seam cuts across it.
    score = (np.bincount(patch, off) / np.maximum(np.bincount(patch), 1))[patch]
    if seeds:
        score[np.isin(patch, patch[np.isin(stacked, np.concatenate(seeds))])] = 0.0
    fate[stacked[lowest_of_each(spans.key[stacked], score + 1e-6 * off)]] = TAKEN
    if len(seeds) > 1:
        fate = yield from _rejoined(spans, links, fate, stacked, np.array([s[len(s) // 2] for s in seeds]))
    return np.flatnonzero((fate == ALONE) | (fate == TAKEN))


def _off_level(spans: Spans, stacked: Ints, seeds: list[Ints], lattice: Lattice) -> Work[Floats]:
    """How far each span is above or below the closest entrance."""
    places = np.array([lattice.centres(spans.key[seed]).mean(axis=0) for seed in seeds])
    heights = np.array([np.median(spans.z[seed]) for seed in seeds])
    off = np.empty(len(stacked))
    for batch in batches(len(stacked), 1 + 200_000 // len(seeds)):
        yield PROGRESS
        closest = length(lattice.centres(spans.key[stacked[batch]])[:, None] - places).argmin(axis=1)
        off[batch] = np.abs(spans.z[stacked[batch]] - heights[closest])
    return off


def _patches(links: list[Ints], kind: Ints) -> Work[Ints]:
    """Number the connected pieces of one kind."""
    return label_parts([np.where(kind[link] == kind, link, -1) for link in links], PROGRESS)


def _rejoined(spans: Spans, links: list[Ints], fate: Ints, stacked: Ints, doors: Ints) -> Work[Ints]:
    """Take the stairs and decks without which entrances fall apart, unless that parts more than it joins."""
    groups = yield from _groups(links, fate, doors)
    tried: set[tuple[int, int]] = set()
    while len(tried) < MOST_DETOURS:
        leaders = np.sort(np.unique(groups, return_index=True)[1]).tolist()
        pairs = [(a, b) for b in leaders for a in leaders if a < b and (a, b) not in tried]
        if not pairs:
            break
        tried.add(pairs[0])
        patch = yield from _patches(links, fate)
        start, goal = patch[doors[list(pairs[0])]].tolist()
        forced = np.isin(patch[stacked], _cheapest_way(links, patch, fate, start, goal))
        yield PROGRESS
        preference = np.where(forced & (fate[stacked] == PASSED_OVER), 0, fate[stacked])
        trial = fate.copy()
        trial[stacked] = PASSED_OVER
        trial[stacked[lowest_of_each(spans.key[stacked], preference)]] = TAKEN
        regrouped = yield from _groups(links, trial, doors)
        if len(set(regrouped)) < len(set(groups)) and (trial[doors] <= np.maximum(fate[doors], TAKEN)).all():
            fate, groups = trial, regrouped
    return fate


def _groups(links: list[Ints], fate: Ints, doors: Ints) -> Work[Ints]:
    """Entrances that can reach one another share a number."""
    return (yield from _patches(links, (fate == ALONE) | (fate == TAKEN)))[doors]


def _cheapest_way(links: list[Ints], patch: Ints, fate: Ints, start: int, goal: int) -> list[int]:
    """The patches that lead from one to another with the fewest cells changing level (Dijkstra)."""
    cost = np.bincount(patch, fate == PASSED_OVER).tolist()
    neighbours: dict[int, set[int]] = {}
    for link in links:
        seam = (link >= 0) & (patch[link] != patch)
        for a, b in set(zip(patch[seam].tolist(), patch[link[seam]].tolist(), strict=True)):
            neighbours.setdefault(a, set()).add(b)
            neighbours.setdefault(b, set()).add(a)
    came_from: dict[int, int] = {}
    pending = [(0.0, start, start)]
    while pending and goal not in came_from:
        spent, here, before = heapq.heappop(pending)
        if here not in came_from:
            came_from[here] = before
            for there in neighbours.get(here, ()):
                heapq.heappush(pending, (spent + cost[there], there, here))
    way = [goal] if goal in came_from else []
    while way and way[-1] != start:
        way.append(came_from[way[-1]])
    return way
