"""Live and Update: a crowd catches up with its set-up, and only those who are affected change."""

import json
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ...core.editing.cues.acting import without_cues
from ...core.editing.following import follow
from ...core.errors import counted
from ...core.tracks import Tracks
from ...core.work import Work, portion
from .. import staleness
from ..baking import rebaking
from ..generating import generating
from ..scene import family, store
from ..scene.crowds import batch_of, crowds_in, site_owner
from ..scene.stage import Stage
from .people import as_kept
from .takes import basis_now, is_planned, keeping, stored, summary_of, take_of


def following(stage: Stage, crowd: Object) -> Work[str]:
    before, result = stored(crowd), crowd.passerby.result
    stage.flush_edits()
    prints = staleness.setup_print(stage, crowd), staleness.neighbours_print(stage, crowd)
    if prints == (result.fingerprint, result.neighbours):
        return (yield from rebaking(stage, crowd)).summary
    followed = None
    if result.basis and is_planned(crowd):
        was, shift = json.loads(result.basis), _shift(stage, crowd)
        take = yield from portion(take_of(stage, crowd), 0.0, 0.3)
        now = yield from basis_now(stage, crowd)
        if shift is not None:
            was, take = now, replace(take, tracks=replace(before, position=before.position + shift))
        followed = yield from portion(follow(take, was, now), 0.3, 0.6)
    if followed is None:
        return (yield from portion(generating(stage, crowd), 0.3, 1.0))[crowd].summary
    if followed.lacking:
        others = [other for other in batch_of(stage.scene, crowd) if store.has_tracks(other)]
        kept = {
            other: as_kept(other, followed.tracks if other == crowd else stored(other)) for other in others
        }
        after = (yield from portion(generating(stage, crowd, kept=kept), 0.6, 1.0))[crowd].tracks
        result.summary = summary_of(stage, after)
    else:
        after = followed.tracks
        if after is not take.tracks or shift is not None or _needs_a_bake(stage, crowd):
            yield from portion(keeping(stage, crowd, after), 0.6, 1.0)
        result.fingerprint, result.neighbours = prints
        result.basis, crowd.passerby.directing.until = staleness.basis_text(crowd, now), stage.duration
        if was["settings"]["people"] != now["settings"]["people"]:
            result.warnings = ""  # they were about the old headcount
    return f"{counted(_differing(before, after))} changed"


def _needs_a_bake(stage: Stage, crowd: Object) -> bool:
    result = crowd.passerby.result
    looks = staleness.look_print(crowd), staleness.measures_print(stage)
    return not family.people_of(crowd) or looks != (result.look, result.measures)


def can_carry(crowd: Object) -> bool:
    """Whether the crowd's whole site goes with it, so that its people can too."""
    owner = site_owner(crowd)
    pointed = {obj for holder in (crowd, owner) for _, _, obj in family.pointers_in(holder.passerby)}
    is_own = not (
        owner.passerby.site.ground_collection or owner.parent or owner.passerby.directing.camera_mode
    )
    return is_own and pointed <= {owner, *owner.children_recursive} and crowd in (owner, *owner.children)


def _shift(stage: Stage, crowd: Object) -> Floats | None:
    """How far the crowd was carried, in metres, if nothing else has changed."""
    result, now = crowd.passerby.result, list(site_owner(crowd).location)
    then = json.loads(result.basis)["at"]
    if (
        then == now
        or not can_carry(crowd)
        or staleness.setup_print(stage, crowd, at=then) != result.fingerprint
    ):
        return None
    return np.subtract(now, then) * stage.metres


def set_apart(stage: Stage, copy: Object) -> None:
    """Give a duplicated crowd a collection of its own, and the original's tracks if they can be carried."""
    collection = bpy.data.collections.new(copy.name)
    stage.scene.collection.children.link(collection)
    for obj in (copy, *family.markers_of(copy)):
        for holder in obj.users_collection:
            holder.objects.unlink(obj)
        collection.objects.link(obj)
    settings, result = copy.passerby, copy.passerby.result
    settings.order = max(other.passerby.order for other in crowds_in(stage.scene)) + 1
    settings.bake.seed = max(settings.order - 1, 0)
    settings.directing.taken.clear()
    if result.tracks is not None and result.basis and _shift(stage, copy) is not None:
        result.tracks, result.collection, result.owner = result.tracks.copy(), None, copy.name
        result.markers = ""
    else:
        settings.property_unset("result")


def _differing(before: Tracks, after: Tracks) -> int:
    def paths(tracks: Tracks) -> set[tuple[int, bytes]]:
        tracks = without_cues(tracks)
        rows = np.split(np.column_stack([tracks.time, tracks.position]), tracks.starts[1:-1])
        return set(zip(tracks.ids.tolist(), (part.tobytes() for part in rows), strict=False))

    return len({person for person, _ in paths(before) ^ paths(after)})
