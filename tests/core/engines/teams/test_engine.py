"""The engine as a whole: hard bodies, other crowds, repeatability, bad input and the examples."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scenes import written
from teams_support import around, box, film, gaps, least_gap, places, run, state

import support
from passerby.core.engines.teams.presets import PRESETS
from passerby.core.engines.teams.settings import TeamsCrowd
from passerby.core.errors import InputError
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.tracks import Tracks
from passerby.core.work import finish

EXAMPLES = support.ROOT / "examples" / "teams"
EAST = {"path": [[2, 20], [38, 20]]}


def test_pillars_meets_its_targets(tmp_path):
    result, figures = support.run_and_measure(written("teams-pillars", tmp_path), tmp_path)
    support.assert_clean(figures)
    assert figures["speed_mean"] >= 0.75 and figures["people"] == 30
    assert result.outcomes[0].figures["longest_jam"] <= 4


def test_nothing_passes_through_anything_whatever_the_forces(tmp_path):
    stampede = [{"behaviour": "seek", "target": [30, 5], "weight": 100, "run": True}]
    crowd = {
        "engine": "teams",
        "people": 60,
        "teams": 3,
        "behaviours": stampede,
        "force": 200,
        "run_speed": 12,
    }
    funnel = [{"polygon": [[8, 0], [14, 4.7], [14, 0]]}, {"polygon": [[8, 10], [14, 5.3], [14, 10]]}]
    site = {"walkable": box(0, 0, 14, 10), "obstacles": [*funnel, {"circle": [7, 5, 0.05]}]}
    _, figures = support.run_and_measure(
        support.scene_file(tmp_path, site=site, crowds=[crowd], duration=5), tmp_path
    )
    support.assert_clean(figures)


def test_teams_stay_on_an_open_site(tmp_path):
    crowd = {"engine": "teams", "people": 6, "behaviours": [{"behaviour": "seek", "target": [50, 5]}]}
    path = support.scene_file(tmp_path, site={"bounds": [0, 0, 10, 10]}, crowds=[crowd], duration=10)
    assert 9.6 < finish(generate(read_scene(path))).tracks.position[:, 0].max() <= 9.7


def test_teams_cross_an_earlier_ambient_crowd_and_touch_nobody(tmp_path):
    crowds = [
        {"engine": "ambient", "people": 40, "planner": "straight"},
        {"engine": "teams", "people": 20, "teams": 2},
    ]
    path = support.scene_file(tmp_path, site={"bounds": [0, 0, 30, 30]}, crowds=crowds, duration=15)
    result, figures = support.run_and_measure(path, tmp_path)
    support.assert_clean(figures)
    assert figures["speed_top"] < 2.6 and result.outcomes[1].warnings == ()


def test_nobody_is_pinched_between_two_who_converge():
    pincers = [np.array([[0, 22, 20 + 3 * side], [12, 4, 20 + 0.3 * side]]) for side in (1, -1)]
    existing = Tracks.from_paths(pincers, radius=0.3)
    outcome = run({"people": 13, "preset": "column", **EAST}, existing=existing, seconds=12)
    assert least_gap(outcome.tracks, existing) > 0
    assert np.abs(np.diff(film(outcome, 0, 12), axis=0)).max() < 0.25


@pytest.mark.parametrize("path", [[[3, 50, 20], [9, 0, 20]], [[3, 12, 45], [9, 12, -5]]])
def test_a_team_gets_out_of_the_way_of_a_car(path):
    car = {"path": path, "footprint": box(-2.2, -0.9, 2.2, 0.9)}
    outcome = run({"people": 20, **EAST}, heroes=[car], seconds=10)
    times, (begin, end) = np.arange(3, 9, 0.02), np.array(path)[:, 1:] @ (1, 1j)
    local = (film(outcome, 3, 9, 0.02) - (begin + (end - begin) * (times[:, None] - 3) / 6)) / np.sign(
        (end - begin).real or 1
    )
    local = local if (end - begin).real else local * 1j
    assert (
        np.hypot(np.maximum(np.abs(local.real) - 2.2, 0), np.maximum(np.abs(local.imag) - 0.9, 0)).min() > 0.3
    )
    assert np.abs(np.diff(film(outcome, 0, 10), axis=0)).max() < 0.36


def test_a_team_waits_at_a_closed_crossing_and_keeps_its_leader():
    zone = {"polygon": box(12, 0, 15, 40), "during": [[0, 14]]}
    outcome = run({"people": 8, **EAST}, zones=[zone], seconds=26)
    assert film(outcome, 0, 14).real.max() < 11.7 and places(outcome, 26).real.min() > 15
    assert outcome.events == ()


def test_being_run_down_with_no_way_out_is_reported():
    existing = Tracks.from_paths([np.array([[0, 30, 2], [8, 2, 2]])], radius=2.5)
    outcome = run({"people": 2}, side=4, existing=existing, seconds=8)
    assert "could not get out of the way" in outcome.warnings[0]


def test_the_same_seed_gives_the_same_bytes_and_a_longer_shot_the_same_beginning():
    crowd = {"people": 14, "teams": 2, "combine": "chance"}
    first, again, other, longer = (
        run(crowd, seconds=s, seed=seed) for s, seed in ((4, 1), (4, 1), (4, 2), (6.33, 1))
    )
    assert first.tracks.position.tobytes() == again.tracks.position.tobytes()
    assert np.abs(places(first, 0) - places(other, 0)).min() > 0
    assert np.abs(film(first, 0, 4) - film(longer, 0, 4)).max() < 0.02
    assert set(longer.tracks.gone) == {6.33} and set(longer.tracks.born) == {0}


def test_crowds_share_one_simulation_and_number_their_teams_apart():
    chased = {"name": "Thief", "people": 1, **EAST}
    chasing = {"people": 4, "teams": 2, "from": around(20, 8, 4)}
    lines = [{"behaviour": "pursue", "who": "leader", "target": "Thief", "run": True}, "follow_leader"]
    thief, nobody, police = run(chased, {"people": 0}, {**chasing, "behaviours": lines}, seconds=8)
    assert np.abs(places(police, 8) - places(thief, 8)).min() < 2.5
    assert least_gap(police.tracks, thief.tracks) > 0 and not len(nobody.tracks)
    assert (state(thief, "team", 0).tolist(), state(police, "team", 0).tolist()) == ([0], [1, 1, 2, 2])


def test_predators_can_be_a_crowd_of_their_own():
    hunt = {"preset": "predator_and_prey"}
    wolves, sheep = run(
        {**hunt, "people": 2, "predators": 2}, {**hunt, "people": 10, "predators": 0}, side=25, seconds=25
    )
    assert (wolves.summary, wolves.figures["caught"]) == ("2 people", 0)
    assert (sheep.tracks.gone < 25).sum() == sheep.figures["caught"] > 0


def test_too_many_for_the_room_is_said():
    outcome = run({"people": 80}, side=4, seconds=0.5)
    assert 20 < len(outcome.tracks) < 45 and gaps(places(outcome, 0)).min() > 0.6
    assert f"room for only {len(outcome.tracks)} of 80" in outcome.warnings[0]


def test_teams_start_apart_and_inside_their_area():
    outcome = run({"people": 60, "teams": 6, "from": box(0, 0, 20, 20)}, seconds=0.1)
    start, team = places(outcome, 0), outcome.tracks.group
    assert max(start.real.max(), start.imag.max()) < 20
    assert np.abs(start[:, None] - start)[team[:, None] != team].min() > 1


@pytest.mark.parametrize(
    ("crowd", "message"),
    [
        ({"people": 3, "teams": 4}, "teams: 3 people cannot make 4 teams"),
        ({"goal": [1, 1], **EAST}, '"goal" and "path" both say'),
        ({"goal": [1, 2, 3, 4]}, "goal: this is not a point"),
        ({"goal": [[1, 0, 0], [1, 2, 2]]}, r"goal\[1\]: the time does not rise"),
        ({"leader_track": [[0, 1, 1]], "teams": 2}, "leads one team"),
        ({"path": [[1, 1], [1, 1]]}, "the path has no length"),
        ({"path": [[-9, -9], [-1, -9]]}, "does not run over open floor"),
        ({"behaviours": ["follow_path"]}, "has no path to follow"),
        ({"behaviours": ["seek"]}, r"behaviours\[0\].target: .* nothing to aim at"),
        ({"behaviours": ["wonder"]}, 'Did you mean "wander"'),
        ({"behaviours": [{"behaviour": "flee", "target": "Wolves"}]}, "no teams crowd has that name"),
        ({"behaviours": [{"behaviour": "offset_pursuit", "formation": "custom"}]}, "has no places"),
        ({"from": around(90, 90, 2)}, "has room in the start area"),
    ],
)
def test_bad_input_names_its_cause(crowd, message):
    with pytest.raises(InputError, match=message):
        run(crowd, seconds=0.1)


def test_a_behaviour_with_nobody_to_act_on_is_pointed_out():
    assert '"hide" has no target' in run({"people": 2, "behaviours": ["hide"]}, seconds=0.1).warnings[0]


def test_settings_survive_a_scene_file():
    lines = ["lead", {"behaviour": "interpose", "target": [1.0, 2.0], "second": [[0.0, 1, 1], [2, 3, 3]]}]
    keys = {"goal": [3.0, 4.0], "from": box(0, 0, 5, 5), "behaviours": lines, "spacing": 0.0}
    assert json.loads(json.dumps(TeamsCrowd.from_json(keys).to_json())) == keys


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_has_an_example_that_looks_like_its_name(preset):
    scene = read_scene(EXAMPLES / f"{preset.replace('_', '-')}.json")
    (crowd,), (outcome,) = scene.crowds, finish(generate(replace(scene, duration=12))).outcomes
    assert (crowd.preset, len(outcome.tracks), outcome.warnings) == (preset, crowd.people, ())
    if preset == "predator_and_prey":
        assert np.abs(np.diff(film(outcome, 0, outcome.tracks.gone.min()), axis=0)).max() > 0.3
        return
    first_team = film(outcome, 2, 4.1, 2)[:, outcome.tracks.group == 0]
    way = first_team[1, 0] - first_team[0, 0]
    local = (first_team[1] - first_team[1, 0]) * abs(way) / way
    deep, wide = np.ptp(local.real), np.ptp(local.imag)
    assert {
        "tour_group": 0.4 < deep / max(wide, 0.1) < 3 and np.median(gaps(local)) < 1.2,
        "single_file": deep > 4 * wide,
        "column": deep > 2 * wide > 3,
        "march": 3 < deep < 5 * wide and np.ptp(gaps(local)[1:]) < 0.05,
        "line_abreast": wide > 6 * deep,
        "wedge": np.corrcoef(local.real, np.abs(local.imag))[0, 1] < -0.95,
        "herd": wide > 5 and np.median(gaps(local)) > 1.2,
    }[preset]
