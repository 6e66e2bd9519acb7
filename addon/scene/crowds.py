"""A crowd is an object: a wire rectangle that marks its bounds and carries its settings as `.passerby`."""

import time
from itertools import takewhile
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy import props

from ...core.engines.registry import ENGINES
from ...core.errors import InputError
from ...core.settings import SEED, Choice
from ..plugin import plugins, plugins_of
from .stage import Stage

VERSION = 1  # of the set-up that a .blend stores
SIDE = 20.0  # metres: the bounds of a new crowd
SIMULATED = Choice(
    {
        "ambient": "Passers-by who cross the site and never touch: streets, squares and halls",
        "flow": "A dense crowd that presses from one place to another: exits, marches and rushes",
        "teams": "Groups that follow a leader: tours, patrols, parades and herds",
    }
)
ENGINE_CHOICE = Choice(
    {**SIMULATED.options, "recording": "People whose paths were recorded or simulated elsewhere"}
)


class Listing(NamedTuple):
    scene: int
    names: list[tuple[str, str | None]]
    good_until: float


_listing = NO_LISTING = Listing(0, [], 0.0)
_last_shown: dict[str, str] = {}  # scene name to crowd name


def add_crowd(
    engine: str = "ambient", *, name: str = "Crowd", scene: bpy.types.Scene | None = None
) -> bpy.types.Object:
    """A crowd that is ready to generate, at the 3D cursor."""
    stage = Stage.of(scene)
    crowd = bare_crowd(stage, SIMULATED.read(engine), name)
    crowd.location = stage.scene.cursor.location
    stage.view_layer.update()
    supply(stage, crowd)
    return crowd


def bare_crowd(stage: Stage, engine: str, name: str) -> bpy.types.Object:
    """A crowd in a new collection, with none of the objects that its engine needs."""
    global _listing
    _listing = NO_LISTING
    half = SIDE / 2 / stage.metres
    mesh = bpy.data.meshes.new(name)
    corners = [(-half, -half, 0), (half, -half, 0), (half, half, 0), (-half, half, 0)]
    mesh.from_pydata(corners, [(0, 1), (1, 2), (2, 3), (3, 0)], [])
    crowd = bpy.data.objects.new(name, mesh)
    crowd.display_type, crowd.show_in_front, crowd.hide_render = "WIRE", True, True
    settings = crowd.passerby
    settings.engine = engine
    settings.order = max((other.passerby.order for other in crowds_in(stage.scene)), default=0) + 1
    settings.version = VERSION
    collection = bpy.data.collections.new(crowd.name)
    stage.scene.collection.children.link(collection)
    collection.objects.link(crowd)
    return crowd


def supply(stage: Stage, crowd: bpy.types.Object) -> None:
    for plugin in plugins_of(crowd):
        plugin.added(stage, crowd)
        # Blender stores only what was set. This way a new default in a later release changes no old crowd.
        group = getattr(crowd.passerby, plugin.name, None)
        for item in getattr(group, "definitions", ()):
            setattr(group, item.name, getattr(group, item.name))


def is_crowd(obj: bpy.types.Object | None) -> bool:
    # Merely reading `.passerby` would leave an empty group on every object in the file.
    return isinstance(obj, bpy.types.Object) and obj.is_property_set("passerby") and obj.passerby.version > 0


def crowds_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """In the order in which they are generated. Each avoids those before it."""
    return sorted(filter(is_crowd, scene.objects), key=lambda crowd: (crowd.passerby.order, crowd.name))


def listed_crowds(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """`crowds_in` for panels, which ask at every redraw. A scene of many objects is searched only seldom."""
    global _listing
    now = time.monotonic()
    if scene.as_pointer() == _listing.scene and now < _listing.good_until:
        crowds = [bpy.data.objects.get(name) for name in _listing.names]
        active = bpy.context.view_layer.objects.active
        if all(map(is_crowd, crowds)) and (active in crowds or not is_crowd(active)):
            return crowds
    crowds = crowds_in(scene)
    took = time.monotonic() - now
    names = [(crowd.name, crowd.library and crowd.library.filepath) for crowd in crowds]
    _listing = Listing(scene.as_pointer(), names, now + 100 * took if took > 0.002 else 0.0)
    return crowds


def batches(scene: bpy.types.Scene) -> list[list[bpy.types.Object]]:
    """The crowds in order, with those that run as one simulation together in the place of the first."""
    found: dict[object, list[bpy.types.Object]] = {}
    for crowd in crowds_in(scene):
        engine = crowd.passerby.engine
        is_shared = engine in ENGINES and ENGINES[engine].shared and not is_linked(crowd)
        found.setdefault((engine, site_owner(crowd)) if is_shared else crowd, []).append(crowd)
    return list(found.values())


def batch_of(scene: bpy.types.Scene, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    return next((batch for batch in batches(scene) if crowd in batch), [crowd])


def crowds_before(scene: bpy.types.Scene, crowd: bpy.types.Object) -> list[bpy.types.Object]:
    return [other for batch in takewhile(lambda batch: crowd not in batch, batches(scene)) for other in batch]


def select(context: bpy.types.Context, crowd: bpy.types.Object) -> None:
    """Have the panels show this crowd, and select it if that is possible."""
    _last_shown[context.scene.name] = crowd.name
    objects = context.view_layer.objects
    if context.mode == "OBJECT":
        for obj in list(objects.selected):
            obj.select_set(False)
        objects.active = objects.get(crowd.name)
        if objects.active is not None:
            crowd.select_set(True)


def active_crowd(context: bpy.types.Context) -> bpy.types.Object | None:
    """The crowd that the panels show: the active object's, or else the one that was shown last."""
    scene, obj = context.scene, context.view_layer.objects.active
    crowd = obj
    if not is_crowd(obj):
        crowds = listed_crowds(scene)
        baked = [item for item in crowds if obj is not None and _has_baked(item, obj)]
        shown = [item for item in crowds if item.name == _last_shown.get(scene.name)]
        crowd = next(iter(baked + shown + crowds), None)
    if crowd is not None:
        _last_shown[scene.name] = crowd.name
    return crowd


def _has_baked(crowd: bpy.types.Object, obj: bpy.types.Object) -> bool:
    collection = crowd.passerby.result.collection
    return collection is not None and obj.name in collection.objects


def home(crowd: bpy.types.Object) -> bpy.types.Collection:
    """Where a crowd's areas, goals and bake are put."""
    return crowd.users_collection[0]


def site_owner(crowd: bpy.types.Object) -> bpy.types.Object:
    """The crowd whose bounds and site settings this one uses: itself, unless it shares another's."""
    seen = [crowd]
    while is_crowd(other := seen[-1].passerby.site_of) and other not in seen:
        seen.append(other)
    return seen[-1]


def bounds(stage: Stage, crowd: bpy.types.Object) -> np.ndarray:
    """The four corners of the crowd's site, as world (x, y, z) in metres. Use it to place new things."""
    owner = site_owner(crowd)
    box = np.array(owner.bound_box)[[0, 4, 7, 3]]
    matrix = np.array(owner.matrix_world)
    return (box @ matrix[:3, :3].T + matrix[:3, 3]) * stage.metres


def is_linked(block: bpy.types.ID) -> bool:
    """An override counts, since Blender would drop what is stored on it when the file is next opened."""
    return block.library is not None or block.override_library is not None


def check_usable(crowd: bpy.types.Object) -> None:
    """Refuse what is no crowd, comes from a newer Passerby, or cannot be changed."""
    if isinstance(crowd, str):
        raise InputError(f'"{crowd}" is only a name. Give the object: bpy.data.objects["{crowd}"].')
    if not is_crowd(crowd):
        raise InputError(f'"{getattr(crowd, "name", crowd)}" is not a crowd. Make one with Add Crowd.')
    if crowd.passerby.version > VERSION:
        raise InputError(f'"{crowd.name}" was set up in a newer Passerby. Update the add-on to change it.')
    if is_linked(crowd):
        raise InputError(f'"{crowd.name}" is linked from another file. Change it there, or make it local.')


class PASSERBY_PG_result(bpy.types.PropertyGroup):
    """What the last Generate left. See `store`."""

    tracks: props.PointerProperty(type=bpy.types.Mesh, name="Tracks", description="Holds the stored tracks")
    collection: props.PointerProperty(type=bpy.types.Collection, name="Bake", description="Holds the bake")
    owner: props.StringProperty(name="Owner", description="The crowd's name when it was baked")
    summary: props.StringProperty(name="Summary", description="How many people were placed")
    warnings: props.StringProperty(name="Warnings", description="Why the crowd is not what was asked")
    bake_notes: props.StringProperty(name="Bake Notes", description="Why the bake is not what was asked")
    look: props.StringProperty(name="Look", description="The settings under which it was baked")
    measures: props.StringProperty(name="Measures", description="The clock and unit that it was baked for")
    neighbours: props.StringProperty(name="Neighbours", description="The tracks that it avoided")
    fingerprint: props.StringProperty(name="Fingerprint", description="The set-up that gave these tracks")
    events: props.StringProperty(name="Events", description="Moments worth a timeline marker")
    markers: props.StringProperty(name="Markers", description="The timeline markers that were made of them")


def _engine_changed(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    crowd = settings.id_data
    if settings.version and crowd.users_scene:
        supply(Stage.holding(crowd), crowd)


def crowd_settings() -> type[bpy.types.PropertyGroup]:
    """The class of `Object.passerby`, with a group for each plugin."""
    fields: dict[str, Any] = {
        "version": props.IntProperty(name="Version", description="Of the stored set-up; 0 on other objects"),
        "engine": props.EnumProperty(
            name="Engine",
            description="What kind of crowd this is",
            items=[(word, word.title(), about) for word, about in ENGINE_CHOICE.options.items()],
            options=set(),
            update=_engine_changed,
        ),
        "order": props.IntProperty(
            name="Order", description="A crowd avoids those with a lower number", options=set()
        ),
        "site_of": props.PointerProperty(
            type=bpy.types.Object,
            name="Share Site",
            description="Use another crowd's bounds, ground, obstacles and entrances. "
            "Flow crowds on one site react to each other, and so do teams",
            poll=lambda settings, obj: is_crowd(obj) and site_owner(obj) != settings.id_data,
        ),
        "site_seed": props.IntProperty(
            name="Site Seed",
            description="Another number changes every crowd on this site. It is a scene file's seed",
            min=0,
            max=int(SEED.high),
            options=set(),
        ),
        "result": props.PointerProperty(type=PASSERBY_PG_result),
    }
    for plugin in plugins():
        if plugin.properties is not None:
            fields[plugin.name] = props.PointerProperty(type=plugin.properties)
    return type("PASSERBY_PG_crowd", (bpy.types.PropertyGroup,), {"__annotations__": fields})
