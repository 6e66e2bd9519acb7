"""Which objects make up a crowd's ground and obstacles."""

import bpy

from ...core.nav.guessing.names import is_sky
from ..scene.crowds import crowds_in, site_owner
from ..scene.family import markers_of, pointers_in
from ..scene.rows import with_objects
from ..scene.stage import Stage
from ..seats.settings import seat_objects
from .settings import SHAPELESS
from .shapes import is_outline


def ground_objects(stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    """A picked object brings its children, as an imported model hangs from an empty."""
    site = crowd.passerby.site
    picked = [] if site.ground is None else [stage.present(site.ground, "ground")]
    others = [
        *(child for obj in picked for child in obj.children_recursive),
        *_all_in(site.ground_collection),
    ]
    taken = _spoken_for(stage, crowd, ("attractors", "standing", "zones")) | set(picked)
    if site.obstacles is not None and not _holds(site.obstacles, site.ground_collection):
        taken |= set(site.obstacles.all_objects)
    return picked + [obj for obj in dict.fromkeys(others) if obj.users_collection and obj not in taken]


def obstacle_objects(stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    taken = _spoken_for(stage, crowd, ("attractors",)) | set(ground_objects(stage, crowd))
    return [obj for obj in _all_in(crowd.passerby.site.obstacles) if obj not in taken]


def entrance_objects(stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    return [obj for _, obj in with_objects(stage, crowd.passerby.site.entrances, "entrance")]


def scenery(stage: Stage, objects: list[bpy.types.Object] | None) -> list[bpy.types.Object]:
    """What makes a set, of these objects and their children, or else of all that is seen and rendered."""
    shown = {
        obj
        for obj in stage.view_layer.objects
        if obj.visible_get(view_layer=stage.view_layer) and not obj.hide_render
    }
    if objects is None:
        objects = [obj for obj in stage.scene.objects if obj in shown]
    elif wanted := set(objects):
        objects = [*objects, *(obj for obj in stage.scene.objects if obj in shown and _descends(obj, wanted))]
    taken = spoken_for(stage)
    bodies = [
        obj
        for obj in dict.fromkeys(objects)
        if obj not in taken
        and obj.type not in {*SHAPELESS, "ARMATURE"}
        and (obj.type != "EMPTY" or obj.instance_type != "NONE")
        and not is_outline(obj)
        and obj.find_armature() is None
    ]
    return [obj for obj in bodies if not is_sky(obj.name) and not _wears_sky(obj)] or bodies


def spoken_for(stage: Stage) -> set[bpy.types.Object]:
    """The crowds of a scene, with their markers, heroes and people."""
    crowds = crowds_in(stage.scene)
    taken = (_spoken_for(stage, crowd, ("attractors", "standing", "zones")) for crowd in crowds)
    return set().union(*taken, *map(markers_of, crowds))


def _descends(obj: bpy.types.Object, ancestors: set[bpy.types.Object]) -> bool:
    return obj.parent is not None and (obj.parent in ancestors or _descends(obj.parent, ancestors))


def _wears_sky(obj: bpy.types.Object) -> bool:
    return len(obj.material_slots) == 1 and is_sky(obj.material_slots[0].name)


def _all_in(collection: bpy.types.Collection | None) -> list[bpy.types.Object]:
    return [] if collection is None else [obj for obj in collection.all_objects if obj.type not in SHAPELESS]


def _holds(outer: bpy.types.Collection, inner: bpy.types.Collection | None) -> bool:
    return inner is not None and (inner == outer or inner in outer.children_recursive)


def _spoken_for(stage: Stage, crowd: bpy.types.Object, shared: tuple[str, ...]) -> set[bpy.types.Object]:
    """Crowds, bakes, entrances, goals and heroes. They are no scenery, in whichever collection they lie.

    Meshes in the `shared` lists stay scenery: a fountain that draws people is still in their way.
    """
    found: set[bpy.types.Object] = set()
    for other in crowds_in(stage.scene):
        settings = other.passerby
        found |= {other, *_all_in(settings.result.collection)}
        found |= {entrance.object for entrance in (*settings.site.entrances, *settings.site.escalators)}
        if site_owner(other) == crowd:
            marks = [item.object for kind in shared for item in getattr(settings.directing, kind)]
            marks += [obj for group in (settings.audience, settings.cues) for *_, obj in pointers_in(group)]
            marks += [row.toward for row in settings.site.seats]
            pointed = {obj for group, _, obj in pointers_in(settings) if group != settings.site}
            site = settings.site
            pointed -= {row.object for rows in (site.paths, site.surfaces, site.rooms) for row in rows}
            pointed -= set(seat_objects(settings.site, "furniture", "instances", "vertices"))
            found |= pointed - {obj for obj in marks if obj and obj.type == "MESH"}
            found |= set(seat_objects(settings.site, "rows", "points"))
            heroes = [item.object for item in settings.directing.heroes if item.object]
            found |= {part for hero in heroes for part in hero.children_recursive}
    return found
