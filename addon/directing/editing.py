"""Edits to a generated crowd. Each is work that changes the file in its last step, and says what it did."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from bpy.types import Object

from ...core.editing import edits, replanning
from ...core.editing.take import picked, unlocked
from ...core.errors import InputError, counted, suggest
from ...core.settings import ListOf, Number
from ...core.tracks import Tracks
from ...core.work import Work, portion
from ..baking import bake_arguments
from ..generating import generating
from ..scene import store
from ..scene.crowds import batch_of
from ..scene.stage import Stage
from ..site.shapes import polyline
from .casting import cast_with, names_in
from .people import as_kept, pick, picked_in
from .takeover import baked_rigs, hand_over, release, taken_over
from .takes import check_planned, keeping, stored, take_of

Ids = Sequence[int]
OFFSET = ListOf(Number(-1e6, 1e6, "m"), 2, 2)


def locking(stage: Stage, crowd: Object, ids: Ids, *, locked: bool = True) -> Work[str]:
    tracks = stored(crowd)
    check_planned(crowd)
    if not locked:
        _check_own(crowd, ids)
    yield from keeping(stage, crowd, edits.with_traits(tracks, ids, locked=locked), bake=False)
    return f"{'Locked' if locked else 'Unlocked'} {_heads(tracks, ids)}"


def removing(stage: Stage, crowd: Object, ids: Ids, *, locked_too: bool = False) -> Work[str]:
    before = stored(crowd)
    if locked_too:
        _check_own(crowd, ids)
        before = edits.with_traits(before, ids, locked=0)
    yield from keeping(stage, crowd, tracks := edits.remove(before, ids))
    pick(crowd, np.intersect1d(picked_in(crowd), tracks.ids))
    return f"Removed {_heads(before, ids)}"


def rerolling(stage: Stage, crowd: Object, ids: Ids) -> Work[str]:
    before = stored(crowd)
    if crowd.passerby.engine != "ambient":
        yield from keeping(stage, crowd, replanning.with_new_looks(before, unlocked(before, ids)))
        return f"New looks for {_heads(before, ids)}. Only an ambient crowd gives them new paths too"
    take = yield from portion(take_of(stage, crowd), 0.0, 0.3)
    take, stuck = yield from portion(replanning.reroll(take, ids), 0.3, 0.7)
    if set(stuck) >= set(ids):
        raise InputError("no other path is free. Remove someone nearby, or remove these people.")
    yield from portion(keeping(stage, crowd, take.tracks), 0.7, 1.0)
    left = f". {_heads(before, stuck)} found no other path, and stayed" if stuck else ""
    return f"Re-rolled {_heads(before, list(set(ids) - set(stuck)))}{left}"


def shifting(stage: Stage, crowd: Object, ids: Ids, frames: float, *, make_way: bool = True) -> Work[str]:
    _check_own(crowd, ids)
    take = yield from portion(take_of(stage, crowd), 0.0, 0.3)
    with _in_frames(stage):
        moved = yield from portion(edits.shift(take, ids, frames / stage.fps, make_way=make_way), 0.3, 0.7)
    return (yield from _delivered(stage, crowd, moved, f"Shifted and locked {_heads(take.tracks, ids)}"))


def moving(stage: Stage, crowd: Object, ids: Ids, offset: Sequence[float]) -> Work[str]:
    """By (x, y) metres."""
    _check_own(crowd, ids)
    take = yield from portion(take_of(stage, crowd), 0.0, 0.3)
    with _in_frames(stage):
        work = edits.move(
            take, ids, np.array(OFFSET.read(list(offset))), stage.time(stage.scene.frame_current)
        )
        moved = yield from portion(work, 0.3, 0.7)
    return (yield from _delivered(stage, crowd, moved, f"Moved and locked {_heads(take.tracks, ids)}"))


def sending(
    stage: Stage,
    crowd: Object,
    curve: Object | None,
    frame: float,
    *,
    person: int | None = None,
    speed: float | None = None,
    make_way: bool = True,
) -> Work[str]:
    if curve is None:
        raise InputError("no curve is chosen. Draw one along the ground, and choose it.")
    points = polyline(stage, curve)
    _check_own(crowd, [] if person is None else [person])
    take = yield from portion(take_of(stage, crowd), 0.0, 0.3)
    with _in_frames(stage):
        work = edits.send(take, points, stage.time(frame), person=person, speed=speed, make_way=make_way)
        moved = yield from portion(work, 0.3, 0.7)
    return (yield from _delivered(stage, crowd, moved, f"Sent and locked person {moved.people[0]}"))


def character_names(stage: Stage, crowd: Object) -> Work[list[str]]:
    return names_in((yield from bake_arguments(stage, crowd)))


def recasting(stage: Stage, crowd: Object, ids: Ids, character: str) -> Work[str]:
    """With no name, the character is drawn by weight again."""
    tracks, names = stored(crowd), (yield from character_names(stage, crowd))
    _check_own(crowd, ids)
    if character and character not in names:
        raise InputError(f'"{crowd.name}" has no character "{character}". {suggest(character, names)}')
    picked(tracks, ids)  # refuses before the cast grows
    traits = (
        {"character": cast_with(crowd, names, character), "locked": 1} if character else {"character": -1}
    )
    yield from keeping(stage, crowd, edits.with_traits(tracks, ids, **traits))
    return f"Recast {_heads(tracks, ids)}"


def promoting(stage: Stage, crowd: Object, ids: Ids, *, rig: bool = True) -> Work[str]:
    tracks = stored(crowd)
    if rig and crowd.passerby.bake.kind == "empties":
        raise InputError("the crowd is baked as empties, which have no rigs. Bake it as instances.")
    traits = {"rig": 1, "locked": 1} if rig else {"rig": 0}
    tracks = edits.with_traits(tracks, ids, **traits)
    given_back = picked(tracks, ids) & taken_over(crowd, tracks) & (not rig)
    if given_back.any():  # only the locked count as taken over
        tracks = tracks.with_traits(locked=tracks.trait("locked") * ~given_back)
    yield from keeping(stage, crowd, tracks)
    release(crowd, tracks.ids[given_back])
    return f"{'Promoted and locked' if rig else 'Demoted'} {_heads(tracks, ids)}"


def taking_over(stage: Stage, crowd: Object, ids: Ids) -> Work[str]:
    """A rig that is there already is handed over as it stands, with whatever was done to it."""
    tracks = stored(crowd)
    _check_own(crowd, ids)
    everyone = tracks.ids[picked(tracks, ids)]
    rigged = [rig["person"] for rig in baked_rigs(crowd, everyone)]
    if rigged and np.array_equal(picked(tracks, rigged), picked(tracks, ids)):
        yield from keeping(stage, crowd, edits.with_traits(tracks, ids, rig=1, locked=1), bake=False)
    else:
        yield from promoting(stage, crowd, ids)
    for rig in baked_rigs(crowd, everyone):
        hand_over(crowd, rig)
    return f"Took over {_heads(tracks, ids)}"


def topping_up(stage: Stage, crowd: Object) -> Work[str]:
    """Generate, with everyone kept who is there."""
    before = len(stored(crowd))
    check_planned(crowd)
    batch = [other for other in batch_of(stage.scene, crowd) if store.has_tracks(other)]
    kept = {other: as_kept(other, stored(other)) for other in batch}
    added = len((yield from generating(stage, crowd, kept=kept))[crowd].tracks) - before
    return f"Added {counted(added)}" if added else "Nobody was added. Raise the headcount first"


def _check_own(crowd: Object, ids: Ids) -> None:
    tracks = stored(crowd)
    for person in np.intersect1d(tracks.ids[taken_over(crowd, tracks)], ids)[:1]:
        raise InputError(
            f"person {person} is taken over. Change their rig, or give them back with To Instance."
        )


def _delivered(stage: Stage, crowd: Object, moved: edits.Moved, said: str) -> Work[str]:
    yield from portion(keeping(stage, crowd, moved.take.tracks), 0.7, 1.0)
    pick(crowd, moved.people)
    return f"{said}. {counted(moved.made_way)} made way" if moved.made_way else said


def _heads(tracks: Tracks, ids: Ids) -> str:
    return counted(len(np.unique(tracks.looks[picked(tracks, ids)])))


@contextmanager
def _in_frames(stage: Stage) -> Iterator[None]:
    try:
        yield
    except edits.Collision as hit:
        raise InputError(f"{hit.event} at frame {round(stage.frame(hit.time))}. {hit.remedy}") from None
