"""Columns of numbers that remember their place in a file."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..settings import shown


@dataclass(frozen=True, eq=False)
class Columns:
    """Named columns of numbers, and where each row came from."""

    values: dict[str, Floats]
    lines: Ints
    place: str = "line"

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def only(self, rows: Ints | Bools) -> "Columns":
        return Columns(
            {name: column[rows] for name, column in self.values.items()}, self.lines[rows], self.place
        )

    def require(self, name: str, low: float, high: float, *, whole: bool = False) -> None:
        column = self.values[name]
        if not (finite := np.isfinite(column)).all():
            row = finite.argmin()
            raise InputError(
                f"{self.place} {self.lines[row]}: {name} is {column[row]}. Give a finite number."
            )
        fine = (column >= low) & (column <= high)
        if whole:
            fine &= column == np.floor(column)
        if not fine.all():
            row = fine.argmin()
            raise InputError(
                f"{self.place} {self.lines[row]}: {name} is {column[row]:.10g}. "
                f"Give a {'whole ' * whole}number from {low:,.10g} to {high:,.10g}."
            )


class PersonNames:
    """Turns ids that are text, such as `p.0`, into numbers."""

    def __init__(self) -> None:
        self._seen: dict[str, int] = {}

    def index(self, name: str) -> int:
        return self._seen.setdefault(name, len(self._seen))

    def numbered(self, rows: Columns) -> tuple[Columns, tuple[str, ...]]:
        """From rows whose `id` is an `index`: rows with ids that no order of rows changes, and a note."""
        names = list(self._seen)
        notes: tuple[str, ...] = ()
        if all(re.fullmatch(r"0|[1-9][0-9]{0,8}", name) for name in names):
            ids = np.array(names, dtype=float)
        else:
            keys = [(re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name) for name in names]
            order = sorted(range(len(names)), key=keys.__getitem__)
            ids = np.argsort(order).astype(float)
            notes = (f"The ids are names, and were numbered in their order: {shown(names[order[0]])} is 0.",)
        return Columns(rows.values | {"id": ids[rows["id"].astype(np.int64)]}, rows.lines, rows.place), notes
