"""The teams engine: place everyone, step the world, and report on each crowd."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError, counted, suggest
from ...tracks import Tracks
from ...work import Progress, Work, portion
from ..crowd import Outcome, Shot
from .catalogue import BEHAVIOURS
from .congestion import Watch
from .logbook import Logbook
from .regrouping import Regrouper
from .settings import TeamsCrowd
from .spawning import Placer
from .stepping import STEPS_A_REVIEW, advance
from .traffic import Traffic
from .world import World

LASTING_JAM = 15.0  # seconds


def simulate_teams(crowds: Sequence[TeamsCrowd], shot: Shot) -> Work[list[Outcome]]:
    _check_targets(crowds)
    if not any(crowd.people for crowd in crowds):
        return [Outcome(tracks=Tracks.empty(), summary="0 people") for _ in crowds]
    world = World(crowds, shot)
    members = world.members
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

    traffics = {
        index: Traffic(world, index)
        for index, crowd in enumerate(crowds)
        if crowd.uses_entrances and crowd.people
    }
    for traffic in traffics.values():
        yield from portion(traffic.survey(), 0.0, 0.0)

    logbook, nobody = Logbook(world), np.empty(0, np.int64)
    logbook.add(members.bodies, 0.0, members.place, nobody)
    steps = max(math.ceil(shot.duration / world.step - 1e-3), 1)
    for step in range(steps):
        yield Progress(step / steps, "Moving teams")
        for traffic in traffics.values():
            if len(came := traffic.admit()):
                logbook.begin_visit(came, traffic.visit[members.team[came]])
                logbook.add(came, world.time, members.place, nobody)
        moved, before = members.bodies, members.place.copy()
        yield from portion(advance(world), step / steps, step / steps)
        for watch in watches:
            watch.check(world.steps_done)
        if world.steps_done % STEPS_A_REVIEW == 4:
            for regrouper in regroupers:
                regrouper.review()
        time = world.time if step + 1 < steps else shot.duration
        share = min(1 - (world.time - time) / world.step, 1.0)
        place = members.place if share == 1 else before + (members.place - before) * share
        going = [traffic.going() for traffic in traffics.values()]
        logbook.add(moved, time, place, np.concatenate([nobody, *going, moved[~members.present[moved]]]))
        for traffic, who in zip(traffics.values(), going, strict=True):
            traffic.remove(who)
            if world.steps_done % STEPS_A_REVIEW == 0:
                traffic.review()

    outcomes = []
    for index, (watch, regrouper) in enumerate(zip(watches, regroupers, strict=True)):
        tracks = yield from portion(logbook.tracks(index), 1.0, 1.0)
        outcomes.append(_outcome(world, tracks, watch, regrouper, traffics.get(index)))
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
    if (
        crowd.start != "entering"
        and not (members.present & ~members.animated & (members.crowd == index)).any()
    ):
        where = "on the site" if crowd.origin is None else "in the start area"
        raise InputError(
            f"Nobody of {_title(crowd)} has room {where}. See that it lies on open floor, and is wider than "
            f"a person ({2 * crowd.radius:g} m)."
        )


def _outcome(
    world: World, tracks: Tracks, watch: Watch, regrouper: Regrouper, traffic: Traffic | None
) -> Outcome:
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
    if traffic is not None:
        figures |= {"entered": traffic.entered, "left": traffic.left}
    if len(tracks) < crowd.people and crowd.start == "entering":
        warnings.append(
            f"Only {len(tracks):,} of {crowd.people:,} people have walked in when the shot ends. "
            "Make it longer, add or widen entrances, or let the teams start gathered."
        )
    elif len(tracks) < crowd.people:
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
    if crowd.ending != "stay":
        parts = [counted(people), f"{count('left', 'team')} left", f"{figures['teams']:,} still there"]
    elif crowd.goal is not None or (crowd.path is not None and not crowd.looped):
        parts.append(f"{count('arrived', 'team')} arrived" if figures["arrived"] else "no team has arrived")
    nouns = {"leader_changes": "leader change", "splits": "split", "merges": "merge"}
    parts += [count(name, noun) for name, noun in nouns.items() if figures[name]]
    if figures["caught"]:
        parts.append(f"{figures['caught']:,} caught")
    return ", ".join(parts)
