"""Escalators and moving walkways: each is a line, drawn from where people step on to where they step off."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.errors import InputError, naming
from ...core.nav.plan import EscalatorPlan
from ..blender.names import note_given_name
from ..scene.crowds import home
from ..scene.family import adopt
from ..scene.properties import read_values, write_values
from ..scene.rows import add_row, with_objects
from ..scene.stage import Stage
from .objects import outline_object
from .shapes import polyline


def read_escalators(stage: Stage, crowd: bpy.types.Object) -> list[EscalatorPlan]:
    found = []
    for row, obj in with_objects(stage, crowd.passerby.site.escalators, "escalator"):
        ends = polyline(stage, obj)[[-1, 0] if row.reverse else [0, -1]].tolist()
        with naming(f'the escalator "{obj.name}"'):
            found.append(EscalatorPlan(start=ends[0], end=ends[1], name=obj.name, **read_values(row)))
    return found


def write_escalator(stage: Stage, crowd: bpy.types.Object, plan: EscalatorPlan) -> bpy.types.PropertyGroup:
    ends = np.array([plan.start, plan.end])
    word = "Escalator" if np.ptp(ends[:, 2]) > 0.5 else "Moving Walkway"
    obj = outline_object(stage, plan.name or word, ends, home(crowd), float(ends[:, 2].mean()), closed=False)
    for point, z in zip(obj.data.splines[0].points, ends[:, 2], strict=True):
        point.co.z = z / stage.metres - obj.location.z
    obj.show_in_front = True
    note_given_name(adopt(crowd, obj), plan.name)
    write_values(row := add_row(crowd.passerby.site, "escalators", object=obj), plan)
    return row


def place_of(stage: Stage, end: bpy.types.Object | Sequence[float]) -> tuple[float, float, float]:
    """In metres, from an object or from (x, y, z) in Blender's units."""
    try:
        place = end.matrix_world.translation if isinstance(end, bpy.types.Object) else end
        x, y, z = (np.array(place, float).reshape(3) * stage.metres).tolist()
    except (TypeError, ValueError):
        raise InputError("an end of the escalator is no place. Give an object, or (x, y, z).") from None
    return x, y, z
