"""Flows over floors that lie above one another, by stairs and escalators."""

import numpy as np
import pytest
from buildings import door, footbridge, tower
from flow_support import box, run, usual
from scipy.spatial.distance import pdist

from passerby.core.tracks import Tracks


def on(level, *sides):
    return {"polygon": box(*sides), "level": level}


def motion(tracks, until):
    return np.concatenate([np.hstack(tracks.at(time)[1:]) for time in np.arange(1, until, 0.5)])


def test_a_building_of_three_floors_empties_by_its_stairs():
    crowd = usual([on(level, 6, 0, 11, 8) for level in (0, 3, 6)], on(0, 4, 0, 5, 8), 36)
    (outcome,) = (result := run(tower(), crowd, duration=70)).outcomes
    tracks = result.tracks
    assert outcome.figures["arrived"] == 36 and not outcome.warnings
    assert np.bincount(np.rint(tracks.position[tracks.starts[:-1], 2] / 3).astype(int)).tolist() == [12] * 3
    assert np.abs(tracks.position[tracks.starts[1:] - 1, 2]).max() < 0.01
    over = 0
    for time in np.arange(0, 40, 0.2):
        place = tracks.at(time)[1]
        meet, rise = pdist(place[:, :2]) < 0.4, pdist(place[:, 2:])
        assert (rise[meet] > 1.8).all()
        over += meet.sum()
    x, _, z, along, aside, _ = motion(tracks, 40).T
    assert over > 10 and 0.5 < np.median(np.hypot(along, aside)[(np.abs(x - 13.3) < 0.8) & (z > 0.3)]) < 0.85


def test_a_goal_and_people_by_hand_are_on_the_floor_that_their_height_says():
    crowd = usual([], on(3, 8, 4, 10, 6), 0, placed=[[9, 5], [9, 5]], placed_levels=[0, 6])
    tracks = run(tower(), crowd, duration=40).tracks
    assert tracks.position[tracks.starts[:-1], 2] == pytest.approx([0, 6])
    assert (
        tracks.position[tracks.starts[1:] - 1, 2] == pytest.approx([3, 3])
        and (np.abs(tracks.gone - 22) < 13).all()
    )


def test_a_hero_on_another_floor_is_in_nobodys_way():
    crowd = usual([], on(3, 1, 3, 2, 5), 0, placed=[[9, 4]], placed_levels=[3])
    hero = Tracks.from_paths([np.array([[0, 5, 4], [9, 5, 4.0]])], radius=1.0)
    assert np.ptp(run(tower(), crowd, existing=hero, duration=9).tracks.path(0)[:, 2]) < 0.1
    flat = {"walkable": box(0, 0, 12, 8), "level": 3}
    assert np.ptp(run(flat, crowd, existing=hero, duration=9).tracks.path(0)[:, 2]) < 0.1


@pytest.mark.parametrize(
    ("ends", "lane"), [((door(27, 9, 0), door(15, 9, 4)), 8), ((door(15, 9, 4), door(27, 9, 0)), 9.5)]
)
def test_people_take_the_escalator_that_goes_their_way_and_most_stand(ends, lane):
    (outcome,) = (result := run(footbridge(), usual(*ends, 14, rate=1), duration=45)).outcomes
    rows = motion(result.tracks, 40)
    _, y, _, along, _, _ = rows[np.abs(rows[:, 0] - 20.5) < 2.5].T
    belt = 0.5 * 7 / np.hypot(7, 4)
    assert outcome.figures["arrived"] == 14 and np.abs(y - lane).max() < 0.5
    assert np.median(np.abs(along)) == pytest.approx(belt, abs=0.01) and np.abs(along).min() > 0.9 * belt
