"""Where people come and go: the gates of each entrance, and the outline that is left as wall."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..geometry.plane import cross, dot, left_of, length, midpoints_every, unit
from ..geometry.region import HAIR, Region
from .plan import EntrancePlan, StrayEntranceError
from .site import Entrance, Site

COMPASS = ("east", "north", "west", "south")
ELBOW_ROOM = 0.5  # metres from a wall, past which one place to appear is as good as another


def marked_entrances(
    plans: Sequence[EntrancePlan], levels: Sequence[float], site: Site, whole: Floats
) -> tuple[list[Entrance], Floats]:
    """The entrances that the user marked on a site with none, and what remains of its `whole` outline."""
    entrances, outline = [], whole
    for index, (plan, level) in enumerate(zip(plans, levels, strict=True)):
        name, region = plan.title(index), Region.of(plan.polygon)
        band = site.ground.band if site.is_stacked else np.inf
        gates = _split(whole, region, level, band)[0]
        # An entrance that only clips a corner, or brushes the walls of a corridor, is no gap to walk through.
        inner = _inner_gates(plan.polygon, level, site)
        on_edge = bool(length((gates[:, 1] - gates[:, 0]).sum(axis=0)) > 0.25 * _width(inner) + HAIR)
        if on_edge:
            outline = _split(outline, region, level, band)[1]
        else:
            gates = inner
        if not len(gates):
            raise StrayEntranceError(
                f'The entrance "{name}" is not on the walkable area. Move it onto the floor or its edge, '
                "so that part of it is clear of obstacles.",
                index,
            )
        gates = join_straight_runs(gates, site.is_stacked)
        entrances.append(
            Entrance(
                name=name,
                gates=gates[:, :, :2].copy(),
                heights=gates[:, :, 2],
                on_edge=on_edge,
                weight=plan.weight,
                direction=plan.direction,
                door=plan.door,
            )
        )
    return entrances, outline


def side_entrances(open_edges: Floats, rotation: float, is_stacked: bool) -> list[Entrance]:
    """Open edges, with the floor on their left, as up to four entrances by the way that they face."""
    span = open_edges[:, 1] - open_edges[:, 0]
    outward = np.arctan2(-span[:, 0], span[:, 1]) - np.radians(rotation)
    facing = np.floor(outward / (np.pi / 2) + 0.5).astype(np.int64) % 4
    sides = sorted(set(facing.tolist()))
    gates = [join_straight_runs(open_edges[facing == side], is_stacked) for side in sides]
    return [
        Entrance(
            name=f"{COMPASS[side]} edge",
            gates=lines[:, :, :2].copy(),
            heights=lines[:, :, 2],
            on_edge=True,
            weight=float(length(span[facing == side]).sum()),
            opposite=sides.index((side + 2) % 4) if len(sides) == 4 else None,
        )
        for side, lines in zip(sides, gates, strict=True)
    ]


def join_straight_runs(segments: Floats, is_stacked: bool) -> Floats:
    """Merge neighbours in the list that continue one another in a straight line."""
    way = unit(segments[:, 1] - segments[:, 0])
    touching = length(segments[1:, 0] - segments[:-1, 1]) < 10 * HAIR
    continues = touching & (np.abs(cross(way[1:], way[:-1])) < 1e-9) & (dot(way[1:], way[:-1]) > 0)
    if is_stacked:
        continues &= np.ptp(np.hstack([segments[1:, :, 2], segments[:-1, :, 2]]), axis=1) < 0.01
    return np.stack(
        [segments[np.append(True, ~continues), 0], segments[np.append(~continues, True), 1]], axis=1
    )


def _split(
    segments: Floats, region: Region, level: float = 0.0, band: float = np.inf
) -> tuple[Floats, Floats]:
    """The parts inside a region or on its border, and within `band` of a level; and the rest."""
    pieces = region.cut(segments)
    inside = np.logical_or(*region.sides(pieces)) & (np.abs(pieces[:, :, 2].mean(axis=1) - level) <= band)
    return pieces[inside], pieces[~inside]


def _inner_gates(polygon: Floats, level: float, site: Site) -> Floats:
    """A line along an entrance: through its middle, or nearer a side if a wall stands there, as at a door."""
    axis, region, floor = _long_axis(polygon), Region.of(polygon), site.floor
    across = left_of(unit(axis[0, 1] - axis[0, 0]))
    depths = dot(polygon - axis[0, 0], across)
    best: Floats = np.empty((0, 2, 3))
    most_room = 0.0
    spacing = max(0.1, min(_width(axis), float(length(floor.high - floor.low))) / 200)
    for shift in sorted([0.0, *np.linspace(depths.min(), depths.max(), 21)[1:-1]], key=abs):
        line = np.dstack([axis + across * shift, np.full((1, 2), level)])
        gates = _split(_split(line, region)[0], floor)[0]
        if site.is_stacked:
            gates = gates[site.on_floor(gates[:, :, :2].mean(axis=1), gates[:, 0, 2])]
        points = midpoints_every(gates[:, 0, :2], gates[:, 1, :2], spacing)[1]
        points = points[~site.solids.contains(points)]
        gap = np.maximum(site.walls.clearance(points, ELBOW_ROOM, np.full(len(points), level))[0], 0.0)
        if (room := float((gap**2).sum())) > 1.2 * most_room:
            best, most_room = gates, room
        if most_room > 0.8 * ELBOW_ROOM**2 * _width(axis) / spacing:
            break
    best[:, :, 2] = site.ground.level(best[:, :, :2].reshape(-1, 2), best[:, :, 2].ravel()).reshape(-1, 2)
    return best


def _width(gates: Floats) -> float:
    return float(length(gates[:, 1] - gates[:, 0]).sum())


def _long_axis(polygon: Floats) -> Floats:
    """The line through a polygon's middle along its longest edge, as one segment that spans it."""
    sides = np.roll(polygon, -1, axis=0) - polygon
    way, middle = unit(sides[length(sides).argmax()]), polygon.mean(axis=0)
    along = dot(polygon - middle, way)
    return np.array([[middle + way * along.min(), middle + way * along.max()]])
