"""From the meshes of a set to a site that suits it. Start reading here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError
from ...geometry.plane import cross, length
from ...geometry.region import Region
from ...work import Work, portion
from ..navmesh.right_floor import Floor, right_floor
from ..navmesh.survey import NowhereToStandError, Survey, survey
from ..plan import Mesh, Obstacle, SitePlan, SurfacePlan
from ..surfaces import CROSSING, NEVER, ROAD, Paints, map_surfaces
from .ends import find_entrances
from .rooms import find_rooms
from .surfaces import MOST, area_of, named_surfaces, shaped_surfaces

SMALLEST_FLOOR = 10.0  # square metres
LARGEST_HALL = 2000.0  # square metres: more, within walls but with no roof, is a yard or a town
VAST = 40_000.0  # square metres, of which a plane is cut to the part round what stands on it
AROUND_A_TOWN, AROUND_A_BUILDING, AROUND_PROPS = 25.0, 3.0, 8.0  # metres
NO_FLOOR = (
    "No floor was found in {}: nothing in it is level enough to stand on. Add a plane under it, select both "
    "and press Populate again. If it has a floor, check that Z is up and that its size is true in metres."
)
NOTES = {
    "props": "No floor was found, so people walk round the set. If it has a floor, check that Z is up and "
    "that its size is true in metres, and press Populate again.",
    "inside": "The inside of the building was taken for the set. For people outside too, remove Outside "
    "from the surfaces and add entrances there.",
    "closed": "No open way in was found, so the same people stay for the whole shot. For people who come "
    "and go, select a door and press Add Entrance.",
    "kerbs": "The road was guessed from its kerbs. If it is none, remove Road from the surfaces.",
    "margins": "The roads run up to the walls, so their margins were taken for pavements. If they are none, "
    "remove Pavement from the surfaces.",
    "no pavement": "No pavement was found beside the roads, so people walk on them. To keep them off, paint "
    "the roads under Surfaces, and leave room at the sides.",
    "no crossing": "No crossing was found, so people cross roads anywhere. Paint one under Surfaces.",
    "unnamed": "Nothing told roads, lawns or water from pavement, so people walk on all of the ground. "
    "Click or paint any such under Surfaces.",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposal:
    plan: SitePlan
    is_indoors: bool = False
    notes: tuple[str, ...] = ()  # what it is unsure of, each with its remedy


def propose(meshes: Sequence[Mesh]) -> Work[Proposal]:
    if not meshes:
        raise InputError(
            "There is no set to populate. Select its meshes, or press Add Crowd for an open square."
        )
    plan = SitePlan(ground=tuple(meshes), bounds=_built_up(meshes))
    try:
        plan, found, floor = yield from portion(_find_floor(plan), 0.0, 0.5)
        if floor.building is not None and found.lattice.cell > 0.07:  # a closer look finds narrower doors
            closer = replace(plan, bounds=_box(floor.building, AROUND_A_BUILDING))
            plan, found, floor = yield from portion(_find_floor(closer), 0.5, 0.6)
    except NowhereToStandError:
        return _round_props(meshes)
    if not (yield from _is_floor(found, floor.chosen)):
        return _round_props(meshes)
    return (yield from portion(_furnished(plan, found, floor), 0.6, 1.0))


def _find_floor(plan: SitePlan) -> Work[tuple[SitePlan, Survey, Floor]]:
    """Water goes first, as it may be the largest level thing there is."""
    within = (
        None if plan.bounds is None else Region.of(np.array(plan.bounds)[[[0, 1], [2, 1], [2, 3], [0, 3]]])
    )
    found, paints = (yield from survey(plan, within)), Paints(plan.ground)
    paint = paints.of(found.faces.mesh, found.faces.source)[found.spans.face]
    named = named_surfaces(plan, found, paints, paint, np.ones(len(paint), bool))
    is_dry = (yield from map_surfaces(named, found.graph, paints, paint)).kind != NEVER
    if not is_dry.all() and found.graph.area(is_dry) >= SMALLEST_FLOOR:
        plan = replace(plan, surfaces=tuple(surface for surface in named if surface.kind == "never"))
        found = yield from found.without(~is_dry)
    return plan, found, (yield from right_floor(found, None))


def _furnished(plan: SitePlan, found: Survey, floor: Floor) -> Work[Proposal]:
    """The surfaces, entrances and rooms of a floor."""
    chosen, graph, paints, notes = floor.chosen, found.graph, Paints(plan.ground), []
    is_hall = floor.building is not None and graph.area(chosen) <= LARGEST_HALL
    is_indoors = is_hall or bool(found.spans.roofed[chosen].mean() > 0.6)
    paint_of_face = paints.of(found.faces.mesh, found.faces.source)
    paint = paint_of_face[found.spans.face]

    named = [item for item in named_surfaces(plan, found, paints, paint, chosen) if item.kind != "never"]
    kinds = (yield from map_surfaces(named, graph, paints, paint)).kind
    if all_road := (kinds[chosen] == ROAD).mean() > MOST:
        named = [item for item in named if item.kind != "road"]
        kinds = (yield from map_surfaces(named, graph, paints, paint)).kind
    is_named = np.any([np.zeros(len(paints.mesh), bool), *map(paints.picked_by, named)], axis=0)[paint]
    shaped = yield from shaped_surfaces(found, chosen, kinds, is_named, paint_of_face)
    surfaces = _by_precedence([*named, *shaped, *plan.surfaces])
    kinds = (yield from map_surfaces(surfaces, graph, paints, paint)).kind

    has_road = (kinds[chosen] == ROAD).any()
    notes += ["margins"] * any(item.kind == "walk" for item in shaped)
    notes += ["kerbs"] * any(item.kind == "road" for item in shaped)
    notes += ["no pavement"] * int(all_road and not has_road)
    notes += ["no crossing"] * int(has_road and not (kinds[chosen] == CROSSING).any())
    notes += ["unnamed"] * (not (surfaces or all_road or is_indoors) and len(np.unique(paint[chosen])) > 1)
    telling = [item for item in surfaces if item.kind != "walk"]
    if np.array_equal((yield from map_surfaces(telling, graph, paints, paint)).kind[chosen], kinds[chosen]):
        surfaces = telling
    if floor.outside is not None and graph.area(floor.outside) > 1.0:
        surfaces.append((yield from area_of(found, floor.outside, NEVER, "Outside")))
        notes += ["inside"] * (graph.area(floor.outside) > 0.25 * graph.area(chosen))

    entrances = yield from find_entrances(found, floor, kinds)
    rooms = yield from find_rooms(found, chosen & (kinds != ROAD), entrances, is_indoors=is_indoors)
    notes += ["closed"] * (not entrances)
    level = round(float(np.percentile(graph.z[chosen], 25, method="nearest")), 3)
    return Proposal(
        plan=replace(
            plan,
            surfaces=tuple(surfaces),
            entrances=tuple(entrances),
            rooms=tuple(rooms) if entrances else (),
            level=level,
        ),
        is_indoors=is_indoors,
        notes=tuple(NOTES[note] for note in notes),
    )


def _by_precedence(surfaces: list[SurfacePlan]) -> list[SurfacePlan]:
    """Objects, then materials, then areas; but crossings last."""
    return sorted(
        surfaces, key=lambda item: (item.kind == "crossing", item.area is not None, item.mesh is None)
    )


def _is_floor(found: Survey, chosen: Bools) -> Work[bool]:
    """Whether there is room to walk about, and not only the top of a table or a wall."""
    if found.graph.area(chosen) < SMALLEST_FLOOR:
        return False
    near_edge, _ = yield from found.graph.spread(found.graph.sides(chosen)[0], 0.4, chosen)
    return found.graph.area(chosen & np.isinf(near_edge)) >= 0.2 * SMALLEST_FLOOR


def _round_props(meshes: Sequence[Mesh]) -> Proposal:
    """Things with a flat top or base stand on a ground that was not modelled. Walls alone are no set."""
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in meshes])
    edges = np.roll(corners, -1, axis=1) - corners
    twice_area = np.abs(cross(edges[:, 0], edges[:, 1]))
    is_broad = twice_area >= 0.4 * np.maximum(length(edges).max(axis=1), 1e-9)
    if twice_area[is_broad & (np.ptp(corners[..., 2], axis=1) < 1e-3)].sum() < 1.0:
        names = ", ".join(f'"{mesh.name}"' for mesh in meshes[:3]) + ", ..." * (len(meshes) > 3)
        raise InputError(NO_FLOOR.format(names))
    bottom, top = corners[..., 2].min(), corners[..., 2].max()
    plan = SitePlan(
        bounds=_box(corners.reshape(-1, 3), AROUND_PROPS),
        level=0.0 if bottom < 0 and top > 0.5 else float(bottom),
        obstacles=tuple(Obstacle(mesh=mesh) for mesh in meshes),
    )
    return Proposal(plan=plan, notes=(NOTES["props"],))


def _built_up(meshes: Sequence[Mesh]) -> tuple[float, float, float, float] | None:
    """Bounds round what stands on a vast plane."""
    whole = np.concatenate([[mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)] for mesh in meshes])
    if (area := np.ptp(whole[:, :2], axis=0).prod()) < VAST:
        return None
    points = np.concatenate([mesh.vertices for mesh in meshes])
    tall = points[points[:, 2] > np.percentile(points[:, 2], 5) + 1]
    if not len(tall):
        return _box(whole.mean(axis=0)[None], 2 * AROUND_A_TOWN)
    return (
        _box(tall, AROUND_A_TOWN)
        if (np.ptp(tall[:, :2], axis=0) + 2 * AROUND_A_TOWN).prod() < area / 6
        else None
    )


def _box(points: Floats, margin: float) -> tuple[float, float, float, float]:
    x0, y0 = (points[:, :2].min(axis=0) - margin).round(2).tolist()
    x1, y1 = (points[:, :2].max(axis=0) + margin).round(2).tolist()
    return x0, y0, x1, y1
