"""What the settings that presets seldom need do to a team."""

import numpy as np
import pytest
from teams_support import alone, around, film, gaps, leader, places, run, velocities

EAST = [[2, 20], [38, 20]]


@pytest.mark.parametrize("abreast", [2, 4])
def test_abreast_is_the_number_in_a_rank(abreast):
    outcome = run({"people": 9, "preset": "column", "path": EAST, "abreast": abreast})
    followers = np.delete(places(outcome, 10), leader(outcome, 10))
    files, ranks = (1 + (np.diff(np.sort(axis)) > 0.4).sum() for axis in (followers.imag, followers.real))
    assert (files, ranks) == (abreast, 8 // abreast)


def test_ranks_that_bend_turn_where_the_leader_did():
    def farthest_from_the_path(bend):
        crowd = {"people": 7, "preset": "column", "abreast": 1, "bend": bend}
        seen = film(run(crowd | {"path": [[2, 15], [20, 15], [20, 38]]}, seconds=20), 2, 20)
        return np.minimum(np.abs(seen.imag - 15), np.abs(seen.real - 20)).max()

    assert farthest_from_the_path(True) < 1 and farthest_from_the_path(False) > 1.5


@pytest.mark.parametrize(("degrees", "steps_aside"), [(10, False), (80, True)])
def test_the_clear_angle_is_how_wide_the_sector_opens(degrees, steps_aside):
    led = {"leader_track": [[0, 10, 20], [20, 34, 20]], "clear_zone": "sector", "clear_angle": degrees}
    seen = film(run(alone(15, 21, "keep_clear", **led), seconds=5), 0, 5)[:, 0]
    assert (seen[-1].imag - seen[0].imag > 0.3) == steps_aside


@pytest.mark.parametrize("window", [1, 3])
def test_a_jam_is_noticed_when_its_window_closes(window):
    into_the_corner = [{"behaviour": "seek", "target": [60, 60]}]
    crowd = {"people": 2, "from": around(9.2, 9.2, 0.5), "start": "scattered", "behaviours": into_the_corner}
    outcome = run(crowd | {"jam_window": window, "jam_threshold": 1.5}, side=10, seconds=4)
    assert window - 0.1 <= outcome.events[0][0] <= window + 1.1


def test_patience_is_the_time_that_followers_leave_before_them():
    """The headway counts on the one in front to keep 60% of their pace."""

    def room(patience):
        close = {"behaviour": "follow_leader", "who": "followers", "distance": 0.25}
        crowd = {"people": 2, "behaviours": [{"behaviour": "lead", "who": "leader"}, close], "path": EAST}
        return gaps(places(run(crowd | {"patience": patience}, seconds=8), 8))[0]

    assert room(3) - room(1) == pytest.approx(2 * 0.4 * 1.2, abs=0.1)


@pytest.mark.parametrize(("chance", "way"), [(1, 1), (0, -1)])
def test_a_behaviour_gets_its_turn_by_its_chance(chance, way):
    east = {"behaviour": "seek", "target": [38, 20], "chance": chance}
    west = {"behaviour": "seek", "target": [2, 20], "chance": 1}
    outcome = run(alone(20, 20, east, west, combine="chance"), seconds=4)
    assert velocities(outcome, 3.9)[0] == pytest.approx(1.2 * way, abs=0.1)
