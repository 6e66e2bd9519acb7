"""Crowds for other programs, through Blender's exporters: USD, Alembic, glTF and FBX."""

import bpy

from ..plugin import Plugin
from . import interface
from .exporting import export_crowd

__all__ = ["PLUGIN", "export_crowd"]


class ExportPlugin(Plugin):
    name = "export"
    classes = (interface.PASSERBY_OT_export_crowd, interface.PASSERBY_PT_export)
    shapes_tracks = False

    def register(self) -> None:
        bpy.types.TOPBAR_MT_file_export.append(interface.export_menu)

    def unregister(self) -> None:
        bpy.types.TOPBAR_MT_file_export.remove(interface.export_menu)


PLUGIN = ExportPlugin()
