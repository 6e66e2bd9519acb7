"""From a plan to a Site."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geometry.region import Region
from ..work import Progress, Work, portion
from .entrances import marked_entrances, side_entrances
from .navmesh.build import Navmesh, build_navmesh
from .navmesh.obstacles import Footprints, footprints
from .plan import SitePlan
from .site import LevelGround, Site
from .walls import Walls

SMALLEST_FLOOR = 0.01  # square metres


def build_site(plan: SitePlan) -> Work[Site]:
    yield Progress(0.0, "Reading the site")
    drawn = None
    if plan.walkable is not None or plan.bounds is not None:
        drawn = Region(plan.walkable) if plan.walkable is not None else Region.of(bounds_ring(plan))
        if drawn.area < SMALLEST_FLOOR:
            raise InputError(
                f"The walkable area is {abs(drawn.area):.2g} m², too small to stand on. "
                "Give it width and depth in metres; longitude and latitude must be projected first."
            )
    if drawn is None or plan.ground:
        found = yield from portion(build_navmesh(plan, drawn), 0.0, 0.7)
    else:
        is_outer = ~np.logical_and(*Region([rings[:1] for rings in drawn.polygons]).sides(drawn.outline))
        found = Navmesh(floor=drawn, is_open=is_outer, ground=LevelGround(plan.level))
    floor = found.floor

    blocks = Footprints()
    if meshes := [item.mesh for item in plan.obstacles if item.mesh is not None]:
        blocks = yield from portion(footprints(meshes, plan, floor, found.ground), 0.7, 1.0)
    solids = Region([[item.polygon] for item in plan.obstacles if item.polygon is not None] + blocks.polygons)
    circles = [item.circle for item in plan.obstacles if item.circle is not None] + blocks.circles

    if plan.entrances:
        entrances, outline = marked_entrances(plan.entrances, floor, solids, Walls.of(solids.edges, circles))
    elif (plan.walkable is None or plan.open) and found.is_open.any():
        entrances = side_entrances(floor.outline[found.is_open], plan.rotation)
        outline = floor.outline[~found.is_open]
    else:
        entrances, outline = [], floor.outline
    return Site(
        floor=floor,
        solids=solids,
        walls=Walls.of(np.concatenate([outline, solids.edges]), circles),
        ground=found.ground,
        entrances=tuple(entrances),
        notes=found.notes + blocks.notes,
    )


def bounds_ring(plan: SitePlan) -> Floats:
    """The corners of the bounds, anticlockwise."""
    assert plan.bounds is not None
    x0, y0, x1, y1 = plan.bounds
    corners = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
    if not plan.rotation:
        return corners
    cos, sin = np.cos(np.radians(plan.rotation)), np.sin(np.radians(plan.rotation))
    return (corners - corners.mean(axis=0)) @ np.array([[cos, sin], [-sin, cos]]) + corners.mean(axis=0)
