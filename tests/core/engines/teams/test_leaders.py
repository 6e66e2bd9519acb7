"""Choosing leaders, where they go, and what happens when a team jams."""

import numpy as np
import pytest
from teams_support import around, box, film, leader, least_gap, places, run, state, velocities

from passerby.core.engines.teams.congestion import heading_differences, score
from passerby.core.tracks import Tracks

SCATTERED = {"people": 9, "start": "scattered"}
MAZE = [{"polygon": box(8, 0, 9, 15)}, {"polygon": box(14, 5, 15, 20)}]
PINNED = {
    "people": 8,
    "from": around(16, 10, 3),
    "start": "scattered",
    "keep_clear": False,
    "behaviours": [
        {"behaviour": "seek", "who": "leader", "target": [60, 60]},
        {"behaviour": "follow_leader", "who": "followers"},
    ],
}


def test_the_four_ways_to_choose_a_leader():
    def chosen(way, seed=1):
        outcome = run({**SCATTERED, "leader": way}, seconds=0.1, seed=seed)
        return leader(outcome, 0), np.abs(places(outcome, 0) - places(outcome, 0).mean())

    assert chosen("first")[0] == 0
    for way, pick in (("central", np.argmin), ("farthest", np.argmax)):
        index, from_centre = chosen(way)
        assert index == pick(from_centre)
    assert len({chosen("random", seed)[0] for seed in range(8)}) > 3


def test_a_team_finds_its_way_to_a_goal_and_stands_facing_its_guide():
    outcome = run(
        {"people": 6, "goal": [18, 17], "from": box(1, 1, 7, 8)}, obstacles=MAZE, side=20, seconds=55
    )
    end, guide = places(outcome, 55), leader(outcome, 55)
    assert abs(end[guide] - (18 + 17j)) < 0.3 and end.real.min() > 15
    assert np.abs(velocities(outcome, 54)).max() < 0.02
    looks = np.exp(1j * state(outcome, "facing", 54))
    assert np.abs(np.angle(np.delete((end[guide] - end) / looks, guide))).max() < 0.2
    assert (outcome.figures["arrived"], outcome.figures["leader_changes"], outcome.warnings) == (1, 0, ())


def test_a_leader_keeps_up_with_a_goal_that_moves():
    outcome = run({"people": 4, "goal": [[0, 10, 10], [20, 26, 10]], "from": around(6, 10, 3)}, seconds=18)
    assert abs(places(outcome, 18)[leader(outcome, 18)] - (24.4 + 10j)) < 1


def test_a_goal_that_is_walled_off_is_not_counted_as_reached():
    crowd = {"people": 3, "goal": [18, 10], "from": around(5, 10, 3)}
    outcome = run(crowd, obstacles=[{"polygon": box(10, -1, 11, 21)}], side=20, seconds=12)
    assert outcome.figures["arrived"] == 0
    assert "The goal cannot be reached" in outcome.warnings[0]


def test_a_goal_inside_a_statue_is_reached_at_its_edge():
    crowd = {"people": 3, "goal": [14, 10], "from": around(4, 10, 3)}
    outcome = run(crowd, obstacles=[{"circle": [14, 10, 4]}], side=20, seconds=15)
    assert (outcome.figures["arrived"], outcome.warnings) == (1, ())


def test_a_path_through_an_obstacle_is_walked_round_it():
    crowd = {"people": 5, "preset": "column", "path": [[1, 10], [19, 10]]}
    outcome = run(crowd, obstacles=[{"polygon": box(9, 7, 11, 14)}], side=20, seconds=25)
    assert places(outcome, 25).real.min() > 12 and outcome.figures["leader_changes"] == 0


def test_teams_on_one_path_keep_their_order_to_its_end():
    outcome = run({"people": 15, "teams": 3, "preset": "column", "path": [[1, 20], [39, 20]]}, seconds=28)
    ranks = places(outcome, 28).real.reshape(3, 5)
    assert (ranks.min(axis=1)[:-1] > ranks.max(axis=1)[1:]).all()
    assert (outcome.figures["arrived"], outcome.figures["leader_changes"]) == (3, 0)


def test_an_animated_leader_is_followed_never_touched_and_not_one_of_the_people():
    track = np.array([[0, 10, 10], [8, 19, 10], [10, 19, 10], [20, 8, 10.5]])
    outcome = run({"people": 8, "leader_track": track}, seconds=20)
    assert len(outcome.tracks) == 8 and not outcome.tracks.state("leader").any()
    assert places(outcome, 8).real.max() < 19 and np.abs(places(outcome, 20) - (8 + 10.5j)).max() < 6
    assert least_gap(outcome.tracks, Tracks.from_paths([track], radius=0.3)) > 0


def test_a_leader_waits_for_stragglers():
    def ahead(wait):
        crowd = {**SCATTERED, "from": around(20, 20, 18), "path": [[20, 20], [79, 20]], "wait": wait}
        return np.abs(np.diff(film(run(crowd, side=80, seconds=8), 2, 8)[:, 0])).sum()

    assert ahead(True) < 0.7 * ahead(False)


def test_without_recovery_a_pinned_team_stays_jammed_and_says_so():
    outcome = run({**PINNED, "recovery": "none"}, side=20, seconds=40)
    assert outcome.figures["longest_jam"] >= 15 and outcome.events == ()
    assert "jammed" in outcome.warnings[0]


@pytest.mark.parametrize("recovery", ["farthest", "random"])
def test_a_jammed_team_changes_leader_and_then_gets_its_grace(recovery):
    outcome = run({**PINNED, "recovery": recovery, "grace": 6}, side=20, seconds=40)
    times = np.array([time for time, _ in outcome.events])
    assert len(times) == outcome.figures["leader_changes"] > 1 and np.diff(times).min() >= 6 - 1e-6
    time = times[0]
    old, new, there = leader(outcome, time - 0.05), leader(outcome, time + 0.05), places(outcome, time)
    assert np.abs(there - places(outcome, time - 2)).mean() < 0.5
    assert new != old
    assert recovery == "random" or new == np.abs(there - there[old]).argmax()


def test_a_new_leader_turns_about_and_inherits_the_path():
    crowd = {"people": 4, "path": [[2, 20], [39, 20]], "jam_threshold": 100, "grace": 600}
    # An opposing pull holds the leader to a crawl, which counts as a jam.
    lines = [
        {"behaviour": "lead", "who": "leader"},
        {"behaviour": "seek", "who": "leader", "target": [0, 20], "weight": 0.27},
        {"behaviour": "follow_leader", "who": "followers"},
    ]
    outcome = run({**crowd, "behaviours": lines}, seconds=20)
    ((time, _),) = outcome.events
    new = leader(outcome, time + 0.05)
    assert velocities(outcome, time - 0.05)[new].real > 0.3 and velocities(outcome, time + 0.05)[new].real < 0
    assert places(outcome, 20)[new].real > places(outcome, time)[new].real + 1


def test_heading_differences_match_brute_force():
    random = np.random.default_rng(2)
    team, angle = random.integers(0, 5, 60), random.uniform(-np.pi, np.pi, 60)
    team[:4], angle[:4] = 5, (0, 0, np.pi, np.pi / 2)
    for index, found in enumerate(heading_differences(team, angle, 6)):
        own = np.exp(1j * angle[team == index])
        assert found == pytest.approx(
            np.degrees(np.abs(np.angle(own[:, None] / own))).sum() / (own.size**2 - own.size)
        )


def test_the_score_of_a_steady_line_has_its_closed_form():
    assert score(np.array(3.0), np.array(1.5), np.array(10.0)) == pytest.approx(
        100 * 60 / (10 * 30 + 10 * 10)
    )
    outcome = run({"people": 3, "preset": "line_abreast", "path": [[2, 20], [39, 20]]})
    # Each moves 2.4 m in a window. The wings are 1.8 m from the others' centre, and the leader is on it.
    assert outcome.figures["score"] == pytest.approx(100 * 2.4 / (10 * 1.2), rel=0.03)


def test_a_team_goes_round_a_road_that_its_goal_can_be_seen_across():
    site = {"walkable": box(0, 0, 20, 14), "surfaces": [{"kind": "road", "area": box(8, 0, 12, 8)}]}
    outcome = run({"people": 5, "from": box(0, 0, 5, 6), "goal": [18, 3]}, site=site, seconds=26)
    seen = film(outcome, 0, 26)
    assert outcome.figures["arrived"] == 1
    assert (seen.imag[np.abs(seen.real - 10) < 1.5] > 7.5).mean() > 0.9
