"""How fast a recording's people move, which tells its unit and betrays a wrong frame rate."""

import numpy as np

from ..arrays import run_starts
from .columns import Columns
from .sheet import UNITS, Sheet

# Metres a second, of the brisker tenth of a crowd.
POSSIBLE = (0.2, 4.5)  # from a jam to a run
LIKELY = (0.6, 2.1)
SPRINT = 12.0

ETH_INTERVAL = 0.4  # seconds between the rows of one person in ETH and UCY recordings
# ETH filmed at 15 frames a second, and the usual copies of it were resampled as if that were 25.
VIDEO_RATES = (15.0, 25.0, 30.0, 10.0)


def brisk_pace(rows: Columns, fps: float | None = None) -> float:
    """The 90th percentile of speed in the file's unit, over about a second so that jitter does not count."""
    clock = rows["time"] if fps is None else rows["frame"] / fps
    intervals = np.diff(clock)[np.diff(rows["id"]) == 0]
    if not len(intervals):
        return 0.0
    longest = np.diff(run_starts(rows["id"]), append=len(rows.lines)).max()
    lag = int(np.clip(1 / max(np.median(intervals), 1e-6), 1, longest - 1))
    same, time, x, y = (values[lag:] - values[:-lag] for values in (rows["id"], clock, rows["x"], rows["y"]))
    return float(np.percentile(np.hypot(x, y)[same == 0] / np.maximum(time[same == 0], 1e-6), 90))


def fitting_unit(pace: float) -> str | None:
    return next((unit for unit, metres in UNITS.items() if POSSIBLE[0] <= pace * metres <= POSSIBLE[1]), None)


def rate_hint(rows: Columns, sheet: Sheet) -> str:
    steps = np.diff(rows["frame"])[np.diff(rows["id"]) == 0]
    if sheet.layout == "Vadere":
        return "Vadere's usual time step of 0.4 s means 2.5"
    if sheet.layout != "ETH/UCY" or not len(steps):
        return "Jülich's recordings have 16 or 25"
    usual = float(np.median(steps)) / ETH_INTERVAL
    for fps in (usual, *VIDEO_RATES):
        pace = brisk_pace(rows, fps)
        if (unit := fitting_unit(pace)) and LIKELY[0] <= pace * UNITS[unit] <= LIKELY[1]:
            if fps == usual:
                break
            return f"{fps:g} gives a usual walk, at up to {pace * UNITS[unit]:.2f} m/s"
    return f"ETH and UCY have a row every {ETH_INTERVAL} s, which here means {usual:g}"


def pace_remark(rows: Columns, sheet: Sheet, pace: float, unit: str, *, as_stated: bool) -> str | None:
    """What to tell the user if `pace`, taken in `unit`, is unlikely. `as_stated`: the clock is the file's."""
    speed, fitting = pace * UNITS[unit], fitting_unit(pace)
    low, high = LIKELY
    if sheet.layout == "Passerby":  # it may hold runners, or people who only stand
        low, high = 0, SPRINT
    elif as_stated and unit == sheet.unit:  # experiments and simulations are often of jams
        low = POSSIBLE[0]
    if low <= speed <= high:
        return None
    clock = "the frame rate" if "frame" in rows else "the times"
    if fitting == unit:
        verdict = "a run" if speed > high else "as slow as a jam"
        remedy = f"If that is wrong, check {clock}"
        remedy += f" ({rate_hint(rows, sheet)})" if sheet.layout == "ETH/UCY" else ""
    else:
        verdict = "no walk"
        remedy = f"Check {clock}" + (f", or try the unit {fitting}" if fitting else " and the unit")
    return f"People move at up to {speed:.3g} m/s, which is {verdict}. {remedy}."
