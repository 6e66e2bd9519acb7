"""The site as agents meet it. The site speaks in rows of (x, y), and simulations in `Vectors`.

`z` says which floor each place is on, as everywhere in `nav`.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints, Vectors
from ..geometry.plane import from_segment
from ..geometry.proximity import on_one_level
from ..geometry.vectors import as_complex, as_rows
from ..nav.site import Site
from ..nav.walls import Walls


def has_levels(site: Site) -> bool:
    """Whether agents must carry a height."""
    return site.is_stacked or len(site.escalators) > 0


def floor_at(site: Site, place: Vectors, level: Floats | float | None = None) -> Floats | None:
    """The `z` of places on the floor that is about `level` high, or else on the usual floor."""
    if not has_levels(site):
        return None
    if level is None or not site.is_stacked:
        return site.ground.level(as_rows(place))
    meant = np.zeros(len(place)) + level
    found = site.ground.height(as_rows(place), meant)
    return np.where(on_one_level(found, meant), found, meant)


def clearance(walls: Walls, place: Vectors, reach: float, z: Floats | None = None) -> tuple[Floats, Vectors]:
    """The distance to the nearest wall, at most `reach`, and the way away from it."""
    room, away = walls.clearance(as_rows(place), reach, z)
    return room, as_complex(away)


def walls_near(
    walls: Walls, place: Vectors, reach: float, z: Floats | None = None
) -> tuple[Ints, Ints, Vectors]:
    """Each place, in order, with each wall that may be within `reach`, and the vector from the wall to it."""
    who, wall = walls.near(as_rows(place), reach, z)
    return who, wall, from_wall(walls, wall, place[who])


def from_wall(walls: Walls, wall: Ints, place: Vectors) -> Vectors:
    return as_complex(from_segment(as_rows(place), walls.starts[wall], walls.ends[wall]))


def is_clear(
    walls: Walls,
    here: Vectors,
    there: Vectors,
    radius: float,
    z: Floats | None = None,
    z_end: Floats | None = None,
) -> Bools:
    """Whether a disc can make each straight move."""
    return walls.clear(as_rows(here), as_rows(there), radius, z, z_end) if len(here) else np.ones(0, bool)


def free_run(
    walls: Walls, origin: Vectors, way: Vectors, reach: float, radius: float = 0.0, z: Floats | None = None
) -> Floats:
    """How far a disc can go each way, up to `reach`. Origins and their heights broadcast against ways."""
    origins = as_rows(np.broadcast_to(origin, way.shape).ravel())
    z = None if z is None else np.broadcast_to(z, way.shape).ravel()
    return walls.cast(origins, as_rows(way.ravel()), reach, radius, z).reshape(way.shape)


def has_room(site: Site, place: Vectors, radius: float, z: Floats | None = None) -> Bools:
    return site.has_room(as_rows(place), radius, z)
