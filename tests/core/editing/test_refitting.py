from dataclasses import replace

import numpy as np
import pytest
from directing_support import closest_pair, pops, square, tracks_of
from sets import sheet

from passerby.core.engines.crowd import Kept
from passerby.core.errors import counted
from passerby.core.generate import generate
from passerby.core.nav.plan import SitePlan
from passerby.core.work import finish

AREA, GOAL = [[1, 1], [9, 1], [9, 19], [1, 19]], [[18, 1], [19, 1], [19, 19], [18, 19]]
PILLAR = {"obstacles": [{"circle": [13, 10, 2]}]}
CROWDS = {
    "ambient": {
        "engine": "ambient",
        "people": 25,
        "stops": 0.3,
        "standing": [{"polygon": AREA, "people": 4}],
    },
    "flow": {"engine": "flow", "people": 10, "from": AREA, "to": GOAL},
    "teams": {"engine": "teams", "people": 6},
}


def outcome_of(scene, kept):
    return finish(generate(scene, kept={0: kept})).outcomes[0]


@pytest.mark.parametrize("engine", CROWDS)
def test_kept_people_walk_on_when_the_shot_grows(engine):
    short = square(side=20, duration=3, site=PILLAR, crowds=[CROWDS[engine]])
    before, longer = tracks_of(short), replace(short, duration=8)
    outcome = outcome_of(longer, Kept(before, until=3))
    after = outcome.tracks.select(slice(len(before)))
    for person in range(len(before)):
        assert np.array_equal(after.path(person)[: before.counts[person], 1:], before.path(person)[:, 1:])
    assert np.allclose(after.at(2.9)[1], before.at(2.9)[1])
    assert pops(before, longer) > 5
    stuck = int((after.gone == 3).sum())
    assert pops(after, longer) <= stuck <= 0.15 * len(before)
    assert any(f"{counted(stuck)} of those kept" in warning for warning in outcome.warnings) == (stuck > 0)
    assert closest_pair(outcome.tracks) >= (0 if engine == "ambient" else -0.05)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"site": {"bounds": [40, 0, 60, 20]}}, "is off the walkable area"),
        ({"site": {"obstacles": [{"circle": [10, 10, 7]}]}}, "walks into a wall or an obstacle"),
        ({"crowd": {"loop": True}}, "jump at the seam"),
    ],
)
def test_kept_people_who_no_longer_fit_are_reported(change, words):
    shot = {"side": 20, "duration": 3, "people": 10}
    kept = Kept(tracks_of(square(**shot)), until=3)
    assert outcome_of(square(**shot), kept).warnings == ()
    assert words in outcome_of(square(**shot, **change), kept).warnings[0]


def test_those_who_walk_on_carry_the_slope_of_where_they_go():
    bowl = sheet(0, 0, 20, 20, lambda x, y: (x - 10) ** 2 / 40, cuts=20)
    short = square(side=20, duration=2, crowds=[{"engine": "ambient", "people": 6}])
    short = replace(short, site=SitePlan(ground=[bowl]))
    after = outcome_of(replace(short, duration=7), Kept(tracks_of(short), until=2)).tracks
    assert (after.gone == 7).any()
    x = after.position[:, 0] - 10
    assert after.states["slope_x"][abs(x) < 9.8] == pytest.approx(x[abs(x) < 9.8] / 20, abs=0.08)


def test_a_loop_that_is_kept_closes_only_at_its_own_length():
    scene = square(side=10, duration=8, people=6, crowd={"loop": True})
    kept = Kept(tracks_of(scene), until=8)
    assert "seam" not in " ".join(outcome_of(scene, kept).warnings)
    assert "seam" in outcome_of(replace(scene, duration=9), kept).warnings[0]


def test_a_loop_so_short_that_it_shows_clones_says_so():
    for duration, clones in ((2, True), (12, False)):
        scene = square(side=15, duration=duration, people=12, crowd={"loop": True})
        assert ("times at once" in " ".join(finish(generate(scene)).outcomes[0].warnings)) == clones
