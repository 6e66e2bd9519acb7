"""One bake from beginning to end. The earlier one stands until the new one is whole."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.anim.motion.cast import Candidate, Cast, Wardrobe, choose_cast
from ...core.anim.motion.gaze import GazeTarget
from ...core.anim.motion.motion import Motion, plan_motion
from ...core.anim.motion.nature import by_nature
from ...core.anim.motion.nearest import nearest_to_camera
from ...core.anim.people.palettes import CLOTHES, SKINS
from ...core.arrays import Array, Bools, Floats
from ...core.errors import InputError
from ...core.tracks import Tracks
from ...core.work import Progress, Work, finish, portion
from ..scene.stage import Stage
from .camera import camera_path
from .character import Character
from .empties import check_carried
from .inputs import BakeInputs, Carried
from .instances import hand_over, is_player
from .ledger import BAKED, FORMAT, PART, Ledger, remove
from .options import BakeOptions
from .people import making_people
from .props import PropShape, equip
from .registry import BAKES
from .solid import Swatches

DEFAULTS = BakeOptions()
LARGEST_ID = 2**31 - 1


class Baked(NamedTuple):
    objects: list[bpy.types.Object]
    counts: dict[str, int]  # of people, by the kind of bake
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        return "Baked " + (
            " and ".join(f"{count:,} as {kind}" for kind, count in self.counts.items()) or "nobody"
        )


def baked_objects(collection: bpy.types.Collection) -> list[bpy.types.Object]:
    """What the last bake put into a collection. Anything else in it is the user's."""
    return [member for member in collection.objects if BAKED in member]


def clear_bake(collection: bpy.types.Collection) -> None:
    """Remove a collection's bake, with whatever only it was using."""
    remove(baked_objects(collection))


def bake(
    tracks: Tracks,
    collection: bpy.types.Collection,
    scene: bpy.types.Scene,
    options: BakeOptions = DEFAULTS,
    **extras: Any,
) -> Baked:
    """Replace the bake in `collection`. Tracks are in world metres, and time 0 is the scene's first frame."""
    return finish(baking(tracks, collection, scene, options, **extras))


def baking(
    tracks: Tracks,
    collection: bpy.types.Collection,
    scene: bpy.types.Scene,
    options: BakeOptions = DEFAULTS,
    *,
    characters: Sequence[Character] = (),
    carried: Carried | None = None,
    props: Mapping[str, PropShape] | None = None,
    sight: GazeTarget | None = None,
    section_colors: Sequence[Sequence[float]] = (),
) -> Work[Baked]:
    """`bake` in steps. If it fails or is closed, the file is as it was.

    `props` stand in for the built-in ones of their names, heads turn to the `sight`, and colors are linear.
    """
    _check(tracks, collection, characters)
    if carried is not None and options.kind == "empties":
        check_carried(carried, collection)
    if not len(tracks):
        clear_bake(collection)
        return Baked([], {})
    ledger = Ledger()
    try:
        characters = characters or (yield from portion(making_people(), 0.0, 0.05))
        sections = np.array([(*colour[:3], 1) for colour in section_colors]) if section_colors else None
        cast, motion = yield from portion(_plan(tracks, options, characters, sight), 0.05, 0.3)
        figures, figure = equip(characters, cast.character, motion, props or {})
        job = BakeInputs(
            name=collection.name,
            stage=Stage.of(scene),
            look=options.look,
            viewport=options.viewport,
            detail_distance=options.detail_distance,
            carried=carried,
            ledger=ledger,
            figures=figures,
            figure=figure,
            motion=motion,
            cast=cast,
            **_dress(tracks, cast, figures, options, sections),
        )
        casts = {
            kind: people for kind, people in _who_is_what(tracks, scene, options).items() if people.any()
        }
        for (kind, people), span in zip(
            casts.items(), pairwise(np.linspace(0.3, 1, len(casts) + 1)), strict=True
        ):
            yield from portion(BAKES[kind].write(job.select(people)), *span)
        yield Progress(1.0, "Replacing the earlier bake")
    except BaseException:
        ledger.take_back()
        raise
    recast = BAKES[options.kind].bodies * (tracks.trait("character") >= len(characters)).sum()
    warnings: tuple[str, ...] = (
        (f"{recast:,} had a character that is no longer listed, and got another.",) if recast else ()
    )
    if BAKES[options.kind].bodies:
        warnings += tuple(dict.fromkeys(text for figure in figures for text in figure.warnings))
    return Baked(
        _deliver(ledger, collection), {kind: int(people.sum()) for kind, people in casts.items()}, warnings
    )


def _check(tracks: Tracks, collection: bpy.types.Collection, characters: Sequence[Character]) -> None:
    if not collection.is_editable or collection.override_library:
        raise InputError(f'"{collection.name}" is linked from another file. Bake it there, or make it local.')
    if any(member[BAKED] > FORMAT for member in baked_objects(collection)):
        raise InputError(
            f'"{collection.name}" was baked by a newer Passerby. Update, or delete that bake first.'
        )
    if len(tracks) and max(np.abs(tracks.ids).max(), np.abs(tracks.group).max()) > LARGEST_ID:
        raise InputError(
            f"Blender cannot hold an id or a group above {LARGEST_ID:,}. Number the people anew."
        )
    for character in characters:
        if not character.walks or min(clip.stride for clip in (*character.walks, *character.runs)) <= 0:
            raise InputError(
                f'"{character.name}" has no walk that covers ground. Pick its walk, or set a stride.'
            )
    if characters and not sum(character.weight for character in characters) > 0:
        raise InputError("Every character has a weight of 0. Raise at least one.")


def _plan(
    tracks: Tracks, options: BakeOptions, characters: Sequence[Character], sight: GazeTarget | None
) -> Work[tuple[Cast, Motion]]:
    candidates = [Candidate(character.weight, character.age, character.twin) for character in characters]
    cast = choose_cast(tracks, candidates, size=options.size, spread=options.size_spread, seed=options.seed)
    repertoires = []
    for character in characters:
        repertoires.append(character.repertoire)
        yield Progress(0.0, "Choosing gaits")
    on_legs = BAKES[options.kind].bodies
    lively = by_nature(tracks, cast, options.phones)
    return cast, (yield from plan_motion(lively, cast, repertoires, on_legs=on_legs, sight=sight))


def _dress(
    tracks: Tracks, cast: Cast, figures: Sequence[Character], options: BakeOptions, sections: Floats | None
) -> dict[str, Any]:
    """What people wear, as fields of BakeInputs."""
    wardrobe = Wardrobe(CLOTHES[options.clothes], SKINS[options.skin], sections)
    coloured = options.look == "color" and options.solid_colors and BAKES[options.kind].bodies
    coloured = coloured and any(isinstance(worn, str) for figure in figures for worn in figure.materials())
    swatches = Swatches(wardrobe.palette(tracks) if coloured else {})

    def usual_outfit(character: int, section: int) -> int:
        model = Tracks.from_paths([np.eye(2, 3)], radius=0.0).with_traits(look=character, section=section)
        return int(swatches.outfits(wardrobe.colours(model, options.seed, in_colours=1.0))[0])

    people: dict[str, Array] = {"person": tracks.ids, "group": tracks.group, "character": cast.character}
    people |= {"size": cast.size, "random": cast.random, **wardrobe.colours(tracks, options.seed)}
    return {"attributes": people, "swatches": swatches, "usual_outfit": usual_outfit}


def _who_is_what(tracks: Tracks, scene: bpy.types.Scene, options: BakeOptions) -> dict[str, Bools]:
    """The people for each kind of bake. Some may be rigs among others."""
    rigged = (tracks.trait("rig") > 0) & BAKES[options.kind].bodies
    if options.kind != "rigs":
        return {options.kind: ~rigged, "rigs": rigged}
    if isinstance(options.rigs, str) or options.rigs >= len(tracks):
        return {"rigs": np.ones(len(tracks), bool)}
    if scene.camera is None:
        raise InputError("The scene has no camera for rigs to be nearest to. Add one, or give rigs to all.")
    rigged |= nearest_to_camera(tracks, camera_path(Stage.of(scene)), options.rigs)
    return {"instances": ~rigged, "rigs": rigged}


def _deliver(ledger: Ledger, collection: bpy.types.Collection) -> list[bpy.types.Object]:
    earlier, objects = baked_objects(collection), list(ledger.objects)
    for block in ledger.superseded:
        block[PART] = ""
    old, new = (next(filter(is_player, members), None) for members in (earlier, objects))
    if old is not None and new is not None:
        # The object stays, with what the user has done to it: its visibility, light links, further modifiers.
        hand_over(new, old)
        del ledger.names[new]
        objects[objects.index(new)], earlier[earlier.index(old)] = old, new
    for member in objects:
        if member != old:
            collection.objects.link(member)
    remove(earlier)
    for block, name in ledger.names.items():
        block.name = name
    return objects
