"""Rotations and transforms, many at a time."""

import numpy as np

from ..arrays import Floats


def unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(np.einsum("...i,...i", vectors, vectors) + 1e-24)[..., None]


def cross(first: Floats, second: Floats) -> Floats:
    """`np.cross` spends most of its time on checks, at the sizes used here."""
    return first[..., [1, 2, 0]] * second[..., [2, 0, 1]] - first[..., [2, 0, 1]] * second[..., [1, 2, 0]]


def about(axis: int, angle: Floats | float) -> Floats:
    """3x3 rotations about X (0), Y (1) or Z (2)."""
    first, second = (axis + 1) % 3, (axis + 2) % 3
    turn = np.zeros((*np.shape(angle), 3, 3))
    turn[..., axis, axis] = 1
    turn[..., first, first] = turn[..., second, second] = np.cos(angle)
    turn[..., second, first] = np.sin(angle)
    turn[..., first, second] = -np.sin(angle)
    return turn


def aimed(along: Floats, across: Floats) -> Floats:
    """3x3 frames whose Y axis is `along` and whose X axis is as near as can be to `across`."""
    y = unit(along)
    x = unit(across - y * (across * y).sum(-1, keepdims=True))
    return np.stack([x, y, cross(x, y)], axis=-1)


def swing(start: Floats, end: Floats) -> Floats:
    """The least 3x3 rotations that take unit vectors to others."""
    skew = end[..., :, None] * start[..., None, :] - start[..., :, None] * end[..., None, :]
    cosine = (start * end).sum(-1)[..., None, None]
    return nearest_rotation(np.eye(3) + skew + skew @ skew / np.maximum(1 + cosine, 1e-9))


def partway(turn: Floats, share: Floats | float) -> Floats:
    """A share of each 3x3 rotation, about the same axis."""
    skew = turn - turn.swapaxes(-1, -2)
    sine = np.sqrt((skew**2).sum(axis=(-1, -2)) / 8)
    angle = (share * np.arctan2(sine, (np.einsum("...ii", turn) - 1) / 2))[..., None, None]
    skew /= np.maximum(2 * sine, 1e-12)[..., None, None]
    return np.eye(3) + np.sin(angle) * skew + (1 - np.cos(angle)) * skew @ skew


def ease(share: Floats) -> Floats:
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)


def nearest_rotation(matrices: Floats) -> Floats:
    """The rotation closest to each 3x3 matrix, without its scale, shear or mirror."""
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.where(np.linalg.det(left @ right) < 0, -1.0, 1.0)[..., None]
    return left @ right


def placed(turn: Floats, location: Floats | float = 0.0) -> Floats:
    """4x4 matrices from 3x3 ones and locations, which broadcast."""
    matrix = np.zeros((*np.broadcast_shapes(turn.shape[:-2], np.shape(location)[:-1]), 4, 4))
    matrix[..., :3, :3], matrix[..., :3, 3], matrix[..., 3, 3] = turn, location, 1
    return matrix


def pivoting(turn: Floats, point: Floats) -> Floats:
    """3x3 rotations about points, as 4x4 matrices."""
    return placed(turn, point - (turn @ point[..., None])[..., 0])


def turning(angles: Floats | float) -> Floats:
    return placed(about(2, angles))


def shifting(offsets: Floats) -> Floats:
    return placed(np.eye(3), offsets)


def scaling(factor: float) -> Floats:
    return placed(factor * np.eye(3))


def rigid(matrices: Floats) -> Floats:
    """The same places and directions with a scale of one."""
    return placed(nearest_rotation(matrices[..., :3, :3]), matrices[..., :3, 3])


def moved(matrices: Floats, points: Floats) -> Floats:
    """Points (..., n, 3) under matrices (..., 4, 4)."""
    return points @ matrices[..., :3, :3].swapaxes(-1, -2) + matrices[..., None, :3, 3]


def inverted(matrix: Floats) -> Floats:
    """By cofactors, which is far quicker than LAPACK here. A matrix that is scaled to nothing stays so."""
    x, y, z = np.moveaxis(matrix[..., :3, :3], -1, 0)
    turn = np.stack([cross(y, z), cross(z, x), cross(x, y)], axis=-2)
    volume = (turn[..., 0, :] * x).sum(-1)[..., None, None]
    turn /= np.where(volume == 0, 1, volume)
    return placed(turn, -(turn * matrix[..., None, :3, 3]).sum(-1))


def compose(parts: Floats) -> Floats:
    """4x4 matrices from rows of location, quaternion (w first, any length) and scale."""
    w, x, y, z = np.moveaxis(unit(parts[..., 3:7]), -1, 0)
    halves = [
        *(0.5 - y * y - z * z, x * y - w * z, x * z + w * y),
        *(x * y + w * z, 0.5 - x * x - z * z, y * z - w * x),
        *(x * z - w * y, y * z + w * x, 0.5 - x * x - y * y),
    ]
    turn = 2 * np.stack(halves, axis=-1).reshape(*w.shape, 3, 3)
    return placed(turn * parts[..., None, 7:], parts[..., :3])


def decompose(matrix: Floats) -> Floats:
    """The inverse of `compose`. Shear is lost."""
    x, y, z = np.moveaxis(matrix[..., :3, :3], -1, 0)
    scale = np.linalg.norm(matrix[..., :3, :3], axis=-2)
    scale *= np.where((cross(x, y) * z).sum(-1, keepdims=True) < 0, -1, 1)
    turn = matrix[..., :3, :3] / np.where(scale == 0, 1, scale)[..., None, :]
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(turn, (-2, -1), (0, 1))
    # Each row is the quaternion times one of its own components: the largest is the best conditioned.
    rows = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    best = np.einsum("ii...->i...", rows).argmax(axis=0)
    quaternion = unit(np.moveaxis(np.take_along_axis(rows, best[None, None], axis=0)[0], 0, -1))
    return np.concatenate([matrix[..., :3, 3], quaternion, scale], axis=-1)
