"""Teams that come and go by entrances, and teams on the march."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from teams_support import box, film, run

from passerby.core.errors import InputError

HALL = {
    "walkable": box(0, 0, 16, 10),
    "entrances": [
        {"name": "West", "polygon": box(-1, 4, 1, 5.4)},
        {"name": "East", "polygon": box(15, 2, 17, 8)},
    ],
}


def ends(tracks):
    return tracks.position[tracks.starts[:-1]], tracks.position[tracks.starts[1:] - 1]


@pytest.mark.parametrize("preset", ["tour_group", "single_file", "march"])
def test_teams_cross_from_door_to_door_and_new_ones_come(preset):
    crowd = {"people": 10, "teams": 2, "preset": preset, "start": "entering", "ending": "replace"}
    outcome = run(crowd, site=HALL, seconds=45)
    tracks = outcome.tracks
    first, last = ends(tracks)
    left = tracks.gone < 45
    assert outcome.figures["left"] >= 2 and len(tracks) > 10 and not outcome.warnings
    assert (np.abs(first[:, 0] - 8) > 7.5).all() and (np.abs(last - first)[left, 0] > 14.5).all()
    assert np.bincount(tracks.group)[: outcome.figures["left"]].max() == 5
    for time in np.union1d(np.arange(0, 45, 0.25), tracks.born):
        place = tracks.at(time)[1]
        assert len(place) <= 10 and pdist(place).min(initial=1) >= 0.6


def test_a_tour_comes_by_one_entrance_stays_at_its_goal_and_leaves_by_another():
    crowd = {"people": 5, "start": "entering", "ending": "leave", "goal": [8, 7], "stay": 6}
    outcome = run(crowd | {"enter_by": "East", "leave_by": "West"}, site=HALL, seconds=40)
    first, last = ends(outcome.tracks)
    guide = outcome.tracks.path(0)
    there = guide[np.hypot(guide[:, 1] - 8, guide[:, 2] - 7) < 0.3, 0]
    assert len(first) == 5 and first[:, 0].min() > 15.5 and last[:, 0].max() < 0.6
    assert 6 < np.ptp(there) < 9 and outcome.tracks.gone.max() < 40


def test_teams_stay_unless_they_are_asked_to_go():
    tracks = run({"people": 5}, site=HALL, seconds=15).tracks
    assert (tracks.born == 0).all() and (tracks.gone == 15).all() and "in_step" not in tracks.traits


def test_those_who_have_not_come_in_are_reported():
    assert "have walked in" in run({"people": 40, "start": "entering"}, site=HALL, seconds=2).warnings[0]


@pytest.mark.parametrize(
    ("more", "site", "words"),
    [
        ({"enter_by": "Wets"}, HALL, "West"),
        ({}, {"walkable": box(0, 0, 9, 9), "entrances": [box(-1, 4, 1, 4.3)]}, "no way in"),
        ({"splitting": True}, HALL, "cannot split"),
        ({"ending": "leave", "behaviours": ["wander"]}, HALL, "nobody leads"),
    ],
)
def test_what_cannot_come_or_go_is_refused(more, site, words):
    with pytest.raises(InputError, match=words):
        run({"start": "entering", **more}, site=site)


def test_a_march_has_full_straight_ranks_before_and_after_a_corner():
    path = [[2, 5], [18, 5], [22, 7], [24, 11], [24, 39]]
    outcome = run({"people": 25, "preset": "march", "path": path}, seconds=36)
    for time, ahead in ((4, 1), (35, 1j)):
        along = np.sort((film(outcome, time, time + 0.05)[0, 1:] / ahead).real)
        assert np.ptp(along.reshape(-1, 3), axis=1).max() < 0.05


def test_marching_teams_share_a_pace_and_each_keeps_its_own_step():
    tracks = run(
        {"people": 9, "teams": 3, "preset": "wedge", "in_step": True, "speed": [1, 1.6]}, side=200, seconds=2
    ).tracks
    step = tracks.trait("in_step")
    assert step.min() > 0 and ((step[:, None] == step) == (tracks.group[:, None] == tracks.group)).all()
    assert np.ptp(np.linalg.norm(tracks.at(0.05)[2], axis=1)) < 0.05
