from dataclasses import replace

import numpy as np
import pytest
from directing_support import sampled, square, take_of

from passerby.core.editing import check as checking
from passerby.core.editing.check import CheckedCrowd, check
from passerby.core.tracks import Tracks
from passerby.core.work import finish

SCENE = square(people=0)


def findings(*casts, **changes):
    location = take_of(SCENE, Tracks.empty(), **changes).location
    return [(round(time, 1), *rest) for time, *rest in finish(check(location, casts))]


def walkers(*ys, x=(3, 27)):
    return Tracks.from_paths([np.array([[0.0, x[0], y], [12, x[1], y]]) for y in ys], radius=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_the_pairs_are_those_that_dense_sampling_finds(seed, monkeypatch):
    monkeypatch.setattr(checking, "SECONDS_AT_ONCE", 50.0)
    random = np.random.default_rng(seed)
    paths = [
        np.column_stack([np.sort(random.uniform(0, 12, 3)), random.uniform(10, 20, (3, 2))])
        for _ in range(30)
    ]
    tracks = Tracks.from_paths(paths, radius=random.uniform(0.2, 0.5, 30))
    places, (a, b) = sampled(tracks, 0.001)[1], np.triu_indices(30, 1)
    gaps = (
        np.fmin.reduce(np.hypot(*(places[:, a] - places[:, b]).T), axis=1)
        - tracks.radius[a]
        - tracks.radius[b]
    )
    found = [
        (int(what.split()[-1]), person) for _, _, person, what in findings(CheckedCrowd("", tracks, True))
    ]
    pairs = list(zip(a, b, strict=True))
    assert len(found) == len(set(found)) > 10
    assert {p for p, gap in zip(pairs, gaps, strict=True) if gap < -0.002} <= set(found)
    assert {p for p, gap in zip(pairs, gaps, strict=True) if gap < 0.02} >= set(found)


def test_simulated_people_may_brush_and_planned_ones_give_way_unless_locked():
    flow, ambient = (
        CheckedCrowd("Flow", walkers(10), False),
        CheckedCrowd("Ambient", walkers(10.57, x=(27, 3)), True),
    )
    assert findings(flow, ambient._replace(exact=False)) == []
    assert findings(ambient, flow) == [(6.0, 0, 0, 'walks into person 0 of "Flow"')]
    locked = ambient._replace(tracks=ambient.tracks.with_traits(locked=1))
    assert findings(flow, locked) == [(6.0, 0, 0, 'walks into person 0 of "Ambient"')]


def test_heroes_and_zones_are_named():
    heroes = [{"name": "Ann", "path": [[0, 15, 10]], "radius": 0.4, "space": 1}]
    zones = [{"name": "Road", "polygon": [[0, 19], [30, 19], [30, 23], [0, 23]], "during": [[11.9, 12]]}]
    assert [
        item[2:]
        for item in findings(CheckedCrowd("", walkers(10, 11, 12, 21), True), heroes=heroes, zones=zones)
    ] == [
        (0, 'walks into the hero "Ann"'),
        (1, 'comes too near the hero "Ann"'),
        (3, 'walks into the zone "Road"'),
    ]


def test_a_changed_site_is_noticed():
    cast = CheckedCrowd("", walkers(10, 25), True)
    pillar = replace(SCENE.site, obstacles=[{"circle": [15, 10, 1.7]}])
    assert findings(cast, site=pillar) == [(5.0, 0, 0, "walks into a wall or an obstacle")]
    assert findings(cast, site=replace(SCENE.site, bounds=[0, 0, 30, 20]))[0][2:] == (
        1,
        "is off the walkable area",
    )
    assert [item[3] for item in findings(cast, site=replace(SCENE.site, level=1))] == [
        "is above or below the ground"
    ] * 2
