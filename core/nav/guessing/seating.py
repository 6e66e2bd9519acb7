"""The seats in a set's furniture that a walker can get to."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...work import Work
from ..plan import SeatPlan, SitePlan
from ..seats.approach import approaches
from ..seats.finding import find_seats
from ..seats.seats import Seats
from ..site import Site

LARGEST_SITE = 1000.0  # square metres: a town's benches are better picked by hand than searched for
MOST_TRIANGLES = 300_000
NEAR_THE_FLOOR = 0.15  # metres


def seats_in(plan: SitePlan, site: Site, radius: float) -> Work[list[SeatPlan]]:
    meshes = plan.solids
    if (
        site.floor.area > LARGEST_SITE * (1 if plan.ground else 5)
        or sum(len(mesh.triangles) for mesh in meshes) > MOST_TRIANGLES
    ):
        return []
    middle = (site.floor.low + site.floor.high) / 2
    try:
        spots = yield from find_seats(meshes, [], level=plan.level, middle=middle)
    except InputError:  # too much to search, and nobody asked for seats
        return []
    if not len(spots.facing):
        return []
    seats = Seats(place=spots.place, facing=spots.facing % (2 * np.pi), floor=spots.floor)
    usable, way = approaches(replace(site, seats=seats), radius)
    usable &= np.abs(site.ground.height(way[:, 0], spots.floor) - spots.floor) < NEAR_THE_FLOOR
    points = np.column_stack([spots.place, np.degrees(spots.facing)])[usable].round(3)
    return [SeatPlan(points=points, name="Seats")] if len(points) else []
