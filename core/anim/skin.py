"""A skinned mesh as plain arrays, so that it can be measured, joined and kept between bakes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints, offsets
from .rotations import moved, unit

INFLUENCES = 4  # bones for each vertex, as game engines and glTF have it
_NO_FACES = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class SkinnedMesh:
    vertices: Floats  # at rest
    bones: Ints  # (vertices, influences), the strongest first
    weights: Floats  # the same shape; each row sums to 1
    held_by: Ints  # (vertices,) for a rigid prop on a skinned body, the bone that holds it; else -1
    corners: Ints = field(default_factory=_NO_FACES.copy)  # the vertex at each corner of each face
    sides: Ints = field(default_factory=_NO_FACES.copy)  # of each face
    material: Ints = field(default_factory=_NO_FACES.copy)  # of each face
    smooth: Bools | None = None  # of each face; None for all
    normals: Floats | None = None  # at each corner
    crease: float = 0.0  # without normals: the angle beyond which an edge is sharp, or 0 for none
    uv_maps: dict[str, Floats] = field(default_factory=dict)  # at each corner; the one that renders first
    colors: dict[str, Floats] = field(default_factory=dict)  # at each corner

    @cached_property
    def size(self) -> float:
        """The longest side of the box around the rest pose."""
        return float(np.ptp(self.vertices, axis=0).max())

    def select(self, rows: Ints) -> "SkinnedMesh":
        """These vertices, without faces."""
        return SkinnedMesh(self.vertices[rows], self.bones[rows], self.weights[rows], self.held_by[rows])

    def with_faces(self, faces: Bools) -> "SkinnedMesh":
        """These faces, and the vertices that they use."""
        corners = np.repeat(faces, self.sides)
        used, renumbered = np.unique(self.corners[corners], return_inverse=True)
        return replace(
            self.select(used),
            corners=renumbered,
            sides=self.sides[faces],
            material=self.material[faces],
            smooth=None if self.smooth is None else self.smooth[faces],
            normals=None if self.normals is None else self.normals[corners],
            uv_maps={name: values[corners] for name, values in self.uv_maps.items()},
            colors={name: values[corners] for name, values in self.colors.items()},
        )

    def thinned(self, cells: int) -> "SkinnedMesh":
        """One vertex for each bone and cell of a grid, so a detailed face counts no more than a shin."""
        cell = np.floor((self.vertices - self.vertices.min(axis=0)) / self.size * cells).astype(np.int64)
        key = self.bones[:, 0] * (cells + 1) ** 3 + np.ravel_multi_index(tuple(cell.T), (cells + 1,) * 3)
        lowest_first = np.argsort(self.vertices[:, 2], kind="stable")  # so that soles are kept
        return self.select(lowest_first[np.unique(key[lowest_first], return_index=True)[1]])

    def posed(self, skins: Floats) -> Floats:
        """(poses, vertices, 3) under skinning matrices: linear blend skinning as one product."""
        used, blend = self._blend
        columns = skins[:, used, :3].transpose(1, 3, 0, 2).reshape(len(used) * 4, -1)
        return (blend @ columns).reshape(len(blend), len(skins), 3).transpose(1, 0, 2)

    @cached_property
    def _blend(self) -> tuple[Ints, Floats]:
        used, column = np.unique(self.bones, return_inverse=True)
        share = np.zeros((len(self.vertices), len(used)))
        np.add.at(share, (np.arange(len(share))[:, None], column.reshape(self.bones.shape)), self.weights)
        homogeneous = np.column_stack([self.vertices, np.ones(len(share))])
        return used, (share[:, :, None] * homogeneous[:, None]).reshape(len(share), -1)

    def transformed(self, matrix: Floats) -> "SkinnedMesh":
        """Faces keep their outsides where the matrix mirrors them."""
        order = np.arange(len(self.corners))
        if np.linalg.det(matrix) < 0:
            starts = offsets(self.sides)
            order = np.repeat(starts[:-1] + starts[1:] - 1, self.sides) - order
        to_normals = np.linalg.pinv(matrix[:3, :3])
        return replace(
            self,
            vertices=moved(matrix, self.vertices),
            corners=self.corners[order],
            normals=None if self.normals is None else unit(self.normals[order] @ to_normals),
            uv_maps={name: values[order] for name, values in self.uv_maps.items()},
            colors={name: values[order] for name, values in self.colors.items()},
        )


def join(parts: Sequence[SkinnedMesh]) -> SkinnedMesh:
    firsts = offsets(np.array([len(part.vertices) for part in parts]))
    plain = ("vertices", "bones", "weights", "held_by", "sides", "material", "smooth", "normals")
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in plain
        if getattr(parts[0], name) is not None
    }
    return replace(
        parts[0],
        **columns,
        corners=np.concatenate([part.corners + first for part, first in zip(parts, firsts, strict=False)]),
        uv_maps=_layers(parts, [part.uv_maps for part in parts], (0.0, 0.0)),
        colors=_layers(parts, [part.colors for part in parts], (1.0, 1.0, 1.0, 1.0)),
    )


def _layers(
    parts: Sequence[SkinnedMesh], layers: list[dict[str, Floats]], blank: tuple[float, ...]
) -> dict[str, Floats]:
    """A part that lacks a layer lends its first, which is what its materials use unless they name one."""
    joined: dict[str, list[Floats]] = {name: [] for own in layers for name in own}
    for part, own in zip(parts, layers, strict=True):
        spare = next(iter(own.values()), np.tile(blank, (len(part.corners), 1)))
        for name, values in joined.items():
            values.append(own.get(name, spare))
    return {name: np.concatenate(values) for name, values in joined.items()}


def strongest(vertex_count: int, rows: Floats, influences: int = INFLUENCES) -> tuple[Ints, Floats]:
    """From rows of (vertex, bone, weight), each vertex's strongest bones and their shares, if any."""
    bones, weights = np.zeros((vertex_count, influences), np.int64), np.zeros((vertex_count, influences))
    rows = rows[rows[:, 2] > 1e-4]
    rows = rows[np.lexsort((-rows[:, 2], rows[:, 0]))]
    vertex = rows[:, 0].astype(np.int64)
    rank = np.arange(len(rows)) - vertex.searchsorted(vertex)
    kept = rank < influences
    bones[vertex[kept], rank[kept]], weights[vertex[kept], rank[kept]] = rows[kept, 1], rows[kept, 2]
    totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    return np.where(weights > 0, bones, bones[:, :1]), weights / totals


def weight_rows(table: Floats) -> Floats:
    """What `strongest` takes, from a table of vertices by bones."""
    return np.column_stack([*np.nonzero(table), table[table != 0]])
