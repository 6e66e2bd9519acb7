"""Doors, gates, crossings and corners at the default radius, and the habits of those who use them."""

import numpy as np
import pytest
from flow_support import (
    box,
    crossings,
    crossroads,
    door_flow,
    outflow,
    run,
    scene,
    simulation,
    through_gates,
    usual,
    walk,
)
from scipy.spatial.distance import pdist

from passerby.core.editing.location import prepare_location
from passerby.core.engines.flow.opening import begin
from passerby.core.generate import generate
from passerby.core.work import finish

HALL, WEST, EAST = box(0, 0, 20, 6), box(0, 0, 3, 6), box(19, 0, 20, 6)


@pytest.mark.parametrize(("width", "degrees", "least"), [(0.8, 0, 1.4), (0.9, 45, 1.5), (1.2, 20, 1.6)])
def test_a_door_passes_what_a_real_one_does_at_any_angle(width, degrees, least):
    assert least <= door_flow(width, round(45 * width), degrees=degrees) <= 2.2


@pytest.mark.parametrize("degrees", [0, 33])
def test_equal_gates_are_used_alike(degrees):
    tracks = through_gates([(y, y + 0.65) for y in np.arange(2.2, 7, 1.05)], 75, deep=1.2, degrees=degrees)
    assert np.histogram(crossings(tracks, 8.6, degrees), np.arange(2, 7.3, 1.05))[0].min() >= 8


def test_four_streams_keep_crossing_and_nobody_appears_on_anyone():
    tracks = finish(generate(crossroads(3.5, 40, degrees=15))).tracks
    assert outflow(tracks, 40) > 3.3
    assert min(pdist(tracks.at(time)[1]).min(initial=9) for time in np.unique(tracks.born)) >= 0.4


def test_nobody_appears_where_someone_vanishes_at_that_instant():
    crowds = (
        usual(box(2, 0, 6, 1), box(0, 0, 1, 1), 12, rate=2),
        usual(box(0.3, 0, 1.2, 1), box(0, 0, 0.3, 1), 60, rate=5),
    )
    tracks = run(box(0, 0, 6, 1), *crowds, duration=10).tracks
    born, gone = tracks.position[tracks.starts[:-1]], tracks.position[tracks.starts[1:] - 1]
    comer, goer = np.nonzero(np.abs(tracks.born[:, None] - tracks.gone) < 1e-6)
    assert len(comer) > 3 and np.linalg.norm(born[comer] - gone[goer], axis=1).min() >= 0.4


def test_people_use_the_width_of_a_wide_corner():
    floor = [[0, 0], [18, 0], [18, 14], [12, 14], [12, 6], [0, 6]]
    tracks = run(floor, usual(WEST, box(12, 13, 18, 14), 40, rate=4), duration=30).tracks
    berths = np.array([np.abs(walk(tracks, person) - (12 + 6j)).min() for person in range(40)])
    assert 0.3 < (berths < 2.6).mean() < 0.7 and berths.max() < 5.5


@pytest.mark.parametrize(("keep", "side"), [("right", -1), ("left", 1)])
def test_streams_keep_to_their_side(keep, side):
    ways = (box(0, 0, 2, 4), box(29, 0, 30, 4)), (box(28, 0, 30, 4), box(0, 0, 1, 4))
    result = run(box(0, 0, 30, 4), *(usual(*ends, 25, rate=1, keep=keep) for ends in ways), duration=32)
    places = [np.concatenate([walk(each.tracks, one) for one in range(10, 25)]) for each in result.outcomes]
    east, west = (np.median(at.imag[np.abs(at.real - 15) < 4]) for at in places)
    assert side * (east - west) > 0.8


@pytest.mark.parametrize("rate", [0, 1.5])
def test_companions_walk_abreast_at_a_real_distance(rate):
    crowd = usual(box(0, 0, 8, 6), EAST, 16, groups=[0, 1, 0, 0, 0], rate=rate)
    tracks = run(HALL, crowd, duration=22).tracks
    assert np.bincount(tracks.group).tolist() == [2] * 8
    apart = []
    for one in range(0, 16, 2):
        times = np.arange(tracks.born[one : one + 2].max() + 3, tracks.gone[one : one + 2].min(), 0.5)
        paths = [tracks.path(person) for person in (one, one + 1)]
        first, second = (np.interp(times, path[:, 0], path[:, 1:] @ [1, 1j]) for path in paths)
        apart += (first - second).tolist()
    assert 0.6 < np.median(np.abs(apart)) < 0.9 and np.median(np.abs(np.real(apart))) < 0.25
    assert np.quantile(np.abs(apart), 0.95) < 1.5


def test_a_stream_can_be_running_as_the_shot_opens():
    (outcome,) = run(HALL, usual(WEST, EAST, 40, rate=2, start="full"), duration=9).outcomes
    tracks = outcome.tracks
    _, place, velocity = tracks.at(0.05)
    assert len(tracks) == 40 and not outcome.warnings and np.median(velocity[:, 0]) > 1
    assert np.histogram(place[:, 0], [3, 7, 11, 15, 19])[0].min() >= 3 and tracks.gone.min() < 2
    assert len(tracks.at(4.0)[0]) == pytest.approx(len(place), abs=5)


def test_a_simulation_goes_on_round_a_new_wall_to_a_new_goal():
    before = simulation(HALL, usual(WEST, EAST, 12, rate=3))
    for _ in range(30):
        finish(before.step())
    edited = scene(
        HALL, usual(WEST, box(14, 0, 15, 1), 15, rate=3), obstacles=[box(9, -1, 9.2, 4)], duration=30
    )
    after = finish(begin(edited.crowds, finish(prepare_location(edited)).shot(), before))
    assert after.time == pytest.approx(3) and set(after.people.place) == set(before.people.place)
    while not after.finished:
        finish(after.step())
    tracks = finish(after.tracks(0))
    assert after.arrived == len(tracks) == 15 and crossings(tracks, 9.1).min() > 4.2
