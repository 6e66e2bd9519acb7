"""Regions, walls and grids against shapely."""

import numpy as np
import pytest
import shapely

from passerby.core.geometry.region import Region
from passerby.core.nav.build import build_site
from passerby.core.nav.grid_layout import lay_grid
from passerby.core.nav.plan import SitePlan
from passerby.core.nav.walls import Walls
from passerby.core.work import finish

pytestmark = pytest.mark.parametrize(("seed", "shift"), [(0, 0), (1, -50), (2, 5e6)])


def stars(random, shift, count=12):
    """Concave, overlapping polygons in both windings."""
    angle = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    rays = np.column_stack([np.cos(angle), np.sin(angle)])
    rings = [rays * random.uniform(0.2, 7, (9, 1)) + random.uniform(0, 40, 2) + shift for _ in range(count)]
    return [ring[:: random.choice([1, -1])] for ring in rings]


def test_region_is_the_union_of_its_polygons(seed, shift):
    random = np.random.default_rng(seed)
    rings = stars(random, shift)
    region, union = Region([[ring] for ring in rings]), shapely.union_all([shapely.Polygon(r) for r in rings])
    points = random.uniform(-5, 45, (3000, 2)) + shift
    assert np.array_equal(region.contains(points), shapely.contains_xy(union, *points.T))
    assert shapely.MultiLineString(list(region.outline)).length == pytest.approx(union.length)


def test_walls_measure_what_shapely_measures(seed, shift):
    random = np.random.default_rng(seed)
    edges = Region([[ring] for ring in stars(random, shift)]).edges
    centre = shapely.Point(20 + shift, 20 + shift)
    walls, lines = Walls.of(edges, [(centre.x, centre.y, 3.0)]), shapely.MultiLineString(list(edges))

    def distance(shapes):
        return np.minimum(shapely.distance(shapes, lines), shapely.distance(shapes, centre) - 3)

    starts = random.uniform(-5, 45, (500, 2)) + shift
    ends = starts + random.normal(0, 3, (500, 2))
    moves = shapely.linestrings(np.stack([starts, ends], axis=1))
    for reach in (0.3, 1.0, 5.0):
        expected = np.minimum(distance(shapely.points(starts)), reach)
        assert walls.clearance(starts, reach)[0] == pytest.approx(expected, abs=1e-7)
        assert walls.gaps(starts, ends, reach) == pytest.approx(np.minimum(distance(moves), reach), abs=1e-7)

    starts = starts[distance(shapely.points(starts)) > 0.4]
    angle = random.uniform(0, 7, len(starts))
    way = np.column_stack([np.cos(angle), np.sin(angle)])
    free = walls.cast(starts, way, 10.0, 0.4)
    gap = distance(shapely.linestrings(np.stack([starts, starts + way * free[:, None]], axis=1)))
    assert gap[free < 10] == pytest.approx(0.4, abs=1e-6)
    assert (gap > 0.4 - 1e-6).all()


def test_no_link_of_a_grid_crosses_a_thin_wall(seed, shift):
    random = np.random.default_rng(seed)
    slivers = [np.array([a, b, b + 0.001]) + shift for a, b in random.uniform(0, 20, (6, 2, 2))]
    plan = SitePlan(
        bounds=(shift, shift, shift + 20, shift + 20), obstacles=[{"polygon": s} for s in slivers]
    )
    grid = finish(lay_grid(finish(build_site(plan)), 0.5, 0.1, 0.1))
    way, here = np.nonzero(grid.neighbours < len(grid))
    links = shapely.linestrings(
        np.stack([grid.centres[here], grid.centres[grid.neighbours[way, here]]], axis=1)
    )
    assert len(links) > 4000
    solid = shapely.MultiPolygon([shapely.Polygon(s) for s in slivers])
    assert shapely.distance(links, solid).min() > 0  # it may bend round a tip, to keep a radius from it
    assert shapely.distance(shapely.points(grid.centres), solid).min() >= 0.1 - 1e-6
    assert np.array_equal(grid.locate(grid.centres), np.arange(len(grid)))
