"""Noticing that a team is jammed, giving it a new leader, and scoring how well it moves."""

from collections import defaultdict

import numpy as np

from ...arrays import Floats, Ints
from .world import World

PIXELS = 20.0  # to a metre, in the experiment that the score comes from
STRIVING = 0.25  # of a leader's pace each second: a leader that is pulled less than this is at rest


class Watch:
    """Watches one crowd's teams, a window at a time."""

    def __init__(self, world: World, index: int) -> None:
        self.world, self.index, self.crowd = world, index, world.crowds[index]
        self._steps = max(round(self.crowd.jam_window / world.step), 1)
        self._own = np.flatnonzero((world.members.crowd == index) & ~world.members.predator)
        self._began = world.members.place[self._own]
        self._were_there = world.members.present[self._own]
        self._had_arrived = world.roster.arrived.copy()
        self._grace_until, self._jammed_for = np.zeros((2, len(world.roster)))
        self._sums: dict[str, float] = defaultdict(float)
        self._changes, self.longest_jam = 0, 0.0

    def figures(self) -> dict[str, float | str]:
        windows = max(self._sums["windows"], 1)
        means = {
            name: self._sums[name] / windows
            for name in ("displacement", "score", "leader_score", "jammed_share")
        }
        return {"leader_changes": self._changes, "longest_jam": self.longest_jam, **means}

    def check(self, steps_done: int) -> None:
        if steps_done % self._steps:
            return
        world, members, roster, crowd = self.world, self.world.members, self.world.roster, self.crowd
        moved, self._began = np.abs(members.place[self._own] - self._began), members.place[self._own]
        there, self._were_there = self._were_there & members.present[self._own], members.present[self._own]
        who, moved = self._own[there], moved[there]
        teams, window = np.unique(members.team[who]), self._steps * world.step
        displacement, leaders = roster.mean(who, moved)[teams], roster.leader[teams]
        # A team that is slow by choice is no more jammed than one that has arrived.
        jammed = displacement < np.minimum(crowd.jam_threshold, 0.6 * window * members.pace[leaders])
        jammed &= (
            ~roster.arrived[teams] & ~roster.held[teams] & ~roster.filing[teams] & ~members.animated[leaders]
        )
        jammed &= ~self._had_arrived[teams]
        self._had_arrived = roster.arrived.copy()
        jammed &= world.pull[leaders] > STRIVING * members.pace[leaders]
        self._jammed_for[teams] = np.where(jammed, self._jammed_for[teams] + window, 0.0)
        self.longest_jam = max(self.longest_jam, float(self._jammed_for.max()))
        self._tally(who, teams, displacement, jammed)
        if crowd.recovery != "none":
            due = self._grace_until[teams] <= world.time + 1e-9
            self.replace_leaders(teams[jammed & due & (roster.size[teams] > 1)])

    def replace_leaders(self, teams: Ints) -> None:
        world, members, roster = self.world, self.world.members, self.world.roster
        if not len(teams):
            return
        for team, group in zip(teams.tolist(), roster.members_of(teams), strict=True):
            old = roster.leader[team]
            others = group[group != old]
            if self.crowd.recovery == "random":
                new = world.randoms[self.index].choice(others)
            else:
                new = others[np.abs(members.place[others] - members.place[old]).argmax()]
            members.velocity[new] *= -1
            members.heading[new] *= -1
            roster.appoint(team, new)
            world.note(self.index, f"Team {team}: new leader")
        self._grace_until[teams] = world.time + self.crowd.grace
        self._changes += len(teams)
        roster.reform(teams, world.randoms)

    def _tally(self, who: Ints, teams: Ints, displacement: Floats, jammed: Floats) -> None:
        members, roster = self.world.members, self.world.roster
        size = roster.size[teams]
        from_centre = np.zeros(len(members))
        from_centre[who] = np.abs(
            members.place[who] - roster.mean(who, members.place[who])[members.team[who]]
        )
        to_others = size / np.maximum(size - 1, 1)  # from the centre of all, to the centre of the others
        discord = heading_differences(members.team[who], np.angle(members.heading[who]), len(roster))[teams]
        several = size > 1
        for name, spread in (
            ("score", roster.mean(who, from_centre[who])[teams]),
            ("leader_score", from_centre[roster.leader[teams]]),
        ):
            self._sums[name] += float(score(displacement, spread * to_others, discord)[several].sum())
        self._sums["displacement"] += float(displacement[several].sum())
        self._sums["jammed_share"] += int(jammed[several].sum())
        self._sums["windows"] += int(several.sum())


def score(displacement: Floats, spread: Floats, discord: Floats) -> Floats:
    """S = 100·x / (10·d + 10·θ). x and d are given in metres and counted in pixels; θ is in degrees."""
    return 100 * PIXELS * displacement / np.maximum(10 * PIXELS * spread + 10 * discord, 1.0)


def heading_differences(team: Ints, angle: Floats, teams: int) -> Floats:
    """For each team, the mean angle in degrees between two members' headings.

    With the headings sorted twice round the circle, each pair is counted once, from the member who has the
    other within half a turn ahead. Running sums then stand in for the pairs.
    """
    circle = angle + team * (8 * np.pi)
    twice = np.sort(np.concatenate([circle, circle + 2 * np.pi]))
    sums = np.append(0.0, twice.cumsum())
    first, last = twice.searchsorted(circle, side="right"), twice.searchsorted(circle + np.pi - 1e-7)
    opposite = twice.searchsorted(circle + np.pi + 1e-7) - last
    ahead = sums[last] - sums[first] - circle * (last - first) + opposite * (np.pi / 2)
    size = np.bincount(team, minlength=teams)
    return np.degrees(np.bincount(team, ahead, teams) / np.maximum(size * (size - 1) / 2, 1))
