from dataclasses import replace

import numpy as np
import pytest
from directing_support import by_id, changed, closest_pair, square, tracks_of

from passerby.core.engines.crowd import Kept

START, GOAL = [[1, 1], [9, 1], [9, 19], [1, 19]], [[18, 1], [19, 1], [19, 19], [18, 19]]
CROWDS = {
    "ambient": {"engine": "ambient", "people": 12},
    "loop": {"engine": "ambient", "people": 12, "loop": True},
    "flow": {"engine": "flow", "people": 12, "from": START, "to": GOAL},
    "teams": {"engine": "teams", "people": 12, "teams": 2},
}


@pytest.mark.parametrize("kind", CROWDS)
def test_kept_people_count_towards_any_crowd_and_keep_their_bytes(kind):
    scene = square(side=20, duration=4, crowds=[CROWDS[kind]])
    before = tracks_of(scene)
    staying = before.select(np.isin(before.looks, before.looks[1:3]))
    after = tracks_of(replace(scene, seed=2), kept={0: Kept(staying)})
    assert set(before.ids) - changed(before, after) == set(staying.ids)
    assert not np.isin(after.looks[len(staying) :], staying.looks).any()
    assert after.on_stage(np.arange(4.0)).mean() == pytest.approx(12, abs=2)
    assert closest_pair(after) >= (0 if scene.crowds[0].engine == "ambient" else -0.05)


@pytest.mark.parametrize("kind", ["flow", "teams"])
def test_a_crowd_that_is_kept_whole_is_not_run(kind):
    scene = square(side=20, duration=1, crowds=[CROWDS[kind]])
    before = tracks_of(scene)
    assert by_id(tracks_of(replace(scene, seed=2), kept={0: Kept(before)})) == by_id(before)


def test_kept_bystanders_and_placed_people_are_not_doubled():
    standing = square(
        people=0, crowd={"standing": [{"polygon": START}], "queues": [{"curve": [[15, 1], [15, 20]]}]}
    )
    placed = square(duration=1, crowds=[CROWDS["flow"] | {"people": 2, "placed": [[12, 5], [12, 9]]}])
    for scene in (standing, placed):
        before = tracks_of(scene)
        assert len(tracks_of(scene, kept={0: Kept(before.select(slice(1, None, 2)))})) == len(before)
