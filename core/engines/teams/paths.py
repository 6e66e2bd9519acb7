"""A path as it was drawn, with detours where it runs through obstacles or off the floor."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...geometry.plane import distance_along
from ...work import Work
from .corridors import MOST_POINTS, resampled
from .settings import TeamsCrowd
from .wayfinding import Wayfinder

RUN_UP = 5  # points before and after an obstacle that a detour takes in


def walkable_path(crowd: TeamsCrowd, wayfinder: Wayfinder) -> Work[Floats]:
    """As (x, y, z) rows."""
    assert crowd.path is not None
    ground = wayfinder.ground
    drawn = np.concatenate([crowd.path, crowd.path[:1]]) if crowd.looped else crowd.path
    along = distance_along(drawn[:, :2])
    count = min(int(along[-1] / (2 * crowd.radius)) + 2, MOST_POINTS)
    points = ground.laid(resampled(np.linspace(0, along[-1], count), along, drawn))
    plan, z = points[:, :2].copy(), points[:, 2]
    free = ground.site.contains(plan, z) & (
        ground.screens.clearance(plan, crowd.radius, z)[0] >= crowd.radius
    )
    if free.all():
        return points[: count - crowd.looped] if ground.has_levels else ground.laid(crowd.path)
    kept = np.flatnonzero(free)
    if len(kept) < 2:
        raise InputError("The path does not run over open floor. Move it onto the site.")
    if crowd.looped:
        kept = np.append(kept, kept[0])
    router = yield from wayfinder.router()
    parts, resume = [], 0
    for gap in np.flatnonzero(~np.isin(np.diff(kept), (1, 1 - count))).tolist():
        leave, rejoin = max(gap - RUN_UP, resume), min(gap + 1 + RUN_UP, len(kept) - 1)
        ends = kept[[leave, rejoin]]
        cells = router.grid.home(plan[ends], z=z[ends])
        if leave < rejoin and router.leads(*router.parts[cells]):
            parts.append(points[kept[resume : leave + 1]])
            parts += yield from router.routes(cells[:1], cells[1])
            resume = rejoin
    return np.concatenate([*parts, points[kept[resume:]]])
