"""Drawn paths, against Shapely's bands."""

import numpy as np
import pytest
import shapely
from sets import block, built, off_ground, places_of, sheet

from passerby.core.engines.ambient.settings import AmbientCrowd
from passerby.core.errors import InputError
from passerby.core.generate import generate
from passerby.core.nav.plan import SitePlan
from passerby.core.scene import Scene
from passerby.core.work import finish


def walked(people=12, **site):
    crowd = AmbientCrowd(people=people, radius=0.25)
    return finish(generate(Scene(duration=15, site=SitePlan(**site), crowds=(crowd,)))).tracks


def ends(site):
    return {entrance.name: entrance.direction for entrance in site.entrances}


@pytest.mark.parametrize("seed", range(6))
def test_the_floor_is_the_union_of_the_bands(seed):
    random = np.random.default_rng(seed)
    turn = random.uniform(0, 7, (3, 1)) + random.normal(0, 0.7, (3, 8)).cumsum(axis=1)
    curves = random.uniform(-6, 6, (3, 1, 2)) + 4 * np.dstack([np.cos(turn), np.sin(turn)]).cumsum(axis=1)
    widths = random.uniform(1.5, 4, 3)
    site = built(
        paths=[{"curve": curve, "width": width} for curve, width in zip(curves, widths, strict=True)]
    )
    bands = shapely.union_all(shapely.buffer(shapely.linestrings(curves), widths / 2, cap_style="flat"))
    points = random.uniform(site.floor.low, site.floor.high, (4000, 2))
    from_ends = np.linalg.norm(points[:, None] - curves[:, [0, -1]].reshape(-1, 2), axis=2).min(axis=1)
    points = points[(shapely.distance(shapely.points(points), bands.boundary) > 0.06) & (from_ends > 5)]
    assert (site.contains(points) == shapely.contains_xy(bands, *points.T)).all()


def test_free_ends_are_entrances_and_joined_ones_are_not():
    main = {"curve": [[0, 0], [30, 0]], "name": "Main"}
    side = {"curve": [[10, -12], [10, -1.8]], "width": 2, "direction": "forward", "name": "Side"}
    site = built(paths=[main, side])
    assert ends(site) == {"Main start": "both", "Main end": "both", "Side start": "in"}
    assert site.has_room(np.array([[10.0, -1.65]]), 0.9).all()
    assert [entrance.widths.sum() for entrance in site.entrances] == pytest.approx([3, 3, 2], abs=0.01)


def test_a_ring_has_no_entrance_and_bounds_cut_a_path():
    ring = [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]
    site = built(paths=[ring])
    assert not site.entrances and site.floor.area == pytest.approx(
        120 - 4 * (1.5**2 * (1 - np.pi / 4)), abs=0.3
    )
    site = built(paths=[[[-9, 5], [30, 5]]], bounds=(0, 0, 20, 6))
    assert site.floor.area == pytest.approx(20 * 2.5) and len(site.entrances) == 2


@pytest.mark.parametrize(
    ("direction", "shares"), [("forward", (1, 1)), ("backward", (0, 0)), ("both", (0.2, 0.8))]
)
def test_people_walk_the_way_that_is_asked(direction, shares):
    tracks = walked(paths=[{"curve": [[0, 0], [10, 3], [20, 0]], "direction": direction}])
    onward = tracks.position[tracks.starts[1:] - 1, 0] > tracks.position[tracks.starts[:-1], 0]
    assert shares[0] <= onward.mean() <= shares[1]


def test_a_path_lies_on_the_ground_and_goes_round_what_stands_in_it():
    ground = [sheet(0, -4, 20, 6, lambda x, y: x / 6), block(9.7, 1.7, 0, 10.3, 2.3, 5)]
    curve = [[1, 0], [10, 2], [19, 0]]
    places = places_of(walked(8, ground=ground, paths=[{"curve": curve, "width": 3}]), 0.25)
    assert shapely.distance(shapely.points(places[:, :2]), shapely.LineString(curve)).max() <= 1.32
    assert np.abs(places[:, :2] - (10, 2)).max(axis=1).min() > 0.45
    assert off_ground(ground, places).max() < 0.02


def test_a_path_that_runs_off_the_ground_ends_where_that_does():
    site = built(ground=[sheet(0, -4, 20, 4)], paths=[[[-6, 0], [26, 0]]])
    assert sorted(entrance.gates[..., 0].mean() for entrance in site.entrances) == pytest.approx(
        [0, 20], abs=0.4
    )


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ({"paths": [[[1, 1], [1, 1]]]}, "has no length"),
        ({"paths": [[[0, 0], [5, 0]]], "bounds": (10, 10, 20, 20)}, "No path lies within"),
        ({"paths": [{"curve": [[0, 0], [5, 0]], "width": 0}]}, "from 0.3 to 200"),
    ],
)
def test_bad_paths_are_refused(site, words):
    with pytest.raises(InputError, match=words):
        built(**site)
