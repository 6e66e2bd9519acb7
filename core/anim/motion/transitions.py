"""When each person changes gait, and how far their cycle has come by then."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Floats, Ints, run_starts
from ...work import Progress, Work
from .blend_space import BlendSpace
from .timeline import TrackTimeline

HOLD = 1 / 20  # seconds on each rung in passing
SLACK = 0.06  # the share by which a speed must pass a limit, so that nobody dithers between two gaits
SKIP = 0.02  # cycles past the passing of the feet
STANDING_SLACK = 0.33


class GaitTables:
    """The blend spaces of all journeys as tables, scaled to each one's size."""

    def __init__(self, blend_spaces: Sequence[BlendSpace], character: Ints, size: Floats) -> None:
        def table(rows: list[Array]) -> Floats:
            longest = max(len(row) for row in rows)
            return np.array([np.append(row, np.full(longest - len(row), np.inf)) for row in rows])[character]

        self.levels = table([blend_space.levels for blend_space in blend_spaces])
        self.strides = table([blend_space.strides for blend_space in blend_spaces]) * size[:, None]
        self.limits = table([blend_space.limits for blend_space in blend_spaces]) * np.sqrt(size)[:, None]
        self.rung_of_clip = table(
            [np.flatnonzero(blend_space.levels % 1 == 0) for blend_space in blend_spaces]
        )
        self.walks = np.array([blend_space.walks for blend_space in blend_spaces])[character]

    def wanted(self, journeys: TrackTimeline, speed: Floats) -> Ints:
        """The rung that suits each move."""
        clip = np.zeros(len(speed), np.int64)
        for column, limit in enumerate(self.limits.T):
            excess = speed / limit[journeys.of_point] - 1
            decided = np.abs(excess) > (SLACK if column else STANDING_SLACK)
            decided[journeys.last], decided[journeys.first] = False, True
            clip += journeys.held(excess > 0, decided)
        return self.rung_of_clip[journeys.of_point, clip].astype(np.int64)


class Shifts(NamedTuple):
    """Spells on one rung, in order along the axis."""

    journey: Ints
    begin: Floats
    end: Floats
    rung: Ints
    cycle: Floats  # at the beginning
    cycle_end: Floats


def plan_transitions(
    journeys: TrackTimeline, box: GaitTables, wanted: Ints, along: Floats, cycle: Floats
) -> Work[Shifts]:
    """Everyone steps one rung at a time towards the one they want. `along` is the distance at each point."""
    changes = run_starts(journeys.of_point * box.levels.shape[1] + wanted)
    wish, wish_time = wanted[changes], journeys.time[changes]
    # The legs set off, or break into a run, a little before the body does, so as to be ready for its speed.
    owner = journeys.of_point[changes]
    climb = np.diff(wish, prepend=0) * (np.diff(owner, prepend=-1) == 0)
    blends = (wish == climb) | (box.levels[owner, wish] > box.walks[owner])
    head_start = HOLD * blends * np.clip(climb - 2, 0, 8)
    wish_time = wish_time - np.minimum(head_start, np.diff(wish_time, prepend=0) / 2)
    wish_end = np.append(wish_time[1:], np.inf)
    covered = journeys.total(np.abs(np.diff(along, append=along[-1])) + 1e-9)

    who, now, rung = np.arange(len(journeys)), journeys.begin, wanted[journeys.first]
    spells = []
    while len(who):
        current = wish_time.searchsorted(now, side="right") - 1
        target, stride = wish[current], box.strides[who, rung]
        level, goal = box.levels[who, rung], box.levels[who, target]
        between_walks = (np.minimum(level, goal) >= 1) & (np.maximum(level, goal) <= box.walks[who])
        to_passing = (np.floor(2 * cycle + 1e-3) + 1) / 2 - cycle
        passing = np.interp(
            np.interp(now, journeys.time, covered) + to_passing * stride, covered, journeys.time
        )
        # Whoever sets off briskly is still at the passing when the blend ends, and skips the shortest steps.
        skips = (level == 1) & (box.walks[who] > 1) & (goal > 1) & (0.5 - to_passing < SKIP)
        due = np.where(between_walks & ~skips, passing, now + np.where(level > 0, HOLD, 0))
        due = np.where(rung == target, np.inf, np.maximum(due, now + 1e-4))
        # A blend is never cut short, or a wavering speed would flicker through the poses.
        until = np.minimum(np.minimum(due, np.where(level % 1, np.inf, wish_end[current])), journeys.end[who])
        walked = np.interp(until, journeys.time, along) - np.interp(now, journeys.time, along)
        # Out of sight behind the idle, the cycle moves on to where the feet are together, ready to set off.
        after = np.where(rung == 0, np.ceil(2 * cycle) / 2, cycle + walked / stride)
        spells.append((who, now, until, rung, cycle, after))
        rung = rung + np.sign(target - rung) * (until == due)
        going = until < journeys.end[who]
        who, now, rung, cycle = who[going], until[going], rung[going], after[going]
        if len(spells) % 8 == 0:
            yield Progress(1 - len(who) / len(journeys), "Choosing gaits")

    columns = [np.concatenate(column) for column in zip(*spells, strict=True)]
    order = np.argsort(columns[1], kind="stable")
    journey, begin, end, rung, cycle, cycle_end = (column[order] for column in columns)
    first = run_starts(journey * box.levels.shape[1] + rung)
    last = np.append(first[1:], len(rung)) - 1
    return Shifts(journey[first], begin[first], end[last], rung[first], cycle[first], cycle_end[last])


def idle_phases(
    journeys: TrackTimeline, shifts: Shifts, seconds: Floats, phase: Floats
) -> tuple[Floats, Floats]:
    """The idle's phase as each spell begins, and what it gains. `seconds` and `phase` are by journey.

    It rests on a whole number whenever someone moves, as the blends hold its first pose. Someone who only
    ever stands makes whole cycles from a phase of their own, so that a loop closes.
    """
    opens = shifts.begin == journeys.begin[shifts.journey]
    closes = shifts.end == journeys.end[shifts.journey]
    natural = (shifts.rung == 0) * (shifts.end - shifts.begin) / seconds[shifts.journey]
    gain = np.where(opens == closes, np.round(natural), natural)
    gain = np.where(opens & closes & (shifts.rung == 0), np.maximum(gain, natural > 0.25), gain)
    start = np.where(closes, phase[shifts.journey], np.mod(-gain, 1))[opens]
    before = np.cumsum(gain) - gain
    return before + (start - before[opens])[shifts.journey], gain
