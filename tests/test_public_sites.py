"""Crowds on the public sites in ../shared: every WKT area, rolling ground and stairs."""

import numpy as np
import pytest
from sets import off_ground, places_of, rectangle

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.work import finish
from support import assert_clean, run_and_measure, scene_file, shared

# Two entrances for each, at places that are far apart.
AREAS = {
    "Geometrie_verwinkelt_v1": [(395326.7, 5268085.4), (395007.8, 5268329.5)],
    "aknz_evac": [(900.7, 1943.7), (431.5, 1745.9)],
    "bottleneck_040": [(-2.8, -1.3), (2.4, 7.3)],
    "breda_grote_markt": [(0.7, 107.3), (127.3, 0.7)],
    "corner_with_shortcut": [(29.3, 29.3), (0.7, 0.7)],
    "corridor_uo-180": [(-0.3, -5.8), (2.1, 7.3)],
    "crossing": [(1.3, 9.3), (-1.3, -9.3)],
    "double_bottleneck": [(23.3, 4.3), (0.7, 0.7)],
    "office_rooms": [(0.7, 7.3), (8.3, 0.7)],
}


@pytest.mark.parametrize("name", AREAS)
def test_a_crowd_on_a_wkt_site_is_clean(name, tmp_path):
    path = shared(f"data/sites/{name}.wkt")
    doors = [rectangle(x - 0.9, y - 0.9, x + 0.9, y + 0.9) for x, y in AREAS[name]]
    crowd = {"engine": "ambient", "people": 4, "radius": 0.17}
    scene = scene_file(
        tmp_path, site={"walkable": str(path), "entrances": doors}, crowds=[crowd], duration=10
    )
    figures = run_and_measure(scene, tmp_path)[1]
    assert_clean(figures)
    assert figures["on_stage_mean"] >= 3


def draped(folder, site, people, duration):
    crowds = [{"engine": "ambient", "people": people}]
    scene = read_scene(scene_file(folder, site=site, crowds=crowds, duration=duration))
    (outcome,) = finish(generate(scene)).outcomes
    places = places_of(outcome.tracks, 0.21)
    return places[:, 2], off_ground(scene.site.ground, places), outcome.warnings


def test_nobody_floats_or_sinks_on_rolling_ground(tmp_path):
    heights, gaps, _ = draped(tmp_path, {"ground": str(shared("data/sites/undulating.obj"))}, 30, 10)
    assert len(heights) > 1200 and np.ptp(heights) > 6
    assert gaps.max() < 0.05


def test_nobody_floats_or_sinks_on_stairs(tmp_path):
    """The model's steps are 1.3 m high."""
    doors = [rectangle(-22, -28, -18, -26), {"polygon": rectangle(-16, -5, -14, -2), "level": 8}]
    site = {"ground": str(shared("data/sites/nav_test.obj")), "step_height": 1.5, "entrances": doors}
    heights, gaps, warnings = draped(tmp_path, site, 15, 20)
    assert len(np.unique(np.round(heights))) >= 9 and "Levels overlap" in warnings[0]
    assert gaps.max() < 0.05
