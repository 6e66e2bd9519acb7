"""Array types, and the index arithmetic of ragged lists.

Indices from here have 64 bits, so they can be multiplied into keys. numpy 1.26's default has 32 on Windows.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Vectors = NDArray[np.complexfloating[Any, Any]]  # x + iy: see geometry/vectors.py
Bools = NDArray[np.bool_]
Array = NDArray[Any]  # only where any kind will do
Columns = TypeVar("Columns", bound=tuple[Array, ...])


def chosen_rows(table: Columns, chosen: Ints | Bools) -> Columns:
    """The same rows of each array in a named tuple."""
    return type(table)(*(column[chosen] for column in table))


def spread(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Expand ranges: for each element, which range it came from, and its value."""
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owner, np.arange(len(owner)) + (firsts - counts.cumsum() + counts)[owner]


def count_up(counts: Ints) -> tuple[Ints, Ints]:
    """`spread` for ranges that all begin at zero."""
    return spread(np.zeros(len(counts), dtype=np.int64), counts)


def offsets(counts: Ints) -> Ints:
    """Where each of several lists starts when they are laid end to end, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]).astype(np.int64)


def matches(sorted_keys: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with `keys[i] == sorted_keys[j]`, in order of i."""
    first = sorted_keys.searchsorted(keys)
    return spread(first, sorted_keys.searchsorted(keys, side="right") - first)


def run_starts(labels: Array) -> Ints:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.concatenate([np.ones(min(len(labels), 1), bool), labels[1:] != labels[:-1]]))


def lowest_of_each(owner: Ints, value: Floats) -> Ints:
    """For each run of equal owners, the position of its lowest value."""
    if not len(owner):
        return owner
    starts = run_starts(owner)
    lowest = np.repeat(np.minimum.reduceat(value, starts), np.diff(starts, append=len(owner)))
    ties = np.flatnonzero(value == lowest)
    return ties[run_starts(owner[ties])]


def sums(owner: Ints, values: Array, count: int = 0) -> Floats:
    """The sum of each owner's values, for at least `count` owners."""
    return np.bincount(owner, values, count).astype(float, copy=False)
