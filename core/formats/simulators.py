"""The tables that Vadere, Viswalk and SUMO write. All are in metres, and their z is the ground's."""

import re
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..work import Work
from .columns import Columns
from .sheet import Sheet
from .sumo import ONLY_VEHICLES, read_sumo_xml
from .table import Table

LONGEST_HEAD = 100_000  # characters within which a simulator's header stands
SAME_MOMENT = 1e-4  # seconds

VADERE = {"pedestrianid": "id", "simtime": "time", "timestep": "frame"} | {
    word: word for word in ("x", "y", "startx", "starty", "endtime", "endx", "endy")
}
VISWALK_POINTS = ("coordcent", "coordfront", "coordrear")  # best first
VISWALK = {"no": "id", "simsec": "time"} | {
    point + axis: point + axis for point in VISWALK_POINTS for axis in ("", *"xyz")
}
SUMO = {"timesteptime": "time"} | {f"person{name}": name for name in ("id", *"xyz")}


def simulator_reader(text: str) -> Callable[[str], Work[Sheet]] | None:
    """The reader for the simulator that wrote this text, if one did."""
    head = text[:LONGEST_HEAD].lower()
    if re.match(r"\s*<(\?xml|!--|fcd-export)", head):
        return read_sumo_xml
    if "$pedestrian:" in head:
        return _viswalk
    if "$vehicle:" in head:
        raise InputError("this is Vissim's record of vehicles. Give its pedestrian record, a .pp file.")
    if re.search("timestep[ _]time", head):
        if "vehicle_id" in head and "person_id" not in head:
            raise InputError(ONLY_VEHICLES)
        return _sumo
    if "pedestrianid" in head and re.search(r"\b(simtime|timestep)\b", head):
        return _vadere
    return None


def _vadere(text: str) -> Work[Sheet]:
    table = Table(text, VADERE)
    if "startx" in table.columns:
        wanted = {"id": "pedestrianId", "time": "simTime", "startx": "startX", "starty": "startY"}
        ends = {"endtime": "endTime", "endx": "endX", "endy": "endY"}
        wanted |= ends if ends.keys() <= table.columns.keys() else {}
        rows = _footfalls((yield from table.read(_positions(table, wanted))))
    else:
        clock = {"time": "simTime"} if "time" in table.columns else {"frame": "timeStep"}
        rows = yield from table.read(_positions(table, {"id": "pedestrianId", "x": "x", "y": "y"} | clock))
    return Sheet(rows=rows, layout="Vadere", unit="m")


def _footfalls(steps: Columns) -> Columns:
    """Where each step starts, and where it ends unless the next starts by then."""
    for name in steps.values:
        steps.require(name, -1e15, 1e15)
    steps = steps.only(np.lexsort((steps["time"], steps["id"])))
    starts = {"id": steps["id"], "time": steps["time"], "x": steps["startx"], "y": steps["starty"]}
    if "endtime" not in steps or not len(steps.lines):
        return Columns(starts, steps.lines)
    following = np.append(np.where(np.diff(steps["id"]) == 0, steps["time"][1:], np.inf), np.inf)
    end = steps["endtime"]
    rests = steps.only((end > steps["time"] + SAME_MOMENT) & (end < following - SAME_MOMENT))
    ends = {"id": rests["id"], "time": rests["endtime"], "x": rests["endx"], "y": rests["endy"]}
    values = {name: np.concatenate([starts[name], ends[name]]) for name in starts}
    return Columns(values, np.concatenate([steps.lines, rests.lines]))


def _viswalk(text: str) -> Work[Sheet]:
    table = Table(text, VISWALK, fewest_numbers=1)
    parts = {}
    for point in VISWALK_POINTS:
        if {point + "x", point + "y"} <= table.columns.keys():
            wanted = {axis: table.columns[point + axis] for axis in "xyz" if point + axis in table.columns}
            break
        if (at := table.columns.get(point)) is not None:  # x, y and z in one field
            wanted, parts = dict.fromkeys("xyz", at), {"x": 0, "y": 1, "z": 2}
            break
    else:
        raise InputError("the header has no column COORDCENT. Add it to the pedestrian record's attributes.")
    wanted |= _positions(table, {"id": "NO", "time": "SIMSEC"})
    return Sheet(rows=(yield from table.read(wanted, parts=parts)), layout="Viswalk", unit="m")


def _sumo(text: str) -> Work[Sheet]:
    table = Table(text, SUMO, fewest_numbers=1)
    _positions(table, {"time": "timestep_time"} | {name: f"person_{name}" for name in ("id", *"xy")})
    # Rows of vehicles, and of moments with nobody, have no person's id.
    rows = yield from table.read(table.columns, named=True, skip_nameless=True)
    rows, notes = table.names.numbered(rows)
    return Sheet(rows=rows, layout="SUMO", unit="m", notes=notes)


def _positions(table: Table, headings: dict[str, str]) -> dict[str, int]:
    if missing := [heading for name, heading in headings.items() if name not in table.columns]:
        raise InputError(
            f"the header has no column {', '.join(missing)}. Have the simulator write it, and run it again."
        )
    return {name: table.columns[name] for name in headings}
