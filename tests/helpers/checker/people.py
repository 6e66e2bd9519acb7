"""The rows of a tracks file."""

import numpy as np

INSTANT = 1e-3  # seconds: so near an end of the shot is that end


class People:
    """Rows in order of person and time. `owner` counts people from 0, and `first` and `last` are rows."""

    def __init__(self, ids, time, position, radius, group=None, seat=None, facing=None):
        order = np.lexsort((time, ids))
        self.time, self.position = np.asarray(time, float)[order], np.asarray(position, float)[order]
        _, self.first, self.owner = np.unique(np.asarray(ids)[order], return_index=True, return_inverse=True)
        self.last = np.append(self.first[1:], len(order)) - 1
        self.radius = np.asarray(radius)[order[self.first]]
        self.group = np.asarray(ids if group is None else group)[order[self.first]]
        self.seat = np.full(len(order), -1) if seat is None else np.asarray(seat)[order]
        self.facing = np.full(len(order), -1) if facing is None else np.asarray(facing)[order]
        self.born, self.gone = self.time[self.first], self.time[self.last]
        # The rows from which somebody walks on to the next row.
        self.legs = np.flatnonzero((np.diff(self.owner) == 0) & (np.diff(self.time) > 0))

    @classmethod
    def read(cls, path):
        header, *lines = path.read_text("utf-8").splitlines()
        assert lines, f"{path} holds nobody"
        numbers = np.loadtxt(lines, delimiter=",", ndmin=2)
        assert np.isfinite(numbers).all(), f"{path} holds a number that is not finite"
        column = dict(zip(header.split(","), numbers.T, strict=True))
        position = np.column_stack([column[axis] for axis in "xyz"])
        states = {name: column.get(name) for name in ("seat", "facing")}
        return cls(column["id"], column["time"], position, column["radius"], column["group"], **states)

    def __len__(self):
        return len(self.first)

    def places(self, person, times):
        """A row of x, y and z for each time: NaN while the person is off stage."""
        rows = slice(self.first[person], self.last[person] + 1)
        axes = self.position[rows].T
        return np.column_stack([np.interp(times, self.time[rows], axis, np.nan, np.nan) for axis in axes])

    def is_at_a_seat(self, person, times):
        rows = self.first[person] + self.time[self.first[person] : self.last[person]].searchsorted(
            times, "right"
        )
        return self.seat[np.maximum(rows - 1, self.first[person])] >= 0

    def film(self, times):
        """For each time a row, with everyone's x + iy."""
        return np.column_stack([flat(self.places(person, times)) for person in range(len(self))])

    def along(self, legs, times):
        share = (times - self.time[legs]) / (self.time[legs + 1] - self.time[legs])
        return self.position[legs] + share[:, None] * (self.position[legs + 1] - self.position[legs])


def flat(positions):
    return positions[..., 0] + 1j * positions[..., 1]
