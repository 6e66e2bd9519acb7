"""From a teams crowd in Blender to its settings, and back."""

from typing import Any

import bpy
import numpy as np

from ....core.engines.teams.catalogue import BEHAVIOURS
from ....core.engines.teams.settings import Rule, TeamsCrowd
from ....core.errors import InputError, under_key
from ....core.work import Work
from ...blender.names import with_given_name
from ...scene.crowds import batch_of, is_crowd
from ...scene.part import EnginePart
from ...scene.properties import read_values, write_values
from ...scene.stage import Stage
from ...site.shapes import footing, polyline
from . import guides
from .settings import PASSERBY_PG_teams, is_preset, load_preset

TRACKED = {"goal": "goal", "leader_object": "leader_track"}  # a property, and the setting that it gives


def read_teams(stage: Stage, crowd: bpy.types.Object) -> Work[dict[str, Any]]:
    group = crowd.passerby.teams
    values = read_values(group) | {"preset": group.preset}
    guide = None if group.lead == "wander" else getattr(group, group.lead)
    if group.lead != "wander":
        label = group.bl_rna.properties[group.lead].name.lower()
        if guide is None:
            raise InputError(f"the leader has no {label}. Pick one, or let the leader wander.")
        stage.present(guide, f"leader's {label}")
    lines = [] if is_preset(group) else [line for line in group.behaviours if line.weight]
    aimed_at = [stage.present(obj, "target") for line in lines for obj in _targets(line).values()]
    tracked = [obj for obj in aimed_at if not is_crowd(obj)] + [guide] * (group.lead in TRACKED)
    timelines = yield from guides.timelines(stage, crowd, list(dict.fromkeys(tracked)))

    if group.lead in TRACKED:
        values[TRACKED[group.lead]] = timelines[guide]
    if group.lead == "leader_object":
        values["teams"] = 1
    if group.lead == "path":
        path = guides.on_its_floor(stage, crowd, polyline(stage, guide))
        looped = len(path) > 2 and bool((path[0] == path[-1]).all())
        values |= {"path": path[:-1] if looped else path, "looped": looped}
    if group.start_area is not None:
        outline, level = footing(stage, group.start_area)
        values["origin"] = guides.on_its_floor(stage, crowd, np.insert(outline, 2, level, axis=1))
    if group.places is not None and any(line.formation == "custom" for line in lines):
        values["places"] = guides.read_places(stage, stage.present(group.places, "formation"), group.radius)
    if not is_preset(group):
        values["behaviours"] = [_read_rule(stage, crowd, line, timelines) for line in lines]
        if not lines:
            raise InputError("every behaviour has a weight of 0. Raise one, or choose a preset.")
    return values


def _targets(line: bpy.types.PropertyGroup) -> dict[str, bpy.types.Object]:
    """Those that the line's behaviour reads."""
    names = [name for name in ("target", "second") if name in BEHAVIOURS[line.behaviour].uses]
    return {name: getattr(line, name) for name in names[line.at_leader :] if getattr(line, name) is not None}


def _read_rule(
    stage: Stage,
    crowd: bpy.types.Object,
    line: bpy.types.PropertyGroup,
    timelines: dict[bpy.types.Object, Any],
) -> Rule:
    values = read_values(line)
    if line.at_leader:
        values["target"] = "leader"
    for name, obj in _targets(line).items():
        if is_crowd(obj) and obj not in batch_of(stage.scene, crowd):
            raise InputError(
                f'the target "{obj.name}" is not a teams crowd on this site. '
                "Give it the Teams engine and set its Share Site, or aim at an ordinary object."
            )
        values[name] = obj.name if is_crowd(obj) else timelines[obj]
    with under_key("behaviours"):
        return Rule(**values)


def write_teams(stage: Stage, crowd: bpy.types.Object, settings: TeamsCrowd) -> None:
    group = crowd.passerby.teams
    write_values(group, settings)
    group.preset = settings.preset
    if settings.behaviours is not None:
        group.behaviours.clear()
        for rule in settings.behaviours:
            _write_rule(stage, crowd, group.behaviours.add(), rule)
        group.active_behaviour = 0
    if settings.goal is not None:
        group.goal = guides.moving_empty(stage, crowd, "Goal", settings.goal)
        group.lead = "goal"
    if settings.leader_track is not None:
        group.leader_object = guides.moving_empty(stage, crowd, "Leader", settings.leader_track)
        group.lead = "leader_object"
    if settings.path is not None:
        group.path = guides.curve(stage, crowd, "Path", settings.path, closed=settings.looped)
        group.lead = "path"
    if settings.origin is not None:
        group.start_area = guides.curve(stage, crowd, "Start", settings.origin, closed=True)
    if settings.places is not None:
        group.places = guides.places_object(stage, crowd, settings.places)


def _write_rule(stage: Stage, crowd: bpy.types.Object, line: bpy.types.PropertyGroup, rule: Rule) -> None:
    write_values(line, rule)
    for name, target in (("target", rule.target), ("second", rule.second)):
        if isinstance(target, str) and target == "leader":
            line.at_leader |= name == "target"
        elif isinstance(target, str):
            setattr(line, name, _crowd_named(stage, crowd, target))
        elif target is not None:
            setattr(line, name, guides.moving_empty(stage, crowd, "Target", target))


def _crowd_named(stage: Stage, crowd: bpy.types.Object, name: str) -> bpy.types.Object | None:
    """With no such crowd, Generate says that the target is missing."""
    return with_given_name(batch_of(stage.scene, crowd), name)


def _supply(_stage: Stage, crowd: bpy.types.Object) -> None:
    if not crowd.passerby.teams.behaviours:
        load_preset(crowd.passerby.teams)


ABOUT = "Groups that follow a leader: tours, patrols, parades and herds"
TEAMS = EnginePart(
    "teams", PASSERBY_PG_teams, about=ABOUT, supply=_supply, read=read_teams, write=write_teams
)
