"""Where everyone is as the shot opens.

Whole teams are tried in formation first. Whoever finds no room so is set down beside a teammate.
"""

import numpy as np

from ...agents.boundary import floor_at, has_room
from ...agents.recorder import TOLERANCE
from ...agents.spawning import Plot, Taken, nearest_level
from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.proximity import close_pairs, points_within
from ...geometry.region import Region
from ...geometry.vectors import as_rows, direction
from ...work import Progress, Work
from .formations import formation_places
from .paths import walkable_path
from .targets import height_at, place_at
from .wayfinding import nearest_cell
from .world import World

WHOLE_ROUNDS, PARTIAL_ROUNDS, SINGLE_ROUNDS = 80, 40, 300
GUESTS = 6  # who try for a spot in one round, for each teammate who has one
CHEAP = 1.5  # the cost of the dearest ground that a team starts on, while there is other
HEAD_START = 1.5  # seconds for which nobody who was there first runs into a member
PLACING = Progress(0.0, "Placing teams")


def taken_soon(world: World) -> Taken:
    """The ground that heroes, zones and earlier crowds are about to cover."""
    taken = Taken.nobody()
    for time in world.time + np.arange(0, HEAD_START, 0.5):
        discs = world.ground.dynamic_obstacles.during(time, time + 0.1)
        taken = taken.plus(discs.place, discs.radius, discs.z)
    return taken


class Placer:
    """Places one crowd among those that are present already."""

    def __init__(self, world: World, index: int) -> None:
        self.world, self.members, self.roster = world, world.members, world.roster
        self.crowd, self.random = world.crowds[index], world.randoms[index]
        self.own = np.arange(*world.members.starts[index : index + 2])
        self.area = None if self.crowd.origin is None else Region.of(self.crowd.origin[:, :2])
        self.plot = Plot(self.area or world.ground.site.floor, self.random)
        self._level = None
        if self.area is not None and self.crowd.origin is not None and self.crowd.origin.shape[1] > 2:
            self._level = nearest_level(world.ground.site, self.area, float(self.crowd.origin[0, 2]))
        self._taken = taken_soon(world)
        self._to_goal: Floats | None = None

    def place(self) -> Work[None]:
        members, roster, crowd, own = self.members, self.roster, self.crowd, self.own
        teams, firsts, sizes = np.unique(members.team[own], return_index=True, return_counts=True)
        roster.leader[teams] = own[firsts]
        shapes = {size: formation_places(crowd, size - 1, roster.room) for size in set(sizes.tolist())}
        for team, first, size in zip(teams.tolist(), own[firsts].tolist(), sizes.tolist(), strict=True):
            roster.post_out(team, np.arange(first + 1, first + size), shapes[size])
        members.heading[own] = self._any_way(len(own))
        if crowd.path is not None:
            path = yield from walkable_path(crowd, self.world.wayfinder)
            self.world.paths.give(own, [path], looped=crowd.looped)
        if crowd.goal is not None:
            self._router = yield from self.world.wayfinder.router()
            if len(self._router.grid):
                goal = place_at(crowd.goal, 0.0)
                (level,) = self.world.ground.floor_under(
                    np.array([goal]), np.array([height_at(crowd.goal, 0.0)])
                )
                foot = nearest_cell(self._router, goal, level)
                self._to_goal = yield from self._router.field(np.array([foot]))

        led = teams[~members.predator[own[firsts]]]
        if crowd.start == "entering":
            roster.leader[led] = -1
            self._vary()
            self.own, teams = own[members.predator[own]], np.setdiff1d(teams, led)
        if crowd.leader_track is not None:
            members.present[own[0]] = True
            self.world.animate()
            roster.appoint(teams[0], own[0])
        if crowd.start == "gathered" and len(led):
            if crowd.path is not None and self.area is None:
                self._lay_along_path(led)
            elif crowd.leader_track is None:
                yield from self._gather(led)
            if crowd.leader_track is not None or (crowd.path is not None and self.area is None):
                self._fall_in(led, 0.0)
        yield from self._fill()
        self._set_off(teams)

    def _set_off(self, teams: Ints) -> None:
        members, roster, crowd = self.members, self.roster, self.crowd
        gathered = crowd.start == "gathered"
        own = self.own[~members.animated[self.own]]
        if gathered:
            speed = members.pace[own] if crowd.leader_track is None else abs(members.velocity[self.own[0]])
            members.velocity[own] = members.heading[own] * speed * crowd.sets_off
        if crowd.start != "entering":
            self._vary()
        roster.aim[teams] = members.heading[roster.leader[teams]]
        if not gathered or (crowd.formation == "loose" and crowd.leader != "first"):
            roster.leader[teams] = -1
        roster.reform(teams, self.world.randoms)

    def _vary(self) -> None:
        members, crowd, own = self.members, self.crowd, self.own[~self.members.animated[self.own]]
        if crowd.formation == "loose":
            # People differ in how much room they like, which keeps a group from settling into rows.
            members.pitch[own] += (crowd.pitch - 2 * crowd.radius) * self.random.uniform(-0.6, 0.8, len(own))
        members.drift[own] = self.random.uniform(-np.pi, np.pi, len(own))

    def _gather(self, teams: Ints) -> Work[None]:
        members, roster, ground = self.members, self.roster, self.world.ground
        for done in range(WHOLE_ROUNDS + PARTIAL_ROUNDS):
            if not len(teams):
                return
            yield PLACING
            (tip, z), heading = self._anywhere(len(teams)), self._any_way(len(teams))
            choosy = 1 - done / (WHOLE_ROUNDS + PARTIAL_ROUNDS)
            stride = 5 * members.pace[roster.leader[teams]] * choosy
            good = np.ones(len(teams), bool)
            if self._to_goal is not None and choosy > 0.2:
                heading = self._toward_goal(tip, z)
                good = heading != 0
            elif self.crowd.path is not None:
                heading = direction(complex(*self.crowd.path[0, :2]) - tip + 1e-9)
            else:
                berth = (roster.half_width[teams].max() + self.crowd.pitch) * max(2 * choosy - 1, 0.0)
                good = ground.in_sight(tip, tip + heading * stride, z, radius=self.crowd.radius + berth)
            good &= ground.cost(tip, z) <= (CHEAP if choosy > 0.6 else np.inf)
            bend = self.random.normal(0, min(done / 10, 3.0), len(teams)) / (
                roster.depth[teams] + 5 * self.crowd.pitch
            )
            roster.trails.lay_arcs(teams, tip, np.where(good, heading, 1), z, bend)
            self._fall_in(teams[good], min(1.0, 1 - (done + 1 - WHOLE_ROUNDS) / PARTIAL_ROUNDS))
            teams = teams[~members.present[roster.leader[teams]]]

    def _anywhere(self, count: int) -> tuple[Vectors, Floats | None]:
        """In the start area, on its floor. Without one, on any floor."""
        place, site = self.plot.anywhere(count), self.world.ground.site
        z = floor_at(site, place, self._level)
        if z is not None and self.area is None:
            point, level = site.ground.places(as_rows(place))
            order = self.random.permutation(len(point))
            z[point[order]] = level[order]
        return place, z

    def _put(self, who: Ints, place: Vectors, z: Floats | None) -> None:
        self.members.place[who] = place
        if self.members.z is not None:
            self.members.z[who] = self.world.ground.site.ground.level(as_rows(place), z)

    def _toward_goal(self, place: Vectors, z: Floats | None) -> Vectors:
        """The way in which the route to the goal sets out, or zero where there is none."""
        assert self._to_goal is not None
        grid, cost = self._router.grid, self._to_goal
        cell = grid.locate(as_rows(place), z)
        reached = np.isfinite(cost[cell])
        here = np.where(reached, cost[cell], 0.0)
        drop = np.maximum(here - cost[grid.neighbours[:, np.where(reached, cell, 0)]], 0.0)
        return direction(drop[0] - drop[1] + 1j * (drop[2] - drop[3])) * reached

    def _lay_along_path(self, teams: Ints) -> None:
        """One behind the other, with the last rank at the start. On a loop they are spread evenly."""
        roster, paths, leaders = self.roster, self.world.paths, self.roster.leader[teams]
        whole = float(paths.length(leaders)[0])
        along = (roster.depth[teams] + 3 * self.crowd.pitch)[::-1].cumsum()[::-1] - 3 * self.crowd.pitch
        if self.crowd.looped:
            along = along[-1] + np.arange(len(teams))[::-1] * (whole / len(teams))
        else:
            along -= max(along[0] - whole / 2, 0.0)
        crumbs, who = along[:, None] - roster.trails.lags, leaders[:, None]
        on_path = crumbs if self.crowd.looped else np.maximum(crumbs, 0.0)
        span = self.crowd.pitch
        heading = direction(paths.at(who, on_path + span) - paths.at(who, on_path - span) + 1e-9)
        roster.trails.lay(
            teams,
            paths.at(who, on_path) + heading * (crumbs - on_path),
            heading,
            paths.heights(leaders, on_path[:, 0]),
        )
        own = self.own[~self.members.predator[self.own]]
        ahead = along[teams.searchsorted(self.members.team[own])]
        paths.along[own] = np.maximum(ahead + roster.slot[own].real * self.crowd.does("follow_path"), 0.0)

    def _fall_in(self, teams: Ints, share: float) -> None:
        """Put members on their slots along the trails, in those teams where `share` of them have room."""
        members, roster, ground = self.members, self.roster, self.world.ground
        who = self.own[np.isin(members.team[self.own], teams) & ~members.present[self.own]]
        team, slot = members.team[who], roster.slot[who]
        if self.crowd.formation == "loose":
            slot = slot + self._any_way(len(who)) * 0.25 * (self.crowd.pitch - 2 * self.crowd.radius)
        lag = np.maximum(-slot.real, 0.0)
        base, heading = roster.frames(team, lag)
        members.heading[who], z = heading, roster.trails.heights(team, lag)
        self._put(who, base + heading * (slot + lag), z)
        fits = self._free(who, self.crowd.pitch)
        onward = roster.frames(team[fits], np.maximum(lag[fits] - 2 * self.crowd.pitch, 0.0))[0]
        z, own = pick(z, fits), who[fits]
        beside = ground.in_sight(members.place[own], base[fits], members.heights(own), z)
        fits[fits] = beside & ground.in_sight(base[fits], onward, z)
        if share:
            whole = roster.mean(who, fits.astype(float)) >= share
            whole[team[~fits & (roster.leader[team] == who)]] = False
            fits &= whole[team]
        members.present[who[fits]] = True

    def _fill(self) -> Work[None]:
        members, crowd = self.members, self.crowd
        for done in range(SINGLE_ROUNDS):
            waiting = self.own[~members.present[self.own]]
            if not len(waiting):
                return
            yield PLACING
            late = done / SINGLE_ROUNDS
            spot, z = self._anywhere(len(waiting))
            fits = np.ones(len(waiting), bool)
            if crowd.start == "gathered" and late < 0.8 and (crowd.leader_track is None or self.area is None):
                # A team with nobody placed yet begins from one member, so that it does not begin in pieces.
                host, fits = self._hosts(waiting)
                step = (
                    2 * crowd.radius
                    + 4 * TOLERANCE
                    + (crowd.pitch - 2 * crowd.radius) * max(1 - 5 * late, 0.0)
                )
                beside = members.place[host] + self._any_way(len(waiting)) * step
                if crowd.path is not None and self.area is None:
                    spot = (
                        self.roster.trails.tip[members.team[waiting]]
                        + self._any_way(len(waiting)) * step * done
                    )
                    z = self.roster.trails.heights(members.team[waiting], 0.0)
                if members.z is not None and z is not None:
                    z = np.where(host < 0, z, members.z[host])
                spot, hosted = np.where(host < 0, spot, beside), fits & (host >= 0)
                fits[hosted] = self.world.ground.in_sight(
                    members.place[host[hosted]], spot[hosted], pick(z, hosted)
                )
                members.heading[waiting] = np.where(host < 0, members.heading[waiting], members.heading[host])
            self._put(waiting, spot, z)
            who = waiting[fits]
            apart = np.where(members.predator[who], crowd.perception, crowd.pitch) * (late < 0.05)
            members.present[who[self._free(who, apart)]] = True

    def _hosts(self, waiting: Ints) -> tuple[Ints, Bools]:
        """For each, a random teammate who is placed, or -1; and whether its turn has come."""
        team, placed = self.members.team, self.own[self.members.present[self.own]]
        first, last = (team[placed].searchsorted(team[waiting], side=side) for side in ("left", "right"))
        drawn = first + (self.random.random(len(waiting)) * (last - first)).astype(np.int64)
        turn = np.arange(len(waiting)) - team[waiting].searchsorted(team[waiting])
        return np.where(last > first, np.append(placed, -1)[drawn], -1), turn <= GUESTS * (last - first)

    def _free(self, who: Ints, from_strangers: Floats | float) -> Bools:
        """Who has room where they stand. Of two who are in each other's way, the first has."""
        members, radius = self.members, self.crowd.radius + 2 * TOLERANCE
        place, apart = members.place[who], np.zeros(len(who)) + from_strangers
        site, z = self.world.ground.site, members.heights(who)
        free = has_room(site, place, radius, z) & self._taken.leaves_free(place, radius, z)
        if z is not None:
            free &= site.escalators.at(as_rows(place), z) < 0
        if self.area is not None:
            free &= self.area.contains(as_rows(place))
        placed, trying = np.flatnonzero(members.present), np.flatnonzero(free)
        reach = np.maximum(radius + float(members.radius.max()), apart[trying])
        mine, other = points_within(
            members.place[placed], place[trying], reach, members.heights(placed), pick(z, trying)
        )
        mine, other = trying[mine], placed[other]
        distance = np.abs(place[mine] - members.place[other])
        stranger = members.team[who[mine]] != members.team[other]
        free[mine[distance < np.maximum(radius + members.radius[other], apart[mine] * stranger)]] = False
        trying = np.flatnonzero(free)
        first, second = trying[
            np.array(close_pairs(place[trying], max(2 * radius, self.crowd.pitch), pick(z, trying)))
        ]
        stranger = members.team[who[first]] != members.team[who[second]]
        least = np.maximum(2 * radius, apart[first] * stranger)
        free[np.maximum(first, second)[np.abs(place[first] - place[second]) <= least]] = False
        return free

    def _any_way(self, count: int) -> Vectors:
        return np.exp(2j * np.pi * self.random.random(count))
