"""Adding and removing cues, as plain functions."""

from typing import Any

from bpy.types import Object, PropertyGroup

from ...core.editing.cues.reactions import action_of
from ...core.engines.direction import FLEE, LOOK, Cue
from ...core.errors import InputError
from ..scene.crowds import check_usable, crowds_in, home
from ..scene.family import adopt
from ..scene.properties import write_values
from ..scene.rows import chosen_row, remove_row
from ..scene.stage import Stage
from ..site.objects import empty_object
from .exchange import PLACES, new_cue
from .settings import own_actions


def add_cue(
    crowd: Object,
    action: str,
    frame: float | None = None,
    *,
    origin: Object | None = None,
    target: Object | None = None,
    **settings: Any,
) -> PropertyGroup:
    """A cue with a marker at `frame`, or at the current one. `settings` are those of a scene file's cue.

    One that needs a place and is given none gets an empty at the 3D cursor.
    """
    check_usable(crowd)
    stage = Stage.holding(crowd)
    time = stage.time(stage.scene.frame_current if frame is None else frame)
    cue = Cue.from_json({"time": time, "action": action, "from": (0, 0), **settings})
    action_of(cue, own_actions(crowd))
    if cue.name == FLEE and crowd.passerby.engine == "recording":
        raise InputError("recorded people keep to their paths, and cannot flee. Choose another action.")
    write_values(row := new_cue(stage, crowd, cue.action, time), cue)
    row.origin, row.target = origin, target
    needed = {FLEE: "origin", LOOK: "" if origin else "target"}.get(cue.name)
    if needed and getattr(row, needed) is None:
        place = tuple(stage.scene.cursor.location * stage.metres)
        setattr(
            row,
            needed,
            adopt(crowd, empty_object(stage, f"{action.title()} {PLACES[needed]}", place, home(crowd))),
        )
    return row


def remove_cue(crowd: Object) -> None:
    """The chosen one, with its marker unless a camera or another cue uses that."""
    scene, row = Stage.holding(crowd).scene, chosen_row(crowd.passerby.cues, "cues")
    marker = row and scene.timeline_markers.get(row.marker)
    remove_row(crowd.passerby.cues, "cues", "cue")
    used = {cue.marker for other in crowds_in(scene) for cue in other.passerby.cues.cues}
    if marker and marker.camera is None and marker.name not in used:
        scene.timeline_markers.remove(marker)
