"""Walkers who sit down for a while, or look round a room."""

import numpy as np
import pytest

from passerby.core.errors import InputError

HALL = {
    "walkable": [[0, 0], [24, 0], [24, 10], [0, 10]],
    "entrances": [[[x - 1, 1], [x + 1, 1], [x + 1, 5], [x - 1, 5]] for x in (0, 24)],
}
BENCHES = [{"row": [[x, 9, 0.45], [x + 2.1, 9, 0.45]], "spacing": 0.7, "facing": 270} for x in (4, 10, 16)]


def seated(tracks):
    """The rows at which someone is down on a seat."""
    return np.flatnonzero(tracks.state("seat_height") > 0)


@pytest.mark.parametrize("loop", [False, True])
def test_some_sit_for_their_time_facing_the_right_way_and_walk_on(crowd, loop):
    settings = {"people": 14, "radius": 0.25, "sitting": 0.4, "stop_time": [8, 12], "loop": loop}
    outcome, figures = crowd(HALL | {"seats": BENCHES}, duration=60, **settings)
    tracks, rows = outcome.tracks, seated(outcome.tracks)
    assert figures["on_stage_mean"] == pytest.approx(14, abs=1.5) and len(set(tracks.owner[rows])) >= 8
    assert tracks.position[rows, 1] == pytest.approx(9) and tracks.position[rows, 2] == pytest.approx(0)
    assert tracks.state("facing")[rows] == pytest.approx(1.5 * np.pi)
    assert tracks.state("seat_height")[rows] == pytest.approx(0.45)
    whole = rows[(tracks.time[rows] > 0) & (tracks.time[rows] < 47)]
    stays = tracks.time[whole + 1] - tracks.time[whole]
    assert stays.min() >= 8 and stays.max() <= 12
    marked = tracks.position[tracks.state("seat") >= 0]
    assert np.abs(marked[:, 1] - 9).max() <= 1.0


def test_the_share_who_sit_is_about_what_was_asked_and_companions_share_a_bench(crowd):
    settings = {"people": 10, "radius": 0.25, "sitting": 0.3, "groups": [50, 50, 0, 0, 0]}
    tracks = crowd(HALL | {"seats": BENCHES}, duration=200, **settings)[0].tracks
    rows = seated(tracks)
    group, x = tracks.group[tracks.owner[rows]], tracks.position[rows, 0]
    assert len(set(group)) / len(set(tracks.group)) == pytest.approx(0.3, abs=0.08)
    spans = [np.ptp(x[group == number]) for number in set(group)]
    assert max(spans) <= 2.11 and np.count_nonzero(spans) >= 4


def test_in_a_closed_room_people_sit_and_nobody_comes_or_goes(crowd):
    site = {"walkable": HALL["walkable"], "seats": BENCHES}
    outcome, figures = crowd(site, duration=30, people=10, radius=0.25, sitting=0.5, stop_time=[20, 30])
    assert figures["on_stage_min"] == figures["on_stage_max"] == 10
    assert len(seated(outcome.tracks)) >= 3


def test_both_halves_of_a_closed_site_are_peopled(crowd):
    site = {
        "walkable": HALL["walkable"],
        "obstacles": [{"polygon": [[11, -1], [12, -1], [12, 11], [11, 11]]}],
    }
    x = crowd(site, duration=5, people=24, groups="none")[0].tracks.at(2.0)[1][:, 0]
    assert 6 <= (x < 11).sum() <= 18


@pytest.mark.parametrize("site", [HALL, {"bounds": [0, 0, 20, 20]}])
def test_with_no_seats_the_crowd_says_so(crowd, site):
    outcome, _ = crowd(site, duration=5, people=5, sitting=0.5)
    assert "no seats" in " ".join(outcome.warnings)
    with pytest.raises(InputError, match="sitting"):
        crowd(HALL, people=5, sitting=0.5, planner="straight")


@pytest.mark.parametrize("visiting", [0, 0.5])
def test_some_visit_a_shop_stay_a_while_and_leave(crowd, visiting):
    shop = [[8, 6.2], [16, 6.2], [16, 10], [8, 10]]
    front = [[[x0, 6], [x1, 6], [x1, 6.2], [x0, 6.2]] for x0, x1 in ((0, 11.3), (12.7, 24))]
    site = HALL | {"obstacles": [{"polygon": wall} for wall in front], "rooms": [{"polygon": shop}]}
    tracks = crowd(site, duration=80, people=12, radius=0.25, visiting=visiting)[0].tracks
    rows = tracks.move_rows
    stands = (tracks.position[rows] == tracks.position[rows + 1]).all(axis=1) & (
        tracks.position[rows, 1] > 6.2
    )
    visitors = np.unique(tracks.owner[rows[stands]])
    assert len(set(tracks.group[visitors])) / len(set(tracks.group)) == pytest.approx(visiting, abs=0.2)
    assert (tracks.gone[visitors] < 80).sum() >= 8 * visiting
