"""Reels: all that a body can be doing, as a bounded set of mixes of clips.

At any instant a person is at one phase of one reel. People share reels, and so instances can share meshes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Floats, Ints


class ClipKey(NamedTuple):
    """What to ask a repertoire for."""

    kind: str  # the name of an action, or of one of the makers in repertoire.py
    variant: int = 0
    height: float = 0.0  # of a seat or a riser
    reach: float = 0.0  # a tread or a stride in metres; a direction or a turn in degrees


class Strand(NamedTuple):
    """One clip's part in a reel. Pairs hold at the reel's start and end; the weight eases between them."""

    clip: ClipKey
    phase: tuple[float, float] = (0.0, 1.0)
    weight: tuple[float, float] = (1.0, 1.0)  # over the strands before it
    bones: tuple[str, ...] = ()  # for a layer, by their standard names; none for the whole body


class Reel(NamedTuple):
    strands: tuple[Strand, ...]
    seconds: float  # at its own pace
    loops: bool = True
    strides: int = 0  # the gait cycles in it, if its phase follows the distance walked

    @property
    def fades(self) -> bool:
        return any(strand.weight[0] != strand.weight[1] for strand in self.strands)


class Reels:
    """Numbers reels as they are asked for."""

    def __init__(self) -> None:
        self.all: list[Reel] = []
        self._numbers: dict[Reel, int] = {}

    def number(self, reel: Reel) -> int:
        if reel not in self._numbers:
            self._numbers[reel] = len(self.all)
            self.all.append(reel)
        return self._numbers[reel]

    def numbers(self, make: Callable[..., Reel], *columns: Array) -> Ints:
        """For each row of the columns, the number of the reel that `make` gives."""
        return by_kind(lambda *row: self.number(make(*row)), *columns).astype(np.int64)

    def column(self, field: str) -> Array:
        return np.array([getattr(reel, field) for reel in self.all])


def by_kind(answer: Callable[..., Any], *columns: Array) -> Array:
    """`answer` for each row of the columns, which is called once for each distinct row."""
    code = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, rank = np.unique(column, return_inverse=True)
        code = code * len(values) + rank
    _, firsts, kind = np.unique(code, return_index=True, return_inverse=True)
    rows = zip(*(column[firsts].tolist() for column in columns), strict=True)
    return np.array([answer(*row) for row in rows])[kind]


def eased(share: Floats) -> Floats:
    return share * share * (3 - 2 * share)
