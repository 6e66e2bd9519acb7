"""Site answers every question about the place."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Bools, Floats, Ints, lowest_of_each
from ..geometry.plane import cross, from_segment, length, unit
from ..geometry.region import Region
from ..tracks import SLOPES, Tracks
from ..work import Progress, Work
from .escalators import Escalators
from .seats.seats import Seats
from .surfaces import SurfaceMap
from .walls import Levels, Walls

STAIR_SPEED = 0.68  # m/s in plan; Fruin and Weidmann give 0.55 to 0.8
FROM_THE_GROUND = (*SLOPES, "carried")  # the states that draping writes


class Ground(Levels, Protocol):
    """A place is (x, y) and a rough height `z`, which says which floor is meant: else the usual one."""

    @property
    def is_flat(self) -> bool: ...

    @property
    def is_stacked(self) -> bool:
        """Whether floors lie over one another anywhere. If not, no `z` is looked at."""

    @property
    def has_stairs(self) -> bool: ...

    @property
    def highest(self) -> float:
        """The greatest height on the floor."""

    def height(self, points: Floats, z: Floats | None = None) -> Floats:
        """The exact height of the floor nearest to each place. It is finite also off the floor."""

    def places(self, points: Floats) -> tuple[Ints, Floats]:
        """Pairs (point, level) of every floor over each point, to within a cell of the survey."""

    def on_stairs(self, points: Floats, z: Floats | None = None) -> Bools: ...

    def drape(self, tracks: Tracks) -> Tracks:
        """Make rough heights exact, adding points wherever the ground bends. No plan view changes.

        This writes the slopes, and the speed at which escalators carry people. Sitters keep their height.
        """

    def draping(self, tracks: Tracks) -> Work[Tracks]:
        """`drape`, in short slices."""


def bare_of_ground(tracks: Tracks) -> Tracks:
    return replace(
        tracks, states={name: state for name, state in tracks.states.items() if name not in FROM_THE_GROUND}
    )


def is_seated(tracks: Tracks) -> Bools:
    return tracks.states["seat"] >= 0 if "seat" in tracks.states else np.zeros(len(tracks.time), bool)


@dataclass(frozen=True)
class LevelGround:
    highest: float
    escalators: Escalators = field(default_factory=Escalators)
    is_flat, is_stacked, has_stairs, band = True, False, False, np.inf

    def height(self, points: Floats, z: Floats | None = None) -> Floats:
        return np.full(len(points), self.highest)

    def level(self, points: Floats, z: Floats | None = None) -> Floats:
        return self.height(points)

    def follow(self, points: Floats, starts: Ints, z: Floats | None = None) -> Floats:
        return self.height(points)

    def places(self, points: Floats) -> tuple[Ints, Floats]:
        return np.arange(len(points)), self.height(points)

    def on_stairs(self, points: Floats, z: Floats | None = None) -> Bools:
        return np.zeros(len(points), bool)

    def drape(self, tracks: Tracks) -> Tracks:
        position = tracks.position.copy()
        position[~is_seated(tracks), 2] = self.highest
        return self.escalators.carrying(replace(bare_of_ground(tracks), position=position))

    def draping(self, tracks: Tracks) -> Work[Tracks]:
        yield Progress(0.0, "Setting people on the ground")
        return self.drape(tracks)


@dataclass(frozen=True, kw_only=True, eq=False)
class Unreached:
    """A floor that nobody can get to."""

    name: str  # of its mesh, if that is known
    area: float
    level: float
    cause: str  # and the remedy
    place: Floats  # (x, y, z) of the cause
    outline: Floats  # (n, 2, 3)

    @property
    def note(self) -> str:
        x, y, _ = self.place.round(1) + 0.0
        whose = f' of "{self.name}"' * bool(self.name)
        return (
            f"Nobody can reach {self.area:,.0f} m²{whose} at a height of {round(self.level, 1) + 0.0:.1f} m. "
            f"Near ({x:.1f}, {y:.1f}) {self.cause}. Show > Site marks the place."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Entrance:
    name: str
    gates: Floats  # (n, 2, 2): the lines on which people appear and vanish
    on_edge: bool  # the gates are gaps in the floor's outline, with the floor on their left
    weight: float = 1.0
    direction: str = "both"
    door: bool = False
    opposite: int | None = None  # for a side of open bounds: the only entrance by which its people leave
    heights: Floats | None = None  # (n, 2): of the floor at the ends of each gate

    @property
    def level(self) -> float:
        return 0.0 if self.heights is None else float(np.median(self.heights))

    @property
    def lines(self) -> Floats:
        """(n, 2, 3): the gates with their heights."""
        return np.dstack(
            [self.gates, np.zeros(self.gates.shape[:2]) if self.heights is None else self.heights]
        )

    @cached_property
    def widths(self) -> Floats:
        return length(self.gates[:, 1] - self.gates[:, 0])

    def distance(self, points: Floats) -> Floats:
        return length(from_segment(points[:, None], self.gates[:, 0], self.gates[:, 1])).min(axis=1)


class Room(NamedTuple):
    name: str
    spots: Floats  # (n, 3): places to stand
    area: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    floor: Region
    solids: Region  # the insides of obstacles
    walls: Walls  # the floor's outline without its gates, and the obstacles
    ground: Ground
    entrances: tuple[Entrance, ...]
    unreached: tuple[Unreached, ...] = ()
    escalators: Escalators = field(default_factory=Escalators)
    seats: Seats = field(default_factory=Seats)
    outline: Walls | None = None  # of a stacked site: the edge of every floor, with the floor on its left
    blur: float = 0.0  # metres by which that may leave the cells of the survey
    cost: SurfaceMap | None = None  # call it for what a metre costs at each place; 1 on plain ground
    rooms: tuple[Room, ...] = ()  # what some ambient walkers visit
    notes: tuple[str, ...] = ()  # what the user should know about how the site was read

    @property
    def is_stacked(self) -> bool:
        return self.ground.is_stacked

    @property
    def has_stairs(self) -> bool:
        return self.ground.has_stairs

    @cached_property
    def enclosure(self) -> Walls:
        """The walls with every gate shut, for people who must stay on the floor."""
        gates = [entrance.lines for entrance in self.entrances if entrance.on_edge]
        return self.walls.plus(np.concatenate(gates)) if gates else self.walls

    def contains(self, points: Floats, z: Floats | None = None) -> Bools:
        """On the floor, and in no polygonal obstacle. Round ones show as a negative clearance."""
        return self.on_floor(points, z) & ~self.solids.contains(points)

    def on_floor(self, points: Floats, z: Floats | None = None) -> Bools:
        if self.outline is None:
            return self.floor.contains(points)
        z = self.ground.level(points) if z is None else z
        point, height = self.ground.places(points)
        inside = np.bincount(point[np.abs(height - z[point]) <= self.ground.band], minlength=len(points)) > 0
        # Near the outline its nearest edge decides. Of two that meet at a corner, the squarer one does.
        point, edge = self.outline.near(points, self.blur, z)
        starts, ends = self.outline.starts[edge], self.outline.ends[edge]
        offset = from_segment(points[point], starts, ends)
        apart, left = length(offset), cross(unit(ends - starts), offset)
        nearest = lowest_of_each(point, apart - 1e-4 * np.abs(left))
        nearest = nearest[apart[nearest] < self.blur]
        inside[point[nearest]] = left[nearest] > 0
        return inside

    def has_room(self, points: Floats, radius: float, z: Floats | None = None) -> Bools:
        """Whether a person can stand wholly on the floor at each point."""
        return self.contains(points, z) & (self.enclosure.clearance(points, radius, z)[0] >= radius)

    def places(self, points: Floats) -> tuple[Ints, Floats]:
        """Pairs (point, level): every floor that `contains` each point."""
        point, z = self.ground.places(points)
        inside = self.contains(points[point], z)
        return point[inside], z[inside]

    def speed_limit(self, points: Floats, z: Floats | None = None) -> Floats:
        """In plan, for someone of average pace. It is infinite off stairs."""
        slow = self.ground.on_stairs(points, z)
        if len(self.escalators) and slow.any():
            slow &= self.escalators.at(points, self.ground.level(points, z)) < 0
        return np.where(slow, STAIR_SPEED, np.inf)


class Gate(NamedTuple):
    entrance: int  # its place in `Site.entrances`
    line: Floats  # (2, 2); on an edge of the floor, the floor is on its left
