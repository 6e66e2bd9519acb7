"""From ground meshes to a floor with a clean outline, and the heights on it."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, lowest_of_each, run_starts
from ...errors import InputError
from ...geometry.lattice import WAYS, Contours, batches, find_level, trace_links
from ...geometry.plane import signed_area
from ...geometry.region import Region, WoundRegion
from ...geometry.simplify import corners, following, ring_batches, sharpened
from ...work import Progress, Work, portion
from ..escalators import Escalators
from ..plan import SitePlan
from ..site import Ground, LevelGround, Unreached
from ..surfaces import NEVER, Paints, SurfaceMap, map_surfaces
from .faces import gather_faces
from .floors import choose_floors, spans_in
from .heightfield import blocked_by
from .stairs import LEVEL, stair_spans
from .survey import Survey, nowhere_to_stand, survey
from .terrain import Terrain
from .unreached import unreached_floors

COARSE_ENOUGH_TO_SAY = 0.2  # metres
NARROWEST_GATE = 0.8  # metres
EXACT_TOLERANCE = 0.12  # metres that an outline may leave an edge that is known exactly
WALL_RISE = 0.4173  # metres that a piece of outline climbs at most; odd, so that no floor is on a mark


@dataclass(frozen=True, kw_only=True, eq=False)
class Navmesh:
    floor: Region
    outline: Floats  # (n, 2, 3): the floor's, with heights
    is_open: Bools  # for each edge of the outline: whether the site simply ends there
    unreached: tuple[Unreached, ...] = ()
    ground: Ground
    entrance_levels: list[float]
    cell: float = 0.0  # of the survey
    surfaces: SurfaceMap | None = None
    ponds: list[list[Floats]] = field(default_factory=list)  # what is marked "never", if it is not cut out
    notes: tuple[str, ...] = ()


def build_navmesh(plan: SitePlan, within: Region | None, escalators: Escalators) -> Work[Navmesh]:
    """Survey the plan's ground meshes, cut to a region if one is given.

    Where floors lie over one another, the obstacles that stand on one of them are cut out of it here.
    """
    whole = yield from portion(survey(plan, within), 0.0, 0.65)
    surfaces = None
    if plan.surfaces:
        paints = Paints(plan.ground)
        paint = paints.of(whole.faces.mesh, whole.faces.source)[whole.spans.face]
        surfaces = yield from portion(map_surfaces(plan.surfaces, whole.graph, paints, paint), 0.65, 0.65)
        if (is_never := surfaces.kind == NEVER).all():
            raise InputError('All of the ground is marked "never". Give some of it another kind.', "surfaces")
        whole = yield from portion(whole.without(is_never), 0.65, 0.65)
    chosen, levels = yield from portion(choose_floors(whole, plan), 0.65, 0.75)
    used = whole.only(chosen)
    if used.spans.is_stacked and (blocked := (yield from portion(_blocked(whole, plan), 0.75, 0.8))).any():
        if blocked.all():
            raise nowhere_to_stand(plan, within)
        whole = yield from portion(whole.without(blocked), 0.8, 0.8)
        chosen, levels = yield from portion(choose_floors(whole, plan), 0.8, 0.85)
        used = whole.only(chosen)
    contours = yield from trace_links(used.links, Progress(0.85, "Outlining"))
    floor, outline, is_open = yield from _outlined(used, contours)
    if not floor.polygons:
        raise nowhere_to_stand(plan, within)

    spans, cell = used.spans, used.lattice.cell
    ground: Ground = LevelGround(round(float(spans.z[0]), 6), escalators)
    if np.ptp(spans.z) > 1e-3:
        yield Progress(1.0, "Finding stairs")
        steepness = used.faces.steepness[spans.face]
        is_tread = (steepness < LEVEL) | (steepness > used.agent.slope)
        ground = Terrain(
            plumb=used.plumb,
            lattice=used.lattice,
            agent=used.agent,
            spans=spans,
            border=contours.cell,
            usual=min(levels, key=lambda level: abs(level - plan.level), default=plan.level),
            stairs=stair_spans(spans, used.links[:2], is_tread, cell),
            escalators=escalators,
            ease=plan.step_ease,
        )
    if surfaces is not None:
        is_used = find_level(spans.key, spans.z, surfaces.key, surfaces.z, 1e-3) >= 0
        surfaces = surfaces.only(is_used | (surfaces.kind == NEVER))
    notes: tuple[str, ...] = ()
    if cell > COARSE_ENOUGH_TO_SAY:
        notes += (
            f"The ground is large, so it was surveyed in cells of {cell:.2f} m and narrow gaps may "
            "be closed. For more detail, cut it to smaller bounds.",
        )
    return Navmesh(
        floor=floor,
        outline=outline,
        is_open=is_open,
        unreached=tuple((yield from unreached_floors(whole, chosen, plan))),
        ground=ground,
        entrance_levels=levels,
        cell=cell,
        surfaces=surfaces,
        notes=notes,
    )


def _blocked(whole: Survey, plan: SitePlan) -> Work[Bools]:
    """The spans under obstacle meshes, and under the polygons that have a level."""
    spans, lattice = whole.spans, whole.lattice
    blocked = np.zeros(len(spans), bool)
    if meshes := [item.mesh for item in plan.obstacles if item.mesh is not None]:
        low, high = whole.faces.low.min(axis=1), whole.faces.high.max(axis=1)
        faces = yield from gather_faces(meshes, low, high, Progress(0.0, "Outlining obstacles"))
        blocked = yield from blocked_by(spans, faces, lattice, whole.agent)
    for item in plan.obstacles:
        if (
            item.polygon is not None
            and item.level is not None
            and len(under := spans_in(item.polygon, whole))
        ):
            yield Progress(1.0, "Outlining obstacles")
            off = np.abs(spans.z[under] - item.level)
            nearest = lowest_of_each(spans.key[under], off)
            blocked[under[nearest[off[nearest] < off.min() + plan.headroom]]] = True
    return blocked


def _outlined(used: Survey, contours: Contours) -> Work[tuple[Region, Floats, Bools]]:
    """Each part's outline and holes. A part's outline is traced first, as it starts in the lowest row."""
    rim, cell, is_stacked = used.rim, used.lattice.cell, used.spans.is_stacked
    polygons: dict[int, list[tuple[Floats, Bools]]] = {}
    for rings in ring_batches(contours.starts, 3_000):
        starts = contours.starts[rings.start : rings.stop + 1]
        sides, starts = slice(starts[0], starts[-1]), starts - starts[0]
        spans, way = used.spans.only(contours.cell[sides]), contours.way[sides]
        ring = count_up(np.diff(starts))[0]
        is_outer = (
            np.bincount(ring, WAYS[way, 0] * (spans.key % used.lattice.columns + 0.5 * WAYS[way, 0])) > 0
        )
        points, (exact, is_open) = np.empty((len(ring), 2)), np.zeros((2, len(ring)), bool)
        for batch in batches(len(ring), 3_000):
            yield Progress(0.9 + 0.1 * (sides.start + batch.start) / len(contours.cell), "Outlining")
            some = np.arange(batch.start, batch.stop)
            points[some], exact[some] = rim.edge(spans.only(some), way[some])
            some = some[is_outer[ring[some]]]
            is_open[some] = rim.is_open(spans.only(some), way[some])
        is_open = _wide_runs(is_open, ring, NARROWEST_GATE / cell)
        after, changes = following(ring), np.zeros(len(ring), bool)
        mark = (spans.z / WALL_RISE + 0.5) // 1 * is_stacked
        changes[after] = (is_open != is_open[after]) | (mark != mark[after])
        changes |= mark != mark[after]
        kept = corners(points, starts, np.where(exact, min(cell, EXACT_TOLERANCE), cell) * 1.01, changes)
        cuts = kept.searchsorted(starts[1:-1])
        shapes = np.split(np.column_stack([sharpened(points, starts, kept, 2 * cell), spans.z[kept]]), cuts)
        parts = used.part[contours.cell[sides][starts[:-1]]].tolist()
        for part, shape, flags in zip(parts, shapes, np.split(is_open[kept], cuts), strict=True):
            polygons.setdefault(part, []).append((shape, flags))
    solid = [
        rings for rings in polygons.values() if sum(signed_area(ring) for ring, _ in rings) > 4 * cell**2
    ]
    every = [ring for rings in solid for ring in rings]
    edges = np.concatenate(
        [np.empty((0, 2, 3)), *(np.stack([shape, np.roll(shape, -1, 0)], axis=1) for shape, _ in every)]
    )
    real = (edges[:, 0, :2] != edges[:, 1, :2]).any(axis=1)
    floor = WoundRegion([[shape[:, :2] for shape, _ in rings] for rings in solid])
    return floor, edges[real], np.concatenate([np.empty(0, bool), *(flags for _, flags in every)])[real]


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
