"""The way to a place that is out of sight: along the leader's trail if possible, or else by a route."""

import numpy as np

from ...agents.state import pick
from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.proximity import STOREY
from ...geometry.vectors import as_complex, as_rows, clamp
from ...nav.routes import Router, build_router
from ...work import Progress, Work
from .corridors import Corridors
from .roster import Roster
from .surroundings import DEARER, Surroundings

CRUMBS = np.arange(0, 40, 2.0)  # pitches back along a trail, among which a follower finds itself
ONWARD = np.array([3.0, 3.0, 1.5])  # pitches up the trail from there, in order of preference
BERTH = 8  # radii from a wall within which a route costs more, which leaves room for followers
AROUND = np.exp(0.25j * np.pi * np.arange(8))
MOST_CELLS = 250_000
LOOKS = np.array([6.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.0])  # points along a route, in order of preference
CLIMB = 3.0  # metres along a trail that a metre of height counts for
PLANS_LAST = 2.5  # seconds before a member asks for another route
NOWHERE = complex(np.nan, np.nan)


class Wayfinder:
    def __init__(self, roster: Roster, ground: Surroundings) -> None:
        self.roster, self.members, self.ground = roster, roster.members, ground
        count, self._radius = len(self.members), float(self.members.radius.max())
        self.hidden = np.zeros(count, bool)  # whether the place that a member wishes for is out of sight
        self.short_by = np.zeros(count)  # how far from that place its route ends
        self._wish, self._via, self._planned_for = np.full((3, count), NOWHERE)
        self._lag, self._next_plan, self._wish_z, self._seen_to = np.zeros((4, count))
        self._finds_way = np.array(
            [crowd.lost == "trail" or crowd.formation != "loose" for crowd in roster.crowds]
        )
        self._routes, self._routed = Corridors(count, 2 * self._radius), np.empty(0, np.int64)
        self._router: Router | None = None

    def wish(self, who: Ints, place: Vectors, lag: Floats | float, z: Floats | float | None) -> Vectors:
        """Say where members want to be. Gives the point to head for instead, or NaN for straight there."""
        self._wish[who], self._lag[who] = place, lag
        if z is not None:
            self._wish_z[who] = z
        return self._via[who]

    def forget(self, who: Ints) -> None:
        """For those who have a new errand."""
        self._routes.drop(who)
        self._routed = np.setdiff1d(self._routed, who)
        self._via[who], self._next_plan[who] = NOWHERE, 0.0

    def at_the_end(self, who: Ints) -> Bools:
        """Whether each has walked a route that ends as near to its place as can be."""
        return self._routes.has(who) & (self._routes.left(who) < self._routes.spacing)

    def far_to_go(self, who: Ints, distance: float) -> Bools:
        straight = np.abs(self._wish[who] - self.members.place[who])
        return np.where(self._routes.has(who), self._routes.left(who), straight) > distance

    def move(self) -> None:
        if len(who := self._routed):
            routes, seen = self._routes, self._seen_to[who]
            routes.advance(who, self.members.place[who], seen)
            self._via[who] = routes.at(who, np.minimum(routes.along[who] + 3 * routes.spacing, seen))

    def _look_along(self, who: Ints) -> Bools:
        """Find how far each sees along its route, so that none aims across a hairpin; and whether at all."""
        members, routes = self.members, self._routes
        me, along = np.repeat(who, len(LOOKS)), (routes.along[who, None] + LOOKS * routes.spacing).ravel()
        seen = self.ground.in_sight(
            members.place[me],
            routes.at(me, along),
            members.heights(me),
            routes.heights(me, along),
            0.4 * members.radius.min(),
        ).reshape(-1, len(LOOKS))
        self._seen_to[who] = routes.along[who] + np.maximum(LOOKS[seen.argmax(axis=1)], 1.0) * routes.spacing
        return seen.any(axis=1)

    def review(self, time: float) -> Work[None]:
        members, leads, routes = self.members, self.roster.leads, self._routes
        who = np.flatnonzero(~np.isnan(self._wish) & members.present)
        self.hidden[:], self._via[:] = False, NOWHERE
        here, there, z = members.place[who], self._wish[who], members.heights(who)
        if z is not None:
            self._wish_z[who] = self.ground.floor_under(there, self._wish_z[who])
        self.hidden[who] = ~self.ground.in_sight(
            here, there, z, self._wish_z[who], 0.5 * members.radius.min()
        )
        self.hidden[who] |= self.ground.crosses_dear_ground(here, there, z) & (
            np.abs(there - here) > 2 * members.pitch[who]
        )
        lost = np.flatnonzero(
            self.hidden & (self._finds_way[members.crowd] | leads | ~np.isnan(self.roster.way_out))
        )
        on_trail = lost[self._lag[lost] > 0]
        if len(on_trail):
            self._via[on_trail] = self._along_trails(on_trail)
        lost = lost[np.isnan(self._via[lost])]

        # A leader keeps to a route that still leads to its place, and so keeps the berth that it gives.
        old = self._routed
        stale = np.abs(self._planned_for[old] - self._wish[old]) > members.pitch[old] + 0.3 * routes.left(old)
        strayed = ~self._look_along(old)
        done = routes.left(old) < 4 * routes.spacing
        keeps = np.isin(old, lost) | (leads[old] & ~stale & ~done & ~np.isnan(self._wish[old]))
        routes.drop(old[~keeps | strayed])
        needy = np.union1d(lost[~routes.has(lost)], old[keeps & stale])
        yield from self._plan(needy[self._next_plan[needy] <= time], time)
        self._routed = np.flatnonzero(routes.has(np.arange(len(members))))
        self._wish[:] = NOWHERE
        self.move()

    def _along_trails(self, who: Ints) -> Vectors:
        """A point in sight a little farther up the trail, to the same side of it if possible, or NaN."""
        members, trails, each = self.members, self.roster.trails, np.arange(len(who))
        team, place, pitch = members.team[who, None], members.place[who, None], members.pitch[who, None]
        lags = self._lag[who, None] + CRUMBS * pitch
        crumbs, headings = trails.at(team, lags)
        # Where the trail has come round on itself, its fresher part wins.
        apart, z = np.abs(crumbs - place) + 0.15 * lags, members.heights(who[:, None])
        if z is not None and (heights := trails.heights(team, lags)) is not None:
            apart += CLIMB * np.abs(heights - z)
        beside = each, apart.argmin(axis=1)
        local = ((place[:, 0] - crumbs[beside]) * headings[beside].conj())[:, None]
        lag = np.maximum(lags[beside][:, None] - local.real - ONWARD * pitch, self._lag[who, None])
        aims, headings = trails.at(team, lag)
        aside = aims[:, :1] + 1j * headings[:, :1] * clamp(0.9 * local.imag, -1.5 * pitch, 1.5 * pitch)
        is_dear = self.ground.cost(aside, z) > DEARER * self.ground.cost(aims[:, :1], z)
        aims[:, :1] = np.where(is_dear, aims[:, :1], aside)
        good = np.abs(aims - place) > 0.5 * pitch
        origins = np.broadcast_to(place, aims.shape)[good]
        z = None if z is None else np.broadcast_to(z, aims.shape)[good]
        good[good] = self.ground.in_sight(
            origins, aims[good], z, pick(trails.heights(team, lag), good), 0.6 * members.radius.min()
        )
        return np.where(good.any(axis=1), aims[each, good.argmax(axis=1)], NOWHERE)

    def router(self) -> Work[Router]:
        def cost_field(points: Floats, z: Floats) -> Floats:
            berth = BERTH * self._radius
            cost = 1 + 2 * (1 - self.ground.screens.clearance(points, berth, z)[0] / berth) ** 2
            if self.ground.site.cost is not None:
                place = as_complex(points)
                around = self.ground.cost(place + 0.7 * berth * AROUND[:, None], z) / self.ground.cost(
                    place, z
                )
                cost *= 1 + 4 * (around > DEARER).mean(axis=0)  # a kerb gets a berth too
            return cost

        if self._router is None:
            cell = max(1.6 * self._radius, (self.ground.site.floor.area / MOST_CELLS) ** 0.5)
            self._router = yield from build_router(self.ground.site, self._radius, cell, cost_field)
        return self._router

    def _plan(self, who: Ints, time: float) -> Work[None]:
        """Those who follow a trail are sent to their leader, so that one search serves a whole team."""
        members = self.members
        self._next_plan[who], self._planned_for[who] = time + PLANS_LAST, self._wish[who]
        ends = np.where(self._lag[who] > 0, self.roster.trails.tip[members.team[who]], self._wish[who])
        z = np.zeros(len(who))
        if members.z is not None:
            z = np.where(
                self._lag[who] > 0, members.z[self.roster.leader[members.team[who]]], self._wish_z[who]
            )
        nearby, floor = (ends / (2 * self._radius)).round(), (z / STOREY).round()
        for end in np.unique(nearby):
            for storey in np.unique(floor[nearby == end]):
                own = np.flatnonzero((nearby == end) & (floor == storey))
                yield from self._route(who[own], ends[own[0]], z[own[0]])

    def _route(self, who: Ints, end: complex, level: float) -> Work[None]:
        yield Progress(0.0, "Finding routes")
        router, members = (yield from self.router()), self.members
        z = None if members.z is None else np.append(members.z[who], level)
        cells = router.grid.home(as_rows(np.append(members.place[who], end)), z=z)
        parts = router.parts[cells]
        parts[router.leads(parts, parts[-1])] = parts[-1]
        for part in np.unique(parts[:-1][parts[:-1] >= 0]):
            own, foot = np.flatnonzero(parts[:-1] == part), cells[-1]
            if part != parts[-1]:
                foot = nearest_cell(router, end, level, router.leads(part, router.parts[:-1]))
            self.short_by[who[own]] = self._shortfall(router, foot, end, level)
            self._routes.give(who[own], (yield from router.routes(cells[own], foot)))
            self._look_along(who[own])

    def _shortfall(self, router: Router, foot: int, end: complex, level: float) -> float:
        """A place inside an obstacle, such as a statue, is reached at the obstacle's edge."""
        short, site = abs(complex(*router.grid.centres[foot]) - end), self.ground.site
        point, z = np.array([[end.real, end.imag]]), np.array([level])
        if (
            short > 2 * self._radius
            and (site.floor.contains(point) & ~site.has_room(point, self._radius, z))[0]
        ):
            short -= abs(complex(*router.grid.centres[nearest_cell(router, end, level)]) - end)
        below = abs(router.grid.z[foot] - level) * site.is_stacked
        return short + below * (below > STOREY)


def nearest_cell(router: Router, place: complex, level: float, allowed: Bools | bool = True) -> int:
    return router.grid.nearest(np.array([place.real, place.imag]), allowed, level)
