"""`Vectors`: plane vectors as complex numbers, x + iy. Multiplying by a heading turns into the world's frame.

Simulations use these, and the site and the tracks use rows of (x, y). A step is mostly gathering pairs and
turning them into someone's frame, which takes 1.5 to 2.5 times as long on rows (50 to 30,000 people).
"""

import numpy as np

from ..arrays import Array, Floats, Ints, Vectors

TINY = 1e-12


def direction(vector: Vectors) -> Vectors:
    """Scaled to length one. Zero stays zero."""
    return vector * (1 / np.maximum(np.abs(vector), TINY))


def unit_at(angle: Array) -> Vectors:
    return np.exp(1j * angle)


def capped(vector: Vectors, most: Floats | float) -> Vectors:
    return vector * np.minimum(most / np.maximum(np.abs(vector), TINY), 1.0)


def clamp(value: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """`np.clip`, without its overhead on short arrays."""
    return np.minimum(np.maximum(value, low), high)


def turned(heading: Vectors, toward: Vectors, most: Floats) -> Vectors:
    """Each heading after turning toward a vector by at most `most` radians. A zero one turns at once."""
    toward = direction(toward) * (np.abs(toward) > TINY)
    change = toward * heading.conj()
    result = np.where(toward == 0, heading, toward)
    sharp = np.flatnonzero((change.real < np.cos(np.minimum(most, np.pi))) & (change != 0))
    result[sharp] = heading[sharp] * np.exp(1j * np.copysign(most[sharp], change.imag[sharp]))
    return result


def total(owner: Ints, vector: Vectors, count: int) -> Vectors:
    """The sum of each owner's vectors."""
    return np.bincount(owner, vector.real, count) + 1j * np.bincount(owner, vector.imag, count)


def side_of(offset: Vectors) -> Floats:
    """1 for the left of a frame and -1 for its right. Dead ahead counts as left, so both give way right."""
    return np.where(offset.imag >= -1e-9, 1.0, -1.0)


def as_complex(points: Floats) -> Vectors:
    """Rows of (x, y) as x + iy, without a copy if possible."""
    return np.ascontiguousarray(points, dtype=np.float64).view(np.complex128)[..., 0]


def as_rows(points: Vectors) -> Floats:
    """The inverse of `as_complex`."""
    return np.ascontiguousarray(points, dtype=np.complex128)[..., None].view(np.float64)
