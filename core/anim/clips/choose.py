"""Finding the walk, the run and the idle among a character's clips: by name if it can, else by motion."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError, under_key
from ..skin import SkinnedMesh
from . import names
from .cycles import CycleRange, SourceClip, closed_cycle, idle_span, stride_span
from .gait import MeasuredGait, measure_gait
from .settings import BUILT_IN, NO_CLIP, Overrides, pairs_in

POSES = 64  # in a cycle
ROUGH = 20  # poses in a cycle, and in a second of a clip
MOST = 4  # walks, and idles: each has its own posed meshes
TRIED = 200  # clips whose names say nothing are measured, up to this many
RUN_PACE = 1.3  # a run is at least this many times as fast as the walk
AT_EASE = 0.03  # of the height: how far an idle may stray from its mean pose


class NoWalkError(InputError):
    """The character is sound, and a clip from elsewhere would make it walk."""


class Chosen(NamedTuple):
    name: str
    gait: MeasuredGait


class Audition:
    """A character's clips, each measured at most once."""

    def __init__(self, body: SkinnedMesh, takes: Sequence[SourceClip]) -> None:
        self.takes = {take.name: take for take in takes}
        self.names = list(self.takes)
        self.surface, self.markers = body.thinned(60), body.thinned(6)
        self._measured: dict[tuple[str, bool], Chosen] = {}

    def measured(self, name: str, *, idle: bool = False) -> Chosen:
        if (name, idle) not in self._measured:
            span = (idle_span if idle else stride_span)(self.takes[name], self.markers)
            self._measured[name, idle] = self._over(name, span, POSES)
        return self._measured[name, idle]

    def whole(self, name: str) -> Chosen:
        """As an action, which may be quick all through."""
        seconds = min(self.takes[name].seconds, 8.0)
        return self._over(name, CycleRange(0.0, seconds), int(np.clip(20 * seconds, 24, 128)))

    def _over(self, name: str, span: CycleRange, poses: int) -> Chosen:
        skins = closed_cycle(self.takes[name], self.markers, span, poses)
        return Chosen(name, measure_gait(self.surface, skins, max(span.end - span.begin, 0.1)))

    def asked_for(self, role: str, wanted: str) -> Chosen | None:
        if wanted.casefold() in (NO_CLIP, BUILT_IN) and role != "walk":
            return None
        with under_key(role):
            return self.measured(names.named(wanted, self.names), idle=role == "idle")

    @cached_property
    def unnamed(self) -> list[Chosen]:
        """The clips whose names say nothing. If many, they are measured only well enough to choose."""
        silent = list(filter(names.says_nothing, self.names))[:TRIED]
        if len(silent) <= 3:
            return list(map(self.measured, silent))
        return [
            self._over(name, stride_span(self.takes[name], self.markers, ROUGH), ROUGH) for name in silent
        ]


def choose_clips(
    body: SkinnedMesh,
    takes: Sequence[SourceClip],
    overrides: Overrides,
    *,
    spare: tuple[Floats, float] | None = None,
    given: Collection[str] = (),
    most: int = MOST,
) -> dict[str, Chosen]:
    """By role: "walk", "run" and "idle", then "walk 2" and so on, and "action clap".

    `spare` is the skins and the seconds of a walk for want of any. Clips named in `given` came in files of
    their own, so they are wanted whatever they are called.
    """
    audition = Audition(body, takes)
    built_in = measure_gait(audition.surface, *spare) if spare else None
    try:
        if spare and overrides.walk.casefold() == BUILT_IN:
            raise NoWalkError("the built-in walk is asked for.")
        if not takes:
            raise NoWalkError(
                "it has no animation, and no human body was found in it. "
                "Give it a walk cycle, add a clip file that has one, or name its bones."
            )
        walk = _walk(audition, overrides, built_in)
    except NoWalkError:
        if built_in is None:
            raise
        walk = Chosen(BUILT_IN, built_in)
    # Someone who names the walk has named the rest. Then "Dance" is not searched for a run.
    by_motion = walk.name != BUILT_IN and names.says_nothing(walk.name)
    run = audition.asked_for("run", overrides.run) if overrides.run else _run(audition, walk.gait, by_motion)
    if run and not run.gait.walks:
        raise InputError(f'the feet in "{run.name}" carry it nowhere. Choose another clip, or "none".', "run")
    idle = audition.asked_for("idle", overrides.idle) if overrides.idle else _idle(audition, walk, by_motion)
    found = {role: chosen for role, chosen in {"walk": walk, "run": run, "idle": idle}.items() if chosen}
    for role in ("walk", "idle"):
        if role in found and not getattr(overrides, role):
            further = islice(_further(audition, role, found, given), most - 1)
            found |= {f"{role} {number}": chosen for number, chosen in enumerate(list(further), 2)}
    with under_key("actions"):
        for action, name in pairs_in(overrides.actions):
            found[f"action {action}"] = audition.whole(names.named(name, audition.names))
    return found


def _further(
    audition: Audition, role: str, found: dict[str, Chosen], given: Collection[str]
) -> Iterator[Chosen]:
    """Other walks or idles, so that people differ."""
    walk, used = found["walk"].gait, {chosen.name for chosen in found.values()}
    named = [
        name
        for name in names.suggested_for(role, audition.names)
        if name in given or names.is_everyday(name, role)
    ]
    for name in [
        *named,
        *(name for name in audition.names if role == "walk" and name in given and names.says_nothing(name)),
    ]:
        if name not in used:
            chosen = audition.measured(name, idle=role == "idle")
            gait = chosen.gait
            if _stands(gait, walk) if role == "idle" else _strolls(gait, walk):
                yield chosen


def _strolls(gait: MeasuredGait, walk: MeasuredGait) -> bool:
    return gait.walks and gait.slide < 0.4 and gait.airborne < 0.4 and gait.height > 0.88 * walk.height


def _stands(gait: MeasuredGait, walk: MeasuredGait) -> bool:
    return not gait.walks and float(np.ptp(gait.points[..., 2], axis=1).min()) > 0.8 * walk.height


def _walk(audition: Audition, overrides: Overrides, built_in: MeasuredGait | None) -> Chosen:
    if overrides.walk and (asked := audition.asked_for("walk", overrides.walk)):
        if asked.gait.walks or overrides.stride:
            return asked
        raise InputError(
            f'the feet in "{asked.name}" carry it nowhere. Choose another, or set its stride and facing.',
            "walk",
        )
    for name in names.suggested_for("walk", audition.names):
        if audition.measured(name).gait.walks or overrides.stride:
            return audition.measured(name)
    moving = [chosen for chosen in audition.unnamed if chosen.gait.walks and chosen.gait.airborne < 0.7]
    if built_in:  # better that than a dash or a dodge
        moving = [chosen for chosen in moving if _strolls(chosen.gait, built_in)]
    if not moving:
        listed = ", ".join(f'"{name}"' for name in audition.names[:5]) + ", ..." * (len(audition.names) > 5)
        raise NoWalkError(
            f"none of its clips is a walk ({listed}). Add a walk cycle or a clip file that has one, "
            "or name the clip to walk with."
        )
    forward = _forward([chosen.gait for chosen in moving])
    ahead = [chosen for chosen in moving if _agree(chosen.gait.travel, forward)]
    tallest = max(chosen.gait.height for chosen in ahead)

    def unlike_a_walk(chosen: Chosen) -> float:
        gait = chosen.gait
        stoop = 1 - gait.height / tallest
        return gait.slide + 2 * gait.airborne + 3 * stoop + 0.5 * abs(np.log(gait.seconds / 1.1))

    return audition.measured(min(ahead, key=unlike_a_walk).name)


def _forward(gaits: list[MeasuredGait]) -> complex:
    """Among clips that also go backwards and sideways: where most of them go, and where the toes point."""

    def support(gait: MeasuredGait) -> float:
        company = sum(_agree(gait.travel, other.travel) for other in gaits)
        return company + 1.5 * _agree(gait.travel, gait.toes, 60)

    return max(gaits, key=support).travel


def _agree(first: complex, second: complex, degrees: float = 25) -> bool:
    return bool(first and second and abs(np.angle(first / second, deg=True)) < degrees)


def _run(audition: Audition, walk: MeasuredGait, by_motion: bool) -> Chosen | None:
    def runs(gait: MeasuredGait) -> bool:
        return gait.walks and gait.pace > walk.pace

    for name in names.suggested_for("run", audition.names):
        if runs(audition.measured(name).gait):
            return audition.measured(name)
    fast = [
        chosen
        for chosen in (audition.unnamed if by_motion else [])
        if runs(chosen.gait)
        and chosen.gait.pace > RUN_PACE * walk.pace
        and _agree(chosen.gait.travel, walk.travel)
    ]
    finalists = (
        audition.measured(chosen.name) for chosen in sorted(fast, key=lambda chosen: chosen.gait.slide)
    )
    return next((chosen for chosen in finalists if runs(chosen.gait)), None)


def _idle(audition: Audition, walk: Chosen, by_motion: bool) -> Chosen | None:
    for name in names.suggested_for("idle", audition.names):
        if _stands(audition.measured(name, idle=True).gait, walk.gait):
            return audition.measured(name, idle=True)
    # A clip that does not move at all is a T-pose more often than not.
    calm = [
        chosen
        for chosen in (audition.unnamed if by_motion else [])
        if _stands(chosen.gait, walk.gait) and 1e-4 < chosen.gait.unrest < AT_EASE
    ]
    nearest = min(
        calm, key=lambda chosen: _difference(chosen.gait, walk.gait) + 3 * chosen.gait.unrest, default=None
    )
    return nearest and audition.measured(nearest.name, idle=True)


def _difference(first: MeasuredGait, second: MeasuredGait) -> float:
    """Between two mean poses. Standing at ease is the one most like the middle of a walk."""
    apart = first.points.mean(axis=0) - second.points.mean(axis=0)
    return float(np.sqrt(apart.var(axis=0).sum())) / second.height
