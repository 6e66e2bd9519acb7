"""The sizes of groups, as the engines that have companions store them: a preset, or five shares."""

from typing import Any

import bpy
from bpy import props

from ...core.agents.groups import LARGEST, PRESETS, Frequencies
from ..scene.properties import enum_items, exact

CUSTOM = ("custom", "Custom", "Give the share of each size yourself", 1000)


def groups_field(default: str) -> Any:
    return props.EnumProperty(
        name="Groups",
        description="How common groups of one to five are",
        items=[(*item, number) for number, item in enumerate(enum_items(Frequencies.presets))] + [CUSTOM],
        default=default,
        options=set(),
    )


def shares_field() -> Any:
    return props.FloatVectorProperty(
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


def read_groups(stored: bpy.types.PropertyGroup) -> str | tuple[float, ...]:
    return tuple(map(exact, stored.shares)) if stored.groups == "custom" else stored.groups


def write_groups(stored: bpy.types.PropertyGroup, groups: str | tuple[float, ...]) -> None:
    if isinstance(groups, str):
        stored.groups = groups
    else:
        stored.groups, stored.shares = "custom", groups
