"""The state of all the teams crowds of a shot. Behaviours read it, and `stepping` moves it on."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...agents.neighbours import Pairs
from ...arrays import Array, Bools, Floats, Ints
from ...geometry.vectors import as_complex, direction
from ..crowd import Shot
from .corridors import Corridors
from .formation_slots import FormationSlots
from .members import Members
from .roster import Roster
from .senses import Afar, Nearby
from .settings import TeamsCrowd
from .surroundings import Surroundings
from .targets import place_at, velocity_at
from .wayfinding import Wayfinder

LONGEST_STEP, SHORTEST_STEP = 0.1, 0.025  # seconds
STANDING = 0.2  # of a member's pace
FACING_STEP = 0.125  # radians


class World:
    def __init__(self, crowds: Sequence[TeamsCrowd], shot: Shot, *, solid: bool = True) -> None:
        """Members who are not `solid` are points to one another, as in the source thesis."""
        self.crowds, self.solid = crowds, solid
        self.randoms = [shot.random(crowd, index) for index, crowd in enumerate(crowds)]
        self.members = members = Members(crowds, self.randoms)
        self.roster = Roster(crowds, members, shot.site)
        self.ground = Surroundings(shot, crowds)
        members.z = np.zeros(len(members)) if self.ground.has_levels else None
        self.wayfinder = Wayfinder(self.roster, self.ground)
        self.slots = FormationSlots(self.roster, self.ground)
        self.paths = Corridors(len(members), 2 * float(members.radius.min()))

        # Nobody walks farther in a step than it is wide, whatever the frame rate.
        self.step = float(np.clip((2 * members.radius / members.top).min(), SHORTEST_STEP, LONGEST_STEP))
        self.steps_done = 0
        self.behind = np.zeros(len(members))  # how far each follower is from where it should be
        self.pull = np.zeros(len(members))  # the sizes of the forces on each member, added up
        self.whim = np.zeros(len(self.roster))
        self.hunts: Bools = np.zeros(len(members), bool)
        self.events: list[list[tuple[float, str]]] = [[] for _ in crowds]
        self.caught = np.zeros(len(members), np.int64)
        self.dodged_at = np.full(len(members), -np.inf)
        self.conveyed = np.zeros(len(members), bool)  # on an escalator, or getting on along a stair
        self.touched = np.zeros(len(members), bool)  # by something that left no way out
        self.casts: list[list[Ints]] = []  # for each crowd, who acts on each of its rules
        self.last_moved: Ints = np.empty(0, np.int64)  # who are still seen, even if they have just left
        self.filing_out: Ints = np.empty(0, np.int64)  # who heed no rules any more
        self._leaving: list[int] = []
        self._computed: dict[Callable[[World], Array], Array] = {}

    @property
    def time(self) -> float:
        return self.steps_done * self.step

    def sense(self, *, nearby: bool, afar: bool) -> None:
        """Forget what was worked out for the last step, and search anew as far as asked."""
        self._computed.clear()
        self.discs = self.ground.dynamic_obstacles.during(self.time, self.time + self.step)
        if nearby:
            self.nearby = Nearby(self.members, self.ground)
            self.__dict__.pop("queue", None)
        if afar:
            self.afar = Afar(self.members, self.ground)

    def once(self, compute: Callable[["World"], Array]) -> Array:
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]

    @cached_property
    def queue(self) -> Pairs:
        place = self.members.place
        return self.nearby.in_front(np.abs(place - self.roster.trails.tip[self.members.team]))

    @property
    def is_slow(self) -> Bools:
        return np.abs(self.members.velocity) < STANDING * self.members.pace

    def facing(self) -> Floats:
        """In radians, for those who stand on arrival, and otherwise -1. A loose group faces its leader."""
        members, roster = self.members, self.roster
        angle = np.full(len(members), -1.0)
        if roster.arrived.any():
            who = np.flatnonzero(roster.arrived[members.team] & members.present & self.is_slow)
            team, leads = members.team[who], roster.leads[who]
            gathers = np.array([crowd.formation == "loose" for crowd in self.crowds])[members.crowd[who]]
            way = roster.trails.heading[team] * np.where(gathers & leads & (roster.size[team] > 1), -1, 1)
            way = np.where(gathers & ~leads, roster.trails.tip[team] - members.place[who], way)
            angle[who] = (np.angle(way) % (2 * np.pi)) // FACING_STEP * FACING_STEP
        return angle

    def named(self, name: str) -> Ints:
        indices = [index for index, crowd in enumerate(self.crowds) if crowd.name == name]
        return np.flatnonzero(np.isin(self.members.crowd, indices))

    def note(self, crowd: int, event: str) -> None:
        if self.steps_done:
            self.events[crowd].append((self.time, event))

    def catch(self, hunters: Ints, prey: Ints) -> None:
        members = self.members
        for hunter, victim in zip(hunters.tolist(), prey.tolist(), strict=True):
            crowd = self.crowds[members.crowd[hunter]]
            members.fed_until[hunter] = self.time + crowd.rest
            if victim not in self._leaving:
                self.caught[victim] += 1
                self.note(members.crowd[victim], f"Team {members.team[victim]}: one is caught")
                if crowd.remove_caught and not members.animated[victim]:
                    self._leaving.append(victim)

    def animate(self) -> None:
        """Put the leaders who are animated by hand where they are now."""
        members = self.members
        for number, leader in enumerate(np.flatnonzero(members.animated)):
            track = self.crowds[members.crowd[leader]].leader_track
            assert track is not None
            members.place[leader] = place_at(track, self.time)
            members.velocity[leader] = velocity_at(track, self.time)
            if members.z is not None:
                laid = self.ground.animated
                members.z[leader] = laid.position[laid.rows_at(np.array([number]), self.time)[0], 2]
            onward = as_complex(track[:, 1:3])[track[:, 0] > self.time] - members.place[leader]
            for away in onward[np.abs(onward) > members.radius[leader]][:1]:
                members.heading[leader] = direction(away)

    def remove_caught(self) -> None:
        if self._leaving:
            self.members.present[self._leaving] = False
            self.roster.reform(np.unique(self.members.team[self._leaving]), self.randoms)
            self._leaving.clear()
