"""The settings and panels of an ambient crowd."""

from typing import Any

import bpy
from bpy import props

from ...core.agents.groups import LARGEST, PRESETS, Frequencies
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.crowd import Crowd
from ..plugin import Plugin
from ..scene.properties import draw_settings, enum_items, exact, read_values, with_settings, write_values
from ..scene.stage import Stage
from ..ui.layout import CrowdPanel

CUSTOM = ("custom", "Custom", "Give the share of each size yourself", 1000)
# Settings that only some planners read.
PLANNER_SETTINGS = {
    "resolution": ("auto", "straight", "segments"),
    "cluster": ("straight",),
    **dict.fromkeys(
        ("max_segments", "margin", "delta_angle", "delta_speed", "ease", "arrival"), ("segments",)
    ),
}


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


class PASSERBY_PT_ambient(CrowdPanel):
    bl_label = "Walkers"
    bl_order = 10
    engine = "ambient"

    def draw_crowd(
        self, layout: bpy.types.UILayout, context: bpy.types.Context, crowd: bpy.types.Object
    ) -> None:
        group = crowd.passerby.ambient
        draw_settings(layout, group, "people", "radius", "speed")
        layout.prop(group, "groups")
        if group.groups == "custom":
            column = layout.column(align=True)
            for index, label in enumerate(("Alone (%)", "Pairs", "Threes", "Fours", "Fives")):
                column.prop(group, "shares", index=index, text=label)
        draw_settings(layout, group, "roaming", "stops", *["stop_time"] * (group.stops > 0))
        draw_settings(layout, group, "start", "loop", "seed")


class PASSERBY_PT_ambient_planner(CrowdPanel):
    bl_label = "Advanced"
    bl_parent_id = "PASSERBY_PT_ambient"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "ambient"

    def draw_crowd(
        self, layout: bpy.types.UILayout, context: bpy.types.Context, crowd: bpy.types.Object
    ) -> None:
        group = crowd.passerby.ambient
        for item in group.definitions:
            if (
                item.advanced
                and item.name != "stop_time"
                and group.planner in PLANNER_SETTINGS.get(item.name, {group.planner})
            ):
                draw_settings(layout, group, item.name)


class AmbientPlugin(Plugin):
    name = engine = "ambient"
    properties = PASSERBY_PG_ambient
    classes = (PASSERBY_PT_ambient, PASSERBY_PT_ambient_planner)

    def read_crowd(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any]:
        group = crowd.passerby.ambient
        groups = tuple(map(exact, group.shares)) if group.groups == "custom" else group.groups
        return read_values(group) | {"groups": groups}

    def write_crowd(self, stage: Stage, crowd: bpy.types.Object, settings: Crowd) -> None:
        assert isinstance(settings, AmbientCrowd)
        group = crowd.passerby.ambient
        write_values(group, settings)
        if isinstance(settings.groups, str):
            group.groups = settings.groups
        else:
            group.groups, group.shares = "custom", settings.groups


PLUGIN = AmbientPlugin()
