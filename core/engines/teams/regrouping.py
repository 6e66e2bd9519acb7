"""Teams that form, fall apart and merge."""

import numpy as np

from ...agents.neighbours import Pairs, neighbours
from ...arrays import Ints
from ...geometry.proximity import connected_parts
from .senses import unscreened
from .world import World

STRETCH = 1.25  # a link that has formed holds this much farther, so that teams do not flicker
SETTLING = 10.0  # seconds for a merged team to close up, and for the parts of a split one to leave


class Regrouper:
    """Looks after one crowd."""

    def __init__(self, world: World, index: int) -> None:
        self.world, self.members, self.roster = world, world.members, world.roster
        self.index, self.crowd = index, world.crowds[index]
        self._whole_until, self._apart_until = np.zeros((2, len(world.roster)))
        self.splits = self.merges = 0

    def review(self) -> None:
        members, crowd = self.members, self.crowd
        if not (crowd.splits or crowd.merges):
            return
        who = np.flatnonzero((members.crowd == self.index) & members.present & ~members.predator)
        link = crowd.link + 2 * crowd.radius
        pairs = neighbours(members, STRETCH * link, who)
        if crowd.splits:
            self._split(who, pairs.where(members.team[pairs.first] == members.team[pairs.second]))
        self._spare = len(np.unique(members.team[who])) - crowd.fewest_teams
        if crowd.merges and self._spare > 0:
            pairs = pairs.where(members.team[pairs.first] != members.team[pairs.second])
            pairs = pairs.where(np.abs(members.place[pairs.first] - members.place[pairs.second]) <= link)
            if crowd.grouping == "clusters":
                self._unite(self._unscreened(pairs))
            if crowd.merging == "members":
                self._defect(self._unscreened(pairs))
            if crowd.merging == "teams":
                self._unite(self._meeting_leaders(who[self.roster.leads[who]]))

    def _unscreened(self, pairs: Pairs) -> Pairs:
        return pairs.where(unscreened(self.members, self.world.ground, *pairs))

    def _meeting_leaders(self, leaders: Ints) -> Pairs:
        members = self.members
        leaders = leaders[self._apart_until[members.team[leaders]] <= self.world.time]
        first, second = pairs = neighbours(members, float(members.sight[leaders].max(initial=0)), leaders)
        offset = members.place[second] - members.place[first]
        return self._unscreened(
            pairs.where(members.perceives(first, offset) & members.perceives(second, -offset))
        )

    def _split(self, who: Ints, links: Pairs) -> None:
        members, roster, time = self.members, self.roster, self.world.time
        part = connected_parts(len(members), *links)
        roots, sizes = np.unique(part[who], return_counts=True)
        sizes[np.isin(roots, part[members.animated])] = len(members)
        roots = roots[np.lexsort((-sizes, members.team[roots]))]
        old = members.team[roots]
        leaves = (np.diff(old, prepend=-1) == 0) & (self._whole_until[old] <= time)
        if not leaves.any():
            return
        roots, old, new = roots[leaves], old[leaves], np.flatnonzero(roster.leader < 0)[: leaves.sum()]
        renamed = np.full(len(members), -1)
        renamed[roots] = new
        members.team[who] = np.where(renamed[part[who]] < 0, members.team[who], renamed[part[who]])
        for team, leader in zip(new.tolist(), roster.leader[old].tolist(), strict=True):
            if members.team[leader] == team:
                roster.appoint(team, leader)
        changed = np.union1d(old, new)
        self._apart_until[changed] = time + SETTLING
        roster.reform(changed, self.world.randoms)
        self.splits += len(new)
        for team in np.unique(old):
            self.world.note(self.index, f"Team {team} splits")

    def _standing(self, team: Ints | int) -> Ints:
        """Who takes in whom: the larger, and of equals the first. An animated leader never steps down."""
        roster = self.roster
        return (roster.size[team] + len(self.members) * self.members.animated[roster.leader[team]]) * len(
            roster
        ) - team

    def _fits(self, size: int) -> bool:
        return not self.crowd.largest_team or size <= self.crowd.largest_team

    def _unite(self, pairs: Pairs) -> None:
        members, roster = self.members, self.roster
        into, changed = np.arange(len(roster)), []
        met = np.unique(np.sort(members.team[np.column_stack(pairs)], axis=1), axis=0)
        for both in met.tolist():
            small, large = sorted(into[both].tolist(), key=self._standing)
            if small != large and self._spare > 0 and self._fits(roster.size[small] + roster.size[large]):
                into[into == small] = large
                roster.size[large] += roster.size[small]
                changed += [small, large]
                self._ended(small, large)
        if changed:
            members.team[:] = into[members.team]
            if self.crowd.grouping != "clusters":
                self._whole_until[changed] = self.world.time + SETTLING
            roster.reform(np.unique(changed), self.world.randoms)

    def _defect(self, pairs: Pairs) -> None:
        """One member of each team goes over in a review. The leader is the last to leave."""
        members, roster = self.members, self.roster
        me, other = pairs.both_ways()
        old, new = members.team[me], members.team[other]
        keen = (self._standing(new) > self._standing(old)) & (~roster.leads[me] | (roster.size[old] == 1))
        order = np.flatnonzero(keen)[
            np.argsort(np.abs(members.place[me] - members.place[other])[keen], kind="stable")
        ]
        changed: list[int] = []
        for pair in order[np.unique(old[order], return_index=True)[1]].tolist():
            if self._spare > 0 and roster.size[new[pair]] and self._fits(roster.size[new[pair]] + 1):
                members.team[me[pair]] = new[pair]
                roster.size[[old[pair], new[pair]]] += (-1, 1)
                changed += [old[pair], new[pair]]
                if not roster.size[old[pair]]:
                    self._ended(old[pair], new[pair])
        if changed:
            roster.reform(np.unique(changed), self.world.randoms)

    def _ended(self, small: int, large: int) -> None:
        self._spare -= 1
        self.merges += 1
        self.world.note(self.index, f"Team {small} joins team {large}")
