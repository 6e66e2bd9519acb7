"""Where on a heap of faces a person can stand: on gentle ground, with room above and no wall beside.

A cell holds one foothold for each level. The method follows Mononen's Recast.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, matches
from ...geometry.lattice import Lattice, batches
from ...geometry.plane import dot, left_of, unit
from ...geometry.region import Region
from ...work import Progress, Work
from ..plan import SitePlan
from .faces import SHEER, Faces, extent

HALO = 2  # rows beyond a band that its cracks and walls depend on
SLACK = 0.005  # metres, so that a step of just the step height is taken


@dataclass(frozen=True, kw_only=True)
class Gait:
    """What a person can manage, as cells of one size can tell."""

    slope: float  # rise over run
    climb: float  # from one cell to the next
    headroom: float

    @classmethod
    def of(cls, plan: SitePlan, cell: float) -> "Gait":
        slope = math.tan(math.radians(plan.max_slope)) + 1e-6
        return cls(slope=slope, climb=max(plan.step_height, slope * cell) + SLACK, headroom=plan.headroom)


@dataclass(frozen=True, kw_only=True, eq=False)
class Footholds:
    """In order of key, then of height."""

    key: Ints
    z: Floats
    face: Ints
    roofed: Bools  # something lies above
    hemmed: Bools  # a wall stands in a neighbouring cell

    def __len__(self) -> int:
        return len(self.key)

    def only(self, chosen: Bools | Ints) -> "Footholds":
        return Footholds(**{item.name: getattr(self, item.name)[chosen] for item in fields(self)})

    def near(self, key: Ints, z: Floats, reach: float) -> Ints:
        """The highest foothold in each given cell that is within `reach` of the given height, or -1."""
        found = np.full(len(key), -1)
        asking, place = np.arange(len(key)), self.key.searchsorted(key)
        while len(asking) and len(self):
            there = (place < len(self)) & (self.key.take(place, mode="clip") == key[asking])
            asking, place = asking[there], place[there]
            close = np.abs(self.z[place] - z[asking]) <= reach
            found[asking[close]] = place[close]
            place = place + 1
        return found


def find_footholds(faces: Faces, lattice: Lattice, gait: Gait, within: Region | None) -> Work[Footholds]:
    parts = []
    for rows, face in faces.bands(lattice, HALO):
        progress = Progress(0.9 * rows.start / lattice.rows, "Surveying the ground")
        yield progress
        wider = range(max(rows.start - HALO, 0), min(rows.stop + HALO, lattice.rows))
        holds = _surfaces(faces, face[faces.steepness[face] < SHEER], lattice, wider)
        holds = _with_headroom(_across_cracks(holds, lattice, gait), gait)
        holds = holds.only(
            (holds.key >= rows.start * lattice.columns) & (holds.key < rows.stop * lattice.columns)
        )
        yield progress
        holds = _clear_of_walls(holds, faces, face[faces.steepness[face] > gait.slope], lattice, wider, gait)
        parts.append(holds if within is None else holds.only(within.contains(lattice.centres(holds.key))))
    holds = _joined(parts)
    parts.clear()
    keep = faces.steepness[holds.face] <= gait.slope
    steep, gentle = np.flatnonzero(~keep), keep.copy()
    for batch in batches(len(steep), 10_000):
        yield Progress(0.9, "Surveying the ground")
        keep[steep[batch]] = _is_step(holds, gentle, steep[batch], lattice, gait)
    return holds.only(keep)


def _joined(parts: list[Footholds]) -> Footholds:
    names = [item.name for item in fields(Footholds)]
    return Footholds(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


def _in_order(holds: Footholds) -> Footholds:
    order = np.argsort(holds.key, kind="stable")
    same = np.diff(holds.key[order]) == 0
    stacked = np.flatnonzero(np.append(same, False) | np.append(False, same)) if len(order) else order
    levels = order[stacked]
    order[stacked] = levels[np.lexsort((holds.z[levels], holds.key[levels]))]
    return holds.only(order)


def _surfaces(faces: Faces, face: Ints, lattice: Lattice, rows: range) -> Footholds:
    key, face = faces.cover(face, lattice, rows, touching=False)
    z, unknown = faces.height(face, lattice.centres(key)), np.zeros(len(key), bool)
    holds = _in_order(Footholds(key=key, z=z, face=face.astype(np.int32), roofed=unknown, hemmed=unknown))
    is_double = (np.diff(holds.key, append=-1) == 0) & (np.diff(holds.z, append=0) < 1e-6)
    return holds.only(~is_double)


def _across_cracks(holds: Footholds, lattice: Lattice, gait: Gait) -> Footholds:
    """Fill gaps one cell wide, such as those between planks or paving stones."""
    for stride in (1, lattice.columns):
        edge = holds.only(holds.near(holds.key + stride, holds.z, gait.climb) < 0)
        edge = edge.only(holds.near(edge.key + 2 * stride, edge.z, gait.climb) >= 0)
        if len(edge):
            holds = _in_order(_joined([holds, replace(edge, key=edge.key + stride)]))
    return holds


def _with_headroom(holds: Footholds, gait: Gait) -> Footholds:
    roofed = np.diff(holds.key, append=-1) == 0
    return replace(holds, roofed=roofed).only(~roofed | (np.diff(holds.z, append=0) >= gait.headroom - SLACK))


def _clear_of_walls(
    holds: Footholds, faces: Faces, steep: Ints, lattice: Lattice, rows: range, gait: Gait
) -> Footholds:
    """Drop the footholds whose cell a steep face crosses between step height and headroom."""
    key, face = faces.cover(steep, lattice, rows, touching=True)
    centres, corners, slope = lattice.centres(key), faces.corners(face), faces.slope[face]
    along = left_of(unit(slope))
    across = dot(corners[:, :, :2] - centres[:, None], along[:, None]).T
    bottom, top = extent(corners[:, :, 2].T, across, np.abs(along).sum(axis=1) * lattice.cell / 2)
    middle = faces.height(face, centres)
    rise = np.where(faces.steepness[face] < SHEER, np.abs(slope).sum(axis=1) * lattice.cell / 2, np.inf)
    bottom, top = np.maximum(bottom, middle - rise), np.minimum(top, middle + rise)

    def walled(stride: int) -> Bools:
        wall, hold = matches(holds.key, key + stride)
        z = holds.z[hold]
        in_the_way = (top[wall] > z + gait.climb) & (bottom[wall] < z + gait.headroom - SLACK)
        return np.bincount(hold[in_the_way], minlength=len(holds)) > 0

    hemmed = np.any([walled(stride) for stride in lattice.strides], axis=0)
    return replace(holds, hemmed=hemmed).only(~walled(0))


def _is_step(holds: Footholds, gentle: Bools, steep: Ints, lattice: Lattice, gait: Gait) -> Bools:
    """Whether steep footholds only join gentle ones a step apart, as the bevel of a kerb does."""
    stride_length = math.ceil(min(1.5 * gait.climb / gait.slope, 0.5) / lattice.cell)
    landing = np.full((4, len(steep)), np.nan)
    for way, stride in enumerate(lattice.strides):
        going = np.arange(len(steep))
        for step in range(1, stride_length + 1):
            there = holds.near(holds.key[steep[going]] + step * stride, holds.z[steep[going]], gait.climb)
            landed = (there >= 0) & gentle[there]
            landing[way, going[landed]] = holds.z[there[landed]]
            going = going[(there >= 0) & ~landed]
    return (np.abs(landing[:2] - landing[2:]) <= gait.climb).any(axis=0)
