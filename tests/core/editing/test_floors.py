"""Heroes, zones, edits and Check where a bridge crosses a hall."""

import numpy as np
import pytest
from buildings import footbridge
from sets import rectangle

from passerby.core.editing.check import CheckedCrowd, check
from passerby.core.editing.edits import send
from passerby.core.editing.location import prepare_location
from passerby.core.editing.take import Take
from passerby.core.scene import Scene
from passerby.core.tracks import Tracks
from passerby.core.work import finish

BELOW, ABOVE = [[0, 11, 6, 0], [8, 19, 6, 0]], [[0, 15, 2, 4], [8, 15, 10, 4]]  # both pass (15, 6) at 4 s
STANDING, SQUARE = [[0, 15, 6]], rectangle(14.5, 5.5, 15.5, 6.5)


def scene_with(duration=8, **more):
    return Scene.from_json(
        {"duration": duration, "site": footbridge(), "crowds": [{"engine": "ambient"}], **more}
    )


def faults(*paths, **more):
    tracks = Tracks.from_paths([np.array(path, float) for path in paths], radius=0.3)
    location = finish(prepare_location(scene_with(**more)))
    return finish(check(location, [CheckedCrowd("", tracks, True)]))


@pytest.mark.parametrize(
    ("more", "who"),
    [
        ({}, []),
        ({"heroes": [{"path": STANDING}]}, [0]),
        ({"heroes": [{"path": STANDING, "level": 4}]}, [1]),
        ({"heroes": [{"path": STANDING, "underside": [4.1]}]}, [1]),
        ({"heroes": [{"path": STANDING, "underside": [2.5]}]}, []),
        ({"zones": [{"polygon": SQUARE, "during": [[0, 8]], "level": 0}]}, [0]),
        ({"zones": [{"polygon": SQUARE, "during": [[0, 8]]}]}, [0, 1]),
        ({"zones": [{"polygon": SQUARE, "level": 4}]}, [1]),
    ],
)
def test_people_meet_only_what_is_on_their_floor(more, who):
    assert sorted({found.person for found in faults(BELOW, ABOVE, **more)}) == who


def test_check_finds_who_leaves_a_bridge_or_goes_against_an_escalator():
    found = faults([[0, 15, 6, 4], [4, 11, 6, 4]], [[0, 17, 8, 4], [8, 24, 8, 0]])
    assert {(0, "walks into a wall or an obstacle"), (1, 'goes against the escalator "escalators[0]"')} <= {
        (item.person, item.what) for item in found
    }


@pytest.mark.parametrize("z", [0, 4])
def test_someone_sent_along_a_curve_walks_on_its_floor(z):
    scene = scene_with(duration=40)
    take = Take(crowd=scene.crowds[0], location=finish(prepare_location(scene)), tracks=Tracks.empty())
    tracks = finish(send(take, np.array([[15, 5, z + 0.1], [15, 7, z + 0.1]]), 20.0)).take.tracks
    assert tracks.at(20.0)[1][0] == pytest.approx([15, 5, z], abs=1e-3)
    assert finish(check(take.location, [CheckedCrowd("", tracks, True)])) == []
