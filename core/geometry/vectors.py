"""Plane vectors as complex numbers, x + iy. Multiplying by a heading turns its frame into the world's."""

import numpy as np

from ..arrays import Array, Floats, Ints

TINY = 1e-12


def direction(vector: Array) -> Array:
    """Scaled to length one. Zero stays zero."""
    return vector * (1 / np.maximum(np.abs(vector), TINY))


def capped(vector: Floats, most: Floats | float) -> Floats:
    return vector * np.minimum(most / np.maximum(np.abs(vector), TINY), 1.0)


def clamp(value: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """`np.clip`, without its overhead on short arrays."""
    return np.minimum(np.maximum(value, low), high)


def turned(heading: Floats, toward: Floats, most: Floats | float) -> Floats:
    """Each heading after turning toward a vector by at most `most` radians."""
    angle = np.angle(toward * heading.conj() + TINY)
    return direction(heading * np.exp(1j * clamp(angle, -most, most)))


def total(owner: Ints, vector: Floats, count: int) -> Floats:
    """The sum of each owner's vectors."""
    return np.bincount(owner, vector.real, count) + 1j * np.bincount(owner, vector.imag, count)


def side_of(offset: Floats) -> Floats:
    """1 for the left of a frame and -1 for its right. Dead ahead counts as left, so both give way right."""
    return np.where(offset.imag >= -1e-9, 1.0, -1.0)


def as_complex(points: Floats) -> Array:
    """Rows of (x, y) as x + iy, without a copy if possible. One gather then fetches both coordinates."""
    return np.ascontiguousarray(points, dtype=np.float64).view(np.complex128)[..., 0]


def as_rows(points: Array) -> Floats:
    """The inverse of `as_complex`."""
    return np.ascontiguousarray(points, dtype=np.complex128)[..., None].view(np.float64)
