"""Turn the steps of a simulation into tracks as they come, keeping only the points that matter.

Since each person's last kept point, the steps so far allow a box of velocities: those of the straight moves
that pass close to every one. When the move to the newest step falls outside the box, the step before is kept.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Floats, Ints, Vectors, offsets
from ..geometry.vectors import as_rows
from ..tracks import Tracks
from ..work import Progress, Work

TOLERANCE = 0.008  # metres by which a track may stray from the simulation
MARGIN = 0.97 * TOLERANCE / 2**0.5 * (1 + 1j)  # on each axis, with a little left for rounding in a file
STEPS_AT_ONCE = 50
EVERYWHERE = complex(np.inf, np.inf)


class Recorder:
    """People are numbered from 0 to `count`. A change of state is always kept."""

    def __init__(self, count: int, states: Sequence[str] = ()) -> None:
        self._names = tuple(states)
        self._counts = np.zeros(count, np.int64)  # of the points kept
        self._time, self._place = np.full(count, np.nan), np.zeros(count, complex)  # of the newest step
        self._states = np.zeros((len(states) + 1, count))  # the last row holds heights
        self._due = np.zeros(count, bool)  # the newest step is kept whatever follows
        self._since, self._from = np.full(count, -1.0), np.zeros(count, complex)  # the last point kept
        self._low, self._high = np.full(count, -EVERYWHERE), np.full(count, EVERYWHERE)
        self._kept: list[tuple[Ints, Ints, Floats, Vectors, Floats]] = []

    def add(
        self, number: Ints, time: float, place: Vectors, z: Floats | None = None, **states: Array
    ) -> None:
        """Where these people are at `time`. Each exists from the first time they are given to the last."""
        velocity = as_rows((place - self._from.take(number)) * (1 / (time - self._since.take(number))))
        outside = (velocity < as_rows(self._low.take(number))) | (velocity > as_rows(self._high.take(number)))
        bends = number[outside[:, 0] | outside[:, 1] | self._due.take(number)]
        if len(bends):
            self._kept.append(self._newest(bends))
            self._counts[bends] += 1
            self._since[bends], self._from[bends] = self._time[bends], self._place[bends]
            self._low[bends], self._high[bends] = -EVERYWHERE, EVERYWHERE
        moved, haste = place - self._from.take(number), 1 / (time - self._since.take(number))
        for bound, edge, tighter in ((self._low, -MARGIN, np.maximum), (self._high, MARGIN, np.minimum)):
            bound[number] = tighter(
                bound.take(number).view(float), ((moved + edge) * haste).view(float)
            ).view(complex)
        due = np.isnan(self._time.take(number))
        for name, values in zip(self._names, self._states[:-1], strict=True):
            due |= values.take(number) != states[name]
            values[number] = states[name]
        if z is not None:
            self._states[-1, number] = z
        self._time[number], self._place[number], self._due[number] = time, place, due

    def tracks(self, numbers: Ints, radius: Floats | float, group: Ints | None = None) -> Work[Tracks]:
        """The tracks so far of these people, in rising order, less those who have not taken a step."""
        came = self._counts[numbers] > 0
        numbers, radius = numbers[came], (np.zeros(len(came)) + radius)[came]
        starts, first_row = offsets(self._counts[numbers] + 1), np.full(len(self._counts), -1)
        first_row[numbers] = starts[:-1]
        times, position = np.empty(starts[-1]), np.zeros((starts[-1], 3))
        states = np.empty((len(self._states), starts[-1]))
        for index, (number, order, time, place, state) in enumerate([*self._kept, self._newest(numbers)]):
            if index % STEPS_AT_ONCE == 0:
                yield Progress(index / (len(self._kept) + 1), "Collecting tracks")
            own = np.flatnonzero(first_row.take(number) >= 0)
            rows = first_row.take(number[own]) + order[own]
            times[rows], position[rows, :2], states[:, rows] = time[own], as_rows(place[own]), state[:, own]
        position[:, 2] = states[-1]
        ids = np.arange(len(numbers))
        return Tracks(
            starts=starts,
            time=times,
            position=position,
            ids=ids,
            radius=radius,
            group=ids if group is None else np.unique(group[came], return_inverse=True)[1],
            states=dict(zip(self._names, states[:-1], strict=True)),
        )

    def _newest(self, number: Ints) -> tuple[Ints, Ints, Floats, Vectors, Floats]:
        order = self._counts[number].astype(np.int32)
        return (
            number.astype(np.int32),
            order,
            self._time[number],
            self._place[number],
            self._states[:, number],
        )
