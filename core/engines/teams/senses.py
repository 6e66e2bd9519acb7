"""What members notice. Each answer is worked out for everyone at once, and only if a behaviour asks.

Searching is the dear part, so `Nearby` keeps its lists for a few steps and `Afar` for a few more.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...agents.boundary import walls_near
from ...agents.neighbours import Pairs, neighbours
from ...arrays import Bools, Floats, Ints, Vectors, lowest_of_each
from ...geometry.proximity import points_within
from ...geometry.vectors import total
from .members import Members
from .surroundings import Surroundings

LOOK_AHEAD = 1.3  # seconds of walking within which people and walls are heeded
WALL_MARGIN = 1.2  # metres beyond that, which covers the steps until the next search


class Nearby:
    def __init__(self, members: Members, ground: Surroundings) -> None:
        self.members, self.ground, self.bodies = members, ground, members.bodies
        self.stride = LOOK_AHEAD * np.maximum(members.top, np.abs(members.velocity))
        self._began = members.place.copy()
        self._round_leaders: dict[float, Pairs] = {}

    def round_leaders(self, leads: Bools, distance: float) -> Pairs:
        """Each leader with everyone who is, or soon may be, within `distance` and a stride of it."""
        if distance not in self._round_leaders:
            leaders, points, heights = np.flatnonzero(leads), self.members.place, self.members.heights
            reach = distance + 1.5 * self.stride[leaders]
            leader, body = points_within(
                points[self.bodies], points[leaders], reach, heights(self.bodies), heights(leaders)
            )
            self._round_leaders[distance] = Pairs(leaders[leader], self.bodies[body])
        return self._round_leaders[distance]

    def clearances(self) -> Floats:
        """For each member, a distance within which there is certainly no wall."""
        found = self.stride + WALL_MARGIN - np.abs(self.members.place - self._began)
        found[self._solids.first] = 0.0
        return found

    @cached_property
    def _pairs(self) -> tuple[Pairs, Floats]:
        members = self.members
        reach = np.maximum(members.pitch + LOOK_AHEAD / 3 * members.top, 2 * members.radius + self.stride)
        pairs = neighbours(members, float(reach.max()), self.bodies)
        return pairs, np.abs(members.place[pairs.first] - members.place[pairs.second])

    @cached_property
    def elbows(self) -> Pairs:
        """Pairs who are, or soon may be, nearer than one of them likes."""
        (pairs, distance), members = self._pairs, self.members
        liked = members.pitch + 0.15 * members.top
        return pairs.where(distance < np.maximum(liked[pairs.first], liked[pairs.second]))

    @cached_property
    def strangers(self) -> Pairs:
        """Members of different teams, each pair once."""
        pairs, team = self._pairs[0], self.members.team
        return pairs.where(team[pairs.first] != team[pairs.second])

    def in_front(self, remaining: Floats) -> Pairs:
        """Each member with the teammates roughly in its way who have less far to go."""
        pairs, members = self._pairs[0], self.members
        pairs = pairs.where(members.team[pairs.first] == members.team[pairs.second])
        swap = remaining[pairs.first] < remaining[pairs.second]
        me, other = np.where(swap, pairs.second, pairs.first), np.where(swap, pairs.first, pairs.second)
        offset = (members.place[other] - members.place[me]) * members.heading[me].conj()
        return Pairs(me, other).where((offset.real > 0) & (np.abs(offset.imag) < 3.5 * members.radius[me]))

    @cached_property
    def _solids(self) -> Pairs:
        members, walls = self.members, self.ground.walls
        reach = self.stride + members.radius + WALL_MARGIN
        point, wall, away = walls_near(
            walls, self._began[self.bodies], float(reach.max()), members.heights(self.bodies)
        )
        gap = np.abs(away) - walls.thickness[wall]
        return Pairs(self.bodies[point], wall).where(gap < reach[self.bodies[point]])

    @cached_property
    def walls(self) -> Pairs:
        """Members, in order, with straight walls."""
        return self._solids.where(~self.ground.round[self._solids.second])

    @cached_property
    def obstacles(self) -> Pairs:
        """Members, in order, with round obstacles."""
        return self._solids.where(self.ground.round[self._solids.second])


class Company(NamedTuple):
    """For each member, the teammates whom it perceives."""

    size: Ints
    heading: Vectors  # their mean
    centre: Vectors  # as an offset from the member


class Afar:
    def __init__(self, members: Members, ground: Surroundings) -> None:
        self.members, self.ground = members, ground
        self._company: dict[int, Company] = {}

    def company(self, crowd: int) -> Company:
        if crowd not in self._company:
            members, count = self.members, len(self.members)
            who = np.flatnonzero(members.present & (members.crowd == crowd))
            pairs = neighbours(members, float(members.perception[who[0]]), who)
            me, other = pairs.where(members.team[pairs.first] == members.team[pairs.second]).both_ways()
            offset = members.place[other] - members.place[me]
            seen = np.flatnonzero(members.perceives(me, offset))
            me, seen_count = me[seen], np.bincount(me[seen], minlength=count)
            share = 1 / np.maximum(seen_count, 1)
            self._company[crowd] = Company(
                seen_count,
                total(me, members.heading[other[seen]], count) * share,
                total(me, offset[seen], count) * share,
            )
        return self._company[crowd]


def unscreened(members: Members, ground: Surroundings, me: Ints, other: Ints) -> Bools:
    return ground.in_sight(
        members.place[me], members.place[other], members.heights(me), members.heights(other)
    )


def nearest(
    members: Members, ground: Surroundings, who: Ints, among: Ints, reach: Floats, how: str = "range"
) -> Ints:
    """For each of `who`, the nearest other of `among` within reach, or -1.

    By "sight" it must also be in the field of view with nothing between, and by "kin" a teammate too.
    """
    found = np.full(len(who), -1)
    seeker, other = points_within(
        members.place[among], members.place[who], reach, members.heights(among), members.heights(who)
    )
    me, other = who[seeker], among[other]
    offset = members.place[other] - members.place[me]
    fit = me != other
    if how == "kin":
        fit &= members.team[me] == members.team[other]
    if how != "range":
        fit &= members.perceives(me, offset * np.minimum(members.sight[me] / reach[seeker], 1.0))
        fit[fit] = unscreened(members, ground, me[fit], other[fit])
    seeker, other = seeker[fit], other[fit]
    best = lowest_of_each(seeker, np.abs(offset[fit]))
    found[seeker[best]] = other[best]
    return found
