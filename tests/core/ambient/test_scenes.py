"""The scenes that the targets are stated on, and real sites. The saturated squares are benchmarks."""

import numpy as np
import pytest

from passerby.core.ambient.groups import PRESETS
from support import assert_clean, run_and_measure, shared


def figures_of(name, folder):
    result, figures = run_and_measure(shared(f"scenes/{name}.json"), folder)
    assert_clean(figures)
    assert figures["turn_p95"] <= 20 and figures["surge_p95"] <= 0.35
    assert not result.outcomes[0].warnings
    return figures


def test_breda_holds_its_headcount_and_its_group_shares(tmp_path):
    figures = figures_of("breda", tmp_path)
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


@pytest.mark.parametrize(
    ("name", "people", "radius"),
    [
        ("Geometrie_verwinkelt_v1", 100, 0.3),
        ("aknz_evac", 60, 0.3),
        ("bottleneck_040", 5, 0.2),
        ("corner_with_shortcut", 20, 0.3),
        ("corridor_uo-180", 4, 0.3),
        ("crossing", 12, 0.3),
        ("double_bottleneck", 8, 0.3),
        ("office_rooms", 4, 0.25),
    ],
)
def test_people_stroll_on_every_real_site(crowd, name, people, radius):
    site = {"walkable": str(shared(f"data/sites/{name}.wkt"))}
    _, figures = crowd(site, duration=10, people=people, radius=radius)
    assert figures["on_stage_min"] == people and figures["speed_top"] > 0.9
