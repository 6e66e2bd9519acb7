"""Who goes from where to where, and by which way. Journeys are drawn many at a time, and used one by one."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, suggest
from ..geometry import distance_along, dot
from ..site.lanes import COMFORT, take_lanes
from ..site.routes import Router
from ..site.site import Site
from ..work import Progress, Work
from .doorsteps import Doorsteps
from .settings import AmbientCrowd
from .stage import Gate, Journey

ROUTED_AT_ONCE = 48
STRAIGHT_AT_ONCE = 256
LANDMARKS = 10
WAYPOINT_CHOICES = 100
LONGEST_WAY_ROUND = 1.5  # times the shortest
SHORTCUTS = 8  # places on a route from which the walker looks for their own spot in the exit


class Journeys:
    def __init__(
        self,
        site: Site,
        crowd: AmbientCrowd,
        steps: Doorsteps,
        router: Router | None,
        stroll: float,
        random: np.random.Generator,
    ) -> None:
        """Where there is no entrance at all, people walk `stroll` metres between landmarks."""
        self._site, self._crowd, self._steps, self._router = site, crowd, steps, router
        self._stroll, self._random = stroll, random
        self._routed = router is not None and crowd.is_routed
        self._fields: dict[int, Floats] = {}  # by piece of entrance; landmarks count down from -1
        self._landmarks = np.empty(0, np.int64)
        self._ready: list[Journey] = []
        self._at = [steps.of(number) for number in range(len(site.entrances))]
        self.usual_length = 0.0  # until measured
        self.warnings: list[str] = []
        self._odds = self._passage_odds()

    def measure(self) -> Work[None]:
        sample = yield from self.take(ROUTED_AT_ONCE)
        self._ready += sample
        self.usual_length = float(np.mean([journey.length for journey in sample]))

    def take(self, count: int) -> Work[list[Journey]]:
        misses = 0
        while len(self._ready) < count:
            yield Progress(0.0, "Finding routes")
            drawn = yield from self._draw(ROUTED_AT_ONCE if self._routed else STRAIGHT_AT_ONCE)
            self._ready += drawn
            if (misses := 0 if drawn else misses + 1) == 200:
                raise InputError("hardly any way leads from one entrance to another. Clear or widen them.")
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken

    def _passage_odds(self) -> Floats:
        """(entrances, entrances): the share of people who come in by one and leave by the other."""
        entrances, radius = self._site.entrances, self._crowd.radius
        if not entrances:
            if not self._routed:
                raise InputError(
                    f'the site has no entrance for the "{self._crowd.planner}" planner to aim at. '
                    'Add entrances, or choose the "auto" planner.'
                )
            return np.zeros((0, 0))
        comes = np.array([item.weight * (item.direction != "out") for item in entrances])
        goes = np.array([item.weight * (item.direction != "in") for item in entrances])
        linked = self._steps.links(len(entrances))
        odds = linked * goes * (1 - np.eye(len(entrances)))
        for number, entrance in enumerate(entrances):
            if entrance.opposite is not None and odds[number, entrance.opposite]:
                odds[number] = np.arange(len(entrances)) == entrance.opposite
        if len(entrances) == 1 and self._routed:
            odds = linked * goes
        odds *= (comes / np.maximum(odds.sum(axis=1), 1e-30))[:, None]
        odds = self._with_passages(odds, linked)
        for number, entrance in enumerate(entrances):
            if not len(self._at[number]):
                cause = f"is blocked, or too narrow for a radius of {radius:g} m. Clear or widen it"
            elif comes[number] and not (linked[number] * goes * (np.arange(len(goes)) != number)).any():
                cause = (
                    f"reaches no exit. Open a way at least {2 * radius:g} m wide from it, or lower the radius"
                )
            elif not comes[number] and goes[number] and not (linked[number] * comes).any():
                cause = "is reached from no other. Open a way to it"
            else:
                continue
            if not odds[number].any():
                self.warnings.append(f'The entrance "{entrance.name}" {cause}.')
        if not odds.any():
            raise InputError(
                " ".join(self.warnings)
                or "nobody can come in. Give an entrance a weight and the direction in."
            )
        return odds / odds.sum()

    def _with_passages(self, odds: Floats, linked: Floats) -> Floats:
        names = [entrance.name for entrance in self._site.entrances]
        usual = odds[odds > 0].mean() if odds.any() else 1.0
        for passage in self._crowd.passages:
            for name in (passage.entry, passage.exit):
                if name not in names:
                    raise InputError(f'there is no entrance "{name}". {suggest(name, names)}', "passages")
            entry, out = names.index(passage.entry), names.index(passage.exit)
            if not linked[entry, out]:
                self.warnings.append(f'No way leads from "{passage.entry}" to "{passage.exit}". Open one.')
            elif (
                self._site.entrances[entry].direction != "out" and self._site.entrances[out].direction != "in"
            ):
                odds[entry, out] = (odds[entry, out] or usual) * passage.weight
        return odds

    def _draw(self, count: int) -> Work[list[Journey]]:
        steps = self._steps
        if not self._site.entrances:
            routes = yield from self._strolls(count)
            return [Journey(points=route, entry=None, exit=None) for route in self._in_lanes(routes)]
        passage = self._random.choice(self._odds.size, count, p=self._odds.ravel())
        first, last = (self._doorsteps(side) for side in np.divmod(passage, len(self._odds)))
        linked = steps.part[first] == steps.part[last]
        first, last = first[linked], last[linked]
        routes = list(np.stack([steps.sill[first], steps.sill[last]], axis=1))
        if self._routed:
            body = self._crowd.radius
            direct = self._site.walls.clear(steps.sill[first], steps.sill[last], body + COMFORT)
            direct &= self._site.enclosure.clear(steps.inside[first], steps.inside[last], body)
            direct &= (steps.entrance[first] != steps.entrance[last]) & (not self._crowd.is_steered)
            bent = np.flatnonzero(~direct)
            found = yield from self._routes(first[bent], last[bent])
            yield Progress(0.0, "Finding routes")
            for index, route in zip(bent, self._in_lanes(found), strict=True):
                routes[index] = route
        journeys = (
            Journey(points=route, entry=self._gate(a), exit=self._gate(b))
            for route, a, b in zip(routes, first, last, strict=True)
        )
        return [journey for journey in journeys if journey.length > self._crowd.radius]

    def _gate(self, step: int) -> Gate:
        return Gate(int(self._steps.entrance[step]), self._steps.line[step])

    def _doorsteps(self, entrances: Ints) -> Ints:
        sizes = np.array([len(steps) for steps in self._at])
        return np.concatenate(self._at)[
            (sizes.cumsum() - sizes)[entrances] + self._random.integers(sizes[entrances])
        ]

    def _in_lanes(self, routes: list[Floats]) -> list[Floats]:
        if not routes:
            return []
        return take_lanes(self._site, routes, self._random.random(len(routes)), self._crowd.radius)

    def _routes(self, first: Ints, last: Ints) -> Work[list[Floats]]:
        steps, cells = self._steps, self._steps.cell[first]
        leads = [steps.sill[[step]] for step in first]
        # Whoever leaves the way they came has somewhere to go first.
        visitors = np.flatnonzero(steps.entrance[first] == steps.entrance[last])
        if len(visitors):
            landmark = self._pick_landmarks(cells[visitors], steps.sill[first[visitors]])
            legs = yield from self._descend(cells[visitors], -1 - landmark)
            for visitor, leg in zip(visitors, legs, strict=True):
                leads[visitor] = np.vstack([leads[visitor], leg])
            cells[visitors] = self._landmarks[landmark]
        roamers = np.flatnonzero(steps.entrance[first] != steps.entrance[last])
        roamers = roamers[self._random.random(len(roamers)) < self._crowd.roaming]
        cells[roamers] = yield from self._waypoints(first[roamers], last[roamers])
        legs = yield from self._descend(cells[roamers], steps.piece[first[roamers]])
        for roamer, leg in zip(roamers, self._cut_to_goals(legs, steps.inside[first[roamers]]), strict=True):
            leads[roamer] = np.vstack([leads[roamer], leg[::-1]])
        legs = yield from self._descend(cells, steps.piece[last])
        legs = self._cut_to_goals(legs, steps.inside[last])
        return [np.vstack([*parts]) for parts in zip(leads, legs, steps.sill[last, None], strict=True)]

    def _waypoints(self, first: Ints, last: Ints) -> Work[Ints]:
        """For each walker a cell that they can pass straight through, on a way that is not much longer."""
        assert self._router is not None
        router, steps, chosen = self._router, self._steps, self._steps.cell[first]
        for walker, (start, end) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
            back = yield from self._field(int(steps.piece[start]))
            onward = yield from self._field(int(steps.piece[end]))
            cells = self._random.integers(len(router.grid), size=WAYPOINT_CHOICES)
            cells = cells[back[cells] + onward[cells] < LONGEST_WAY_ROUND * onward[steps.cell[start]]]
            straight = dot(router.downhill(back, cells), router.downhill(onward, cells)) < -0.8
            if straight.any():
                cells = cells[straight][:3]
                chosen[walker] = cells[(back[cells] + onward[cells]).argmax()]
        return chosen

    def _cut_to_goals(self, legs: list[Floats], goals: Floats) -> list[Floats]:
        """A field leads to the nearest spot of an exit. Each walker leaves it once their own is in sight."""
        assert self._router is not None
        if not legs:
            return []
        sizes = np.array([len(leg) for leg in legs])
        look_back = (
            np.minimum(sizes - 1, 25 / self._router.grid.cell) if self._crowd.is_steered else sizes - 1
        )
        rows = sizes[:, None] - 1 - (look_back[:, None] * np.linspace(0, 1, SHORTCUTS) ** 2).astype(int)
        points = np.concatenate(legs)[(sizes.cumsum() - sizes)[:, None] + rows].reshape(-1, 2)
        seen = self._site.enclosure.clear(points, goals.repeat(SHORTCUTS, axis=0), self._crowd.radius)
        turn = np.where(seen.reshape(rows.shape), rows, sizes[:, None]).min(axis=1)
        return [leg[: row + 1] for leg, row in zip(legs, turn, strict=True)]

    def _strolls(self, count: int) -> Work[list[Floats]]:
        assert self._router is not None
        grid, parts = self._router.grid, self._router.parts
        if not len(grid):
            raise InputError("the walkable area has no room for anyone. Enlarge it, or lower the radius.")
        cells = self._random.choice(np.flatnonzero(parts == np.bincount(parts[:-1]).argmax()), count)
        routes, came_from = [grid.centres[[cell]] for cell in cells], grid.centres[cells]
        walked = np.zeros(count)
        while len(going := np.flatnonzero(walked < self._stroll)):
            landmark = self._pick_landmarks(cells[going], came_from[going])
            legs = yield from self._descend(cells[going], -1 - landmark)
            came_from[going] = grid.centres[cells[going]]
            for walker, leg in zip(going, legs, strict=True):
                # Turning off short of the landmark keeps people from all meeting on one spot.
                leg = leg[: max(2, int(len(leg) * self._random.uniform(0.6, 1.0)))]
                routes[walker] = np.vstack([routes[walker], leg])
                walked[walker] += max(distance_along(leg)[-1], grid.cell)
            ends = self._router.cells_at(np.array([routes[walker][-1] for walker in going]))
            cells[going] = np.where(ends < len(grid), ends, cells[going])
        return routes

    def _pick_landmarks(self, cells: Ints, came_from: Floats) -> Ints:
        """For each walker a far landmark that they can reach, by choice one that lies onward."""
        assert self._router is not None
        grid, parts = self._router.grid, self._router.parts
        for part in np.setdiff1d(parts[cells], parts[self._landmarks]):
            chosen = self._random.choice(np.flatnonzero(parts == part), LANDMARKS)
            self._landmarks = np.append(self._landmarks, chosen)
        places = grid.centres[self._landmarks]
        appeal = np.minimum(
            np.linalg.norm(places - grid.centres[cells, None], axis=2),
            np.linalg.norm(places - came_from[:, None], axis=2),
        )
        appeal = (appeal + 1e-6) * self._random.uniform(0.3, 1.0, appeal.shape)
        return (appeal * (parts[self._landmarks] == parts[cells, None])).argmax(axis=1)

    def _descend(self, cells: Ints, targets: Ints) -> Work[list[Floats]]:
        assert self._router is not None
        if not len(cells):
            return []
        used, which = np.unique(targets, return_inverse=True)
        fields = []
        for target in used.tolist():
            fields.append((yield from self._field(target)))
        return (yield from self._router.descend(cells, fields, which))

    def _field(self, target: int) -> Work[Floats]:
        assert self._router is not None
        if target not in self._fields:
            at = self._steps.cell[(self._steps.piece == target) & (self._steps.part >= 0)]
            sources = at if target >= 0 else self._landmarks[[-1 - target]]
            self._fields[target] = yield from self._router.field(sources)
        return self._fields[target]


def joined_midway(journey: Journey, share: float) -> Journey:
    """What is left for someone who has walked a share of the way when the shot begins."""
    done = journey.length * share
    here = journey.places(np.array([done]))
    return Journey(
        points=np.vstack([here, journey.points[journey.along > done]]), entry=None, exit=journey.exit
    )
