from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from directing_support import changed, closest_pair, sampled, square, take_of, tracks_of

from passerby.core.editing.check import CheckedCrowd, check
from passerby.core.editing.edits import shift
from passerby.core.editing.keeping import WORTH
from passerby.core.editing.replanning import reroll
from passerby.core.engines.crowd import Kept
from passerby.core.generate import generate
from passerby.core.work import finish


def from_above(*stops, width=8):
    """A square frame, `width` across, over each (time, x, y)."""
    keys = [
        {"time": time, "position": [x, y, 20], "target": [x, y, 0], "width": width} for time, x, y in stops
    ]
    return {"keys": keys, "aspect": 1, "margin": 1}


WHOLE = square(side=40, duration=10, people=80)
PANNING = replace(WHOLE, camera=from_above((0, 12, 20), (10, 28, 20)))
panned = cache(lambda: finish(generate(PANNING)).outcomes[0])


def in_frame(tracks, margin=0.0):
    """At each of many times, the sorted places of those in the panning frame."""
    times, places = sampled(tracks, 0.1)
    middle = np.column_stack([12 + 1.6 * times, 20 + 0 * times])[:, None]
    inside = (np.abs(places - middle) <= 4 + margin).all(axis=2)
    return [np.sort(here[shown], axis=0) for here, shown in zip(places, inside, strict=True)]


def pops_in_frame(tracks):
    rows = np.concatenate([tracks.starts[:-1], tracks.starts[1:] - 1])
    time, place = tracks.time[rows], tracks.position[rows]
    near = np.maximum(np.abs(place[:, 0] - 12 - 1.6 * time), np.abs(place[:, 1] - 20)) < 5.3
    return int((near & (time > 0) & (time < 10)).sum())


def test_a_moving_frame_and_its_margin_show_the_whole_crowd_from_part_of_it():
    whole, cut = tracks_of(WHOLE), panned().tracks
    assert all(np.allclose(a, b) for a, b in zip(in_frame(whole, 1.3), in_frame(cut, 1.3), strict=True))
    assert sum(map(len, in_frame(cut))) > 100
    assert len(cut) < len(whole) / 2
    assert (cut.gone - cut.born).sum() < (whole.gone - whole.born).sum() / 4
    assert pops_in_frame(cut) == 0
    assert not panned().warnings


@pytest.mark.parametrize("door", [False, True])
def test_only_a_door_is_used_in_view(door):
    ends = [[[x - 1, 0], [x + 1, 0], [x + 1, 8], [x - 1, 8]] for x in (0, 20)]
    side = [[8, 7], [14, 7], [14, 9], [8, 9]]
    site = {
        "bounds": [0, 0, 20, 8],
        "entrances": [{"polygon": ends[0], "door": door, "name": "A"}, ends[1], side],
    }
    scene = square(people=8, duration=20, site=site, camera=from_above((0, 0, 4), width=9))
    (outcome,) = finish(generate(scene)).outcomes
    tracks = outcome.tracks
    at_the_door = (tracks.position[tracks.starts[:-1], 0] < 1) & (tracks.born > 0)
    assert at_the_door.any() == door
    assert any('The camera sees "A"' in warning for warning in outcome.warnings) != door


def test_a_camera_that_sees_nobody_says_so():
    (outcome,) = finish(generate(square(people=3, camera=from_above((0, 500, 500))))).outcomes
    assert len(outcome.tracks) == 0
    assert "The camera sees nobody" in outcome.warnings[0]


def test_a_flow_that_vanishes_in_view_is_reported():
    flow = {
        "engine": "flow",
        "people": 3,
        "from": [[1, 1], [4, 1], [4, 4]],
        "to": [[7, 0], [9, 0], [9, 9], [7, 9]],
    }
    scene = square(side=10, crowds=[flow], camera=from_above((0, 5, 5), width=12))
    assert "3 people will appear or vanish in view" in finish(generate(scene)).outcomes[0].warnings[-1]


def test_topping_up_in_view_counts_the_unseen_too():
    kept = {0: Kept(panned().tracks, panned().figures[WORTH])}
    assert len(tracks_of(PANNING, kept=kept)) <= len(panned().tracks) + 1
    doubled = replace(PANNING, crowds=[replace(PANNING.crowds[0], people=160)])
    (outcome,) = finish(generate(doubled, kept=kept)).outcomes
    assert outcome.figures["on_stage_mean"] == pytest.approx(80, abs=4)
    assert closest_pair(outcome.tracks) >= 0


@pytest.mark.parametrize("person", [0, 5, -1])
def test_edits_in_camera_mode_let_nobody_pop_in_frame(person):
    take = take_of(PANNING, panned().tracks)
    person = int(take.tracks.ids[take.tracks.gone - take.tracks.born > 4][person])
    rolled = finish(reroll(take, [person])).take.tracks
    assert changed(take.tracks, rolled) == {person}
    assert person in rolled.ids
    for tracks in (rolled, finish(shift(take, [person], 1.0, make_way=True)).take.tracks):
        assert pops_in_frame(tracks) == 0
        assert closest_pair(tracks) >= 0


def test_check_finds_who_pops_once_the_camera_has_moved():
    tracks = panned().tracks
    location = take_of(PANNING, tracks, camera=from_above((0, 20, 20), width=60)).location
    found = {(item.person, item.what) for item in finish(check(location, [CheckedCrowd("", tracks, True)]))}
    appear = {(person, "appears in view") for person in tracks.ids[tracks.born > 0]}
    assert found == appear | {(person, "vanishes in view") for person in tracks.ids[tracks.gone < 10]}
