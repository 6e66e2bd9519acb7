"""A skinned body and its clips as plain arrays, in whatever units and facing they came."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints


class SourceClip(NamedTuple):
    """One clip as the artist made it. It is evaluated only when it is asked for."""

    name: str
    seconds: float
    skins: Callable[[Floats], Floats]  # times (n,) -> each joint's move from its rest place (n, joints, 4, 4)


class Joints(NamedTuple):
    names: list[str]
    parents: Ints  # each before its children; -1 for none
    rest: Floats  # (joints, 4, 4), in the space of the body's vertices


@dataclass(frozen=True, eq=False)
class SkinnedBody:
    vertices: Floats  # (vertices, 3) at rest
    joints: Ints  # (vertices, influences), the strongest first
    weights: Floats  # (vertices, influences); each row sums to 1
    held_by: Ints  # (vertices,) for a rigid prop on a skinned body, the joint that holds it; else -1

    @cached_property
    def size(self) -> float:
        """The longest side of the box around the rest pose."""
        return float(np.ptp(self.vertices, axis=0).max())

    def select(self, rows: Ints) -> "SkinnedBody":
        return SkinnedBody(self.vertices[rows], self.joints[rows], self.weights[rows], self.held_by[rows])

    def thinned(self, cells: int) -> "SkinnedBody":
        """One vertex for each joint and cell of a grid, so a detailed face counts no more than a shin."""
        cell = np.floor((self.vertices - self.vertices.min(axis=0)) / self.size * cells).astype(np.int64)
        key = self.joints[:, 0] * (cells + 1) ** 3 + np.ravel_multi_index(tuple(cell.T), (cells + 1,) * 3)
        lowest_first = np.argsort(self.vertices[:, 2], kind="stable")  # so that soles are kept
        return self.select(lowest_first[np.unique(key[lowest_first], return_index=True)[1]])

    def posed(self, skins: Floats) -> Floats:
        """The vertices in each pose, (poses, vertices, 3): linear blend skinning as one matrix product."""
        used, blend = self._blend
        columns = skins[:, used, :3].transpose(1, 3, 0, 2).reshape(len(used) * 4, -1)
        return (blend @ columns).reshape(len(blend), len(skins), 3).transpose(1, 0, 2)

    @cached_property
    def _blend(self) -> tuple[Ints, Floats]:
        used, column = np.unique(self.joints, return_inverse=True)
        share = np.zeros((len(self.vertices), len(used)))
        np.add.at(share, (np.arange(len(share))[:, None], column.reshape(self.joints.shape)), self.weights)
        homogeneous = np.column_stack([self.vertices, np.ones(len(share))])
        return used, (share[:, :, None] * homogeneous[:, None]).reshape(len(share), -1)


def turning(angles: Floats | float) -> Floats:
    """Rotations about the vertical."""
    matrices = np.tile(np.eye(4), (*np.shape(angles), 1, 1))
    matrices[..., 0, 0] = matrices[..., 1, 1] = np.cos(angles)
    matrices[..., 1, 0] = np.sin(angles)
    matrices[..., 0, 1] = -np.sin(angles)
    return matrices


def shifting(offsets: Floats) -> Floats:
    """Translations by rows of two or three numbers."""
    matrices = np.tile(np.eye(4), (*offsets.shape[:-1], 1, 1))
    matrices[..., : offsets.shape[-1], 3] = offsets
    return matrices


def scaling(factor: float) -> Floats:
    return np.diag([factor, factor, factor, 1.0])


def moved(matrices: Floats, points: Floats) -> Floats:
    """Points (..., n, 3) under matrices (..., 4, 4)."""
    return points @ matrices[..., :3, :3].swapaxes(-1, -2) + matrices[..., None, :3, 3]


def nearest_rotation(matrices: Floats) -> Floats:
    """The rotation closest to each 3 by 3 matrix, without its scale, shear or mirror."""
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.where(np.linalg.det(left @ right) < 0, -1.0, 1.0)[..., None]
    return left @ right


def stood_up(body: SkinnedBody, pose: Floats) -> Floats:
    """The rotation that stands the rest pose like `pose`. It may have been bound lying down or turned."""
    fit = nearest_rotation((pose - pose.mean(axis=0)).T @ body.vertices)
    # A pose leans, but a rest pose stands along some axis.
    axis = np.abs(fit[2]).argmax()
    level = fit * (np.arange(3) != axis) * np.array([[1], [1], [0]])
    level[2, axis] = np.sign(fit[2, axis])
    return nearest_rotation(level)


def rigid(matrices: Floats) -> Floats:
    """The same places and directions with a scale of one."""
    result = matrices.copy()
    result[..., :3, :3] = nearest_rotation(matrices[..., :3, :3])
    return result


def on_plan(points: Floats) -> Floats:
    """Horizontal positions as complex numbers, in which a turn is a product."""
    return points[..., 0] + 1j * points[..., 1]


def turn_between(before: Floats, after: Floats) -> float:
    """The turn about the vertical that best carries one pose's points onto another's."""
    first, second = on_plan(before), on_plan(after)
    return float(np.angle(np.vdot(first - first.mean(), second - second.mean())))
