"""The settings of an ambient crowd."""

import bpy
from bpy import props

from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.spacetime import BACKENDS
from ...core.settings import Choice
from ..scene.part import Arguments, EnginePart, SetupPart
from ..scene.properties import enum_items, read_values, with_settings, write_values
from ..scene.stage import Stage
from .groups import groups_field, read_groups, shares_field, write_groups


@with_settings(AmbientCrowd, keyable={"people"})
class PASSERBY_PG_ambient(bpy.types.PropertyGroup):
    groups: groups_field("average")
    shares: shares_field()


class PASSERBY_PG_passes(bpy.types.PropertyGroup):
    backend: props.EnumProperty(
        name="Backend",
        description="What draws the space-time passes",
        items=[
            (name, {"gpu": "GPU", "numpy": "NumPy"}.get(name, label), about)
            for name, label, about in enum_items(Choice(BACKENDS))
        ],
        options=set(),
    )


def _read(_stage: Stage, crowd: bpy.types.Object) -> Arguments:
    group = crowd.passerby.ambient
    return read_values(group) | {"groups": read_groups(group)}


def _write(_stage: Stage, crowd: bpy.types.Object, settings: AmbientCrowd) -> None:
    group = crowd.passerby.ambient
    write_values(group, settings)
    write_groups(group, settings.groups)


ABOUT = "Passers-by who cross the site and never touch: streets, squares and halls"
AMBIENT = EnginePart("ambient", PASSERBY_PG_ambient, about=ABOUT, read=_read, write=_write)
PASSES = SetupPart("passes", PASSERBY_PG_passes, engines=("ambient",))
