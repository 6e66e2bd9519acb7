"""The tracks file: `Tracks` as CSV."""

import io
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats, run_starts
from ..errors import naming
from ..tracks import STATES, TRAITS, Tracks
from .files import read_text, replacing

VERSION = 1
DECIMALS = {"time": 6, "x": 4, "y": 4, "z": 4, "radius": 4, "walked": 4, "facing": 4}  # others are whole
ROWS_AT_ONCE = 50_000


def write_tracks(path: Path, tracks: Tracks) -> None:
    person = tracks.owner
    columns = {
        "id": tracks.ids[person],
        "time": tracks.time,
        **dict(zip("xyz", tracks.position.T, strict=True)),
        "radius": tracks.radius[person],
        "group": tracks.group[person],
        **{name: tracks.traits[name][person] for name in TRAITS if name in tracks.traits},
        **{name: tracks.states[name] for name in STATES if name in tracks.states},
        "version": np.full(len(person), VERSION),
    }
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        for first in range(0, len(person), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            text = np.concatenate(
                [_digits(values[rows], DECIMALS.get(name, 0)) for name, values in columns.items()]
            )
            text[-1] = ord("\n")
            file.write(text.T.tobytes().replace(b"\0", b""))


def read_tracks(path: Path) -> Tracks:
    with naming(path):
        header, _, body = read_text(path, limits.DATA_FILE_BYTES).partition("\n")
        table = dict(
            zip(header.split(","), np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2).T, strict=True)
        )
        firsts = run_starts(table["id"])
        return Tracks(
            starts=np.append(firsts, len(table["id"])),
            time=table["time"],
            position=np.column_stack([table[axis] for axis in "xyz"]),
            ids=table["id"][firsts].astype(np.int64),
            radius=table["radius"][firsts],
            group=table["group"][firsts].astype(np.int64),
            traits={name: table[name][firsts] for name in TRAITS if name in table},
            states={name: table[name] for name in STATES if name in table},
        )


def _digits(values: Floats, decimals: int) -> Floats:
    """Numbers as ASCII, a row for each character and a comma last. Zero bytes are padding.

    Formatting a million rows one by one would take longer than simulating them.
    """
    scaled = np.rint(values * 10.0**decimals).astype(np.int64)
    rest = np.abs(scaled)
    rows = [np.full(len(rest), ord(","))]
    fraction_seen = np.zeros(len(rest), bool)
    for place in range(max(len(str(rest.max())), decimals + 1)):
        if place == decimals and decimals:
            rows.append(fraction_seen * ord("."))
        higher = rest // 10
        digit = rest - higher * 10
        if place < decimals:
            shown = fraction_seen = fraction_seen | (digit > 0)
        else:
            shown = (rest > 0) | (place == decimals)
        rows.append((digit + ord("0")) * shown)
        rest = higher
    rows.append((scaled < 0) * ord("-"))
    return np.array(rows[::-1], dtype=np.uint8)
