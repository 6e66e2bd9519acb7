"""What an ambient crowd came to, and where that is not what was asked."""

import numpy as np

from ...agents.groups import LARGEST, target_shares
from ...errors import counted
from ...tracks import Tracks
from ..crowd import Outcome
from .spawn_scheduler import SpawnScheduler
from .stage import AmbientStage

SHORT = 0.04  # the share of the headcount, besides one party, that may be missing at a moment unreported
MEAN_SHORT = 0.015  # and on average
SHARES_OFF = 0.08
MOST_COPIES = 3.0  # of the usual walker of a loop on stage at once, from which they read as clones
FEWEST_GROUPS = 15  # from which shares can be judged


def report(
    stage: AmbientStage, tracks: Tracks, scheduler: SpawnScheduler | None, warnings: list[str]
) -> Outcome:
    figures: dict[str, float | str] = {"people": len(tracks), "backend": stage.renderer.name}
    if scheduler is None:
        summary = f"{counted(len(tracks))} standing"
        return Outcome(tracks=tracks, summary=summary, warnings=tuple(warnings), figures=figures)
    count, planner = scheduler.headcount, scheduler.planner
    on_stage = float(count.people.mean())
    figures |= {"on_stage_mean": on_stage, "attempts": planner.attempts}
    figures |= {"attempts_a_second": scheduler.attempts_a_second, "passes": planner.passes}
    figures |= {f"paths_{method}": parties for method, parties in planner.placed.items()}
    summary = f"{counted(len(tracks))}, with {on_stage:,.0f} walking at a time"
    if planner.passes:
        summary += f" (passes on {stage.renderer.name})"
    warnings = [
        *warnings,
        *_too_few(stage, scheduler),
        *_other_shares(stage, scheduler),
        *stage.renderer.notes,
    ]
    warnings += _repeats(stage, tracks)
    return Outcome(tracks=tracks, summary=summary, warnings=tuple(warnings), figures=figures)


def _too_few(stage: AmbientStage, scheduler: SpawnScheduler) -> list[str]:
    count, crowd = scheduler.headcount, stage.crowd
    if count.is_max:
        if count.people.any():
            return []
        return [f"Nobody found a way across. {_remedy(stage, scheduler)}"]
    # People come and go in parties, so a small crowd is always a little off.
    allowed = SHORT * count.wanted + (LARGEST if crowd.groups != "none" or crowd.loop else 2)
    lacking = count.lacking
    if (lacking <= allowed).all() and lacking.mean() <= max(MEAN_SHORT * float(count.wanted.mean()), 1.0):
        return []
    worst = int(lacking.argmax())
    return [
        f"There was room for {count.people.mean():,.0f} of {count.wanted.mean():,.0f} walkers on average, "
        f"and for {count.people[worst]:,} of {count.wanted[worst]:,.0f} at {count.times[worst]:.0f} s. "
        + _remedy(stage, scheduler)
    ]


def _remedy(stage: AmbientStage, scheduler: SpawnScheduler) -> str:
    crowd, causes = stage.crowd, []
    if not stage.site.entrances and crowd.start == "empty":
        return 'There is no entrance to come in by. Add one, or choose the "full" start.'
    if stage.seen is not None and not all(entrance.door for entrance in stage.site.entrances):
        causes.append("Nobody may appear or vanish in view: mark entrances that the camera sees as doors.")
    if scheduler.headcount.varies:
        causes.append("The headcount can change only as fast as people walk in and out: ease its curve.")
    if crowd.loop:
        causes.append("A loop shows each walker once for every lap they stay: lengthen the shot.")
    if not crowd.is_routed:
        causes.append(f'The "{crowd.planner}" planner needs long free lines: "auto" finds more paths.')
    causes.append("Lower the radius or the headcount, widen the site or its entrances, or raise the effort.")
    return " ".join(causes)


def _repeats(stage: AmbientStage, tracks: Tracks) -> list[str]:
    if (period := stage.reservations.period) is None or not len(tracks):
        return []
    stays = np.bincount(np.unique(tracks.looks, return_inverse=True)[1], tracks.gone - tracks.born)
    usual = float((stays * stays).sum() / stays.sum())  # of whoever is on stage at a given moment
    if usual < MOST_COPIES * period:
        return []
    return [
        f"The loop lasts {period:.3g} s and a walk about {usual:.0f} s, so each walker is on stage "
        f"{usual / period:.0f} times at once, one behind the other. Lengthen the shot, or shrink the site."
    ]


def _other_shares(stage: AmbientStage, scheduler: SpawnScheduler) -> list[str]:
    parties = scheduler.headcount.parties.mean(axis=1)
    if parties.sum() < FEWEST_GROUPS:
        return []
    shares, wanted = parties / parties.sum(), target_shares(stage.crowd.groups, stage.crowd.group_size)
    size = int((wanted - shares).argmax())
    if wanted[size] - shares[size] < SHARES_OFF + 1.5 / parties.sum():
        return []
    return [
        f"Groups of {size + 1} make up {shares[size]:.0%} of the groups, not {wanted[size]:.0%}: they found "
        "too little room. Lower the headcount or the radius."
    ]
