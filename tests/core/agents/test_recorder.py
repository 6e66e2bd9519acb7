import numpy as np

from passerby.core.agents.recorder import TOLERANCE, Recorder
from passerby.core.work import finish


def test_tracks_stay_within_the_tolerance_with_far_fewer_points_and_keep_every_state():
    random, times = np.random.default_rng(3), np.arange(200) * 0.1
    places = (0.13 * np.exp(1j * random.normal(0, 0.03, (200, 6)).cumsum(axis=0))).cumsum(axis=0)
    places[:, 0] = times
    teams = (times[:, None] > np.array([99, 3, 5, 7, 9, 11])) * 1.0
    present = (np.arange(200)[:, None] >= [0, 0, 17, 40, 199, 0]) & (
        np.arange(200)[:, None] < [200, 90, 200, 200, 200, 0]
    )
    recorder = Recorder(6, ["team"])
    for time, place, team, there in zip(times, places, teams, present, strict=True):
        number = random.permutation(np.flatnonzero(there))
        recorder.add(number, time, place[number], team=team[number])
    tracks = finish(recorder.tracks(np.arange(6), 0.3))
    assert len(tracks) == 4 and tracks.counts[0] == 2 and len(tracks.time) < present.sum() / 4
    for person in range(4):
        (time, x, y), there = tracks.path(person).T, present[:, person]
        assert (time[0], time[-1]) == (times[there][0], times[there][-1])
        assert np.abs(np.interp(times[there], time, x + 1j * y) - places[there, person]).max() <= TOLERANCE
        rows = tracks.rows_at(np.full(there.sum(), person), times[there])
        assert (tracks.state("team")[rows] == teams[there, person]).all()
