"""The teams engine: place everyone, step the world, and report on each crowd."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...agents.recorder import Recorder
from ...agents.state import pick
from ...arrays import Ints, Vectors
from ...errors import InputError, counted, suggest
from ...tracks import Tracks
from ...work import Progress, Work, portion
from ..crowd import Outcome, Shot
from .catalogue import BEHAVIOURS
from .congestion import Watch
from .regrouping import Regrouper
from .settings import TeamsCrowd
from .spawning import Placer
from .stepping import STEPS_A_REVIEW, advance
from .world import World

STATES = ("team", "leader", "facing")
LASTING_JAM = 15.0  # seconds


def simulate_teams(crowds: Sequence[TeamsCrowd], shot: Shot) -> Work[list[Outcome]]:
    _check_targets(crowds)
    if not any(crowd.people for crowd in crowds):
        return [Outcome(tracks=Tracks.empty(), summary="0 people") for _ in crowds]
    world = World(crowds, shot)
    members, roster = world.members, world.roster
    for index, crowd in enumerate(crowds):
        if crowd.people:
            yield from portion(Placer(world, index).place(), 0.0, 0.0)
            _check_placed(world, index)
    regroupers = [Regrouper(world, index) for index in range(len(crowds))]
    watches = [Watch(world, index) for index in range(len(crowds))]
    for regrouper in regroupers:
        if regrouper.crowd.grouping == "clusters":
            yield Progress(0.0, "Finding clusters")
            regrouper.review()

    recorder, first_team, shown = Recorder(len(members), STATES), members.team.copy(), members.bodies

    def record(who: Ints, time: float, place: Vectors) -> None:
        leader, facing = roster.leads & ~members.predator, world.facing()
        recorder.add(
            who,
            time,
            place[who],
            pick(members.z, who),
            team=members.team[who],
            leader=leader[who],
            facing=facing[who],
        )

    record(shown, 0.0, members.place)
    steps = max(math.ceil(shot.duration / world.step - 1e-3), 1)
    for step in range(steps):
        yield Progress(step / steps, "Moving teams")
        moved, before = members.bodies, members.place.copy()
        yield from portion(advance(world), step / steps, step / steps)
        for watch, regrouper in zip(watches, regroupers, strict=True):
            watch.check(world.steps_done)
            if world.steps_done % STEPS_A_REVIEW == 4:
                regrouper.review()
        time = world.time if step + 1 < steps else shot.duration
        share = min(1 - (world.time - time) / world.step, 1.0)
        place = members.place if share == 1 else before + (members.place - before) * share
        record(moved, time, place)

    outcomes = []
    for index, (watch, regrouper) in enumerate(zip(watches, regroupers, strict=True)):
        own = shown[members.crowd[shown] == index]
        tracks = yield from portion(recorder.tracks(own, members.radius[own], first_team[own]), 1.0, 1.0)
        states = {name: values for name, values in tracks.states.items() if (values >= 0).any()}
        tracks = replace(tracks, states=states)
        outcomes.append(_outcome(world, tracks, watch, regrouper))
    return outcomes


def _title(crowd: TeamsCrowd) -> str:
    return crowd.name or "the teams crowd"


def _check_targets(crowds: Sequence[TeamsCrowd]) -> None:
    names = ["leader", *(crowd.name for crowd in crowds if crowd.name)]
    for crowd in crowds:
        for rule in crowd.rules:
            for target in (rule.target, rule.second):
                if isinstance(target, str) and target not in names:
                    raise InputError(
                        f'In {_title(crowd)}, "{rule.behaviour}" aims at "{target}", but no teams crowd has '
                        f"that name. {suggest(target, names)}"
                    )


def _check_placed(world: World, index: int) -> None:
    members, crowd = world.members, world.crowds[index]
    if not (members.present & ~members.animated & (members.crowd == index)).any():
        where = "on the site" if crowd.origin is None else "in the start area"
        raise InputError(
            f"Nobody of {_title(crowd)} has room {where}. See that it lies on open floor, and is wider than "
            f"a person ({2 * crowd.radius:g} m)."
        )


def _outcome(world: World, tracks: Tracks, watch: Watch, regrouper: Regrouper) -> Outcome:
    members, roster, index, crowd = world.members, world.roster, watch.index, watch.crowd
    own = members.crowd == index
    leaders = np.flatnonzero(own & roster.leads & ~members.predator)
    figures = watch.figures() | {
        "teams": len(leaders),
        "arrived": int(roster.arrived[members.team[leaders]].sum()),
        "splits": regrouper.splits,
        "merges": regrouper.merges,
        "caught": int(world.caught[own].sum()),
    }
    warnings = []
    if len(tracks) < crowd.people:
        warnings.append(
            f"There is room for only {len(tracks):,} of {crowd.people:,} people. "
            "Ask for fewer, lower the radius, or give them more room to start in."
        )
    short = float(world.wayfinder.short_by[leaders].max(initial=0))
    if crowd.goal is not None and short > 2 * crowd.pitch:
        there = world.wayfinder.short_by[leaders] <= 2 * crowd.pitch
        figures["arrived"] = int((roster.arrived[members.team[leaders]] & there).sum())
        warnings.append(
            f"The goal cannot be reached: the way ends {short:.1f} m short of it. "
            f"Move it onto open floor, or open a gap wider than {2 * crowd.radius:g} m."
        )
    for rule in crowd.rules:
        if (
            rule.who != "predators"
            and rule.target is None
            and "target" in BEHAVIOURS[rule.behaviour].uses
            and not world.hunts.any()
        ):
            warnings.append(
                f'"{rule.behaviour}" has no target, and nobody hunts. Give it one, or add predators.'
            )
    if watch.longest_jam >= LASTING_JAM:
        remedy = (
            "Turn on recovery and keep clear"
            if crowd.recovery == "none"
            else "Widen the way or use smaller teams"
        )
        warnings.append(f"A team is jammed for {watch.longest_jam:.0f} s. {remedy}.")
    if touched := int(world.touched[own].sum()):
        warnings.append(
            f"{touched:,} could not get out of the way of a hero, a zone or an earlier crowd. "
            "Leave more room there, put this crowd first, or try another seed."
        )
    return Outcome(
        tracks=tracks,
        summary=_summary(crowd, len(tracks), figures),
        warnings=tuple(warnings),
        figures=figures,
        events=tuple(world.events[index]),
    )


def _summary(crowd: TeamsCrowd, people: int, figures: dict[str, float | str]) -> str:
    def count(name: str, noun: str) -> str:
        return f"{figures[name]:,} {noun}{'s' * (figures[name] != 1)}"

    teams = f" in {count('teams', 'team')}" if figures["teams"] else ""
    parts = [counted(people) + teams]
    if crowd.goal is not None or (crowd.path is not None and not crowd.looped):
        parts.append(f"{count('arrived', 'team')} arrived" if figures["arrived"] else "no team has arrived")
    nouns = {"leader_changes": "leader change", "splits": "split", "merges": "merge"}
    parts += [count(name, noun) for name, noun in nouns.items() if figures[name]]
    if figures["caught"]:
        parts.append(f"{figures['caught']:,} caught")
    return ", ".join(parts)
