from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from directing_support import CAR, by_id, changed, closest_pair, gaps_to, pops, square, take_of, tracks_of

from passerby.core.editing.edits import Collision, remove, send, shift, with_traits
from passerby.core.editing.heroes import Fixture
from passerby.core.editing.replanning import replan, reroll
from passerby.core.errors import InputError
from passerby.core.tracks import Tracks
from passerby.core.work import finish

SCENE = square(people=60)
LOOP = square(side=20, duration=6, people=25, crowd={"loop": True})
BLOCK = {"obstacles": [{"polygon": [[10, 10], [20, 10], [20, 20], [10, 20]]}]}
ARC = np.array([[15 + 8 * np.cos(turn), 15 + 8 * np.sin(turn)] for turn in np.linspace(0, 1.2, 30)])
generated = cache(take_of)


def assert_sound(tracks, scene=SCENE):
    assert closest_pair(tracks) >= 0
    assert pops(tracks, scene) == 0
    assert tracks.time.min() >= 0
    assert tracks.time.max() <= scene.duration


def assert_seamless(tracks, period):
    (first, start, _), (last, end, _) = tracks.at(0.0), tracks.at(period)
    assert np.array_equal(tracks.looks[first][start[:, 0].argsort()], tracks.looks[last][end[:, 0].argsort()])
    assert np.allclose(start[start[:, 0].argsort()], end[end[:, 0].argsort()])


@pytest.mark.parametrize("person", [0, 7, 31, 62, 70])
def test_a_reroll_changes_one_person_and_nobody_else(person):
    take = generated(SCENE)
    after, stuck = finish(reroll(take, [person]))
    assert not stuck
    assert changed(take.tracks, after.tracks) == {person}
    assert after.tracks.looks[person] not in take.tracks.looks
    assert not np.array_equal(after.tracks.path(person), take.tracks.path(person))
    assert abs(after.tracks.born[person] - take.tracks.born[person]) < 2
    assert_sound(after.tracks)
    assert changed(after.tracks, finish(reroll(after, [person])).take.tracks) == {person}


def test_companions_who_are_rerolled_together_stay_together():
    take = generated(SCENE)
    party = np.flatnonzero(take.tracks.group == np.bincount(take.tracks.group).argmax())
    after = finish(reroll(take, party)).take.tracks
    assert len(party) > 2
    assert len(set(after.group[party])) == 1
    assert np.ptp(after.position[after.starts[party]], axis=0).max() < 4
    alone = finish(reroll(take, party[:1])).take.tracks
    assert (alone.group == alone.group[party[0]]).sum() == 1


def test_a_bystander_is_rerolled_within_their_area():
    area = [[5, 5], [12, 5], [12, 12], [5, 12]]
    take = take_of(square(people=0, crowd={"standing": [{"polygon": area, "people": 8}]}))
    after = finish(reroll(take, [3])).take.tracks
    assert changed(take.tracks, after) == {3}
    assert shapely.Polygon(area).contains(shapely.Point(after.path(3)[0, 1:]))
    with pytest.raises(InputError, match="stands still"):
        finish(shift(take, [3], 1.0))


def test_locked_people_are_not_removed_rerolled_or_replanned():
    take = generated(SCENE)
    take = replace(take, tracks=with_traits(take.tracks, [4], locked=1))
    with pytest.raises(InputError, match="person 4 is locked"):
        remove(take.tracks, [3, 4])
    with pytest.raises(InputError, match="person 4 is locked"):
        finish(reroll(take, [4]))
    assert finish(replan(take, [4])).stuck == (4,)
    assert changed(take.tracks, remove(take.tracks, [3, 5])) == {3, 5}
    for stranger in (999, 7.5, "x"):
        with pytest.raises(InputError, match=f"no person {stranger}"):
            remove(take.tracks, [stranger])
    with pytest.raises(InputError, match="nobody is picked"):
        remove(take.tracks, [])


@pytest.mark.parametrize("seconds", [-2.5, 1.5])
@pytest.mark.parametrize("which", [0, 20, -1])
def test_a_shift_keeps_the_walk_and_moves_only_those_in_its_way(which, seconds):
    take = generated(SCENE)
    person = int(np.flatnonzero(take.tracks.gone - take.tracks.born > 4)[which])
    after, people, made_way = finish(shift(take, [person], seconds, make_way=True))
    assert people == (person,)
    assert len(changed(take.tracks, after.tracks)) == 1 + made_way
    old, new = take.tracks.path(person), after.tracks.path(person)
    times = np.linspace(max(old[0, 0], -seconds), min(old[-1, 0], 12 - seconds), 9)
    for axis in (1, 2):
        assert np.allclose(np.interp(times, *old.T[[0, axis]]), np.interp(times + seconds, *new.T[[0, axis]]))
    assert after.tracks.trait("locked").nonzero()[0].tolist() == [person]
    assert_sound(after.tracks)


def test_a_shift_that_would_collide_is_refused_with_the_reason():
    paths = [np.array([[0, 0, 15.0], [12, 12, 15]]), np.array([[0, 8, 10.0], [12, 8, 22]])]
    take = take_of(SCENE, Tracks.from_paths(paths, radius=0.3))
    with pytest.raises(Collision, match=r"person 1 walks into person 0 at 8\.0 s\. Turn on Make Way"):
        finish(shift(take, [1], 3.0))
    assert finish(shift(take, [1], 3.0, make_way=True)).made_way == 1
    with pytest.raises(Collision, match="walks into someone who is locked"):
        finish(shift(replace(take, tracks=with_traits(take.tracks, [0], locked=1)), [1], 3.0, make_way=True))
    others = (Fixture('the crowd "Tour"', take.tracks.select([0])),)
    with pytest.raises(Collision, match='walks into the crowd "Tour"'):
        finish(shift(replace(take, tracks=take.tracks.select([1]), others=others), [1], 3.0, make_way=True))
    with pytest.raises(InputError, match="would never be in the shot"):
        finish(shift(take, [1], 500.0))


@pytest.mark.parametrize("person", [None, 5])
def test_someone_is_sent_along_a_curve_from_an_entrance(person):
    take = generated(SCENE)
    after, (sent,), made_way = finish(send(take, ARC, 3.0, person=person, speed=1.5))
    assert sent == (len(take.tracks) if person is None else person)
    path = after.tracks.path(after.tracks.ids.tolist().index(sent))
    assert np.allclose([np.interp(3.0, path[:, 0], axis) for axis in path[:, 1:].T], ARC[0])
    assert shapely.distance(shapely.points(ARC), shapely.LineString(path[:, 1:])).max() < 1e-9
    assert np.allclose(np.linalg.norm(np.diff(path[:, 1:], axis=0), axis=1) / np.diff(path[:, 0]), 1.5)
    assert len(changed(take.tracks, after.tracks)) == 1 + made_way
    assert_sound(after.tracks)


def test_the_way_to_a_curve_goes_round_obstacles_and_the_curve_may_not():
    scene = square(duration=40, people=0, site=BLOCK)
    take = take_of(scene)
    tracks = finish(send(take, np.array([[22.0, 15], [26, 15]]), 25.0)).take.tracks
    assert gaps_to(tracks, shapely.box(10, 10, 20, 20))[1].min() >= 0
    assert pops(tracks, scene) == 0
    with pytest.raises(Collision, match=r"walks into a wall or an obstacle at 4\.7 s"):
        finish(send(take, np.array([[5.0, 15], [26, 15]]), 0.0, speed=1.0))
    with pytest.raises(InputError, match="not on the walkable area"):
        finish(send(take, ARC + 100, 0.0))


def test_someone_sent_steps_round_a_hero():
    scene = square(people=0, heroes=[{"path": [[0, 10, 15]]}])
    tracks = finish(send(take_of(scene), np.array([[-5.0, 15], [40, 15]]), 0.0)).take.tracks
    assert 0.9 <= gaps_to(tracks, shapely.Point(10, 15))[1].min() < 2
    assert tracks.path(0)[0, 1] < 1.5


def test_replanning_round_a_new_car_keeps_the_people_and_their_ways():
    take = take_of(SCENE, generated(SCENE).tracks, heroes=[{"path": [[0, 15, 15]], "footprint": CAR}])
    car = shapely.box(12.8, 14.1, 17.2, 15.9)
    hit = take.tracks.ids[gaps_to(take.tracks, car)[1].min(axis=0) < 0.5]
    after, stuck = finish(replan(take, hit))
    assert len(hit) > 3
    assert not stuck
    assert changed(take.tracks, after.tracks) == set(hit)
    assert np.array_equal(after.tracks.looks, take.tracks.looks)
    assert gaps_to(after.tracks, car)[1].min() >= 0.5
    starts = [tracks.position[tracks.starts[hit]] for tracks in (take.tracks, after.tracks)]
    assert np.median(np.linalg.norm(starts[0] - starts[1], axis=1)) < 1.5
    assert_sound(after.tracks)


def test_whoever_finds_no_path_is_left_as_they_were():
    everywhere = [{"polygon": [[-5, -5], [35, -5], [35, 35], [-5, 35]], "during": [[0, 12]]}]
    take = take_of(SCENE, generated(SCENE).tracks, zones=everywhere)
    after, stuck = finish(reroll(take, [1]))
    assert stuck == (1,)
    assert by_id(after.tracks) == by_id(take.tracks)


@pytest.mark.parametrize("edit", ["reroll", "shift", "send", "replan", "remove"])
def test_a_loop_stays_a_loop(edit):
    take = generated(LOOP)
    work = {
        "reroll": lambda: finish(reroll(take, [3])).take.tracks,
        "shift": lambda: finish(shift(take, [3], 2.2, make_way=True)).take.tracks,
        "send": lambda: finish(send(take, ARC - 8, 1.0)).take.tracks,
        "replan": lambda: finish(replan(take, [3])).take.tracks,
        "remove": lambda: remove(take.tracks, [3]),
    }
    tracks = work[edit]()
    assert changed(take.tracks, tracks)
    assert_seamless(tracks, 6.0)
    assert_sound(tracks, LOOP)


def test_a_flow_member_waits_at_the_start_when_shifted():
    start, goal = [[1, 1], [9, 1], [9, 29], [1, 29]], [[20, 1], [22, 1], [22, 29], [20, 29]]
    scene = square(crowds=[{"engine": "flow", "people": 4, "from": start, "to": goal}])
    take = take_of(scene, tracks_of(scene))
    path = finish(shift(take, [2], 2.0, make_way=True)).take.tracks.path(2)
    assert path[:2].tolist() == [[time, *take.tracks.path(2)[0, 1:]] for time in (0, 2)]
