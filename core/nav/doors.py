"""Floors that are cut off for people of some size, because the way to them is too narrow."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import lowest_of_each, sums
from ..geometry.proximity import points_within
from ..work import Work
from .grid_layout import find_necks
from .navmesh.unreached import NAMED, cell_sides
from .routes import build_router
from .site import Site, Unreached
from .spawn_points import sills_of

NARROWEST_DOOR = 0.35  # metres: less is a gap beside furniture
SMALLEST_ROOM = 5.0  # square metres
REACH = 1.0  # metres from a door within which there is room to stand on both sides
OUTWARD = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])  # in the order of a grid's neighbours

_found: WeakKeyDictionary[Site, dict[float, Site | None]] = WeakKeyDictionary()


def with_narrow_doors(site: Site, radius: float) -> Work[Site]:
    """The site, with those floors among its `unreached` that people of this radius cannot get to."""
    known = _found.setdefault(site, {})
    if radius not in known:
        floors = yield from _behind_narrow_doors(site, radius)
        notes = (*site.notes, *(floor.note for floor in floors))
        known[radius] = replace(site, unreached=(*site.unreached, *floors), notes=notes) if floors else None
    return known[radius] or site


def _behind_narrow_doors(site: Site, radius: float) -> Work[list[Unreached]]:
    necks, half_widths = yield from find_necks(site, NARROWEST_DOOR, 2 * radius + 0.02)
    if not len(necks):
        return []
    router = yield from build_router(site, radius)
    grid, part = router.grid, router.parts[:-1]
    if not len(grid):
        return []
    area, reached = sums(part, grid.area), np.zeros(part.max() + 2, bool)
    sills = sills_of(site, radius)
    reached[router.parts[grid.home(sills.inside, z=sills.z)]] = True
    if not reached[:-1].any():
        reached[area.argmax()] = True
    door, cell = points_within(grid.centres, necks[:, :2], REACH + radius)
    level = np.abs(grid.z[cell] - necks[door, 2]) <= (site.ground.band if site.is_stacked else np.inf)
    door, cell = door[level], cell[level]
    seen = site.walls.clear(necks[door, :2], grid.centres[cell], 1e-3, necks[door, 2])
    door, cell = door[seen], cell[seen]
    shut = (
        np.isin(door, door[reached[part[cell]]]) & ~reached[part[cell]] & (area[part[cell]] >= SMALLEST_ROOM)
    )
    order = np.argsort(part[cell[shut]], kind="stable")
    door, behind = door[shut][order], part[cell[shut]][order]
    widest = lowest_of_each(behind, -half_widths[door])
    found = []
    for row in widest[np.argsort(-area[behind[widest]], kind="stable")][:NAMED]:
        own, half = part == behind[row], float(half_widths[door[row]])
        way, rim = np.nonzero(own & (grid.neighbours == len(grid)))
        found.append(
            Unreached(
                name="",
                area=float(area[behind[row]]),
                level=float(np.median(grid.z[own])),
                cause=f"the way to it is only {2 * half:.2f} m wide. "
                f"Widen it, or lower the Radius to {half - 0.04:.2f} m",
                place=necks[door[row]]
                if site.is_stacked
                else np.append(necks[door[row], :2], site.ground.height(necks[door[[row]], :2])),
                outline=cell_sides(
                    np.column_stack([grid.centres[rim], grid.z[rim]]), OUTWARD[way] * grid.cell
                ),
            )
        )
    return found
