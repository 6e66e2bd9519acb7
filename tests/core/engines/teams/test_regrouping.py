import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from teams_support import around, box, places, run, state, team_sizes

STILL = {"behaviours": ["separation"], "field_of_view": 360, "spacing": 0.1}
MEETING = {"people": 11, "teams": 2, "goal": [10, 10], "field_of_view": 360}


def one_leader_each(outcome, time):
    teams, leads = state(outcome, "team", time), state(outcome, "leader", time)
    return sorted(teams[leads == 1]) == sorted(set(teams))


@pytest.mark.parametrize("seed", range(3))
def test_clusters_are_the_chains_of_neighbours(seed):
    crowd = {"people": 40, "teams": 40, "start": "scattered", "grouping": "clusters", "link": 3, **STILL}
    outcome = run(crowd, seconds=0.2, seed=seed)
    start, team = places(outcome, 0), state(outcome, "team", 0)
    _, part = connected_components(np.abs(start[:, None] - start) <= 3.6)
    assert ((team[:, None] == team) == (part[:, None] == part)).all() and 1 < len(set(team)) < 40
    assert one_leader_each(outcome, 0)
    assert len(set(zip(outcome.tracks.group, team, strict=True))) == len(set(team))


def test_species_keep_their_teams_when_they_meet():
    outcome = run(MEETING, side=20, seconds=15)
    assert team_sizes(outcome, 15) == [5, 6] and outcome.events == ()


def test_species_flock_only_with_their_own():
    crowd = {"people": 2, "start": "scattered", "from": around(20, 20, 3), "field_of_view": 360}
    for teams, drawn in ((1, True), (2, False)):
        outcome = run({**crowd, "teams": teams, "behaviours": ["cohesion"]}, seconds=2)
        assert (np.abs(places(outcome, 2) - places(outcome, 0)).max() > 0.1) == drawn


def test_a_team_splits_into_its_parts_and_the_largest_keeps_its_number():
    outcome = run(
        {"people": 25, "start": "scattered", "splitting": True, "link": 3, **STILL}, side=30, seconds=1
    )
    team = state(outcome, "team", 1)
    assert team_sizes(outcome, 0) == [25] and outcome.figures["splits"] == len(set(team)) - 1 > 0
    assert (team == 0).sum() == team_sizes(outcome, 1)[-1]
    _, part = connected_components(np.abs(places(outcome, 1)[:, None] - places(outcome, 1)) <= 1.25 * 3.6)
    assert ((team[:, None] == team) == (part[:, None] == part)).all()
    assert one_leader_each(outcome, 1) and state(outcome, "leader", 1)[0]
    assert set(outcome.tracks.group) == {0}


def test_when_leaders_meet_the_smaller_team_joins_at_once():
    outcome = run({**MEETING, "merging": "teams"}, side=20, seconds=15)
    ((time, event),) = outcome.events
    assert event == "Team 1 joins team 0"
    assert (team_sizes(outcome, time - 0.05), team_sizes(outcome, time + 0.05)) == ([5, 6], [11])
    assert np.flatnonzero(state(outcome, "leader", 15)).tolist() == [0]


def test_members_go_over_one_by_one_and_the_leader_last():
    outcome = run({**MEETING, "merging": "members"}, side=20, seconds=20)
    sizes = [team_sizes(outcome, time)[-1] for time in np.arange(0, 20, 0.3)]
    assert sorted(set(sizes)) == [6, 7, 8, 9, 10, 11]
    assert state(outcome, "leader", sizes.index(10) * 0.3)[6] and one_leader_each(outcome, 20)


@pytest.mark.parametrize("way", [{"merging": "teams"}, {"merging": "members"}, {"grouping": "clusters"}])
def test_merging_stops_at_its_limits(way):
    crowd = {
        "people": 12,
        "teams": 6,
        "from": around(20, 20, 4),
        "link": 12,
        "perception": 15,
        **STILL,
        **way,
    }
    assert len(team_sizes(run({**crowd, "fewest_teams": 3}, seconds=8), 8)) == 3
    assert team_sizes(run({**crowd, "largest_team": 4}, seconds=8), 8)[-1] == 4


def test_teams_do_not_merge_through_a_wall():
    crowd = {"people": 10, "teams": 10, "start": "scattered", "grouping": "clusters", "link": 20, **STILL}
    outcome = run(crowd, side=10, obstacles=[{"polygon": box(4.9, -1, 5.1, 11)}], seconds=1)
    left, team = places(outcome, 1).real < 5, state(outcome, "team", 1)
    assert ((team[:, None] == team) == (left[:, None] == left)).all()
