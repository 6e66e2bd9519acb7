"""Kept people in a shot that has changed since they were planned."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..agents.reservations import Reservations, first_come, touching
from ..arrays import offsets
from ..errors import counted
from ..geometry.approach import STOREY, moves_of
from ..geometry.plane import length
from ..nav.onward import carried_on
from ..nav.site import FROM_THE_GROUND
from ..tracks import STILL, Tracks
from ..work import Progress, Work
from .check import CheckedCrowd, check
from .take import SEAM, Take

INSTANT = 1e-3  # seconds
TURNS = (0.0, 0.12, -0.12, 0.25, -0.25, 0.4, -0.4, 0.6, -0.6)  # radians
PACES = (1.0, 0.87, 1.13, 0.72)  # of their own
CHOICES = sorted(product(TURNS, PACES), key=lambda choice: abs(choice[0]) + abs(choice[1] - 1))


def refitted(take: Take, until: float) -> Work[tuple[Tracks, list[str]]]:
    """Those whom a shot of `until` seconds cut off walk on. The warnings name what else no longer fits."""
    tracks, warnings = take.tracks, []
    if take.period is not None:
        if not _closes(tracks, take.period):
            warnings.append(
                "People who are kept were planned for another length of loop, or for none, and jump at the "
                "seam. Unlock them, and Generate."
            )
    elif 0 < until < take.location.duration - INSTANT:
        tracks, stuck = yield from _walked_on(take, until)
        if stuck:
            warnings.append(
                f"The shot is longer than it was, and {counted(stuck)} of those kept found no way on. They "
                f"vanish at {until:.1f} s. Unlock them, and Generate."
            )
    if found := (yield from check(take.location, [CheckedCrowd("", tracks, take.crowd.is_planned)])):
        warnings.append(
            f"The set-up no longer fits {counted(len({fault.person for fault in found}))} of those kept: "
            f"person {found[0].person} {found[0].what}. Check Crowd lists them. Unlock them, and Generate."
        )
    return tracks, warnings


def _closes(tracks: Tracks, period: float) -> bool:
    start, end = (np.sort(tracks.at(time)[1], axis=0) for time in (0.0, period))
    return len(start) == len(end) and np.allclose(start, end, rtol=0.0, atol=SEAM)


def _walked_on(take: Take, until: float) -> Work[tuple[Tracks, int]]:
    """The tracks, and how many of them still end in the open."""
    tracks, site, duration = take.tracks, take.location.site, take.location.duration
    cut_off = np.abs(tracks.gone - until) < INSTANT
    last = tracks.starts[1:] - 1
    still = length(tracks.position[last, :2] - tracks.position[last - 1, :2]) < STILL * (
        tracks.time[last] - tracks.time[last - 1]
    )
    standing, waiting = np.flatnonzero(cut_off & still), np.flatnonzero(cut_off & ~still)
    stands = [
        carried_on(site, tracks.path(person, heights=True), 0.0, duration, walking=False)[-2:]
        for person in standing
    ]
    parts = [replace(Tracks.from_paths(stands, radius=tracks.radius[standing]), ids=standing)]
    shot = take.shot(Tracks.join([tracks.select(tracks.gone > until + INSTANT), *parts]))
    reservations = Reservations.of(shot.existing.between(0.0, duration), storey=STOREY)
    for turn, pace in CHOICES:
        paths = []
        for person in waiting:
            yield Progress(0.0, "Walking on")
            path = tracks.path(person, heights=True)
            further = carried_on(site, path, float(tracks.radius[person]), duration, turn=turn, pace=pace)
            paths.append(further[len(path) - 1 :])
        # Whoever is on the sill of an exit has nowhere left to go.
        going = [index for index, path in enumerate(paths) if path[-1, 0] > until + INSTANT]
        waiting = waiting[going]
        if not len(waiting):
            break
        onward = Tracks.from_paths([paths[index] for index in going], radius=tracks.radius[waiting])
        onward = replace(onward, ids=waiting).between(until, duration)
        onward = onward.select(~touching(site.walls, reservations, onward))
        parts.append(onward := onward.select(first_come(onward, None, STOREY)))
        if len(onward):
            reservations.add(moves_of(onward))
        waiting = np.setdiff1d(waiting, onward.ids)
    return _spliced(tracks, site.ground.drape(Tracks.join(parts))), len(waiting)


def _spliced(tracks: Tracks, onward: Tracks) -> Tracks:
    """`onward` goes on from the last points of `tracks`. Its ids are indices into them."""
    further = np.delete(np.arange(len(onward.time)), onward.starts[:-1])
    person = onward.ids[onward.owner[further]]
    at = tracks.starts[person + 1]
    states = {name: np.insert(values, at, values[at - 1]) for name, values in tracks.states.items()}
    for name in FROM_THE_GROUND:
        if name in states or name in onward.states:
            slope = tracks.state(name).copy()
            slope[tracks.starts[onward.ids + 1] - 1] = onward.state(name)[onward.starts[:-1]]
            states[name] = np.insert(slope, at, onward.state(name)[further])
    counts = tracks.counts + np.bincount(person, minlength=len(tracks))
    if "facing" in states:  # whoever stood facing something now faces their way
        owner = np.repeat(np.arange(len(tracks)), counts)
        past = np.arange(len(owner)) - offsets(counts)[owner] >= tracks.counts[owner] - 1
        states["facing"][past & np.isin(owner, onward.ids[~onward.stands_still])] = -1.0
    return replace(
        tracks,
        starts=offsets(counts),
        time=np.insert(tracks.time, at, onward.time[further]),
        position=np.insert(tracks.position, at, onward.position[further], axis=0),
        states=states,
    )
