"""Whatever a reader is given, it returns something sound or raises InputError. It never warns or crashes."""

import json
import os
import random
import shutil
from contextlib import suppress

import numpy as np
import pytest
from saving import SAMPLES, damaged, jupedsim_file

from passerby.core.errors import InputError
from passerby.core.formats.meshes import MeshFile, read_mesh
from passerby.core.formats.pedpy import write_pedpy
from passerby.core.formats.recordings import read_recording
from passerby.core.formats.scene_file import read_scene
from passerby.core.formats.tracks_file import read_tracks
from passerby.core.formats.wkt import read_wkt

ROUNDS = int(os.environ.get("PASSERBY_FUZZ_ROUNDS", 300))
VALUES = [
    None,
    True,
    -1,
    0,
    0.5,
    1e300,
    10**400,
    float("nan"),
    "",
    "max",
    "\0",
    "\ud800",
    "a" * 999,
    [],
    {},
    [[]],
    [{}],
]
VALUES += [
    [1, 2],
    [[1, 2], [3]],
    [["a", "b"]] * 3,
    [[None, 1]] * 3,
    {"file": 1},
    {"rings": []},
    [0, 0, 0, 0, 0],
]
pytestmark = pytest.mark.filterwarnings("error")


def check_tracks(tracks):
    assert np.isfinite(tracks.position).all() and (tracks.counts >= 2).all() and (tracks.radius > 0).all()
    assert (np.diff(tracks.time)[np.diff(tracks.owner) == 0] > 0).all()


def check_mesh(path):
    mesh = read_mesh(MeshFile(file=path.name), path.parent)
    assert np.isfinite(mesh.vertices[mesh.triangles]).all()


def check_recording(path):
    check_tracks(read_recording(path, fps=2 if path.name == "bare.txt" else None).tracks)


def check_wkt(path):
    assert all(np.isfinite(ring).all() and len(ring) > 2 for rings in read_wkt(path) for ring in rings)


SIMULATED = {
    "postvis.traj": "pedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1\n"
    "1 0 0.5 0 0 0.7 0\n1 1 1.5 0.7 0 1.4 0\n",
    "record.pp": "$VISION\n*\n$PEDESTRIAN:SIMSEC;NO;COORDCENT\n0;1;0 0 0\n1;1;1.2 0 0\n",
    "fcd.csv": "timestep_time;person_id;person_x;person_y\n0;;;\n1;p.0;0;0\n2;p.0;1.2;0\n",
    "fcd.xml": '<fcd-export><timestep time="1"><person id="p" x="1" y="2"/></timestep></fcd-export>',
}
READERS = [
    ("tracks-1.csv", lambda path: check_tracks(read_tracks(path))),
    *((name, check_recording) for name in ("tracks-1.csv", "petrack.txt", "bare.txt", "run.sqlite")),
    *((name, check_recording) for name in SIMULATED),
    ("yard.wkt", check_wkt),
    ("ramp.obj", check_mesh),
    ("triangle.gltf", check_mesh),
    ("scene-1.json", read_scene),
]


@pytest.fixture
def folder(tmp_path):
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    write_pedpy(folder / "petrack.txt", read_tracks(SAMPLES / "tracks-1.csv"), fps=2)
    (folder / "bare.txt").write_text((folder / "petrack.txt").read_text().split("z/m\n")[1])
    jupedsim_file(
        folder / "run.sqlite", [(who, frame, frame / 20, who) for who in (1, 2) for frame in range(9)]
    )
    for name, text in SIMULATED.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(("name", "read"), READERS)
def test_damaged_bytes(name, read, folder):
    path, chance = folder / name, random.Random(name)
    whole, refused = path.read_bytes(), 0
    read(path)
    for _ in range(ROUNDS):
        path.write_bytes(damaged(whole, chance))
        try:
            read(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            refused += 1
    assert refused


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@pytest.mark.parametrize(("name", "read"), READERS[-2:])
def test_any_value_in_any_place(name, read, folder):
    path, chance = folder / name, random.Random(name)
    whole = path.read_text("utf-8")
    for _ in range(2 * ROUNDS):
        holder, key = chance.choice(list(slots(document := json.loads(whole))))
        holder[key] = chance.choice(VALUES)
        path.write_text(json.dumps(document))
        with suppress(InputError):
            read(path)
