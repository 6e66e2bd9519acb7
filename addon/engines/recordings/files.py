"""A recording comes in as a new crowd, and any crowd's tracks go out as a file."""

from pathlib import Path

import bpy

from ....core.errors import InputError
from ....core.formats.pedpy import writing_pedpy
from ....core.formats.recordings import reading_recording
from ....core.formats.tracks_file import writing_tracks
from ....core.tracks import Tracks
from ....core.work import Work, finish, portion
from ...generating import adopting
from ...scene.crowds import bare_crowd, crowds_in, home
from ...scene.stage import Stage, located, sought
from ...scene.store import load_tracks
from .playback import staged

MARGIN = 1.0  # metres between the walkers and the crowd's rectangle


def import_recording(
    path: str | Path,
    *,
    fps: float | None = None,
    unit: str | None = None,
    scene: bpy.types.Scene | None = None,
) -> bpy.types.Object:
    """Add a baked crowd that plays a recording, in its own coordinates. Other crowds will avoid it."""
    return finish(importing(Stage.of(scene), sought(path), fps, unit))


def importing(stage: Stage, path: Path, fps: float | None, unit: str | None) -> Work[bpy.types.Object]:
    recording = yield from portion(reading_recording(path, fps=fps, unit=unit), 0.0, 0.5)
    places = recording.tracks.position[:, :2]
    first = min((other.passerby.order for other in crowds_in(stage.scene)), default=1)
    crowd = bare_crowd(stage, "recording", path.stem)
    crowd.passerby.order = first - 1
    settings = crowd.passerby.recording
    settings.path, settings.fps, settings.unit = str(path), fps or 0, (unit or "auto").lower()
    (x0, y0), (x1, y1) = (
        (places.min(axis=0) - MARGIN) / stage.metres,
        (places.max(axis=0) + MARGIN) / stage.metres,
    )
    crowd.data.vertices.foreach_set("co", [x0, y0, 0, x1, y0, 0, x1, y1, 0, x0, y1, 0])
    crowd.data.update()
    try:
        outcome = yield from portion(staged(stage, crowd, recording), 0.5, 0.5)
        yield from portion(adopting(stage, {crowd: outcome}), 0.5, 1.0)
    except BaseException:
        bpy.data.batch_remove([home(crowd), crowd.data, crowd])
        raise
    return crowd


def export_tracks(
    crowds: bpy.types.Object | list[bpy.types.Object],
    path: str | Path,
    *,
    pedpy: bool = False,
    fps: float = 25.0,
) -> None:
    """Save one or more crowds in one file: a tracks file, or text for PedPy at `fps` frames a second."""
    finish(exporting_tracks([crowds] if isinstance(crowds, bpy.types.Object) else crowds, path, pedpy, fps))


def exporting_tracks(crowds: list[bpy.types.Object], path: str | Path, pedpy: bool, fps: float) -> Work[None]:
    tracks = Tracks.empty()
    for index, crowd in enumerate(crowds):
        if (part := load_tracks(crowd)) is None:
            raise InputError(f'"{crowd.name}" has no people yet. Generate it first.')
        if index:  # new ids must not give anyone another look
            part = part.with_traits(look=part.looks).after(tracks)
        tracks = Tracks.join([tracks, part.with_traits(crowd=index)])
    if pedpy:
        yield from writing_pedpy(located(path), tracks, fps=fps)
    else:
        yield from writing_tracks(located(path), tracks)
