"""The properties of a teams crowd, and of each line in its list of behaviours."""

import bpy
from bpy import props

from ....core.engines.teams.presets import PRESETS
from ....core.engines.teams.settings import PRESET, Rule, TeamsCrowd, preset_rules
from ...scene.markers import show_markers
from ...scene.properties import (
    chosen_field,
    enum_items,
    list_field,
    object_field,
    read_values,
    with_settings,
    write_values,
)
from ...scene.stage import Stage
from .guides import supply_guide

LEADS = (
    ("wander", "Wanders", "The leader roams wherever there is room"),
    ("goal", "Goes to a Goal", "The leader finds a way to an object, which may move"),
    ("path", "Follows a Curve", "The leader walks along a curve; round and round if it is closed"),
    ("leader_object", "Is an Object", "The people follow an object that you animate"),
)


def load_preset(group: bpy.types.PropertyGroup, context: bpy.types.Context | None = None) -> None:
    group.behaviours.clear()
    for rule in preset_rules(group.preset):
        write_values(group.behaviours.add(), rule)
    group.active_behaviour = len(group.behaviours) - 1
    if not group.use_spacing:
        group.spacing = PRESETS[group.preset].spacing


def is_preset(group: bpy.types.PropertyGroup) -> bool:
    """Whether the list is as the preset made it. An empty one stands for the preset too."""
    rules = preset_rules(group.preset)
    return not group.behaviours or (
        len(group.behaviours) == len(rules)
        and not any(line.target or line.second or line.at_leader for line in group.behaviours)
        and all(
            value == getattr(rule, name)
            for line, rule in zip(group.behaviours, rules, strict=True)
            for name, value in read_values(line).items()
        )
    )


def _lead_changed(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if group.id_data.users_scene:
        supply_guide(Stage.holding(group.id_data), group.id_data)


def _markers_changed(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if group.id_data.users_scene:
        show_markers(Stage.holding(group.id_data), group.id_data, group.show_markers)


def _object(name: str, description: str, types: tuple[str, ...] = ()) -> object:
    def poll(group: bpy.types.PropertyGroup, obj: bpy.types.Object) -> bool:
        return obj != group.id_data and (not types or obj.type in types)

    return object_field(description, poll, name)


@with_settings(Rule)
class PASSERBY_PG_behaviour(bpy.types.PropertyGroup):
    target: _object("Target", "Any object, still or animated, or another teams crowd on this site")
    second: _object("Second", "The other target to step between. If empty, the leader")
    at_leader: props.BoolProperty(name="Own Leader", description="Aim at the team's leader", options=set())


@with_settings(TeamsCrowd, skip={"looped"})
class PASSERBY_PG_teams(bpy.types.PropertyGroup):
    preset: props.EnumProperty(
        name="Preset",
        description="The kind of team. Choosing one replaces the list of behaviours",
        items=enum_items(PRESET),
        update=load_preset,
        options=set(),
    )
    behaviours: list_field(PASSERBY_PG_behaviour, "Behaviours", "What members do, most urgent first")
    active_behaviour: chosen_field()
    lead: props.EnumProperty(
        name="Leader", description="Where the leader goes", items=LEADS, update=_lead_changed, options=set()
    )
    goal: _object("Goal", "Leaders find a way to this object's origin")
    path: _object("Curve", "Leaders walk along this curve, or this chain of edges", ("CURVE", "MESH"))
    leader_object: _object("Object", "The people follow this object's origin. No person is made for it")
    start_area: _object(
        "Start Area", "Teams start within this closed curve, mesh or empty. If empty, anywhere"
    )
    places: _object(
        "Places", "Each vertex is a follower's place. The leader is at the origin, and faces +Y", ("MESH",)
    )
    show_markers: props.BoolProperty(
        name="Timeline Markers",
        description="Mark leader changes, splits, merges and catches on the timeline",
        update=_markers_changed,
        options=set(),
    )
