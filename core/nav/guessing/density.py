"""Headcounts in words."""

import numpy as np

from ...settings import Choice
from ..site import Site
from ..surfaces import NEVER, SurfaceMap

DENSITIES = Choice(
    {
        "quiet": "A few people, far apart",
        "normal": "An ordinary day",
        "busy": "Rush hour: people often give way",
        "packed": "About as many as can still walk freely",
    }
)
PEOPLE_A_SQUARE_METRE = dict(zip(DENSITIES.options, (0.025, 0.07, 0.16, 0.32), strict=True))
USE = np.array([1.0, 0.1, 0.0, 0.5, 0.0, 2.0, 0.3, 1.0])  # how fully each kind of surface is peopled
STAYING = 0.55  # where nobody leaves, people turn and stand about, which takes more room
LEAST_USE = 0.15  # people walk on a site that is all lawn


def headcount(site: Site, density: str) -> int:
    area = max(site.floor.area - site.solids.area, 0.25 * site.floor.area)
    if isinstance(surfaces := site.cost, SurfaceMap):
        use = (USE[surfaces.kind] * USE[surfaces.density])[surfaces.kind != NEVER]
        area *= max(float(use.sum()) / max(len(use), 1), LEAST_USE)
    area *= 1.0 if site.entrances else STAYING
    fewest = 2 + list(DENSITIES.options).index(DENSITIES.read(density))
    return max(round(area * PEOPLE_A_SQUARE_METRE[density.lower()]), fewest)
