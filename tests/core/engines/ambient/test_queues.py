"""Queues move up, and nobody pops or overlaps."""

import checker
import numpy as np
import pytest
from scenes import box

from support import run_and_measure, scene_file

SQUARE = {"bounds": [0, 0, 20, 20]}
SHOP = {
    "walkable": box(0, 0, 14, 9),
    "entrances": [box(-0.5, 1, 0.5, 3)],
    "obstacles": [{"polygon": box(9, 7, 14, 9)}],
}
BENT = [[11, 6.5], [11, 4.5], [4, 4.5]]


def run(folder, site, curve, duration=40, people=0, loop=False, **queue):
    crowd = {"engine": "ambient", "people": people, "loop": loop, "queues": [{"curve": curve, **queue}]}
    result, figures = run_and_measure(
        scene_file(folder, site=site, crowds=[crowd], duration=duration), folder
    )
    assert checker.is_clean(figures), figures
    return result.outcomes[0], figures


@pytest.mark.parametrize(("site", "loop"), [(SQUARE, False), (SHOP, False), (SQUARE, True)])
def test_the_head_is_served_and_the_line_stays_full(site, loop, tmp_path):
    outcome, figures = run(tmp_path, site, BENT, loop=loop, service=6)
    tracks, heads, lengths = outcome.tracks, set(), []
    for time in np.arange(0, 40, 0.5):
        who, place, _ = tracks.at(time)
        heads |= set(tracks.looks[who[np.hypot(*(place[:, :2] - BENT[0]).T) < 0.01]])
        lengths.append((np.isclose(place[:, 0], 11, atol=0.3) | np.isclose(place[:, 1], 4.5, atol=0.3)).sum())
    assert 5 <= len(heads) <= 9 and min(lengths) >= 6 and not outcome.warnings
    assert figures.get("loop_seam", 0) < 1e-3


def test_people_step_up_one_after_another(tmp_path):
    tracks = run(tmp_path, SQUARE, [[3, 10], [18, 10]], service=15)[0].tracks
    rows = tracks.move_rows
    start, end = tracks.position[rows], tracks.position[rows + 1]
    steps = rows[(start[:, 1] == 10) & (end[:, 1] == 10) & (end[:, 0] < start[:, 0] - 0.5)]
    steps = steps[tracks.time[steps].argsort()]
    onward = np.diff(tracks.position[steps, 0]) > 0
    assert onward.mean() > 0.7 and np.median(np.diff(tracks.time[steps])[onward]) == pytest.approx(
        0.7, abs=0.2
    )


def test_walkers_keep_clear_of_it(tmp_path):
    assert run(tmp_path, SQUARE, BENT, duration=15, people=20)[1]["on_stage_mean"] > 26


def test_one_that_nobody_can_join_stands_still_and_says_so(tmp_path):
    site = SQUARE | {
        "obstacles": [
            {"polygon": box(x, y, x + a, y + b)}
            for x, y, a, b in ((2, 2, 14, 1), (2, 8, 14, 1), (2, 2, 1, 7), (15, 2, 1, 7))
        ]
    }
    outcome, _ = run(tmp_path, site, BENT, duration=5)
    assert outcome.tracks.stands_still.all() and "stands still" in outcome.warnings[0]
