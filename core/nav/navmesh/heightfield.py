"""Where on a heap of faces a person can stand: on gentle ground, with room above and no wall beside.

A cell holds one span for each level. The method follows Mononen's Recast.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, matches
from ...geometry.lattice import Lattice, batches, find_level
from ...geometry.plane import dot, left_of, unit
from ...geometry.region import Region
from ...work import Progress, Work
from ..plan import SitePlan
from .faces import SHEER, Faces, extent

HALO = 2  # rows beyond a band that its cracks and walls depend on
SLACK = 0.005  # metres, so that a step of just the step height is taken
RISER, TREAD = 0.2, 0.22  # metres, of the steepest stairs that are built


@dataclass(frozen=True, kw_only=True)
class AgentLimits:
    """What a person can manage, as cells of one size can tell."""

    slope: float  # rise over run
    climb: float  # from one cell to the next
    headroom: float

    @classmethod
    def of(cls, plan: SitePlan, cell: float) -> "AgentLimits":
        slope = math.tan(math.radians(plan.max_slope)) + 1e-6
        # A cell wider than a tread may hold two risers.
        step = max(plan.step_height, 2 * min(plan.step_height, RISER)) if cell > TREAD else plan.step_height
        return cls(slope=slope, climb=max(step, slope * cell) + SLACK, headroom=plan.headroom)


@dataclass(frozen=True, kw_only=True, eq=False)
class Spans:
    """In order of key, then of height."""

    key: Ints
    z: Floats
    face: Ints
    roofed: Bools  # something lies above
    hemmed: Bools  # a wall stands in a neighbouring cell

    def __len__(self) -> int:
        return len(self.key)

    def only(self, chosen: Bools | Ints) -> "Spans":
        return Spans(**{item.name: getattr(self, item.name)[chosen] for item in fields(self)})

    @property
    def is_stacked(self) -> bool:
        return bool((self.key[1:] == self.key[:-1]).any())

    def near(self, key: Ints, z: Floats, reach: float) -> Ints:
        """The span in each given cell that is nearest to the given height and within `reach` of it, or -1."""
        return find_level(self.key, self.z, key, z, reach)


def build_spans(faces: Faces, lattice: Lattice, agent: AgentLimits, within: Region | None) -> Work[Spans]:
    parts = []
    for rows, face in faces.bands(lattice, HALO):
        progress = Progress(0.9 * rows.start / lattice.rows, "Surveying the ground")
        yield progress
        wider = range(max(rows.start - HALO, 0), min(rows.stop + HALO, lattice.rows))
        spans = _surfaces(faces, face[faces.steepness[face] < SHEER], lattice, wider)
        spans = _with_headroom(_across_cracks(spans, lattice, agent), agent)
        spans = spans.only(
            (spans.key >= rows.start * lattice.columns) & (spans.key < rows.stop * lattice.columns)
        )
        yield progress
        spans = _clear_of_walls(
            spans, faces, face[faces.steepness[face] > agent.slope], lattice, wider, agent
        )
        parts.append(spans if within is None else spans.only(within.contains(lattice.centres(spans.key))))
    spans = _joined(parts)
    parts.clear()
    keep = faces.steepness[spans.face] <= agent.slope
    steep, gentle = np.flatnonzero(~keep), keep.copy()
    for batch in batches(len(steep), 10_000):
        yield Progress(0.9, "Surveying the ground")
        keep[steep[batch]] = _is_step(spans, gentle, steep[batch], lattice, agent)
    return spans.only(keep)


def blocked_by(spans: Spans, faces: Faces, lattice: Lattice, agent: AgentLimits) -> Work[Bools]:
    """The spans whose cell any of some other faces crosses between step height and headroom."""
    blocked = np.zeros(len(spans), bool)
    for rows, face in faces.bands(lattice):
        yield Progress(rows.start / lattice.rows, "Outlining obstacles")
        blocked[_walled(spans, _crossings(faces, face, lattice, rows), 0, agent)] = True
    return blocked


def _joined(parts: list[Spans]) -> Spans:
    names = [item.name for item in fields(Spans)]
    return Spans(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


def _in_order(spans: Spans) -> Spans:
    order = np.argsort(spans.key, kind="stable")
    same = np.diff(spans.key[order]) == 0
    stacked = np.flatnonzero(np.append(same, False) | np.append(False, same)) if len(order) else order
    levels = order[stacked]
    order[stacked] = levels[np.lexsort((spans.z[levels], spans.key[levels]))]
    return spans.only(order)


def _surfaces(faces: Faces, face: Ints, lattice: Lattice, rows: range) -> Spans:
    key, face = faces.cover(face, lattice, rows, touching=False)
    z, unknown = faces.height(face, lattice.centres(key)), np.zeros(len(key), bool)
    spans = _in_order(Spans(key=key, z=z, face=face.astype(np.int32), roofed=unknown, hemmed=unknown))
    is_double = (np.diff(spans.key, append=-1) == 0) & (np.diff(spans.z, append=0) < 1e-6)
    return spans.only(~is_double)


def _across_cracks(spans: Spans, lattice: Lattice, agent: AgentLimits) -> Spans:
    """Fill gaps one cell wide, such as those between planks or paving stones."""
    for stride in (1, lattice.columns):
        edge = spans.only(spans.near(spans.key + stride, spans.z, agent.climb) < 0)
        edge = edge.only(spans.near(edge.key + 2 * stride, edge.z, agent.climb) >= 0)
        if len(edge):
            spans = _in_order(_joined([spans, replace(edge, key=edge.key + stride)]))
    return spans


def _with_headroom(spans: Spans, agent: AgentLimits) -> Spans:
    roofed = np.diff(spans.key, append=-1) == 0
    return replace(spans, roofed=roofed).only(
        ~roofed | (np.diff(spans.z, append=0) >= agent.headroom - SLACK)
    )


def _clear_of_walls(
    spans: Spans, faces: Faces, steep: Ints, lattice: Lattice, rows: range, agent: AgentLimits
) -> Spans:
    """Drop the spans whose cell a steep face crosses between step height and headroom."""
    walls = _crossings(faces, steep, lattice, rows)
    free, hemmed = np.ones(len(spans), bool), np.zeros(len(spans), bool)
    free[_walled(spans, walls, 0, agent)] = False
    for stride in lattice.strides:
        hemmed[_walled(spans, walls, stride, agent)] = True
    return replace(spans, hemmed=hemmed).only(free)


def _crossings(faces: Faces, face: Ints, lattice: Lattice, rows: range) -> tuple[Ints, Floats, Floats]:
    """For each cell that each face touches: its key, and the face's bottom and top within it."""
    key, face = faces.cover(face, lattice, rows, touching=True)
    centres, corners, slope = lattice.centres(key), faces.corners(face), faces.slope[face]
    along = left_of(unit(slope))
    across = dot(corners[:, :, :2] - centres[:, None], along[:, None]).T
    bottom, top = extent(corners[:, :, 2].T, across, np.abs(along).sum(axis=1) * lattice.cell / 2)
    middle = faces.height(face, centres)
    rise = np.where(faces.steepness[face] < SHEER, np.abs(slope).sum(axis=1) * lattice.cell / 2, np.inf)
    return key, np.maximum(bottom, middle - rise), np.minimum(top, middle + rise)


def _walled(spans: Spans, walls: tuple[Ints, Floats, Floats], stride: int, agent: AgentLimits) -> Ints:
    key, bottom, top = walls
    wall, span = matches(spans.key, key + stride)
    z = spans.z[span]
    return span[(top[wall] > z + agent.climb) & (bottom[wall] < z + agent.headroom - SLACK)]


def _is_step(spans: Spans, gentle: Bools, steep: Ints, lattice: Lattice, agent: AgentLimits) -> Bools:
    """Whether steep spans only join gentle ones a step apart, as the bevel of a kerb does."""
    stride_length = math.ceil(min(1.5 * agent.climb / agent.slope, 0.5) / lattice.cell)
    landing = np.full((4, len(steep)), np.nan)
    for way, stride in enumerate(lattice.strides):
        going = np.arange(len(steep))
        for step in range(1, stride_length + 1):
            there = spans.near(spans.key[steep[going]] + step * stride, spans.z[steep[going]], agent.climb)
            landed = (there >= 0) & gentle[there]
            landing[way, going[landed]] = spans.z[there[landed]]
            going = going[(there >= 0) & ~landed]
    return (np.abs(landing[:2] - landing[2:]) <= agent.climb).any(axis=0)
