"""Crowds on the public sites in ../shared: every WKT area, a street map, rolling ground and stairs."""

import json

import numpy as np
import pytest
import shapely
from flow_support import evacuation, most_turning, reversals
from scenes import written
from sets import off_ground, places_of, rectangle

from passerby.core.agents.groups import PRESETS
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.geometry.plane import distance_along
from passerby.core.nav.build import build_site
from passerby.core.nav.lanes import middle_lane, take_lanes
from passerby.core.nav.plan import SitePlan
from passerby.core.nav.routes import build_router
from passerby.core.work import finish
from support import assert_clean, run_and_measure, scene_file, shared

SITES = shared("data/sites")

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
    path = SITES / f"{name}.wkt"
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
    heights, gaps, _ = draped(tmp_path, {"ground": str(SITES / "undulating.obj")}, 30, 10)
    assert len(heights) > 1200 and np.ptp(heights) > 6
    assert gaps.max() < 0.05


def test_nobody_floats_or_sinks_on_stairs(tmp_path):
    """The model's steps are 1.3 m high."""
    doors = [rectangle(-22, -28, -18, -26), {"polygon": rectangle(-16, -5, -14, -2), "level": 8}]
    site = {"ground": str(SITES / "nav_test.obj"), "step_height": 1.5, "entrances": doors}
    heights, gaps, _ = draped(tmp_path, site, 15, 20)
    assert len(np.unique(np.round(heights))) >= 9
    assert gaps.max() < 0.05


@pytest.mark.parametrize(
    ("name", "people", "radius"),
    [
        ("Geometrie_verwinkelt_v1", 100, 0.3),
        ("aknz_evac", 60, 0.3),
        ("bottleneck_040", 5, 0.2),
        ("corner_with_shortcut", 20, 0.3),
        ("corridor_uo-180", 4, 0.3),
        ("crossing", 12, 0.3),
        ("double_bottleneck", 8, 0.3),
        ("office_rooms", 4, 0.25),
    ],
)
def test_people_stroll_on_every_real_site(name, people, radius, tmp_path):
    crowds = [{"engine": "ambient", "people": people, "radius": radius}]
    scene = scene_file(tmp_path, site={"walkable": str(SITES / f"{name}.wkt")}, crowds=crowds, duration=10)
    figures = run_and_measure(scene, tmp_path)[1]
    assert_clean(figures)
    assert figures["on_stage_min"] == people and figures["speed_top"] > 0.9


def test_breda_holds_its_headcount_and_its_group_shares(tmp_path):
    result, figures = run_and_measure(written("breda", tmp_path), tmp_path)
    assert_clean(figures)
    assert figures["turn_p95"] <= 20 and figures["surge_p95"] <= 0.35 and not result.outcomes[0].warnings
    assert 570 <= figures["on_stage_min"] <= figures["on_stage_max"] <= 630
    assert np.array(figures["group_shares"]) * 100 == pytest.approx(PRESETS["average"][1], abs=4)


def test_everyone_leaves_the_office_untouched_and_calm(tmp_path):
    path = tmp_path / "office.json"
    path.write_text(json.dumps(evacuation(SITES / "office_rooms.wkt")))
    result, figures = run_and_measure(path, tmp_path)
    assert_clean(figures)
    assert all(outcome.figures["on_their_way"] == 0 and not outcome.warnings for outcome in result.outcomes)
    assert figures["speed_top"] < 2.2 and reversals(result.tracks) < 1.5 and most_turning(result.tracks) < 0.8


def test_routes_through_berlin_are_no_longer_than_the_listed_optimum():
    rows = (SITES / "Berlin_0_256.map").read_text().split()[7:]
    y, x = np.nonzero(np.array([list(row) for row in rows]) == ".")
    streets = shapely.coverage_union_all(shapely.box(x, y, x + 1, y + 1)).buffer(0).simplify(0)
    largest = max(shapely.get_parts(streets), key=lambda part: part.area)
    rings = [np.array(ring.coords) for ring in shapely.get_rings(largest)]
    site = finish(build_site(SitePlan(walkable=[{"rings": rings}])))
    router = finish(build_router(site, 0.2, 0.5))
    listed = np.loadtxt(SITES / "Berlin_0_256.map.scen", skiprows=1, usecols=range(4, 9))[100::60]
    for start, goal, optimum in zip(listed[:, :2] + 0.5, listed[:, 2:4] + 0.5, listed[:, 4], strict=True):
        cells = router.grid.home(np.array([start, goal]))
        field = finish(router.field(cells[1:], wanted=cells[:1]))
        (route,) = finish(router.descend(cells[:1], [field], np.zeros(1, int)))
        walked = take_lanes(site, [np.vstack([start, route[:, :2], goal])], middle_lane, 0.2)[0].points
        assert np.linalg.norm(goal - start) <= distance_along(walked)[-1] <= 1.02 * optimum
        assert largest.covers(shapely.LineString(walked))


def test_a_church_is_seated_along_its_rows(tmp_path):
    """Eighteen pews of 4.3 m, slanted by 18 degrees towards the altar, in one mesh with the building."""
    mesh = {"file": str(SITES / "ctk_church.obj")}
    site = {"ground": mesh, "seats": [{"mesh": mesh}]}
    path = scene_file(tmp_path, site=site, crowds=[{"engine": "audience", "fill": 1}], duration=1)
    result, figures = run_and_measure(path, tmp_path)
    seats = result.site.seats
    assert (figures["sitters"], figures["overlapping_pairs"]) == (126, 0)
    assert set(np.unique(seats.together, return_counts=True)[1]) == {7}
    assert seats.ahead[:, 0] == pytest.approx(np.cos(np.radians(18)), abs=0.01)
    assert seats.height == pytest.approx(0.5, abs=0.02)
