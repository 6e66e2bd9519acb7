"""From ground meshes to a floor with a clean outline, and the heights on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import limits
from ...arrays import Bools, Floats, Ints, count_up, run_starts
from ...errors import InputError
from ...geometry.lattice import Contours, Lattice, trace
from ...geometry.plane import signed_area
from ...geometry.region import Region
from ...geometry.simplify import corners, following, ring_batches, sharpened
from ...work import Progress, Work, portion
from ..plan import SitePlan
from ..site import Ground, LevelGround
from .faces import Faces, gather_faces, plumb
from .heightfield import AgentLimits, build_spans
from .layers import Layer, choose_layer
from .rim import Rim
from .terrain import Terrain

CELLS = 1_000_000  # what a survey aims at, between the finest cell and the coarsest
FINEST, COARSEST = 0.05, 0.5  # metres
COARSE_ENOUGH_TO_SAY = 0.2
APRON = 3.0  # metres of ground kept round the floor, for companions who reach a gate late
NARROWEST_GATE = 0.8  # metres
EXACT_TOLERANCE = 0.12  # metres that an outline may leave an edge that is known exactly


class TracedRegion(Region):
    """Its rings already run with the inside on their left. A thin wall may be a ring with no width."""

    @cached_property
    def outline(self) -> Floats:
        return self.edges


@dataclass(frozen=True, kw_only=True, eq=False)
class Navmesh:
    floor: Region
    is_open: Bools  # for each edge of the floor's outline: whether the site simply ends there
    ground: Ground
    notes: tuple[str, ...] = ()


def build_navmesh(plan: SitePlan, within: Region | None) -> Work[Navmesh]:
    """Survey the plan's ground meshes, cut to a region if one is given."""
    reading = Progress(0.0, "Reading the ground")
    names = ", ".join(f'"{mesh.name}"' for mesh in plan.ground[:3] if mesh.name)
    title = f"The ground ({names}{', ...' * (len(plan.ground) > 3)})" if names else "The ground"
    window = np.full(2, np.inf)
    low, high = (-window, window) if within is None else (within.low - APRON, within.high + APRON)
    faces = yield from gather_faces(plan.ground, low, high, reading)
    if not len(faces):
        raise InputError(
            f"{title} has no faces with any area. Give it width and depth."
            if within is None
            else f"{title} has no faces inside the bounds. Move the bounds over it."
        )
    lattice = _lattice_for(faces, title)
    agent = AgentLimits.of(plan, lattice.cell)
    spans = yield from portion(build_spans(faces, lattice, agent, within), 0.05, 0.5)
    nowhere = InputError(
        f"{title} has nowhere to stand{' inside the bounds' * (within is not None)}: all of it is steeper "
        f"than {plan.max_slope:g}°, or has less than {plan.headroom:g} m of headroom. Check that Z is up "
        "and that the scale is right, or change those settings."
    )
    if not len(spans):
        raise nowhere
    index = yield from plumb(faces, Progress(0.5, "Surveying the ground"))
    rim = Rim(plumb=index, lattice=lattice, agent=agent, within=within)
    layer = yield from portion(choose_layer(spans, plan, rim, lattice, agent), 0.55, 0.85)
    del spans
    contours = yield from trace(
        lattice, layer.spans.key, diagonal=False, progress=Progress(0.85, "Outlining")
    )
    floor, is_open = yield from _outlined(layer, contours, rim)
    if not floor.polygons:
        raise nowhere

    z = layer.spans.z
    ground: Ground = LevelGround(round(float(z[0]), 6))
    if np.ptp(z) > 1e-3:
        ground = Terrain(
            plumb=index,
            lattice=lattice,
            agent=agent,
            spans=layer.spans,
            border=contours.cell,
            ease=plan.step_ease,
        )
    notes = layer.notes
    if lattice.cell > COARSE_ENOUGH_TO_SAY:
        notes += (
            f"The ground is large, so it was surveyed in cells of {lattice.cell:.2f} m and narrow gaps may "
            "be closed. For more detail, cut it to smaller bounds.",
        )
    return Navmesh(floor=floor, is_open=is_open, ground=ground, notes=notes)


def _lattice_for(faces: Faces, title: str) -> Lattice:
    area = float(faces.area.sum())
    cell = min(max((area / CELLS) ** 0.5, FINEST), COARSEST)
    lattice = Lattice.over(faces.low.min(axis=1), faces.high.max(axis=1), cell)
    edges = float(faces.high.sum() - faces.low.sum()) / cell
    if max(area / cell**2, edges / 10, lattice.rows, lattice.columns) > limits.GRID_CELLS:
        raise InputError(
            f"{title} covers {area / 1e6:,.1f} km², and needs more than the limit of {limits.GRID_CELLS:,} "
            "cells. Cut it to smaller bounds, and check the scene's unit scale."
        )
    return lattice


def _outlined(layer: Layer, contours: Contours, rim: Rim) -> Work[tuple[Region, Bools]]:
    """Each part's outline and holes. A part's outline is traced first, as it starts in the lowest row."""
    cell = rim.lattice.cell
    polygons: dict[int, list[tuple[Floats, Bools]]] = {}
    for rings in ring_batches(contours.starts, 3_000):
        starts = contours.starts[rings.start : rings.stop + 1]
        sides, starts = slice(starts[0], starts[-1]), starts - starts[0]
        spans, way = layer.spans.only(contours.cell[sides]), contours.way[sides]
        ring = count_up(np.diff(starts))[0]
        points, exact, is_open = (
            np.empty((len(ring), 2)),
            np.empty(len(ring), bool),
            np.empty(len(ring), bool),
        )
        for first in range(0, len(ring), 3_000):
            yield Progress(0.9 + 0.1 * (sides.start + first) / len(contours.cell), "Outlining")
            some = np.arange(first, min(first + 3_000, len(ring)))
            points[some], exact[some] = rim.edge(spans.only(some), way[some])
            is_open[some] = rim.is_open(spans.only(some), way[some])
        is_open = _wide_runs(is_open & ~contours.is_hole[rings][ring], ring, NARROWEST_GATE / cell)
        changes = np.zeros(len(ring), bool)
        changes[following(ring)] = is_open != is_open[following(ring)]
        kept = corners(points, starts, np.where(exact, min(cell, EXACT_TOLERANCE), cell) * 1.01, changes)
        cuts = kept.searchsorted(starts[1:-1])
        shapes = np.split(sharpened(points, starts, kept, 2 * cell), cuts)
        parts = layer.part[contours.cell[sides][starts[:-1]]].tolist()
        for part, shape, flags in zip(parts, shapes, np.split(is_open[kept], cuts), strict=True):
            polygons.setdefault(part, []).append((shape, flags[(shape != np.roll(shape, -1, 0)).any(axis=1)]))
    solid = [rings for rings in polygons.values() if signed_area(rings[0][0]) > 4 * cell**2]
    floor = TracedRegion([[shape for shape, _ in rings] for rings in solid])
    return floor, np.concatenate([np.empty(0, bool), *(flags for rings in solid for _, flags in rings)])


def _wide_runs(flags: Bools, ring: Ints, fewest: float) -> Bools:
    """Without the runs that are shorter than `fewest`. A run may go on past the start of its ring."""
    starts = run_starts(ring * 2 + flags)
    sizes = np.diff(starts, append=len(flags))
    first = run_starts(ring[starts])
    last = np.append(first[1:], len(starts)) - 1
    joined = (first != last) & (flags[starts[first]] == flags[starts[last]])
    whole = sizes.copy()
    whole[first[joined]] = whole[last[joined]] = sizes[first[joined]] + sizes[last[joined]]
    return flags & np.repeat(whole >= fewest, sizes)
