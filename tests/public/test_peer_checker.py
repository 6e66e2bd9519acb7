"""Our checker against one that was written apart from it."""

import runpy

import checker
import numpy as np
import pytest
from scenes import box
from sets import block, sheet

from support import scene_file, shared

PEER = shared("tools/check_tracks.py")
PILLAR_AND_KIOSK = [{"circle": [9, 9, 1]}, {"polygon": box(3, 12, 6, 14)}]
SITES = {
    "open": {"bounds": [0, 0, 20, 20], "obstacles": PILLAR_AND_KIOSK},
    "walled": {"walkable": box(-4, -4, 24, 24), "entrances": [box(-5, 5, -3, 15)]},
    "two storeys": {
        "ground": [
            sheet(0, 0, 20, 20, lambda x, y: x / 50, cuts=3).to_json(),
            block(0, 0, 3, 9, 20, 3.2).to_json(),
        ],
        "obstacles": [{"mesh": block(12, 12, 0, 14, 14, 2).to_json()}],
    },
}


@pytest.mark.parametrize("name", SITES)
def test_every_figure_agrees_on_a_careless_crowd(name, tmp_path):
    random, rows = np.random.default_rng(len(name)), []
    for person in range(150):
        times = np.unique(np.clip(random.uniform(-6, 8) + random.uniform(0.2, 2.5, 12).cumsum(), 0, 20))
        heading = np.pi * (person % 2) + random.normal(0, 0.2, len(times)).cumsum()
        steps = np.diff(times, prepend=times[0]) * random.uniform(0.4, 1.6) * np.exp(1j * heading)
        places = complex(20 * (person % 2), random.uniform(0, 20)) + steps.cumsum()
        heights = 3.2 * (person % 3 == 0) + (person % 7 == 0) * 0.7 * (times - times[0])
        for time, place, z in zip(times, places, heights * ("ground" in SITES[name]), strict=True):
            rows.append((person, time, place.real, place.imag, z, 0.2 + person % 3 / 20, person * 2 // 3))
    tracks = tmp_path / "tracks.csv"
    np.savetxt(tracks, rows, "%.5f", ",", header="id,time,x,y,z,radius,group", comments="")
    scene = scene_file(tmp_path, site=SITES[name], crowds=[{"engine": "ambient", "loop": True}])
    ours, theirs = checker.measure(scene, tracks), runpy.run_path(str(PEER))["measure"](scene, tracks)
    assert ours["overlapping_pairs"] > 50 and {"keep_right", "outflow"} < set(ours)
    assert ours == {figure: pytest.approx(value, abs=2e-4) for figure, value in theirs.items()}
