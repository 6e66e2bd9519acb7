"""The defaults against the Jülich recordings, and the reference scenes by the independent checker."""

import json

import pytest
from flow_support import BOTTLENECK, CORRIDOR, corridor, evacuation, flow_through, most_turning, reversals

from support import assert_clean, run_and_measure, shared


@pytest.mark.parametrize(("density", "speed"), CORRIDOR.items())
def test_corridor_speeds_are_those_of_real_people(density, speed):
    assert corridor(density) == pytest.approx((density, speed), rel=0.15)


@pytest.mark.parametrize("name", ["flow-bottleneck", "flow-counter", "office"])
def test_everyone_arrives_untouched_and_calm(name, tmp_path):
    if name == "office":
        path = tmp_path / "office.json"
        path.write_text(json.dumps(evacuation(shared("data/sites/office_rooms.wkt"))))
    else:
        path = shared(f"scenes/{name}.json")
    result, figures = run_and_measure(path, tmp_path)
    assert_clean(figures)
    assert all(outcome.figures["on_their_way"] == 0 and not outcome.warnings for outcome in result.outcomes)
    assert figures["speed_top"] < 2.2 and reversals(result.tracks) < 1.5 and most_turning(result.tracks) < 0.8
    if name == "flow-bottleneck":
        assert flow_through(result.tracks) == pytest.approx(BOTTLENECK, rel=0.25)
