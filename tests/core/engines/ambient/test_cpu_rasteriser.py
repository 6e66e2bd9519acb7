from dataclasses import replace

import numpy as np
import pytest
from pass_oracle import assert_like_brute_force, random_pass

from passerby.core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from passerby.core.engines.ambient.passes.frustum import visible
from passerby.core.engines.spacetime import PassView, Solids

VIEW = PassView(
    distance=10,
    first_goal=-2,
    goal_step=1,
    columns=5,
    first_arrival=5.5,
    arrival_step=1,
    rows=5,
    speed=(1, 2),
)
NO_TUBES, NO_PRISMS = np.empty((7, 0)), np.empty((5, 0))


@pytest.mark.filterwarnings("error")
def test_pictures_and_answers_match_brute_force():
    assert_like_brute_force(NumpyRenderer(), range(60))


def test_someone_who_stands_over_the_eye_hides_everything_at_depth_zero():
    twin = NumpyRenderer()
    twin.draw(VIEW, Solids(np.array([[0.1, -0.3, 0, 0, 0, 20, 0.6]]).T, NO_PRISMS), depth=True)
    assert twin.picture()[VIEW.valid] == pytest.approx(0, abs=1e-4)


def test_a_post_hides_its_column_at_the_depth_of_its_face():
    twin = NumpyRenderer()
    twin.draw(VIEW, Solids(NO_TUBES, np.array([[0, 6, 0, 6, 0.5]]).T), depth=True)
    assert twin.picture()[:, 2] == pytest.approx(5.5)
    assert np.isinf(np.delete(twin.picture(), 2, axis=1)).all()
    assert twin.deepest() == (2, 0, pytest.approx(5.5))


def test_a_crossing_walker_hides_only_the_arrival_that_meets_them():
    # The path that arrives after 7.5 s is half way at 3.75 s, just as the walker crosses it.
    twin = NumpyRenderer()
    twin.draw(VIEW, Solids(np.array([[-3.75, 5, 1, 0, 0, 20, 0.2]]).T, NO_PRISMS))
    assert np.isfinite(twin.picture()[:, 2]).tolist() == [False, False, True, False, False]


def test_the_salt_reaches_every_patch():
    twin = NumpyRenderer()
    twin.draw(VIEW, Solids(NO_TUBES, np.array([[-0.6, 6, -0.6, 6, 0.2], [0.6, 6, 0.6, 6, 0.2]]).T))
    assert {twin.patch_middle("random", salt).column for salt in range(30)} == {0, 2, 4}


def test_culling_drops_what_no_valid_path_can_touch():
    behind, aside = (0, -5, 0, 0, 0, 20, 1), (30, 5, 0, 0, 0, 20, 1)
    gone_by_then, too_late, met = (0, 9, 0, 0, 0, 2, 1), (0, 1, 0, 0, 6, 20, 1), (0, 5, 0, 0, 0, 20, 1)
    tubes = visible(
        VIEW, Solids(np.array([behind, aside, gone_by_then, too_late, met], float).T, NO_PRISMS)
    ).tubes
    assert tubes.T.tolist() == [pytest.approx([0, 5, 0, 0, 2, 6, 1], abs=0.01)]


def test_no_column_has_more_valid_rows_than_the_view_says():
    for seed in range(200):
        view = random_pass(seed)[0]
        view = replace(view, speed=(view.speed[1] / 1.2, view.speed[1]))
        assert view.valid.sum(axis=0).max() <= view.most_valid_rows
