"""From an audience in Blender to its settings, and back."""

from collections.abc import Iterator
from typing import Any

from bpy.types import Object

from ....core.agents.groups import PRESETS
from ....core.engines.audience.settings import AudienceCrowd, Section
from ....core.work import Work
from ...scene.crowds import bounds, home, site_owner
from ...scene.family import adopt
from ...scene.part import Arguments, EnginePart
from ...scene.properties import exact, read_values, write_values
from ...scene.rows import add_row, with_objects
from ...scene.stage import Stage
from ...seats.reading import origin_of
from ...site.objects import empty_object, outline_object
from ...site.paint import paint_of, read_patch, write_patch
from ...site.shapes import footing, footprint, is_on_meshes
from .settings import PASSERBY_PG_audience


def section_colors(crowd: Object) -> tuple[Any, ...]:
    rows = crowd.passerby.audience.sections if crowd.passerby.engine == "audience" else ()
    return tuple(tuple(map(exact, row.color)) for row in rows)


def _supply(_stage: Stage, crowd: Object) -> None:
    group = crowd.passerby.audience
    if not group.is_property_set("posture"):
        group.posture = "seated" if site_owner(crowd).passerby.site.seats else "standing"


def _read(stage: Stage, crowd: Object) -> Work[Arguments]:
    group, site = crowd.passerby.audience, site_owner(crowd).passerby.site
    values: Arguments = read_values(group) | {"groups": tuple(map(exact, group.groups)), "mask": []}
    if group.posture == "standing" or group.by_number:
        values["people"] = group.people
    if group.posture == "standing" and group.area is not None:
        values["area"], level = footing(stage, group.area)
        values["level"] = level if is_on_meshes(site) else None
    elif group.posture == "standing":
        values["area"] = "site"
    if group.focus is not None:
        values["focus"] = origin_of(stage, stage.present(group.focus, "object to face"))[:2]
    for row, _ in with_objects(stage, group.mask, "mask"):
        values["mask"].append((yield from read_patch(stage, row)))
    values["sections"] = [
        Section(name=obj.name, polygon=footprint(stage, obj), color=color, **read_values(row))
        for (row, obj), color in zip(
            with_objects(stage, group.sections, "section"), section_colors(crowd), strict=True
        )
    ]
    return values


def _write(stage: Stage, crowd: Object, settings: AudienceCrowd) -> None:
    group, collection = crowd.passerby.audience, home(crowd)
    level = bounds(stage, crowd)[0, 2] if settings.level is None else settings.level
    write_values(group, settings)
    group.groups = PRESETS[settings.groups][1] if isinstance(settings.groups, str) else settings.groups
    group.posture = "seated" if settings.area is None else "standing"
    group.by_number = settings.area is None and settings.people is not None
    if settings.people is not None:
        group.people = settings.people
    if settings.area is not None and not isinstance(settings.area, str):
        group.area = adopt(crowd, outline_object(stage, "Audience Area", settings.area, collection, level))
    if settings.focus is not None:
        group.focus = adopt(crowd, empty_object(stage, "Focus", (*settings.focus, level), collection))
    for patch in settings.mask:
        write_patch(
            add_row(
                group,
                "mask",
                object=adopt(crowd, outline_object(stage, "Mask", patch.polygon, collection, level)),
            ),
            patch,
        )
    for section in settings.sections:
        obj = adopt(
            crowd, outline_object(stage, section.name or "Section", section.polygon, collection, level)
        )
        write_values(add_row(group, "sections", object=obj, color=section.color), section)


def _watched(_stage: Stage, crowd: Object) -> Iterator[Any]:
    return map(paint_of, crowd.passerby.audience.mask)


AUDIENCE = EnginePart(
    "audience",
    PASSERBY_PG_audience,
    about="People who stay in their places, seated or standing: stadiums, theatres, concerts and cafés",
    supply=_supply,
    read=_read,
    write=_write,
    watched=_watched,
)
