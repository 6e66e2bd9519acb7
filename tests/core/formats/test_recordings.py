import numpy as np
import pytest
from saving import PLAIN_TEXT, SAMPLES, jupedsim_file, saved

from passerby.core.errors import InputError
from passerby.core.formats.pedpy import write_pedpy
from passerby.core.formats.recordings import read_recording, reading_recording
from passerby.core.formats.tracks_file import read_tracks
from support import shared

# Three people who walk abreast at 1.25 m/s, seen every tenth frame at 25 frames a second.
WALK = [(who, frame, frame / 20, who * 0.7) for who in (1, 2, 3) for frame in range(100, 200, 10)]
BY_FRAME = sorted(WALK, key=lambda row: row[1])


def text(pattern, rows=WALK, scale=1):
    return "".join(
        pattern.format(id=i, f=f, t=f / 25, x=x * scale, y=y * scale) + "\n" for i, f, x, y in rows
    )


PETRACK = "# framerate: 25 fps\n# id frame x/cm y/cm z/cm\n" + text("{id} {f} {x:.1f} {y:.1f} 176", scale=100)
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
}


def assert_is_the_walk(tracks):
    assert tracks.ids.tolist() == [1, 2, 3]
    assert tracks.time == pytest.approx([(frame - 100) / 25 for _, frame, _, _ in WALK])
    assert tracks.position == pytest.approx(np.array([[x, y, 0] for _, _, x, y in WALK]))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_walk(layout, tmp_path):
    content, fps = LAYOUTS[layout]
    assert_is_the_walk(read_recording(saved(tmp_path, "walk.txt", content), fps=fps).tracks)


@pytest.mark.parametrize("way", PLAIN_TEXT)
def test_any_way_of_saving_gives_the_same_walk(way, tmp_path):
    assert_is_the_walk(read_recording(saved(tmp_path, "walk.txt", PLAIN_TEXT[way](PETRACK))).tracks)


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
    path = shared(f"data/recordings/{name}")
    rows, tracks = np.loadtxt(path, usecols=columns), read_recording(path, fps=fps).tracks
    assert tracks.ids.tolist() == np.unique(rows[:, 0]).tolist()

    def pace(path):
        return np.hypot(*np.diff(path[:, 1:], axis=0).T).sum() / np.ptp(path[:, 0])

    expected = [pace(rows[rows[:, 0] == who, 1:]) * metres * (fps or 25) for who in tracks.ids]
    assert [pace(tracks.path(person)) for person in range(len(tracks))] == pytest.approx(expected)


def test_the_export_has_everyone_at_each_frame_and_reads_back(tmp_path):
    tracks = read_tracks(SAMPLES / "tracks-1.csv")
    write_pedpy(tmp_path / "out.txt", tracks, fps=10)
    rows = np.loadtxt(tmp_path / "out.txt")
    assert np.unique(rows[:, 0], return_counts=True)[1].tolist() == [41, 41, 80]
    assert rows[10].tolist() == [0, 10, 1201.6, -2, 0.068]
    assert read_recording(tmp_path / "out.txt").tracks.at(3.0)[1] == pytest.approx(
        tracks.at(3.0)[1], abs=1e-4
    )


def test_pedpy_loads_the_export(tmp_path):
    pedpy = pytest.importorskip("pedpy", reason="PedPy is not installed")
    write_pedpy(tmp_path / "out.txt", read_recording(saved(tmp_path, "walk.txt", PETRACK)).tracks, fps=23.976)
    loaded = pedpy.load_trajectory(trajectory_file=tmp_path / "out.txt")
    speeds = pedpy.compute_individual_speed(traj_data=loaded, frame_step=5).speed
    assert (loaded.frame_rate, loaded.data.id.nunique()) == (23.976, 3)
    assert speeds.to_numpy() == pytest.approx(1.25, abs=1e-3)


def test_a_long_recording_is_read_in_steps(tmp_path):
    rows = [(who, frame, frame / 20, who * 0.7) for who in range(300) for frame in range(400)]
    (path := tmp_path / "long.csv").write_text("id,time,x,y\n" + text("{id},{t:.4f},{x:.4f},{y:.4f}", rows))
    fractions = [step.fraction for step in reading_recording(path) if step.stage == "Reading the rows"]
    assert len(fractions) >= 3 and np.all(np.diff(fractions) > 0)
