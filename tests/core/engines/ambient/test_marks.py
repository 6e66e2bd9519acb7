"""Where the crowd goes, and who stands in it."""

import numpy as np
import pytest

from passerby.core.engines.ambient.settings import AmbientCrowd
from passerby.core.generate import generate
from passerby.core.nav.plan import SitePlan
from passerby.core.scene import Scene
from passerby.core.work import finish

SQUARE = {"bounds": [0, 0, 40, 30]}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def samples(tracks, duration=20):
    return np.concatenate([tracks.at(time)[1] for time in np.arange(0, duration, 0.5)])


def ends(tracks):
    return tracks.position[tracks.starts[:-1], :2], tracks.position[tracks.starts[1:] - 1, :2]


def test_bystanders_stand_in_their_area_and_face_their_circle(crowd):
    area = {"polygon": box(10, 10, 25, 20), "people": 40, "talking": 0.75}
    outcome, _ = crowd(SQUARE, people=30, standing=[area])
    tracks = outcome.tracks
    standing = tracks.select((np.subtract(*ends(tracks)) == 0).all(axis=1))
    places, facing = ends(standing)[0], standing.state("facing")[::2]
    assert len(standing) == 40 and ((places > 10) & (places < (25, 20))).all() and not outcome.warnings
    sizes = np.bincount(standing.group)[standing.group]
    assert 28 <= (sizes > 1).sum() <= 30
    for person in np.flatnonzero(sizes > 1):
        x, y = places[standing.group == standing.group[person]].mean(axis=0) - places[person]
        assert np.cos(np.arctan2(y, x) - facing[person]) > 0.8


def test_a_queue_faces_its_head(crowd):
    outcome, _ = crowd(
        SQUARE, people=0, queues=[{"curve": [[5, 5], [10, 5], [10, 15]], "people": 12, "service": 0}]
    )
    places, facing = ends(outcome.tracks)[0], outcome.tracks.state("facing")[::2]
    ahead = places[:-1] - places[1:]
    assert len(places) == 12 and places[0] == pytest.approx((5, 5), abs=0.1)
    assert np.cos(np.arctan2(ahead[:, 1], ahead[:, 0]) - facing[1:]).mean() > 0.85


@pytest.mark.parametrize("gap", [0.1, 1.0])
def test_a_queue_leaves_its_gap_from_body_to_body(crowd, gap):
    outcome, _ = crowd(
        SQUARE, people=0, queues=[{"curve": [[2, 5], [19, 5]], "people": 9, "gap": gap, "service": 0}]
    )
    assert np.diff(ends(outcome.tracks)[0][:, 0]).mean() - 0.6 == pytest.approx(gap, rel=0.3)


def test_an_area_or_a_queue_that_is_too_small_is_named(crowd):
    outcome, _ = crowd(
        SQUARE,
        people=0,
        standing=[{"polygon": box(1, 1, 3, 3), "people": 50, "name": "Kiosk"}],
        queues=[{"curve": [[5, 5], [8, 5]], "people": 12, "name": "Tickets", "service": 0}],
    )
    assert ["Tickets" in outcome.warnings[0], "Kiosk" in outcome.warnings[1]] == [True, True]
    assert sum(int(text.split(" holds ")[1].split()[0]) for text in outcome.warnings) == len(outcome.tracks)


def test_walkers_stop_and_go_on(crowd):
    tracks = crowd(SQUARE, duration=60, people=30, stops=1.0, stop_time=[5, 5], groups="none")[0].tracks
    whole = np.flatnonzero((tracks.born > 0) & (tracks.gone < 60))
    for path in map(tracks.path, whole):
        lasts, metres = np.diff(path[:, 0]), np.linalg.norm(np.diff(path[:, 1:], axis=0), axis=1)
        assert lasts[metres / lasts < 0.5].sum() == pytest.approx(5, abs=1.5)
    assert len(whole) > 10


@pytest.mark.parametrize("painted", [False, True])
def test_routes_bend_towards_and_away_from_an_attractor(crowd, painted):
    dabs = [[x, y, 1] for x in range(12, 29) for y in range(17, 23)]
    shape = {"paint": dabs} if painted else {"polygon": box(12, 17, 28, 22)}
    shares = []
    for strength in (-0.8, 0, 0.8):
        settings = {"people": 60, "groups": "none", "attractors": [shape | {"strength": strength}]}
        places = np.concatenate(
            [samples(crowd(SQUARE, seed=seed, **settings)[0].tracks) for seed in (1, 2, 3, 4)]
        )
        shares.append(((places[:, :2] > (12, 17)) & (places[:, :2] < (28, 22))).all(axis=1).mean())
    assert shares[0] < shares[1] / 3 and shares[2] > 1.6 * shares[1]


def test_the_headcount_follows_its_curve(crowd):
    curve = [[0, 20], [20, 20], [50, 80], [70, 80], [130, 10]]
    outcome, _ = crowd(SQUARE, duration=130, headcount=curve)
    times = np.arange(0, 131, 5.0)
    assert outcome.tracks.on_stage(times) == pytest.approx(np.interp(times, *np.transpose(curve)), abs=6)


def test_roaming_fills_the_other_street(crowd):
    site = SQUARE | {
        "entrances": [box(-1, 3, 0.1, 10), box(39.9, 3, 41, 10)],
        "obstacles": [{"polygon": box(15, 9, 25, 16)}],
    }
    behind = []
    for roaming in (0, 1):
        places = samples(crowd(site, people=20, roaming=roaming, groups="none")[0].tracks)
        behind.append((places[np.abs(places[:, 0] - 20) < 5, 1] > 16).mean())
    assert behind[0] == 0 and behind[1] > 0.15


def walk_between(entrances, obstacles=(), **settings):
    site = SitePlan.from_json(SQUARE | {"entrances": entrances, "obstacles": obstacles})
    crowd = AmbientCrowd(people=70, groups="none", **settings)
    (outcome,) = finish(generate(Scene(duration=100, site=site, crowds=[crowd]))).outcomes
    whole = outcome.tracks.select(
        (outcome.tracks.born > 0) & (outcome.tracks.born < 55) & (outcome.tracks.gone < 100)
    )
    return outcome, *ends(whole)


WEST = {"name": "West", "polygon": box(-1, 10, 1, 20)}
EAST = {"name": "East", "polygon": box(39, 10, 41, 20)}
NORTH = {"name": "North", "polygon": box(15, 29, 25, 31)}


def test_entrances_keep_their_direction_and_weight():
    entrances = [
        WEST | {"direction": "in"},
        EAST | {"direction": "out", "weight": 3},
        NORTH | {"direction": "out"},
    ]
    _, first, last = walk_between(entrances)
    assert first[:, 0].max() < 1 and np.mean(last[:, 0] > 39) == pytest.approx(0.75, abs=0.1)


def test_a_passage_can_be_shut():
    _, first, last = walk_between([WEST, EAST, NORTH], passages=[{"from": "West", "to": "East", "weight": 0}])
    assert (last[first[:, 0] < 1, 1] > 29).all() and (last[first[:, 0] > 39, 0] < 1).any()


def test_an_entrance_that_reaches_no_exit_is_named():
    fence = {"polygon": [[13, 31], [13, 25], [27, 25], [27, 31], [26, 31], [26, 26], [14, 26], [14, 31]]}
    outcome, first, _ = walk_between([WEST, EAST, NORTH], [fence])
    assert '"North" reaches no exit' in outcome.warnings[0] and first[:, 1].max() < 21
