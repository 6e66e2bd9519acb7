"""The settings of an ambient crowd."""

import bpy
from bpy import props

from ...core.agents.groups import LARGEST, PRESETS, Frequencies
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.spacetime import BACKENDS
from ...core.settings import Choice
from ..scene.part import Arguments, EnginePart, SetupPart
from ..scene.properties import enum_items, exact, read_values, with_settings, write_values
from ..scene.stage import Stage

CUSTOM = ("custom", "Custom", "Give the share of each size yourself", 1000)


@with_settings(AmbientCrowd, keyable={"people"})
class PASSERBY_PG_ambient(bpy.types.PropertyGroup):
    groups: props.EnumProperty(
        name="Groups",
        description="How common groups of one to five are",
        items=[(*item, number) for number, item in enumerate(enum_items(Frequencies.presets))] + [CUSTOM],
        default="average",
        options=set(),
    )
    shares: props.FloatVectorProperty(
        name="Shares",
        description="How many groups in a hundred have this size. The five need not add up",
        size=LARGEST,
        default=PRESETS["average"][1],
        min=0,
        soft_max=100,
        subtype="NONE",
        step=100,
        precision=1,
        options=set(),
    )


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
    groups = tuple(map(exact, group.shares)) if group.groups == "custom" else group.groups
    return read_values(group) | {"groups": groups}


def _write(_stage: Stage, crowd: bpy.types.Object, settings: AmbientCrowd) -> None:
    group = crowd.passerby.ambient
    write_values(group, settings)
    if isinstance(settings.groups, str):
        group.groups = settings.groups
    else:
        group.groups, group.shares = "custom", settings.groups


ABOUT = "Passers-by who cross the site and never touch: streets, squares and halls"
AMBIENT = EnginePart("ambient", PASSERBY_PG_ambient, about=ABOUT, read=_read, write=_write)
PASSES = SetupPart("passes", PASSERBY_PG_passes, engines=("ambient",))
