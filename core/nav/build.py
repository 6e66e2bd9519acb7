"""From a plan to a Site."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geometry.region import Region
from ..work import Progress, Work, portion
from .entrances import marked_entrances, side_entrances
from .escalators import Escalators
from .memo import Memo
from .navmesh.build import Navmesh, build_navmesh
from .navmesh.obstacles import Footprints, footprints
from .paths import cut_to_ground, lay_paths
from .plan import Obstacle, SitePlan
from .rooms import find_spots
from .seats.build import build_seats, furniture_of
from .seats.seats import Seats
from .site import LevelGround, Site, Unreached
from .surfaces import map_level_surfaces
from .walls import Walls

SMALLEST_FLOOR = 0.01  # square metres
LANDING = 0.4  # metres of floor that an escalator needs at each end


_sites: Memo[Site] = Memo(2)  # the overlay's, and that of a run with its closed zones


def build_site(plan: SitePlan) -> Work[Site]:
    yield Progress(0.0, "Reading the site")
    if plan.solids or any(item.mesh is not None for item in plan.seats):
        return (yield from _sites.recall(plan, lambda: _site_of(plan)))
    return (yield from _site_of(plan))


def _site_of(plan: SitePlan) -> Work[Site]:
    drawn = None
    if plan.walkable is not None or plan.bounds is not None:
        drawn = Region(plan.walkable) if plan.walkable is not None else Region.of(bounds_ring(plan))
        if drawn.area < SMALLEST_FLOOR:
            raise InputError(
                f"The walkable area is {abs(drawn.area):.2g} m², too small to stand on. "
                "Give it width and depth in metres; longitude and latitude must be projected first."
            )
    if plan.paths:
        paths = (yield from cut_to_ground(plan.paths, plan.ground)) if plan.ground else plan.paths
        drawn, ends = lay_paths(paths, drawn)
        plan = replace(plan, entrances=(*plan.entrances, *ends))
    given = plan
    if furniture := furniture_of(plan):
        plan = replace(plan, obstacles=(*plan.obstacles, *(Obstacle(mesh=mesh) for mesh in furniture)))
    escalators = Escalators(plan.escalators)
    if drawn is None or plan.ground:
        if escalators:
            plan = replace(plan, ground=(*plan.ground, escalators.mesh()))
        found = yield from portion(build_navmesh(plan, drawn, escalators), 0.0, 0.7)
    else:
        found = _drawn_navmesh(plan, drawn, escalators)
        if plan.surfaces:
            surfaces, ponds = yield from map_level_surfaces(plan.surfaces, drawn, plan.level)
            found = replace(found, surfaces=surfaces, ponds=ponds)
    site = yield from portion(_without_entrances(plan, found, escalators), 0.7, 1.0)
    seats, notes = yield from portion(
        build_seats(given, drawn, (site.floor.low + site.floor.high) / 2), 1.0, 1.0
    )
    site = _with_seats(site, seats, notes)
    rooms, amiss = yield from portion(find_spots(plan.rooms, site), 1.0, 1.0)
    site = replace(site, rooms=tuple(rooms), notes=(*site.notes, *amiss))
    if plan.entrances:
        entrances, outline = marked_entrances(plan.entrances, found.entrance_levels, site, found.outline)
    elif (plan.walkable is None or plan.open) and not (plan.paths or plan.closed) and found.is_open.any():
        entrances = side_entrances(found.outline[found.is_open], plan.rotation, site.is_stacked)
        outline = found.outline[~found.is_open]
    else:
        return site
    walls = Walls.of(outline, levels=site.walls.levels).joined(
        site.walls.only(slice(len(found.outline), None))
    )
    return replace(site, walls=walls, entrances=tuple(entrances))


def _drawn_navmesh(plan: SitePlan, drawn: Region, escalators: Escalators) -> Navmesh:
    return Navmesh(
        floor=drawn,
        outline=np.dstack([drawn.outline, np.full(drawn.outline.shape[:2], plan.level)]),
        is_open=~np.logical_and(*Region([rings[:1] for rings in drawn.polygons]).sides(drawn.outline)),
        ground=LevelGround(plan.level, escalators),
        entrance_levels=[plan.level] * len(plan.entrances),
    )


def _without_entrances(plan: SitePlan, found: Navmesh, escalators: Escalators) -> Work[Site]:
    """Its walls are the whole outline, and then all else."""
    ground, blocks = found.ground, Footprints()
    levels = ground if ground.is_stacked else None
    if levels is None and (meshes := [item.mesh for item in plan.obstacles if item.mesh is not None]):
        blocks = yield from footprints(meshes, plan, found.floor, ground)
    drawn = [item for item in plan.obstacles if levels is None or item.level is None]
    solids = Region(
        [[item.polygon] for item in drawn if item.polygon is not None] + blocks.polygons + found.ponds
    )
    outline = Walls.of(found.outline, levels=levels)
    walls = outline.plus(solids.edges).plus(escalators.sides)
    posts = [
        (*item.circle, np.nan if item.level is None else item.level) for item in plan.obstacles if item.circle
    ]
    discs = np.reshape(posts + [(*circle, np.nan) for circle in blocks.circles], (-1, 4))
    placed = np.flatnonzero(~np.isnan(discs[:, 3]))
    discs[placed, 3] = ground.height(discs[placed, :2], discs[placed, 3])
    site = Site(
        floor=found.floor,
        solids=solids,
        walls=walls.with_discs(discs[:, :2], discs[:, 2], discs[:, 3]),
        ground=ground,
        entrances=(),
        unreached=found.unreached,
        escalators=escalators,
        outline=None if levels is None else outline,
        cost=found.surfaces,
        blur=2.5 * found.cell,
        notes=found.notes + blocks.notes,
    )
    return replace(site, notes=(*site.notes, *_dead_ends(site), *(floor.note for floor in site.unreached)))


def _with_seats(site: Site, seats: Seats, notes: tuple[str, ...]) -> Site:
    """That nobody can walk onto the tiers of a stand is no news."""
    places = seats.place[:: len(seats) // 2000 + 1]
    tiers = [floor for floor in site.unreached if _is_near(floor, places)]
    said = {floor.note for floor in tiers}
    return replace(
        site,
        seats=seats,
        unreached=tuple(floor for floor in site.unreached if floor not in tiers),
        notes=(*(note for note in site.notes if note not in said), *notes),
    )


def _is_near(floor: Unreached, places: Floats) -> bool:
    corners = floor.outline.reshape(-1, 3)
    return bool(
        len(corners)
        and ((places > corners.min(axis=0) - 1) & (places < corners.max(axis=0) + 1)).all(axis=1).any()
    )


def _dead_ends(site: Site) -> list[str]:
    belts, notes = site.escalators, []
    for word, ends, way in (("start", belts.starts, -1), ("end", belts.ends, 1)):
        landing = ends[:, :2] + belts.heading * way * LANDING
        met = site.contains(landing, ends[:, 2])
        met &= np.abs(site.ground.height(landing, ends[:, 2]) - ends[:, 2]) < LANDING
        notes += [
            f'The {word} of the escalator "{belts.titles[belt]}" meets no floor in use, so nobody rides it. '
            "Move that end onto the floor."
            for belt in np.flatnonzero(~met)
        ]
    return notes


def bounds_ring(plan: SitePlan) -> Floats:
    """The corners of the bounds, anticlockwise."""
    assert plan.bounds is not None
    x0, y0, x1, y1 = plan.bounds
    corners = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
    if not plan.rotation:
        return corners
    cos, sin = np.cos(np.radians(plan.rotation)), np.sin(np.radians(plan.rotation))
    return (corners - corners.mean(axis=0)) @ np.array([[cos, sin], [-sin, cos]]) + corners.mean(axis=0)
