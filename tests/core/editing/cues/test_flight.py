"""Those who flee get away, touch nothing, and leave everyone else as they were."""

import checker
import numpy as np
import pytest
from furniture import joined, rows_of_seats, table_for
from scenes import box

from passerby.core.errors import InputError
from support import run_and_measure, scene_file

SQUARE = {"bounds": [0, 0, 24, 24], "obstacles": [{"circle": [6, 12, 1.5]}]}
ROOM = {"walkable": box(0, 0, 12, 10), "entrances": [box(11.5, 4.4, 12.5, 5.6)]}


def run(folder, site, *crowds, duration=12):
    result, figures = run_and_measure(
        scene_file(folder, site=site, crowds=list(crowds), duration=duration), folder
    )
    assert checker.is_clean(figures), figures
    return result, figures


def flee(x, y, **more):
    return [{"time": 2, "action": "flee", "from": [x, y], **more}]


def test_walkers_clear_a_square(tmp_path):
    before = run(tmp_path, SQUARE, {"engine": "ambient", "people": 40})[0].tracks
    result, figures = run(tmp_path, SQUARE, {"engine": "ambient", "people": 40, "cues": flee(12, 12)})
    tracks = result.tracks
    assert tracks.at(1.9)[1] == pytest.approx(before.at(1.9)[1], abs=1e-9)
    _, place, velocity = tracks.at(4.0)
    away = (place[:, :2] - 12) / np.linalg.norm(place[:, :2] - 12, axis=1, keepdims=True)
    assert (velocity[:, :2] * away).sum(axis=1).mean() > 2
    assert figures["on_stage_last"] == 0 and figures["speed_top"] < 5


def test_a_full_room_empties_by_one_door(tmp_path):
    crowd = {"engine": "audience", "area": "site", "people": 50, "radius": 0.25, "cues": flee(1, 5)}
    assert run(tmp_path, ROOM, crowd, duration=35)[1]["on_stage_last"] == 0


def test_with_no_way_out_people_get_as_far_as_they_can(tmp_path):
    crowd = {"engine": "audience", "area": box(1, 1, 5, 9), "people": 12, "cues": flee(0, 5)}
    tracks = run(tmp_path, {"walkable": box(0, 0, 16, 10)}, crowd)[0].tracks
    assert tracks.at(12)[1][:, 0].min() > 10


def test_people_get_up_from_their_tables(tmp_path):
    seats = [{"mesh": joined(table_for(4, 4, 3, 20)[0], table_for(2, 6, 7)[0]).to_json()}]
    crowd = {"engine": "audience", "fill": 1, "radius": 0.25, "cues": flee(1, 5)}
    _, figures = run(tmp_path, ROOM | {"seats": seats, "obstacles": seats}, crowd, duration=16)
    assert (figures["sitters"], figures["on_stage_last"]) == (6, 0)


def test_those_with_no_way_from_their_seats_stay_and_are_told(tmp_path):
    site = ROOM | {"seats": rows_of_seats(1, 4), "obstacles": [{"polygon": box(0, 0, 5, 4)}]}
    path = scene_file(tmp_path, site=site, crowds=[{"engine": "audience", "fill": 1, "cues": flee(1, 5)}])
    outcome = run_and_measure(path, tmp_path)[0].outcomes[0]
    assert outcome.tracks.stands_still.all() and "4 people cannot flee" in outcome.warnings[0]


def test_other_crowds_are_dodged_and_keep_their_bytes(tmp_path):
    crowd, others = (
        {"engine": "audience", "area": box(9, 9, 15, 15), "people": 30},
        {"engine": "ambient", "people": 14},
    )
    calm, alarmed = (run(tmp_path, SQUARE, crowd | {"cues": cues}, others)[0] for cues in ([], flee(12, 12)))
    assert calm.outcomes[1].tracks.position.tobytes() == alarmed.outcomes[1].tracks.position.tobytes()
    assert (alarmed.outcomes[0].tracks.gone < 12).sum() >= 28


def test_a_loop_cannot_flee(tmp_path):
    with pytest.raises(InputError, match="loop"):
        run(tmp_path, SQUARE, {"engine": "ambient", "people": 3, "loop": True, "cues": flee(1, 1)})
