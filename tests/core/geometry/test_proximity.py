import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from passerby.core.geometry.proximity import close_pairs, connected_parts, points_within


def scattered(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, random.choice([0.1, 5, 40], 2), (random.integers(0, 200), 2))
    return random, (points.round() if seed % 3 == 0 else points) + random.choice([0, 5e6])


@pytest.mark.parametrize("seed", range(20))
def test_close_pairs_are_those_of_brute_force(seed):
    random, points = scattered(seed)
    reach = random.choice([0.0, 0.4, 1.0, 3.0])
    found = sorted(np.sort(np.column_stack(close_pairs(points, reach))).tolist())
    assert found == np.argwhere(np.triu(cdist(points, points) <= reach, 1)).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_points_within_are_those_of_brute_force(seed):
    random, points = scattered(seed)
    centres = points[:30] + random.normal(0, 4, points[:30].shape)
    reach = random.choice([0.2, 2.5, 30.5], len(centres))
    found = sorted(np.column_stack(points_within(points, centres, reach)).tolist())
    assert found == np.argwhere(cdist(centres, points) <= reach[:, None]).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_connected_parts_are_scipys(seed):
    first, second = np.random.default_rng(seed).integers(0, 200, (2, 20 * seed))
    labels = connected_components(coo_array((np.ones(len(first)), (first, second)), (200, 200)))[1]
    lowest = np.unique(labels, return_index=True)[1][labels]
    assert connected_parts(200, first, second).tolist() == lowest.tolist()


def test_only_those_within_a_storey_of_each_other_are_neighbours():
    random = np.random.default_rng(0)
    points, z = random.uniform(0, 8, (150, 2)), random.uniform(0, 6, 150)
    z[:5] = np.nan
    meet = (cdist(points, points) <= 1.5) & (np.nan_to_num(np.abs(z[:, None] - z)) <= 1.8)
    found = sorted(np.sort(np.column_stack(close_pairs(points, 1.5, z))).tolist())
    assert found == np.argwhere(np.triu(meet, 1)).tolist()
    found = sorted(np.column_stack(points_within(points, points[:40], 1.5, z, z[:40])).tolist())
    assert found == np.argwhere(meet[:40]).tolist()
