import numpy as np
import pytest
from saving import PLAIN_TEXT, SAMPLES, jupedsim_file, saved

from passerby.core.errors import InputError
from passerby.core.formats.pedpy import write_pedpy
from passerby.core.formats.recordings import read_recording, reading_recording
from passerby.core.formats.tracks_file import read_tracks

# Three people who walk abreast at 1.25 m/s, seen every tenth frame at 25 frames a second.
WALK = [(who, frame, frame / 20, who * 0.7) for who in (1, 2, 3) for frame in range(100, 200, 10)]
BY_FRAME = sorted(WALK, key=lambda row: row[1])


def text(pattern, rows=WALK, scale=1):
    return "".join(
        pattern.format(id=i, f=f, t=f / 25, x=x * scale, y=y * scale) + "\n" for i, f, x, y in rows
    )


PETRACK = "# framerate: 25 fps\n# id frame x/cm y/cm z/cm\n" + text("{id} {f} {x:.1f} {y:.1f} 176", scale=100)
VISWALK = "$VISION\n* Date: 3 4 2024 10:00:00\n* Table: Pedestrians In Network\n*\n"
LAYOUTS = {
    "petrack": (PETRACK, None),
    "jülich in cm, no header": (text("{id} {f} {x} {y} 176", scale=100), 25),
    "jülich without z": (text("{id} {f} {x} {y}"), 25),
    "jülich in mm": (text("{id} {f} {x} {y} 1760", scale=1000), 25),
    "jpscore": (
        "#description: jpscore\n#framerate: 25.00\n#X,Y,Z: in metres\n\n#ID\tFR\tX\tY\tZ\tA\n"
        + text("{id}\t{f}\t{x}\t{y}\t0\t0.2"),
        None,
    ),
    "eth": (text("{f}.0\t{id}.0\t{x}\t{y}", BY_FRAME), 25),
    "eth by person": (text("{f} {id} {x} {y}"), 25),
    "obsmat": (text("  {f:e}  {id:e}  {x:e}  0.0  {y:e}  1.25  0.0  0.0  ", BY_FRAME), 25),
    "decimal commas": (PETRACK.replace(".", ","), None),
    "a table with times": ("T;Y;X;Person ID\n" + text("{t};{y};{x};{id}"), None),
    "another rate and unit in names": (
        "# PeTrack project: passerby in mm 50 fps.pet\n# from fps60_hall.trc, shot at 100 fps\n" + PETRACK,
        None,
    ),
    "head heights beside times": ("time,id,x,y,z\n" + text("{t},{id},{x},{y},1650", scale=1000), None),
    "head heights in their own unit": ("time,id,x/m,y/m,z/cm\n" + text("{t},{id},{x},{y},165"), None),
    "atc": (text("135100000{t:.3f},{id},{x},{y},1650,1250,0,0", BY_FRAME, scale=1000), None),
    "unix milliseconds": (
        "time,id,x,y\n"
        + "".join(f"{1351000000000 + f * 40},{i},{x * 1000},{y * 1000}\n" for i, f, x, y in WALK),
        None,
    ),
    "petrack with markers": (text("{id} {f} {x} {y} 176 90{id}", scale=100), 25),
    "vadere by time step": ("timeStep pedestrianId x-PID1 y-PID1\n" + text("{f} {id} {x} {y}"), 25),
    "vadere": (
        "pedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1 targetId-PID2\n"
        + "".join(
            f"{i} {f / 25} {f / 25 + 0.4} {x} {y} {x + 0.5} {y} -1\n" for i, f, x, y in BY_FRAME if f < 190
        ),
        None,
    ),
    "viswalk": (
        VISWALK + "* No;SimSec;CoordCentX;CoordCentY\n* Number;Second;Centre (x);Centre (y)\n*\n"
        "$PEDESTRIAN:NO;SIMSEC;COORDCENTX;COORDCENTY\n" + text("{id};{t};{x};{y}", BY_FRAME),
        None,
    ),
    "viswalk with points and words": (
        VISWALK
        + "$PEDESTRIAN:SIMSEC;NO;PEDTYPE\\NAME;CONSTRELTYPE;COORDCENT;MOTIONSTATE\n"
        + text("{t};{id};Man;Pedestrian link;{x} {y} 0.000;Walking on level", BY_FRAME),
        None,
    ),
    "sumo among vehicles": (
        "timestep_time;vehicle_id;vehicle_x;vehicle_y;person_edge;person_id;person_x;person_y\n0.00;;;;;;;\n"
        + text("{t};car;9.0;9.0;;;;\n{t};;;;:J1_w0;{id};{x};{y}", BY_FRAME),
        None,
    ),
    "sumo xml": (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!-- <configuration/> -->\n<fcd-export>\n'
        + text(
            '<timestep time="{t}"><vehicle id="v" x="9"/><person id="{id}" x="{x}" y="{y}"/></timestep>',
            BY_FRAME,
        )
        + "</fcd-export>\n",
        None,
    ),
}


def assert_is_the_walk(tracks):
    assert tracks.ids.tolist() == [1, 2, 3]
    assert tracks.time == pytest.approx([(frame - 100) / 25 for _, frame, _, _ in WALK])
    assert tracks.position == pytest.approx(np.array([[x, y, 0] for _, _, x, y in WALK]))


@pytest.mark.windows
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_walk(layout, tmp_path):
    content, fps = LAYOUTS[layout]
    assert_is_the_walk(read_recording(saved(tmp_path, "walk.txt", content), fps=fps).tracks)


@pytest.mark.parametrize("way", PLAIN_TEXT)
def test_any_way_of_saving_gives_the_same_walk(way, tmp_path):
    assert_is_the_walk(read_recording(saved(tmp_path, "walk.txt", PLAIN_TEXT[way](PETRACK))).tracks)


@pytest.mark.windows
def test_jupedsim_is_read_and_left_as_it_was(tmp_path):
    path = jupedsim_file(tmp_path / "50% #1 é.sqlite", BY_FRAME)
    before = path.read_bytes()
    assert_is_the_walk(read_recording(path).tracks)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_our_own_tracks_come_through_unchanged():
    tracks, ours = read_recording(SAMPLES / "tracks-1.csv").tracks, read_tracks(SAMPLES / "tracks-1.csv")
    for name in ("time", "position", "radius", "group"):
        assert np.array_equal(getattr(tracks, name), getattr(ours, name))


def test_what_is_unknown_is_asked_for_and_what_is_inferred_is_said(tmp_path):
    path = saved(tmp_path, "eth.txt", LAYOUTS["eth"][0])
    with pytest.raises(InputError, match=r"frame rate.*--fps.*which here means 25"):
        read_recording(path)
    with pytest.raises(InputError, match="--unit"):
        read_recording(path, fps=200)
    with pytest.raises(InputError, match="fps: nan"):
        read_recording(path, fps=float("nan"))
    assert "walking pace it is m." in read_recording(path, fps=25).notes[-1]
    assert "no walk" in read_recording(path, fps=25, unit="cm").notes[-1]


@pytest.mark.parametrize("name", ["project: hall_50fps.pet", "project: hall 50 fps", "from hall-50fps.trc"])
def test_a_rate_in_a_name_is_no_rate(name, tmp_path):
    with pytest.raises(InputError, match="does not say its frame rate"):
        read_recording(saved(tmp_path, "walk.txt", f"# {name}\n" + text("{id} {f} {x} {y} 1.7")))


def test_the_hinted_rate_gives_a_walk(tmp_path):
    path = saved(tmp_path, "eth.txt", text("{f} {id} {x} {y}", BY_FRAME, scale=1.8))
    with pytest.raises(InputError, match=r"15 gives a usual walk, at up to 1\.35 m/s"):
        read_recording(path)
    remarks = {fps: read_recording(path, fps=fps).notes[-1] for fps in (5, 15, 25)}
    assert "slow" in remarks[5] and "People move" not in remarks[15] and "2.25 m/s" in remarks[25]


@pytest.mark.parametrize("scale", [0.001, 2, 7, 1e5])
def test_an_unlikely_pace_is_remarked_on_though_the_file_states_everything(scale, tmp_path):
    path = saved(tmp_path, "walk.csv", "id,time,x/m,y/m\n" + text("{id},{t},{x},{y}", scale=scale))
    assert f"up to {1.25 * scale:.3g} m/s" in read_recording(path).notes[-1]


@pytest.mark.parametrize(
    "content",
    [
        "id,time,x,y,z\n" + text("{id},{t},{x},{y},{x}"),
        "$PEDESTRIAN:NO;SIMSEC;COORDCENT\n" + text("{id};{t};{x} {y} {x}"),
    ],
)
def test_the_height_of_the_ground_is_kept(content, tmp_path):
    position = read_recording(saved(tmp_path, "ramp.csv", content)).tracks.position
    assert position[:, 2] == pytest.approx([x for _, _, x, _ in WALK])


@pytest.mark.parametrize(
    ("header", "name"),
    [("timestep_time;person_id;person_x;person_y", "0.{}"), ("time;id;x;y", "ped{}")],
)
def test_names_are_numbered_in_their_natural_order(header, name, tmp_path):
    rows = "".join(f"{t};{name.format(who)};{t};{who}\n" for t in range(3) for who in (10, 1, 2))
    tracks = read_recording(saved(tmp_path, "fcd.csv", f"{header}\n{rows}")).tracks
    assert tracks.ids.tolist() == [0, 1, 2] and tracks.at(0.0)[1][:, 1].tolist() == [1, 2, 10]


def test_someone_in_vadere_stands_between_steps(tmp_path):
    steps = "pedestrianId simTime endTime startX startY endX endY\n1 0 0.5 0 0 0.7 0\n1 3 3.5 0.7 0 1.4 0\n"
    tracks = read_recording(saved(tmp_path, "postvis.traj", steps)).tracks
    assert (tracks.time.tolist(), tracks.position[:, 0].tolist()) == ([0, 0.5, 3, 3.5], [0, 0.7, 0.7, 1.4])


def pixels(pattern):
    return text(pattern, [(who, frame, frame * 3, who * 150) for who, frame, _, _ in BY_FRAME])


REFUSED = {
    "mot": (pixels("{f},{id},{x},{y},40,100,1,-1,-1,-1"), "pixels"),
    "mot ground truth": (text("{f},{id},{x},{y},40,100,1,1,0.8", scale=60), "pixels"),
    "mot detections": (pixels("{f},-1,{x},{y},40.5,100.5,0.9"), "pixels"),
    "mot header": (
        "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
        + pixels("{f},{id},{x},{y},9,30,1,-1,-1,-1"),
        "pixels",
    ),
    "boxes": ("frame,id,x,y,w,h\n" + pixels("{f},{id},{x},{y},40,100"), "pixels"),
    "stanford drone": (pixels('{id} {x} {y} 700 500 {f} 0 0 1 "Biker"'), "pixels"),
    "pixels by name": ("id,frame,x_px,y_px\n" + pixels("{id},{f},{x},{y}"), "pixels"),
    "a spreadsheet's error": ("time,id,x,y\n0,1,0,0\n#REF!,1,1,0\n2,1,2,0\n", "line 3: time is '#REF!'"),
    "hdf5": (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
    "hdf5 after a user block": (b"MATLAB 7.3".ljust(512) + b"\x89HDF\r\n\x1a\n", "HDF5"),
    "vissim": ("$VISION\n$VEHICLE:SIMSEC;NO;POS\n0.1;1;2.0\n", "pedestrian record"),
    "viswalk without places": ("$PEDESTRIAN:SIMSEC;NO;SPEED\n0.1;1;2.0\n", "COORDCENT"),
    "sumo vehicles": ("timestep_time;vehicle_id;vehicle_x;vehicle_y\n0;a;1;2\n", "only vehicles"),
    "sumo degrees": (
        "timestep_time;person_id;person_x;person_y\n0;a;13.4;52.5\n1;a;13.40002;52.5\n",
        "longitudes",
    ),
    "sumo cut short": (LAYOUTS["sumo xml"][0][:400], "not whole XML"),
    "other xml": ('<?xml version="1.0"?><routes/>', "not SUMO's"),
    "xml with entities": ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><fcd-export/>', "not SUMO's"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_is_no_walk_on_the_ground_is_refused_by_name(kind, tmp_path):
    content, words = REFUSED[kind]
    (path := tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as caught:
        read_recording(path, fps=25)
    assert words in str(caught.value).removeprefix(str(path))


def test_an_option_outranks_the_header_and_says_so(tmp_path):
    recording = read_recording(saved(tmp_path, "walk.txt", PETRACK), fps=12.5)
    assert recording.tracks.gone.max() == pytest.approx(7.2)
    assert "says 25 frames" in recording.notes[0]


def test_someone_seen_once_still_counts(tmp_path):
    recording = read_recording(saved(tmp_path, "walk.txt", PETRACK + "0 100 5 5 170\n9 150 0 0 170\n"))
    assert recording.tracks.ids.tolist() == [0, 1, 2, 3, 9]
    assert (recording.tracks.gone > recording.tracks.born).all()


def test_a_damaged_first_row_does_not_pass_for_a_title(tmp_path):
    with pytest.raises(InputError, match="line 1: column 3 is 'oops'"):
        read_recording(
            saved(tmp_path, "walk.txt", "1 90 oops 0.7 1.7\n" + text("{id} {f} {x} {y} 1.7")), fps=25
        )


@pytest.mark.windows
def test_the_export_has_everyone_at_each_frame_and_reads_back(tmp_path):
    tracks = read_tracks(SAMPLES / "tracks-1.csv")
    write_pedpy(tmp_path / "out.txt", tracks, fps=10)
    rows = np.loadtxt(tmp_path / "out.txt")
    assert np.unique(rows[:, 0], return_counts=True)[1].tolist() == [41, 41, 80]
    assert rows[10].tolist() == [0, 10, 1201.6, -2, 0.068]
    assert read_recording(tmp_path / "out.txt").tracks.at(3.0)[1] == pytest.approx(
        tracks.at(3.0)[1], abs=1e-4
    )


def test_a_long_recording_is_read_in_steps(tmp_path):
    rows = [(who, frame, frame / 20, who * 0.7) for who in range(300) for frame in range(400)]
    (path := tmp_path / "long.csv").write_text("id,time,x,y\n" + text("{id},{t:.4f},{x:.4f},{y:.4f}", rows))
    fractions = [step.fraction for step in reading_recording(path) if step.stage == "Reading the rows"]
    assert len(fractions) >= 3 and np.all(np.diff(fractions) > 0)
