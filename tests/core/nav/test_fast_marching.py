import heapq
import math

import numpy as np
import pytest
import skfmm

from passerby.core.nav.fast_marching import march
from passerby.core.work import finish


def march_in_order(neighbours, cost, sources, start=0.0):
    """The reference for `march`: finish one cell at a time, cheapest first, from finished ones alone."""
    count = neighbours.shape[1]
    links, costs = neighbours.T.tolist(), np.broadcast_to(cost, neighbours.shape).T.tolist()
    finished = [math.inf] * (count + 1)
    heap = sorted(
        zip(np.broadcast_to(start, len(sources)).tolist(), np.asarray(sources).tolist(), strict=True)
    )
    while heap:
        value, cell = heapq.heappop(heap)
        if finished[cell] < math.inf:
            continue
        finished[cell] = value
        for other in links[cell]:
            if other < count and finished[other] == math.inf:
                ways = [(finished[link], step) for link, step in zip(links[other], costs[other], strict=True)]
                if (trial := _root(*min(ways[:2], key=sum), *min(ways[2:], key=sum))) < math.inf:
                    heapq.heappush(heap, (trial, other))
    return np.array(finished[:count])


def _root(x, cost_x, y, cost_y):
    if math.isfinite(x + cost_x + y + cost_y) and cost_y > x - y and cost_x > y - x:
        both = cost_x**2 + cost_y**2
        return (x * cost_y**2 + y * cost_x**2 + cost_x * cost_y * math.sqrt(both - (x - y) ** 2)) / both
    return min(x + cost_x, y + cost_y)


def square(side):
    numbers = np.pad(np.arange(side * side).reshape(side, side), 1, constant_values=side * side)
    around = [numbers[1:-1, 2:], numbers[1:-1, :-2], numbers[2:, 1:-1], numbers[:-2, 1:-1]]
    y, x = np.mgrid[:side, :side].reshape(2, -1)
    return np.stack(around).reshape(4, -1), x, y


def fast(*arguments, **options):
    return finish(march(*arguments, **options))


@pytest.mark.parametrize("solve", [fast, march_in_order])
class TestClosedForms:
    def test_a_straight_front_is_exact_and_pays_the_cost_of_its_own_way(self, solve):
        links, x, _ = square(21)
        cost = np.repeat([[2.0], [3.0], [5.0], [7.0]], len(x), axis=1)
        expected = np.where(x < 10, 2 * (10 - x), 3 * (x - 10))
        assert solve(links, cost, np.flatnonzero(x == 10)) == pytest.approx(expected)

    def test_the_diagonal_of_a_source_follows_the_quadratic(self, solve):
        links, _, _ = square(2)
        assert solve(links, np.full(4, 3.0), np.array([0]))[3] == pytest.approx(3 + 3 / 2**0.5)

    @pytest.mark.parametrize("stretch", [1.0, 2.5])
    def test_the_error_of_a_cone_falls_with_the_cell_size(self, solve, stretch):
        errors = []
        for side in (21, 41, 81):
            links, x, y = square(side)
            cell = 1 / (side - 1)
            exact = np.hypot(x * cell, y * cell * stretch)
            cost = np.repeat([[cell], [cell], [cell * stretch], [cell * stretch]], len(x), axis=1)
            near = np.flatnonzero(exact < 0.25)
            errors.append(np.abs(solve(links, cost, near, exact[near]) - exact).max())
        assert errors[1] < 0.65 * errors[0] and errors[2] < 0.65 * errors[1] and errors[2] < 0.02


@pytest.mark.parametrize(("solve", "tolerance"), [(fast, 0.005), (march_in_order, 1e-9)])
def test_it_agrees_with_scikit_fmm_round_walls_on_uneven_ground(solve, tolerance):
    links, x, y = square(60)
    cost = 1.5 + np.sin(x / 5) * np.cos(y / 7)
    wall = ((x == 20) & (y < 45)) | ((x == 40) & (y > 10))
    links[np.append(wall, False)[links] | wall] = len(x)
    front = np.ma.masked_array((x + y > 0) * 1.0, wall).reshape(60, 60)
    theirs = skfmm.travel_time(front, 1 / cost.reshape(60, 60), order=1).ravel()
    ours = solve(links, cost, np.array([0]))
    assert ours[~wall] == pytest.approx(theirs.compressed(), rel=tolerance) and np.isinf(ours[wall]).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_fast_solver_agrees_with_the_reference(seed):
    random, (links, x, y) = np.random.default_rng(seed), square(48)
    rolling = np.array([1.5 + np.sin(x / 9 + way + seed) * np.cos(y / 7 - way) for way in range(4)])
    barred = np.where(random.random(links.shape) < 0.15, np.inf, random.uniform(1, 5, links.shape))
    sources, start = random.choice(len(x), 3, replace=False), random.uniform(1, 20, 3)
    for cost, tolerance in ((random.uniform(1, 5, len(x)), 0.005), (rolling, 0.03), (barred, 0.03)):
        wanted = march_in_order(links, cost, sources, start)
        assert fast(links, cost, sources, start) == pytest.approx(wanted, rel=tolerance)


def test_marching_ends_soon_after_the_wanted_cells_with_the_same_values():
    links, x, _ = square(150)
    cost = np.random.default_rng(1).uniform(1, 2, len(x))
    whole, part = (fast(links, cost, np.array([0]), wanted=wanted) for wanted in (None, np.array([20, 3020])))
    known = np.isfinite(part)
    assert known[[20, 3020]].all() and known.mean() < 0.3
    assert part[known] == pytest.approx(whole[known], rel=1e-3)
