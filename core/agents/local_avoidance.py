"""What people do about others who also give way: step aside in good time, and keep a distance behind.

Both rules are closed forms for each pair, which a crowd of thousands can afford. What gives way to nobody
needs the dearer search of `velocity_sampling`.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Vectors

KEEP_RIGHT = 0.03  # metres by which those who meet head-on favour one side


class Encounters(NamedTuple):
    """The pairs who will pass too close, as the first of each sees it."""

    pair: Ints
    aside: Vectors  # the step, square to their relative path, that would open the gap
    time: Floats  # seconds until they are too close
    squarely: Floats  # 1 for a full hit, 0 for a graze


def encounters(
    offset: Vectors, closing: Vectors, berth: Floats, horizon: float, bias: Floats | float = KEEP_RIGHT
) -> Encounters:
    """Of pairs with the second at `offset`, and the first `closing` on it, those who come within `berth`.

    They pass keeping right, unless the second is farther to the right than `bias`, which may be negative.
    """
    rate = np.abs(closing)
    seen, width = offset * closing.conj(), berth * rate  # along and across their path, times the rate
    pair = np.flatnonzero(
        (np.abs(seen.imag) < width) & (seen.real > 0) & (seen.real < horizon * rate * rate + width)
    )
    slowness, berth = 1 / rate.take(pair), berth.take(pair)
    seen = seen.take(pair) * slowness
    side = np.where(seen.imag > -(bias if isinstance(bias, float) else bias.take(pair)), 1.0, -1.0)
    chord = np.sqrt(np.maximum(berth * berth - seen.imag**2, 0.0))
    aside = closing.take(pair) * (-1j * (side * berth - seen.imag) * slowness)
    return Encounters(pair, aside, np.maximum(seen.real - chord, 0.0) * slowness, chord / berth)


def following_speed(gap: Floats, ahead: Floats, headway: Floats | float, trust: float = 1.0) -> Floats:
    """The speed that closes `gap` in `headway` seconds, counting on a share of the speed of the one ahead."""
    return np.maximum(gap / headway + trust * np.maximum(ahead, 0.0), 0.0)
