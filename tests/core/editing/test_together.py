import numpy as np
from checker import People, overlaps
from scenes import written

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.tracks import Tracks
from passerby.core.work import finish
from support import measure


def overlapping_pairs(tracks):
    owner = tracks.owner
    return overlaps(People(tracks.ids[owner], tracks.time, tracks.position, tracks.radius[owner])).pairs


def test_three_engines_share_a_market(tmp_path):
    path = written("market-mixed", tmp_path)
    result = finish(generate(read_scene(path)))
    flow, teams, ambient = (outcome.tracks for outcome in result.outcomes)
    figures = measure(path, result.tracks, tmp_path)
    assert (len(flow), len(teams)) == (150, 40)
    assert ambient.on_stage(np.arange(40.0)).mean() > 290
    assert figures["overlap_depth"] <= 0.05
    assert figures["wall_depth"] <= 0.01
    assert (figures["popped"], figures["off_floor"]) == (0, 0)
    # The ambient walkers add no pair to those of the other two.
    assert overlapping_pairs(result.tracks) == overlapping_pairs(Tracks.join([flow, teams]))
