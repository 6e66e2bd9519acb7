"""The faces of a character as plain arrays, so that its parts can be joined and kept between bakes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, offsets
from ..rotations import unit
from .body import SkinnedBody, moved

INFLUENCES = 4  # joints for each vertex, as game engines and glTF have it


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface:
    body: SkinnedBody
    corners: Ints  # the vertex at each corner of each face
    sides: Ints  # of each face
    smooth: Bools  # of each face
    material: Ints  # of each face
    normals: Floats | None = None  # at each corner
    uv_maps: dict[str, Floats] = field(default_factory=dict)  # at each corner; the one that renders first
    colors: dict[str, Floats] = field(default_factory=dict)  # at each corner


def join(parts: Sequence[Surface]) -> Surface:
    bodies = [part.body for part in parts]
    firsts = offsets(np.array([len(body.vertices) for body in bodies]))
    return Surface(
        body=SkinnedBody(
            *(
                np.concatenate([getattr(body, name) for body in bodies])
                for name in SkinnedBody.__annotations__
            )
        ),
        corners=np.concatenate([part.corners + first for part, first in zip(parts, firsts, strict=False)]),
        sides=np.concatenate([part.sides for part in parts]),
        smooth=np.concatenate([part.smooth for part in parts]),
        material=np.concatenate([part.material for part in parts]),
        normals=np.concatenate([part.normals for part in parts]),
        uv_maps=_layers(parts, [part.uv_maps for part in parts], (0.0, 0.0)),
        colors=_layers(parts, [part.colors for part in parts], (1.0, 1.0, 1.0, 1.0)),
    )


def _layers(
    parts: Sequence[Surface], layers: list[dict[str, Floats]], blank: tuple[float, ...]
) -> dict[str, Floats]:
    """A part that lacks a layer lends its first, which is what its materials use unless they name one."""
    joined: dict[str, list[Floats]] = {name: [] for own in layers for name in own}
    for part, own in zip(parts, layers, strict=True):
        spare = next(iter(own.values()), np.tile(blank, (len(part.corners), 1)))
        for name, values in joined.items():
            values.append(own.get(name, spare))
    return {name: np.concatenate(values) for name, values in joined.items()}


def placed(surface: Surface, matrix: Floats) -> Surface:
    """Under a matrix. Faces keep their outsides where it mirrors them."""
    order = np.arange(len(surface.corners))
    if np.linalg.det(matrix) < 0:
        starts = offsets(surface.sides)
        order = np.repeat(starts[:-1] + starts[1:] - 1, surface.sides) - order
    normals = surface.normals
    return replace(
        surface,
        body=replace(surface.body, vertices=moved(matrix, surface.body.vertices)),
        corners=surface.corners[order],
        normals=None if normals is None else unit(normals[order] @ np.linalg.pinv(matrix[:3, :3])),
        uv_maps={name: values[order] for name, values in surface.uv_maps.items()},
        colors={name: values[order] for name, values in surface.colors.items()},
    )


def strongest(vertex_count: int, rows: Floats) -> tuple[Ints, Floats]:
    """From rows of (vertex, joint, weight), each vertex's strongest joints and their shares, if any."""
    joints, weights = np.zeros((vertex_count, INFLUENCES), np.int64), np.zeros((vertex_count, INFLUENCES))
    rows = rows[rows[:, 2] > 1e-4]
    rows = rows[np.lexsort((-rows[:, 2], rows[:, 0]))]
    vertex = rows[:, 0].astype(np.int64)
    rank = np.arange(len(rows)) - vertex.searchsorted(vertex)
    kept = rank < INFLUENCES
    joints[vertex[kept], rank[kept]], weights[vertex[kept], rank[kept]] = rows[kept, 1], rows[kept, 2]
    return np.where(weights > 0, joints, joints[:, :1]), weights / np.maximum(weights.sum(axis=1), 1e-9)[
        :, None
    ]
