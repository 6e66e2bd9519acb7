import numpy as np
import pytest
from saving import PLAIN_TEXT, SAMPLES, saved

from passerby.core.errors import InputError
from passerby.core.formats.tracks_file import read_tracks, write_tracks
from passerby.core.tracks import Tracks

SAMPLE = (SAMPLES / "tracks-1.csv").read_text()
HEADER, *ROWS = SAMPLE.splitlines()


def by_row(change):
    return lambda text: "".join(change(row.split(",")) + "\n" for row in text.splitlines())


SPREADSHEETS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": by_row("\t".join),
    "quoted decimal commas": by_row(lambda row: ",".join(f'"{cell.replace(".", ",")}"' for cell in row)),
    "columns reversed": by_row(lambda row: ", ".join(row[::-1])),
    "a column of remarks": by_row(lambda row: ",".join(["seen", *row, ""])),
    "rows reversed and repeated": lambda _: "\n".join([HEADER, *ROWS[::-1], ROWS[0]]),
    "title, units and empty rows": lambda _: "\n".join(
        ["Shot 12,,,", HEADER, ",s,m,m,m,m", ",,,", *ROWS, ",,,"]
    ),
    "two files joined": lambda _: "\n".join([HEADER, *ROWS[:3], HEADER, *ROWS[3:]]),
    "units in the header": lambda text: text.replace("time,x,y", "Time (s),x/m,Y [m]"),
}


def test_the_sample_of_format_1_reads_as_it_was_written():
    tracks = read_tracks(SAMPLES / "tracks-1.csv")
    assert (tracks.ids.tolist(), tracks.group.tolist(), tracks.counts.tolist()) == (
        [0, 1, 7],
        [0, 0, 1],
        [3, 2, 2],
    )
    assert (tracks.time[5], tracks.position[1].tolist(), tracks.radius[1]) == (
        1.000125,
        [1203.25, -2, 0.17],
        0.25,
    )
    assert (tracks.traits["walked"][0], tracks.states["facing"][-1]) == (1.5, 3.1416)


@pytest.mark.parametrize("way", [*PLAIN_TEXT, *SPREADSHEETS])
def test_any_way_of_saving_gives_the_same_tracks(way, tmp_path):
    path = saved(tmp_path, "piétons.csv", (PLAIN_TEXT | SPREADSHEETS)[way](SAMPLE))
    write_tracks(tmp_path / "again.csv", read_tracks(path))
    assert (tmp_path / "again.csv").read_text() == SAMPLE


def test_a_long_file_far_from_the_origin_keeps_a_tenth_of_a_millimetre(tmp_path):
    random = np.random.default_rng(0)
    paths = random.uniform(0.01, 1, (600, 100, 3)).cumsum(axis=1) + np.array([0, -395e3, 5268e3])
    tracks = Tracks.from_paths(paths, radius=0.3)
    write_tracks(tmp_path / "far.csv", tracks)
    again = read_tracks(tmp_path / "far.csv")
    assert np.abs(again.position - tracks.position).max() < 5.1e-5
    assert np.abs(again.time - tracks.time).max() < 5.1e-7
    with (tmp_path / "far.csv").open("a") as file:
        file.write("599,oops,0,0,0,0.3,0,1\n")
    with pytest.raises(InputError, match="line 60002: time is 'oops'"):
        read_tracks(tmp_path / "far.csv")


def test_slopes_are_kept_and_an_absurd_one_is_refused(tmp_path):
    tracks = Tracks.from_paths([np.array([[0.0, 0, 0], [1, 1, 0]])], radius=0.3)
    tracks.states["slope_y"] = np.array([-1.24, 0.04])
    write_tracks(path := tmp_path / "hill.csv", tracks)
    assert read_tracks(path).states["slope_y"].tolist() == [-1.24, 0.04]
    path.write_text(path.read_text().replace("-1.24", "-1000.24"))
    with pytest.raises(InputError, match="slope_y"):
        read_tracks(path)


def test_nobody_is_a_valid_crowd(tmp_path):
    write_tracks(tmp_path / "none.csv", Tracks.empty())
    assert len(read_tracks(tmp_path / "none.csv")) == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1203.25", "nan", "line 3: x is nan"),
        ("1203.25", "-inf", "line 3: x is -inf"),
        ("1203.25", "", "line 3: x is empty"),
        ("1203.25", "1203,25", "line 3: the row has 12 values.*Decimal commas"),
        ("1203.25", '"1,203"', "line 3 has a comma.*thousands"),
        ("0,2.5", "0,-2.5", "line 3: time is -2.5"),
        ("0,2.5", "0,4", "lines 3 and 4: person 0 is in two places"),
        ("0,2.5", "5,2.5", "line 3: person 5 has one row only"),
        ("0,2.5", "0.5,2.5", "line 3: id is 0.5"),
        (",0.25,", ",-0.25,", "line 5: radius is -0.25"),
        (ROWS[0], "0,0", "line 2: '0,0' is not a whole row"),
        (ROWS[-1], "7,9,12", "line 8: the row has 3 values"),
        (",1\n", ",2\n", "newer Passerby.*Update"),
        ("radius", "width", "no column radius"),
        ("crowd", "X", 'two columns for "x"'),
        (",x,", ",x/cm,", "x is in cm"),
    ],
)
def test_a_fault_is_refused_with_its_file_line_and_cause(old, new, words, tmp_path):
    with pytest.raises(InputError, match=f"bad.csv: .*{words}"):
        read_tracks(saved(tmp_path, "bad.csv", SAMPLE.replace(old, new)))
