"""`Tracks` in the Jülich text format, which PedPy reads."""

from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import offsets, run_starts, spread
from ..errors import InputError, under_key
from ..tracks import Tracks
from ..work import Progress, Work, finish
from .digits import ROWS_AT_ONCE, write_rows
from .files import replacing
from .recordings import FRAME_RATE

HEADER = """\
# description: Passerby tracks
# framerate: {fps:.10g} fps
# z: height of the ground
# id frame x/m y/m z/m
"""


def write_pedpy(path: Path, tracks: Tracks, *, fps: float = 25.0) -> None:
    finish(writing_pedpy(path, tracks, fps=fps))


def writing_pedpy(path: Path, tracks: Tracks, *, fps: float) -> Work[None]:
    """Everyone's place at each frame. Someone who comes and goes between two frames gets the nearer one."""
    with under_key("fps"):
        fps = FRAME_RATE.read(fps)
    first, last = np.ceil(tracks.born * fps - 1e-4), np.floor(tracks.gone * fps + 1e-4)
    first = np.where(first > last, np.rint(tracks.born * fps), first).astype(np.int64)
    counts = np.maximum(last - first + 1, 1).astype(np.int64)
    if counts.sum() > limits.ROWS:
        raise InputError(
            f"{path}: it would have {counts.sum():,} rows, and the limit is {limits.ROWS:,}. "
            "Use a lower frame rate."
        )
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(HEADER.format(fps=fps).encode())
        for some in np.split(np.arange(len(tracks)), run_starts(offsets(counts)[:-1] // ROWS_AT_ONCE)[1:]):
            yield Progress(some.min(initial=len(tracks)) / max(len(tracks), 1), "Writing the file")
            person, frame = spread(first[some], counts[some])
            person = some[person]
            row = tracks.rows_at(person, frame / fps)
            share = (frame / fps - tracks.time[row]) / (tracks.time[row + 1] - tracks.time[row])
            start, end = tracks.position[row], tracks.position[row + 1]
            place = start + (end - start) * np.clip(share, 0, 1)[:, None]
            write_rows(file, [(tracks.ids[person], 0), (frame, 0), *((axis, 4) for axis in place.T)], "\t")
