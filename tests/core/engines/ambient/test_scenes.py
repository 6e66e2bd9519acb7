"""The scenes that the targets are stated on. The saturated squares are benchmarks."""

import numpy as np
import pytest
from scenes import written

from passerby.core.agents.groups import PRESETS
from support import assert_clean, run_and_measure


def figures_of(name, folder):
    result, figures = run_and_measure(written(name, folder), folder)
    assert_clean(figures)
    assert figures["turn_p95"] <= 20 and figures["surge_p95"] <= 0.35
    assert not result.outcomes[0].warnings
    return figures


def test_the_market_holds_its_headcount_and_its_group_shares(tmp_path):
    figures = figures_of("market", tmp_path)
    assert 570 <= figures["on_stage_min"] <= figures["on_stage_max"] <= 630
    assert np.array(figures["group_shares"]) * 100 == pytest.approx(PRESETS["average"][1], abs=4)


def test_the_looping_square_has_no_seam(tmp_path):
    figures = figures_of("square-loop", tmp_path)
    assert figures["loop_seam"] <= 0.002
    assert 285 <= figures["on_stage_min"] <= figures["on_stage_max"] <= 315


def test_a_thousand_walk_evenly_in_all_directions(tmp_path):
    figures = figures_of("square-1000", tmp_path)
    assert figures["on_stage_min"] >= 985 and figures["rarest_direction"] > 0.2
    assert figures["speed_top"] <= 2.001 and figures["speed_mean"] == pytest.approx(1.5, abs=0.05)
