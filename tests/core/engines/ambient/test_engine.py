import numpy as np
import pytest

from passerby.core.agents.groups import PRESETS
from passerby.core.errors import InputError

SQUARE = {"bounds": [0, 0, 40, 30]}
CLUTTER = {
    "bounds": [0, 0, 40, 30],
    "obstacles": [
        {"circle": [10, 10, 2]},
        {"circle": [11, 11, 2]},
        {"polygon": [[20, 10], [20, 18], [28, 18], [28, 16], [22, 16], [22, 12], [28, 12], [28, 10]]},
        {"polygon": [[8, 22], [15, 22.01], [15, 22]]},
    ],
}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def street(width=6):
    return {"walkable": box(0, 0, 40, width), "entrances": [box(-1, 0, 0.1, width), box(39.9, 0, 41, width)]}


@pytest.mark.parametrize("planner", ["auto", "weave", "straight", "segments", "random"])
def test_every_planner_holds_a_headcount_among_awkward_obstacles(crowd, planner):
    outcome, figures = crowd(CLUTTER, people=25, planner=planner)
    assert figures["on_stage_mean"] == pytest.approx(25, abs=1.5) and not outcome.warnings
    assert figures["on_stage_min"] >= 20


def test_the_seed_decides_the_crowd(crowd):
    first, again, other = (crowd(CLUTTER, duration=5, seed=seed, people=30)[0].tracks for seed in (1, 1, 2))
    assert first.position.tobytes() == again.position.tobytes() != other.position.tobytes()


def test_auto_uses_passes_on_a_quiet_square_and_gives_them_up_on_a_full_one(crowd):
    quiet = crowd(SQUARE, people=50, groups="none")[0].figures
    full = crowd(SQUARE, duration=10, people="max", groups="none")[0].figures
    assert quiet["paths_pass"] > 3 * quiet.get("paths_woven", 0)
    assert full["passes"] < 0.15 * full["attempts"] and full["paths_woven"] > full["paths_pass"]


def test_weaving_fits_more_people_than_straight_lines(crowd):
    settings = {"duration": 15, "people": "max", "groups": "none", "radius": 0.5}
    woven, straight = (crowd(SQUARE, planner=name, **settings)[1] for name in ("weave", "straight"))
    assert woven["on_stage_mean"] > 1.2 * straight["on_stage_mean"]
    assert woven["speed_top"] <= 1.701 and woven["rarest_direction"] > 0.15


def test_an_empty_start_fills_up_steadily(crowd):
    outcome, _ = crowd(SQUARE, duration=60, people=80, start="empty")
    counts = outcome.tracks.on_stage(np.array([0.0, 14, 45, 60]))
    assert counts == pytest.approx([0, 40, 80, 80], abs=8) and not outcome.warnings


def test_too_many_for_the_place_is_said_with_a_remedy(crowd):
    outcome, figures = crowd({"bounds": [0, 0, 6, 6]}, duration=4, people=100_000)
    (warning,) = outcome.warnings
    assert "of 100,000" in warning and "Lower the radius" in warning and figures["on_stage_mean"] > 10


@pytest.mark.parametrize(
    "settings",
    [
        {"people": 1},
        {"people": 12, "duration": 0.6},
        {"people": 30, "speed": [1.3, 1.3]},
        {"people": 20, "speed": [3, 6]},
        {"people": 40, "speed": [0.1, 0.3]},
        {"people": 100, "radius": 0.02, "duration": 5},
        {"people": 6, "radius": 1.5, "groups": "none"},
        {"people": 20, "group_size": [4, 5]},
    ],
    ids=str,
)
def test_settings_at_their_extremes(crowd, settings):
    outcome, figures = crowd(CLUTTER, **settings)
    assert figures["on_stage_mean"] == pytest.approx(settings["people"], rel=0.1) and not outcome.warnings


@pytest.mark.parametrize("groups", [*list(PRESETS)[1:4], [0, 0, 1, 0, 1]], ids=str)
def test_groups_come_in_their_shares(crowd, groups):
    _, figures = crowd({"bounds": [0, 0, 90, 90]}, duration=3, people=300, groups=groups, planner="weave")
    shares = np.array(PRESETS[groups][1] if isinstance(groups, str) else groups)
    assert figures["group_shares"] == pytest.approx(shares / shares.sum(), abs=0.03)


def test_companions_walk_abreast_and_close_into_file_in_a_passage(crowd):
    site = street(8) | {"obstacles": [{"polygon": box(19, 0, 21, 3.5)}, {"polygon": box(19, 4.5, 21, 8)}]}
    outcome, _ = crowd(site, duration=60, people=3, groups=[0, 1, 0, 0, 0])
    tracks, across = outcome.tracks, {10: [], 20: []}
    for time in np.arange(0, 60, 0.25):
        people, places, _ = tracks.at(time)
        for group in set(tracks.group[people]):
            pair = places[tracks.group[people] == group]
            for x in across:
                if len(pair) == 2 and abs(pair[:, 0].mean() - x) < 0.4:
                    across[x].append(abs(pair[0, 1] - pair[1, 1]))
    assert 0.65 < np.median(across[10]) < 0.9 and max(across[20]) < 0.4


@pytest.mark.parametrize("entrances", [[], [box(4, -1, 8, 0.1)]])
def test_in_a_room_people_stand_before_they_turn_back(crowd, entrances):
    outcome, _ = crowd({"walkable": box(0, 0, 12, 9), "entrances": entrances}, duration=60, people=10)
    turns = []
    for path in map(outcome.tracks.path, range(len(outcome.tracks))):
        times = np.arange(path[0, 0], path[-1, 0], 1.0)
        steps = np.diff(np.interp(times, path[:, 0], path[:, 1] + 1j * path[:, 2]))
        walking = (np.abs(steps[1:]) > 0.5) & (np.abs(steps[:-1]) > 0.5)
        turns.extend(np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True))[walking])
    assert np.percentile(turns, 95) < 45 and not outcome.warnings


def test_people_spread_over_a_street_round_a_corner(crowd):
    site = {
        "walkable": [[0, 0], [30, 0], [30, 30], [24, 30], [24, 6], [0, 6]],
        "entrances": [box(-1, 0, 0.1, 6), box(24, 29.9, 30, 31)],
    }
    tracks = crowd(site, duration=80, people=25, groups="none")[0].tracks
    places = np.concatenate([tracks.at(time)[1] for time in np.arange(0, 80, 0.3)])
    from_corner = np.hypot(places[:, 0] - 24, places[:, 1] - 6)[np.abs(places[:, :2].sum(axis=1) - 30) < 0.3]
    assert np.median(from_corner) > 1.3 and np.percentile(from_corner, 80) > 2.5


@pytest.mark.parametrize("duration", [1.0, 2.4, 7.0, 45.0])
def test_a_loop_closes_however_short(crowd, duration):
    outcome, figures = crowd(CLUTTER, duration=duration, people=80, loop=True)
    assert figures["loop_seam"] <= 0.002 and figures["on_stage_mean"] == pytest.approx(
        80, abs=max(4, 12 / duration)
    )
    tracks = outcome.tracks
    ending, starting = np.flatnonzero(tracks.gone == duration), np.flatnonzero(tracks.born == 0)
    for person in ending:
        path = tracks.path(person)
        heir = starting[
            np.linalg.norm(tracks.position[tracks.starts[starting], :2] - path[-1, 1:], axis=1).argmin()
        ]
        walked = tracks.trait("walked")[person] + np.linalg.norm(np.diff(path[:, 1:], axis=0), axis=1).sum()
        assert tracks.looks[heir] == tracks.looks[person]
        assert tracks.trait("walked")[heir] == pytest.approx(walked, abs=1e-6)


@pytest.mark.parametrize(
    ("site", "settings", "message"),
    [
        (SQUARE, {"loop": True, "duration": 0.2}, "at least 0.39 s"),
        ({"walkable": box(0, 0, 9, 9)}, {"loop": True}, "needs entrances"),
        ({"walkable": box(0, 0, 9, 9)}, {"planner": "straight"}, "no entrance"),
        ({"walkable": box(0, 0, 0.5, 9)}, {}, "no room"),
        (street(0.5), {}, "too narrow"),
        ({"bounds": [0, 0, 1e4, 1e4]}, {"people": "max"}, "past the limits"),
        ({"bounds": [0, 0, 2e3, 2e3]}, {"loop": True, "speed": [0.05, 50]}, "laps, past the limit"),
        (SQUARE, {"planner": "random", "stops": 0.5}, "cannot do this"),
        (SQUARE, {"headcount": [[3, 1], [2, 5]]}, "do not rise"),
        (SQUARE, {"passages": [{"from": "west edg", "to": "east edge"}]}, 'Did you mean "west edge"'),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(crowd, site, settings, message):
    with pytest.raises(InputError, match=message):
        crowd(site, **settings)
