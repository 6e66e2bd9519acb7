"""Each route's potential: the cost of the best way to a goal, given the ground and everyone else."""

import numpy as np

from ...agents.dynamic_obstacles import DynamicObstacles
from ...agents.state import pick
from ...arrays import Floats, Ints, Vectors
from ...geometry.proximity import points_within
from ...geometry.vectors import as_rows
from ...nav.fast_marching import march
from ...nav.grid_layout import SHYNESS
from ...nav.paint import paint
from ...nav.site import Site
from ...work import Progress, Work
from .corners import Corners
from .fields import Fields
from .goals import Approach, GoalArea
from .people import People

STAGE = "Choosing routes"
WALL_COST = 0.025  # the extra cost of brushing a wall, as a share
CORNER_COST, CORNER_BERTH = 1.0, 0.6  # and of cutting a corner, within so many metres
QUEUE_COST, QUEUE_MEMORY = 0.3, 4.0  # and of a gate, for each person to the m² in it over so many seconds
WIDEST, ANOTHER_WAY = 1.25, (1.7, 2.1)  # radians from the best way: the most swerve, and where it fades
SHARED = (0.005, 0.04)  # oncomers a square metre, over which lanes come before wide corners
VEER = 0.28  # radians by which people bear to their side, while oncomers are on it
BLOCKED_COST = 40.0  # and of ground that a hero or a zone stands on
MEMORY = 1.0  # seconds over which costs are averaged, so that a crowd does not swing from door to door
LONE = 0.1  # people a square metre that one person is about to bring; nobody dodges themselves
GLANCES = np.array([1, 2, 3]) / 3  # of the look-ahead
UNCHANGED = 0.02  # the share by which no cost may differ for a potential to be kept
SLIGHT, SLIGHT_FOR = 0.2, 3.5  # the share that lets it be kept for a while, and for how many seconds
CELLS_TOGETHER = (
    400_000  # routes are marched as one grid up to this size, which shares the cost of each round
)


class Potentials:
    """Arrays have a row for each route, and a column for each cell."""

    def __init__(self, fields: Fields, site: Site) -> None:
        self.fields, self.cells, self.streams = fields, fields.cells, fields.streams
        self.site = site
        self.crowds = [self.streams.crowds[stream] for stream in self.streams.leaders]
        self.radii = self.streams.radius[self.streams.leaders]
        self.targets = [[GoalArea(goal, site, self.cells) for goal in crowd.goals] for crowd in self.crowds]
        shape = len(self.crowds), len(self.cells)
        self.painted, self.discomfort = np.zeros(shape), np.zeros(shape)
        self.cost = np.empty((shape[0], 4, shape[1]))  # of a metre out of each cell, each way
        self.value = np.full(shape, np.inf)
        self.direction = np.zeros(shape, np.complex64)
        self.slope = np.zeros(shape, np.float32)
        self.corners = Corners(site, self.cells, self.radii, self.streams.scale)
        self.swing = np.zeros(
            shape, np.float32
        )  # the angle from the best way to the widest, as far as it is open
        self.veer = np.zeros(shape, np.float32)  # the angle by which people bear to their side
        self._surface = 1.0 if site.cost is None else site.cost(self.cells.centres, self.cells.z)
        self.marches = 0
        self._widest = np.zeros(shape, np.float32)
        self._use = np.zeros(shape[1])  # the density in gates, of late
        self._extra_cost = np.empty(shape)
        self._marched = np.zeros(self.cost.shape, np.float32)  # the cost that `value` was made from
        self._since = np.full(shape[0], -np.inf)
        self._fresh = np.zeros(shape, bool)  # where the last march got to
        self._sources: list[list[tuple[Ints, Approach]]] = [[] for _ in self.crowds]

    def survey(self, duration: float) -> Work[None]:
        """March the empty site, to its far corners."""
        yield from self.corners.survey()
        for route, crowd in enumerate(self.crowds):
            for patch in crowd.discomfort:
                yield Progress(0.0, STAGE)
                self.painted[route] += paint([patch], self.cells.centres)
            self.discomfort[route] = np.maximum(self.painted[route], 0.0)
            nearness = 1 - np.clip((self.cells.room - self.radii[route]) / SHYNESS, 0.0, 1.0)
            cutting = 1 - np.clip((self.corners.distance - self.radii[route]) / CORNER_BERTH, 0.0, 1.0)
            self._extra_cost[route] = WALL_COST * nearness**2 + CORNER_COST * cutting**2
            yield Progress(0.0, STAGE)
            self.cost[route] = self._cost(route, 1 + self._extra_cost[route])
            for target in self.targets[route]:
                yield Progress(0.0, STAGE)
                # A goal that moves may begin off the floor.
                for time in np.linspace(0.0, duration, 32 if target.moves else 1):
                    if len((sources := target.sources(time, self.radii[route]))[0]):
                        break
                self._sources[route].append(sources)
        yield from self._march(list(range(len(self.crowds))), None)
        for route, crowd in enumerate(self.crowds):
            if self.corners.offset is not None and (crowd.time_weight or crowd.discomfort_weight):
                (value,) = yield from self.solve([route], toll=self.corners.toll)
                known = np.flatnonzero(np.isfinite(value))
                angle = np.angle(self.descent(route, value, known) * self.direction[route, known].conj())
                fade = np.interp(np.abs(angle), ANOTHER_WAY, (1.0, 0.0))
                self.swing[route, known] = self._widest[route, known] = np.clip(angle, -WIDEST, WIDEST) * fade

    def has_sources(self, route: int, goal: int) -> bool:
        return len(self._sources[route][goal][0]) > 0

    def replan(
        self, people: People, dynamic_obstacles: DynamicObstacles, time: float, interval: float
    ) -> Work[None]:
        walking = np.isnan(people.spot.real)
        routes = np.unique(people.route[walking]).tolist()
        threats = yield from self._threats(people)
        blocked, passing = self._dynamic_obstacles_ahead(dynamic_obstacles, time, interval)
        threat = threats.sum(axis=0) + passing
        roomy = self.fields.roominess(slice(None))
        use = self.fields.crowding.density * self.streams.scale**2 * self.corners.mouth
        self._use += (use - self._use) * (1 - np.exp(-interval / QUEUE_MEMORY))
        traffic = (threats.astype(np.float32) * self.direction).sum(axis=0)
        due, wanted = [], []
        for route in routes:
            yield Progress(0.0, STAGE)
            crowd = self.crowds[route]
            self._foresee(route, threats[route], threat - threats[route])
            self._choose_sides(route, traffic - threats[route] * self.direction[route], roomy)
            cost_field = (
                1 + self._extra_cost[route] * roomy + QUEUE_COST * self._use * bool(crowd.time_weight)
            )
            cost_field[blocked] *= BLOCKED_COST
            kept = np.exp(-interval / MEMORY) if time else 0.0
            cost = self.cost[route]
            cost *= kept
            cost += (1 - kept) * self._cost(route, cost_field)
            homes = people.home[walking & (people.route == route)]
            if self._follow_goals(route, time) or not self._still_holds(route, homes, time):
                self._since[route] = time
                due.append(route)
                wanted.append(homes)
        yield from self._march(due, wanted)

    def _choose_sides(self, route: int, traffic: Vectors, roomy: Floats) -> None:
        """Set a route's veer and swing, from the density times the direction of the other routes' people."""
        if len(self.crowds) > 1:
            scale, back = self.streams.scale, self.direction[route].conj()
            side = self.streams.side[self.streams.leaders[route]]
            oncoming = self.fields.widened(np.maximum(-(traffic * back).real, 0.0)) * scale**2
            on_that_side = -side * (self.cells.gradient(oncoming) * back).imag * scale / (oncoming + 1e-6)
            shared = np.interp(oncoming, SHARED, (0.0, 1.0))
            self.veer[route] = -side * VEER * shared * np.clip(0.7 + 3 * on_that_side, 0.0, 1.7)
            roomy = roomy * (1 - shared)
        self.swing[route] = self._widest[route] * roomy

    def _foresee(self, route: int, own: Floats, foreseen: Floats) -> None:
        """Set a route's discomfort, from the density that its own and all other people will bring."""
        crowd, scale = self.crowds[route], self.streams.scale
        if crowd.foresight:
            # A stream that dodged its own people one by one would snake.
            lone = LONE * crowd.intimidation * crowd.bulk / scale**2
            foreseen = foreseen + np.maximum(self.fields.widened(own) - lone, 0.0)
        foreseen = np.maximum(foreseen, 0.0) * (crowd.foresight / crowd.intimidation * scale**2)
        self.discomfort[route] = np.maximum(self.painted[route], 0.0) + foreseen

    def remaining(self, people: People) -> Floats:
        """The potential at each person, to first order within their cell."""
        entry = people.route * len(self.cells) + people.home
        passed = (people.place - self.cells.anchors.take(people.home)) * self.direction.ravel().take(
            entry
        ).conj()
        return self.value.ravel().take(entry) - passed.real * self.slope.ravel().take(entry)

    def best_steps(self, route: Ints, cell: Ints) -> Ints:
        """The cheapest neighbour of each cell, or the cell itself if none is lower."""
        around = self.cells.links[:, cell]
        lower = self.value[route, around] < self.value[route, cell]
        lower &= self.cells.link_room[:, cell] >= np.where(
            np.isfinite(self.value[route, cell]), self.radii[route], 0
        )
        if self.cells.against is not None:
            lower &= ~self.cells.against[:, cell]
        best = np.where(lower, self.value[route, around], np.inf).argmin(axis=0)
        return np.where(lower.any(axis=0), around[best, np.arange(len(cell))], cell)

    def _cost(self, route: int, cost_field: Floats) -> Floats:
        cost = self.fields.costs(self.streams.leaders[route], self.discomfort[route])
        cost *= cost_field * self._surface
        return cost

    def _threats(self, people: People) -> Work[Floats]:
        """The density that each route's people are about to bring, times their intimidation."""
        threats = np.zeros(self.value.shape)
        if not any(crowd.foresight for crowd in self.crowds):
            return threats
        stride = people.velocity * self.streams.look_ahead.take(people.stream)
        exponent = self.streams.density_exponent.take(people.stream)
        cells, weights, home = [], [], people.home
        for share in GLANCES:
            yield Progress(0.0, STAGE)
            stencil = self.cells.stencil(home, people.place + stride * share)
            home = stencil.cells[0]
            cells.append(stencil.cells)
            weights.append(stencil.splat(exponent))
        every, shares = np.concatenate(cells), np.concatenate(weights) / len(GLANCES)
        for route, crowd in enumerate(self.crowds):
            yield Progress(0.0, STAGE)
            own = people.route == route
            threats[route] = self.fields.spread(
                every[:, own], shares[:, own] * crowd.intimidation * crowd.bulk
            )
        return threats

    def _dynamic_obstacles_ahead(
        self, dynamic_obstacles: DynamicObstacles, time: float, interval: float
    ) -> tuple[Ints, Floats | float]:
        """The cells that heroes and zones will stand on, and the density that those who move will bring."""
        if not len(dynamic_obstacles):
            return np.empty(0, np.int64), 0.0
        span = max(interval, float(self.streams.look_ahead.max()))
        discs = dynamic_obstacles.during(time, time + span)
        start, move = discs.place, discs.move
        still = np.abs(move) < discs.radius
        reach = discs.radius[still] + self.radii.min()
        _, blocked = points_within(
            self.cells.anchors, (start + move / 2)[still], reach, self.cells.levels, pick(discs.z, still)
        )
        moving = np.tile(np.flatnonzero(~still), len(GLANCES))
        glances = start[moving] + move[moving] * GLANCES.repeat((~still).sum())
        ahead = self.cells.locate(as_rows(glances), pick(discs.z, moving))
        ahead = ahead[ahead < len(self.cells)]
        return blocked, self.fields.spread(ahead, np.full(len(ahead), 1 / len(GLANCES)))

    def _follow_goals(self, route: int, time: float) -> bool:
        """Move the sources with their goals. One that has left the floor is sought where it was last."""
        moved = False
        for index, target in enumerate(self.targets[route]):
            if target.moves and len((sources := target.sources(time, self.radii[route]))[0]):
                self._sources[route][index], moved = sources, True
        return moved

    def _still_holds(self, route: int, homes: Ints, time: float) -> bool:
        if not self._fresh[route].take(homes).all():
            return False
        share = SLIGHT if time - self._since[route] < SLIGHT_FOR else UNCHANGED
        return bool((np.abs(self.cost[route] - self._marched[route]) <= share * self._marched[route]).all())

    def _march(self, routes: list[int], wanted: list[Ints] | None) -> Work[None]:
        together = max(1, CELLS_TOGETHER // len(self.cells))
        for first in range(0, len(routes), together):
            batch = slice(first, first + together)
            values = yield from self.solve(routes[batch], None if wanted is None else wanted[batch])
            for route, value in zip(routes[batch], values, strict=True):
                yield Progress(0.0, STAGE)
                self._adopt(route, value)

    def solve(
        self, routes: list[int], wanted: list[Ints] | None = None, toll: Floats | float = 1.0
    ) -> Work[Floats]:
        """Potentials from the present costs, everywhere or as far as each route's `wanted` cells."""
        count = len(self.cells)
        total = count * len(routes)
        neighbours, cost, start = np.empty((4, total), np.int64), np.empty((4, total)), np.full(total, np.inf)
        for index, route in enumerate(routes):
            yield Progress(0.0, STAGE)
            part = slice(index * count, (index + 1) * count)
            passable = self.cells.link_room >= self.radii[route]
            neighbours[:, part] = np.where(passable, self.cells.neighbours + part.start, total)
            np.multiply(self.cost[route], self.cells.cell * toll, out=cost[:, part])
            if self.cells.against is not None:
                cost[:, part][self.cells.against] = np.inf
            for cells, approach in self._sources[route]:
                np.minimum.at(start[part], cells, approach.distance * self.cost[route][:, cells].mean(axis=0))
        needed = None
        if wanted is not None:
            needed = np.concatenate([cells + index * count for index, cells in enumerate(wanted)])
        sources = np.flatnonzero(np.isfinite(start))
        value = yield from march(neighbours, cost, sources, start[sources], wanted=needed)
        return value.reshape(len(routes), count)

    def descent(self, route: int, value: Floats, cells: Ints) -> Vectors:
        """Minus the gradient of a potential at cells where it is finite, by one-sided differences."""
        drop = value.take(cells) - value.take(self.cells.links.take(cells, axis=1))
        np.maximum(drop, 0.0, out=drop)
        drop *= self.cells.link_room.take(cells, axis=1) >= self.radii[route]
        if self.cells.against is not None:
            drop *= ~self.cells.against.take(cells, axis=1)
        east, north = np.copysign(np.maximum(drop[::2], drop[1::2]), drop[::2] - drop[1::2]) / self.cells.cell
        return east + 1j * north

    def _adopt(self, route: int, value: Floats) -> None:
        """Beyond where the march ended, the last potential stands, lifted above the new one."""
        self._fresh[route] = fresh = np.isfinite(value)
        self._marched[route] = self.cost[route]
        self.marches += 1
        stale = np.flatnonzero(~fresh & np.isfinite(self.value[route]))
        if len(stale):
            old = self.value[route, stale]
            value[stale] = old - old.min() + value[fresh].max(initial=0.0)
        self.value[route] = value
        known = np.flatnonzero(fresh)
        descent = self.descent(route, value, known)
        self.slope[route, known] = slope = np.abs(descent)
        self.direction[route, known] = descent * (1 / np.maximum(slope, 1e-30))
        for cells, approach in self._sources[route]:
            self.direction[route, cells] = approach.direction
