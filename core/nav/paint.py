"""Values painted over the plan of a site, as outlines and as pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, count_up
from ..errors import InputError
from ..geometry.plane import cross
from ..geometry.region import Region
from ..settings import Kind, Number, Polygon, Settings, setting, shown
from ..work import Progress, Work

MOST_PIXELS = 512  # on a side
FINEST_PIXEL = 0.1  # metres
PIXELS_AT_ONCE = 200_000


class Shades(Kind):
    """Rows of equal length, of numbers from 0 to 1."""

    def read(self, value: Any) -> Floats:
        try:
            rows = np.array(value)
        except ValueError:
            rows = np.empty(0)
        if rows.dtype.kind not in "iuf" or rows.ndim != 2 or not rows.size:
            raise InputError(f"{shown(value)} is not allowed. Give rows of numbers, all of one length.")
        for row, column in np.argwhere(~((rows >= 0) & (rows <= 1)))[:1]:
            raise InputError(f"{rows[row, column]} is not allowed. Give 0 to 1.", f"[{row}][{column}]")
        return rows.astype(float)

    def write(self, value: Any) -> Any:
        return value.tolist()


@dataclass(frozen=True, kw_only=True, eq=False)
class Patch(Settings):
    polygon: Floats = setting(Polygon(), help="Where the value applies")
    value: float = setting(Number(-1000, 1000), 1.0, help="What is added there")
    shades: Floats | None = setting(
        Shades(),
        None,
        help="A picture that scales the value: rows run from the first corner towards the second, "
        "and follow one another towards the last",
    )

    def check(self) -> None:
        corner = self.polygon[0]
        if self.shades is not None and (
            len(self.polygon) != 4 or not cross(self.polygon[1] - corner, self.polygon[3] - corner)
        ):
            raise InputError("a picture needs a frame. Give the four corners of a rectangle.", "polygon")


def paint(patches: Sequence[Patch], points: Floats) -> Floats:
    """The sum of the patches at each point."""
    total = np.zeros(len(points))
    for patch in patches:
        inside = np.flatnonzero(Region.of(patch.polygon).contains(points))
        total[inside] += patch.value * _shade(patch, points[inside])
    return total


def _shade(patch: Patch, points: Floats) -> Floats | float:
    """Bilinear between the middles of the pixels."""
    if patch.shades is None:
        return 1.0
    offset, across, up = (other - patch.polygon[0] for other in (points, *patch.polygon[[1, 3]]))
    size = np.array(patch.shades.shape)[:, None]
    place = np.stack([cross(across, offset), cross(offset, up)]) / cross(across, up) * size - 0.5
    place = np.clip(place, 0, size - 1)
    low = place.astype(np.int64)
    (bottom, left), (top, right), (rise, run) = low, np.minimum(low + 1, size - 1), place - low
    lower, upper = (
        patch.shades[row, left] * (1 - run) + patch.shades[row, right] * run for row in (bottom, top)
    )
    return lower * (1 - rise) + upper * rise


def photograph(faces: Floats, value: float) -> Work[Patch]:
    """Triangles of (x, y, shade) corners, seen from above. Where they overlap, the higher shade counts."""
    low, high = faces[..., :2].min(axis=(0, 1)), faces[..., :2].max(axis=(0, 1))
    pixel = max(float((high - low).max()) / MOST_PIXELS, FINEST_PIXEL)
    size = np.maximum(np.ceil((high - low) / pixel - 1e-9), 1).astype(np.int64)
    corners = (faces[..., :2] - low) / pixel - 0.5
    first = np.ceil(corners.min(axis=1)).astype(np.int64)
    spans = np.minimum(np.floor(corners.max(axis=1)).astype(np.int64), size - 1) - first + 1
    areas = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    counts = spans.prod(axis=1) * (areas != 0)
    shades = np.zeros(size[::-1])
    batches = np.split(np.arange(len(faces)), np.flatnonzero(np.diff(counts.cumsum() // PIXELS_AT_ONCE)) + 1)
    for index, batch in enumerate(batches):
        yield Progress(index / len(batches), "Reading paint")
        face, place = count_up(counts[batch])
        face = batch[face]
        pixels = first[face] + np.column_stack(np.divmod(place, spans[face, 1]))
        arms = corners[face] - pixels[:, None]
        shares = cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1)) / areas[face, None]
        inside = (shares >= -1e-9).all(axis=1)
        np.maximum.at(shades, tuple(pixels[inside].T[::-1]), (shares * faces[face, :, 2])[inside].sum(axis=1))
    frame = low + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size * pixel
    return Patch(polygon=frame.round(4), value=value, shades=np.clip(shades, 0.0, 1.0).round(3))
