"""From a plan to a Site."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..work import Progress, Work
from .entrances import marked_entrances, side_entrances
from .plan import SitePlan
from .region import Region
from .site import LevelGround, Site
from .walls import Walls


def build_site(plan: SitePlan) -> Work[Site]:
    yield Progress(0.0, "Reading the site")
    if plan.ground or any(item.mesh for item in plan.obstacles):
        raise InputError("Meshes cannot be read as a site yet. Use bounds, polygons and circles.")
    floor = Region(plan.walkable) if plan.walkable is not None else Region.of(bounds_ring(plan))
    if plan.entrances:
        entrances, outline = marked_entrances(plan.entrances, floor)
    elif plan.bounds is not None or plan.open:
        is_open = ~np.logical_and(*Region([rings[:1] for rings in floor.polygons]).sides(floor.outline))
        entrances, outline = side_entrances(floor.outline[is_open], plan.rotation), floor.outline[~is_open]
    else:
        entrances, outline = [], floor.outline
    solids = Region([[item.polygon] for item in plan.obstacles if item.polygon is not None])
    circles = [item.circle for item in plan.obstacles if item.circle is not None]
    return Site(
        floor=floor,
        solids=solids,
        walls=Walls.of(np.concatenate([outline, solids.edges]), circles),
        ground=LevelGround(plan.level),
        entrances=tuple(entrances),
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
