"""Check Crowd: every crowd of a scene against the scene as it now stands, and new paths for those who hit."""

from dataclasses import replace
from typing import NamedTuple

import bpy

from ...core.editing.check import CheckedCrowd, check
from ...core.editing.heroes import Fixture
from ...core.editing.replanning import replan
from ...core.errors import InputError, counted
from ...core.tracks import Tracks
from ...core.work import Work, finish, portion
from .. import staleness
from ..baking import bake_arguments
from ..scene import store
from ..scene.crowds import crowds_in, site_owner
from ..scene.stage import Stage
from .takes import basis_now, is_planned, keeping, others_than, scouting, stored, take_of

MOST_LISTED = 500


class Fault(NamedTuple):
    frame: int
    crowd: str  # its name
    person: int
    what: str


def checking(stage: Stage) -> Work[list[Fault]]:
    """Find the faults, and list them in the panel."""
    faults = yield from _faults(stage)
    desk = stage.scene.passerby_desk
    desk.findings.clear()
    for fault in faults[:MOST_LISTED]:
        row = desk.findings.add()
        row.frame, row.crowd, row.person, row.what = fault
    desk.found, desk.active_finding = len(faults), 0
    return faults


def _faults(stage: Stage) -> Work[list[Fault]]:
    sites: dict[bpy.types.Object, list[bpy.types.Object]] = {}
    for crowd in crowds_in(stage.scene):
        if is_planned(crowd) and store.has_tracks(crowd):
            sites.setdefault(site_owner(crowd), []).append(crowd)
    if not sites:
        raise InputError("there is no generated crowd to check. Generate one first.")
    faults = []
    for number, crowds in enumerate(sites.values()):
        start, share = number / len(sites), 1 / len(sites)
        scouted = yield from portion(scouting(stage, crowds[0], afresh=True), start, start + share / 3)
        casts = [
            CheckedCrowd(
                crowd.name, store.load_tracks(crowd) or Tracks.empty(), crowd.passerby.engine == "ambient"
            )
            for crowd in crowds
        ]
        work = check(scouted.location, casts, others_than(stage, crowds))
        for time, crowd, person, what in (yield from portion(work, start + share / 3, start + share)):
            frame = min(round(stage.frame(time)), stage.scene.frame_end)
            faults.append(Fault(frame, casts[crowd].name, person, what))
    return sorted(faults)


def repairing(stage: Stage) -> Work[str]:
    """Plan again all who hit something, and nobody else. Later crowds go first, as they gave way before."""
    faults = yield from portion(_faults(stage), 0.0, 0.3)
    repaired: dict[bpy.types.Object, Tracks] = {}
    moved = 0
    for crowd in reversed(crowds_in(stage.scene)):
        ids = {fault.person for fault in faults if fault.crowd == crowd.name}
        if ids and crowd.library is None:
            yield from portion(bake_arguments(stage, crowd), 0.3, 0.3)  # a missing character fails now
            take = yield from portion(take_of(stage, crowd), 0.3, 0.4)
            others = (
                *others_than(stage, [crowd, *repaired]),
                *(Fixture("", new) for new in repaired.values()),
            )
            take, stuck = yield from portion(replan(replace(take, others=others), ids), 0.4, 0.9)
            if freed := len(ids - set(stuck)):
                repaired[crowd], moved = take.tracks, moved + freed
    # Once one crowd has changed there is no pause in which to cancel.
    for crowd, tracks in repaired.items():
        finish(keeping(stage, crowd, tracks))
    left = {(fault.crowd, fault.person) for fault in finish(checking(stage))}
    remedy = f". {counted(len(left))} found no way, or a lock holds them. Remove or unlock them, or Generate"
    return f"Re-planned {counted(moved)}{remedy if left else ''}"


def accept(stage: Stage, crowd: bpy.types.Object) -> None:
    """Count the crowd as up to date, as it stands."""
    stored(crowd)
    if 0 < (until := crowd.passerby.directing.until) < stage.duration - 1 / stage.fps and is_planned(crowd):
        raise InputError(
            f'the people of "{crowd.name}" end at frame {round(stage.frame(until))}, before the shot does. '
            "Use Top Up to carry them on, or Generate."
        )
    result = crowd.passerby.result
    if is_planned(crowd):
        result.basis = staleness.basis_text(crowd, finish(basis_now(stage, crowd)))
    result.fingerprint = staleness.setup_print(stage, crowd)
    result.neighbours = staleness.neighbours_print(stage, crowd)
