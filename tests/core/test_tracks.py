from dataclasses import replace

import numpy as np
import pytest

from passerby.core.tracks import Tracks


def random_tracks(seed, people=20):
    random = np.random.default_rng(seed)
    steps = [random.uniform([0.1, -1, -1], 1, (random.integers(2, 40), 3)) for _ in range(people)]
    return Tracks.from_paths([step.cumsum(axis=0) for step in steps], radius=0.3)


def position_by_interp(tracks, person, times):
    time, x, y = tracks.path(person).T
    return np.stack([np.interp(times, time, x), np.interp(times, time, y)], axis=-1)


@pytest.mark.parametrize("seed", range(3))
def test_at_agrees_with_interpolating_each_track(seed):
    tracks = random_tracks(seed)
    for time in [*np.linspace(0, 20, 30), *tracks.gone, *tracks.born]:
        people, position, _ = tracks.at(time)
        assert list(people) == [i for i in range(20) if tracks.path(i)[0, 0] <= time <= tracks.path(i)[-1, 0]]
        assert len(people) == tracks.on_stage(time)
        for person, place in zip(people, position, strict=True):
            assert place[:2] == pytest.approx(position_by_interp(tracks, person, time))


@pytest.mark.parametrize("seed", range(3))
def test_thinning_shifts_nobody_by_more_than_the_tolerance(seed):
    tracks = random_tracks(seed)
    thin = tracks.thinned(0.8)
    assert len(thin.time) < 0.7 * len(tracks.time)
    for person in range(len(tracks)):
        path = tracks.path(person)
        assert np.hypot(*(position_by_interp(thin, person, path[:, 0]) - path[:, 1:]).T).max() <= 0.8


def test_thinning_keeps_a_change_of_state():
    line = Tracks.from_paths([np.repeat(np.arange(9.0)[:, None], 3, axis=1)], radius=0.3)
    thin = replace(line, states={"team": (line.time >= 4) * 1.0}).thinned(0.01)
    assert thin.time.tolist() == [0, 4, 8]


def test_join_fills_absent_traits_and_select_undoes_it():
    first, second = random_tracks(0, 3), random_tracks(1, 2).with_traits(character=4)
    both = Tracks.join([first, second.after(first)])
    assert both.ids.tolist() == [0, 1, 2, 3, 4]
    assert both.trait("character").tolist() == [-1, -1, -1, 4, 4]
    assert np.array_equal(both.select(both.ids > 2).position, second.position)
