"""An audience, seated or standing, by the independent checker."""

import checker
import numpy as np
import pytest
from furniture import rows_of_seats, terraces
from scenes import box

from passerby.core.engines.crowd import Kept
from passerby.core.errors import InputError
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish
from support import run_and_measure, scene_file

HALL = {"bounds": [0, 0, 24, 16], "seats": rows_of_seats(10, 40)}
FIELD = {"bounds": [0, 0, 30, 30], "obstacles": [{"circle": [15, 15, 2]}]}


def outcome_of(site, kept=None, **settings):
    scene = Scene(duration=4, site=site, crowds=[{"engine": "audience", **settings}])
    return finish(generate(scene, kept=kept)).outcomes[0]


def places(tracks):
    return tracks.position[tracks.starts[:-1]]


@pytest.mark.parametrize(("settings", "count"), [({}, 320), ({"fill": 1}, 400), ({"people": 33}, 33)])
def test_seats_are_filled_without_overlap(settings, count, tmp_path):
    path = scene_file(tmp_path, site=HALL, crowds=[{"engine": "audience", **settings}], duration=2)
    result, figures = run_and_measure(path, tmp_path)
    assert checker.is_clean(figures) and figures["sitters"] == figures["seats_used"] == count
    assert result.tracks.radius == pytest.approx(0.275, abs=0.002)


def test_people_sit_on_a_stand_with_their_feet_on_its_tiers():
    rows = [
        {"row": [[0.5, 0.85 * row + 0.25, 0.42 * (row + 1)], [5.5, 0.85 * row + 0.25, 0.42 * (row + 1)]]}
        for row in range(6)
    ]
    outcome = outcome_of({"ground": [terraces(6, 30)], "seats": rows}, fill=1)
    tracks = outcome.tracks
    assert not outcome.warnings
    assert tracks.position[:, 2] == pytest.approx(0.42 * np.round((tracks.position[:, 1] - 0.25) / 0.85))
    assert tracks.state("seat_height") == pytest.approx(0.42)


@pytest.mark.parametrize(
    "settings", [{"site": HALL, "fill": 0.5}, {"site": FIELD, "area": "site", "people": 400}]
)
def test_companions_are_side_by_side(settings):
    tracks = outcome_of(**settings, groups=[0, 1, 1, 0, 0]).tracks
    together = np.flatnonzero(np.diff(tracks.group) == 0)
    assert np.linalg.norm(np.diff(places(tracks), axis=0), axis=1)[together].max() < 1.15
    assert 2.1 < len(tracks) / len(set(tracks.group)) < 2.7


def test_a_mask_fills_as_strongly_as_it_is_painted():
    mask = [{"polygon": box(0, 0, 8.5, 16)}, {"polygon": box(8.5, 0, 16, 16), "value": 0.4}]
    x = places(outcome_of(HALL, fill=0.8, mask=mask).tracks)[:, 0]
    assert x.max() < 16 and (x < 8.5).sum() == pytest.approx(112, abs=16) and len(x) == round(0.8 * 196)
    assert "mask" in outcome_of(HALL, mask=[box(40, 40, 41, 41)]).warnings[0]


def test_sections_are_worn_by_their_share():
    sections = [{"polygon": box(0, 0, 12, 16), "share": 1}, {"polygon": box(6, 0, 12, 16), "share": 0.5}]
    tracks = outcome_of(HALL, fill=1, sections=sections).tracks
    third, section = np.digitize(places(tracks)[:, 0], [6, 12]), tracks.trait("section")
    assert [set(section[third == n]) for n in range(3)] == [{0}, {1, -1}, {-1}]


@pytest.mark.parametrize("people", [60, 1100])
def test_a_standing_audience_faces_and_presses_towards_its_focus(people, tmp_path):
    crowd = {"engine": "audience", "area": box(5, 5, 25, 25), "people": people, "focus": [15, 40]}
    result, figures = run_and_measure(scene_file(tmp_path, site=FIELD, crowds=[crowd], duration=1), tmp_path)
    tracks = result.tracks
    assert checker.is_clean(figures) and figures["people"] == people
    toward = np.arctan2(40 - tracks.position[:, 1], 15 - tracks.position[:, 0])
    assert np.cos(tracks.state("facing") - toward).mean() > 0.95
    assert tracks.state("gaze") == pytest.approx(toward, abs=1e-3)
    assert places(tracks)[:, 1].mean() > (17 if people < 100 else 15)


def test_too_few_places_are_told():
    assert "Only 400 of 500" in outcome_of(HALL, people=500).warnings[0]
    assert "of 100 people" in outcome_of(FIELD, area=box(1, 1, 3, 3), people=100).warnings[0]
    with pytest.raises(InputError, match="no seats"):
        outcome_of(FIELD)
    with pytest.raises(InputError, match='"people" is missing'):
        outcome_of(FIELD, area="site")


def test_other_crowds_keep_clear_wherever_the_audience_is_listed(tmp_path):
    site = {"bounds": [0, 0, 20, 20], "seats": rows_of_seats(2, 12)}
    crowds = [{"engine": "ambient", "people": 15}, *[{"engine": "audience", "fill": 0.5}] * 2]
    _, figures = run_and_measure(scene_file(tmp_path, site=site, crowds=crowds, duration=10), tmp_path)
    assert checker.is_clean(figures) and figures["seats_used"] == 24


def test_the_kept_keep_their_seats_and_count():
    kept = outcome_of(HALL).tracks.select(np.arange(0, 300, 3))
    tracks = outcome_of(HALL, {0: Kept(kept)}, seed=5).tracks
    assert len(set(tracks.state("seat"))) == len(tracks) == 320
    assert (places(tracks)[:100] == places(kept)).all()


def test_walkers_sit_only_in_the_seats_that_are_left(tmp_path):
    site = {"bounds": [0, 0, 14, 10], "seats": [{"row": [[2, 5, 0.45], [12, 5, 0.45]], "spacing": 1}]}
    walkers = {"engine": "ambient", "people": 8, "sitting": 1, "groups": "none", "radius": 0.25}
    path = scene_file(tmp_path, site=site, crowds=[walkers, {"engine": "audience", "people": 6}], duration=20)
    _, figures = run_and_measure(path, tmp_path)
    assert checker.is_clean(figures) and figures["sitters"] > 6
