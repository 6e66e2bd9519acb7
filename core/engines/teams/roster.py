"""The teams: who leads each, who stands where in it, and which way it faces."""

from collections.abc import Sequence

import numpy as np

from ...agents.boundary import has_levels
from ...arrays import Array, Floats, Ints, Vectors, matches, sums
from ...geometry.vectors import clamp, total, turned
from ...nav.site import Site
from .formations import formation_places, match_places
from .members import Members
from .settings import TeamsCrowd
from .trails import Trails

TRAIL_PITCHES = 40  # the least length of a trail
SETTLING = 0.7  # seconds in which a team's frame takes up its leader's heading


class Roster:
    """Arrays have a row for every team that there could be. One without members has leader -1."""

    def __init__(self, crowds: Sequence[TeamsCrowd], members: Members, site: Site) -> None:
        self.crowds, self.members = crowds, members
        self.room = 0.4 * site.floor.area**0.5  # the widest formation that can still turn about on the site
        count = len(members) if any(crowd.splits for crowd in crowds) else int(members.team.max()) + 1
        self.leader, self.size = np.full(count, -1), np.zeros(count, np.int64)
        self.live: Ints = np.empty(0, np.int64)
        self.half_width, self.depth = np.zeros(count), np.zeros(count)
        self.aim: Vectors = np.ones(count, complex)  # where a wandering leader has decided to go
        self.open_ahead = np.full(count, np.inf)  # how far it can go as it now faces
        self.eagerness = np.ones(count)  # the share of its pace that a leader allows itself
        self.arrived = np.zeros(count, bool)
        self.held = np.zeros(count, bool)  # waiting for something to pass, which is no jam
        self.exit = np.full(count, np.nan, complex)  # where a team that is leaving makes for
        self.exit_z = np.zeros(count)
        self.filing = np.zeros(count, bool)  # in or out, through an entrance
        self.way_out = np.full(len(members), np.nan, complex)  # each member's own, once they are filing out
        self.changed = True  # whether anyone's team or role is new since the last step
        self.leads = np.zeros(len(members), bool)
        self.slot = np.zeros(len(members), complex)  # each member's place in the leader's frame
        self.before = np.arange(len(members))  # the one whom each follows in single file
        self._bends = np.array([crowd.bend for crowd in crowds])[members.crowd]

        largest = np.zeros(len(crowds), np.int64)
        np.maximum.at(largest, members.crowd, np.bincount(members.team)[members.team])
        length = TRAIL_PITCHES * float(members.pitch.max())
        for crowd, size in zip(crowds, largest.tolist(), strict=True):
            if crowd.formation not in ("loose", "file"):
                places = formation_places(crowd, crowd.people if crowd.merges else size, self.room)
                length = max(length, -1.5 * float(places.real.min(initial=0)))
        self.trails = Trails(
            count,
            max(float(members.pitch.min()) / 2, length / 4000),
            length,
            site.ground if has_levels(site) else None,
        )

    def __len__(self) -> int:
        return len(self.leader)

    def members_of(self, teams: Ints) -> list[Ints]:
        present = np.flatnonzero(self.members.present)
        by_team = present[np.argsort(self.members.team[present], kind="stable")]
        owner, entry = matches(self.members.team[by_team], teams)
        return [*np.split(by_team[entry], owner.searchsorted(np.arange(1, len(teams))))[: len(teams)]]

    def mean(self, who: Ints, values: Array) -> Array:
        """For each team, the mean of the values of those of `who` that are in it."""
        team = self.members.team[who]
        added = (total if values.dtype.kind == "c" else sums)(team, values, len(self))
        return added / np.maximum(np.bincount(team, minlength=len(self)), 1)

    def appoint(self, team: int, leader: int) -> None:
        members, who = self.members, np.array([leader])
        self.leader[team], self.aim[team] = leader, members.heading[leader]
        self.arrived[team], self.open_ahead[team] = False, np.inf
        self.trails.lay_arcs(np.array([team]), members.place[who], members.heading[who], members.heights(who))

    def choose(self, group: Ints, random: np.random.Generator) -> int:
        """A leader for these members, in the way that their crowd asks."""
        way = self.crowds[self.members.crowd[group[0]]].leader
        if way == "first" or self.members.animated[group[0]]:
            return int(group[0])
        if way == "random":
            return int(random.choice(group))
        from_centre = np.abs(self.members.place[group] - self.members.place[group].mean())
        return int(group[from_centre.argmin() if way == "central" else from_centre.argmax()])

    def reform(self, teams: Ints, randoms: Sequence[np.random.Generator]) -> None:
        """After a change of members or of leader: see that each team is led, and share out its slots."""
        members = self.members
        for team, group in zip(teams.tolist(), self.members_of(teams), strict=True):
            self.size[team] = len(group)
            if not len(group):
                self.leader[team] = -1
                continue
            index = members.crowd[group[0]]
            if self.leader[team] not in group:
                self.appoint(team, self.choose(group, randoms[index]))
            leader, crowd = self.leader[team], self.crowds[index]
            followers = group[group != leader]
            offsets = (members.place[followers] - members.place[leader]) * self.trails.heading[team].conj()
            places = formation_places(crowd, len(followers), self.room)
            in_order = -np.abs(offsets) + 0j if crowd.formation == "file" else offsets
            self.post_out(team, followers[match_places(in_order, places)], places)
        self.call_roll()

    def call_roll(self) -> None:
        self.live, self.changed = np.flatnonzero(self.leader >= 0), True
        self.leads[:] = False
        self.leads[self.leader[self.live]] = True

    def post_out(self, team: int, followers: Ints, places: Vectors) -> None:
        leader = self.leader[team]
        self.slot[leader], self.slot[followers] = 0, places
        self.before[leader], self.before[followers] = leader, np.append(leader, followers)[:-1]
        self.half_width[team] = np.abs(places.imag).max(initial=0)
        self.depth[team] = -places.real.min(initial=0)

    def frames(self, teams: Ints, lag: Floats, closed_up: Floats | float = 0.0) -> tuple[Vectors, Vectors]:
        """The point `lag` metres behind each leader, and the way that a rank there faces.

        A formation that is wider than it is deep would lose its shape by bending along the trail, so it
        turns as a whole, save for the share by which a member has had to close up.
        """
        deep = clamp(self.depth[teams] / np.maximum(self.half_width[teams], 1e-3) - 1.5, 0.0, 1.0)
        on_trail = np.maximum(lag, 0.0) * np.maximum(deep * self._bends[self.leader[teams]], closed_up)
        base, heading = self.trails.at(teams, on_trail)
        return base - heading * (lag - on_trail), heading

    def wheeling(self, teams: Ints) -> Floats:
        """How fast each team can turn, in radians a second, without leaving its outer wing behind."""
        members, leader = self.members, self.leader[teams]
        spare = members.top[leader] - 0.7 * members.pace[leader]
        return np.minimum(spare / np.maximum(self.half_width[teams], 1e-3), members.turn_rate[leader])

    def follow_leaders(self, step: float) -> None:
        """Swing each team's frame after its leader, and lengthen its trail."""
        teams = self.live
        leader, frame = self.leader[teams], self.trails.heading[teams]
        velocity = self.members.velocity[leader]
        under_way = clamp(2 * np.abs(velocity) / self.members.pace[leader] - 0.2, 0.0, 1.0)
        rate = np.minimum(np.abs(np.angle(velocity * frame.conj())) / SETTLING, self.wheeling(teams))
        self.trails.extend(
            teams,
            self.members.place[leader],
            turned(frame, velocity, rate * under_way * step),
            self.members.heights(leader),
        )
