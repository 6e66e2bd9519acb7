"""Tracks: what every engine produces, and every bake, file and check consumes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Array, Bools, Floats, Ints, lowest_of_each, offsets, spread

# Optional columns, with the value that stands where one is absent. docs/formats.md explains them.
TRAITS = {"crowd": 0.0, "look": -1.0, "walked": 0.0, "character": -1.0, "rig": 0.0, "locked": 0.0}
TRAITS |= {"age": 0.0, "section": -1.0, "prop": 0.0, "in_step": 0.0}
STATES = {"facing": -1.0, "team": -1.0, "leader": 0.0, "slope_x": 0.0, "slope_y": 0.0}
STATES |= {"seat": -1.0, "seat_height": 0.0, "action": 0.0, "vigour": 1.0, "gaze": -1.0, "cued": 0.0}
STATES |= {"carried": 0.0}
SLOPES = ("slope_x", "slope_y")  # the ground's rise per metre along each axis
SHEEREST = 100.0  # the greatest that a slope may be
STILL = 0.05  # m/s, below which someone stands
MOMENT = 1e-4  # seconds: a cut leaves no shorter move, which a file could not tell from none


@dataclass(frozen=True, kw_only=True, eq=False)
class Tracks:
    """People, each with a polyline in time. Metres and seconds; time 0 is the shot's first frame.

    Person `i` owns the points `starts[i]:starts[i + 1]`, at least two, in rising time. They exist from the
    first point to the last, and move straight and steadily between points.
    """

    starts: Ints
    time: Floats
    position: Floats  # (points, 3)
    ids: Ints
    radius: Floats
    group: Ints
    traits: Mapping[str, Floats] = field(default_factory=dict)  # one value for each person
    states: Mapping[str, Floats] = field(default_factory=dict)  # one for each point, held until the next

    def __post_init__(self) -> None:
        # Ids and groups are added to one another, which would wrap in the 32 bits of Windows and of Blender.
        for name in ("starts", "ids", "group"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), np.int64))

    @classmethod
    def empty(cls) -> "Tracks":
        return cls.from_paths([], radius=0.0)

    @classmethod
    def from_paths(
        cls, paths: Sequence[Floats], *, radius: Floats | float, group: Ints | None = None
    ) -> "Tracks":
        """From one array of (time, x, y) rows for each person, at height zero; or of (time, x, y, z)."""
        rows = np.concatenate(paths, dtype=float) if len(paths) else np.empty((0, 3))
        ids = np.arange(len(paths))
        return cls(
            starts=offsets(np.array([len(path) for path in paths])),
            time=rows[:, 0].copy(),
            position=np.column_stack([rows[:, 1:], np.zeros((len(rows), 4 - rows.shape[1]))]),
            ids=ids,
            radius=np.zeros(len(paths)) + radius,
            group=ids if group is None else np.asarray(group, dtype=np.int64),
        )

    @classmethod
    def join(cls, parts: Sequence["Tracks"]) -> "Tracks":
        """One after another, with ids and groups as they are. See `after` for keeping them apart."""
        parts = parts or [cls.empty()]
        traits = [name for name in TRAITS if any(name in part.traits for part in parts)]
        states = [name for name in STATES if any(name in part.states for part in parts)]
        return cls(
            starts=offsets(np.concatenate([part.counts for part in parts])),
            time=np.concatenate([part.time for part in parts]),
            position=np.concatenate([part.position for part in parts]),
            ids=np.concatenate([part.ids for part in parts]),
            radius=np.concatenate([part.radius for part in parts]),
            group=np.concatenate([part.group for part in parts]),
            traits={name: np.concatenate([part.trait(name) for part in parts]) for name in traits},
            states={name: np.concatenate([part.state(name) for part in parts]) for name in states},
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def counts(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def owner(self) -> Ints:
        """The person of each point, as an index."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.counts)

    @property
    def move_rows(self) -> Ints:
        """The points that begin a move: all but each person's last."""
        return np.flatnonzero(self.owner[1:] == self.owner[:-1])

    @property
    def born(self) -> Floats:
        return self.time[self.starts[:-1]]

    @property
    def gone(self) -> Floats:
        return self.time[self.starts[1:] - 1]

    @property
    def looks(self) -> Ints:
        """What decides each person's appearance: the id, unless the `look` trait says otherwise."""
        return np.where(self.trait("look") < 0, self.ids, self.trait("look")).astype(np.int64)

    @property
    def stands_still(self) -> Bools:
        moved = (self.position[:, :2] != self.position[self.starts[self.owner], :2]).any(axis=1)
        return np.bincount(self.owner, moved, len(self)) == 0

    @property
    def next_number(self) -> int:
        """An id or a look that nobody has."""
        return int(max(self.ids.max(initial=-1), self.looks.max(initial=-1))) + 1

    def trait(self, name: str) -> Floats:
        return self.traits[name] if name in self.traits else np.full(len(self), TRAITS[name])

    def state(self, name: str) -> Floats:
        return self.states[name] if name in self.states else np.full(len(self.time), STATES[name])

    def with_traits(self, **traits: Array | float) -> "Tracks":
        filled = {name: np.zeros(len(self)) + value for name, value in traits.items()}
        return replace(self, traits={**self.traits, **filled})

    def without_slopes(self) -> "Tracks":
        return replace(
            self, states={name: state for name, state in self.states.items() if name not in SLOPES}
        )

    def after(self, others: "Tracks") -> "Tracks":
        """With ids and groups moved past those of `others`."""
        return replace(
            self,
            ids=self.ids + others.ids.max(initial=-1) + 1,
            group=self.group + others.group.max(initial=-1) + 1,
        )

    def path(self, person: int | np.integer[Any], *, heights: bool = False) -> Floats:
        """One person's (time, x, y) rows, or with `heights` (time, x, y, z)."""
        rows = slice(self.starts[person], self.starts[person + 1])
        return np.column_stack([self.time[rows], self.position[rows, : 2 + heights]])

    def select(self, people: Ints | Bools) -> "Tracks":
        """Only these people, given as indices or as a mask."""
        people = np.arange(len(self))[people]
        counts = self.counts[people]
        _, rows = spread(self.starts[people], counts)
        return Tracks(
            starts=offsets(counts),
            time=self.time[rows],
            position=self.position[rows],
            ids=self.ids[people],
            radius=self.radius[people],
            group=self.group[people],
            traits={name: values[people] for name, values in self.traits.items()},
            states={name: values[rows] for name, values in self.states.items()},
        )

    def keep_points(self, keep: Bools) -> "Tracks":
        return replace(
            self,
            starts=offsets(np.bincount(self.owner[keep], minlength=len(self))),
            time=self.time[keep],
            position=self.position[keep],
            states={name: values[keep] for name, values in self.states.items()},
        )

    def on_stage(self, times: Floats) -> Ints:
        """How many people are present at each time."""
        return np.sort(self.born).searchsorted(times, side="right") - np.sort(self.gone).searchsorted(times)

    def rows_at(self, people: Ints, times: Floats | float) -> Ints:
        """The point that begins the move each of `people` is making, by bisection in all tracks at once."""
        low, high = self.starts[people], self.starts[people + 1] - 1
        for _ in range(int((high - low).max(initial=0)).bit_length()):
            middle = (low + high) // 2
            passed = self.time[middle] <= times
            low, high = np.where(passed, middle, low), np.where(passed, high, middle)
        return low

    def at(self, time: float) -> tuple[Ints, Floats, Floats]:
        """Who is present at `time`, as indices, with their positions and velocities."""
        people = np.flatnonzero((self.born <= time) & (time <= self.gone))
        rows = self.rows_at(people, time)
        lasts = (self.time[rows + 1] - self.time[rows])[:, None]
        velocity = (self.position[rows + 1] - self.position[rows]) / lasts
        return people, self.position[rows] + velocity * (time - self.time[rows])[:, None], velocity

    def between(self, begin: Floats | float, end: Floats | float) -> "Tracks":
        """Each person's part from `begin` to `end`. Those with none are left out. `walked` follows."""
        begin, end = np.maximum(self.born, begin), np.minimum(self.gone, end)
        people = np.flatnonzero(end - begin > 2 * MOMENT)
        begin, end = begin[people], end[people]
        first, last = self.rows_at(people, begin + MOMENT), self.rows_at(people, end - MOMENT) + 1
        starts, (_, rows) = offsets(last - first + 1), spread(first, last - first + 1)
        time, position = self.time[rows], self.position[rows]
        for at, row, moment in ((starts[:-1], first, begin), (starts[1:] - 1, last - 1, end)):
            share = ((moment - self.time[row]) / (self.time[row + 1] - self.time[row]))[:, None]
            before, after = self.position[row], self.position[row + 1]
            time[at], position[at] = moment, np.where(share == 1, after, before + (after - before) * share)
        rows[starts[1:] - 1] -= end < self.time[last]  # whoever is cut off never got to the next state
        cut = replace(
            self.select(people),
            starts=starts,
            time=time,
            position=position,
            states={name: values[rows] for name, values in self.states.items()},
        )
        if "walked" not in self.traits:
            return cut
        along = np.append(0.0, np.linalg.norm(np.diff(self.position, axis=0), axis=1).cumsum())
        skipped = along[first] - along[self.starts[people]]
        skipped += np.linalg.norm(position[starts[:-1]] - self.position[first], axis=1)
        return cut.with_traits(walked=cut.traits["walked"] + skipped)

    def one_lap(self, period: float) -> "Tracks":
        """Journeys, which may last several laps of a loop, cut into the pieces that one lap shows.

        The pieces of one journey share a `look`, and `walked` carries the gait across the seam.
        """
        if not len(self):
            return self
        tracks = self.with_traits(look=self.ids, walked=0.0)
        pieces: list[Tracks] = []
        for lap in range(math.floor(tracks.born.min() / period), math.ceil(tracks.gone.max() / period)):
            begin, end = lap * period, (lap + 1) * period
            piece = tracks.between(begin, end)
            time = np.where(piece.time == end, period, piece.time - begin)
            pieces.append(
                replace(piece, time=time, group=piece.group + len(pieces) * (tracks.group.max() + 1))
            )
        return Tracks.join(pieces)

    def thinned(self, tolerance: float) -> "Tracks":
        """Drop the points that matter least: at no instant does anyone shift by more than `tolerance`.

        This is Douglas and Peucker's method in time, on all tracks at once. Changes of state are kept.
        """
        keep = np.zeros(len(self.time), bool)
        keep[self.starts[:-1]] = keep[self.starts[1:] - 1] = True
        for values in self.states.values():
            keep[1:] |= values[1:] != values[:-1]
        kept = np.flatnonzero(keep)
        first, last = kept[:-1], kept[1:]
        axes = [axis for axis in np.ascontiguousarray(self.position.T) if axis.any()]
        while (wide := last - first > 1).any():
            first, last = first[wide], last[wide]
            span, rows = spread(first + 1, last - first - 1)
            share = (self.time[rows] - self.time[first][span]) / (self.time[last] - self.time[first])[span]
            error = np.zeros(len(rows))
            for axis in axes:
                error += (axis[rows] - axis[first][span] - share * (axis[last] - axis[first])[span]) ** 2
            worst = lowest_of_each(span, -error)
            split = error[worst] > tolerance**2
            middle = rows[worst[split]]
            keep[middle] = True
            first, last = np.concatenate([first[split], middle]), np.concatenate([middle, last[split]])
        return self.keep_points(keep)
