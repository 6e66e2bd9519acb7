"""The panels of an ambient crowd."""

from bpy.types import Context, Object, UILayout

from .layout import CrowdPanel, draw_groups, draw_settings

FIRST, TIMING = ("people", "speed", "seed"), ("start", "loop")
# Settings that only some planners read.
PLANNER_SETTINGS = {
    "resolution": ("auto", "straight", "segments"),
    "cluster": ("straight",),
    **dict.fromkeys(
        ("max_segments", "margin", "delta_angle", "delta_speed", "ease", "arrival"), ("segments",)
    ),
}


class PASSERBY_PT_ambient(CrowdPanel):
    bl_label = "Walkers"
    bl_order = 10
    engine = "ambient"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout, crowd.passerby.ambient, *FIRST)
        layout.operator_menu_enum("passerby.set_density", "density", text="Density")


class AmbientTask(CrowdPanel):
    bl_parent_id = "PASSERBY_PT_ambient"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "ambient"


class PASSERBY_PT_ambient_ways(AmbientTask):
    bl_label = "Groups and Habits"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.ambient
        draw_groups(layout, group)
        everyday = [item.name for item in group.definitions if not item.advanced]
        draw_settings(layout, group, *(name for name in everyday if name not in (*FIRST, *TIMING)))
        draw_settings(layout, group, "stop_time")


class PASSERBY_PT_ambient_timing(AmbientTask):
    bl_label = "Start and Loop"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        draw_settings(layout, crowd.passerby.ambient, *TIMING)


class PASSERBY_PT_ambient_planner(AmbientTask):
    bl_label = "Planner"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.ambient
        for item in group.definitions:
            if (
                item.advanced
                and item.name != "stop_time"
                and group.planner in PLANNER_SETTINGS.get(item.name, {group.planner})
            ):
                draw_settings(layout, group, item.name)
