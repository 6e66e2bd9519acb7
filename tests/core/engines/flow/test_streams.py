"""Starts, goals, arrivals, and whatever else is in the shot."""

import numpy as np
import pytest
from flow_support import box, reversals, run, scene, stream
from scipy.spatial.distance import cdist, pdist

from passerby.core.errors import InputError
from passerby.core.scene import Scene
from passerby.core.tracks import Tracks

HALL, WEST, EAST = box(0, 0, 16, 8), box(0, 0, 4, 8), box(15, 0, 16, 8)


def firsts(tracks):
    return tracks.position[tracks.starts[:-1], :2]


def lasts(tracks):
    return tracks.position[tracks.starts[1:] - 1, :2]


def least_gap(tracks, others, times):
    gaps = [np.inf]
    for time in times:
        (people, place, _), (dynamic_obstacles, there, _) = tracks.at(time), others.at(time)
        gaps += (
            (cdist(place, there) - tracks.radius[people, None] - others.radius[dynamic_obstacles])
            .ravel()
            .tolist()
        )
    return min(gaps)


def test_the_same_seed_gives_the_same_bytes_and_another_does_not():
    one, again, other = (
        run(HALL, stream(WEST, EAST, 20), duration=3, seed=seed).tracks for seed in (1, 1, 2)
    )
    assert one.position.tobytes() == again.position.tobytes() != other.position.tobytes()


def test_those_still_on_their_way_are_counted_and_walk_to_the_last_instant():
    (outcome,) = run(HALL, stream(box(0, 0, 14, 8), EAST, 40), duration=5.03).outcomes
    left = int((outcome.tracks.gone == 5.03).sum())
    assert 0 < left < 40 and f"{40 - left} arrived, {left} still on their way" in outcome.summary
    assert (lasts(outcome.tracks)[outcome.tracks.gone < 5, 0] >= 15).all()


def test_start_regions_share_people_by_area_and_weight_and_each_takes_the_nearest_goal():
    starts = [box(2, 0, 4, 8), {"polygon": box(12, 2, 14, 6), "weight": 4}]
    tracks = run(HALL, stream(starts, [box(0, 0, 1, 8), EAST], 30), duration=8).tracks
    east = firsts(tracks)[:, 0] > 8
    assert east.sum() == pytest.approx(20, abs=1) and ((lasts(tracks)[:, 0] > 8) == east).all()


def test_a_start_region_can_be_packed_and_shared_by_two_streams():
    tracks = run(HALL, stream(WEST, EAST, 135), duration=0.2).tracks
    assert len(tracks) == 135 and pdist(firsts(tracks)).min() >= 0.44 and firsts(tracks)[:, 0].max() <= 4
    tracks = run(HALL, stream(WEST, EAST, 30), stream(WEST, EAST, 30), duration=0.2).tracks
    assert len(tracks) == 60 and pdist(firsts(tracks)).min() >= 0.44


def test_people_come_at_their_rate_in_their_region_and_those_too_late_are_reported():
    (outcome,) = run(HALL, stream(WEST, EAST, 50, rate=4, delay=[2, 2]), duration=7).outcomes
    born = np.sort(outcome.tracks.born)
    assert len(born) == pytest.approx(20, abs=1) and np.abs(born - 2 - np.arange(len(born)) / 4).max() < 0.4
    assert (
        firsts(outcome.tracks)[:, 0].max() <= 4 and "never came: the shot ended first" in outcome.warnings[0]
    )


def test_a_start_region_that_cannot_keep_up_with_its_rate_says_so():
    (outcome,) = run(HALL, stream(box(0, 0, 1, 1), EAST, 200, rate=100), duration=4).outcomes
    assert (
        f"{200 - len(outcome.tracks)} of the 200" in outcome.warnings[0]
        and "too crowded" in outcome.warnings[0]
    )


def test_people_placed_by_hand_start_there_and_wait_for_their_delay():
    tracks = run(HALL, stream(WEST, EAST, 3, placed=[[8, 2], [9, 6]], delay=[2, 3]), duration=5).tracks
    assert len(tracks) == 5 and tracks.at(1.9)[1][:2, :2].tolist() == [[8, 2], [9, 6]]
    assert (tracks.at(4.9)[1][:, 0] > firsts(tracks)[:, 0] + 1).all()


def test_people_who_stay_spread_through_the_goal_and_stand_still():
    (outcome,) = run(HALL, stream(WEST, box(9, 1, 15, 7), 30, arrival="stay"), duration=24).outcomes
    _, place, velocity = outcome.tracks.at(23.9)
    assert len(place) == outcome.figures["arrived"] == 30 and np.abs(velocity).max() < 0.02
    assert np.abs(place[:, :2] - (12, 4)).max() < 3.3 and abs(place[:, 0].mean() - 12) < 0.7


def test_a_goal_too_small_to_stay_in_is_named():
    goal = {"polygon": box(7, 3, 8, 4), "name": "Kiosk"}
    (outcome,) = run(HALL, stream(WEST, goal, 20, arrival="stay"), duration=25).outcomes
    assert '"Kiosk"' in outcome.warnings[0] and "stand outside the goal" in outcome.summary


def test_people_climb_slowly_on_the_ground():
    corners = [[x, y, 0.5 * x] for x, y in HALL]
    site = {"ground": [{"vertices": corners, "triangles": [[0, 1, 2], [0, 2, 3]]}]}
    up, down = (
        stream([], EAST, 0, placed=[[2, 2]], speed=[1, 1]),
        stream([], WEST, 0, placed=[[14, 6]], speed=[1, 1]),
    )
    _, place, velocity = run(site, up, down, duration=4).tracks.at(3.0)
    assert velocity[:, 0] == pytest.approx([1 - 0.6 * 0.5 / np.tan(np.radians(35)), -1], abs=0.02)
    assert place[:, 2] == pytest.approx(0.5 * place[:, 0], abs=1e-3)


def test_without_separation_people_pass_through_each_other_but_not_through_walls():
    crowds = [stream([], goal, 0, placed=[[x, 0.3]], separation=False) for x, goal in ((5, EAST), (11, WEST))]
    result = run(box(0, 0, 16, 0.6), *crowds)
    assert [outcome.figures["arrived"] for outcome in result.outcomes] == [1, 1]
    assert np.abs(result.tracks.position[:, 1] - 0.3).max() <= 0.08


def test_a_crowd_parts_for_a_car():
    car = Tracks.from_paths([np.array([[0, 24 + x, 4], [8, -8 + x, 4.0]]) for x in (0, 1, 2)], radius=1.1)
    (outcome,) = run(HALL, stream(WEST, EAST, 35), existing=car).outcomes
    assert least_gap(outcome.tracks, car, np.arange(0, 8, 0.02)) >= 0 and not outcome.warnings
    assert outcome.figures["arrived"] == 35


def test_a_crowd_waits_calmly_at_a_closed_zone_and_then_goes_on():
    zone = Tracks.from_paths([np.array([[0, 9, y], [12, 9, y]]) for y in np.arange(9.0)], radius=1.0)
    tracks = run(HALL, stream(WEST, EAST, 30), existing=zone, duration=25).tracks
    assert least_gap(tracks, zone, np.arange(0, 12, 0.1)) >= 0 and tracks.at(11.9)[1][:, 0].max() < 8
    assert tracks.gone.max() < 25 and reversals(tracks) < 1


def test_someone_with_no_way_to_dodge_is_reported():
    piston = Tracks.from_paths([np.array([[0, 8, 0.3], [5, -2, 0.3]])], radius=0.3)
    (outcome,) = run(
        box(0, 0, 16, 0.6), stream([], EAST, 0, placed=[[2, 0.3]]), existing=piston, duration=5
    ).outcomes
    assert "could not get out of the way" in outcome.warnings[0]


PEN = [box(5, -1, 5.1, 9)]
NORTH_GATE = {"polygon": WEST, "name": "North Gate"}


@pytest.mark.parametrize(
    ("crowd", "obstacles", "message"),
    [
        (
            stream(NORTH_GATE, EAST, 500, name="Fans"),
            (),
            r'"North Gate" of "Fans" holds about 1\d\d of its 500',
        ),
        (stream(NORTH_GATE, EAST, 5), PEN, '"North Gate" of flow crowd 1 reaches no goal'),
        (stream([box(8, 0, 9, 8), WEST], EAST, 5), PEN, r'"from\[1\]" of flow crowd 1 reaches no goal'),
        (stream(box(30, 0, 34, 8), EAST, 5), (), '"from" of flow crowd 1 has no room for anyone'),
        (
            stream(WEST, [EAST, {"polygon": box(30, 0, 34, 8), "name": "Exit"}], 5),
            (),
            'goal "Exit" .* nowhere',
        ),
        (stream([], EAST, 0, placed=[[1, 0.1]]), (), r"placed at \(1.00, 0.10\) is off the floor"),
        (stream([], EAST, 0, placed=[[1, 1], [1, 1]]), (), "overlaps someone else"),
        (stream([], EAST, 0, placed=[[1, 1]]), PEN, "can reach no goal"),
        (stream(WEST, EAST, 5, radius=5), (), "fits nowhere"),
        (stream(WEST, EAST, 5, cell=0.001), (), "Use larger cells"),
        (stream([], EAST, 5), (), "nowhere to start"),
        (stream(WEST, [], 5), (), r"crowds\[0\].to: the list has 0 items"),
        (
            stream(WEST, EAST, 5, length_weight=0, time_weight=0, discomfort_weight=0),
            (),
            "Raise at least one",
        ),
        (stream(WEST, {"polygon": EAST, "path": [[1, 0, 0], [1, 2, 0]]}, 5), (), "times do not rise"),
    ],
)
def test_what_cannot_work_is_refused_by_name_before_the_run(crowd, obstacles, message):
    with pytest.raises(InputError, match=message):
        run(HALL, crowd, obstacles=obstacles)


def test_nobody_starts_in_the_part_of_a_region_that_is_cut_off():
    (outcome,) = run(HALL, stream(box(0, 0, 10, 8), EAST, 20), obstacles=PEN, duration=0.2).outcomes
    assert len(outcome.tracks) == 20 and firsts(outcome.tracks)[:, 0].min() > 5
    assert "reaches no goal from 49%" in outcome.warnings[0] or "from 50%" in outcome.warnings[0]


def test_a_stream_of_nobody_is_empty_and_lone_regions_are_written_as_they_were_read():
    assert len(run(HALL, stream(WEST, EAST, 0, arrival="stay")).tracks) == 0
    written = scene(HALL, stream(WEST, [EAST, WEST], 5)).to_json()
    assert (written["crowds"][0]["from"], written["crowds"][0]["to"]) == (WEST, [EAST, WEST])
    assert Scene.from_json(written).to_json() == written
