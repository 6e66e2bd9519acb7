"""Places that some walkers visit: marked rooms, and ground that was painted for more people."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, lowest_of_each
from ..geometry.region import Region
from ..work import Progress, Work
from .plan import RoomPlan
from .site import Room, Site
from .surfaces import MORE, NEVER, ROAD, SurfaceMap

SPOTS = 150  # to a room, about
ELBOW_ROOM = (0.6, 0.35)  # metres from a wall: by choice, and at least


def find_spots(plans: Sequence[RoomPlan], site: Site) -> Work[tuple[list[Room], list[str]]]:
    """The rooms, and a note for each that has no place to stand."""
    rooms, notes = [], []
    for index, plan in enumerate(plans):
        yield Progress(index / len(plans), "Reading the rooms")
        name, region = plan.name or f"rooms[{index}]", Region.of(plan.polygon)
        spacing = max(0.25, float((region.high - region.low).prod() / (2 * SPOTS)) ** 0.5)
        axes = (np.arange(low, high, spacing) for low, high in zip(region.low, region.high, strict=True))
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) + spacing / 2
        points = points[region.contains(points)]
        point, z = site.places(points)
        if plan.level is not None and site.is_stacked:
            nearest = lowest_of_each(point, np.abs(z - plan.level))
            nearest = nearest[np.abs(z[nearest] - plan.level) <= site.ground.band]
            point, z = point[nearest], z[nearest]
        if len(spots := _roomy(np.column_stack([points[point], z]), site)):
            rooms.append(Room(name, spots, len(point) * spacing**2))
        else:
            notes.append(f'The room "{name}" has no floor that an entrance leads to. Move or remove it.')
    if isinstance(painted := site.cost, SurfaceMap):
        cells = np.flatnonzero((painted.density == MORE) & ~np.isin(painted.kind, (ROAD, NEVER)))
        some = np.random.default_rng(0).permutation(cells)[: 4 * SPOTS]
        spots = _roomy(np.column_stack([painted.lattice.centres(painted.key[some]), painted.z[some]]), site)
        rooms += [Room("More", spots, len(cells) * painted.lattice.cell**2)] * bool(len(spots))
    return rooms, notes


def _roomy(places: Floats, site: Site) -> Floats:
    places = places[~site.ground.on_stairs(places[:, :2], places[:, 2])]
    for room in ELBOW_ROOM:
        if (fits := site.has_room(places[:, :2], room, places[:, 2])).sum() >= 4:
            break
    return places[fits]
