"""Everyone in a simulation, as arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors, offsets
from ...geometry.vectors import capped, clamp, turned
from .settings import TeamsCrowd

PREDATOR_EDGE = 1.2  # over the running speed of prey


class Members:
    """Crowd after crowd: an animated leader if there is one, the teams in turn, then the predators."""

    def __init__(self, crowds: Sequence[TeamsCrowd], randoms: Sequence[np.random.Generator]) -> None:
        sizes = [_team_sizes(crowd) for crowd in crowds]
        self.starts = offsets(np.array([size.sum() for size in sizes]))
        self.crowd: Ints = np.repeat(np.arange(len(crowds)), np.diff(self.starts))
        self.team: Ints = np.repeat(np.arange(sum(map(len, sizes))), np.concatenate(sizes))
        count = len(self.crowd)

        def each(name: str) -> Any:
            return np.array([getattr(crowd, name) for crowd in crowds])[self.crowd]

        order = np.arange(count) - self.starts[self.crowd]
        self.predator: Bools = order >= np.diff(self.starts)[self.crowd] - each("hunters")
        has_track = np.array([crowd.leader_track is not None for crowd in crowds])
        self.animated: Bools = (order == 0) & has_track[self.crowd]
        self.present: Bools = np.zeros(count, bool)  # from being placed until being caught, or leaving

        self.radius, self.pitch, self.patience = each("radius"), each("pitch"), each("patience")
        self.force, self.turn_rate = each("force"), np.radians(each("turn_rate"))
        self.perception, self.view_cos = each("perception"), np.cos(np.radians(each("field_of_view") / 2))
        self.sight = self.perception.copy()  # grows while a member looks for a group
        paces = [_paces(*parts) for parts in zip(crowds, map(len, sizes), randoms, strict=True)]
        self.pace = np.concatenate(paces)[self.team]
        self.top = np.maximum(each("speed")[:, 1], self.pace * each("hurry"))
        self.run = np.maximum(each("run_speed"), self.top) * np.where(self.predator, PREDATOR_EDGE, 1.0)

        self.place, self.velocity = np.zeros(count, complex), np.zeros(count, complex)
        self.z: Floats | None = None
        self.heading = np.ones(count, complex)
        self.drift = np.zeros(count)  # where on its circle each member's wandering point is
        self.hand = np.zeros(count)  # which way round each follows a wall, once it has met one
        self.fed_until = np.zeros(count)

    def __len__(self) -> int:
        return len(self.crowd)

    @property
    def bodies(self) -> Ints:
        """Those whom the simulation moves."""
        return np.flatnonzero(self.present & ~self.animated)

    def heights(self, who: Ints) -> Floats | None:
        return pick(self.z, who)

    def perceives(self, who: Ints, offset: Vectors) -> Bools:
        """Whether each offset is within range and within the field of view. Walls are not considered."""
        distance = np.abs(offset)
        ahead = (offset * self.heading[who].conj()).real
        return (distance <= self.sight[who]) & (ahead >= distance * self.view_cos[who] - 1e-9)

    def steer(self, force: Vectors, running: Bools, step: float, limit: Floats | float) -> Vectors:
        """Turn toward where the forces lead, and give the velocity that the limits allow."""
        wanted = self.velocity + force * step
        self.heading = turned(self.heading, wanted, self.turn_rate * step)
        most = np.minimum(np.where(running, self.run, self.top), limit)
        most = np.maximum(most, np.abs(self.velocity) - self.force * step)
        allowed = self.heading * clamp((wanted * self.heading.conj()).real, 0.0, most)
        return self.velocity + capped(allowed - self.velocity, self.force * step)


def _team_sizes(crowd: TeamsCrowd) -> Ints:
    """Each predator is a team of its own."""
    has_track = crowd.leader_track is not None and crowd.people > 0
    each, spare = divmod(crowd.people - crowd.hunters + has_track, crowd.teams)
    sizes = np.concatenate([each + (np.arange(crowd.teams) < spare), np.ones(crowd.hunters, np.int64)])
    return sizes[sizes > 0]


def _paces(crowd: TeamsCrowd, teams: int, random: np.random.Generator) -> Floats:
    """Groups go at the slow end of the range. Those on one path, or on the march, share a pace."""
    slowest, fastest = crowd.speed
    shares = random.beta(3, 5, teams if crowd.path is None and not crowd.marches else 1)
    return np.zeros(teams) + slowest + (fastest - slowest) * shares
