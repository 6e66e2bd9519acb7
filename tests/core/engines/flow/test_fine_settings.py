"""What the settings of a stream's fields do."""

import numpy as np
import pytest
from flow_support import box, run, simulation, stream, walk
from sets import sheet

ROOM, GOAL = box(0, 0, 20, 8), box(19, 0, 20, 8)


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_the_climbing_pace_is_the_share_of_speed_kept_on_a_steep_ramp(share):
    ramp = {"ground": [sheet(0, 0, 20, 8, lambda x, y: x / 2).to_json()]}
    climber = stream([], GOAL, 0, placed=[[2, 4]], speed=[1.5, 1.5], slopes=[0, 20], climbing_pace=share)
    path = walk(run(ramp, climber, duration=6).tracks, 0, every=1)
    assert np.diff(path.real)[2:].mean() == pytest.approx(1.5 * share, rel=0.15)


def test_a_higher_exponent_keeps_more_density_in_a_persons_own_cell():
    def density(exponent):
        person = stream([], GOAL, 0, placed=[[5.3, 4.3]], cell=1.0, density_exponent=exponent)
        return simulation(ROOM, person).fields.crowding.density

    wide, tight = density(0.5), density(6)
    assert tight.max() > 1.3 * wide.max() and tight.sum() == pytest.approx(wide.sum(), rel=0.01)


def test_people_make_way_sooner_for_those_whom_they_see_coming():
    def swerve(seconds):
        """In the first two seconds, while those who will cross the way are still well off it."""
        common = {"speed": [1.3, 1.3], "foresight": 20, "replan": 0.25, "look_ahead": seconds, "cell": 0.5}
        mine = stream([], box(19, 3.5, 20, 4.5), 0, placed=[[2, 4]], **common)
        theirs = stream([], box(7, 11, 11, 12), 0, placed=[[x, -2] for x in (8, 9, 10)], **common)
        path = walk(run(box(0, -4, 20, 12), mine, theirs, duration=2).outcomes[0].tracks, 0)
        return np.abs(path.imag - 4).max()

    assert swerve(0) < 0.1 and swerve(6) > 0.3
