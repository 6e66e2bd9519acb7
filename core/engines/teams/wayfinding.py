"""The way to a place that is out of sight: along the leader's trail if possible, or else by a route."""

import numpy as np

from ...arrays import Bools, Floats, Ints, Vectors
from ...geometry.vectors import as_rows, clamp
from ...nav.routes import Router, build_router
from ...work import Progress, Work
from .corridors import Corridors
from .roster import Roster
from .surroundings import Surroundings

CRUMBS = np.arange(0, 40, 2.0)  # pitches back along a trail, among which a follower finds itself
ONWARD = np.array([3.0, 3.0, 1.5])  # pitches up the trail from there, in order of preference
BERTH = 8  # radii from a wall within which a route costs more, which leaves room for followers
MOST_CELLS = 250_000
PLANS_LAST = 2.5  # seconds before a member asks for another route
NOWHERE = complex(np.nan, np.nan)


class Wayfinder:
    def __init__(self, roster: Roster, ground: Surroundings) -> None:
        self.roster, self.members, self.ground = roster, roster.members, ground
        count, self._radius = len(self.members), float(self.members.radius.max())
        self.hidden = np.zeros(count, bool)  # whether the place that a member wishes for is out of sight
        self.short_by = np.zeros(count)  # how far from that place its route ends
        self._wish, self._via, self._planned_for = np.full((3, count), NOWHERE)
        self._lag, self._next_plan = np.zeros((2, count))
        self._finds_way = np.array(
            [crowd.lost == "trail" or crowd.formation != "loose" for crowd in roster.crowds]
        )
        self._routes, self._routed = Corridors(count, 2 * self._radius), np.empty(0, np.int64)
        self._router: Router | None = None

    def wish(self, who: Ints, place: Vectors, lag: Floats | float) -> Vectors:
        """Say where members want to be. Gives the point to head for instead, or NaN for straight there."""
        self._wish[who], self._lag[who] = place, lag
        return self._via[who]

    def at_the_end(self, who: Ints) -> Bools:
        """Whether each has walked a route that ends as near to its place as can be."""
        return self._routes.has(who) & (self._routes.left(who) < self._routes.spacing)

    def far_to_go(self, who: Ints, distance: float) -> Bools:
        straight = np.abs(self._wish[who] - self.members.place[who])
        return np.where(self._routes.has(who), self._routes.left(who), straight) > distance

    def move(self) -> None:
        if len(who := self._routed):
            self._routes.advance(who, self.members.place[who])
            self._via[who] = self._routes.at(who, self._routes.along[who] + 3 * self._routes.spacing)

    def review(self, time: float) -> Work[None]:
        members, leads, routes = self.members, self.roster.leads, self._routes
        who = np.flatnonzero(~np.isnan(self._wish) & members.present)
        self.hidden[:], self._via[:] = False, NOWHERE
        self.hidden[who] = ~self.ground.in_sight(
            members.place[who], self._wish[who], 0.5 * members.radius.min()
        )
        lost = np.flatnonzero(self.hidden & (self._finds_way[members.crowd] | leads))
        on_trail = lost[self._lag[lost] > 0]
        if len(on_trail):
            self._via[on_trail] = self._along_trails(on_trail)
        lost = lost[np.isnan(self._via[lost])]

        # A leader keeps to a route that still leads to its place, and so keeps the berth that it gives.
        old = self._routed
        stale = np.abs(self._planned_for[old] - self._wish[old]) > members.pitch[old] + 0.3 * routes.left(old)
        strayed = ~self.ground.in_sight(
            members.place[old], routes.at(old, routes.along[old] + routes.spacing)
        )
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
        beside = each, (np.abs(crumbs - place) + 0.15 * lags).argmin(axis=1)
        local = ((place[:, 0] - crumbs[beside]) * headings[beside].conj())[:, None]
        lag = np.maximum(lags[beside][:, None] - local.real - ONWARD * pitch, self._lag[who, None])
        aims, headings = trails.at(team, lag)
        aims[:, :1] += 1j * headings[:, :1] * clamp(0.9 * local.imag, -1.5 * pitch, 1.5 * pitch)
        good = np.abs(aims - place) > 0.5 * pitch
        origins = np.broadcast_to(place, aims.shape)[good]
        good[good] = self.ground.in_sight(origins, aims[good], 0.6 * members.radius.min())
        return np.where(good.any(axis=1), aims[each, good.argmax(axis=1)], NOWHERE)

    def router(self) -> Work[Router]:
        def cost_field(points: Floats, z: Floats) -> Floats:
            berth = BERTH * self._radius
            return 1 + 2 * (1 - self.ground.screens.clearance(points, berth, z)[0] / berth) ** 2

        if self._router is None:
            cell = max(1.6 * self._radius, (self.ground.site.floor.area / MOST_CELLS) ** 0.5)
            self._router = yield from build_router(self.ground.site, self._radius, cell, cost_field)
        return self._router

    def _plan(self, who: Ints, time: float) -> Work[None]:
        """Those who follow a trail are sent to their leader, so that one search serves a whole team."""
        members = self.members
        self._next_plan[who], self._planned_for[who] = time + PLANS_LAST, self._wish[who]
        ends = np.where(self._lag[who] > 0, self.roster.trails.tip[members.team[who]], self._wish[who])
        nearby = (ends / (2 * self._radius)).round()
        for end in np.unique(nearby):
            yield from self._route(who[nearby == end], ends[nearby == end][0])

    def _route(self, who: Ints, end: complex) -> Work[None]:
        yield Progress(0.0, "Finding routes")
        router = yield from self.router()
        cells = router.grid.home(as_rows(np.append(self.members.place[who], end)))
        parts = router.parts[cells]
        for part in np.unique(parts[:-1][parts[:-1] >= 0]):
            own, foot = np.flatnonzero(parts[:-1] == part), cells[-1]
            if part != parts[-1]:
                foot = nearest_cell(router, end, router.parts[:-1] == part)
            self.short_by[who[own]] = self._shortfall(router, foot, end)
            self._routes.give(
                who[own], [line[:, :2] for line in (yield from router.routes(cells[own], foot))]
            )

    def _shortfall(self, router: Router, foot: int, end: complex) -> float:
        """A place inside an obstacle, such as a statue, is reached at the obstacle's edge."""
        short, site = abs(complex(*router.grid.centres[foot]) - end), self.ground.site
        point = np.array([[end.real, end.imag]])
        if short > 2 * self._radius and (site.floor.contains(point) & ~site.has_room(point, self._radius))[0]:
            short -= abs(complex(*router.grid.centres[nearest_cell(router, end)]) - end)
        return short


def nearest_cell(router: Router, place: complex, allowed: Bools | bool = True) -> int:
    return router.grid.nearest(np.array([place.real, place.imag]), allowed)
