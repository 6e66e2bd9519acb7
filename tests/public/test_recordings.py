"""Public recordings and outlines, against their own rows, PedPy and shapely."""

import numpy as np
import pytest
import shapely
from sets import built

from passerby.core.formats.pedpy import write_pedpy
from passerby.core.formats.recordings import read_recording
from passerby.core.formats.wkt import read_wkt
from support import ROOT

RECORDINGS = ROOT.parent / "shared" / "data" / "recordings"
if not RECORDINGS.is_dir():
    pytest.skip("../shared/data/recordings is not beside this checkout", allow_module_level=True)


@pytest.mark.parametrize(
    ("name", "fps", "metres", "columns"),
    [
        ("040_c_56_h-.txt", None, 1, (0, 1, 2, 3)),
        *((f"uo-{width}-180-180.txt", 16, 0.01, (0, 1, 2, 3)) for width in ("050", "100", "180")),
        ("crowds_zara01.txt", 25, 1, (1, 0, 2, 3)),
        ("zara01_obsmat.txt", 25, 1, (1, 0, 2, 4)),
    ],
)
def test_public_recordings_have_their_headcount_and_pace(name, fps, metres, columns):
    path = RECORDINGS / name
    rows, recording = np.loadtxt(path, usecols=columns), read_recording(path, fps=fps)
    tracks = recording.tracks
    assert not any("People move" in note for note in recording.notes)
    assert tracks.ids.tolist() == np.unique(rows[:, 0]).tolist()

    def pace(path):
        return np.hypot(*np.diff(path[:, 1:], axis=0).T).sum() / np.ptp(path[:, 0])

    expected = [pace(rows[rows[:, 0] == who, 1:]) * metres * (fps or 25) for who in tracks.ids]
    assert [pace(tracks.path(person)) for person in range(len(tracks))] == pytest.approx(expected)


def test_every_public_wkt_site_has_the_area_and_outline_that_shapely_finds():
    paths = sorted((RECORDINGS.parent / "sites").glob("*.wkt"))
    assert paths
    for path in paths:
        floor, truth = (
            built(walkable=read_wkt(path)).floor,
            shapely.union_all(shapely.from_wkt(path.read_text())),
        )
        assert floor.area == pytest.approx(truth.area)
        assert shapely.MultiLineString(list(floor.outline)).length == pytest.approx(truth.length)


def test_pedpy_loads_the_export(tmp_path):
    pedpy = pytest.importorskip("pedpy", reason="PedPy is not installed")
    tracks = read_recording(RECORDINGS / "uo-050-180-180.txt", fps=16).tracks
    write_pedpy(tmp_path / "out.txt", tracks, fps=16)
    loaded = pedpy.load_trajectory(trajectory_file=tmp_path / "out.txt")
    assert (loaded.frame_rate, loaded.data.id.nunique()) == (16, 61)
    assert loaded.data[["x", "y"]].to_numpy() == pytest.approx(tracks.position[:, :2], abs=1e-4)
