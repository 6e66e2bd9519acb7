"""A path as it was drawn, with detours where it runs through obstacles or off the floor."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...geometry.plane import distance_along, interpolate
from ...work import Work
from .corridors import MOST_POINTS
from .settings import TeamsCrowd
from .wayfinding import Wayfinder

RUN_UP = 5  # points before and after an obstacle that a detour takes in


def walkable_path(crowd: TeamsCrowd, wayfinder: Wayfinder) -> Work[Floats]:
    assert crowd.path is not None
    ground = wayfinder.ground
    drawn = np.concatenate([crowd.path, crowd.path[:1]]) if crowd.looped else crowd.path
    along = distance_along(drawn)
    count = min(int(along[-1] / (2 * crowd.radius)) + 2, MOST_POINTS)
    points = interpolate(np.linspace(0, along[-1], count), along, drawn)
    free = ground.site.contains(points) & (ground.screens.clearance(points, crowd.radius)[0] >= crowd.radius)
    if free.all():
        return crowd.path
    kept = np.flatnonzero(free)
    if len(kept) < 2:
        raise InputError("The path does not run over open floor. Move it onto the site.")
    if crowd.looped:
        kept = np.append(kept, kept[0])
    router = yield from wayfinder.router()
    parts, resume = [], 0
    for gap in np.flatnonzero(~np.isin(np.diff(kept), (1, 1 - count))).tolist():
        leave, rejoin = max(gap - RUN_UP, resume), min(gap + 1 + RUN_UP, len(kept) - 1)
        cells = router.grid.home(points[kept[[leave, rejoin]]])
        if leave < rejoin and router.parts[cells[0]] == router.parts[cells[1]] >= 0:
            parts.append(points[kept[resume : leave + 1]])
            parts += [line[:, :2] for line in (yield from router.routes(cells[:1], cells[1]))]
            resume = rejoin
    return np.concatenate([*parts, points[kept[resume:]]])
