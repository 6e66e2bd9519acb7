"""What the mouse points at in a viewport."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

from ...core.arrays import Floats


class Sight(NamedTuple):
    region: bpy.types.Region
    origin: Floats  # in Blender's units
    ray: Floats


def line_of_sight(context: bpy.types.Context, event: bpy.types.Event) -> Sight | None:
    """None over a sidebar, a header or another editor."""
    under = [
        region
        for area in context.screen.areas
        if area.type == "VIEW_3D"
        for region in area.regions
        if 0 <= event.mouse_x - region.x < region.width and 0 <= event.mouse_y - region.y < region.height
    ]
    if [region.type for region in under] != ["WINDOW"]:
        return None
    (region,) = under
    view = region, region.data, (event.mouse_x - region.x, event.mouse_y - region.y)
    return Sight(region, np.array(region_2d_to_origin_3d(*view)), np.array(region_2d_to_vector_3d(*view)))
