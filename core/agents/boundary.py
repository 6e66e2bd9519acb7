"""The site's walls as agents meet them. The site speaks in rows of (x, y), and simulations in `Vectors`."""

import numpy as np

from ..arrays import Bools, Floats, Ints, Vectors
from ..geometry.plane import from_segment
from ..geometry.vectors import as_complex, as_rows
from ..nav.site import Site
from ..nav.walls import Walls


def clearance(walls: Walls, place: Vectors, reach: float) -> tuple[Floats, Vectors]:
    """The distance to the nearest wall, at most `reach`, and the way away from it."""
    room, away = walls.clearance(as_rows(place), reach)
    return room, as_complex(away)


def walls_near(walls: Walls, place: Vectors, reach: float) -> tuple[Ints, Ints, Vectors]:
    """Each place, in order, with each wall that may be within `reach`, and the vector from the wall to it."""
    who, wall = walls.near(as_rows(place), reach)
    return who, wall, from_wall(walls, wall, place[who])


def from_wall(walls: Walls, wall: Ints, place: Vectors) -> Vectors:
    return as_complex(from_segment(as_rows(place), walls.starts[wall], walls.ends[wall]))


def is_clear(walls: Walls, here: Vectors, there: Vectors, radius: float) -> Bools:
    """Whether a disc can make each straight move."""
    return walls.clear(as_rows(here), as_rows(there), radius) if len(here) else np.ones(0, bool)


def free_run(walls: Walls, origin: Vectors, way: Vectors, reach: float, radius: float = 0.0) -> Floats:
    """How far a disc can go each way, up to `reach`. Origins broadcast against ways."""
    origins = as_rows(np.broadcast_to(origin, way.shape).ravel())
    return walls.cast(origins, as_rows(way.ravel()), reach, radius).reshape(way.shape)


def has_room(site: Site, place: Vectors, radius: float) -> Bools:
    return site.has_room(as_rows(place), radius)
