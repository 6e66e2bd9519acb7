"""The tracks file: `Tracks` as CSV."""

from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import run_starts
from ..errors import InputError
from ..tracks import SHEEREST, SLOPES, STATES, TRAITS, Tracks
from ..work import Progress, Work, finish
from .columns import Columns
from .digits import ROWS_AT_ONCE, write_rows
from .files import check_version, reading, replacing
from .table import Table, table_text

VERSION = 1
REQUIRED = ("id", "time", "x", "y", "z", "radius", "group")
HEADINGS = {name.replace("_", ""): name for name in (*REQUIRED, *TRAITS, *STATES, "version")}
RANGES = dict.fromkeys(SLOPES, (-SHEEREST, SHEEREST)) | {
    "seat_height": (0, 10),
    "vigour": (0, 10),
    "carried": (0, 100),
}
# The other columns are whole numbers.
DECIMALS = {"time": 6} | dict.fromkeys(("x", "y", "z", "radius", "walked", "facing", "gaze", *RANGES), 4)
SAME_PLACE = 1e-3  # rounding can give two rows of a track one time
LARGEST_ID = 2**31 - 1  # Blender's integer attributes hold no more


def write_tracks(path: Path, tracks: Tracks) -> None:
    finish(writing_tracks(path, tracks))


def writing_tracks(path: Path, tracks: Tracks) -> Work[None]:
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
            yield Progress(first / len(person), "Writing the file")
            rows = slice(first, first + ROWS_AT_ONCE)
            write_rows(file, [(values[rows], DECIMALS.get(name, 0)) for name, values in columns.items()], ",")


def read_tracks(path: Path) -> Tracks:
    with reading(path):
        table = Table(table_text(path), HEADINGS)
        check_format(table)
        if missing := [name for name in REQUIRED if name not in table.columns]:
            raise InputError(
                f"the header has no column {', '.join(missing)}. A tracks file has {','.join(REQUIRED)}. "
                "Import any other recording first."
            )
        for name, unit in table.units.items():
            if unit not in {"", "m", "s"}:
                raise InputError(f"{name} is in {unit}. Give metres and seconds, or import the file first.")
        return as_tracks(in_order(finish(table.read(table.columns)), "time"))


def check_format(table: Table) -> None:
    """Before anything else, as a newer format may have other columns."""
    if "version" in table.columns and table.columns["version"] < len(table.first_row):
        stamp = table.first_row[table.columns["version"]].replace(",", ".")
        check_version(float(stamp) if stamp.replace(".", "", 1).isdecimal() else stamp, VERSION)


def in_order(rows: Columns, clock: str) -> Columns:
    """By person and then by `clock`, without rows that repeat."""
    rows.require("id", 0, LARGEST_ID, whole=True)
    for name in rows.values:
        rows.require(name, -1e15, 1e15)
    rows = rows.only(np.lexsort((rows[clock], rows["id"])))
    again = np.flatnonzero((np.diff(rows["id"]) == 0) & (np.diff(rows[clock]) == 0))
    apart = np.hypot(*(rows[axis][again] - rows[axis][again + 1] for axis in "xy"))
    for row in again[apart > SAME_PLACE][:1]:
        raise InputError(
            f"{rows.place}s {rows.lines[row]} and {rows.lines[row + 1]}: person {rows['id'][row]:.0f} "
            f"is in two places at {clock} {rows[clock][row]:g}. Give each person an id of their own."
        )
    return rows.only(np.delete(np.arange(len(rows.lines)), again + 1)) if len(again) else rows


def as_tracks(rows: Columns) -> Tracks:
    """From ordered rows in metres and seconds that have all the required columns."""
    rows.require("time", 0, limits.DURATION)
    for axis in "xyz":
        rows.require(axis, -limits.COORDINATE, limits.COORDINATE)
    rows.require("radius", 0.001, 100)
    rows.require("group", 0, LARGEST_ID, whole=True)
    for name in (*TRAITS, *STATES):
        if name in rows and name not in DECIMALS:
            rows.require(name, -1, LARGEST_ID, whole=True)
        elif name in rows and name in RANGES:
            rows.require(name, *RANGES[name])
    firsts = run_starts(rows["id"])
    if len(firsts) > limits.PEOPLE:
        raise InputError(f"it has {len(firsts):,} people, and the limit is {limits.PEOPLE:,}. Split it.")
    starts = np.append(firsts, len(rows.lines))
    for row in firsts[np.diff(starts) < 2][:1]:
        raise InputError(
            f"{rows.place} {rows.lines[row]}: person {rows['id'][row]:.0f} has one row only. "
            "Give a second, or remove this one."
        )
    return Tracks(
        starts=starts,
        time=rows["time"],
        position=np.column_stack([rows[axis] for axis in "xyz"]),
        ids=rows["id"][firsts].astype(np.int64),
        radius=rows["radius"][firsts],
        group=rows["group"][firsts].astype(np.int64),
        traits={name: rows[name][firsts] for name in TRAITS if name in rows},
        states={name: rows[name] for name in STATES if name in rows},
    )
