import gc
from dataclasses import replace

import numpy as np
import pytest
from pass_oracle import EDGE, assert_like_brute_force, assert_right_colours, clearance, random_pass

from passerby.addon.gpu.backends import start_gpu
from passerby.addon.gpu.trial import busy_square
from passerby.addon.gpu.validation import proving_scene, self_test
from passerby.core.engines.ambient.passes.camera import look
from passerby.core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from passerby.core.engines.spacetime import LONGEST_SIDE, PATCH_RULES, Solids


def test_pictures_and_answers_match_brute_force(gpu):
    assert_like_brute_force(gpu, range(100, 150))


def test_among_a_thousand_walkers_it_differs_from_the_twin_only_on_edges(gpu):
    stage, requests = busy_square(0.3)
    cpu, alike = NumpyRenderer(), 0
    for sight in filter(None, (look(stage, request) for request in requests[:12])):
        for renderer in (gpu, cpu):
            renderer.draw(sight.view, sight.solids, depth=True)
        differs = np.isinf(gpu.picture()) != np.isinf(cpu.picture())
        if differs.any():
            assert (abs(clearance(sight.view, sight.solids)[differs]) < EDGE).all()
            continue
        alike += 1
        assert gpu.deepest() == pytest.approx(cpu.deepest(), abs=0.01)
        for rule in PATCH_RULES:
            assert gpu.patch_middle(rule, 2**24 - 1) == cpu.patch_middle(rule, 2**24 - 1)
    assert alike >= 10
    assert assert_right_colours(gpu.picture(), sight.view, sight.solids).min() > 0


def test_solids_that_overflow_one_buffer_are_all_drawn(gpu):
    view = replace(proving_scene()[0], columns=1200 // 3, goal_step=0.03)
    random = np.random.default_rng(0)
    x, y, time = random.uniform((-5, 15, 11), (3, 19, 14), (1200, 3)).T
    tubes = np.array([x, y, 0 * x, 0 * x, time, time + 0.3, 0 * x + 0.02])
    solids = Solids(tubes, np.array([x, y, x, y, 0 * x + 0.002]))
    before = gpu.spent["uploads"]
    gpu.draw(view, solids)
    assert gpu.spent["uploads"] - before >= 5
    assert assert_right_colours(gpu.picture(), view, solids).min() > 100


def test_the_middle_of_the_largest_picture_is_exact_and_a_small_one_may_follow(gpu):
    view = replace(proving_scene()[0], columns=LONGEST_SIDE, rows=LONGEST_SIDE, speed=(0.01, 50))
    gpu.draw(replace(view, goal_step=0.03, arrival_step=0.02), Solids(np.empty((7, 0)), np.empty((5, 0))))
    assert gpu.patch_middle("largest")[:2] == (LONGEST_SIDE // 2, LONGEST_SIDE // 2)
    self_test(gpu)


def test_a_failed_attempt_is_one_upload_two_draws_and_one_texel(gpu):
    view = proving_scene()[0]
    before = gpu.spent.copy()
    gpu.draw(view, Solids(np.array([[0, 1.5, 0, 0, 0, 30, 1.4]], float).T, np.empty((5, 0))))
    assert gpu.patch_middle("largest") is None
    assert gpu.spent - before == {"uploads": 1, "bytes uploaded": 16384, "draws": 2, "bytes read": 16}


def test_blenders_drawing_state_neither_matters_nor_changes(gpu):
    from gpu import state

    state.blend_set("ALPHA")
    state.depth_test_set("GREATER")
    state.point_size_set(8)
    state.face_culling_set("BACK")
    try:
        self_test(gpu)
        assert (state.blend_get(), state.depth_test_get()) == ("ALPHA", "GREATER")
    finally:
        state.blend_set("NONE")
        state.depth_test_set("NONE")


def test_a_new_renderer_is_not_mistaken_for_one_that_was_freed(gpu):
    for _ in range(5):
        renderer = start_gpu()
        self_test(renderer)
        renderer.draw(*proving_scene())
        del renderer
        gc.collect()


def test_it_outlives_the_loading_of_a_file(gpu, addon):
    gpu.draw(*random_pass(1))
    addon.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    self_test(gpu)
