"""Teams on floors that lie over one another, on stairs and on escalators."""

import numpy as np
import pytest
from buildings import door, footbridge, spiral, tower
from scipy.spatial.distance import pdist
from teams_support import run

from passerby.core.engines.teams.settings import TeamsCrowd
from passerby.core.tracks import Tracks


def motion(tracks, until):
    """Rows of x, y, z and the velocity."""
    return np.concatenate([np.hstack(tracks.at(time)[1:]) for time in np.arange(1, until, 0.5)])


def last_heights(tracks):
    return tracks.position[tracks.starts[1:] - 1, 2]


@pytest.mark.parametrize(("preset", "start", "end"), [("tour_group", 0, 3), ("column", 3, 0)])
def test_a_team_follows_its_leader_over_a_switchback_at_the_pace_of_a_stair(preset, start, end):
    crowd = {
        "people": 7,
        "radius": 0.25,
        "preset": preset,
        "from": door(8, 3, start, 2.5),
        "goal": [6, 3, end],
    }
    outcome = run(crowd, site=tower(2), seconds=36)
    tracks = outcome.tracks
    assert tracks.position[tracks.starts[:-1], 2] == pytest.approx([start] * 7, abs=0.01)
    assert last_heights(tracks) == pytest.approx([end] * 7, abs=0.01)
    assert outcome.figures["arrived"] == 1 and not outcome.figures["leader_changes"] and not outcome.warnings
    for time in np.arange(0, 36, 0.2):
        place = tracks.at(time)[1]
        assert (pdist(place[:, 2:])[pdist(place[:, :2]) < 0.499] > 1.8).all()
    x, _, z, along, aside, _ = motion(tracks, 36).T
    assert 0.5 < np.median(np.hypot(along, aside)[(np.abs(x - 13.3) < 0.8) & (z > 0.3)]) < 0.85


def test_a_path_without_heights_climbs_the_spiral_that_it_is_drawn_on():
    turn = 1.2 * np.exp(1j * np.linspace(np.pi / 2, 2.4 * np.pi, 30))
    path = [[6, 1.2], *np.column_stack([turn.real, turn.imag]).tolist()]
    crowd = {"people": 3, "radius": 0.25, "preset": "single_file", "path": path}
    assert last_heights(run(crowd, site=spiral(), seconds=22).tracks).min() > 1.5


@pytest.mark.parametrize(
    ("start", "goal", "lane"), [(door(27, 9.5, 0), [15, 4, 4], 8), (door(15, 8, 4), [29, 8, 0], 9.5)]
)
def test_a_team_stands_on_the_escalator_that_goes_its_way(start, goal, lane):
    outcome = run({"people": 3, "radius": 0.25, "from": start, "goal": goal}, site=footbridge(), seconds=32)
    rows = motion(outcome.tracks, 32)
    _, y, _, along, _, _ = rows[np.abs(rows[:, 0] - 20.5) < 2.5].T
    assert last_heights(outcome.tracks) == pytest.approx([goal[2]] * 3, abs=0.01)
    assert np.abs(y - lane).max() < 0.5 and np.abs(along) == pytest.approx(3.5 / np.hypot(7, 4), abs=0.02)


def test_people_on_another_floor_are_in_nobodys_way():
    upstairs = {"people": 1, "from": door(9, 4, 3, 0.01), "start": "scattered", "goal": [2, 4, 3]}
    downstairs = {"people": 1, "from": door(2, 4, 0, 0.01), "start": "scattered", "goal": [9, 4]}
    hero = Tracks.from_paths([np.array([[0, 5, 4, 6], [9, 5, 4.1, 6]])], radius=1.0)
    for outcome in run(upstairs, downstairs, site=tower(), existing=hero, seconds=8):
        x, y, z = outcome.tracks.position.T
        assert np.ptp(x) > 6 and np.ptp(y) < 0.5 and np.ptp(z) < 0.01


def test_a_team_keeps_to_the_floor_of_its_animated_leader():
    crowd = {"people": 4, "leader_track": [[0, 7, 4, 3], [4, 2, 4, 3]]}
    assert run(crowd, site=tower(2), seconds=4).tracks.position[:, 2] == pytest.approx(3, abs=0.01)


def test_heights_are_written_as_they_were_read():
    given = {"from": [door(1, 2, 3.0)], "path": [[0, 0, 0], [5, 0, 3]]}
    written = TeamsCrowd.from_json(given).to_json()
    assert {key: written[key] for key in given} == given
