"""The actions that fit a character, each as a clip that can be played on the copy."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import bpy
import numpy as np

from ...core.anim.clips.cycles import SourceClip
from ...core.arrays import Floats
from ..bake.ledger import PART
from .scratch_scene import ScratchScene
from .sources import Opened

BONE_PATH = re.compile(r'pose\.bones\["((?:[^"\\]|\\.)*)"\]')
CHANNELS = {
    "location": 3,
    "rotation_quaternion": 4,
    "rotation_euler": 3,
    "rotation_axis_angle": 4,
    "scale": 3,
}


class Binding(NamedTuple):
    action: bpy.types.Action
    slot: bpy.types.ActionSlot


Cast = dict[bpy.types.Object, Binding]  # what each original plays in one clip


class Player:
    """Plays one clip at a time on the copies, each from the pose that they came in."""

    def __init__(self, shop: ScratchScene, copies: dict[bpy.types.Object, bpy.types.Object]) -> None:
        self.shop, self.copies = shop, copies
        self._playing: Cast | None = None
        self._bases = {copy: copy.matrix_basis.copy() for copy in copies.values()}
        self._poses = []
        for copy in copies.values():
            for channel, width in CHANNELS.items() if copy.pose else ():
                values = np.empty(len(copy.pose.bones) * width, np.float32)
                copy.pose.bones.foreach_get(channel, values)
                self._poses.append((copy, channel, values))

    def takes(self, opened: Opened, read_skins: Callable[[bpy.types.Depsgraph], Floats]) -> list[SourceClip]:
        casts = _casts(self.shop, list(self.copies), opened)
        return [self._take(name, cast, opened.fps, read_skins) for name, cast in casts.items()]

    def _take(
        self, name: str, cast: Cast, fps: float, read_skins: Callable[[bpy.types.Depsgraph], Floats]
    ) -> SourceClip:
        ranges = np.array([binding.action.frame_range for binding in cast.values()])
        first, last = ranges[:, 0].min(), ranges[:, 1].max()

        def skins(times: Floats) -> Floats:
            self._play(cast)
            depsgraph, poses = self.shop.depsgraph, []
            for frame in first + times * fps:
                self.shop.scene.frame_set(int(frame // 1), subframe=frame % 1)
                poses.append(read_skins(depsgraph))
            return np.array(poses)

        return SourceClip(name, float(last - first) / fps, skins)

    def _play(self, cast: Cast) -> None:
        if cast is self._playing:
            return
        self._playing = cast
        for original, copy in self.copies.items():
            animation = copy.animation_data_create()
            animation.use_tweak_mode = animation.use_nla = False
            animation.action_influence, animation.action_blend_type = 1.0, "REPLACE"
            animation.action = cast[original].action if original in cast else None
            if original in cast:
                animation.action_slot = cast[original].slot
            copy.matrix_basis = self._bases[copy]
        for copy, channel, values in self._poses:
            copy.pose.bones.foreach_set(channel, values)


def _casts(shop: ScratchScene, objects: list[bpy.types.Object], opened: Opened) -> dict[str, Cast]:
    """By name. What the character itself holds comes first, and wins against another's of like name."""
    actions = [action for action in opened.actions if PART not in action]
    own = [(obj, binding) for obj in objects for binding in _held(obj) if binding.action in actions]
    fitting = [(obj, binding) for action in actions for obj, binding in _fitting(shop, action, objects)]
    casts: dict[str, Cast] = {}
    for obj, binding in own + fitting:
        casts.setdefault(_clip_name(shop, obj, binding.action), {}).setdefault(obj, binding)
    # Parts and targets that were keyed by hand each have an action of their own, and move together.
    current = {obj: binding for obj, binding in own if binding.action == obj.animation_data.action}
    if any(obj.type == "ARMATURE" for obj in current):  # what only carries a rig about is no part of its walk
        carriers = {
            obj.parent
            for obj in objects
            if obj.type != "MESH" and obj.parent and obj.parent.type != "ARMATURE"
        }
        current = {obj: binding for obj, binding in current.items() if obj not in carriers}
    names = [_clip_name(shop, obj, binding.action) for obj, binding in current.items()]
    if len(set(names)) > 1:
        casts = {names[0]: current} | {name: cast for name, cast in casts.items() if name not in names}
    return casts


def _clip_name(shop: ScratchScene, obj: bpy.types.Object, action: bpy.types.Action) -> str:
    """Importers put the object in front of the take, as in `Armature|Walk`."""
    return shop.own_name(action).removeprefix(f"{shop.own_name(obj)}|")


def _held(obj: bpy.types.Object) -> Iterator[Binding]:
    if (animation := obj.animation_data) is not None:
        for holder in (animation, *(strip for track in animation.nla_tracks for strip in track.strips)):
            if holder.action and holder.action_slot:
                yield Binding(holder.action, holder.action_slot)


def _fitting(
    shop: ScratchScene, action: bpy.types.Action, objects: list[bpy.types.Object]
) -> Iterator[tuple[bpy.types.Object, Binding]]:
    """A slot fits the armature that has most of its bones, or else the object that it is named after."""
    for bag in (bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags):
        if bag.slot is None or bag.slot.target_id_type not in {"OBJECT", "UNSPECIFIED"}:
            continue
        paths = filter(None, map(BONE_PATH.match, {curve.data_path for curve in bag.fcurves}))
        bones = {bpy.utils.unescape_identifier(path[1]) for path in paths}
        rigs = {
            obj: len(bones.intersection(obj.data.bones.keys())) for obj in objects if obj.type == "ARMATURE"
        }
        if bones and max(rigs.values(), default=0) >= 0.7 * len(bones):
            yield max(rigs, key=rigs.__getitem__), Binding(action, bag.slot)
        elif not bones:
            for obj in objects:
                if bag.slot.name_display in (obj.name, shop.own_name(obj)):
                    yield obj, Binding(action, bag.slot)
