"""Surfaces lofted through cross-sections, at three levels of detail, and gathered into one skinned mesh."""

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats, Ints, offsets
from ..rotations import unit
from ..skin import SkinnedMesh, strongest, weight_rows

SURFACES = ("skin", "hair", "top", "bottom", "accent", "shoes", "dark")
INFLUENCES = 3
SIDES_KEPT = (1.0, 0.5, 0.3)  # at each level of detail
LONGEST = 0.04  # metres between sections at the finest level

Weights = dict[str, Floats | float]  # by bone
Binding = Callable[[Floats], Weights]  # from rest positions


class Profile:
    """An upright form. Its rows, from the bottom up, are: height, centre X, half width, front Y, back Y."""

    def __init__(self, rows: Sequence[Sequence[float]] | Floats, squareness: float = 2.0) -> None:
        self.rows, self.squareness = np.array(rows, float), squareness
        self.heights = self.rows[:, 0]
        # The harmonic mean of neighbouring slopes keeps a cubic from overshooting (Fritsch and Butland).
        slopes = np.diff(self.rows, axis=0) / np.diff(self.heights)[:, None]
        product, total = slopes[:-1] * slopes[1:], slopes[:-1] + slopes[1:]
        inner = 2 * np.maximum(product, 0) / np.where(product > 0, total, 1)
        self._slopes = np.concatenate([slopes[:1], inner, slopes[-1:]])

    def section(self, height: Floats) -> Floats:
        height = np.clip(height, self.heights[0], self.heights[-1])
        row = np.clip(self.heights.searchsorted(height) - 1, 0, len(self.rows) - 2)
        span = np.diff(self.heights)[row][..., None]
        share = (height - self.heights[row])[..., None] / span
        rest = 1 - share
        low = (1 + 2 * share) * self.rows[row] + share * span * self._slopes[row]
        high = (1 + 2 * rest) * self.rows[row + 1] - rest * span * self._slopes[row + 1]
        return np.moveaxis(rest**2 * low + share**2 * high, -1, 0)

    def at(self, height: Floats | float, angle: Floats | float, grow: Floats | float = 0.0) -> Floats:
        """Points `grow` outside the form. Angle 0 is the front, and a quarter turn is +X."""
        height, angle = np.broadcast_arrays(height, angle)
        _, x, width, front, back = self.section(height)
        sine, cosine = np.sin(angle), np.cos(angle)
        radius = (np.abs(sine) ** self.squareness + np.abs(cosine) ** self.squareness) ** (
            -1 / self.squareness
        )
        y = (front + back) / 2 - ((back - front) / 2 + grow) * radius * cosine
        return np.stack([x + (width + grow) * radius * sine, y, height], axis=-1)

    def normal(self, height: Floats, angle: Floats) -> Floats:
        around = self.at(height, angle + 0.05) - self.at(height, angle - 0.05)
        return unit(np.cross(around, self.at(height + 0.005, angle) - self.at(height - 0.005, angle)))


class Loft:
    """Collects the pieces of one figure."""

    def __init__(self, bones: Sequence[str], level: int) -> None:
        self.bones, self.level = list(bones), level
        self._vertices: list[Floats] = []
        self._weights: list[Floats] = []
        self._faces: list[tuple[Ints, int]] = []

    def sides(self, finest: int) -> int:
        return max(4, 2 * round(finest * SIDES_KEPT[self.level] / 2))

    def around(self, finest: int) -> Floats:
        return np.linspace(0, 2 * np.pi, self.sides(finest), endpoint=False)

    def heights(self, profile: Profile, low: float = -np.inf, high: float = np.inf) -> Floats:
        """Where to cut a profile between two heights, as a column."""
        low, high = max(low, profile.heights[0]), min(high, profile.heights[-1])
        inner = profile.heights[(profile.heights > low + 0.004) & (profile.heights < high - 1e-4)]
        cuts = np.array([low, *(inner[1::2] if self.level == 2 else inner), high])
        if self.level == 0:
            pieces = np.ceil(np.diff(cuts) / LONGEST - 0.2).clip(1).astype(np.int64)
            cuts = np.interp(np.arange(pieces.sum() + 1), offsets(pieces), cuts)
        return cuts[:, None]

    def sheet(
        self,
        grid: Floats,
        surface: str,
        bind: Binding | str,
        *,
        closed: bool = True,
        lids: Sequence[int] = (0, -1),
        mirrored: bool = False,
    ) -> None:
        """Quads over a grid whose rows rise and whose columns go anticlockwise. A closed one gets
        `lids` on its first row, its last, or both.

        With `mirrored` the piece is a left one, and its twin goes on the right.
        """
        points = grid.reshape(-1, 3)
        weights: Weights = {bind: 1.0} if isinstance(bind, str) else bind(points)
        self._add(grid, surface, weights, closed, lids)
        if mirrored:
            swap = {".L": ".R", ".R": ".L"}
            twin = {name[:-2] + swap.get(name[-2:], name[-2:]): share for name, share in weights.items()}
            self._add(grid * (-1, 1, 1), surface, twin, closed, lids, inside_out=True)

    def _add(
        self,
        grid: Floats,
        surface: str,
        weights: Weights,
        closed: bool,
        lids: Sequence[int],
        inside_out: bool = False,
    ) -> None:
        index = sum(map(len, self._vertices)) + np.arange(grid[..., 0].size).reshape(grid.shape[:2])
        index = index[:, ::-1] if inside_out else index
        wrapped = np.column_stack([index, index[:, 0]]) if closed else index
        quads = np.stack([wrapped[:-1, :-1], wrapped[:-1, 1:], wrapped[1:, 1:], wrapped[1:, :-1]], axis=-1)
        ends = [index[[row], :: 1 if row else -1] for row in lids if closed]
        self._faces += [(faces, SURFACES.index(surface)) for faces in (quads.reshape(-1, 4), *ends)]
        self._vertices.append(grid.reshape(-1, 3))
        table = np.zeros((index.size, len(self.bones)))
        for name, share in weights.items():
            table[:, self.bones.index(name)] = share
        self._weights.append(table)

    def limb(self, grid: Floats, below: float) -> Floats:
        """Widened below a height to make up for its few sides, so that it does not thin as detail drops."""
        middle, corner = grid.mean(axis=1, keepdims=True), 2 * np.pi / grid.shape[1]
        widening = (np.sqrt(corner / np.sin(corner)) - 1) * (grid[:, :1, 2:] < below)
        return grid + (grid - middle) * widening

    def hemmed(self, grid: Floats, *, depth: float = 0.008, top: bool = False) -> Floats:
        """With the lowest row, or the highest, turned inwards, so that cloth shows an edge."""
        if self.level == 2:
            return grid
        rows = grid[::-1] if top else grid
        inward = rows[0].mean(axis=0) - rows[0]
        inward *= depth / np.linalg.norm(inward, axis=1, keepdims=True)
        near = [rows[0] + 0.15 * (rows[1] - rows[0])] if self.level == 0 else []
        rows = np.array([rows[0] + inward, rows[0], *near, *rows[1:]])
        return rows[::-1] if top else rows

    def ball(
        self, centre: Sequence[float] | Floats, radii: Sequence[float], sides: int, squareness: float = 2.0
    ) -> Floats:
        """The grid of an ellipsoid, or with more squareness of a rounded box."""
        rise = np.linspace(-1.35, 1.35, self.sides(sides) // 2 + 2)[:, None]
        rise, angle = np.broadcast_arrays(rise, self.around(sides) + np.pi / self.sides(sides))
        way = np.stack([np.cos(rise) * np.sin(angle), -np.cos(rise) * np.cos(angle), np.sin(rise)], axis=-1)
        return centre + way / np.linalg.norm(way, ord=squareness, axis=-1, keepdims=True) * radii

    def body(self, scale: float) -> SkinnedMesh:
        """A face's material is its number in SURFACES."""
        table = np.concatenate(self._weights)
        return SkinnedMesh(
            np.concatenate(self._vertices) * scale,
            *strongest(len(table), weight_rows(table), INFLUENCES),
            held_by=np.full(len(table), -1),
            corners=np.concatenate([faces.ravel() for faces, _ in self._faces]),
            sides=np.concatenate([np.full(len(faces), faces.shape[1]) for faces, _ in self._faces]),
            material=np.concatenate([np.full(len(faces), surface) for faces, surface in self._faces]),
        )
