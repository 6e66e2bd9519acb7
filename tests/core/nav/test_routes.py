import numpy as np
import pytest

from passerby.core.geometry.plane import distance_along
from passerby.core.nav.build import build_site
from passerby.core.nav.plan import SitePlan
from passerby.core.nav.routes import build_router
from passerby.core.work import finish


def shortest_routes(site, radius, cell, starts, goal):
    router = finish(build_router(site, radius, cell))
    return finish(router.routes(router.grid.home(starts), router.grid.home(goal[None])[0]))


def test_the_way_round_a_disc_is_as_long_as_the_closed_form():
    site = finish(build_site(SitePlan(bounds=(-20, -20, 20, 20), obstacles=[{"circle": [0, 0, 6]}])))
    (route,) = shortest_routes(site, 0.3, 0.2, np.array([[-15, 0.1]]), np.array([15, 0.1]))
    tangents_and_arc = 2 * np.sqrt(15**2 - 6.3**2) + 2 * 6.3 * np.arcsin(6.3 / 15)
    assert distance_along(route)[-1] == pytest.approx(tangents_and_arc, rel=0.025)
