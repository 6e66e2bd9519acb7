"""Storeys, stairs and escalators."""

import numpy as np
import pytest
from buildings import door, footbridge, spiral, tower

from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.tracks import Tracks
from passerby.core.work import finish


def assert_on_the_meshes(figures):
    assert figures["mesh_depth"] <= 0.05 and figures["ground_gap"] <= 0.1, figures


def on_the_belt(tracks, time, y):
    """The x and the velocity of whoever is on the footbridge's escalator at this y."""
    _, place, velocity = tracks.at(time)
    aboard = (np.abs(place[:, 1] - y) < 0.4) & (place[:, 2] > 0.4) & (place[:, 2] < 3.6)
    return place[aboard, 0], velocity[aboard]


def test_people_cross_over_one_another_and_take_stairs_and_escalators(crowd):
    outcome, figures = crowd(footbridge(), duration=40, people=50, radius=0.25)
    assert figures["mesh_depth"] <= 0.05
    assert figures["on_stage_min"] >= 45 and figures["stacked_pairs"] >= 5 and figures["changed_level"] >= 15
    for y, way in ((8, -1), (9.5, 1)):
        rides = [on_the_belt(outcome.tracks, time, y) for time in np.arange(0.5, 40, 2)]
        velocity = np.concatenate([velocity for _, velocity in rides])
        assert len(velocity) > 20 and (velocity[:, 0] * way > 0).all()
        assert np.median(np.abs(velocity[:, 0])) == pytest.approx(0.5 * np.cos(np.radians(30)), abs=0.02)
        assert min(np.diff(np.sort(x)).min(initial=9) for x, _ in rides) > 0.55


def test_a_queue_forms_before_a_busy_escalator(crowd):
    site = footbridge()
    site["entrances"] = [door(30, 8, 0, 2) | {"direction": "in"}, door(15, 12, 4, 1.5) | {"direction": "out"}]
    slow = []
    for people in (3, 17):
        tracks = crowd(site, duration=30, people=people, radius=0.25, groups="none")[0].tracks
        seen = [tracks.at(time) for time in np.arange(10, 30)]
        slow.append(
            np.mean([((at[:, 0] > 25) & (np.hypot(*pace[:, :2].T) < 0.6)).sum() for _, at, pace in seen])
        )
    assert slow[0] < 0.3 and slow[1] > 1


@pytest.mark.parametrize("site", [tower(3, 2.0), spiral(1)], ids=["switchback", "spiral"])
def test_stairs_are_climbed_and_descended_at_a_real_pace(crowd, site):
    if len(site["entrances"]) == 1:
        site = site | {"entrances": [*site["entrances"], door(0, 4, 6)]}
    _, figures = crowd(site, duration=40, people=8, radius=0.25)
    assert_on_the_meshes(figures)
    assert figures["on_stage_mean"] >= 7 and figures["changed_level"] >= 3
    assert 0.5 <= figures["stair_speed"] <= 0.85


@pytest.mark.parametrize("planner", ["random", "straight", "segments"])
def test_the_straight_planners_keep_to_one_floor(crowd, planner):
    _, figures = crowd(footbridge(), duration=15, people=12, radius=0.25, groups="none", planner=planner)
    assert_on_the_meshes(figures)
    assert figures["on_stage_mean"] >= 8 and figures["changed_level"] == 0


def test_a_loop_closes_on_stairs_and_escalators(crowd):
    _, figures = crowd(footbridge(), duration=20, people=24, radius=0.25, loop=True)
    assert figures["loop_seam"] <= 0.002 and figures["on_stage_mean"] >= 21


def test_crowds_on_three_separate_floors_of_one_plan_do_not_hinder_one_another():
    existing = Tracks.empty()
    for level in (0, 3, 6):
        keys = {"duration": 10, "site": {"bounds": [0, 0, 8, 8], "level": level}}
        scene = Scene.from_json(keys | {"crowds": [{"engine": "ambient", "people": 12, "groups": "none"}]})
        tracks = finish(generate(scene, existing=existing)).tracks
        assert tracks.on_stage(np.arange(0.5, 10)).mean() > 11
        existing = Tracks.join([existing, tracks.after(existing)])
