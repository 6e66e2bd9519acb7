"""How a finished export reaches its place."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("bpy")

from passerby.addon import api
from passerby.addon.scene import store
from passerby.core.tracks import Tracks

pytestmark = pytest.mark.windows


@pytest.fixture
def crowd(blender):
    blender.context.scene.frame_end = 2
    crowd = api.add_crowd()
    store.save_tracks(crowd, Tracks.from_paths([np.array([(0, 0, 0), (1, 1.2, 0)], float)], radius=0.3))
    return crowd


def test_it_is_not_drafted_in_a_private_folder(crowd, tmp_path, monkeypatch):
    """On Windows a file keeps the permissions of the folder in which it was made."""
    modes, move = [], Path.replace

    def watched(draft, target):
        modes.append(draft.parent.stat().st_mode)
        return move(draft, target)

    monkeypatch.setattr(Path, "replace", watched)
    (tmp_path / "usual").mkdir()
    api.export_crowd(crowd, tmp_path / "crowd.glb", content="empties")
    assert modes == [(tmp_path / "usual").stat().st_mode]


def test_a_file_that_is_open_elsewhere_is_said_to_be(crowd, tmp_path, monkeypatch):
    def busy(draft, target):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))

    if os.name != "nt":  # where an open file can be replaced, save on a Windows share
        monkeypatch.setattr(Path, "replace", busy)
    (path := tmp_path / "crowd.glb").write_text("earlier")
    with path.open(), pytest.raises(api.InputError, match="open in another program"):
        api.export_crowd(crowd, path, content="empties")
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]
