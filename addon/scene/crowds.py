"""A crowd is an object: a wire rectangle that marks its bounds and carries its settings as `.passerby`."""

from itertools import takewhile

import bpy
import numpy as np

from ...core.engines.registry import ENGINES
from ...core.errors import InputError
from .stage import Stage

VERSION = 1  # of the set-up that a .blend stores
SIDE = 20.0  # metres: the bounds of a new crowd


def bare_crowd(stage: Stage, engine: str, name: str) -> bpy.types.Object:
    """A crowd in a new collection, with none of the objects that its engine needs."""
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
    settings.site.by_height = True
    collection = bpy.data.collections.new(crowd.name)
    stage.scene.collection.children.link(collection)
    collection.objects.link(crowd)
    return crowd


def is_crowd(obj: bpy.types.Object | None) -> bool:
    # Merely reading `.passerby` would leave an empty group on every object in the file.
    return isinstance(obj, bpy.types.Object) and obj.is_property_set("passerby") and obj.passerby.version > 0


def crowds_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """In the order in which they are generated. Each avoids those before it."""
    return sorted(filter(is_crowd, scene.objects), key=_turn)


def _turn(crowd: bpy.types.Object) -> tuple[bool, int, str]:
    """An audience takes its places before anyone walks."""
    engine = ENGINES.get(crowd.passerby.engine)
    return not (engine and engine.settings.stays), crowd.passerby.order, crowd.name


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
