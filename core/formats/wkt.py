"""Polygons from well-known text."""

import re
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError, naming
from .files import read_text

_RING = re.compile(r"\(([^()]*)\)")
_POLYGON = re.compile(r"\(\s*\([^()]*\)(?:\s*,\s*\([^()]*\))*\s*\)")


def read_wkt(path: Path) -> tuple[tuple[Floats, ...], ...]:
    """Every polygon in the file, as its outline and then its holes."""
    with naming(path):
        text = read_text(path, limits.SCENE_FILE_BYTES)
        polygons = tuple(tuple(map(_ring, _RING.findall(found))) for found in _POLYGON.findall(text))
        if not polygons:
            raise InputError(
                "there is no polygon in it. Give a POLYGON, a MULTIPOLYGON or a collection of them."
            )
        return polygons


def _ring(text: str) -> Floats:
    try:
        return np.array([point.split()[:2] for point in text.split(",")], dtype=float)
    except ValueError:
        raise InputError('a ring is not a list of points. Write "x y, x y, ...".') from None
