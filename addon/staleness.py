"""Whether a crowd still fits its set-up, told by a fingerprint of the settings and of what they point to.

Names, the current frame and values that are at their default are left out, so renaming, scrubbing and a
release with more settings outdate nothing.
"""

import hashlib
import json
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ..core.editing.following import Basis
from .blender import compat
from .engines.audience.exchange import section_colors
from .parts import PARTS, engines_of, parts_of
from .scene import store
from .scene.crowds import crowds_before, is_crowd, site_owner
from .scene.stage import Stage

DELETED = "The people were deleted. Bake to get them back."
COSMETIC = ("rna_type", "name", "active", "is_", "show_", "use_pin", "open_", "persistent_uid")  # prefixes
MOVES = ("location", "rotation_euler", "rotation_quaternion", "scale")
TRANSFORM = (*MOVES, *(f"delta_{name}" for name in MOVES), "rotation_mode", "matrix_parent_inverse", "parent")
SHAPE = (
    "data",
    "modifiers",
    "constraints",
    "instance_collection",
    "empty_display_type",
    "empty_display_size",
)
LENS = ("type", "lens", "ortho_scale", "shift_x", "shift_y", "sensor_width", "sensor_height", "sensor_fit")


def why_outdated(stage: Stage, crowd: bpy.types.Object) -> str:
    """What to do about the crowd, or nothing if it is up to date or was never generated."""
    result = crowd.passerby.result
    if not store.has_tracks(crowd):
        return ""
    if result.fingerprint != setup_print(stage, crowd):
        return "The set-up has changed. Generate again."
    if result.neighbours != neighbours_print(stage, crowd):
        return "A crowd that this one avoids has changed. Generate again."
    if store.has_people(crowd) and (result.collection is None or not result.collection.all_objects):
        return DELETED
    if result.measures not in ("", measures_print(stage)):
        return "The first frame, frame rate or unit scale has changed. Bake again."
    if result.look != look_print(crowd):
        return "The look or a cue has changed. Bake again."
    return ""


def setup_print(stage: Stage, crowd: bpy.types.Object, *, at: list[float] | None = None) -> str:
    """Of all that decides the tracks; with `at`, as if the crowd that owns the site stood there."""
    owner, found = site_owner(crowd), _Print(deep=True)
    found.instead = {} if at is None else {(owner, "location"): at}
    found.add((stage.scene.frame_start, stage.scene.frame_end, stage.fps, stage.metres))
    found.add((crowd.passerby.engine, owner.passerby.site_seed, owner, crowd))
    for part in parts_of(crowd):
        if part.shapes_tracks:
            holders = dict.fromkeys([crowd] if engines_of(part) else [crowd, owner])
            found.add([getattr(holder.passerby, part.name) for holder in holders])
            found.add(list(part.watched(stage, crowd)))
    return found.digest.hexdigest()


def basis_text(crowd: bpy.types.Object, basis: Basis) -> str:
    return json.dumps(basis | {"at": list(site_owner(crowd).location)})


def look_print(crowd: bpy.types.Object) -> str:
    """Of the settings that only a bake reads."""
    found = _Print(deep=False)
    found.add([getattr(crowd.passerby, part.name) for part in PARTS if not part.shapes_tracks])
    found.add(section_colors(crowd))
    found.deep, stage = True, Stage.holding(crowd)
    found.add([list(part.watched(stage, crowd)) for part in PARTS if not part.shapes_tracks])
    return found.digest.hexdigest()


def measures_print(stage: Stage) -> str:
    """Of what turns seconds and metres into a bake's frames and units."""
    return f"{stage.scene.frame_start} {stage.fps:.6g} {stage.metres:.6g}"


def neighbours_print(stage: Stage, crowd: bpy.types.Object) -> str:
    """Of the earlier crowds that walk anywhere near."""
    near = [other for other in crowds_before(stage.scene, crowd) if store.may_meet(crowd, other)]
    return ",".join(store.paths_checksum(other) for other in near)


class _Print:
    def __init__(self, *, deep: bool) -> None:
        self.digest = hashlib.blake2b(digest_size=12)
        self.deep = deep  # whether objects count by their place and shape, or only by their name
        self.instead: dict[tuple[Any, str], Any] = {}
        self.keyed: dict[bpy.types.ID, set[str]] = {}  # the animated paths of each block that was met

    @cached_property
    def people(self) -> set[bpy.types.Object]:
        """A collection of obstacles may hold crowds and their bakes too. They are no part of the site."""
        crowds = set(filter(is_crowd, bpy.data.objects))
        bakes = filter(None, (crowd.passerby.result.collection for crowd in crowds))
        return crowds.union(*(collection.objects for collection in bakes))

    @cached_property
    def linked(self) -> set[bpy.types.Object]:
        """Deleted objects are not among these, though a setting keeps them in the file."""
        holders = (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes))
        return {obj for collection in holders for obj in collection.objects}

    def add(self, value: Any) -> None:
        if isinstance(value, bpy.types.ID):
            self._block(value)
        elif isinstance(value, bpy.types.bpy_struct):
            self._struct(value)
        elif isinstance(value, np.ndarray):
            self.digest.update(value.tobytes())
        elif hasattr(value, "__len__") and not isinstance(value, str):
            for item in sorted(value) if isinstance(value, set) else value:
                self.add(item)
        elif value is not None:
            self.digest.update(repr(value).encode())

    def _struct(self, struct: Any) -> None:
        # A part's own settings are stored when a crowd is made, and count whatever their default is.
        definitions = getattr(struct, "definitions", ())
        pinned = (
            {item.name for item in definitions} if definitions and "[" not in struct.path_from_id() else ()
        )
        for field in struct.bl_rna.properties:
            name = field.identifier
            if name.startswith(COSMETIC) or name.endswith("_shown") or field.is_skip_save or field.is_hidden:
                continue
            nests = field.type in ("POINTER", "COLLECTION")
            if isinstance(struct, bpy.types.PropertyGroup) or not (
                field.is_readonly or field.type == "COLLECTION"
            ):
                value = getattr(struct, name)
                is_usual = not value if nests else _is_default(value, field)
                if not is_usual or (name in pinned and struct.is_property_set(name)):
                    self._fields(struct, (name,))
        if isinstance(struct, bpy.types.NodesModifier):
            self.add(compat.modifier_inputs(struct))

    def _fields(self, struct: Any, names: tuple[str, ...]) -> None:
        keyed = self.keyed.get(struct.id_data)
        for name in names:
            if not (keyed and struct.path_from_id(name) in keyed):
                self.add(name)
                self.add(self.instead.get((struct, name)) or getattr(struct, name))

    def _block(self, block: Any) -> None:
        if not self.deep:
            self.add(block.name)
            return
        if block in self.keyed:
            return
        self._animation(block)
        if isinstance(block, bpy.types.Collection):
            self.add([obj for obj in block.all_objects if obj not in self.people])
        elif isinstance(block, bpy.types.Object):
            self.add(block in self.linked)
            self._fields(block, TRANSFORM + SHAPE)
        elif isinstance(block, bpy.types.Mesh):
            self.add((len(block.edges), len(block.polygons), _floats(block.vertices, "co", 3)))
        elif isinstance(block, bpy.types.Curve):
            self._fields(block, ("extrude", "bevel_depth"))
            for spline in block.splines:
                self.add((spline.use_cyclic_u, _floats(spline.points, "co", 4)))
                self.add(
                    [_floats(spline.bezier_points, name, 3) for name in ("co", "handle_left", "handle_right")]
                )
        elif isinstance(block, bpy.types.Camera):
            self._fields(block, LENS)

    def _animation(self, block: Any) -> None:
        animation = getattr(block, "animation_data", None)
        keyed = self.keyed.setdefault(block, set())
        if animation is None:
            return
        keyed.update(curve.data_path for curve in animation.drivers)
        strips = [strip for track in animation.nla_tracks for strip in track.strips]
        self.add([(strip.frame_start, strip.frame_end) for strip in strips])
        for player in (animation, *strips):
            for curve in compat.fcurves(player.action, player.action_slot) if player.action else ():
                keyed.add(curve.data_path)
                self.add((curve.data_path, curve.array_index, curve.mute))
                self.add(
                    [
                        _floats(curve.keyframe_points, name, 2)
                        for name in ("co", "handle_left", "handle_right")
                    ]
                )


def _is_default(value: Any, field: Any) -> bool:
    if getattr(field, "is_array", False):
        return bool(np.array_equal(np.ravel(value), field.default_array))
    return bool(value == field.default)


def _floats(items: Any, field: str, width: int) -> np.ndarray:
    values = np.empty(len(items) * width, np.float32)
    items.foreach_get(field, values)
    return values
