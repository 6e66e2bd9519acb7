"""Teams that come and go by the site's entrances.

A team files in rank by rank, each member at the spawn point nearest to its slot. On the way out it follows
its leader until the entrance is near, and then each makes for a point of their own on it.
"""

import numpy as np

from ...agents.recorder import TOLERANCE
from ...arrays import Bools, Floats, Ints, Vectors
from ...errors import InputError, suggest
from ...geometry.proximity import points_within
from ...geometry.vectors import as_complex, as_rows, capped, direction
from ...nav.spawn_points import find_spawn_points
from ...work import Work
from . import forces
from .formations import formation_places
from .spawning import taken_soon
from .steering import REACTION
from .targets import height_at, place_at
from .world import World

INTERVAL = 2.0  # seconds between two teams that walk in
NEAR = 3.0  # seconds of walking from its exit at which a team begins to file out
THRESHOLD = 0.12  # metres from a spawn point within which someone is out
MOST_AT_ONCE = 32  # of a team, in one step


def leaving_forces(world: World, who: Ints) -> Vectors:
    members, roster = world.members, world.roster
    aim, team = roster.way_out[who], members.team[who]
    # The trail is of use only while it ends at the exit.
    on_trail = ~members.present[roster.leader[team]] * 1e-6
    via = world.wayfinder.wish(who, aim, on_trail, roster.exit_z[team])
    wanted = direction(np.where(np.isnan(via), aim, via) - members.place[who]) * members.pace[who]
    avoiding = (forces.wall_forces, forces.obstacle_forces, forces.people_forces)
    force = sum(world.once(each)[who] for each in avoiding) + 0.5 * world.once(forces.separation_forces)[who]
    return capped(force + (wanted - members.velocity[who]) / REACTION, members.force[who])


class Traffic:
    """Looks after one crowd. A team that has left comes back as a new one: its next `visit`."""

    def __init__(self, world: World, index: int) -> None:
        self.world, self.members, self.roster = world, world.members, world.roster
        self.index, self.crowd, self.random = index, world.crowds[index], world.randoms[index]
        members = world.members
        self._own = np.flatnonzero((members.crowd == index) & ~members.predator)
        teams = np.unique(members.team[self._own])
        self.outside: list[int] = teams.tolist() if self.crowd.start == "entering" else []
        self._teams, self._queues = teams, dict[int, tuple[float, Ints]]()  # when each began, and who is left
        self.visit = np.zeros(len(self.roster), np.int64)
        self._came_by, self._goes_by = np.full((2, len(self.roster)), -1)  # spawn points
        self._done_at = np.full(len(self.roster), np.inf)  # with its goal, its path or walking in
        self._next_entry, self.entered, self.left = 0.0, 0, 0

    def survey(self) -> Work[None]:
        site, crowd = self.world.ground.site, self.crowd
        self.spots, self._router = yield from find_spawn_points(site, crowd.radius + 2 * TOLERANCE, None)
        self._place, spots = as_complex(self.spots.inside), self.spots
        self._inward = 1j * direction(as_complex(spots.line[:, 1] - spots.line[:, 0]))
        self._ways_in = self._weights(
            crowd.enter_by, "in", crowd.start == "entering" or crowd.ending == "replace"
        )
        self._ways_out = self._weights(crowd.leave_by, "out", crowd.ending != "stay")
        if crowd.goal is not None:
            goal = np.array([place_at(crowd.goal, 0.0)])
            z = self.world.ground.floor_under(goal, np.array([height_at(crowd.goal, 0.0)]))
            self._ways_in = _preferring(self._ways_in, self._leads(spots.part, self._part(goal, z)))

    def _weights(self, name: str, way: str, is_needed: bool) -> Floats:
        """How often each spawn point is chosen."""
        entrances, spots = self.world.ground.site.entrances, self.spots
        names = [entrance.name for entrance in entrances]
        if is_needed and name and name not in names:
            raise InputError(f'There is no entrance called "{name}". {suggest(name, names)}')
        weights = [
            float(each.name == name) if name else each.weight * (each.direction in ("both", way))
            for each in entrances
        ]
        shares = (
            np.array(weights)[spots.entrance]
            / np.bincount(spots.entrance)[spots.entrance]
            * (spots.part >= 0)
        )
        if is_needed and not shares.any():
            raise InputError(
                f"The teams have no way {way}. Add an entrance that is wider than a person "
                f"({2 * self.crowd.radius:g} m) and lets people {way}, or keep the teams on the site."
            )
        return shares

    def _part(self, place: Vectors, z: Floats | None) -> Ints:
        if self._router is None:
            return np.zeros(1, np.int64)
        cell = self._router.grid.nearest(as_rows(place)[0], z=None if z is None else float(z[0]))
        return self._router.parts[[cell]]

    def _leads(self, start: Ints, end: Ints) -> Bools:
        return start == end if self._router is None else self._router.leads(start, end)

    def _choose(self, weights: Floats, half_width: float, near: complex | None) -> int:
        """A spawn point with room to either side for the team, as far as its entrance allows."""
        if near is None:
            chosen = self.random.choice(len(weights), p=weights / weights.sum())
        else:
            chosen = int(np.where(weights > 0, np.abs(self._place - near), np.inf).argmin())
        row = self._beside(chosen)
        steps = np.abs(np.diff(self._place[row]))
        margin = (
            min(int((half_width + self.crowd.radius) / np.median(steps)), len(steps) // 2)
            if len(steps)
            else 0
        )
        return int(np.clip(chosen, row[margin], row[-1 - margin]))

    def _beside(self, spot: int) -> Ints:
        spots = self.spots
        return np.flatnonzero((spots.entrance == spots.entrance[spot]) & (spots.part == spots.part[spot]))

    def admit(self) -> Ints:
        """Let in whoever is due and has room, and give them."""
        if self.outside and self.world.time >= self._next_entry:
            self._call(self.outside[0])
        came = [self._file_in(team) for team in list(self._queues)]
        return np.concatenate([np.empty(0, np.int64), *came])

    def _call(self, team: int) -> None:
        members, roster, crowd = self.members, self.roster, self.crowd
        group = self._own[members.team[self._own] == team]
        roster.leader[team] = group[0]
        roster.post_out(team, group[1:], formation_places(crowd, len(group) - 1, roster.room))
        roster.leader[team] = -1
        near = None if crowd.path is None else complex(*crowd.path[0, :2])
        spot = self._choose(self._ways_in, roster.half_width[team], near)
        busy = np.flatnonzero(
            roster.filing
            & ((roster.leader >= 0) | (self._goes_by < 0))
            & (np.maximum(self._came_by, self._goes_by) >= 0)
        )
        used = np.where(self._goes_by[busy] >= 0, self._goes_by[busy], self._came_by[busy])
        room = roster.half_width[busy] + roster.half_width[team] + 3 * crowd.pitch
        if not (np.abs(self._place[used] - self._place[spot]) < room).any():
            self._queues[self.outside.pop(0)] = self.world.time, group
            self._came_by[team], roster.filing[team] = spot, True
            self._next_entry = self.world.time + INTERVAL * self.random.uniform(0.5, 1.5)

    def _file_in(self, team: int) -> Ints:
        world, members, roster, crowd = self.world, self.members, self.roster, self.crowd
        (began, waiting), entry = self._queues[team], self._came_by[team]
        late = world.time - began + roster.slot[waiting].real / members.pace[waiting]
        due = int((late >= 0).cumprod()[:MOST_AT_ONCE].sum()) if roster.leader[team] >= 0 else 1
        if not due:
            return waiting[:0]
        row, radius, there = (
            self._beside(entry),
            crowd.radius + 0.04,
            np.union1d(members.bodies, world.last_moved),
        )
        taken = taken_soon(world).plus(members.place[there], members.radius[there], members.heights(there))
        place, z = self._place[row], None if members.z is None else self.spots.z[row]
        free, count = taken.leaves_free(place, radius, z), 0
        for member, delay in zip(waiting[:due], late, strict=False):
            aside = np.abs(place - self._place[entry] - 1j * self._inward[entry] * roster.slot[member].imag)
            best = np.where(free, aside, np.inf).argmin()
            if not free[best] or aside[best] > aside.min() + crowd.pitch * (1 + max(delay, 0.0)):
                break
            free &= np.abs(place - place[best]) > 2 * radius
            self._appear(member, row[best])
            count += 1
        if count and roster.leader[team] < 0:
            roster.appoint(team, waiting[0])
            roster.size[team], roster.eagerness[team], began = len(waiting), 1.0, world.time
            roster.call_roll()
            self.entered += 1
            world.note(self.index, f"Team {team} walks in")
        self._queues[team] = began, waiting[count:]
        if count == len(waiting):
            del self._queues[team]
            roster.filing[team] = False
        return waiting[:count]

    def _appear(self, member: int, spot: int) -> None:
        members, who = self.members, np.array([member])
        members.place[member], members.heading[member] = self._place[spot], self._inward[spot]
        members.velocity[member] = self._inward[spot] * members.pace[member]
        if members.z is not None:
            members.z[member] = self.spots.z[spot]
        members.present[member] = self.roster.changed = True
        self.roster.way_out[member], self.world.paths.along[member] = np.nan, 0.0
        self.world.wayfinder.forget(who)

    def review(self) -> None:
        """Send out the teams whose time is up, and let those that are near their exit file out."""
        members, roster, crowd, time = self.members, self.roster, self.crowd, self.world.time
        teams = self._teams[(roster.leader[self._teams] >= 0)]
        if crowd.ending == "stay":
            return
        done = teams[roster.arrived[teams] | (crowd.goal is None and crowd.path is None)]
        self._done_at[done] = np.minimum(self._done_at[done], time)
        for team in teams[(self._done_at[teams] + crowd.stay <= time) & (self._goes_by[teams] < 0)]:
            self._send_out(team)
        teams = teams[(self._goes_by[teams] >= 0) & ~roster.filing[teams]]
        leaders = roster.leader[teams]
        here, exit = members.place[leaders], roster.exit[teams]
        near = np.abs(exit - here) < NEAR * members.pace[leaders]
        near &= self.world.ground.in_sight(here, exit, members.heights(leaders), roster.exit_z[teams])
        for team, group in zip(teams[near], roster.members_of(teams[near]), strict=True):
            row = self._place[self._beside(self._goes_by[team])]
            wanted = roster.exit[team] + 1j * roster.trails.heading[team] * roster.slot[group].imag
            roster.way_out[group] = row[np.abs(row - wanted[:, None]).argmin(axis=1)]
            roster.filing[team] = roster.changed = True

    def _send_out(self, team: int) -> None:
        members, roster, spots, leader = self.members, self.roster, self.spots, self.roster.leader[[team]]
        here = members.place[leader]
        weights = self._ways_out * self._leads(self._part(here, members.heights(leader)), spots.part)
        if not weights.any():
            self._done_at[team] = self.world.time + INTERVAL
            return
        if self._came_by[team] >= 0:
            weights = _preferring(weights, spots.entrance != spots.entrance[self._came_by[team]])
        ahead = (direction(self._place - here) * members.heading[leader].conj()).real
        near = None if self.crowd.path is None else complex(here[0])
        self._goes_by[team] = spot = self._choose(
            weights * (1.05 + ahead) ** 2, roster.half_width[team], near
        )
        roster.exit[team], roster.exit_z[team], roster.arrived[team] = self._place[spot], spots.z[spot], False
        self.world.wayfinder.forget(leader)

    def going(self) -> Ints:
        """Those who have reached the entrance that they leave by."""
        members, who = self.members, self.world.filing_out
        who = who[(members.crowd[who] == self.index) & members.present[who]]
        reach = THRESHOLD + 0.6 * self.world.step * members.pace[who]
        row, spot = points_within(self._place, members.place[who], reach, self.spots.z, members.heights(who))
        entrance = self.spots.entrance
        return np.unique(who[row[entrance[spot] == entrance[self._goes_by[members.team[who[row]]]]]])

    def remove(self, who: Ints) -> None:
        members, roster = self.members, self.roster
        if not len(who):
            return
        members.present[who], members.velocity[who], roster.changed = False, 0.0, True
        self.world.wayfinder.forget(who)
        for team in np.setdiff1d(members.team[who], members.team[members.present]).tolist():
            roster.leader[team], roster.size[team], roster.exit[team], roster.filing[team] = (
                -1,
                0,
                np.nan,
                False,
            )
            self._came_by[team], self._goes_by[team], self._done_at[team] = -1, -1, np.inf
            self.visit[team] += 1
            self.left += 1
            self._next_entry = max(self._next_entry, self.world.time + 2 * self.world.step)
            self.outside += [team] * (self.crowd.ending == "replace")
            self.world.note(self.index, f"Team {team} has left")
            roster.call_roll()


def _preferring(weights: Floats, liked: Bools) -> Floats:
    return weights * liked if (weights * liked).any() else weights
