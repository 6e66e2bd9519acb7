"""Space-time passes worked out pixel by pixel, by closest approach, and random scenes to try them on."""

import numpy as np

from passerby.core.engines.spacetime import PassView, Solids

EDGE = 2e-3  # a path that passes this near a surface, in metres, is on its edge


def random_pass(seed, *, walls=True):
    """Walkers, standers, sprinters and short moves, in wide, narrow and lopsided views."""
    random = np.random.default_rng(seed)
    distance = random.choice([2.0, 12.0, 40.0])
    columns, rows = random.integers(1, 40, 2)
    left, right = np.sort(random.uniform(-1, 1, 2)) * distance * random.choice([0.3, 1, 6])
    slowest = random.uniform(0.3, 1.5)
    fastest = slowest * random.uniform(1.1, 3)
    latest = np.hypot(max(-left, right), distance) / slowest
    view = PassView(
        distance=distance,
        first_goal=left,
        goal_step=(right - left) / columns,
        columns=int(columns),
        first_arrival=distance / fastest * 1.001,
        arrival_step=(latest - distance / fastest) / rows,
        rows=int(rows),
        speed=(slowest, fastest),
    )
    count = random.choice([0, 3, 30, 150])
    place = random.uniform((min(left, 0) - 2, -2), (max(right, 0) + 2, distance + 2), (count, 2)).T
    velocity = random.normal(size=(2, count)) * random.choice([0, 1, 1, 1, 4], count)
    velocity[0, ::7] = 0
    when = random.uniform(0, latest, count)
    before, after = random.exponential(1, (2, count)) * random.choice([0.3, latest], count)
    radius = random.uniform(0.1, 0.3 + distance / 30, count)
    tubes = np.array([*(place - velocity * when), *velocity, when - before, when + after, radius])
    count = random.choice([0, 2, 8]) * walls
    place = random.uniform((left - 2, -2), (right + 2, distance + 2), (count, 2)).T
    span = random.normal(size=(2, count)) * random.choice([0, distance / 8], count)
    return view, Solids(tubes, np.array([*place, *(place + span), random.uniform(0.1, 0.6, count)]))


def clearance(view, solids, share=1.0):
    """(rows, columns): how far each pixel's path stays from every surface, over a share of its length."""
    goal, arrival = np.meshgrid(view.goals + 1j * view.distance, view.arrivals)
    least = np.full(goal.shape, np.inf)
    for x, y, vx, vy, first, last, radius in solids.tubes.T:
        apart, closing = x + 1j * y, vx + 1j * vy - goal / arrival
        begin, end = max(first, 0), np.minimum(last, arrival * share)
        when = np.clip(-(apart * closing.conj()).real / np.maximum(abs(closing) ** 2, 1e-30), begin, end)
        least = np.minimum(least, np.where(begin <= end, abs(apart + closing * when) - radius, np.inf))
    end = goal * share
    for ax, ay, bx, by, radius in solids.prisms.T:
        a, b = complex(ax, ay), complex(bx, by)
        ends = [_to_segment(*three) for three in ((a, 0, end), (b, 0, end), (0 * end, a, b), (end, a, b))]
        crosses = (_turn(end, a) * _turn(end, b) < 0) & (_turn(b - a, -a) * _turn(b - a, end - a) < 0)
        least = np.minimum(least, np.where(crosses, 0, np.min(ends, axis=0)) - radius)
    return least


def _turn(a, b):
    return (np.conj(a) * b).imag


def _to_segment(point, a, b):
    along = ((point - a) * np.conj(b - a)).real / np.maximum(abs(b - a) ** 2, 1e-30)
    return abs(point - a - np.clip(along, 0, 1) * (b - a))


def assert_right_colours(picture, view, solids):
    """Returns how many pixels were clearly white, and how many clearly black."""
    gap = clearance(view, solids)
    assert ((picture >= 0) == view.valid).all()
    white, black = view.valid & (gap > EDGE), view.valid & (gap < -EDGE)
    assert np.isinf(picture[white]).all()
    assert np.isfinite(picture[black]).all()
    return np.array([white.sum(), black.sum()])


def assert_right_depths(picture, view, solids):
    """Each black pixel's path is free until just before its depth, and has touched something just after."""
    black = np.isfinite(picture) & (picture >= 0)
    share = np.where(black, picture / view.distance, 0)
    assert (clearance(view, solids, share + 1e-3)[black] < EDGE).all()
    assert (clearance(view, solids, share - 1e-3)[black & (share > 1e-3)] > -EDGE).all()


def patches(picture):
    """The white pixels (column, row) of each patch, by walking the pointers one pixel at a time."""
    white = {(column, row) for row, column in np.argwhere(np.isinf(picture)).tolist()}
    root, found = {}, {}
    for column, row in sorted(white):
        lowest = min({(column + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)} & white)
        root[column, row] = root.get(lowest, lowest)
        found.setdefault(root[column, row], []).append((column, row))
    return [np.array(pixels) for pixels in found.values()]


def assert_right_answers(renderer):
    """Every query against a plain reading of the renderer's own picture."""
    picture = renderer.picture()
    white = np.argwhere(np.isinf(picture.T))

    def nearest(column, row, weight=1.0):
        return min(map(tuple, white), key=lambda p: weight * (p[0] - column) ** 2 + (p[1] - row) ** 2)

    black = picture[np.isfinite(picture) & (picture >= 0)]
    deepest = renderer.deepest()
    assert (deepest is None) == (not len(black))
    if deepest:
        assert np.allclose([deepest.depth, picture[deepest.row, deepest.column]], black.max(), atol=1e-4)
    if not len(white):
        assert renderer.nearest_white(0, 0) is None
        assert renderer.patch_middle("largest") is None
        return
    for request in ((3, 5, 1.0), (-4, 50, 0.25), (7.5, 0, 0.0)):
        assert renderer.nearest_white(*request)[:2] == nearest(*request)
    found = [(len(pixels), np.floor(pixels.mean(axis=0) + 0.5)) for pixels in patches(picture)]
    for rule, rank in {
        "largest": lambda patch: -patch[0],
        "smallest": lambda patch: patch[0],
        "earliest": lambda patch: patch[1][1],
        "latest": lambda patch: -patch[1][1],
    }.items():
        assert renderer.patch_middle(rule)[:2] == nearest(*min(found, key=rank)[1]), rule
    assert renderer.patch_middle("random", 77)[:2] in {nearest(*centre) for _, centre in found}


def assert_like_brute_force(renderer, seeds):
    """Colours, depths and answers on random scenes, which must hold plenty of both colours."""
    seen = 0
    for seed in seeds:
        view, solids = random_pass(seed)
        renderer.draw(view, solids)
        assert_right_colours(renderer.picture(), view, solids)
        renderer.draw(view, solids, depth=True)
        seen += assert_right_colours(renderer.picture(), view, solids)
        assert_right_depths(renderer.picture(), view, solids)
        assert_right_answers(renderer)
    assert seen.min() > 50 * len(seeds)
