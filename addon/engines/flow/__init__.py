"""Flow crowds in Blender: their regions and discomfort as objects, their panels, and the preview."""

from typing import Any

import bpy

from ....core.engines.crowd import Crowd
from ....core.engines.flow.settings import FlowCrowd
from ....core.work import Work
from ...blender.slices import INTERRUPTIONS
from ...plugin import Plugin
from ...scene.crowds import batch_of
from ...scene.stage import Stage
from . import operators, overlay, panels, pointer, preview, settings
from .editing import add_goal, add_start
from .exchange import read_flow, write_flow
from .paint import paint_of


class FlowPlugin(Plugin):
    name = engine = "flow"
    properties = settings.PASSERBY_PG_flow
    classes = (
        settings.PASSERBY_PG_flow_start,
        settings.PASSERBY_PG_flow_goal,
        settings.PASSERBY_PG_flow_patch,
        overlay.PASSERBY_PG_flow_view,
        *operators.CLASSES,
        *pointer.CLASSES,
        *panels.CLASSES,
    )

    def register(self) -> None:
        overlay.register()
        for name in INTERRUPTIONS:
            getattr(bpy.app.handlers, name).append(preview.close)

    def unregister(self) -> None:
        for name in INTERRUPTIONS:
            getattr(bpy.app.handlers, name).remove(preview.close)
        preview.close()
        overlay.unregister()

    def added(self, stage: Stage, crowd: bpy.types.Object) -> None:
        flow = crowd.passerby.flow
        if not flow.starts and flow.placed is None:
            add_start(crowd)
        if not flow.goals:
            add_goal(crowd)

    def read_crowd(self, stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
        return read_flow(stage, crowd)

    def write_crowd(self, stage: Stage, crowd: bpy.types.Object, settings: Crowd) -> None:
        assert isinstance(settings, FlowCrowd)
        write_flow(stage, crowd, settings)

    def watched(self, stage: Stage, crowd: bpy.types.Object) -> list[object]:
        """The paint, and the other streams, since all are one simulation."""
        found: list[object] = []
        for stream in batch_of(stage.scene, crowd):
            found += [stream.passerby.flow, *map(paint_of, stream.passerby.flow.discomfort)]
        return found


PLUGIN = FlowPlugin()
