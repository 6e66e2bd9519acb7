"""What a planner is given: the stage as it stands, and one party's request."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...agents.reservations import Reservations
from ...arrays import Floats, Ints
from ...geometry.plane import distance_along, interpolate, left_of
from ...nav.routes import CostField
from ...nav.site import Gate, Site
from ...tracks import Tracks
from ..crowd import Seen
from ..spacetime import Renderer
from .settings import AmbientCrowd


@dataclass(frozen=True, kw_only=True, eq=False)
class AmbientStage:
    site: Site
    crowd: AmbientCrowd
    until: float  # nothing after this time matters: the shot's end, or infinity in a loop
    reservations: Reservations
    renderer: Renderer
    random: np.random.Generator
    seen: Seen | None = None
    cost_field: CostField | None = None
    closed: Tracks = field(default_factory=Tracks.empty)  # discs that stand for a time

    @cached_property
    def speeds(self) -> tuple[float, float]:
        """The crowd's range, less those so slow that in a loop they would meet their own copy."""
        slowest, fastest = self.crowd.speed
        if period := self.reservations.period:
            slowest = min(max(slowest, 2.2 * self.crowd.radius / period), fastest)
        return slowest, fastest

    @cached_property
    def entrance_of_wall(self) -> Ints:
        """For each wall of the site's enclosure, the entrance that it shuts, or -1."""
        sizes = [len(entrance.gates) * entrance.on_edge for entrance in self.site.entrances]
        return np.repeat(np.arange(-1, len(sizes)), [len(self.site.walls), *sizes])


@dataclass(frozen=True, kw_only=True, eq=False)
class Journey:
    """A way across the site, with no time yet."""

    points: Floats
    entry: Gate | None = None  # None for someone who is there at the first frame
    exit: Gate | None = None  # None for someone who never leaves
    halts: tuple[float, ...] = ()  # metres walked where the way turns back, and so one stands for a while
    leeway: Floats | None = None  # (points, 2): how far to the left and right one may step aside
    passage: tuple[int, int] | None = None  # the entrances that it joins, also once it is cut short
    occupancy: float = 0.0  # the share of the ground that others are expected to cover along it

    @cached_property
    def along(self) -> Floats:
        return distance_along(self.points)

    @cached_property
    def length(self) -> float:
        return math.dist(*self.points.tolist()) if self.is_straight else float(self.along[-1])

    def places(self, walked: Floats | float) -> Floats:
        return interpolate(np.asarray(walked), self.along, self.points)

    @property
    def is_straight(self) -> bool:
        return len(self.points) == 2


@dataclass(frozen=True, kw_only=True, eq=False)
class PathRequest:
    """How a party of one to five would walk if nobody else were there."""

    journey: Journey
    time: float  # when its middle is at `start`
    speed: float
    places: Floats  # (members, 2): metres ahead and to the left of the middle
    pause: tuple[float, float] | None = None  # metres walked before a stop, and seconds stood
    rests: tuple[float, ...] = ()  # seconds stood at each of the journey's halts

    @property
    def start(self) -> Floats:
        return self.journey.points[0]

    @property
    def goal(self) -> Floats:
        return self.journey.points[-1]

    @property
    def spread(self) -> float:
        """How far the farthest member's centre is from the middle."""
        return max(math.hypot(*place) for place in self.places.tolist())

    def offsets(self, heading: Floats) -> Floats:
        """Each member's place in the world, from the middle, when the party faces `heading`."""
        return self.places @ np.array([heading, left_of(heading)])

    @property
    def stops(self) -> list[tuple[float, float]]:
        """The pause and the rests, in order."""
        rests = list(zip(self.journey.halts, self.rests, strict=False))
        return sorted([*rests, self.pause]) if self.pause else rests

    @property
    def lasts(self) -> float:
        return self.journey.length / self.speed + sum(stood for _, stood in self.stops)
