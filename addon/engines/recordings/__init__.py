"""Recorded trajectories as a crowd to bake or to walk among, and any crowd's tracks as a file."""

import bpy

from ....core.engines.crowd import Outcome
from ....core.work import Work
from ...plugin import Plugin
from ...scene.stage import Stage
from . import interface
from .playback import PASSERBY_PG_recording, export_tracks, import_recording, playing

__all__ = ["PLUGIN", "export_tracks", "import_recording"]


class RecordingPlugin(Plugin):
    name = engine = "recording"
    properties = PASSERBY_PG_recording
    classes = interface.CLASSES

    def register(self) -> None:
        bpy.types.TOPBAR_MT_file_import.append(interface.import_menu)
        bpy.types.TOPBAR_MT_file_export.append(interface.export_menu)

    def unregister(self) -> None:
        bpy.types.TOPBAR_MT_file_import.remove(interface.import_menu)
        bpy.types.TOPBAR_MT_file_export.remove(interface.export_menu)

    def supplied(self, stage: Stage, crowd: bpy.types.Object) -> Work[Outcome]:
        return playing(stage, crowd)


PLUGIN = RecordingPlugin()
