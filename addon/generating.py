"""Generate: read the set-up, run the engines, then store and bake. Only that last part changes the file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import bpy

from ..core.editing.following import basis_of
from ..core.engines.crowd import Kept, Outcome
from ..core.errors import InputError, naming
from ..core.generate import generate
from ..core.tracks import Tracks
from ..core.work import Work, finish, portion
from . import staleness
from .baking import bake_arguments, baking_into_crowd
from .cues.exchange import recued
from .directing.people import as_kept, locked_in, start_afresh
from .engines.recordings.playback import playing
from .gpu.backends import choose_renderer
from .scene import store
from .scene.crowds import batch_of, batches, check_usable, crowds_before, crowds_in, is_linked
from .scene.markers import keep_events, show_markers
from .scene.stage import Stage
from .setups import read_setup

PLANNING = 0.85  # of the progress bar
Outcomes = dict[bpy.types.Object, Outcome]


def generating(
    stage: Stage, crowd: bpy.types.Object, *, kept: Mapping[bpy.types.Object, Kept] | None = None
) -> Work[Outcomes]:
    """Generate a crowd, with those that share its simulation. Those `kept` stay, in place of the locked."""
    check_usable(crowd)
    return _generating(stage, [batch_of(stage.scene, crowd)], kept or {})


def generating_all(stage: Stage) -> Work[Outcomes]:
    """Generate every crowd of the scene, in order. Those linked from other files stay as they are."""
    local = [batch for batch in batches(stage.scene) if not is_linked(batch[0])]
    if not local:
        raise InputError(f'the scene "{stage.scene.name}" has no crowd of its own. Add one first.')
    return _generating(stage, local, {})


def avoided_by(stage: Stage, crowd: bpy.types.Object, fresh: Outcomes | None = None) -> Tracks:
    """The crowds that come before this one, and the locked people of later ones, who will not make way."""
    before = crowds_before(stage.scene, crowd)
    parts = [
        fresh[other].tracks if fresh and other in fresh else store.load_tracks(other) for other in before
    ]
    settled = {*before, *batch_of(stage.scene, crowd)}
    parts.append(Tracks.join([locked_in(other) for other in crowds_in(stage.scene) if other not in settled]))
    return Tracks.join([part for part in parts if part is not None])


def delivering(stage: Stage, crowd: bpy.types.Object, tracks: Tracks) -> Work[None]:
    """Bake and store these tracks as the crowd's. Whether it is out of date does not change."""
    check_usable(crowd)
    arguments = yield from portion(bake_arguments(stage, crowd), 0.0, 0.2)
    tracks = recued(stage, crowd, tracks)
    yield from portion(baking_into_crowd(stage, crowd, tracks, arguments), 0.2, 1.0)
    store.save_tracks(crowd, tracks)


def adopting(stage: Stage, outcomes: Outcomes) -> Work[Outcomes]:
    """Take outcomes that were made elsewhere from the present set-up, as if Generate had made them."""
    arguments = {}
    for crowd in outcomes:
        arguments[crowd] = yield from portion(bake_arguments(stage, crowd), 0.0, 0.2)
    prints = {crowd: staleness.setup_print(stage, crowd) for crowd in outcomes}
    yield from portion(_keeping(stage, outcomes, arguments, prints, {}), 0.2, 1.0)
    return outcomes


def _generating(
    stage: Stage, groups: Sequence[Sequence[bpy.types.Object]], kept: Mapping[bpy.types.Object, Kept]
) -> Work[Outcomes]:
    crowds = [crowd for batch in groups for crowd in batch]
    arguments = {}
    for crowd in crowds:  # first, so that a missing character is reported before the wait
        check_usable(crowd)
        arguments[crowd] = yield from portion(bake_arguments(stage, crowd), 0.0, 0.0)
    stage.flush_edits()
    prints = {crowd: staleness.setup_print(stage, crowd) for crowd in crowds}
    outcomes: Outcomes = {}
    bases: dict[bpy.types.Object, str] = {}
    share = PLANNING / len(groups)
    for index, batch in enumerate(groups):
        outcomes |= yield from portion(
            _planning(stage, batch, outcomes, kept, bases), index * share, (index + 1) * share
        )
    yield from portion(_keeping(stage, outcomes, arguments, prints, bases), PLANNING, 1.0)
    return outcomes


def _planning(
    stage: Stage,
    batch: Sequence[bpy.types.Object],
    fresh: Outcomes,
    kept: Mapping[bpy.types.Object, Kept],
    bases: dict[bpy.types.Object, str],
) -> Work[Outcomes]:
    """Adds to `bases` what each crowd was planned from."""
    first, title = batch[0], ", ".join(f'"{crowd.name}"' for crowd in batch)
    if first.passerby.engine == "recording":
        with naming(title):
            outcome = yield from playing(stage, first)
            return {first: replace(outcome, tracks=recued(stage, first, outcome.tracks))}
    scene = yield from portion(read_setup(stage, batch), 0.0, 0.05)
    with naming(title):
        staying = {}
        for index, crowd in enumerate(batch):
            if crowd in kept or len(locked := locked_in(crowd)):
                staying[index] = kept.get(crowd) or as_kept(crowd, locked)
        uses_passes = first.passerby.engine == "ambient"
        renderer = choose_renderer(first.passerby.passes.backend) if uses_passes else None
        work = generate(scene, renderer=renderer, existing=avoided_by(stage, first, fresh), kept=staying)
        result = yield from portion(work, 0.05, 1.0)
    for crowd, settings in zip(batch, scene.crowds, strict=True):
        bases[crowd] = staleness.basis_text(crowd, basis_of(scene, settings, result.site))
    return dict(zip(batch, result.outcomes, strict=True))


def _keeping(
    stage: Stage,
    outcomes: Outcomes,
    arguments: Mapping[bpy.types.Object, dict[str, Any]],
    prints: Mapping[bpy.types.Object, str],
    bases: Mapping[bpy.types.Object, str],
) -> Work[None]:
    for index, (crowd, outcome) in enumerate(outcomes.items()):
        work = baking_into_crowd(stage, crowd, outcome.tracks, arguments[crowd])
        # Once one crowd has changed there is no pause in which to cancel: all of them change, or none.
        baked = finish(work) if index else (yield from work)
        store.save_tracks(crowd, outcome.tracks)
        outcome = replace(outcome, warnings=(*outcome.warnings, *stage.warnings))
        result = crowd.passerby.result
        result.summary, result.warnings = outcome.summary, "\n".join(outcome.warnings)
        result.fingerprint, result.basis = prints[crowd], bases.get(crowd, "")
        result.neighbours = staleness.neighbours_print(stage, crowd)
        keep_events(crowd, outcome.events)
        show_markers(stage, crowd, crowd.passerby.teams.show_markers)
        start_afresh(stage, crowd, outcome)
        outcomes[crowd] = replace(outcome, warnings=(*outcome.warnings, *baked.warnings))
