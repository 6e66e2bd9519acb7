"""Recorded and simulated trajectories as `Tracks`, in metres and seconds."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import run_starts
from ..errors import InputError, counted, under_key
from ..settings import Choice, Number
from ..tracks import Tracks
from ..work import Progress, Work, finish, portion
from .columns import Columns
from .files import reading
from .layouts import read_sheet
from .pace import brisk_pace, fitting_unit, pace_remark, rate_hint
from .sheet import UNITS, Sheet
from .tracks_file import as_tracks, in_order

FRAME_RATE = Number(0.01, 10_000, "frames a second")
UNIT = Choice({"m": "Metres", "cm": "Centimetres", "mm": "Millimetres"})
RADIUS = Number(0.02, 10, "m")
USUAL_RADIUS = 0.2  # metres: real people pass closer than the engines' default would allow
HEAD_HEIGHTS = (0.5, 2.5)  # metres above the ground at which a tracker sees someone
GLIMPSE = 0.04  # seconds for which someone who was seen once is kept


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording:
    tracks: Tracks
    summary: str  # one line
    notes: tuple[str, ...]  # what was inferred or changed


def read_recording(
    path: Path, *, fps: float | None = None, unit: str | None = None, radius: float | None = None
) -> Recording:
    """Read any known layout. `fps`, `unit` and `radius` take the place of what the file says."""
    return finish(reading_recording(path, fps=fps, unit=unit, radius=radius))


def reading_recording(
    path: Path, *, fps: float | None = None, unit: str | None = None, radius: float | None = None
) -> Work[Recording]:
    with under_key("fps"):
        fps = None if fps is None else FRAME_RATE.read(fps)
    with under_key("unit"):
        unit = None if unit is None else UNIT.read(unit)
    with under_key("radius"):
        radius = None if radius is None else RADIUS.read(radius)
    with reading(path):
        sheet = yield from portion(read_sheet(path), 0.0, 0.8)
        notes = list(sheet.notes)
        if not len(sheet.rows.lines):
            raise InputError("there is nobody in it. Check that it is the right file.")
        yield Progress(0.8, "Sorting the rows")
        rows = in_order(sheet.rows, "time" if "time" in sheet.rows else "frame")
        yield Progress(0.9, "Sorting the rows")
        _set_times(rows, sheet, fps, notes)
        _set_metres(rows, _unit(rows, sheet, unit, fps, notes), radius)
        if sheet.layout == "table":
            _drop_head_heights(rows, notes)
        tracks = as_tracks(_with_glimpses(rows, notes))
    walked = np.hypot(*np.diff(tracks.position[:, :2], axis=0).T)[np.diff(tracks.owner) == 0].sum()
    summary = (
        f"{counted(len(tracks))} over {tracks.gone.max():,.1f} s, "
        f"at {walked / (tracks.gone - tracks.born).sum():.2f} m/s on average"
    )
    return Recording(tracks=tracks, summary=summary, notes=tuple(notes))


def _set_times(rows: Columns, sheet: Sheet, fps: float | None, notes: list[str]) -> None:
    if "time" in rows:
        if fps is not None:
            notes.append("The file has times of its own, so the frame rate was not used.")
        if sheet.layout != "Passerby" and (start := rows["time"].min()):
            rows.values["time"] -= start
            notes.append(f"The first moment, {start:,.10g} s, is now time 0.")
        return
    if fps is None:
        if sheet.fps is None:
            raise InputError(
                "the file does not say its frame rate. "
                f"Give it with --fps, or as Frame Rate in Blender ({rate_hint(rows, sheet)})."
            )
        with under_key("framerate"):
            fps = FRAME_RATE.read(sheet.fps)
    elif sheet.fps is not None and abs(sheet.fps - fps) > 1e-3:
        notes.append(f"The file says {sheet.fps:g} frames a second, and {fps:g} was used as asked.")
    first = float(rows["frame"].min())
    rows.require("frame", first, first + limits.DURATION * fps)
    rows.values["time"] = (rows["frame"] - first) / fps
    if first:
        notes.append(f"The first frame, {first:.0f}, is now time 0.")


def _unit(rows: Columns, sheet: Sheet, asked: str | None, fps: float | None, notes: list[str]) -> str:
    pace = brisk_pace(rows)
    if 0 < pace < 1e-4 and max(np.abs(rows[axis]).max() for axis in "xy") <= 180 and sheet.layout == "SUMO":
        raise InputError("its places are longitudes and latitudes. Run SUMO without --fcd-output.geo.")
    if (unit := asked or sheet.unit) is None:
        if (unit := fitting_unit(pace)) is None:
            raise InputError(
                f"the file does not say its unit, and a pace of {pace:.3g} a second is no walk in any. "
                "Check the frame rate, and give the unit with --unit, or as Unit in Blender."
            )
        notes.append(f"The file does not say its unit. By the walking pace it is {unit}.")
    elif sheet.unit and unit != sheet.unit:
        notes.append(f"The file is marked as {sheet.unit}, and {unit} was used as asked.")
    as_stated = fps in (None, sheet.fps) or "frame" not in rows
    if remark := pace_remark(rows, sheet, pace, unit, as_stated=as_stated):
        notes.append(remark)
    return unit


def _drop_head_heights(rows: Columns, notes: list[str]) -> None:
    """A table does not say what its z is."""
    low, middle, high = np.percentile(rows["z"], (10, 50, 90))
    if HEAD_HEIGHTS[0] <= low and high <= HEAD_HEIGHTS[1]:
        rows["z"][:] = 0
        notes.append(f"Its z, about {middle:.2f} m, was taken as the height of the head, and dropped.")
    elif rows["z"].any():
        notes.append("Its z was taken as the height of the ground. If it is not, remove that column.")


def _set_metres(rows: Columns, unit: str, radius: float | None) -> None:
    for name in ("x", "y", "z", "radius"):
        if name in rows:
            rows.values[name] *= UNITS[unit]
    if radius is not None or "radius" not in rows:
        rows.values["radius"] = np.full(len(rows.lines), radius or USUAL_RADIUS)
    rows.values.setdefault("z", np.zeros(len(rows.lines)))
    rows.values.setdefault("group", rows["id"])


def _with_glimpses(rows: Columns, notes: list[str]) -> Columns:
    """A second row for everyone who has only one, so that the headcount stays right."""
    firsts = run_starts(rows["id"])
    once = firsts[np.diff(firsts, append=len(rows.lines)) == 1]
    if not len(once):
        return rows
    rows = rows.only(np.insert(np.arange(len(rows.lines)), once, once))
    rows["time"][once + np.arange(len(once)) + 1] += GLIMPSE
    notes.append(f"Seen in one frame only, and kept for {GLIMPSE} s: {len(once):,} of the people.")
    return rows
