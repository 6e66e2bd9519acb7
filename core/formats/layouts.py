"""What the columns and the header of a recording mean, in each of the layouts in use."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..geometry import length
from ..work import Work
from . import tracks_file
from .files import check_file
from .jupedsim import MAGIC, read_jupedsim
from .table import Columns, Table

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
CLOCK_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001}
SYNONYMS = {
    "id": ("persid", "personid", "person", "pedid", "pedestrianid", "pedestrian", "agentid", "trackid"),
    "frame": ("frame", "fr", "frameid", "framenumber"),
    "time": ("t", "timestamp"),
    **{axis: (f"pos{axis}",) for axis in "xyz"},
}
HEADINGS = tracks_file.HEADINGS | {word: name for name, words in SYNONYMS.items() for word in words}
ETH_INTERVAL = 0.4  # seconds between the rows of one person in ETH and UCY recordings

_RATE = re.compile(
    r"(?:frame[ _]?rate|fps)(?: ?[(\[]\w+[)\]])?[\s:=;,\"]{0,9}(-?\d+(?:[.,]\d+)?)"
    r"|(\d{1,9}(?:[.,]\d{1,9})?) ?fps"
)
_UNIT = re.compile(r"(?:\bin|\bunits?\s?[:=])\s?(mm|cm|m|(?:milli|centi)?met(?:re|er)s?)\b(?!/)")
_GROUND_HEIGHTS = re.compile("passerby|jpscore")  # from a tracker, z is the height of the head


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """A recording's rows as they stand, with `id`, `x`, `y` and one of `time` (in seconds) and `frame`."""

    rows: Columns
    layout: str
    fps: float | None = None
    unit: str | None = None


def read_sheet(path: Path) -> Work[Sheet]:
    check_file(path, limits.DATA_FILE_BYTES)
    with path.open("rb") as file:
        is_database = file.read(len(MAGIC)) == MAGIC
    if is_database:
        rows, fps = yield from read_jupedsim(path)
        return Sheet(rows=rows, layout="JuPedSim", fps=fps, unit="m")

    table = Table(path, HEADINGS)
    preamble = "\n".join(table.preamble).lower()
    rows, layout = yield from _by_header(table, preamble) if table.columns else _by_position(table)
    rate, unit = _RATE.search(preamble), _UNIT.search(preamble)
    named = table.units.get("x") or (unit[1] if unit else "m" * (layout == "Passerby"))
    named = re.sub("met(re|er)s?", "m", named).replace("centi", "c").replace("milli", "m")
    if named and named not in UNITS:
        raise InputError(f"x is in {named}, which is not known. Convert it to one of: {', '.join(UNITS)}.")
    fps = float((rate[1] or rate[2]).replace(",", ".")) if rate else None
    return Sheet(rows=rows, layout=layout, fps=fps, unit=named or None)


def _by_header(table: Table, preamble: str) -> Work[tuple[Columns, str]]:
    tracks_file.check_format(table)
    wanted = dict(table.columns)
    missing = [name for name in ("id", "x", "y") if name not in wanted]
    if missing := missing + ["time or frame"] * ("time" not in wanted and "frame" not in wanted):
        raise InputError(f"the header has no column {', '.join(missing)}. Add it, or rename the one meant.")
    if "time" not in wanted:
        kept = ("id", "frame", "x", "y", *["z"] * bool(_GROUND_HEIGHTS.search(preamble)))
        return (yield from table.read({name: wanted[name] for name in kept if name in wanted})), "Jülich"
    if (unit := table.units["time"]) not in CLOCK_UNITS:
        raise InputError(f"time is in {unit}, which is not known. Convert it to seconds.")
    wanted.pop("frame", None)
    rows = yield from table.read(wanted)
    rows.values["time"] *= CLOCK_UNITS[unit]
    return rows, "Passerby" if all(name in rows for name in tracks_file.REQUIRED) else "table"


def _by_position(table: Table) -> Work[tuple[Columns, str]]:
    width = sum(map(bool, table.first_row))
    if width < 4:
        raise InputError(
            "there are no rows of an id, a frame, x and y in it. Give a tracks file, Jülich or ETH/UCY text, "
            "or JuPedSim's SQLite."
        )
    first = yield from table.read({f"column {at + 1}": at for at in range(min(width, 5))})
    for name in first.values:
        first.require(name, -1e15, 1e15)
    one, two, x, y, *more = first.values.values()
    if width == 8 and not y.any():  # an obsmat: frame, id, x, z, y and three speeds
        return Columns({"frame": one, "id": two, "x": x, "y": more[0]}, first.lines), "ETH/UCY"
    if (two != np.floor(two)).any() or (one != np.floor(one)).any():
        raise InputError(
            "it has no header, and its first two columns are not an id and a frame. "
            "Add a header such as id,time,x,y."
        )
    # The two layouts differ only in which of id and frame comes first. The right one gives smooth walks.
    points = np.column_stack([x, y])
    favour = 1.2 if width == 4 else 0.5  # towards the layout that usually has so many columns
    if _roughness(two, one, points) <= favour * _roughness(one, two, points):
        return Columns({"frame": one, "id": two, "x": x, "y": y}, first.lines), "ETH/UCY"
    return Columns({"id": one, "frame": two, "x": x, "y": y}, first.lines), "Jülich"


def _roughness(person: Floats, frame: Floats, points: Floats) -> float:
    order = np.lexsort((frame, person))
    same, steps = np.diff(person[order]) == 0, np.diff(points[order], axis=0)
    if not same.any():
        return np.inf
    jerks = length(np.diff(steps, axis=0))[same[1:] & same[:-1]]
    return float(length(steps[same]).mean() + 3 * jerks.sum() / max(len(jerks), 1))
