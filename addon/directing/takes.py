"""From a crowd in Blender to the `Take` that edits work on, and the edited tracks back into the file."""

from collections.abc import Sequence
from typing import NamedTuple

import bpy

from ...core.editing.following import Basis, basis_of
from ...core.editing.heroes import Fixture
from ...core.editing.location import Location, prepare_location
from ...core.editing.take import Take
from ...core.engines.registry import ENGINES
from ...core.errors import InputError, counted, naming
from ...core.scene import Scene
from ...core.tracks import Tracks
from ...core.work import Work, portion
from .. import staleness
from ..generating import delivering
from ..scene import store
from ..scene.crowds import check_usable, crowds_in
from ..scene.stage import Stage
from ..setups import read_setup


class _Scouted(NamedTuple):
    about: tuple[object, ...]
    scene: Scene
    location: Location


_last: list[_Scouted] = []  # at most one: a run of edits reads the site and plays the heroes once


def stored(crowd: bpy.types.Object) -> Tracks:
    check_usable(crowd)
    tracks = store.load_tracks(crowd)
    if tracks is None:
        raise InputError(f'"{crowd.name}" has nobody yet. Generate it first.')
    return tracks


def is_planned(crowd: bpy.types.Object) -> bool:
    """Its paths come from an engine, and not from a recording."""
    return crowd.passerby.engine in ENGINES


def check_planned(crowd: bpy.types.Object) -> None:
    if not is_planned(crowd):
        raise InputError(f'"{crowd.name}" is a recording, whose paths stay as they are. Use another crowd.')


def scouting(stage: Stage, crowd: bpy.types.Object, *, afresh: bool = False) -> Work[_Scouted]:
    stage.flush_edits()
    about = (bpy.data.filepath, crowd.name, staleness.setup_print(stage, crowd))
    if afresh or not _last or _last[0].about != about:
        scene = yield from portion(read_setup(stage, [crowd]), 0.0, 0.5)
        with naming(f'"{crowd.name}"'):
            _last[:] = [_Scouted(about, scene, (yield from portion(prepare_location(scene), 0.5, 1.0)))]
    return _last[0]


def take_of(stage: Stage, crowd: bpy.types.Object) -> Work[Take]:
    tracks = stored(crowd)
    check_planned(crowd)
    _, scene, location = yield from scouting(stage, crowd)
    return Take(crowd=scene.crowds[0], location=location, tracks=tracks, others=others_than(stage, [crowd]))


def others_than(stage: Stage, crowds: Sequence[bpy.types.Object]) -> tuple[Fixture, ...]:
    others = [other for other in crowds_in(stage.scene) if other not in crowds and store.has_tracks(other)]
    return tuple(
        Fixture(f'someone of "{other.name}"', store.load_tracks(other) or Tracks.empty()) for other in others
    )


def keeping(stage: Stage, crowd: bpy.types.Object, tracks: Tracks, *, bake: bool = True) -> Work[None]:
    """An edit avoids the later crowds too, so those that were up to date stay so."""
    content = [
        other
        for other in crowds_in(stage.scene)
        if other.library is None
        and other.passerby.result.neighbours == staleness.neighbours_print(stage, other)
    ]
    if bake:
        yield from delivering(stage, crowd, tracks)
    else:
        store.save_tracks(crowd, tracks)
    crowd.passerby.result.summary = summary_of(stage, tracks)
    for other in content:
        other.passerby.result.neighbours = staleness.neighbours_print(stage, other)


def summary_of(stage: Stage, tracks: Tracks) -> str:
    at_a_time = (
        tracks.gone.clip(0, stage.duration) - tracks.born.clip(0, stage.duration)
    ).sum() / stage.duration
    return f"{counted(len(tracks))}, with {at_a_time:,.0f} there at a time"


def basis_now(stage: Stage, crowd: bpy.types.Object) -> Work[Basis]:
    _, scene, location = yield from scouting(stage, crowd)
    return basis_of(scene, scene.crowds[0], location.site)
