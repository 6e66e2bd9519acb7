"""The events of a crowd's last run as timeline markers. The artist's own markers are never touched."""

import json
from collections.abc import Sequence

import bpy

from ..blender.names import PART_BYTES, fitted
from .stage import Stage
from .store import is_copy

MOST_MARKERS = 200  # more would bury the timeline


def keep_events(crowd: bpy.types.Object, events: Sequence[tuple[float, str]]) -> None:
    crowd.passerby.result.events = json.dumps(events[:MOST_MARKERS])


def show_markers(stage: Stage, crowd: bpy.types.Object, shown: bool) -> None:
    """Take away the markers made before, save those since moved or renamed. If `shown`, make them anew."""
    if is_copy(crowd):
        return
    result, markers = crowd.passerby.result, stage.scene.timeline_markers
    old = json.loads(result.markers or "[]")
    for marker in list(markers):
        if [marker.name, marker.frame] in old and marker.camera is None:
            markers.remove(marker)
    made = []
    for time, event in json.loads(result.events or "[]") if shown else ():
        marker = markers.new(
            fitted(f"{event} ({crowd.name}", ")", PART_BYTES), frame=round(stage.frame(time))
        )
        marker.select = False
        made.append([marker.name, marker.frame])
    result.markers = json.dumps(made)
