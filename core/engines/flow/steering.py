"""Where people would walk, and how fast, by the fields alone: down the potential, and along walls."""

from typing import NamedTuple

import numpy as np

from ...agents.boundary import clearance
from ...agents.recorder import TOLERANCE
from ...agents.state import pick
from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import as_rows, unit_at
from ...geometry.vectors import direction as unit
from .people import People
from .potentials import Potentials

AHEAD = 0.4  # metres: where the potential is read, or a radius if that is more. Speed is read twice as far
THREADING = 0.8  # the share of those going another way who are stepped round, and so slow nobody as a crowd
IN_A_GATE = 0.8  # the share of the density that is ignored there: only the person in front holds one back
WALL_TIME = 0.35  # seconds in which people may close the gap to a wall
WALL_GAP = 0.03  # metres
GRAZING = 0.35  # radii
STEEP = 0.75  # the sine of the angle at which walking into a wall means that the grid is too coarse here


class NearWalls(NamedTuple):
    person: Ints
    gap: Floats  # between the body and the nearest wall
    away: Vectors


def near_walls(people: People, potentials: Potentials) -> NearWalls:
    cells = potentials.cells
    reach = people.radius + WALL_TIME * people.pace
    person = np.flatnonzero(cells.room_at(people.home, people.place) < reach)
    room, away = clearance(
        cells.walls, people.place[person], float(reach.max(initial=0)), pick(people.z, person)
    )
    return NearWalls(person, room - people.radius[person] - TOLERANCE, away)


def follow_potential(people: People, potentials: Potentials, walls: NearWalls) -> tuple[Vectors, Floats]:
    """The direction that the potential gives each person, and the speed that the fields allow that way."""
    cells, fields, streams = potentials.cells, potentials.fields, potentials.streams
    route = people.route
    ahead = np.maximum(people.radius, AHEAD * streams.scale)
    stencil = cells.stencil(people.home, people.place + people.heading * ahead)
    weights = stencil.bilinear()
    directions, row = potentials.direction.ravel(), route * len(cells)
    # A trace of their own cell decides where those ahead say nothing, or cancel out.
    direction = (directions.take(stencil.cells + row) * weights).sum(axis=0)
    direction = unit(direction + 0.1 * directions.take(people.home + row))
    if potentials.corners.offset is not None:
        widest = potentials.swing.ravel().take(people.home + row)
        direction = direction * unit_at(
            potentials.corners.swerve(people.home, direction, widest, people.ease)
        )
    if len(potentials.crowds) > 1:
        direction = unit(direction * (1 + 1j * potentials.veer.ravel().take(people.home + row)))

    into = -(direction[walls.person] * walls.away.conj()).real
    misled = walls.person[(into > STEEP) & (walls.gap < into * ahead[walls.person])]
    misled = np.union1d(
        misled,
        np.flatnonzero((direction == 0) & np.isnan(people.spot.real) | cells.by_a_door.take(people.home)),
    )
    if len(misled):
        direction[misled] = _from_anchor_to_anchor(
            people, potentials, misled, route[misled], direction[misled]
        )

    stencil = cells.stencil(people.home, people.place + direction * (2 * ahead))
    weights = stencil.bilinear()
    density, drift = fields.crowding.read(stencil, weights)
    density *= 1 - THREADING * people.mingling
    density *= 1 - IN_A_GATE * (potentials.corners.mouth.take(stencil.cells) * weights).sum(axis=0)
    back = direction.conj()
    rise: Floats = np.zeros(1)
    if fields.gradient is not None:
        rise = ((fields.gradient.take(stencil.cells) * weights).sum(axis=0) * back).real
    return direction, fields.speed(
        people.stream, people.pace, density, (drift * back).real, rise, people.home
    )


def _from_anchor_to_anchor(
    people: People, potentials: Potentials, person: Ints, route: Ints, direction: Vectors
) -> Vectors:
    """Head for the farthest anchor in sight on the way down. Sliding round a door post then gets there."""
    cells, place, home = potentials.cells, people.place[person], people.home[person]
    first = potentials.best_steps(route, home)
    aims = cells.anchors[np.array([potentials.best_steps(route, first), first, home])]
    starts, ends = np.concatenate([place, place, aims[2]]), aims[[0, 1, 1]].ravel()
    z = None if people.z is None else np.tile(people.z[person], 3)
    far, near, link = cells.walls.gaps(as_rows(starts), as_rows(ends), float(people.radius.max()), z).reshape(
        3, -1
    )
    # A line of sight that grazes a post would press someone squarely against it, unless the link does so too.
    grazing = GRAZING * people.radius[person]
    aim = np.where(far > grazing, aims[0], np.where(near > np.minimum(grazing, 0.7 * link), aims[1], aims[2]))
    return np.where(first == home, direction, unit(aim - place))


def slide(velocity: Vectors, walls: NearWalls) -> None:
    """Bend velocities that run into a wall along it, keeping most of their speed."""
    before = velocity[walls.person]
    excess = -(before * walls.away.conj()).real - np.maximum(walls.gap - WALL_GAP, 0.0) / WALL_TIME
    after = before + walls.away * np.maximum(excess, 0.0)
    velocity[walls.person] = after * np.minimum(np.abs(before) / np.maximum(np.abs(after), 1e-9), 1.5)
