"""Columns of numbers as text. Formatting a million rows one by one would take longer than simulating them."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ..arrays import Array, Floats, Ints

ROWS_AT_ONCE = 50_000


def write_rows(file: BinaryIO, columns: Sequence[tuple[Array, int]], delimiter: str) -> None:
    """Each column comes with its number of decimals. Trailing zeros are left out."""
    for first in range(0, len(columns[0][0]), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        text = np.concatenate([_digits(values[rows], decimals, delimiter) for values, decimals in columns])
        text[-1] = ord("\n")
        file.write(text.T.tobytes().replace(b"\0", b""))


def _digits(values: Floats, decimals: int, delimiter: str) -> Ints:
    """Numbers as ASCII, a row for each character and the delimiter last. Zero bytes are padding."""
    if not np.isfinite(values).all():
        raise ValueError("tracks hold a value that is not finite")
    scaled = np.rint(values * 10.0**decimals).astype(np.int64)
    rest = np.abs(scaled)
    rows = [np.full(len(rest), ord(delimiter))]
    fraction_seen = np.zeros(len(rest), bool)
    for place in range(max(len(str(rest.max())), decimals + 1)):
        if place == decimals and decimals:
            rows.append(fraction_seen * ord("."))
        higher = rest // 10
        digit = rest - higher * 10
        if place < decimals:
            shown = fraction_seen = fraction_seen | (digit > 0)
        else:
            shown = (rest > 0) | (place == decimals)
        rows.append((digit + ord("0")) * shown)
        rest = higher
    rows.append((scaled < 0) * ord("-"))
    return np.array(rows[::-1], dtype=np.uint8)
