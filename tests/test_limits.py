"""Past a limit, input is refused at once and under a cap on memory. A failed write loses nothing."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from saving import SAMPLES, jupedsim_file
from sets import rectangle

from passerby.core import limits
from passerby.core.errors import InputError
from passerby.core.formats.files import replacing
from passerby.core.formats.pedpy import write_pedpy
from passerby.core.formats.recordings import read_recording
from passerby.core.formats.tracks_file import read_tracks, write_tracks
from passerby.core.tracks import Tracks

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
COMMAND = "import sys; from passerby.cli import main; sys.exit(main(sys.argv[1:]))"
FLOW = {"engine": "flow", "from": rectangle(0, 0, 9, 9), "to": rectangle(15, 0, 20, 9), "cell": 0.5}
VAST = {"vertices": [[0, 0, 0], [9e7, 0, 1], [0, 9e7, 2]], "triangles": [[0, 1, 2]]}


def capped(script, *arguments, **caps):
    """Run Python with these resource limits. A process that passes its processor time is killed."""
    prelude = "import resource\n"
    prelude += "".join(
        f"resource.setrlimit(resource.RLIMIT_{name}, ({cap}, {cap}))\n" for name, cap in caps.items()
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", prelude + script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)


def scene(site=None, crowd=None, duration=5):
    crowds = [crowd or {"engine": "ambient", "people": 5}]
    return json.dumps({"duration": duration, "site": site or {"bounds": [0, 0, 20, 20]}, "crowds": crowds})


PAST_A_LIMIT = {
    "nesting": ("[" * 100_000, "limit of 32"),
    "people": (scene(crowd={"engine": "teams", "people": 10**9}), "0 to 1,000,000"),
    "duration": (scene(duration=1e9), "to 86,400 s"),
    "person-seconds": (
        scene(crowd={"engine": "ambient", "people": 10**6}, duration=86_400),
        "person-seconds",
    ),
    "cells of a flow": (scene({"bounds": [0, 0, 1e5, 1e5]}, FLOW), "30,000,000 cells"),
    "cells of a ground": (scene({"ground": [VAST]}), "30,000,000 cells"),
    "cells of an obstacle": (
        scene({"bounds": [0, 0, 9e7, 9e7], "obstacles": [{"mesh": VAST}]}),
        "30,000,000 cells",
    ),
    "crossings": (
        scene({"walkable": np.random.default_rng(0).uniform(0, 99, (2000, 2)).tolist()}),
        "crosses itself",
    ),
    "scene file": (limits.SCENE_FILE_BYTES, "limit of 128 MB"),
    "recording": (limits.DATA_FILE_BYTES, "limit of 2,048 MB"),
}


@needs_linux
@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit_the_command_refuses_within_its_caps(case, tmp_path):
    (content, words), path = PAST_A_LIMIT[case], tmp_path / "input"
    with path.open("w") as file:
        file.write(content) if isinstance(content, str) else file.truncate(content + 1)
    verb = "import" if case == "recording" else "generate"
    done = capped(COMMAND, verb, path, "-o", tmp_path / "out.csv", AS=500 << 20, CPU=5)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_too_many_rows_are_refused_on_the_way_in_and_out(tmp_path, monkeypatch):
    day = Tracks.from_paths([np.array([[0, 0, 0], [86_400, 1, 1.0]])], radius=0.3)
    with pytest.raises(InputError, match="86,400,001 rows"):
        write_pedpy(tmp_path / "day.txt", day, fps=1000)
    monkeypatch.setattr(limits, "ROWS", 5)
    for path in (
        SAMPLES / "tracks-1.csv",
        jupedsim_file(tmp_path / "run.db", [(1, f, f, 0) for f in range(6)]),
    ):
        with pytest.raises(InputError, match="limit of 5 rows"):
            read_recording(path)


@pytest.fixture
def earlier(tmp_path):
    """An earlier result, which must be the same afterwards."""
    path = tmp_path / "tracks.csv"
    path.write_text("earlier")
    yield path
    assert path.read_text() == "earlier"


@needs_linux
def test_a_disk_that_fills_leaves_the_earlier_file_and_no_draft(earlier):
    done = capped(COMMAND, "import", SAMPLES / "tracks-1.csv", "-o", earlier, FSIZE=100)
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True), done.stderr
    assert list(earlier.parent.iterdir()) == [earlier]


@needs_linux
def test_a_kill_in_mid_write_leaves_the_earlier_file(earlier):
    # Left to its default, the signal for a file that grows too large kills as SIGKILL does.
    script = f"import signal; signal.signal(signal.SIGXFSZ, signal.SIG_DFL); {COMMAND}"
    done = capped(script, "import", SAMPLES / "tracks-1.csv", "-o", earlier, FSIZE=100, CORE=0)
    assert done.returncode == -signal.SIGXFSZ


def test_ctrl_c_in_mid_write_leaves_the_earlier_file_and_no_draft(earlier):
    with pytest.raises(KeyboardInterrupt), replacing(earlier) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_folder_is_never_replaced_by_a_file(earlier):
    with pytest.raises(InputError, match="folder"):
        write_tracks(earlier.parent, read_tracks(SAMPLES / "tracks-1.csv"))
