import numpy as np
import pytest
import shapely

from passerby.core.geometry import distance_along
from passerby.core.site.build import build_site
from passerby.core.site.lanes import take_lanes
from passerby.core.site.plan import SitePlan
from passerby.core.site.routes import build_router
from passerby.core.work import finish
from support import shared


def shortest_routes(site, radius, cell, starts, goal):
    router = finish(build_router(site, radius, cell))
    field = finish(router.field(router.cells_at(goal[None])))
    return finish(router.descend(router.cells_at(starts), [field], np.zeros(len(starts), int)))


def test_the_way_round_a_disc_is_as_long_as_the_closed_form():
    site = finish(build_site(SitePlan(bounds=(-20, -20, 20, 20), obstacles=[{"circle": [0, 0, 6]}])))
    (route,) = shortest_routes(site, 0.3, 0.2, np.array([[-15, 0.1]]), np.array([15, 0.1]))
    tangents_and_arc = 2 * np.sqrt(15**2 - 6.3**2) + 2 * 6.3 * np.arcsin(6.3 / 15)
    assert distance_along(route)[-1] == pytest.approx(tangents_and_arc, rel=0.025)


def test_routes_through_berlin_are_no_longer_than_the_listed_optimum():
    rows = shared("data/sites/Berlin_0_256.map").read_text().split()[7:]
    y, x = np.nonzero(np.array([list(row) for row in rows]) == ".")
    streets = shapely.coverage_union_all(shapely.box(x, y, x + 1, y + 1)).buffer(0).simplify(0)
    largest = max(shapely.get_parts(streets), key=lambda part: part.area)
    rings = [np.array(ring.coords) for ring in shapely.get_rings(largest)]
    site = finish(build_site(SitePlan(walkable=[{"rings": rings}])))
    router = finish(build_router(site, 0.2, 0.5))
    listed = np.loadtxt(shared("data/sites/Berlin_0_256.map.scen"), skiprows=1, usecols=range(4, 9))[100::60]
    for start, goal, optimum in zip(listed[:, :2] + 0.5, listed[:, 2:4] + 0.5, listed[:, 4], strict=True):
        cells = router.cells_at(np.array([start, goal]))
        field = finish(router.field(cells[1:], wanted=cells[:1]))
        (route,) = finish(router.descend(cells[:1], [field], np.zeros(1, int)))
        (walked,) = take_lanes(site, [np.vstack([start, route, goal])], np.array([0.5]), 0.2)
        assert np.linalg.norm(goal - start) <= distance_along(walked)[-1] <= 1.02 * optimum
        assert largest.covers(shapely.LineString(walked))
