"""Meshes as obstacles: the outlines of what they put between step height and headroom."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bools, Floats, Ints, count_up, offsets
from ...geometry.lattice import Lattice, batches, find, label_parts, trace
from ...geometry.plane import from_segment, left_of, length, signed_area, unit
from ...geometry.region import Region
from ...geometry.rings import convex_hull
from ...geometry.simplify import corners, following, ring_batches, without_straights
from ...work import Progress, Work
from ..plan import Mesh, SitePlan
from ..site import Ground
from .faces import gather_faces, plumb
from .section import section

CELL = 0.125  # metres: parts nearer than this are one obstacle. The outline itself is not tied to cells.
TOLERANCE = 0.02  # metres that an outline may leave the mesh by
ROUND = 0.04  # metres by which the radius of what counts as a circle may vary
RAGGED = 0.3  # metres: shallower dents, as in a bush, are not worth their walls
SMALLEST_ROOM = 2.0  # square metres
SMALLEST_YARD = 50.0  # square metres: less is the inside of a fountain or a planter
APRON = 3.0  # metres round the floor in which obstacles still count
STAGE = "Outlining obstacles"
NONE_IN_THE_WAY = (
    "No obstacle mesh stands on the site between step height and headroom. "
    "Check that the bounds lie over the set, at the height of its floor."
)


@dataclass(kw_only=True, eq=False)
class Footprints:
    polygons: list[list[Floats]] = field(default_factory=list)
    circles: list[tuple[float, float, float]] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def footprints(meshes: Sequence[Mesh], plan: SitePlan, floor: Region, ground: Ground) -> Work[Footprints]:
    low, high = floor.low - APRON, floor.high + APRON
    lattice = Lattice.over(low, high, CELL)
    keys, reaches, too_low = yield from section(meshes, plan, ground, lattice, low, high)
    found = Footprints(notes=_low_note(too_low, plan))
    if not len(keys):
        return found if too_low else Footprints(notes=(NONE_IN_THE_WAY,))
    progress = Progress(0.8, STAGE)
    contours = yield from trace(lattice, keys, progress)
    links = []
    for stride in (1, lattice.columns - 1, lattice.columns, lattice.columns + 1):
        yield progress
        links.append(find(keys, keys + stride))
    part = (yield from label_parts(links, progress))[contours.cell[contours.starts[:-1]]]
    points = reaches[contours.way, contours.cell]

    outlines: dict[int, list[Floats]] = {}
    holes: list[tuple[int, Floats]] = []
    is_hole = contours.is_hole
    for some in ring_batches(contours.starts, 20_000):
        yield Progress(0.8 + 0.1 * some.start / len(part), STAGE)
        starts = contours.starts[some.start : some.stop + 1]
        shapes = _simplified(points[starts[0] : starts[-1]], starts - starts[0])
        for owner, hole, shape in zip(part[some].tolist(), is_hole[some], shapes, strict=True):
            if not hole:
                outlines[owner] = [shape]
            elif len(shape) > 2 and abs(signed_area(shape)) >= SMALLEST_ROOM:
                holes.append((owner, shape))
    is_yard = yield from _are_yards([shape for _, shape in holes], meshes, plan, floor, ground)
    for (owner, shape), yard in zip(holes, is_yard, strict=True):
        if yard:
            outlines[owner].append(shape)

    whole = list(outlines.values())
    indoors = Region([[shape] for (_, shape), yard in zip(holes, is_yard, strict=True) if not yard])
    yards = Region([[shape] for (_, shape), yard in zip(holes, is_yard, strict=True) if yard])
    firsts = np.array([rings[0][0] for rings in whole])
    hidden = indoors.contains(firsts) & ~yards.contains(firsts)
    for index, rings in enumerate(whole):
        if not index % 50:
            yield Progress(0.95, STAGE)
        if not hidden[index]:
            _add(found, rings)
    return found


def _simplified(points: Floats, starts: Ints) -> list[Floats]:
    points, starts = without_straights(points, starts)
    kept = corners(points, starts, np.full(len(points), TOLERANCE), np.zeros(len(points), bool))
    return np.split(points[kept], kept.searchsorted(starts[1:-1]))


def _add(found: Footprints, rings: list[Floats]) -> None:
    """As the simplest shape that will do: a circle, a convex outline, or the rings as they are."""
    outline = rings[0]
    if len(rings) == 1 and 12 < len(outline) < 500:
        hull = convex_hull(outline)
        if len(hull) > 2 and _gaps(outline, hull).max() <= RAGGED:
            outline = _simplified(hull, np.array([0, len(hull)]))[0]
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    radius = float(length(outline - middle).max())
    # Simplifying cut chords off a true circle, and so brought its outline nearer.
    if len(rings) == 1 and radius - _gaps(middle[None], outline)[0] <= ROUND + TOLERANCE:
        found.circles.append((float(middle[0]), float(middle[1]), radius))
    else:
        found.polygons.append([outline, *rings[1:]])


def _gaps(points: Floats, ring: Floats) -> Floats:
    return length(from_segment(points[:, None], ring, np.roll(ring, -1, axis=0))).min(axis=1)


def _are_yards(
    holes: list[Floats], meshes: Sequence[Mesh], plan: SitePlan, floor: Region, ground: Ground
) -> Work[Bools]:
    """Whether each enclosed space is for walking, as a fenced pitch is, or the inside of a solid."""
    if not holes:
        return np.zeros(0, bool)
    progress = Progress(0.9, STAGE)
    faces = yield from gather_faces(meshes, floor.low - APRON, floor.high + APRON, progress)
    index = yield from plumb(faces, progress)
    sizes, areas = np.array([len(hole) for hole in holes]), np.abs([signed_area(hole) for hole in holes])
    start, owner = np.concatenate(holes), count_up(sizes)[0]
    span = start[following(owner)] - start
    edge, piece = count_up(pieces := np.minimum(length(span).astype(np.int64) + 1, 20))
    probes = start[edge] + span[edge] * ((piece + 0.5) / pieces[edge])[:, None]
    probes -= left_of(unit(span[edge])) * CELL
    covered = np.zeros(len(probes))
    for batch in batches(len(probes), 10_000):
        yield progress
        probe, _, z = index.hits(probes[batch])
        covered[batch.start + probe[z > ground.level(probes[batch])[probe] + plan.step_height]] = 1.0
    is_open = np.bincount(owner[edge], covered) < 0.9 * np.bincount(owner[edge])
    # A hall is roofed like any block, but holds the entrances or most of the floor.
    is_hall = areas > 0.6 * floor.area
    doors = np.array([entrance.polygon.mean(axis=0) for entrance in plan.entrances]).reshape(-1, 2)
    low, high = (bound.reduceat(start, offsets(sizes)[:-1]) for bound in (np.minimum, np.maximum))
    boxed = ((low[:, None] <= doors) & (doors <= high[:, None])).all(axis=2).sum(axis=1)
    for number in np.flatnonzero(boxed > len(doors) / 2).tolist():
        is_hall[number] |= Region.of(holes[number]).contains(doors).sum() > len(doors) / 2
    return is_hall | (is_open & (areas >= SMALLEST_YARD))


def _low_note(names: list[str], plan: SitePlan) -> tuple[str, ...]:
    if not names:
        return ()
    listed = ", ".join(f'"{name}"' for name in names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    return (
        f"People walk over {listed}: nothing there is above the step height of {plan.step_height:g} m. "
        "To keep them off, draw a closed curve round it as an obstacle.",
    )
