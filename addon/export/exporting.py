"""A crowd is baked anew in a scratch scene, in a form that the exporter carries, and written from there."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import InputError, naming
from ...core.formats.files import draft_folder, writing
from ...core.tracks import Tracks
from ...core.work import Progress, Work, finish, portion
from ..bake.ledger import BAKED
from ..bake.people import built_in_people
from ..bake.rigs import STRAIGHTEN
from ..bake.run import baking
from ..baking import bake_arguments, to_bake
from ..blender.builds import why_missing
from ..blender.names import person_stem
from ..characters.scratch_scene import ScratchScene, complaint, scratch_scene
from ..scene import store
from ..scene.crowds import check_usable
from ..scene.stage import Stage, located
from .formats import Format, format_of
from .looks import dress_plainly
from .presence import shrink_off_stage, with_root
from .settings import DETAILS, ExportOptions

BAKING = 0.6  # of the progress bar
EMPTIES_A_BODY = 20  # in what they cost an exporter: a body has about that many bones


def export_crowd(
    crowd: bpy.types.Object | Sequence[bpy.types.Object], path: str | Path, **options: Any
) -> int:
    """Write one crowd or several over the scene's frame range, and give the number of people.

    The ending of `path` chooses the format. The crowd's own bake is neither needed nor changed.
    """
    return finish(exporting(list(crowd) if isinstance(crowd, Sequence) else [crowd], path, **options))


def exporting(crowds: list[bpy.types.Object], path: str | Path, **options: Any) -> Work[int]:
    """It pauses within its scratch scene, so the user must be able to do nothing meanwhile but cancel."""
    target, settings = located(path), ExportOptions.from_json(options)
    kind = format_of(target)
    if reason := why_missing(kind.operator):
        raise InputError(reason)
    tracks = [_tracks_of(member) for member in crowds]
    if not (people := sum(map(len, tracks))):
        raise InputError("there is nobody to export. Generate a crowd with people in it.")
    stage = Stage.holding(crowds[0])
    _check_size(stage.scene, people, kind, settings)
    with scratch_scene(stage) as shop:
        _match(shop.scene, stage.scene)
        share = BAKING / len(crowds)
        for index, (member, own) in enumerate(zip(crowds, tracks, strict=True)):
            yield from portion(_baking(shop, member, own, settings), index * share, (index + 1) * share)
        objects = list(shop.scene.objects)
        bodies = [obj for obj in objects if obj.type == "MESH"]
        for body in [] if kind.shares_meshes else bodies:
            body.data = body.data.copy()
        dress_plainly(bodies)
        for obj in objects:
            shrink_off_stage(obj)
        shop.scene.frame_set(shop.scene.frame_start)
        yield from _writing(shop, kind, target)
    return people


def _tracks_of(crowd: bpy.types.Object) -> Tracks:
    """Those whom the crowd's own bake shows within the frame range."""
    check_usable(crowd)
    tracks = store.load_tracks(crowd)
    if tracks is None:
        raise InputError(f'"{crowd.name}" has nobody to export yet. Generate it first.')
    stage = Stage.holding(crowd)
    tracks = to_bake(crowd, tracks, finish(bake_arguments(stage, crowd)))
    return tracks.select(tracks.born < stage.duration)


def _check_size(scene: bpy.types.Scene, people: int, kind: Format, settings: ExportOptions) -> None:
    frames = scene.frame_end - scene.frame_start + 1
    most = kind.most_poses * (EMPTIES_A_BODY if settings.content == "empties" else 1)
    if people * frames > most:
        raise InputError(
            f"{people:,} people over {frames:,} frames are too many for {kind.title}: people times frames "
            f"may be {most:,}. Shorten the frame range, or export as USD, as empties or as tracks."
        )


def _match(scratch: bpy.types.Scene, scene: bpy.types.Scene) -> None:
    """The clock is the scene's. The unit stays the metre, so that the file's is too."""
    scratch.render.fps, scratch.render.fps_base = scene.render.fps, scene.render.fps_base
    scratch.frame_end, scratch.frame_start = scene.frame_end, scene.frame_start


def _baking(
    shop: ScratchScene, crowd: bpy.types.Object, tracks: Tracks, settings: ExportOptions
) -> Work[None]:
    arguments = finish(bake_arguments(Stage.holding(crowd), crowd))
    level = list(DETAILS).index(settings.detail)
    characters = [with_root(character, level) for character in arguments["characters"] or built_in_people()]
    options = replace(
        arguments.pop("options"),
        kind="rigs" if settings.content == "people" else "empties",
        rigs="all",
        solid_colors=False,
    )
    arguments.update(characters=characters, carried=None)
    collection = bpy.data.collections.new(crowd.name)
    shop.scene.collection.children.link(collection)
    with naming(f'"{crowd.name}"'):
        baked = yield from baking(tracks, collection, shop.scene, options, **arguments)
    for obj in baked.objects:
        obj.name = obj.name.replace(person_stem(collection.name), person_stem(crowd.name), 1)
        del obj[BAKED]
        if STRAIGHTEN in obj.modifiers:  # a skin must be the only modifier for every format to carry it
            obj.modifiers.remove(obj.modifiers[STRAIGHTEN])


def _writing(shop: ScratchScene, kind: Format, target: Path) -> Work[None]:
    """Into a folder beside the target, from which the file and its textures move only when whole."""
    try:
        with writing(target), draft_folder(target) as folder:
            draft = Path(folder, target.stem + target.suffix.lower())
            yield Progress(BAKING, f"Writing {kind.title}")
            with shop.current(shop.scene):
                outcome = kind.write(draft)
            if "FINISHED" not in outcome or not draft.is_file():
                raise RuntimeError("it wrote no file")
            # Blender's exporters cannot be interrupted, but an Esc that came meanwhile still counts.
            yield Progress(1.0, "Moving the file into place")
            _move_companions(draft, target)
            draft.replace(target)
    except RuntimeError as error:
        raise InputError(
            f"{target}: Blender's {kind.title} exporter failed ({complaint(error)}). "
            "Check that the disk has room, or try another format."
        ) from None


def _move_companions(draft: Path, target: Path) -> None:
    """Those named after the file are its own. USD's `textures` folder may hold the user's pictures too."""
    extras = [
        item.relative_to(draft.parent) for item in draft.parent.rglob("*") if item.is_file() and item != draft
    ]
    for extra in extras:
        place, own = (
            target.parent / extra,
            extra.parts[0].startswith(target.stem) and extra.parts[0] != "textures",
        )
        if not own and place.exists() and place.read_bytes() != (draft.parent / extra).read_bytes():
            raise InputError(f"{place} is in the way of a texture. Remove it, or export to another folder.")
    for extra in extras:
        with writing(place := target.parent / extra):
            place.parent.mkdir(parents=True, exist_ok=True)
            (draft.parent / extra).replace(place)
