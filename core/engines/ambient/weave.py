"""The `weave` planner: every smooth path near a party's schedule, tried at once.

A window of cells travels with the schedule; a cell is an offset from it. Each step marks the cells that other
people and walls sweep over. A state is a cell and a drift, in cells a step, which may change by one each
step: that is what keeps paths smooth. The states that can be reached are held as bits and swept forward, for
many parties side by side, and then one path is traced back through them. A leash narrows the window
where a party has to keep to its lane, or to the pace of a stair.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...agents.reservations import SKIN
from ...arrays import Bools, Floats, Ints, count_up, offsets
from ...geometry.approach import BEGIN, END, RADIUS, Z
from ...geometry.plane import length
from ...work import Progress, Work
from .schedule import Schedule, schedules
from .stage import AmbientStage, PathRequest
from .stamps import Window

ROWS_AT_ONCE = 1024  # steps times rows: parties that are boxed in are dropped after each such stretch
NARROWEST_SPEEDS = 0.2  # m/s: nobody could step aside within a narrower range
_CHANGES = np.array([(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]).T


class ReachabilitySweep:
    """How finely to search, and the memory for it: fresh pages would cost more than the search itself."""

    def __init__(self, window: Window, steps_a_slab: int, drift: int) -> None:
        self.window, self.steps_a_slab = window, steps_a_slab
        self.drift = drift  # the most cells a step
        self._memory: Ints = np.empty(0, window.word)
        self._used = 0

    def reserve(self, steps: int) -> None:
        """Start afresh, with room for the states of so many steps."""
        words, self._used = steps * (2 * self.drift + 1) ** 2 * self.window.size, 0
        if words > len(self._memory):
            self._memory = np.empty(words + words // 4, self.window.word)

    def states(self, *shape: int) -> Ints:
        first, self._used = self._used, self._used + math.prod(shape)
        return self._memory[first : self._used].reshape(shape)


class _Stretch(NamedTuple):
    first: int
    parties: Ints
    states: Ints  # (steps + 1, drifts in y, drifts in x, parties, rows)


def weave(
    stage: AmbientStage, requests: Sequence[PathRequest], sweep: ReachabilitySweep
) -> Work[list[list[Floats] | None]]:
    """For each request, every member's rows as in a `Proposal`. Parties do not see one another."""
    return (yield from _Weaving(stage, requests, sweep).run())


def _rows_shifted_by_drift(padded: Ints, drift: int) -> Ints:
    """A view of (drifts in y, drifts in x, rows) in which each layer has moved by its drift in y.

    A drift in x shifts the bits of a row. One in y shifts whole rows, and that needs no copy: layer `k`
    drifts by `k - drift`, so it is read from `k` rows earlier than layer 0. `padded` has `drift` empty rows
    at both ends.
    """
    layer, column, row = padded.strides
    shape = (*padded.shape[:2], padded.shape[2] - 2 * drift)
    return np.lib.stride_tricks.as_strided(padded[..., 2 * drift :], shape, (layer - row, column, row))


class _Weaving:
    def __init__(
        self, stage: AmbientStage, requests: Sequence[PathRequest], sweep: ReachabilitySweep
    ) -> None:
        self.requests = requests
        self.stage, self.sweep, self.window = stage, sweep, sweep.window
        self.step = stage.reservations.slab / sweep.steps_a_slab
        self.schedules = schedules(stage, requests, self.step)
        self.first = np.array([plan.first for plan in self.schedules])
        self.steps = np.array([len(plan.middle) - 1 for plan in self.schedules])
        self.sizes = np.array([len(plan.members) for plan in self.schedules])
        self.middles = np.concatenate([plan.middle for plan in self.schedules]).T.copy()
        self.members = np.concatenate([plan.members.reshape(-1, 2) for plan in self.schedules]).T.copy()
        self.middle_at, self.members_at = offsets(self.steps + 1), offsets((self.steps + 1) * self.sizes)
        heights = [plan.heights.ravel() for plan in self.schedules if plan.heights is not None]
        self.heights = np.concatenate(heights) if stage.site.is_stacked else None
        self.scripted = np.array([(plan.scripted.start, plan.scripted.stop) for plan in self.schedules]).T
        self.is_held = np.array([plan.leash is not None for plan in self.schedules])
        leashes = [plan.leash for plan in self.schedules if plan.leash is not None]
        self.leashes, self.leash_at = (
            np.hstack([np.empty((5, 0)), *leashes]),
            offsets(self.steps * self.is_held),
        )
        gates = [(request.journey.entry, request.journey.exit) for request in requests]
        self.own_gates = np.array(
            [[-2 if gate is None else gate.entrance for gate in pair] for pair in gates]
        )
        self.drifts = np.arange(-sweep.drift, sweep.drift + 1)
        # Both ends of a step keep this much farther off than the bodies need, so its middle is clear too.
        self.sag = (sweep.drift * self.window.cell) ** 2 / 3

    def run(self) -> Work[list[list[Floats] | None]]:
        window, count, at_once = self.window, len(self.steps), ROWS_AT_ONCE // self.window.size
        begin = self._capsules([plan.start for plan in self.schedules])
        finish = self._capsules([plan.end for plan in self.schedules])
        shape = (len(self.drifts), len(self.drifts), count, window.size)
        state, final = np.broadcast_to(begin, shape), np.zeros(shape, window.word)
        parties = np.arange(count)
        stretches: list[_Stretch] = []
        self.sweep.reserve(int((self.steps // at_once + 1).sum()) * (at_once + 1))
        for first in range(0, int(self.steps.max()), at_once):
            if stretches:
                yield Progress(0.0, "Planning walkers")
            steps = min(at_once, int(self.steps[parties].max()) - first)
            states = self._sweep(state, self._free(parties, first, steps), self._paces(parties, first, steps))
            stretches.append(_Stretch(first, parties, states))
            ends = np.flatnonzero(self.steps[parties] <= first + steps)
            reached = (
                states[self.steps[parties[ends]] - first, :, :, ends] & finish[parties[ends], None, None]
            )
            final[:, :, parties[ends]] = reached.transpose(1, 2, 0, 3)
            going = states[-1].any(axis=(0, 1, 3))
            going[ends] = False
            if not going.any():
                break
            state, parties = states[-1][:, :, going], parties[going]
        found = np.flatnonzero(final.any(axis=(0, 1, 3)))
        paths: list[list[Floats] | None] = [None] * count
        if len(found):
            cells = self._trace_back(stretches, found, self._best_ends(final[:, :, found]))
            for party, path in zip(found.tolist(), cells, strict=True):
                paths[party] = self._paths(self.requests[party], self.schedules[party], path)
        return paths

    def _capsules(self, capsules: list[list[float]]) -> Ints:
        shapes = np.array(capsules).T
        shapes[4] = np.clip(shapes[4], 0.75 * self.window.cell, 4 * self.window.reach)
        bits = np.zeros((len(capsules), self.window.size), self.window.word)
        self.window.stamp(bits, np.arange(len(capsules)), shapes)
        return bits

    def _free(self, parties: Ints, first: int, steps: int) -> Ints:
        """(steps, parties, rows): the offsets that nothing sweeps over in each step."""
        row, column = np.nonzero(first + np.arange(steps)[:, None] < self.steps[parties])
        window, party, step = row * len(parties) + column, parties[column], row + first
        which, member = count_up(self.sizes[party])
        window, party, step = window[which], party[which], step[which]
        node = self.members_at[party] + member * (self.steps[party] + 1) + step
        start, end = self.members[:, node], self.members[:, node + 1]
        z = None if self.heights is None else (self.heights[node] + self.heights[node + 1]) / 2
        blocked = np.zeros((steps * len(parties), self.window.size), self.window.word)
        self._stamp_people(blocked, window, self.first[party] + step, start, end, z)
        self._stamp_walls(blocked, window, party, start, end, z)
        self._stamp_leashes(blocked, row * len(parties) + column, parties[column], row + first)
        # Rows and bits at the border stay empty, so that a drift carries nothing into the next window.
        blocked[:, : self.sweep.drift] = ~self.window.word(0)
        return ~blocked.reshape(steps, len(parties), -1)

    def _stamp_leashes(self, blocked: Ints, window: Ints, party: Ints, step: Ints) -> None:
        """The schedule itself always stays open, and in a scripted step nothing else does."""
        middle = np.zeros(self.window.size, self.window.word)
        middle[self.window.size // 2] = 1 << self.window.size // 2
        if len(held := np.flatnonzero(self.is_held[party])):
            within = np.tile(middle, (len(held), 1))
            self.window.stamp(
                within, np.arange(len(held)), self.leashes[:, self.leash_at[party[held]] + step[held]]
            )
            blocked[window[held]] |= ~within
        blocked[window[(step >= self.scripted[0, party]) & (step < self.scripted[1, party])]] = ~middle

    def _stamp_people(
        self, blocked: Ints, window: Ints, tick: Ints, start: Floats, end: Floats, z: Floats | None
    ) -> None:
        radius, reach, move = self.stage.crowd.radius + 2 * SKIN, self.window.reach, end - start
        around = reach + radius + np.abs(move).max(axis=0) / 2
        asker, pieces = self.stage.reservations.near(
            tick // self.sweep.steps_a_slab, (start + end) / 2, around
        )
        if z is not None:
            level = np.flatnonzero(np.abs(pieces[Z] - z[asker]) < self.stage.reservations.storey)
            asker, pieces = asker[level], pieces[:, level]
        opens = (tick * self.step)[asker]
        since, until = np.maximum(pieces[BEGIN], opens), np.minimum(pieces[END], opens + self.step)
        pace = (move / self.step)[:, asker]
        here = pieces[:2] + pieces[2:4] * (since - pieces[BEGIN]) - start[:, asker] - pace * (since - opens)
        there = here + (pieces[2:4] - pace) * (until - since)
        apart = np.sqrt((pieces[RADIUS] + radius) ** 2 + self.sag)
        beyond = np.maximum(np.minimum(here, there), -np.maximum(here, there))
        kept = np.flatnonzero((np.maximum(beyond[0], beyond[1]) < reach + apart) & (until > since))
        self.window.stamp(blocked, window[asker[kept]], np.vstack([here, there, apart])[:, kept])

    def _stamp_walls(
        self, blocked: Ints, window: Ints, party: Ints, start: Floats, end: Floats, z: Floats | None
    ) -> None:
        """In one step a wall sweeps a parallelogram. Entrances other than the party's own count as walls."""
        site, radius = self.stage.site, self.stage.crowd.radius + 0.01
        walls, middle = site.enclosure, (start + end).T / 2
        reach = self.window.reach * 2**0.5 + radius + float(length((end - start).T).max()) / 2
        asker, wall = walls.near(middle, reach, z)
        own = (self.own_gates[party[asker]] == self.stage.entrance_of_wall[wall, None]).any(axis=1)
        asker, wall = asker[~own], wall[~own]
        if not len(wall):
            return
        a, b, start, end = walls.starts[wall].T, walls.ends[wall].T, start[:, asker], end[:, asker]
        corners = np.stack([a - start, b - start, b - end, a - end], axis=1)
        apart = np.where(wall < len(site.walls), walls.thickness[wall] + radius, 0.05)
        beyond = np.maximum(corners.min(axis=1), -corners.max(axis=1)).max(axis=0)
        kept = np.flatnonzero(beyond < self.window.reach + apart)
        corners, apart = corners[..., kept], np.broadcast_to(apart[kept], (1, 4, len(kept)))
        outline = np.concatenate([corners, np.roll(corners, 1, axis=1), apart])
        self.window.stamp(blocked, window[asker[kept]], outline)

    def _paces(self, parties: Ints, first: int, steps: int) -> Bools:
        """(steps, drifts in y, drifts in x, parties): the drifts that keep the speed within range."""
        node = self.middle_at[parties] + np.minimum(
            first + np.arange(steps)[:, None], self.steps[parties] - 1
        )
        x, y = (self.middles[:, node + 1] - self.middles[:, node])[:, :, None, None] / self.step
        drift = self.drifts * (self.window.cell / self.step)
        speed, planned = np.hypot(x + drift[:, None], y + drift[:, None, None]), np.hypot(x, y)
        slowest, fastest = self.stage.crowd.speed
        widen = max(NARROWEST_SPEEDS - (fastest - slowest), 0.0) / 2
        # On a stair, the range is about the pace of the place.
        is_slow = planned < 0.9 * slowest
        low, high = (
            np.where(is_slow, 0.55 * planned, slowest - widen),
            np.where(is_slow, 1.45 * planned, fastest + widen),
        )
        in_range = (speed >= low) & (speed <= high) & (planned > slowest / 2)
        return in_range | (speed == planned)

    def _sweep(self, state: Ints, free: Ints, paces: Bools) -> Ints:
        word, drift, size = self.window.word, self.sweep.drift, len(self.drifts)
        steps, cells = len(free), free[0].size
        states = self.sweep.states(steps + 1, *state.shape)
        states[0] = state & free[0]
        free[:-1] &= free[1:]
        barred = ~paces.reshape(steps, -1)
        flat, free = states.reshape(steps + 1, size, size, cells), free.reshape(steps, cells)
        pairs_y, pairs_x = np.zeros((size + 1, size, cells), word), np.zeros((size, size + 1, cells), word)
        padded = np.zeros((size, size, cells + 2 * drift), word)
        steered, windows = padded[..., drift:-drift], states.reshape(steps + 1, -1, self.window.size)
        shifts = [
            (np.left_shift if by > 0 else np.right_shift, steered[:, by + drift], word(abs(by)))
            for by in self.drifts.tolist()
            if by
        ]
        carried = _rows_shifted_by_drift(padded, drift)
        for step in range(steps):
            np.bitwise_or(flat[step, :-1], flat[step, 1:], out=pairs_y[1:-1])
            np.bitwise_or(pairs_y[:-1], pairs_y[1:], out=steered)
            np.bitwise_or(steered[:, :-1], steered[:, 1:], out=pairs_x[:, 1:-1])
            np.bitwise_or(pairs_x[:, :-1], pairs_x[:, 1:], out=steered)
            for shift, rows, by in shifts:
                shift(rows, by, out=rows)
            np.bitwise_and(carried, free[step], out=flat[step + 1])
            windows[step + 1][barred[step]] = 0
        return states

    def _best_ends(self, final: Ints) -> Ints:
        """(4, parties): row, column and drifts of the reached state that is nearest to the schedule."""
        size, each = self.window.size, np.arange(final.shape[2])
        bits = np.arange(size).astype(self.window.word)
        off = (np.arange(size) - size // 2) ** 2
        drift = np.where(final.any(axis=3), (self.drifts**2 + self.drifts[:, None] ** 2)[..., None], 1 << 20)
        y, x = np.divmod(drift.reshape(-1, len(each)).argmin(axis=0), len(self.drifts))
        cells = np.where(
            final[y, x, each, :, None] >> bits & self.window.word(1), off + off[:, None], 1 << 20
        )
        return np.array([*np.divmod(cells.reshape(len(each), -1).argmin(axis=1), size), y, x])

    def _trace_back(self, stretches: list[_Stretch], found: Ints, ends: Ints) -> list[Ints]:
        """Each party's (row, column) at every step. A drift is kept while it can be, unless it strays."""
        word, drift, size, middle = (
            self.window.word,
            self.sweep.drift,
            len(self.drifts),
            self.window.size // 2,
        )
        order = np.argsort(-self.steps[found], kind="stable")
        parties, (cell, way) = found[order], ends[:, order].reshape(2, 2, -1)
        steps = self.steps[parties]
        cells = np.empty((int(steps[0]) + 1, 2, len(parties)), np.int64)
        cells[:] = cell
        before = np.clip(np.indices((size, size)).reshape(2, -1, 1) + _CHANGES[:, None], 0, size - 1)
        cost = (_CHANGES**2).sum(axis=0) + 0.5 * ((before - drift) ** 2).sum(axis=0)
        earlier_way, state = before[0] * size + before[1], way[0] * size + way[1]
        moves = np.indices((size, size)).reshape(2, -1) - drift
        pull = moves[:, earlier_way] * (-1.6 / middle)
        for first, members, states in reversed(stretches):
            slot = np.minimum(members.searchsorted(parties), len(members) - 1) * self.window.size
            layer = earlier_way * states[0, 0, 0].size
            for step in range(min(first + len(states) - 1, int(steps[0])) - 1, first - 1, -1):
                n = int(np.count_nonzero(steps > step))
                now = state[:n]
                cells[step, :, :n] = row, column = cells[step + 1, :, :n] - moves[:, now]
                words = states[step - first].take(layer[now] + (slot[:n] + row)[:, None])
                open_ = words >> column.astype(word)[:, None] & word(1)
                astray = pull[0, now] * (row - middle)[:, None] + pull[1, now] * (column - middle)[:, None]
                state[:n] = earlier_way[now, np.where(open_, cost[now] + astray, np.inf).argmin(axis=1)]
        return [cells[: steps[place] + 1, :, place] for place in order.argsort()]

    def _paths(self, request: PathRequest, plan: Schedule, cells: Ints) -> list[Floats]:
        places = plan.members + (cells[:, ::-1] - self.window.size // 2) * self.window.cell
        if plan.heights is not None:
            places = np.dstack([places, plan.heights])
        rows = np.empty((*places.shape[:2], 1 + places.shape[2]))
        rows[..., 0], rows[..., 1:] = (plan.first + np.arange(len(cells))) * self.step, places
        bends = np.ones(rows.shape[:2], bool)
        bends[:, 1:-1] = np.abs(places[:, 2:] + places[:, :-2] - 2 * places[:, 1:-1]).max(axis=2) > 1e-6
        paths = [path[kept] for path, kept in zip(rows, bends, strict=True)]
        return (
            paths if request.sitting is None else [request.sitting.spliced(paths[0], request.sitting_begins)]
        )
