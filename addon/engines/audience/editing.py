"""Masks and sections for an audience, as plain functions."""

import colorsys

import bpy
import numpy as np
from bpy.types import Object

from ....core.errors import InputError
from ...scene.crowds import bounds, check_usable, home
from ...scene.family import adopt
from ...scene.rows import add_row
from ...scene.stage import Stage
from ...site.objects import outline_object


def add_section(
    crowd: Object, obj: Object | None = None, color: tuple[float, float, float] | None = None
) -> bpy.types.PropertyGroup:
    """Have the people in what an object covers wear one colour. With no object, draw a rectangle for it."""
    group = _audience(crowd)
    color = color or colorsys.hsv_to_rgb(len(group.sections) * 0.618 % 1, 0.97, 0.6)
    return add_row(group, "sections", object=obj or _rectangle(crowd, "Section"), color=color)


def add_mask(
    crowd: Object, obj: Object | None = None, vertex_group: str | None = None
) -> bpy.types.PropertyGroup:
    """Fill only what an object covers, or what is painted in a vertex group: by default its active one."""
    group, obj = _audience(crowd), obj or _rectangle(crowd, "Mask")
    if vertex_group is None and obj.type == "MESH" and obj.vertex_groups.active is not None:
        vertex_group = obj.vertex_groups.active.name
    source = "weights" if vertex_group else "image" if obj.empty_display_type == "IMAGE" else "area"
    return add_row(group, "mask", object=obj, source=source, vertex_group=vertex_group or "")


def _audience(crowd: Object) -> bpy.types.PropertyGroup:
    check_usable(crowd)
    if crowd.passerby.engine != "audience":
        raise InputError(f'"{crowd.name}" is not an audience. Change its engine, or add one.')
    return crowd.passerby.audience


def _rectangle(crowd: Object, name: str) -> Object:
    """Over one half of the site, and the next time over the other."""
    stage = Stage.holding(crowd)
    corners = np.roll(bounds(stage, crowd), 2 * len(crowd.passerby.audience.sections), axis=0)
    corners[1:3] = (corners[1:3] + corners[[0, 3]]) / 2
    return adopt(crowd, outline_object(stage, name, corners[:, :2], home(crowd), corners[0, 2]))
