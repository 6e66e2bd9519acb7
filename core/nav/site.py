"""Site answers every question about the place."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Bools, Floats
from ..geometry.plane import from_segment, length
from ..geometry.region import Region
from ..tracks import Tracks
from ..work import Progress, Work
from .walls import Walls


class Ground(Protocol):
    @property
    def is_flat(self) -> bool: ...

    @property
    def highest(self) -> float:
        """The greatest height on the floor."""

    def height(self, points: Floats) -> Floats:
        """The height under each (x, y). It is finite everywhere, also off the floor."""

    def drape(self, tracks: Tracks) -> Tracks:
        """Set every height and slope, adding points wherever the ground bends. No plan view changes."""

    def draping(self, tracks: Tracks) -> Work[Tracks]:
        """`drape`, in short slices."""


@dataclass(frozen=True)
class LevelGround:
    level: float
    is_flat = True

    @property
    def highest(self) -> float:
        return self.level

    def height(self, points: Floats) -> Floats:
        return np.full(len(points), self.level)

    def drape(self, tracks: Tracks) -> Tracks:
        position = np.column_stack([tracks.position[:, :2], self.height(tracks.time)])
        return replace(tracks.without_slopes(), position=position)

    def draping(self, tracks: Tracks) -> Work[Tracks]:
        yield Progress(0.0, "Setting people on the ground")
        return self.drape(tracks)


@dataclass(frozen=True, kw_only=True, eq=False)
class Entrance:
    name: str
    gates: Floats  # (n, 2, 2): the lines on which people appear and vanish
    on_edge: bool  # the gates are gaps in the floor's outline, with the floor on their left
    weight: float = 1.0
    direction: str = "both"
    door: bool = False
    opposite: int | None = None  # for a side of open bounds: the only entrance by which its people leave

    @cached_property
    def widths(self) -> Floats:
        return length(self.gates[:, 1] - self.gates[:, 0])

    def distance(self, points: Floats) -> Floats:
        return length(from_segment(points[:, None], self.gates[:, 0], self.gates[:, 1])).min(axis=1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    floor: Region
    solids: Region  # the insides of obstacles
    walls: Walls  # the floor's outline without its gates, and the obstacles
    ground: Ground
    entrances: tuple[Entrance, ...]
    notes: tuple[str, ...] = ()  # what the user should know about how the site was read

    @cached_property
    def enclosure(self) -> Walls:
        """The walls with every gate shut, for people who must stay on the floor."""
        gates = [entrance.gates for entrance in self.entrances if entrance.on_edge]
        return self.walls.plus(np.concatenate(gates)) if gates else self.walls

    def contains(self, points: Floats) -> Bools:
        """On the floor, and in no polygonal obstacle. Round ones show as a negative clearance."""
        return self.floor.contains(points) & ~self.solids.contains(points)

    def has_room(self, points: Floats, radius: float) -> Bools:
        """Whether a person can stand wholly on the floor at each point."""
        return self.contains(points) & (self.enclosure.clearance(points, radius)[0] >= radius)


class Gate(NamedTuple):
    entrance: int  # its place in `Site.entrances`
    line: Floats  # (2, 2); on an edge of the floor, the floor is on its left
