"""From a standardised character to what a bake takes: its outfits, its colors and all its motion."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.anim.built_in import on_frame, perform
from ...core.anim.clips.settings import NO_CLIP, Overrides
from ...core.anim.clips.standard import Standard
from ...core.anim.clothes import Clothing
from ...core.anim.humanoid import Humanoid
from ...core.anim.people.gaits import RUNS, WALKS, GaitStyle, stride_clip
from ...core.anim.people.loft import SURFACES
from ...core.anim.people.models import EDITION
from ...core.anim.skeleton import Clip
from ...core.anim.skin import SkinnedMesh
from ...core.arrays import Array, Bools
from ..bake.character import Character
from .material_lookup import MaterialLookup
from .meshes import levels_of_detail
from .recoloring import ZONES


def dress(
    name: str,
    standard: Standard,
    overrides: Overrides,
    lookup: MaterialLookup,
    clothing: Clothing | None,
    outfits: Sequence[Bools],
) -> tuple[Character, ...]:
    """One for each outfit, which is the faces that it shows."""
    body, humanoid = standard.body, standard.humanoid
    if clothing and clothing.garments:
        body = replace(
            body, uv_maps=dict(list(body.uv_maps.items())[:7]) | {ZONES: clothing.zones[body.corners]}
        )

    def gaits(role: str, built_in: Sequence[GaitStyle]) -> tuple[Clip, ...]:
        own = standard.playing(role)[:1]
        if own or not humanoid or getattr(overrides, role).casefold() == NO_CLIP:
            return own
        return tuple(perform(humanoid, partial(stride_clip, gait=gait)) for gait in built_in)

    walks, runs, idles = gaits("walk", WALKS), gaits("run", RUNS), standard.playing("idle")
    key = _key(
        [*walks, *runs, *standard.clips.values()],
        [name, *lookup.labels, *standard.clips, *standard.skeleton.names],
        body,
    )
    plain = SURFACES if clothing and body.material.max() >= len(lookup.labels) else ()
    whole = Character(
        name=name,
        key=key,
        height=standard.height,
        skeleton=standard.skeleton,
        skin=levels_of_detail(body),
        materials=lambda: [*lookup.materials(), *plain],
        own_materials=lambda: [*lookup.own_materials(), *plain],
        walks=walks,
        runs=runs,
        idle=idles[0] if idles else None,
        styles=standard.playing("walk")[1:],
        idles=idles[1:],
        actions=standard.actions,
        humanoid=humanoid.bones if humanoid else {},
        perform=partial(perform, humanoid) if humanoid else None,
        twin=key,
        warnings=(f'"{name}" is in pieces: {standard.damage}. Check its weights and parents.',)
        * bool(standard.damage),
    )
    return tuple(
        whole
        if faces.all()
        else replace(whole, key=f"{key} {_digest([faces])}", skin=levels_of_detail(body.with_faces(faces)))
        for faces in outfits
    )


def with_motion(character: Character, standard: Standard) -> Character:
    """A humanoid that walks, runs and stands as another does, as far as that one has clips of its own."""
    if standard.humanoid is None or character.perform is None:
        return character
    walks, runs, idles = (
        _played(character, standard.humanoid, standard.playing(role)) for role in ("walk", "run", "idle")
    )
    return replace(
        character,
        key=f"{character.key} {_key([*walks, *runs, *idles], [])}",
        walks=walks[:1] or character.walks,
        styles=walks[1:] if walks else character.styles,
        runs=runs or character.runs,
        idle=idles[0] if idles else character.idle,
        idles=idles[1:] if idles else character.idles,
    )


def with_actions(character: Character, actions: Mapping[str, tuple[Humanoid, tuple[Clip, ...]]]) -> Character:
    """Whatever the artist gave one character to do, every humanoid in the crowd can."""
    lacking = {name: given for name, given in actions.items() if name not in character.actions}
    if not lacking or character.perform is None:
        return character
    learnt = {name: _played(character, *given) for name, given in lacking.items()}
    key = _key([clip for clips in learnt.values() for clip in clips], list(learnt))
    return replace(character, key=f"{character.key} {key}", actions={**character.actions, **learnt})


def _played(character: Character, source: Humanoid, clips: Sequence[Clip]) -> tuple[Clip, ...]:
    return (
        tuple(character.perform(partial(on_frame, clip, source)) for clip in clips)
        if character.perform
        else ()
    )


def _key(clips: Sequence[Clip], labels: list[str], body: SkinnedMesh | None = None) -> str:
    arrays: list[Array] = [np.frombuffer(repr((EDITION, labels)).encode(), np.uint8)]
    arrays += [np.append(clip.pose, [clip.seconds, clip.stride]) for clip in clips]
    if body is not None:
        arrays += [
            body.vertices,
            body.bones,
            body.weights,
            body.corners,
            body.material,
            np.array(body.smooth),
        ]
        arrays += [*body.uv_maps.values(), *body.colors.values()]
    return _digest(arrays)


def _digest(arrays: Sequence[Array]) -> str:
    return hashlib.blake2b(
        b"".join(array.astype(np.float32).tobytes() for array in arrays), digest_size=8
    ).hexdigest()
