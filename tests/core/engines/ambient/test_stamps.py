import numpy as np
import pytest
import shapely

from passerby.core.engines.ambient.stamps import Window


def cells(window, words):
    return (words[:, None] >> np.arange(window.size).astype(window.word) & window.word(1)).astype(bool)


@pytest.mark.parametrize("size", [32, 64])
@pytest.mark.parametrize("filled", [False, True])
def test_stamps_cover_the_cells_that_shapely_does(size, filled):
    window, random = Window(size, 8 / size), np.random.default_rng(size)
    a, b, sweep = random.uniform(-5, 5, (3, 2, 30))
    b[1, :4], b[:, 4:6] = a[1, :4], a[:, 4:6]
    radius = random.uniform(0.1, 1.2, 30)
    corners = np.stack([a, b, b + sweep / 3, a + sweep / 3], axis=1) if filled else np.stack([a, b], axis=1)
    outline = np.concatenate(
        [corners, np.roll(corners, 1, axis=1), np.broadcast_to(radius, corners[:1].shape)]
    )
    words = np.zeros((15, size), window.word)
    window.stamp(words, np.arange(30) // 2, outline if filled else outline[:, 0])

    points = shapely.points(*np.meshgrid(*[(np.arange(size) - size // 2) * window.cell] * 2))
    hulls = shapely.convex_hull(shapely.multipoints(corners.T))
    gaps = np.array(
        [shapely.distance(hull, points) - reach for hull, reach in zip(hulls, radius, strict=True)]
    )
    for stamped, gap in zip(words, np.minimum(gaps[::2], gaps[1::2]), strict=True):
        assert (cells(window, stamped) == (gap < 0))[np.abs(gap) > 2e-3].all()
