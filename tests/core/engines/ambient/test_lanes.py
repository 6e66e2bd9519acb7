"""Busy ways stay two-way, and people use the width that there is."""

import numpy as np
import pytest


def pavement(length=24, width=3.5):
    ends = [[[x - 0.5, -1], [x + 0.5, -1], [x + 0.5, width + 1], [x - 0.5, width + 1]] for x in (0, length)]
    return {"walkable": [[0, 0], [length, 0], [length, width], [0, width]], "entrances": ends}


@pytest.mark.parametrize(("keep", "share"), [("right", (0.9, 1)), ("left", (0, 0.1)), ("none", (0.25, 0.75))])
def test_a_packed_pavement_forms_lanes_on_the_favoured_side(crowd, keep, share):
    _, figures = crowd(pavement(), duration=30, people=50, radius=0.25, keep=keep)
    assert figures["on_stage_min"] >= 43 and figures["two_way"] >= 0.4
    assert share[0] <= figures["keep_right"] <= share[1]
    assert figures["speed_mean"] >= 0.95 and figures["turn_p95"] <= 20 and figures["surge_p95"] <= 0.35


def test_lanes_hold_round_a_corner_and_past_lamp_posts(crowd):
    site = {
        "walkable": [[0, 0], [18, 0], [18, 14], [15, 14], [15, 3], [0, 3]],
        "obstacles": [{"circle": [x, y, 0.1]} for x, y in ((5, 0.6), (11, 2.5), (16.5, 9))],
        "entrances": [[[-1, -1], [0.5, -1], [0.5, 4], [-1, 4]], [[14, 13.5], [19, 13.5], [19, 15], [14, 15]]],
    }
    _, figures = crowd(site, duration=40, people=round(0.43 * 87), radius=0.25)
    assert figures["on_stage_min"] >= 32 and figures["two_way"] >= 0.38 and figures["keep_right"] > 0.9


def test_a_quiet_street_leans_to_one_side_and_keeps_its_variety_of_pace(crowd):
    _, figures = crowd(pavement(30, 6), duration=150, people=14, radius=0.25, groups="none")
    assert 0.58 <= figures["keep_right"] <= 0.9 and figures["speed_spread"] > 0.18


def test_long_walks_pass_a_corner_over_a_broad_band(crowd):
    site = {
        "walkable": [[0, 0], [70, 0], [70, 70], [45, 70], [45, 25], [0, 25]],
        "entrances": [[[-1, -1], [1, -1], [1, 26], [-1, 26]], [[44, 69], [71, 69], [71, 71], [44, 71]]],
    }
    outcome, _ = crowd(site, duration=40, people=100, groups="none")
    tracks, passes = outcome.tracks, []
    for time in np.arange(0, 40, 0.5):
        offset = tracks.at(time)[1][:, :2] - (45, 25)
        passes += np.hypot(*offset[(np.abs(offset.sum(axis=1)) < 1) & (offset[:, 0] > 0)].T).tolist()
    assert np.ptp(np.percentile(passes, [10, 90])) > 6


@pytest.mark.parametrize("planner", ["weave", "random"])
def test_the_fullest_stage_does_not_swell_at_the_end(crowd, planner):
    settings = {"people": "max", "groups": "none", "radius": 0.5, "effort": 0.2, "start": "empty"}
    outcome, _ = crowd({"bounds": [0, 0, 20, 20]}, duration=70, planner=planner, **settings)
    count = outcome.tracks.on_stage(np.arange(25, 70))
    assert count[-8:].mean() == pytest.approx(count[:-15].mean(), rel=0.15)


@pytest.mark.parametrize("has_crossing", [True, False])
def test_people_keep_off_the_road_but_for_its_crossing(crowd, has_crossing):
    def box(x0, y0, x1, y1):
        return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]

    surfaces = [{"kind": "road", "area": box(0, 3, 30, 9)}, {"kind": "crossing", "area": box(13, 3, 17, 9)}]
    site = {
        "walkable": box(0, 0, 30, 12),
        "entrances": [box(x - 0.5, y + 0.2, x + 0.5, y + 2.8) for x in (0, 30) for y in (0, 9)],
        "surfaces": surfaces[: 1 + has_crossing],
    }
    tracks = crowd(site, duration=30, people=30, radius=0.25)[0].tracks
    x, y, _ = np.concatenate([tracks.at(time)[1] for time in np.arange(0, 30, 0.5)]).T
    in_the_street, at_the_crossing = np.abs(y - 6) < 3, (np.abs(x - 15) < 2) & has_crossing
    assert (in_the_street & ~at_the_crossing).mean() <= 0.02
    assert ((in_the_street & at_the_crossing).mean() > 0.05) == has_crossing
    assert 0.3 < (y > 6).mean() < 0.7
