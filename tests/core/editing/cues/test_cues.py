"""Cues say what people do and when, in any crowd, and move nobody."""

import numpy as np
import pytest
from furniture import rows_of_seats
from scenes import box

from passerby.core.anim.actions.registry import action_number
from passerby.core.editing.cues.acting import without_cues
from passerby.core.errors import InputError
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.tracks import STATES
from passerby.core.work import finish

STAND = {"bounds": [0, 0, 60, 12], "seats": rows_of_seats(3, 100)}
CROWDS = {
    "ambient": {"people": 12},
    "flow": {"people": 12, "from": box(1, 1, 6, 6), "to": box(17, 17, 20, 20)},
    "teams": {"people": 8, "teams": 2},
    "audience": {"people": 12, "area": box(8, 8, 14, 14), "focus": [10, 30]},
}


def tracks_of(site, *crowds, duration=12):
    return finish(generate(Scene(duration=duration, site=site, crowds=crowds))).tracks


def seated(*cues, site=STAND):
    return tracks_of(site, {"engine": "audience", "fill": 1, "cues": cues})


def spans(tracks, name):
    """Each person's first and last moment at an action."""
    rows = np.flatnonzero(tracks.state("action")[:-1] == action_number(name))
    begin, end = np.full(len(tracks), np.inf), np.full(len(tracks), -np.inf)
    np.minimum.at(begin, tracks.owner[rows], tracks.time[rows])
    np.maximum.at(end, tracks.owner[rows], tracks.time[rows + 1])
    return begin, end


def as_bytes(tracks):
    columns = {"starts": tracks.starts, "time": tracks.time, "position": tracks.position, "ids": tracks.ids}
    return {name: values.tobytes() for name, values in columns.items()}, [
        tracks.state(name).tobytes() for name in STATES
    ]


@pytest.mark.parametrize("engine", CROWDS)
def test_moving_a_cue_moves_nobody_in_this_crowd_or_the_next(engine):
    def run(*cues):
        crowds = [{"engine": engine, **CROWDS[engine], "cues": cues}, {"engine": "ambient", "people": 8}]
        return tracks_of({"bounds": [0, 0, 20, 20]}, *crowds, duration=5)

    plain = run()
    for time in (0.5, 2.137):
        cued = run(
            {"time": time, "action": "cheer", "duration": 2},
            {"time": time + 1, "action": "look", "at": [0, 0]},
        )
        assert np.isfinite(spans(cued, "cheer")[0]).sum() >= 8
        assert as_bytes(without_cues(cued)) == as_bytes(without_cues(plain))
        for moment in np.arange(0.05, 5, 0.3):
            assert cued.at(moment)[1] == pytest.approx(plain.at(moment)[1], abs=1e-12)


def test_each_has_a_delay_and_a_vigour_that_follow_the_cue():
    early, late = (seated({"time": time, "action": "Clap", "duration": 4}) for time in (1, 3))
    begin, end = spans(early, "clap")
    assert begin.min() > 1 and 0.1 < begin.std() < 0.4 and (end - begin).mean() == pytest.approx(4, abs=0.1)
    assert spans(late, "clap")[0] == pytest.approx(begin + 2, abs=0.011)
    vigour = early.state("vigour")[early.state("action") > 0]
    assert vigour.mean() == pytest.approx(1, abs=0.05) and vigour.std() > 0.1


@pytest.mark.parametrize(
    ("cue", "speed"), [({}, 12), ({"from": [0, 3], "speed": 8}, 8), ({"from": [60, 3]}, -12)]
)
def test_a_wave_runs_along_a_stand(cue, speed):
    tracks = seated({"time": 1, "action": "wave", **cue})
    slope = np.polyfit(tracks.position[tracks.starts[:-1], 0], spans(tracks, "wave")[0], 1)[0]
    assert 1 / slope == pytest.approx(speed, rel=0.03)


@pytest.mark.parametrize(("spread", "sense"), [("auto", -1), ("anticlockwise", 1)])
def test_a_wave_runs_round_a_bowl(spread, sense):
    turns = np.linspace(0, 2 * np.pi, 90)
    bowl = {
        "bounds": [-20, -20, 20, 20],
        "seats": [{"row": np.c_[15 * np.cos(turns), 15 * np.sin(turns), 0 * turns + 0.45]}],
    }
    tracks = seated({"time": 0, "action": "wave", "from": [15, 0.1], "spread": spread, "delay": 0}, site=bowl)
    x, y, _ = tracks.position[tracks.starts[:-1]].T
    assert spans(tracks, "wave")[0] == pytest.approx(
        sense * (np.arctan2(y, x) - 0.0067) % (2 * np.pi) * 15 / 12, abs=0.05
    )


def test_share_and_reach_say_who_joins():
    tracks = seated({"time": 1, "action": "clap", "from": [0, 3], "reach": 28, "share": 0.5})
    x = tracks.position[tracks.starts[:-1], 0][np.isfinite(spans(tracks, "clap")[0])]
    assert x.max() < 28 and len(x) == pytest.approx(75, abs=18)


def test_the_later_cue_takes_over_and_hands_back():
    tracks = seated(
        {"time": 3, "action": "cheer", "duration": 1}, {"time": 0, "action": "clap", "duration": 10}
    )
    done = tracks.state("action")[: tracks.starts[1]]
    assert done.tolist() == [0, *map(action_number, ("clap", "cheer", "clap")), 0, 0]


def test_walkers_keep_looking_and_those_who_stand_turn_round():
    cues = [{"time": 1, "action": "look", "at": [10, -20], "duration": 5, "delay": 0}]
    crowds = [{"engine": name, **CROWDS[name], "cues": cues} for name in ("ambient", "audience")]
    tracks = tracks_of({"bounds": [0, 0, 20, 20]}, *crowds)
    who, place, _ = tracks.at(4.0)
    rows, bearing = tracks.rows_at(who, 4.0), np.arctan2(-20 - place[:, 1], 10 - place[:, 0])
    assert np.cos(tracks.state("gaze")[rows] - bearing).min() > 0.999
    assert np.cos(tracks.state("facing")[rows] - bearing)[tracks.stands_still[who]].min() > 0.999


def test_in_a_loop_a_cue_goes_on_past_the_seam():
    crowd = {
        "engine": "ambient",
        "people": 6,
        "loop": True,
        "cues": [{"time": 10, "action": "clap", "duration": 6}],
    }
    tracks = tracks_of({"bounds": [0, 0, 20, 20]}, crowd)
    assert (tracks.state("action")[tracks.starts[:-1][tracks.born == 0]] == action_number("clap")).all()


def test_an_artists_action_is_numbered_after_the_built_in_ones():
    crowd = {"engine": "audience", "actions": ["Bow", "Kneel"], "cues": [{"time": 0, "action": "kneel"}]}
    assert tracks_of(STAND, crowd).state("action").max() == action_number("march") + 2


@pytest.mark.parametrize(
    ("cue", "message"),
    [
        ({"action": "juggle"}, r"cues\[0\].action.*'juggle' is not known.*clap, cheer.*wave.*look, flee"),
        ({"action": "clapp"}, r'Did you mean "clap"\? The actions are: .*cheer'),
        ({"action": "flee"}, 'Give "from"'),
        ({"action": "look"}, 'Give "at"'),
        ({"action": "clap", "speed": 3}, 'Give "from"'),
    ],
)
def test_a_bad_cue_is_refused(cue, message):
    with pytest.raises(InputError, match=message):
        seated({"time": 0, **cue})
