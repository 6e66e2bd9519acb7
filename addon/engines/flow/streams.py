"""Several flow crowds on one site."""

import bpy

from ...parts import supply
from ...scene.crowds import bare_crowd, site_owner
from ...scene.family import adopt
from ...scene.stage import Stage
from .editing import flow_of


def add_stream(crowd: bpy.types.Object) -> bpy.types.Object:
    """Another flow crowd on the same site, which comes from another side of its bounds."""
    flow_of(crowd)
    stage = Stage.holding(crowd)
    stream = bare_crowd(stage, "flow", "Stream")
    stream.passerby.site_of, stream.location = site_owner(crowd), site_owner(crowd).matrix_world.translation
    adopt(site_owner(crowd), stream).data.clear_geometry()
    stream.passerby.flow.radius = crowd.passerby.flow.radius
    supply(stage, stream)
    return stream
