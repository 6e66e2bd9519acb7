"""Where each member of a formation should be now. Ranks close up where the way is narrow."""

import numpy as np

from ...agents.boundary import free_run
from ...agents.state import pick
from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import capped, clamp
from .roster import Roster
from .surroundings import Surroundings

SQUEEZING = 0.6  # of a member's pace: how fast its slot moves in or out
LOOKS = np.array([0.0, 1.5, 3.0])  # seconds ahead at which the way is measured


class FormationSlots:
    def __init__(self, roster: Roster, ground: Surroundings) -> None:
        self.roster, self.members, self.ground = roster, roster.members, ground
        crowds, count = roster.crowds, len(roster.members)
        in_rank = np.array([crowd.does("offset_pursuit") for crowd in crowds])[self.members.crowd]
        self._who: Ints = np.flatnonzero(in_rank)
        self._room, self._given_up = np.full(len(self._who), np.inf), np.zeros(len(self._who))
        self.place, self.velocity = np.zeros((2, count), complex)
        self.lag = np.zeros(count)

    def measure(self) -> None:
        """Find how far out each slot can lie, here and a little ahead."""
        if not len(self._who):
            return
        members, trails, who = self.members, self.roster.trails, self._who[:, None]
        side, lag = self.roster.slot[who].imag, self.lag[who] - LOOKS * members.pace[who]
        base, heading = self._frames(who, lag)
        outward = 1j * heading * np.where(side < 0, -1, 1)
        margin, reach = 2 * members.radius[who], float(np.abs(side).max() + members.pitch.max())
        z = trails.heights(members.team[who], lag)
        free = free_run(self.ground.screens, base, outward, reach, z=z)
        # The line ahead of a leader may run into a wall from which it will turn: that narrows nothing.
        tip = np.broadcast_to(trails.tip[members.team[who]], lag.shape)
        guessed = lag < 0
        guessed[guessed] = ~self.ground.in_sight(tip[guessed], base[guessed], pick(z, guessed))
        self._room = np.maximum(np.where(guessed, np.inf, free - margin).min(axis=1), 0.0)

    def move(self, step: float) -> None:
        if not len(who := self._who):
            return
        members, slot = self.members, self.roster.slot[self._who]
        most = SQUEEZING * members.pace[who] * step
        self._given_up += clamp(np.maximum(np.abs(slot.imag) - self._room, 0.0) - self._given_up, -most, most)
        self._given_up = np.minimum(self._given_up, np.abs(slot.imag))
        # Those who give up width fall back by as much, and so find room behind the others.
        self.lag[who] = self._given_up - slot.real
        base, heading = self._frames(who, self.lag[who])
        place = base + 1j * heading * (slot.imag - np.sign(slot.imag) * self._given_up)
        moved = members.velocity[who] if self.roster.changed else (place - self.place[who]) / step
        self.place[who], self.velocity[who] = place, capped(moved, members.top[who])

    def _frames(self, who: Ints, lag: Floats) -> tuple[Vectors, Vectors]:
        closed_up = self._given_up.reshape(who.shape) / np.maximum(np.abs(self.roster.slot[who].imag), 1e-3)
        return self.roster.frames(self.members.team[who], lag, closed_up)
