"""When each person changes gait, and how far their cycle has come by then."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Floats, Ints, chosen_rows, run_starts
from ...work import Progress, Work
from .blend_space import BlendSpace
from .spells import Spells
from .timeline import TrackTimeline

HOLD = 1 / 20  # seconds on each rung in passing
SLACK = 0.06  # the share by which a speed must pass a limit, so that nobody dithers between two gaits
SKIP = 0.02  # cycles past the passing of the feet
STANDING_SLACK = 0.33
# The shares by which strides may give, for the feet to be passing at a stop, and at a flight of stairs.
GIVE_TO_STOP, GIVE_TO_STAIRS = 0.08, 0.45


class GaitTables:
    """The blend spaces of all journeys as tables, scaled to each one's size."""

    def __init__(self, blend_spaces: Sequence[BlendSpace], space: Ints, size: Floats) -> None:
        self.spaces, self.space = blend_spaces, space

        def table(rows: list[Array]) -> Floats:
            longest = max(len(row) for row in rows)
            return np.array([np.append(row, np.full(longest - len(row), np.inf)) for row in rows])[space]

        self.levels = table([blend_space.levels for blend_space in blend_spaces])
        self.strides = table([blend_space.strides for blend_space in blend_spaces]) * size[:, None]
        self.limits = table([blend_space.limits for blend_space in blend_spaces]) * np.sqrt(size)[:, None]
        self.rung_of_clip = table(
            [np.flatnonzero(blend_space.levels % 1 == 0) for blend_space in blend_spaces]
        )
        self.walks = np.array([blend_space.walks for blend_space in blend_spaces])[space]
        self.shuffles = np.array([blend_space.shuffles for blend_space in blend_spaces])[space]
        self.veers = np.isin(self.levels, np.arange(1, 9)) & (self.levels <= self.shuffles[:, None])

    def rung_of(self, journey: Ints, clip: Ints) -> Ints:
        return self.rung_of_clip[journey, clip].astype(np.int64)

    def wanted(self, journeys: TrackTimeline, speed: Floats) -> Ints:
        """The rung that suits each move."""
        clip = np.zeros(len(speed), np.int64)
        for column, limit in enumerate(self.limits.T):
            excess = speed / limit[journeys.of_point] - 1
            decided = np.abs(excess) > (SLACK if column else STANDING_SLACK)
            decided[journeys.last], decided[journeys.first] = False, True
            clip += journeys.held(excess > 0, decided)
        return self.rung_of(journeys.of_point, clip)


class Shifts(NamedTuple):
    """Spells on one rung, in order along the axis."""

    journey: Ints
    begin: Floats
    end: Floats
    rung: Ints
    cycle: Floats  # at the beginning
    cycle_end: Floats
    stride: Floats

    @property
    def spells(self) -> Spells:
        return Spells(self.journey, self.begin, self.end)


class Stops(NamedTuple):
    """Where the feet should be passing each other, in order along the axis. The last row is nobody's."""

    journey: Ints
    time: Floats
    along: Floats
    give: Floats

    @classmethod
    def of(cls, journeys: TrackTimeline, along: Floats, rests: Spells, flights: Spells) -> "Stops":
        time = np.concatenate([rests.begin, flights.begin, [np.inf]])
        give = np.repeat([GIVE_TO_STOP, GIVE_TO_STAIRS, 0], [len(rests.begin), len(flights.begin), 1])
        journey = np.concatenate([rests.journey, flights.journey, [-1]])
        return chosen_rows(cls(journey, time, np.interp(time, journeys.time, along), give), np.argsort(time))


def plan_transitions(
    journeys: TrackTimeline, box: GaitTables, wanted: Ints, along: Floats, cycle: Floats, stops: Stops
) -> Work[Shifts]:
    """Everyone steps one rung at a time towards the one they want. `along` is the distance at each point."""
    changes = run_starts(journeys.of_point * box.levels.shape[1] + wanted)
    wish, wish_time = wanted[changes], journeys.time[changes]
    # The legs set off, or break into a run, a little before the body does, so as to be ready for its speed.
    owner = journeys.of_point[changes]
    climb = np.diff(wish, prepend=0) * (np.diff(owner, prepend=-1) == 0)
    blends = (wish == climb) | (box.levels[owner, wish] > box.walks[owner])
    head_start = (
        HOLD * blends * np.clip(climb - 2, 0, np.where(box.levels[owner, wish] > box.walks[owner], 8, 4))
    )
    wish_time = wish_time - np.minimum(head_start, np.diff(wish_time, prepend=0) / 2)
    wish_end = np.append(wish_time[1:], np.inf)
    covered = journeys.total(np.abs(np.diff(along, append=along[-1])) + 1e-9)

    who, now, rung = np.arange(len(journeys)), journeys.begin, wanted[journeys.first]
    stop = stops.time.searchsorted(now)
    to_stop = (stops.along[stop] - along[journeys.first]) / box.strides[who, rung]
    cycle = np.where(stops.journey[stop] == who, np.round(2 * (cycle + to_stop)) / 2 - to_stop, cycle)
    spells = []
    while len(who):
        current, stop = wish_time.searchsorted(now, side="right") - 1, stops.time.searchsorted(now + 1e-6)
        target, here = wish[current], np.interp(now, journeys.time, along)
        level, goal = box.levels[who, rung], box.levels[who, target]
        next_rung = rung + np.sign(target - rung)
        give = stops.give[stop] * (stops.journey[stop] == who)
        give *= (give == GIVE_TO_STAIRS) | (level > box.shuffles[who])  # a shuffle's feet are never far apart
        stride = _fitted(box.strides[who, rung], cycle, stops.along[stop] - here, give)
        between_walks = (np.minimum(level, goal) >= 1) & (np.maximum(level, goal) <= box.walks[who])
        to_passing = (np.floor(2 * cycle + 1e-3) + 1) / 2 - cycle
        passing = np.interp(
            np.interp(now, journeys.time, covered) + to_passing * stride, covered, journeys.time
        )
        # Whoever is at the passing already goes through the walks between at once.
        is_walk = (level % 1 == 0) & (level >= 1) & (level <= box.walks[who])
        skips = is_walk & (0.5 - to_passing < SKIP)
        waits = is_walk & between_walks & (box.levels[who, next_rung] % 1 == 0)
        due = np.where(waits, np.maximum(passing, now + 1e-4), now + HOLD)
        due = np.where(rung == target, np.inf, np.where(skips | (level == 0), now, due))
        # A blend is never cut short, or a wavering speed would flicker through the poses.
        next_event = np.minimum(wish_end[current], np.where(give > 0, stops.time[stop], np.inf))
        until = np.minimum(np.minimum(due, np.where(level % 1, np.inf, next_event)), journeys.end[who])
        walked = np.interp(until, journeys.time, along) - here
        # Out of sight behind the idle, the cycle moves on to where the feet are together, ready to set off.
        after = np.where(rung == 0, np.ceil(2 * cycle - 1e-3) / 2, cycle + walked / stride)
        spells.append((who, now, until, rung, cycle, after, stride))
        rung = np.where(until == due, next_rung, rung)
        going = until < journeys.end[who]
        who, now, rung, cycle = who[going], until[going], rung[going], after[going]
        if len(spells) % 8 == 0:
            yield Progress(1 - len(who) / len(journeys), "Choosing gaits")

    shifts = Shifts(*(np.concatenate(column) for column in zip(*spells, strict=True)))
    lasting = np.flatnonzero(shifts.end > shifts.begin)
    shifts = chosen_rows(shifts, lasting[np.argsort(shifts.begin[lasting], kind="stable")])
    merged, first = shifts.spells.merged(shifts.rung, np.round(shifts.stride * (shifts.rung > 0), 9))
    last = np.append(first[1:], len(shifts.rung)) - 1
    return chosen_rows(shifts, first)._replace(end=merged.end, cycle_end=shifts.cycle_end[last])


def _fitted(stride: Floats, cycle: Floats, way: Floats, give: Floats) -> Floats:
    """The stride, within `give` of its own, that brings the feet to a passing after `way` metres."""
    cycles = np.round(2 * (cycle + way / stride)) / 2 - cycle
    cycles = np.where(cycles > 0.01, cycles, np.maximum(cycles + 0.5, 0.01))
    return np.where(way > 1e-3, np.clip(way / cycles, stride * (1 - give), stride * (1 + give)), stride)
