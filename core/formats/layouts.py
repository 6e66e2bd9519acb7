"""What the columns and the header of a recording mean, in each of the layouts in use."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..geometry.plane import length
from ..work import Work
from . import tracks_file
from .columns import Columns
from .files import check_file
from .jupedsim import MAGIC, read_jupedsim
from .preamble import has_ground_heights, stated_rate, stated_unit
from .sheet import UNITS, Sheet
from .simulators import simulator_reader
from .table import Table, is_number, table_text

CLOCK_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001}
UNIX_MILLISECONDS = (5e11, 5e12)  # the years 1985 to 2128
SYNONYMS = {
    "id": ("persid", "personid", "person", "pedid", "pedestrianid", "pedestrian", "agentid", "trackid"),
    "frame": ("frame", "fr", "frameid", "framenumber"),
    "time": ("t", "timestamp"),
    **{axis: (f"pos{axis}",) for axis in "xyz"},
}
BOX_EDGES = ("bbleft", "bboxleft", "left", "xmin", "xtl", "x1")
BOX_SIZES = (("w", "h"), ("width", "height"))
HEADINGS = (
    tracks_file.HEADINGS
    | {word: name for name, words in SYNONYMS.items() for word in words}
    | {word: word for word in BOX_EDGES}
)
SMALLEST_BOX = 4  # pixels; nobody is so many metres wide
PIXELS = (
    "its places are pixels in a video, not places on the ground. "
    "Project the feet to metres with the camera's homography, and save them as id,frame,x,y."
)
HDF5 = b"\x89HDF\r\n\x1a\n"


def read_sheet(path: Path) -> Work[Sheet]:
    check_file(path, limits.DATA_FILE_BYTES)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(MAGIC):
        rows, fps = yield from read_jupedsim(path)
        return Sheet(rows=rows, layout="JuPedSim", fps=fps, unit="m")
    if any(start.startswith(HDF5, offset) for offset in (0, 512, 1024, 2048)):
        raise InputError(
            "this is an HDF5 file, which Blender has no library for. Give the same recording as text, "
            "which Jülich's archive also offers, or save it as CSV with id,frame,x,y."
        )
    if start.startswith(b"PAR1"):
        raise InputError("this is a Parquet file, which Blender has no library for. Save it as CSV.")
    text = table_text(path)
    if read := simulator_reader(text):
        return (yield from read(text))

    table = Table(text, HEADINGS)
    preamble = "\n".join(table.preamble).lower()
    unit = table.units.get("x") or stated_unit(preamble)
    unit = re.sub("met(re|er)s?", "m", unit).replace("centi", "c").replace("milli", "m")
    if unit.startswith(("px", "pix")):
        raise InputError(PIXELS)
    if unit and unit not in UNITS:
        raise InputError(f"x is in {unit}, which is not known. Convert it to one of: {', '.join(UNITS)}.")
    sheet = yield from _by_header(table, preamble, unit) if table.columns else _by_position(table)
    return replace(sheet, fps=stated_rate(preamble), unit=unit or sheet.unit)


def _by_header(table: Table, preamble: str, unit: str) -> Work[Sheet]:
    tracks_file.check_format(table)
    wanted = {name: at for name, at in table.columns.items() if name not in BOX_EDGES}
    if not unit and _names_boxes(table):
        raise InputError(PIXELS)
    missing = [name for name in ("id", "x", "y") if name not in wanted]
    if missing := missing + ["time or frame"] * ("time" not in wanted and "frame" not in wanted):
        raise InputError(f"the header has no column {', '.join(missing)}. Add it, or rename the one meant.")
    if "time" in wanted:
        if table.units["time"] not in CLOCK_UNITS:
            raise InputError(f"time is in {table.units['time']}, which is not known. Convert it to seconds.")
        wanted.pop("frame", None)
        layout = "Passerby" if all(name in wanted for name in tracks_file.REQUIRED) else "table"
    else:
        kept = ("id", "frame", "x", "y", *["z"] * has_ground_heights(preamble))
        wanted, layout = {name: wanted[name] for name in kept if name in wanted}, "Jülich"
    named = layout != "Passerby" and not is_number(_first(table, wanted["id"]) or "0")
    rows = yield from table.read(wanted, named=named)
    rows, notes = table.names.numbered(rows) if named else (rows, ())
    if "time" in rows:
        clock = table.units["time"]
        if not clock and UNIX_MILLISECONDS[0] < rows["time"].min(initial=np.inf) < UNIX_MILLISECONDS[1]:
            clock, notes = "ms", (*notes, "Its times were taken as milliseconds since 1970.")
        rows.values["time"] *= CLOCK_UNITS[clock]
    if "z" in rows and unit and table.units["z"] in UNITS:
        rows.values["z"] *= UNITS[table.units["z"]] / UNITS[unit]
    return Sheet(rows=rows, layout=layout, unit="m" if layout == "Passerby" else None, notes=notes)


def _first(table: Table, at: int) -> str:
    return "".join(table.first_row[at : at + 1])


def _names_boxes(table: Table) -> bool:
    def first(heading: str) -> float:
        field = _first(table, table.headings.index(heading)) if heading in table.headings else ""
        return float(field.replace(",", ".")) if is_number(field) else np.nan

    if any(edge in table.columns for edge in BOX_EDGES):  # MOT's x and y are -1 where they are not known
        return "x" not in table.columns or first("x") == first("y") == -1
    return any(first(width) >= SMALLEST_BOX <= first(height) for width, height in BOX_SIZES)


def _by_position(table: Table) -> Work[Sheet]:
    width = sum(map(bool, table.first_row))
    if width < 4:
        raise InputError(
            "there are no rows of an id, a frame, x and y in it. Give a tracks file, Jülich or ETH/UCY text, "
            "or what JuPedSim, Vadere, Viswalk or SUMO writes."
        )
    count = 6 if is_number(_first(table, 5)) and is_number(_first(table, 4)) else min(width, 5)
    first = yield from table.read({f"column {at + 1}": at for at in range(count)})
    for name in list(first.values)[:5]:
        first.require(name, -1e15, 1e15)
    one, two, x, y, *more = first.values.values()

    def sheet(layout: str, unit: str | None = None, **values: Floats) -> Sheet:
        return Sheet(rows=Columns(values, first.lines), layout=layout, unit=unit)

    if width == 8 and not y.any():  # an obsmat: frame, id, x, z, y and three speeds
        return sheet("ETH/UCY", frame=one, id=two, x=x, y=more[0])
    if width == 8 and one.min() > 1e9 and np.ptp(one) < limits.DURATION and (one % 1).any():  # Unix time
        return sheet("ATC", time=one, id=two, x=x, y=y)
    # Stanford's drone videos: id, two corners of a box, frame, three flags and a label.
    flags = table.first_row[6:9]
    if count == 6 and width > 8 and {"0", "1"}.issuperset(flags) and ((y >= two) & (more[0] >= x)).all():
        raise InputError(PIXELS)
    if (two != np.floor(two)).any() or (one != np.floor(one)).any():
        raise InputError(
            "it has no header, and its first two columns are not an id and a frame. "
            "Add a header such as id,time,x,y."
        )
    # The two layouts differ only in which of id and frame comes first. The right one gives smooth walks.
    points = np.column_stack([x, y])
    by_second, by_first = _roughness(two, one, points), _roughness(one, two, points)
    # MOT: frame, id (-1 for a mere detection), and a box's corner and size.
    has_sizes = count == 6 and all((size >= SMALLEST_BOX).mean() > 0.9 for size in more)
    if has_sizes and (by_second <= by_first or (two == -1).all()):
        raise InputError(PIXELS)
    favour = 1.2 if width == 4 else 0.5  # towards the layout that usually has so many columns
    if by_second <= favour * by_first:
        return sheet("ETH/UCY", frame=one, id=two, x=x, y=y)
    return sheet("Jülich", id=one, frame=two, x=x, y=y)


def _roughness(person: Floats, frame: Floats, points: Floats) -> float:
    order = np.lexsort((frame, person))
    same, steps = np.diff(person[order]) == 0, np.diff(points[order], axis=0)
    if not same.any():
        return np.inf
    jerks = length(np.diff(steps, axis=0))[same[1:] & same[:-1]]
    return float(length(steps[same]).mean() + 3 * jerks.sum() / max(len(jerks), 1))
