"""Trajectories from the SQLite file that JuPedSim writes."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

import numpy as np

from .. import limits
from ..errors import InputError
from ..work import Progress, Work
from .columns import Columns
from .table import READING

MAGIC = b"SQLite format 3\0"
ROWS_AT_ONCE = 20_000
FIELDS = {"id": "id", "frame": "frame", "x": "pos_x", "y": "pos_y"}


def read_jupedsim(path: Path) -> Work[tuple[Columns, float | None]]:
    """The rows, in metres, and the frame rate if the file has one."""
    try:
        with closing(sqlite3.connect(read_only_uri(path.resolve()), uri=True, timeout=1)) as database:
            return (yield from _read(database))
    except (sqlite3.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise InputError("it is open in another program. Let the simulation end, or close it.") from None
        raise InputError(
            f"this is not a whole JuPedSim recording ({error!s:.80}). Run the simulation again."
        ) from None


def read_only_uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so the server of a network share is part of the path."""
    name = path.as_posix()
    if name.startswith("//?/"):  # Windows' spelling of long paths
        name = "/" + name[7:] if name[4:8].upper() == "UNC/" else name[4:]
    return f"file://{'/' * (not name.startswith('/'))}{quote(os.fsencode(name), safe='/:')}?mode=ro"


def _read(database: sqlite3.Connection) -> Work[tuple[Columns, float | None]]:
    # Only plain tables are read. A view is a query of the file's own, and could run for ever.
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if "trajectory_data" not in tables:
        raise InputError('this database has no table "trajectory_data". Give one that JuPedSim wrote.')
    (count,) = database.execute("SELECT count(*) FROM trajectory_data").fetchone()
    if count > limits.ROWS:
        raise InputError(f"it has more than the limit of {limits.ROWS:,} rows. Record fewer frames.")
    cursor = database.execute(f"SELECT {', '.join(FIELDS.values())} FROM trajectory_data")
    parts = [np.empty((0, len(FIELDS)))]
    while batch := cursor.fetchmany(ROWS_AT_ONCE):
        yield Progress((len(parts) - 1) * ROWS_AT_ONCE / count, READING)
        parts.append(np.array(batch, dtype=float))
    rows = np.concatenate(parts)
    rates = []
    if "metadata" in tables:
        rates = database.execute("SELECT CAST(value AS REAL) FROM metadata WHERE key = 'fps'").fetchall()
    columns = Columns(dict(zip(FIELDS, rows.T, strict=True)), np.arange(len(rows)) + 1, "row")
    return columns, rates[0][0] if rates else None
