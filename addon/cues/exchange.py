"""From a crowd's cues and mix in Blender to settings, and back. A cue's time is its marker's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Object, PropertyGroup

from ...core.editing.cues.acting import with_cues
from ...core.engines.crowd import Crowd
from ...core.engines.direction import FLEE, Cue, Mix
from ...core.errors import InputError, under_key
from ...core.tracks import Tracks
from ..blender.names import PART_BYTES, fitted
from ..directing.playback import matrix_at
from ..scene.crowds import bounds, home
from ..scene.family import adopt
from ..scene.part import Arguments, SetupPart
from ..scene.properties import read_values, write_values
from ..scene.rows import add_row
from ..scene.stage import Stage
from ..seats.reading import origin_of
from ..site.evaluated import DECIMALS
from ..site.objects import empty_object
from .settings import PASSERBY_PG_cues, PASSERBY_PG_mix, own_actions

PLACES = {"origin": "From", "target": "Look At"}


def time_of(stage: Stage, row: PropertyGroup) -> float | None:
    """None if its marker is gone. A time between two frames holds until the marker is moved."""
    time = read_values(row)["time"]
    if not row.marker:
        return float(time)
    if (marker := stage.scene.timeline_markers.get(row.marker)) is None:
        return None
    return float(time) if marker.frame == round(stage.frame(time)) else round(stage.time(marker.frame), 5)


def new_cue(stage: Stage, crowd: Object, action: str, time: float) -> PropertyGroup:
    """A row, with a marker of its own."""
    markers, count = stage.scene.timeline_markers, 1
    while (
        name := fitted(f"{action.title()}{f' {count}' * (count > 1)} ({crowd.name}", ")", PART_BYTES)
    ) in markers:
        count += 1
    marker = markers.new(name, frame=round(stage.frame(time)))
    marker.select = False
    return add_row(crowd.passerby.cues, "cues", action=action, time=time, marker=marker.name)


def recued(stage: Stage, crowd: Object, tracks: Tracks) -> Tracks:
    """The same paths under the cues as they now are."""
    settings = crowd.passerby
    if not settings.cues.cues and "cued" not in tracks.states:
        return tracks
    focus = settings.audience.focus if settings.engine == "audience" else None
    own = getattr(settings, settings.engine)
    return with_cues(
        tracks,
        _read_cues(stage, crowd)["cues"],
        actions=own_actions(crowd),
        period=stage.duration if getattr(own, "loop", False) else None,
        watched=focus and origin_of(stage, focus)[:2],
    )


def _read_cues(stage: Stage, crowd: Object) -> Arguments:
    cues = []
    for number, row in enumerate(crowd.passerby.cues.cues):
        with under_key(f"cues[{number}]"):
            if (time := time_of(stage, row)) is None:
                raise InputError(f'its marker "{row.marker}" is gone. Pick another, or clear the field.')
            places = {name: _place(stage, getattr(row, name), time) for name in PLACES if getattr(row, name)}
            values: dict[str, Any] = read_values(row) | {"time": time, "action": row.action} | places
            cues.append(Cue(**values))
    return {"cues": cues, "actions": own_actions(crowd)}


def _place(stage: Stage, obj: Object, time: float) -> tuple[float, ...]:
    """Where it is when the cue is given."""
    matrix = matrix_at(stage, stage.present(obj, "object of a cue"), round(stage.frame(time)))
    return tuple(np.round(matrix[:2, 3] * stage.metres, DECIMALS).tolist())


def _write_cues(stage: Stage, crowd: Object, settings: Crowd) -> None:
    level = bounds(stage, crowd)[0, 2]
    for cue in settings.cues:
        write_values(row := new_cue(stage, crowd, cue.action, cue.time), cue)
        for name, label in PLACES.items():
            if (place := getattr(cue, name)) is not None:
                setattr(
                    row,
                    name,
                    adopt(
                        crowd,
                        empty_object(stage, f"{cue.action.title()} {label}", (*place, level), home(crowd)),
                    ),
                )


def _timeline(stage: Stage, crowd: Object) -> Iterator[Any]:
    """What shapes the cues and is in none of their settings."""
    for row in crowd.passerby.cues.cues:
        yield time_of(stage, row)
        yield from (getattr(row, name) for name in PLACES)


def _flights(stage: Stage, crowd: Object) -> Iterator[Any]:
    """Only a cue to flee changes anyone's path."""
    for row in crowd.passerby.cues.cues:
        if row.action.strip().lower() == FLEE:
            yield from (row, time_of(stage, row))


def _read_mix(_stage: Stage, crowd: Object) -> Arguments:
    return {"mix": Mix(**read_values(crowd.passerby.mix))}


def _write_mix(_stage: Stage, crowd: Object, settings: Crowd) -> None:
    write_values(crowd.passerby.mix, settings.mix)


CUES = SetupPart(
    "cues", PASSERBY_PG_cues, shapes_tracks=False, read=_read_cues, write=_write_cues, watched=_timeline
)
MIX = SetupPart(
    "mix",
    PASSERBY_PG_mix,
    engines=("ambient", "flow", "teams", "audience"),
    read=_read_mix,
    write=_write_mix,
    watched=_flights,
)
