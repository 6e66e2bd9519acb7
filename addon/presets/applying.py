"""From a preset to a crowd's settings, and back."""

from collections.abc import Iterator
from typing import Any

from bpy.types import Object, PropertyGroup

from ...core.editing.cues.reactions import action_of
from ...core.engines.direction import Cue
from ...core.errors import InputError, naming
from ...core.nav.build import build_site
from ...core.nav.guessing.density import DENSITIES, headcount
from ...core.settings import ListOf, Record, shown
from ...core.work import Work, finish, portion
from ..cues.editing import add_cue, remove_cue
from ..cues.exchange import time_of
from ..cues.settings import own_actions
from ..parts import SIMULATED, supply
from ..scene.crowds import bounds, check_usable, home, site_owner
from ..scene.family import adopt
from ..scene.properties import read_values
from ..scene.rows import add_row
from ..scene.stage import Stage
from ..site.objects import outline_object
from ..site.reading import read_plan
from . import library
from .shots import BUILT_IN, ShotPreset, Values

OF_THE_PLACE = ("radius", "seed")  # settings that no preset changes
FROM_A_PRESET = "preset"  # the name of a cue that the next preset takes away
MOST_PEOPLE = 1000  # from a word of density, so that a first Generate of a whole town is not a long wait


def apply_preset(crowd: Object, name: str) -> None:
    """Give a crowd the engine and the settings of a preset, built in or your own. Its site stays."""
    check_usable(crowd)
    finish(applying(Stage.holding(crowd), crowd, library.find(name)))


def save_preset(crowd: Object, name: str) -> str:
    """Keep a crowd's settings, without its objects, for use in any file."""
    check_usable(crowd)
    settings, stage = crowd.passerby, Stage.holding(crowd)
    engine = SIMULATED.read(settings.engine)
    cues = tuple(
        {key: value for key, value in read_values(row).items() if value is not None}
        | {"action": row.action, "time": time_of(stage, row) or 0.0}
        for row in settings.cues.cues
    )
    values = {part: _values_of(getattr(settings, part)) for part in (engine, "mix", "bake")}
    seated = engine == "audience" and settings.audience.posture == "seated"
    about = f"Your own {engine} crowd"
    preset = ShotPreset(label=name, about=about, engine=engine, values=values, cues=cues, seated=seated)
    settings.preset = library.save(preset)
    return settings.preset


def applying(stage: Stage, crowd: Object, key: str) -> Work[str]:
    """Gives a warning, or nothing."""
    preset, settings, people = library.load(key), crowd.passerby, None
    with naming(f'the preset "{key.removeprefix(library.OWN)}"'):
        _check(settings, preset)
    if preset.density:
        plan = yield from portion(read_plan(stage, site_owner(crowd)), 0.0, 0.3)
        people = min(headcount((yield from portion(build_site(plan), 0.3, 1.0)), preset.density), MOST_PEOPLE)
    if preset.to_exits:
        _lead_to_exits(stage, crowd)
    for part in dict.fromkeys((preset.engine, "mix", *preset.values)):
        group = getattr(settings, part)
        for field in _fields(group) if part != "bake" else ():
            if field.type != "COLLECTION":
                group.property_unset(field.identifier)
        _set_values(group, preset.values.get(part, {}))
    settings.engine, settings.preset = preset.engine, key
    supply(stage, crowd)
    if people is not None:
        settings.ambient.people = people
    _replace_cues(stage, crowd, preset)
    has_seats = bool(site_owner(crowd).passerby.site.seats)
    if preset.engine == "ambient" and not has_seats and key in BUILT_IN:
        settings.ambient.sitting = 0.0
    if preset.engine == "audience":
        settings.audience.posture = "seated" if preset.seated and has_seats else "standing"
    return "The site has no seats, so people stand. Add some under Seats" * (preset.seated and not has_seats)


def _fields(group: PropertyGroup) -> Iterator[Any]:
    """Those that a preset holds: no objects, and no lists of them."""
    for field in group.bl_rna.properties:
        name, is_list = field.identifier, field.type == "COLLECTION"
        if not field.is_runtime or name.startswith("active_") or name.endswith("_shown") or name == "name":
            continue
        names_objects = field.type == "POINTER" or (is_list and "object" in field.fixed_type.properties)
        if not names_objects and name not in OF_THE_PLACE:
            yield field


def _values_of(group: PropertyGroup) -> Values:
    values: Values = {}
    for field in _fields(group):
        value = getattr(group, field.identifier)
        if field.type == "COLLECTION":
            value = [_values_of(row) for row in value]
        values[field.identifier] = list(value) if getattr(field, "is_array", False) else value
    return values


def _set_values(group: PropertyGroup, values: Values) -> None:
    """Lists come last, as a team's preset replaces its list of behaviours."""
    for name, value in sorted(values.items(), key=lambda item: _is_list(group, item[0])):
        if _is_list(group, name):
            getattr(group, name).clear()
            for row in value:
                _set_values(add_row(group, name), row)
        else:
            setattr(group, name, value)


def _is_list(group: PropertyGroup, name: str) -> bool:
    return bool(group.bl_rna.properties[name].type == "COLLECTION")


def _check(settings: PropertyGroup, preset: ShotPreset) -> None:
    """Before anything is changed."""
    parts = (SIMULATED.read(preset.engine), "mix", "bake")
    if not (isinstance(preset.values, dict) and set(preset.values) <= set(parts)):
        raise InputError("it is damaged. Save it again.")
    DENSITIES.read(preset.density or "normal")
    for part, values in preset.values.items():
        _check_values(getattr(settings, part), values)
    for cue in ListOf(Record(Cue)).read([{"from": (0, 0), **cue} for cue in _rows(preset.cues)]):
        action_of(cue, own_actions(settings.id_data))


def _rows(rows: Any) -> list[Values]:
    if not (isinstance(rows, list | tuple) and all(isinstance(row, dict) for row in rows)):
        raise InputError("it is damaged. Save it again.")
    return list(rows)


def _check_values(struct: Any, values: Any) -> None:
    fields = {field.identifier: field for field in _fields(struct)}
    for name, value in _rows([values])[0].items():
        if (field := fields.get(name)) is not None and field.type == "COLLECTION":
            for row in _rows(value):
                _check_values(field.fixed_type, row)
        elif field is None or not _fits(field, value):
            raise InputError(f'this Passerby cannot set "{name}" to {shown(value)}. Save the preset again.')


def _fits(field: Any, value: Any) -> bool:
    if field.type == "ENUM":
        return isinstance(value, str) and value in field.enum_items
    kind: Any = {"BOOLEAN": bool, "INT": int, "FLOAT": int | float, "STRING": str}[field.type]
    size = getattr(field, "array_length", 0)
    parts = value if size and isinstance(value, list) else [value]
    return len(parts) == max(size, 1) and all(
        isinstance(part, kind) and (kind is str or abs(part) < 2**31) for part in parts
    )


def _replace_cues(stage: Stage, crowd: Object, preset: ShotPreset) -> None:
    group = crowd.passerby.cues
    while (index := group.cues.find(FROM_A_PRESET)) >= 0:
        group.active_cues = index
        remove_cue(crowd)
    for cue in map(dict, preset.cues):
        add_cue(crowd, cue.pop("action"), stage.frame(cue.pop("time")), **cue).name = FROM_A_PRESET


def _lead_to_exits(stage: Stage, crowd: Object) -> None:
    """Unless the crowd has starts and goals already."""
    flow, doors = crowd.passerby.flow, site_owner(crowd).passerby.site.entrances
    if flow.starts or flow.goals or not any(door.object for door in doors):
        return
    corners = bounds(stage, crowd)
    everywhere = outline_object(stage, "Start", corners[:, :2], home(crowd), corners[0, 2])
    add_row(flow, "starts", object=adopt(crowd, everywhere))
    for door in doors:
        if door.object and door.direction != "in":
            add_row(flow, "goals", object=door.object)
