"""Update and Live change those whom an edit touches, and nobody else."""

import numpy as np
import pytest
import shapely

bpy = pytest.importorskip("bpy")
from directing_support import block, changed, closest_pair, gaps_to, sampled, small_crowd

from passerby.addon import api
from passerby.addon.ui.crowds import live


def generated(engine="ambient", people=25, frames=240):
    crowd = small_crowd(bpy, people, frames, engine)
    return crowd, api.generate(crowd).tracks


def updated(crowd):
    bpy.context.view_layer.update()
    assert api.is_outdated(crowd)
    api.directing.update(crowd)
    assert not api.is_outdated(crowd) and api.directing.check() == []
    return api.tracks(crowd)


def walking(tracks):
    return tracks.on_stage(np.arange(0.5, 10))


def ends(tracks):
    rows = np.concatenate([tracks.starts[:-1], tracks.starts[1:] - 1])
    rows = rows[(tracks.time[rows] > 0) & (tracks.time[rows] < 10)]
    return tracks.position[rows, :2], tracks.ids[tracks.owner[rows]]


def test_only_those_who_would_hit_a_new_obstacle_change(blender):
    crowd, before = generated()
    api.add_obstacles(crowd, block(bpy, "Kiosk", (3, 3, 2)))
    after, kiosk = updated(crowd), shapely.box(-1.5, -1.5, 1.5, 1.5)
    gaps = gaps_to(before, kiosk)[1].min(axis=0)
    assert set() < set(before.ids[gaps < -0.02]) <= changed(before, after)
    assert changed(before, after).isdisjoint(before.ids[gaps > 0.02])
    assert gaps_to(after, kiosk)[1].min() > -0.002 and closest_pair(after) > -0.002


@pytest.mark.parametrize("people", [15, 35])
def test_another_headcount_moves_nobody(blender, people):
    crowd, before = generated()
    crowd.passerby.ambient.people = people
    after = updated(crowd)
    assert changed(before, after) == set(before.ids) ^ set(after.ids)
    assert np.abs(walking(after) - people).max() <= 4 and abs(walking(after).mean() - people) < 1.5
    assert crowd.passerby.result.summary.startswith(f"{len(after)} people")


def test_people_follow_an_entrance_that_is_moved(blender):
    crowd = small_crowd(bpy, 25, 240)
    doors = [api.add_entrance(crowd).object for _ in range(4)]
    before, was = api.generate(crowd).tracks, np.array(doors[0].location[:2])
    doors[0].location.x += 6
    after = updated(crowd)
    users = [ids[np.linalg.norm(places - was, axis=1) < 2.5] for places, ids in map(ends, (before, after))]
    assert len(users[0]) > 2 and not len(users[1])
    assert (np.linalg.norm(ends(after)[0] - was - (6, 0), axis=1) < 2.5).any()
    parties = before.ids[np.isin(before.group, before.group[np.isin(before.ids, users[0])])]
    assert len((changed(before, after) & set(before.ids)) - set(parties)) <= 3  # who graze the new wall


def test_a_moved_standing_area_takes_its_people_and_leaves_the_walkers(blender):
    crowd = small_crowd(bpy, 6, 48)
    area = api.directing.add(crowd, "standing", people=4).object
    before = api.generate(crowd).tracks
    area.location.x += 6
    after = updated(crowd)
    standing = after.select(after.stands_still)
    assert len(standing) == 4 and (standing.position[:, 0] > 4).all()
    assert changed(before, after).isdisjoint(before.ids[~before.stands_still])


def test_a_change_to_everyone_generates_anew_but_for_the_locked(blender):
    crowd, before = generated(frames=48)
    api.directing.lock(crowd, 3)
    crowd.passerby.ambient.seed += 1
    assert set(before.ids) - changed(before, updated(crowd)) == {3}


@pytest.mark.parametrize("engine", ["ambient", "flow"])
def test_a_crowd_that_is_moved_takes_its_markers_and_its_people(blender, engine):
    crowd, before = generated(engine, 8, 48)
    places = [obj.matrix_world.translation.copy() for obj in crowd.children]
    crowd.location.x += 30
    assert np.allclose(updated(crowd).position, before.position + np.array([30, 0, 0]))
    assert len(places) == 2 * (engine == "flow")
    for obj, place in zip(crowd.children, places, strict=True):
        assert np.allclose(obj.matrix_world.translation - place, (30, 0, 0))


@pytest.mark.parametrize("offset", [(1.0, 0.0), (-2.0, 3.0)])
def test_a_moved_person_is_there_and_only_those_in_the_way_change(blender, offset):
    crowd, before = generated()
    bpy.context.scene.frame_set(121)
    people, feet, _ = before.at(5.0)
    person = int(before.ids[people[np.abs(feet).sum(axis=1).argmin()]])
    api.directing.move(crowd, person, offset)
    after = api.tracks(crowd)
    old, new = (tracks.select(tracks.ids == person) for tracks in (before, after))
    assert np.allclose((new.at(5.0)[1] - old.at(5.0)[1])[0, :2], offset)
    assert closest_pair(after) > -0.002 and (np.abs(ends(after)[0]).max(axis=1) > 9.3).all()
    _, places = sampled(type(before).join([new, before]))
    near = np.nan_to_num(np.linalg.norm(places[:, 1:] - places[:, :1], axis=2), nan=9).min(axis=0) < 0.7
    assert changed(before, after) <= {person, *before.ids[near]}
    with pytest.raises(api.InputError, match="no room"):
        api.directing.move(crowd, person, (40, 0))


def test_live_answers_by_itself_and_says_once_what_it_cannot_answer(blender, monkeypatch):
    monkeypatch.setattr(live, "PAUSE", 0.0)
    monkeypatch.setattr(live, "IDLE_SHARE", 0)

    def settle():
        for _ in range(3):
            live.tick()
        while live.is_working():
            live.tick()

    crowd, before = generated("flow", 8, 24)
    crowd.passerby.flow.people = 5
    settle()
    assert len(api.tracks(crowd)) == 8
    bpy.context.window_manager.passerby_live.on = True
    settle()
    assert len(changed(before, api.tracks(crowd))) == 3 and not api.is_outdated(crowd)
    crowd.passerby.flow.goals.clear()
    settle()
    assert "no goal" in live.jobs.failures[crowd.name] and len(api.tracks(crowd)) == 5
    monkeypatch.setattr(live, "following", None)
    settle()
