"""Routes round walls for many walkers at once, down distance fields that they share."""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ...arrays import Bools, Floats, Ints, chosen_rows, offsets
from ...errors import InputError
from ...geometry.plane import distance_along, dot, from_segment, length
from ...nav.lanes import COMFORT, Lane, take_lanes
from ...nav.routes import Router
from ...nav.spawn_points import SpawnPoints
from ...nav.surfaces import ROAD
from ...work import Progress, Work
from .settings import AmbientCrowd
from .stage import Journey
from .traffic_rules import Lanes, draw_lanes

LANDMARKS = 10
WAYPOINT_CHOICES = 100
LONGEST_WAY_ROUND = 1.5  # times the shortest
SHORTCUTS = 8  # places on a route from which the walker looks for their own spot in the exit
ROOMY = 0.25  # of the largest part
SHORT_WALK = 10.0  # metres
METRES_AT_ONCE = 3000.0


class RoutePlanner:
    def __init__(
        self, router: Router, steps: SpawnPoints, crowd: AmbientCrowd, random: np.random.Generator
    ) -> None:
        self.router, self._steps, self._crowd, self._random = router, steps, crowd, random
        self._fields: dict[
            tuple[int, bool], Floats
        ] = {}  # by piece of entrance; landmarks count down from -1
        self._landmarks = np.empty(0, np.int64)
        self._is_one_way = len(router.site.escalators) > 0
        self._sills = np.column_stack([steps.sill, steps.z])
        self._centres = np.column_stack([router.grid.centres, router.grid.z])
        self._appeal = np.maximum(router.grid.cell / router.cost - 1, 0).cumsum()

    @property
    def roomy_parts(self) -> Ints:
        """Where people are on a site with no entrance: in each flat of a house, but not inside a fountain."""
        size = np.bincount(self.router.parts[:-1])
        return np.flatnonzero(size >= ROOMY * size.max(initial=0))

    def between(self, first: Ints, last: Ints, roams: Bools, lanes: Lanes) -> Work[list[Journey]]:
        """From spawn point to spawn point. Whoever `roams` takes another way than the shortest."""
        steps, cells = self._steps, self._steps.cell[first]
        visits = steps.entrance[first] == steps.entrance[last]
        cells[roams & ~visits] = yield from self._waypoints(first[roams & ~visits], last[roams & ~visits])
        cells[visits] = yield from self._far_places(first[visits])
        leads, roamers = list(self._sills[first, None]), np.flatnonzero(roams | visits)
        legs = yield from self._to_spawn_points(cells[roamers], first[roamers], outward=True)
        for roamer, leg in zip(roamers, legs, strict=True):
            leads[roamer] = np.vstack([leads[roamer], leg[::-1]])
        legs = yield from self._to_spawn_points(cells, last)
        walks = [
            [lead, np.vstack([leg, sill])] if visit else [np.vstack([lead, leg, sill])]
            for lead, leg, sill, visit in zip(leads, legs, self._sills[last], visits, strict=True)
        ]
        return (yield from self._in_lanes(walks, lanes))

    def by_way_of(self, journeys: list[Journey], places: Floats) -> Work[list[Journey]]:
        """The same journeys, each with a halt at one of the (n, 3) places."""
        cells = self.router.grid.home(places[:, :2], z=places[:, 2])
        if is_closed := journeys[0].ends is None:
            there = yield from self._towards_landmarks(cells, outward=True)
            back = yield from self._towards_landmarks(cells, outward=False)
        else:
            first, last = np.array([journey.ends for journey in journeys]).T
            there = yield from self._to_spawn_points(cells, first, outward=True)
            back = yield from self._to_spawn_points(cells, last)
            there = [np.vstack(parts) for parts in zip(there, self._sills[first], strict=True)]
            back = [np.vstack(parts) for parts in zip(back, self._sills[last], strict=True)]
        walks = [
            [np.vstack([a[:0:-1], place]), np.vstack([place, b[1:]])]
            for a, place, b in zip(there, places, back, strict=True)
        ]
        occupancy = np.array([journey.occupancy for journey in journeys])
        routes = yield from self._in_lanes(
            walks, draw_lanes(self._crowd.keep, occupancy, occupancy < 0, self._random)
        )
        return [
            replace(route, halts=(*route.halts, route.length))
            if is_closed
            else replace(route, entry=journey.entry, exit=journey.exit, ends=journey.ends)
            for route, journey in zip(routes, journeys, strict=True)
        ]

    def _towards_landmarks(self, cells: Ints, *, outward: bool) -> Work[list[Floats]]:
        landmarks = self._pick_landmarks(cells, self._centres[cells, :2])
        legs = yield from self._descend(cells, -1 - landmarks, outward)
        return [leg[: max(2, int(len(leg) * self._random.uniform(0.4, 1.0)))] for leg in legs]

    def headings(self, first: Ints, last: Ints) -> Work[Floats]:
        """The way that each walker sets off, from one spawn point to another."""
        headings = np.zeros((len(first), 2))
        for piece in np.unique(self._steps.piece[last]).tolist():
            field, who = (yield from self._field(piece)), np.flatnonzero(self._steps.piece[last] == piece)
            who = who[np.isfinite(field[self._steps.cell[first[who]]])]
            headings[who] = self.router.downhill(field, self._steps.cell[first[who]])
        return headings

    def _waypoints(self, first: Ints, last: Ints) -> Work[Ints]:
        """For each walker a cell to pass through, on a way not much longer: by choice an attractive one."""
        router, steps, chosen = self.router, self._steps, self._steps.cell[first]
        for walker, (start, end) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
            back = yield from self._field(int(steps.piece[start]), outward=True)
            onward = yield from self._field(int(steps.piece[end]))
            drawn = self._appeal[-1:].any() and self._random.random() > self._crowd.roaming / 2
            if drawn:
                cells = self._appeal.searchsorted(self._random.random(WAYPOINT_CHOICES) * self._appeal[-1])
            else:
                cells = self._random.integers(len(router.grid), size=WAYPOINT_CHOICES)
            cells = cells[back[cells] + onward[cells] < LONGEST_WAY_ROUND * onward[steps.cell[start]]]
            cells = cells[self._is_firm(cells)]
            bend = dot(router.downhill(back, cells), router.downhill(onward, cells))
            cells = cells[bend < (0.1 if drawn else -0.8)][: 1 if drawn else 3]
            if len(cells):
                chosen[walker] = cells[(back[cells] + onward[cells]).argmax()]
        return chosen

    def _far_places(self, spawn_points: Ints) -> Work[Ints]:
        """Whoever leaves the way they came has somewhere to go first."""
        chosen = self._steps.cell[spawn_points]
        for walker, step in enumerate(spawn_points.tolist()):
            field = yield from self._field(int(self._steps.piece[step]))
            cells = self._firm_cells(self._steps.part[step], 2)
            chosen[walker] = cells[field[cells].argmax()]
        return chosen

    def _is_firm(self, cells: Ints) -> Bools:
        """Stairs, escalators and roads are no place to turn or to halt."""
        site, points, z = self.router.site, self._centres[cells, :2], self._centres[cells, 2]
        is_firm = np.isinf(site.speed_limit(points, z)) & (site.escalators.at(points, z) < 0)
        return is_firm if site.cost is None else is_firm & (site.cost.kind_at(points, z) != ROAD)

    def _firm_cells(self, parts: Ints | int, count: int) -> Ints:
        cells = self._random.choice(np.flatnonzero(np.isin(self.router.parts, parts)), 8 * count)
        return cells[np.argsort(~self._is_firm(cells), kind="stable")[:count]]

    def _to_spawn_points(
        self, cells: Ints, spawn_points: Ints, *, outward: bool = False
    ) -> Work[list[Floats]]:
        """A field leads to the nearest spot of an entrance. Each walker turns off it towards their own.

        An `outward` leg is to be walked the other way.
        """
        router, pieces = self.router, self._steps.piece[spawn_points]
        legs = yield from self._descend(cells, pieces, outward)
        if not legs:
            return []
        sizes = np.array([len(leg) for leg in legs])[:, None]
        rows = sizes - 1 - ((sizes - 1) * np.linspace(1, 0, SHORTCUTS) ** 2).astype(np.int64)
        places = np.concatenate(legs)[offsets(sizes[:, 0])[:-1, None] + rows].reshape(-1, 3)
        points, z, goal_z = places[:, :2], places[:, 2], self._steps.z[spawn_points].repeat(SHORTCUTS)
        goals = self._steps.inside[spawn_points].repeat(SHORTCUTS, axis=0)
        yield Progress(0.0, "Finding routes")
        clear = router.site.enclosure.clear(points, goals, self._crowd.radius, z, goal_z)
        if len(router.site.escalators):
            clear &= ~self._cross_a_belt(places, np.column_stack([goals, goal_z]))
        cost = np.where(clear, 0.0, np.inf)
        if self._crowd.is_steered or router.site.cost is not None:
            at = router.grid.locate(points, z).reshape(rows.shape)
            left = np.ravel(
                [
                    self._fields[piece, outward and self._is_one_way][row]
                    for piece, row in zip(pieces.tolist(), at, strict=True)
                ]
            )
            cost += router.cost_between(points, goals, z) - np.where(np.isfinite(left), left, 0.0)
        cost = cost.reshape(rows.shape)
        turn = np.where(np.isfinite(cost).any(axis=1), cost.argmin(axis=1), -1)
        return [leg[: row + 1] for leg, row in zip(legs, rows[np.arange(len(legs)), turn], strict=True)]

    def _cross_a_belt(self, starts: Floats, ends: Floats) -> Bools:
        escalators = self.router.site.escalators
        middles = (escalators.starts + escalators.ends)[:, None, :2] / 2
        return (
            length(from_segment(middles, starts[:, :2], ends[:, :2])) < escalators.width[:, None] / 2
        ).any(axis=0)

    def strolls(self, count: int, metres: float) -> Work[list[Journey]]:
        """From anywhere, between landmarks."""
        grid = self.router.grid
        if not len(grid):
            raise InputError("the walkable area has no room for anyone. Enlarge it, or lower the radius.")
        cells = self._firm_cells(self.roomy_parts, count)
        walks, came_from = [[self._centres[[cell]]] for cell in cells], grid.centres[cells]
        walked = np.zeros(count)
        while len(going := np.flatnonzero(walked < metres)):
            yield Progress(0.0, "Finding routes")
            landmark = self._pick_landmarks(cells[going], came_from[going])
            legs = yield from self._descend(cells[going], -1 - landmark)
            came_from[going] = grid.centres[cells[going]]
            for walker, leg in zip(going, legs, strict=True):
                # Turning off short of the landmark keeps people from all meeting on one spot.
                leg = leg[: max(2, int(len(leg) * self._random.uniform(0.6, 1.0)))]
                _extend(walks[walker], leg)
                walked[walker] += max(distance_along(leg)[-1], grid.cell)
            stops = np.array([walks[walker][-1][-1] for walker in going])
            ends = grid.home(stops[:, :2], z=stops[:, 2])
            cells[going] = np.where(ends < len(grid), ends, cells[going])
        lanes = draw_lanes(self._crowd.keep, np.zeros(count), np.zeros(count, bool), self._random)
        return (yield from self._in_lanes(walks, lanes))

    def _pick_landmarks(self, cells: Ints, came_from: Floats) -> Ints:
        """For each walker a far landmark that they can reach, by choice one that lies onward."""
        grid, parts = self.router.grid, self.router.parts
        for part in np.setdiff1d(parts[cells], parts[self._landmarks]):
            chosen = self._firm_cells(part, LANDMARKS)
            self._landmarks = np.append(self._landmarks, chosen)
        places = grid.centres[self._landmarks]
        appeal = np.minimum(
            np.linalg.norm(places - grid.centres[cells, None], axis=2),
            np.linalg.norm(places - came_from[:, None], axis=2),
        )
        appeal = (appeal + 1e-6) * self._random.uniform(0.3, 1.0, appeal.shape)
        return (appeal * (parts[self._landmarks] == parts[cells, None])).argmax(axis=1)

    def _descend(self, cells: Ints, targets: Ints, outward: bool = False) -> Work[list[Floats]]:
        if not len(cells):
            return []
        used, which = np.unique(targets, return_inverse=True)
        fields = []
        for target in used.tolist():
            fields.append((yield from self._field(target, outward)))
        return (yield from self.router.descend(cells, fields, which))

    def _field(self, target: int, outward: bool = False) -> Work[Floats]:
        key = target, outward and self._is_one_way
        if key not in self._fields:
            yield Progress(0.0, "Finding routes")
            at = self._steps.cell[(self._steps.piece == target) & (self._steps.part >= 0)]
            sources = at if target >= 0 else self._landmarks[[-1 - target]]
            self._fields[key] = yield from self.router.field(sources, outward=key[1])
        return self._fields[key]

    def _in_lanes(self, walks: list[list[Floats]], lanes: Lanes) -> Work[list[Journey]]:
        """Each walker's stretches, from one halt to the next, become one route."""
        lines = [line for walk in walks for line in walk]
        owner = np.repeat(np.arange(len(walks)), [len(walk) for walk in walks])
        metres = sum(distance_along(line)[-1] for line in lines)
        at_once = int(METRES_AT_ONCE * len(lines) / max(metres, 1.0)) + 1
        taken: list[Lane] = []
        for first in range(0, len(lines), at_once):
            yield Progress(0.0, "Finding routes")
            some = slice(first, first + at_once)
            taken += take_lanes(
                self.router.site, lines[some], chosen_rows(lanes, owner[some]).along, self._crowd.radius
            )
        routes = []
        for walker, (first, past) in enumerate(pairwise(offsets(np.array([len(walk) for walk in walks])))):
            halts = accumulate(float(distance_along(lane.points)[-1]) for lane in taken[first : past - 1])
            columns = zip(*taken[first:past], strict=True)
            lane = Lane(*(np.concatenate([parts[0], *(part[1:] for part in parts[1:])]) for parts in columns))
            leeway = lanes.leeway(walker, lane, self._crowd.radius)
            if self.router.site.cost is not None:
                leeway = np.minimum(lane.room + COMFORT, np.inf if leeway is None else leeway)
            routes.append(
                Journey(points=lane.points, halts=tuple(halts), leeway=leeway).on(self.router.site, lane.z)
            )
        return routes


def _extend(walk: list[Floats], leg: Floats) -> None:
    """A leg that doubles back, or follows a short one, begins after a halt."""
    last = walk[-1]
    was, goes = last[-1] - last[max(len(last) - 8, 0)], leg[min(8, len(leg) - 1)] - leg[0]
    if len(last) > 1 and (dot(was, goes) < 0 or distance_along(last)[-1] < SHORT_WALK):
        walk.append(np.vstack([last[-1], leg]))
    else:
        walk[-1] = np.vstack([last, leg])
