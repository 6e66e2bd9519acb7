"""Capsules stamped into square windows of cells, each row of a window held in the bits of one word."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, run_starts

BAND = 8  # rows: a capsule is worked out only in the bands that it touches
AT_ONCE = 3000  # bands worked on together, which then stay in the processor's cache


@dataclass(frozen=True)
class Window:
    """Cell (size / 2, size / 2) is the middle. Bit c of word r stands for column c of row r."""

    size: int  # 32 or 64
    cell: float

    @cached_property
    def word(self) -> Any:
        return np.uint32 if self.size == 32 else np.uint64

    @property
    def reach(self) -> float:
        return self.size / 2 * self.cell

    @cached_property
    def _below(self) -> Ints:
        return np.array([(1 << bits) - 1 for bits in range(self.size + 1)], dtype=self.word)

    def stamp(self, target: Ints, into: Ints, capsules: Floats) -> None:
        """Set, in the windows `target[into]`, the cells inside each capsule. `into` rises.

        `capsules` is (5, n): x and y of both ends and the radius, in metres from the middle. As
        (5, k, n), each k of them are the outline of a convex shape, which is filled.
        """
        capsules = (capsules / self.cell).astype(np.float32)
        capsules[:4] += self.size // 2
        low, high = np.minimum(capsules[1], capsules[3]), np.maximum(capsules[1], capsules[3])
        low, high = low - capsules[4], high + capsules[4]
        if low.ndim == 2:
            low, high = low.min(axis=0), high.max(axis=0)
        tops = np.arange(0, self.size, BAND)[:, None]
        band, shape = np.nonzero((high >= tops) & (low <= tops + (BAND - 1)))
        capsules, places = np.take(capsules, shape, axis=-1), into[shape] * len(tops) + band
        capsules[1:4:2] -= (band * BAND).astype(np.float32)
        bands = target.reshape(-1, BAND)
        for first in range(0, len(places), AT_ONCE):
            left, right = self._spans(capsules[..., None, first : first + AT_ONCE])
            if left.ndim == 3:
                left, right = np.fmin.reduce(left), np.fmax.reduce(right)
            bits = self._bits_left_of(right) ^ self._bits_left_of(left)
            _or_into(bands, places[first : first + AT_ONCE], bits.T)

    def _bits_left_of(self, x: Floats) -> Ints:
        """Not a number, which stands for a row that misses, sets no bit."""
        x += 1
        return self._below.take(np.fmin(np.fmax(x, 0, out=x), self.size, out=x).astype(np.intp))

    def _spans(self, capsules: Floats) -> tuple[Floats, Floats]:
        """Where each row of a band enters and leaves. The disc that reaches farthest along a row lies
        where the capsule's flank crosses that row, or else at an end."""
        x, y, end_x, end_y, radius = capsules
        run, rise = end_x - x, end_y - y
        rise = np.where(np.abs(rise) < 1e-3, np.float32(1e-3), rise)
        lean = radius * run / (np.sqrt(run * run + rise * rise) * np.abs(rise))
        above = np.arange(BAND, dtype=np.float32)[:, None] - y
        level, squared = above / rise, radius * radius
        sides: list[Floats] = []
        for share in (level - lean, level + lean):
            np.clip(share, 0, 1, out=share)
            half = above - share * rise
            half *= half
            with np.errstate(invalid="ignore"):
                np.sqrt(np.subtract(squared, half, out=half), out=half)
            share *= run
            share += x
            sides.append(share + half if sides else share - half)
        return sides[0], sides[1]


def _or_into(target: Ints, places: Ints, bits: Ints) -> None:
    """Equal places lie next to one another."""
    runs = run_starts(places)
    target[places[runs]] |= np.bitwise_or.reduceat(bits, runs)
