"""What a behaviour is given: the members who act on it, and the steering that behaviours are built from."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Bools, Floats, Ints, Vectors, chosen_rows
from ...geometry.proximity import on_one_level
from ...geometry.vectors import TINY, capped, direction
from .senses import Company, nearest
from .settings import Rule
from .targets import height_at, place_at, velocity_at
from .world import World

REACTION = 0.5  # seconds in which a member means to take up a wanted velocity
SLOWING = 4 * REACTION  # seconds to go when arriving. Any less would overshoot
CLOSE_ENOUGH = 0.05  # of a member's radius
DEAD_AHEAD = np.cos(np.radians(20))
FAR_CANDIDATES = 32


class Quarry(NamedTuple):
    """A target as each member finds it."""

    place: Vectors
    velocity: Vectors
    found: Bools
    member: Ints  # -1 where it is not a member


class Steering:
    """Arrays have an item for each of `who`. Forces are in m/s²."""

    def __init__(self, world: World, crowd: int, rule: Rule, who: Ints) -> None:
        self.world, self.members, self.rule, self.who = world, world.members, rule, who
        self.crowd_index, self.crowd, self.random = crowd, world.crowds[crowd], world.randoms[crowd]
        self.engaged: Bools | bool = False  # who is taken up by the behaviour, even if it gives no force

    @cached_property
    def place(self) -> Vectors:
        return self.members.place[self.who]

    @cached_property
    def z(self) -> Floats | None:
        return self.members.heights(self.who)

    @cached_property
    def velocity(self) -> Vectors:
        return self.members.velocity[self.who]

    @cached_property
    def heading(self) -> Vectors:
        return self.members.heading[self.who]

    @cached_property
    def team(self) -> Ints:
        return self.members.team[self.who]

    @cached_property
    def leader(self) -> Ints:
        return self.world.roster.leader[self.team]

    @cached_property
    def pace(self) -> Floats:
        """The speed of going somewhere."""
        return (self.members.run if self.rule.run else self.members.pace)[self.who]

    @cached_property
    def top(self) -> Floats:
        """The speed of catching up."""
        return (self.members.run if self.rule.run else self.members.top)[self.who]

    @property
    def company(self) -> Company:
        return chosen_rows(self.world.afar.company(self.crowd_index), self.who)

    def shared(self, compute: Callable[[World], Array]) -> Array:
        """These members' part of something that is computed for everyone, once a step."""
        return self.world.once(compute)[self.who]

    def match(self, velocity: Vectors | complex) -> Vectors:
        return (velocity - self.velocity) * (1 / REACTION)

    def seek(self, place: Vectors) -> Vectors:
        return self.match(direction(place - self.place) * self.pace)

    def flee(self, place: Vectors) -> Vectors:
        return self.match(direction(self.place - place + TINY) * self.pace)

    def approach(self, place: Vectors, time: float = SLOWING) -> Vectors:
        """The velocity that slows with the distance left, and is nothing on the spot."""
        offset = place - self.place
        return offset * ((np.abs(offset) > CLOSE_ENOUGH * self.crowd.radius) / time)

    def arrive(self, place: Vectors) -> Vectors:
        return self.match(capped(self.approach(place), self.pace))

    def predicted(self, quarry: Quarry) -> Vectors:
        """Where the quarry will be after the distance to it over the sum of the speeds."""
        time = np.abs(quarry.place - self.place) / (self.pace + np.abs(quarry.velocity))
        return quarry.place + quarry.velocity * time

    def pursue(self, quarry: Quarry) -> Vectors:
        """A quarry that is dead ahead, and on the same line, is simply sought."""
        ahead = (direction(quarry.place - self.place) * self.heading.conj()).real > DEAD_AHEAD
        in_line = np.abs((direction(quarry.velocity) * self.heading.conj()).real) > DEAD_AHEAD
        return self.seek(np.where(ahead & in_line, quarry.place, self.predicted(quarry))) * quarry.found

    def follow(
        self, place: Vectors, velocity: Vectors, lag: Floats | float = 0.0, z: Floats | float | None = None
    ) -> Vectors:
        """`velocity` while `place` is in plain sight, and otherwise top speed along the way to it.

        `lag` is how far behind the leader the place is. Without `z`, it is as high as the trail is there.
        """
        z = self.world.roster.trails.heights(self.team, lag) if z is None else z
        via = self.world.wayfinder.wish(self.who, place, lag, z)
        return np.where(np.isnan(via), capped(velocity, self.top), direction(via - self.place) * self.top)

    @property
    def reach(self) -> Floats:
        """How near a threat or a prey must be to matter."""
        return (
            np.full(len(self.who), self.rule.distance) if self.rule.distance else self.members.sight[self.who]
        )

    def quarry(self, target: Any, *, near: bool = False, seen: bool = False) -> Quarry:
        """Of several members, the nearest. With `near` it must be within reach, with `seen` perceived."""
        members, world, count = self.members, self.world, len(self.who)
        if isinstance(target, np.ndarray):
            place, velocity = np.full(count, place_at(target, world.time)), velocity_at(target, world.time)
            found = np.abs(place - self.place) <= (self.reach if near else np.inf)
            if near and self.z is not None and world.ground.site.is_stacked:
                found &= on_one_level(self.z, np.full(count, height_at(target, world.time)))
            return Quarry(place, np.full(count, velocity), found, np.full(count, -1))
        if target == "leader":
            within = np.abs(members.place[self.leader] - self.place) <= (self.reach if near else np.inf)
            other = np.where(within & (self.leader != self.who), self.leader, -1)
        else:
            among = world.named(target) if target else np.flatnonzero(world.hunts != world.hunts[self.who[0]])
            among = among[members.present[among]]
            other = nearest(members, world.ground, self.who, among, self.reach, "sight" if seen else "range")
            if not near and len(among) and len(far := np.flatnonzero(other < 0)):
                sample = among[:: len(among) // FAR_CANDIDATES + 1]
                other[far] = sample[np.abs(members.place[sample] - self.place[far, None]).argmin(axis=1)]
        return Quarry(members.place[other], members.velocity[other], other >= 0, other)
