"""A crowd is baked anew in a scratch scene, in a form that the exporter carries, and written from there."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.errors import InputError, naming
from ...core.tracks import Tracks
from ...core.work import finish
from .. import compat, store
from ..bake.character import Character
from ..bake.keys import CONSTANT, write_keys
from ..bake.people import built_in_people
from ..bake.run import bake
from ..baking import bake_arguments
from ..characters.workshop import Workshop, complaint, workshop
from ..crowds import check_usable
from ..stage import Stage
from .formats import Format, format_of
from .looks import dress_plainly
from .settings import DETAILS, ExportOptions

SPECK = 1e-4  # the scale of someone who is off stage. At zero, importers cannot recover a rotation
BIND_LEAD = 10  # frames before the shot at which everyone is at full size, for exporters to bind the skins


def export_crowd(crowd: bpy.types.Object | Sequence[bpy.types.Object], path: str | Path, **options: Any) -> int:
    """Write one crowd or several over the scene's frame range, and give the number of people.

    The ending of `path` chooses the format. The crowd's own bake is neither needed nor changed.
    """
    crowds = list(crowd) if isinstance(crowd, Sequence) else [crowd]
    target, settings = Path(bpy.path.abspath(os.fspath(path))).absolute(), ExportOptions.from_json(options)
    kind = format_of(target)
    tracks = [_tracks_of(member) for member in crowds]
    if not sum(map(len, tracks)):
        raise InputError("there is nobody to export. Generate a crowd with people in it.")
    stage = Stage.holding(crowds[0])
    with workshop(stage) as shop:
        _match(shop.scene, stage.scene)
        for member, own in zip(crowds, tracks, strict=True):
            _bake(shop, member, own, settings)
        objects = list(shop.scene.objects)
        dress_plainly([obj for obj in objects if obj.type == "MESH"])
        for obj in objects:
            _come_and_go(obj, shop.scene.frame_start, kind)
        shop.scene.frame_set(shop.scene.frame_start - BIND_LEAD)
        _write(shop, kind, target)
    return sum(map(len, tracks))


def _tracks_of(crowd: bpy.types.Object) -> Tracks:
    check_usable(crowd)
    tracks = store.load_tracks(crowd)
    if tracks is None:
        raise InputError(f'"{crowd.name}" has nobody to export yet. Generate it first.')
    return tracks


def _match(scratch: bpy.types.Scene, scene: bpy.types.Scene) -> None:
    """The clock is the scene's. The unit stays the metre, so that the file's is too."""
    scratch.render.fps, scratch.render.fps_base = scene.render.fps, scene.render.fps_base
    scratch.frame_end, scratch.frame_start = scene.frame_end, scene.frame_start


def _bake(shop: Workshop, crowd: bpy.types.Object, tracks: Tracks, settings: ExportOptions) -> None:
    arguments = finish(bake_arguments(shop.stage, crowd))
    level = list(DETAILS).index(settings.detail)
    characters = [_at_level(character, level) for character in arguments["characters"] or built_in_people()]
    options = replace(arguments["options"], kind="rigs" if settings.content == "people" else "empties", rigs="all")
    collection = bpy.data.collections.new(crowd.name)
    shop.scene.collection.children.link(collection)
    with naming(f'"{crowd.name}"'):
        bake(tracks, collection, shop.scene, options, characters=characters)


def _at_level(character: Character, level: int) -> Character:
    return replace(character, key=f"export {level} {character.key}", skin=lambda _: character.skin(level))


def _come_and_go(obj: bpy.types.Object, first_frame: int, kind: Format) -> None:
    """Someone off stage shrinks to a speck, which every program understands, and is hidden where that can be said."""
    animation = obj.animation_data
    bag = animation.action.layers[0].strips[0].channelbag(animation.action_slot)
    hidden = bag.fcurves.find("hide_render")
    if hidden is None:
        return
    _, born, gone = (key.co.x for key in hidden.keyframe_points)
    bag.fcurves.remove(bag.fcurves.find("hide_viewport"))
    if not kind.hides:
        bag.fcurves.remove(hidden)
    if obj.type == "MESH":
        return
    frames = np.array([first_frame - BIND_LEAD, min(first_frame, born) - 1, born, gone])
    for axis, size in enumerate(obj.scale):
        write_keys(bag.fcurves.new("scale", index=axis), frames, size * np.array([1, SPECK, 1, SPECK]), CONSTANT)


def _write(shop: Workshop, kind: Format, target: Path) -> None:
    """Into a folder beside the target, from which the file and its textures are moved only when they are whole."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".passerby-", dir=target.parent) as folder:
            draft = Path(folder, target.stem + target.suffix.lower())
            with shop.current(shop.scene):
                outcome = kind.write(draft)
            if "FINISHED" not in outcome or not draft.is_file():
                raise RuntimeError("it wrote no file")
            for extra in [item for item in Path(folder).rglob("*") if item.is_file() and item != draft]:
                (place := target.parent / extra.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
                extra.replace(place)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{target}: it cannot be written ({error.strerror}). Choose another place.") from None
    except RuntimeError as error:
        raise InputError(
            f"{target}: Blender's {kind.title} exporter failed ({complaint(error)}). "
            "Check that the disk has room, or try another format."
        ) from None
