"""From the steps of a simulation to each crowd's tracks."""

from dataclasses import replace

import numpy as np

from ...agents.recorder import Recorder
from ...arrays import Ints, Vectors
from ...tracks import Tracks
from ...work import Work
from .world import World

STATES = ("team", "leader", "facing")


class Logbook:
    """A member who leaves and comes back is two people. The state `party` tells them apart: it numbers the
    teams as they began, visit after visit, and has a half added on a person's last step.
    """

    def __init__(self, world: World) -> None:
        self.world, self.members = world, world.members
        self._parties = any(crowd.uses_entrances for crowd in world.crowds)
        self._recorder = Recorder(len(self.members), STATES + ("party",) * self._parties)
        self._party = self.members.team.astype(float)

    def add(self, who: Ints, time: float, place: Vectors, going: Ints) -> None:
        """Those `going` take their last step."""
        members, party = self.members, self._party
        party[going] += 0.5
        leader = self.world.roster.leads & ~members.predator
        states = {"team": members.team[who], "leader": leader[who], "facing": self.world.facing()[who]}
        states |= {"party": party[who]} if self._parties else {}
        self._recorder.add(who, time, place[who], members.heights(who), **states)
        party[going] -= 0.5

    def begin_visit(self, who: Ints, visit: Ints) -> None:
        self._party[who] = self.members.team[who] + visit * len(self.world.roster)

    def tracks(self, index: int) -> Work[Tracks]:
        members, crowd = self.members, self.world.crowds[index]
        own = np.flatnonzero((members.crowd == index) & ~members.animated)
        tracks = yield from self._recorder.tracks(own, crowd.radius, self._party[own].astype(np.int64))
        states = {name: tracks.states[name] for name in STATES if (tracks.states[name] >= 0).any()}
        if self._parties:
            party = tracks.states["party"]
            starts = np.union1d(tracks.starts, np.flatnonzero(party % 1) + 1)
            ids = np.arange(len(starts) - 1)
            group = np.unique(party[starts[:-1]].astype(np.int64), return_inverse=True)[1]
            tracks = Tracks(
                starts=starts,
                time=tracks.time,
                position=tracks.position,
                ids=ids,
                radius=np.full(len(ids), crowd.radius),
                group=group,
            )
        tracks = replace(tracks, states=states)
        if crowd.marches:
            tracks = tracks.with_traits(in_step=1 + tracks.group * len(self.world.crowds) + index)
        return tracks
