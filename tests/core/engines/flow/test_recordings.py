"""The defaults against the Jülich recordings, and the reference scenes by the independent checker."""

import pytest
from flow_support import BOTTLENECK, CORRIDOR, corridor, flow_through, most_turning, reversals, weidmann
from scenes import written

from support import assert_clean, run_and_measure


@pytest.mark.parametrize(("density", "speed"), CORRIDOR.items())
def test_corridor_speeds_are_those_of_real_people(density, speed):
    assert corridor(density) == pytest.approx((density, speed), rel=0.15)


@pytest.mark.parametrize("density", [0.5, 1.0, 2.0, 3.0, 4.0])
def test_speed_falls_with_density_as_weidmann_found(density):
    found, speed = corridor(density, width=3, length=42)
    assert found == pytest.approx(density, rel=0.2) and speed == pytest.approx(weidmann(found), abs=0.15)


@pytest.mark.parametrize("name", ["flow-bottleneck", "flow-counter"])
def test_everyone_arrives_untouched_and_calm(name, tmp_path):
    result, figures = run_and_measure(written(name, tmp_path), tmp_path)
    assert_clean(figures)
    assert all(outcome.figures["on_their_way"] == 0 and not outcome.warnings for outcome in result.outcomes)
    assert figures["speed_top"] < 2.2 and reversals(result.tracks) < 1.5 and most_turning(result.tracks) < 0.8
    if name == "flow-bottleneck":
        assert flow_through(result.tracks) == pytest.approx(BOTTLENECK, rel=0.25)
