"""Doors and thin walls on any grid, and the faults of other tools: freezing, dithering, spinning."""

import numpy as np
import pytest
import shapely
from flow_support import box, most_turning, reversals, run, stream, walk

from passerby.core.errors import InputError


def through_a_door(seed, spare):
    random = np.random.default_rng(seed)
    radius, cell = random.choice([0.17, 0.22, 0.3]), random.choice([0, 0.5, 0.8, 1.0])
    x, y, thick = random.uniform(3, 4), random.uniform(1, 3), random.choice([0.02, 0.2, 1.0])
    turn, shift = np.exp(1j * random.uniform(0, 6.3) * (seed % 3 > 0)), (5e5 + 5e6j) * (seed % 4 == 0)

    def placed(*sides):
        return (np.array(box(*sides)) @ [1, 1j] * turn + shift)[:, None].view(float).tolist()

    walls = [placed(x, -1, x + thick, y), placed(x, y + 2 * radius + spare, x + thick, 6)]
    crowd = stream(placed(0, 0, 2.8, 5), placed(6, 0, 7, 5), 5, radius=radius, cell=cell)
    return run(placed(0, 0, 7, 5), crowd, obstacles=walls, duration=30, seed=seed), walls


@pytest.mark.parametrize("seed", range(12))
def test_everyone_gets_through_a_door_that_is_just_wide_enough(seed):
    result, walls = through_a_door(seed, spare=0.06 + 0.1 * (seed % 2))
    assert result.outcomes[0].figures["arrived"] == 5
    paths = [shapely.LineString(result.tracks.path(person)[:, 1:]) for person in range(5)]
    assert (
        shapely.distance(paths, shapely.MultiPolygon([(wall, []) for wall in walls])).min()
        >= result.tracks.radius[0]
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_gap_that_is_just_too_narrow_is_no_way_out(seed):
    with pytest.raises(InputError, match="reaches no goal"):
        through_a_door(seed, spare=-0.01)


def test_a_goal_behind_a_thin_wall_is_reached_round_it_and_not_through_it():
    crowd = stream([], box(4.01, 0, 5, 1), 0, placed=[[3.5, 0.5]], cell=1.0)
    path = run(box(0, 0, 8, 6), crowd, obstacles=[box(4, -1, 4.01, 4)]).tracks.path(0)
    assert path[:, 2].max() > 4.2 and path[-1, 1] > 4.01 and path[-1, 0] < 12


def test_a_goal_drawn_outside_the_floor_is_reached_by_touching_it():
    result = run(box(0, 0, 6, 4), stream(box(0, 0, 2, 4), box(6, 1, 7, 3), 5))
    assert result.outcomes[0].figures["arrived"] == 5 and result.tracks.position[:, 0].max() <= 6 - 0.22


def test_each_stream_takes_the_door_that_it_fits():
    walls = [box(4, -1, 4.1, 1), box(4, 1.6, 4.1, 6)]
    crowds = [
        stream([], box(7, 0, 8, 2), 0, placed=[[x, 1.3]], radius=radius) for x, radius in ((2, 0.2), (1, 0.4))
    ]
    result = run(box(0, 0, 8, 8), *crowds, obstacles=walls)
    assert result.tracks.path(0)[:, 2].max() < 2 and result.tracks.path(1)[:, 2].max() > 6
    assert [outcome.figures["arrived"] for outcome in result.outcomes] == [1, 1]


@pytest.mark.parametrize("width", [1.2, 6.0])
def test_two_people_exactly_head_on_pass_on_the_right_without_stopping(width):
    crowds = [
        stream([], box(goal, 0, goal + 1, width), 0, placed=[[x, width / 2]], speed=[1.3, 1.3], foresight=0)
        for x, goal in ((1, 11), (11, 0))
    ]
    tracks = run(box(0, 0, 12, width), *crowds).tracks
    _, (east, west), _ = tracks.at(4.0)
    assert tracks.gone.max() < 10 / 1.3 + 2 and east[1] < west[1]
    assert min(np.abs(np.diff(walk(tracks, person).real)).min() for person in (0, 1)) > 0.04


def test_two_crowds_take_turns_at_a_door_for_one():
    crowds = stream(box(1, 1, 4, 5), box(9, 0, 10, 6), 10), stream(box(6, 1, 9, 5), box(0, 0, 1, 6), 10)
    result = run(
        box(0, 0, 10, 6), *crowds, obstacles=[box(4.9, -1, 5.1, 2.65), box(4.9, 3.35, 5.1, 7)], duration=70
    )
    assert [outcome.figures["arrived"] for outcome in result.outcomes] == [10, 10]


def test_people_slide_along_a_wall_and_round_a_corner_without_spinning_or_hugging_it():
    floor = [[0, 0], [12, 0], [12, 12], [9, 12], [9, 3], [0, 3]]
    tracks = run(floor, stream(box(0, 0, 7, 3), box(9, 11, 12, 12), 30), duration=30).tracks
    assert tracks.gone.max() < 25 and most_turning(tracks) < 0.45 and reversals(tracks) < 0.2
    tracks = run(floor, stream(box(0, 0, 5, 3), box(9, 11, 12, 12), 12, rate=1), duration=25).tracks
    paths = [shapely.LineString(tracks.path(person)[:, 1:]) for person in range(12)]
    assert np.median(shapely.distance(paths, shapely.Point(9, 3))) > 0.22 + 0.3
