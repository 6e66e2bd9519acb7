"""One simulation of all the teams crowds of a shot."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...agents.contact_solver import keep_apart
from ...agents.dynamic_obstacles import Discs
from ...agents.recorder import TOLERANCE
from ...agents.velocity_sampling import TAKING_UP, Walkers, dodges
from ...arrays import Bools, Floats, Ints
from ...geometry.proximity import points_within
from ...geometry.vectors import as_complex, as_rows, capped, direction
from ...tracks import Tracks
from ...work import Work
from ..crowd import Shot
from .behaviours import BEHAVIOURS
from .combining import COMBINERS
from .corridors import Corridors
from .formation_slots import FormationSlots
from .leading import review_progress
from .members import Members
from .roster import Roster
from .senses import Afar, Nearby, Pairs
from .settings import TeamsCrowd
from .steering import REACTION, Steering
from .surroundings import Surroundings
from .targets import place_at, velocity_at
from .wander import pick_wander_goals
from .wayfinding import Wayfinder

LONGEST_STEP, SHORTEST_STEP = 0.1, 0.025  # seconds
STANDING, IDLING = 0.2, 0.35  # of a member's pace: a speed, and a change of speed in a second
FACING_STEP = 0.125  # radians
STEPS_A_SEARCH, STEPS_A_REVIEW = 3, 6


class World:
    def __init__(self, crowds: Sequence[TeamsCrowd], shot: Shot) -> None:
        self.crowds = crowds
        self.randoms = [shot.random(crowd, index) for index, crowd in enumerate(crowds)]
        self.members = members = Members(crowds, self.randoms)
        self.roster = Roster(crowds, members, shot.site.floor.area)
        self.ground = Surroundings(shot, _animated_leaders(crowds, shot.duration))
        self.wayfinder, self.slots = (
            Wayfinder(self.roster, self.ground),
            FormationSlots(self.roster, self.ground),
        )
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
        self.touched = np.zeros(len(members), bool)  # by something that left no way out
        self._leaving: list[int] = []
        self._casts: list[list[Ints]] = []
        self._computed: dict[Callable[[World], Floats], Floats] = {}

    @property
    def time(self) -> float:
        return self.steps_done * self.step

    def advance(self) -> Work[None]:
        """One step: sense, decide, then move everyone at once."""
        self._sense()
        if self.steps_done % STEPS_A_REVIEW == 1:
            yield from self._review()
        self.wayfinder.move()
        self.slots.move(self.step)
        if self.roster.changed:
            self._cast()
        self._move(*self._forces())
        self.steps_done += 1
        self.animate()
        self.roster.follow_leaders(self.step)
        self._remove_caught()

    def once(self, compute: Callable[["World"], Floats]) -> Floats:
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
        for leader in np.flatnonzero(members.animated):
            track = self.crowds[members.crowd[leader]].leader_track
            assert track is not None
            members.place[leader], members.velocity[leader] = (
                place_at(track, self.time),
                velocity_at(track, self.time),
            )
            onward = as_complex(track[:, 1:])[track[:, 0] > self.time] - members.place[leader]
            for away in onward[np.abs(onward) > members.radius[leader]][:1]:
                members.heading[leader] = direction(away)

    def _sense(self) -> None:
        self._computed.clear()
        self.discs = Discs(np.empty((0, 2)), np.empty((0, 2)), np.empty(0))
        if len(self.ground.dynamic_obstacles):
            self.discs = self.ground.dynamic_obstacles.during(self.time, self.time + self.step)
        if self.roster.changed or self.steps_done % STEPS_A_SEARCH == 0:
            self.nearby = Nearby(self.members, self.ground)
            self.__dict__.pop("queue", None)
        if self.steps_done % STEPS_A_REVIEW == 2 or not self.steps_done:
            self.afar = Afar(self.members, self.ground)

    def _review(self) -> Work[None]:
        """The decisions that can wait a few steps."""
        members, roster = self.members, self.roster
        review_progress(self)
        yield from self.wayfinder.review(self.time)
        self.slots.measure()
        for index, crowd in enumerate(self.crowds):
            leaders = np.flatnonzero(roster.leads & (members.crowd == index) & ~members.animated)
            if crowd.goal is None and crowd.path is None and crowd.does("lead") and len(leaders):
                pick_wander_goals(self, index, members.team[leaders], STEPS_A_REVIEW * self.step)
            if crowd.path is not None and not crowd.does("follow_path"):
                # Whoever takes over goes on from where the leader had got to.
                own = np.flatnonzero(members.present & (members.crowd == index))
                self.paths.along[own] = self.paths.along[roster.leader[members.team[own]]]

    def _cast(self) -> None:
        """Find who acts on each rule."""
        members, leads = self.members, self.roster.leads
        self._casts, self.roster.changed = [], False
        for index, crowd in enumerate(self.crowds):
            own = np.arange(*members.starts[index : index + 2])
            own = own[members.present[own] & ~members.animated[own]]
            predator, leader = members.predator[own], leads[own]
            roles = {
                "team": own[~predator],
                "leader": own[leader & ~predator],
                "followers": own[~leader],
                "predators": own[predator],
                "everyone": own,
            }
            self._casts.append([roles[rule.who] for rule in crowd.rules])
            self.hunts[own] = predator
            for rule in crowd.rules:
                self.hunts[roles[rule.who]] |= rule.behaviour == "attack"

    def _forces(self) -> tuple[Floats, Bools]:
        """The force on each member, and who is running."""
        members = self.members
        force, running = np.zeros(len(members), complex), np.zeros(len(members), bool)
        for index, (crowd, cast) in enumerate(zip(self.crowds, self._casts, strict=True)):
            first, last = members.starts[index : index + 2]
            if not crowd.rules or first == last:
                continue
            forces, alarmed = np.zeros((len(cast), last - first), complex), False
            for row, rule, who in zip(forces, crowd.rules, cast, strict=True):
                if not len(who):
                    continue
                push = BEHAVIOURS[rule.behaviour].steer(Steering(self, index, rule, who)) * rule.weight
                if rule.run:
                    running[who] |= push != 0
                    alarmed = True
                elif alarmed:
                    push *= ~running[who]
                row[who - first] = push
            chances = np.array([rule.chance for rule in crowd.rules])
            force[first:last] = COMBINERS[crowd.combine](forces, crowd.force, chances, self.randoms[index])
            self.pull[first:last] = np.abs(forces).sum(axis=0)
        return force, running

    def _move(self, force: Floats, running: Bools) -> None:
        members, bodies = self.members, self.nearby.bodies
        # Those who have arrived stand still, and do not creep for ever under forces that nearly balance.
        idle = self.roster.arrived[members.team] & (np.abs(force) < IDLING * members.pace) & self.is_slow
        force = np.where(idle, -members.velocity / self.step, force)
        wish = capped(members.velocity + force * REACTION, np.where(running, members.run, members.top))
        velocity, mobility = members.steer(force, running, self.step), np.ones(len(members))
        if len(self.ground.dynamic_obstacles):
            walkers = Walkers(*(getattr(members, name) for name in Walkers._fields))
            who, better = dodges(
                walkers, bodies, self.ground.dynamic_obstacles, self.ground.walls, self.time, wish
            )
            # A dodge is a side step, which needs no turn, and teammates make room for it.
            change = capped((better - members.velocity[who]) / TAKING_UP, 1.5 * members.force[who])
            velocity[who], mobility[who] = members.velocity[who] + change * self.step, 0.1
            self.dodged_at[who] = self.time
        move = keep_apart(
            as_rows(members.place[bodies]),
            as_rows(velocity[bodies] * self.step),
            members.radius[bodies] + TOLERANCE,  # which keeps the recorded tracks clear as well
            self.ground.walls,
            self.discs,
            mobility=mobility[bodies],
            clearance=self.nearby.clearances()[bodies],
        )
        members.velocity[bodies] = as_complex(move) / self.step
        members.place[bodies] += as_complex(move)
        if len(self.discs.radius):
            self._find_touches(bodies[self.dodged_at[bodies] == self.time])

    def _find_touches(self, who: Ints) -> None:
        members, ends = self.members, self.discs.position + self.discs.move
        disc, body = points_within(
            as_rows(members.place[who]), ends, self.discs.radius + members.radius.max()
        )
        gap = np.abs(members.place[who[body]] - as_complex(ends)[disc]) - self.discs.radius[disc]
        self.touched[who[body][gap < members.radius[who[body]] - TOLERANCE]] = True

    def _remove_caught(self) -> None:
        if self._leaving:
            self.members.present[self._leaving] = False
            self.roster.reform(np.unique(self.members.team[self._leaving]), self.randoms)
            self._leaving.clear()


def _animated_leaders(crowds: Sequence[TeamsCrowd], duration: float) -> Tracks:
    """They are bodies that give way to nobody, for the whole shot."""
    paths, radii = [], []
    for crowd in crowds:
        if (track := crowd.leader_track) is not None and crowd.people:
            before, after = (
                [min(track[0, 0], 0) - 1, *track[0, 1:]],
                [max(track[-1, 0], duration) + 1, *track[-1, 1:]],
            )
            paths.append(np.vstack([before, track, after]))
            radii.append(crowd.radius)
    return Tracks.from_paths(paths, radius=np.array(radii))
