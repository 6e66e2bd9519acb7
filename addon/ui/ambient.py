"""The panels of an ambient crowd."""

from bpy.types import Context, Object, UILayout

from .layout import CrowdPanel, draw_settings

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
        group = crowd.passerby.ambient
        draw_settings(layout, group, "people", "radius", "speed")
        layout.prop(group, "groups")
        if group.groups == "custom":
            column = layout.column(align=True)
            for index, label in enumerate(("Alone (%)", "Pairs", "Threes", "Fours", "Fives")):
                column.prop(group, "shares", index=index, text=label)
        draw_settings(layout, group, "keep", "roaming", "stops", *["stop_time"] * (group.stops > 0))
        draw_settings(layout, group, "start", "loop", "seed")


class PASSERBY_PT_ambient_planner(CrowdPanel):
    bl_label = "Advanced"
    bl_parent_id = "PASSERBY_PT_ambient"
    bl_options = {"DEFAULT_CLOSED"}
    engine = "ambient"

    def draw_crowd(self, layout: UILayout, context: Context, crowd: Object) -> None:
        group = crowd.passerby.ambient
        for item in group.definitions:
            if (
                item.advanced
                and item.name != "stop_time"
                and group.planner in PLANNER_SETTINGS.get(item.name, {group.planner})
            ):
                draw_settings(layout, group, item.name)
