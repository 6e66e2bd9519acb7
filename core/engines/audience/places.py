"""The places that an audience may take: the site's seats, or spots to stand on."""

from typing import NamedTuple

import numpy as np

from ... import limits
from ...agents.reservations import SKIN
from ...arrays import Bools, Floats, Ints, chosen_rows, count_up
from ...errors import InputError
from ...geometry.approach import STOREY
from ...geometry.lattice import batches
from ...geometry.plane import from_segment, left_of, length, unit
from ...geometry.region import Region
from ...nav.paint import paint
from ...nav.walls import Walls
from ...tracks import Tracks
from ...work import Progress, Work
from ..crowd import Shot
from .settings import AudienceCrowd

PITCHES = (
    1.45,
    1.3,
    1.18,
    1.08,
    1.0,
)  # of a body's width, from one spot to the next: the loosest that will do
SLACK = 1.15  # spots to a person, without which the rows that they stand in would show
PLACING = Progress(0.0, "Placing the audience")


class Places(NamedTuple):
    """Free places, with neighbours next to one another."""

    position: Floats  # (n, 3): on the floor
    facing: Floats
    radius: Floats
    seat: Ints  # or -1
    row: Ints  # equal for a run of places that companions may share
    weight: Floats  # by the mask


def in_seats(crowd: AudienceCrowd, shot: Shot) -> tuple[Places, float]:
    """The free seats, and how many there would be in an empty house, each counted as strongly as painted."""
    seats = shot.site.seats
    order = seats.order
    position = np.column_stack([seats.place[order, :2], seats.floor[order]])
    # Seats are often nearer than walkers would like, and the tracks state the room that there is.
    radius = np.minimum(crowd.radius, np.floor(seats.room[order] * 1e3 - 0.5) / 1e3)
    weight = _weights(crowd, position)
    places = Places(position, seats.facing[order], radius, order, seats.together[order], weight)
    return _only(places, (weight > 0) & _is_free(position, radius, shot)), float(weight.sum())


def standing(crowd: AudienceCrowd, shot: Shot, wanted: int, random: np.random.Generator) -> Work[Places]:
    """Spots in staggered rows, each shaken as far as its neighbours allow."""
    site, width = shot.site, 2 * crowd.radius + 2 * SKIN
    area = Region.of(crowd.area) if isinstance(crowd.area, np.ndarray) else site.floor
    low, high = np.maximum(area.low, site.floor.low), np.minimum(area.high, site.floor.high)
    middle = (low + high) / 2
    ahead = np.array([0.0, -1.0])
    if crowd.focus is not None and length(crowd.focus - middle) > 1e-6:
        ahead = unit(crowd.focus - middle)
    axes = np.array([left_of(ahead), ahead])
    size = np.abs(axes) @ np.maximum(high - low, 0.0)
    roomy = [pitch for pitch in PITCHES if area.area / (0.866 * (pitch * width) ** 2) > SLACK * wanted]
    for pitch in np.array(roomy + [1.0] * (1.0 not in roomy)) * width:
        columns, rows = int(size[0] / pitch) + 1, int(size[1] / (pitch * 0.75**0.5)) + 1
        if columns * rows > limits.GRID_CELLS:
            raise InputError("it is too large to fill. Draw it round the audience alone.", "area")
        parts = []
        for batch in batches(rows, 50_000 // columns + 1):
            yield PLACING
            row, column = count_up(np.full(batch.stop - batch.start, columns))
            row += batch.start
            local = np.column_stack(
                [column + row % 2 / 2 - columns / 2 + 0.25, (row - rows / 2 + 0.5) * 0.75**0.5]
            )
            shake = (
                (pitch - width)
                / 2
                * random.random(len(row)) ** 0.3
                * np.exp(2j * np.pi * random.random(len(row)))
            )
            points = middle + pitch * local @ axes + np.column_stack([shake.real, shake.imag])
            parts.append(_spots(crowd, shot, points, row, area))
        places = Places(*map(np.concatenate, zip(*parts, strict=True)))
        places = _only(places, _is_free(places.position, places.radius, shot))
        if places.weight.sum() >= SLACK * wanted:
            break
    toward = ahead if crowd.focus is None else crowd.focus - places.position[:, :2]
    facing = np.arctan2(toward[..., 1], toward[..., 0]) + random.normal(0, 0.16, len(places.row))
    return places._replace(facing=facing % (2 * np.pi))


def _spots(crowd: AudienceCrowd, shot: Shot, points: Floats, row: Ints, area: Region) -> Places:
    usable = area.contains(points)
    z = None if crowd.level is None else np.full(usable.sum(), crowd.level)
    position = np.column_stack([points, np.zeros(len(points))])
    position[usable, 2] = z = shot.site.ground.height(points[usable], z)
    usable[usable] = shot.site.has_room(points[usable], crowd.radius + 0.01, z)
    count, weight = len(points), _weights(crowd, position)
    spots = Places(position, np.zeros(count), np.full(count, crowd.radius), np.full(count, -1), row, weight)
    return chosen_rows(spots._replace(row=row * count + (~usable).cumsum()), usable & (weight > 0))


def _only(places: Places, keep: Bools) -> Places:
    """Companions do not sit on either side of a place that is left out."""
    row = (np.diff(places.row, prepend=-1) != 0).cumsum() + (~keep).cumsum()
    return chosen_rows(places._replace(row=row), keep)


def _weights(crowd: AudienceCrowd, position: Floats) -> Floats:
    return paint(crowd.mask, position[:, :2]).clip(0.0, 1.0) if crowd.mask else np.ones(len(position))


def _is_free(position: Floats, radius: Floats, shot: Shot) -> Bools:
    """A place is held for the whole shot, so it must be clear of everywhere that anyone else ever is."""
    free, others = np.ones(len(position), bool), shot.existing.between(0.0, shot.duration)
    if not len(others) or not len(position):
        return free
    start, end, thickness = _swept(others)
    place, move = Walls(start[:, :2], end[:, :2], thickness).near(position[:, :2], float(radius.max()) + SKIN)
    gap = length(from_segment(position[place, :2], start[move, :2], end[move, :2])) - thickness[move]
    z, low, high = position[place, 2], *np.sort([start[move, 2], end[move, 2]], axis=0)
    free[place[(gap < radius[place] + SKIN / 2) & (z > low - STOREY) & (z < high + STOREY)]] = False
    return free


def _swept(tracks: Tracks) -> tuple[Floats, Floats, Floats]:
    rows = tracks.move_rows
    return tracks.position[rows], tracks.position[rows + 1], tracks.radius[tracks.owner[rows]]
