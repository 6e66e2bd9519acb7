"""Which crowd the panels show."""

import time
from typing import NamedTuple

import bpy

from ..scene.crowds import crowds_in, is_crowd


class Listing(NamedTuple):
    about: tuple[int, ...]
    names: list[tuple[str, str | None]]
    good_until: float


_listing = Listing((), [], 0.0)
_last_shown: dict[str, str] = {}  # scene name to crowd name


def listed_crowds(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """`crowds_in` for panels, which ask at every redraw. A scene of many objects is searched only seldom."""
    global _listing
    now, about = time.monotonic(), (scene.as_pointer(), len(bpy.data.objects))
    if about == _listing.about and now < _listing.good_until:
        crowds = [bpy.data.objects.get(name) for name in _listing.names]
        active = bpy.context.view_layer.objects.active
        if all(map(is_crowd, crowds)) and (active in crowds or not is_crowd(active)):
            return crowds
    crowds = crowds_in(scene)
    took = time.monotonic() - now
    names = [(crowd.name, crowd.library and crowd.library.filepath) for crowd in crowds]
    _listing = Listing(about, names, now + 100 * took if took > 0.002 else 0.0)
    return crowds


def select(context: bpy.types.Context, crowd: bpy.types.Object) -> None:
    """Have the panels show this crowd, and select it if that is possible."""
    _last_shown[context.scene.name] = crowd.name
    select_only(context, crowd)


def select_only(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    objects = context.view_layer.objects
    if context.mode == "OBJECT":
        for other in list(objects.selected):
            other.select_set(False)
        objects.active = objects.get(obj.name)
        if objects.active is not None:
            obj.select_set(True)


def active_crowd(context: bpy.types.Context) -> bpy.types.Object | None:
    """The crowd that the panels show: the active object's, or else the one that was shown last."""
    scene, obj = context.scene, context.view_layer.objects.active
    crowd = obj
    if not is_crowd(obj):
        crowds = listed_crowds(scene)
        owners = [
            item for item in crowds if obj is not None and (obj.parent == item or _has_baked(item, obj))
        ]
        shown = [item for item in crowds if item.name == _last_shown.get(scene.name)]
        crowd = next(iter(owners + shown + crowds), None)
    if crowd is not None:
        _last_shown[scene.name] = crowd.name
    return crowd


def _has_baked(crowd: bpy.types.Object, obj: bpy.types.Object) -> bool:
    collection = crowd.passerby.result.collection
    return collection is not None and obj.name in collection.objects
