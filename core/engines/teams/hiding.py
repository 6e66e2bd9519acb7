"""Where to hide."""

import numpy as np

from ...arrays import Floats, lowest_of_each
from ...geometry.proximity import points_within
from ...geometry.vectors import as_rows, direction
from .steering import Quarry, Steering


def hiding_spots(view: Steering, hunter: Quarry) -> Floats:
    """For each member the nearest spot behind an obstacle that its hunter cannot see, or NaN."""
    ground, radius = view.world.ground, view.crowd.radius
    (centres, sizes), spots = ground.shelters, np.full(len(view.who), np.nan, complex)
    hunted = np.flatnonzero(hunter.found)
    shelter, member = points_within(
        as_rows(view.place[hunted]), as_rows(centres), sizes + 2 * view.crowd.perception
    )
    order = np.argsort(member, kind="stable")
    shelter, member = shelter[order], hunted[member[order]]
    if len(member):
        behind = direction(centres[shelter] - hunter.place[member]) * (sizes[shelter] + 2.5 * radius)
        spot = centres[shelter] + behind
        good = ground.site.has_room(as_rows(spot), radius)
        good &= ~ground.walls.clear(as_rows(hunter.place[member]), as_rows(spot), 1e-3)
        member, spot = member[good], spot[good]
        best = lowest_of_each(member, np.abs(spot - view.place[member]))
        spots[member[best]] = spot[best]
    return spots
