"""What a planner is given: the stage as it stands, and one party's request."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...agents.reservations import Reservations
from ...arrays import Floats, Ints, run_starts
from ...geometry.plane import distance_along, dot, interpolate, left_of, tapered, unit
from ...nav.routes import CostField
from ...nav.site import Gate, Site
from ...tracks import Tracks
from ..crowd import Seen
from ..spacetime import Renderer
from .settings import AmbientCrowd
from .sitting import Sitting

FAR = 1e3  # metres by which a journey is drawn on past its ends
EASING = 1.2  # seconds to stop, and to get going again
FILE_GAP = 2.6  # radii from one member to the next in single file
USUAL_SPEED = 1.3  # m/s of the walker whom a speed limit is stated for
SLOWING = 0.35  # m/s lost in each metre before a stair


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


class Ride(NamedTuple):
    escalator: int
    begin: float  # metres along a journey
    end: float


class Crawl(NamedTuple):
    """A stretch that is covered at just this speed: a queue from `begin`, and a ride from `boards`."""

    begin: float
    boards: float
    end: float
    speed: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Journey:
    """A way across the site, with no time yet."""

    points: Floats
    entry: Gate | None = None  # None for someone who is there at the first frame
    exit: Gate | None = None  # None for someone who never leaves
    halts: tuple[float, ...] = ()  # metres walked where the way turns back, and so one stands for a while
    leeway: Floats | None = None  # (points, 2): how far to the left and right one may step aside
    heights: Floats | None = None  # of the floor at each point, where there are several
    limits: Floats | None = None  # the speed limit at each point, if any has one
    rides: tuple[Ride, ...] = ()
    ends: tuple[int, int] | None = None  # the spawn points that it joins, also once it is cut short
    occupancy: float = 0.0  # the share of the ground that others are expected to cover along it

    @cached_property
    def along(self) -> Floats:
        return distance_along(self.points)

    @cached_property
    def length(self) -> float:
        return math.dist(*self.points.tolist()) if self.is_straight else float(self.along[-1])

    def on(self, site: Site, z: Floats) -> "Journey":
        """With the floors, stairs and escalators under it, given about how high each point lies."""
        if not (site.is_stacked or site.has_stairs or len(site.escalators)):
            return self
        z = site.ground.height(self.points, z)
        limits = site.speed_limit(self.points, z)
        rides, aboard = [], site.escalators.at(self.points, z)
        for first in run_starts(aboard).tolist():
            if (number := int(aboard[first])) >= 0:
                start, end = site.escalators.starts[number, :2], site.escalators.ends[number, :2]
                begin = float(self.along[first] - dot(self.points[first] - start, unit(end - start)))
                rides.append(Ride(number, begin, begin + math.dist(start, end)))
        return replace(
            self,
            heights=z if site.is_stacked else None,
            limits=limits if rides or np.isfinite(limits).any() else None,
            rides=tuple(rides),
        )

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
    crawls: tuple[Crawl, ...] = ()  # one for each of the journey's rides
    sitting: Sitting | None = None  # what the first rest is spent on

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

    @cached_property
    def lasts(self) -> float:
        return float(self.seconds_to(self.journey.length)) + sum(stood for _, stood in self.stops)

    @cached_property
    def paces(self) -> Floats | None:
        """The speed at each point of the journey, if it varies."""
        along, limits = self.journey.along, self.journey.limits
        if limits is None:
            return None
        paces = np.minimum(self.speed, limits * min(max(self.speed / USUAL_SPEED, 0.85), 1.15))
        # A step to spare at both ends, so that nobody walks onto the belt at full stride.
        crawling = [((along > c.begin - 0.5) & (along < c.end + 0.5), c.speed) for c in self.crawls]
        for stretch, speed in crawling:
            paces[stretch] = speed
        paces = tapered(paces, along, SLOWING)
        for stretch, speed in crawling:
            paces[stretch] = speed
        return paces

    @cached_property
    def _clock(self) -> tuple[Floats, Floats]:
        """Metres along the journey, drawn on past its ends, and the seconds of walking to there."""
        assert self.paces is not None
        along = self.journey.along
        seconds = np.append(0.0, (2 * np.diff(along) / (self.paces[1:] + self.paces[:-1])).cumsum())
        before, after = FAR / self.paces[0], seconds[-1] + FAR / self.paces[-1]
        return np.r_[-FAR, along, along[-1] + FAR], np.r_[-before, seconds, after]

    def seconds_to(self, metres: Any) -> Any:
        """Of walking, without the stops."""
        return metres / self.speed if self.paces is None else np.interp(metres, *self._clock)

    def metres_after(self, seconds: Floats) -> Floats:
        return (
            seconds * self.speed if self.paces is None else np.interp(seconds, self._clock[1], self._clock[0])
        )

    def time_at(self, metres: float) -> float:
        """When the party gets there, or would if it did not slow down to stop."""
        waited = sum(stood for distance, stood in self.stops if distance < metres)
        return self.time + float(self.seconds_to(metres)) + waited

    @property
    def sitting_begins(self) -> float:
        return self.time_at(self.journey.halts[0]) + EASING / 2

    def walked(self, elapsed: Floats) -> Floats:
        """The metres covered so many seconds after `time`."""

        def lost(since: Floats) -> Floats:
            """The integral of a ramp that rises from 0 to 1 while the party eases."""
            return np.clip(since, 0, EASING) ** 2 / (2 * EASING) + np.maximum(since - EASING, 0)

        walking, waited = elapsed, 0.0
        for distance, stood in self.stops:
            slowing = elapsed - waited - self.seconds_to(distance) + EASING / 2
            walking, waited = walking - lost(slowing) + lost(slowing - stood), waited + stood
        return self.metres_after(walking)
