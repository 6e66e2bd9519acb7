"""Parties who leave their way for a while: to sit down, or to look round a room.

Companions each need a way of their own to their place, so they are planned one after another, a second apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...geometry.plane import length
from ...nav.routes import Router
from ...nav.seats.approach import approaches
from ...work import Progress, Work
from .journeys import Journeys
from .path_requests import make_requests, ready, stand_for
from .sitting import Sitting
from .stage import EASING, AmbientStage, Journey, PathRequest

LOOKS = 6  # tables or spots that a party considers
NEAREST = 32  # places round each of those
WINDING = 1.2  # about how much longer a way is than the straight line
SETTLING = 8.0  # seconds that taking a seat and leaving it add
COMPANY = 0.85  # metres between companions who stand together


class Destinations(NamedTuple):
    """Seats, or spots to stand on."""

    at: Floats  # (n, 3)
    way_in: Floats  # (n, 3): where a route to each ends
    together: Ints  # equal for one table, bench or room
    part: Ints  # of the router's grid
    seat: Ints  # -1 for a spot


class Round(NamedTuple):
    """One member of each of several parties."""

    parties: Ints
    requests: list[PathRequest]


class Errands:
    def __init__(self, stage: AmbientStage, journeys: Journeys, duration: float) -> None:
        self._stage, self._journeys, self._duration = stage, journeys, duration
        self.warnings: list[str] = []
        crowd, site = stage.crowd, stage.site
        self._kinds: list[tuple[float, Destinations]] = []
        if crowd.sitting and not len(site.seats):
            self.warnings.append("Nobody sits down, as the site has no seats. Add some.")
        if journeys.ways is not None:
            if crowd.sitting and len(site.seats):
                self._kinds.append((crowd.sitting, self._seats(journeys.ways.router)))
            if crowd.visiting and site.rooms and site.entrances:
                self._kinds.append((crowd.visiting * (1 - crowd.sitting), self._spots(journeys.ways.router)))
        self._kinds = [(share, places) for share, places in self._kinds if len(places.at)]
        self.share = sum(share for share, _ in self._kinds)
        self.stay = sum(crowd.stop_time) / 2 + SETTLING
        self._parties = np.zeros(2)  # placed so far: in all, and on an errand

    def _seats(self, router: Router) -> Destinations:
        site, seats = self._stage.site, self._stage.site.seats
        usable, self._ways = approaches(site, self._stage.crowd.radius, self._journeys.reaches)
        if not usable.any():
            self.warnings.append("Nobody can reach a seat. Clear the floor before them, or lower the radius.")
        seat = np.flatnonzero(usable)
        way_in = np.column_stack([self._ways[seat, 0], seats.floor[seat]])
        part = router.parts[router.grid.home(way_in[:, :2], z=way_in[:, 2])]
        at = np.column_stack([seats.place[seat, :2], seats.floor[seat]])
        return Destinations(at, way_in, seats.together[seat], part, seat)

    def _spots(self, router: Router) -> Destinations:
        site, radius = self._stage.site, self._stage.crowd.radius
        at = np.concatenate([room.spots for room in site.rooms])
        room = np.repeat(np.arange(len(site.rooms)), [len(room.spots) for room in site.rooms])
        good = site.has_room(at[:, :2], radius + 0.1, at[:, 2])
        good[good] = self._journeys.reaches(at[good, :2], at[good, 2])
        part = router.parts[router.grid.home(at[good, :2], z=at[good, 2])]
        return Destinations(at[good], at[good], room[good], part, np.full(len(part), -1))

    def drawn(self, count: int, lifetime: float | None = None) -> Bools:
        """Which of so many parties go on an errand. Given the usual `lifetime`, they are those on stage."""
        if not self.share:
            return np.zeros(count, bool)
        odds = self.share
        if lifetime is not None and self._stage.site.entrances:
            odds *= (lifetime + self.stay) / (lifetime + self.share * self.stay)
        # They are harder to place than those who only pass through.
        behind = (self.share * self._parties[0] + 2) / (self._parties[1] + 2)
        return self._stage.random.random(count) < odds * min(max(behind**2, 0.5 if odds < 1 else 1.0), 2.5)

    def note_placed(self, parties: int, on_errands: int) -> None:
        self._parties += parties, on_errands

    def rounds(self, journeys: list[Journey], times: Floats, sizes: Ints, done: Floats) -> Work[list[Round]]:
        """A party that finds no free places is in no round."""
        stage, random, ways = self._stage, self._stage.random, self._journeys.ways
        assert ways is not None
        shares = np.array([share for share, _ in self._kinds])
        plain = make_requests(stage, journeys, times, sizes)
        members: list[tuple[int, int, Destinations, int, float, float]] = []
        taken: list[Floats] = []
        for party, request in enumerate(plain):
            yield Progress(0.0, "Finding seats")
            places, stay = (
                self._kinds[random.choice(len(shares), p=shares / shares.sum())][1],
                stand_for(stage),
            )
            chosen, time = self._choose(places, request, stay, float(done[party]), taken)
            members += [(party, rank, places, place, time, stay) for rank, place in enumerate(chosen)]
        if not members:
            return []
        goals = np.array([places.way_in[place] for _, _, places, place, _, _ in members])
        routes = yield from ways.by_way_of([journeys[member[0]] for member in members], goals)
        rounds = []
        for wanted in range(int(sizes.max())):
            parties, requests = [], []
            for (party, rank, places, place, time, stay), route in zip(members, routes, strict=True):
                if rank == wanted:
                    parties.append(party)
                    begins = time + rank * stage.reservations.slab
                    requests.append(self._request(route, begins, plain[party].speed, places, place, stay))
            rounds.append(Round(np.array(parties, np.int64), ready(stage, requests)))
        return rounds

    def _request(
        self, route: Journey, time: float, speed: float, places: Destinations, place: int, stay: float
    ) -> PathRequest:
        sitting, seats = None, self._stage.site.seats
        if (seat := int(places.seat[place])) >= 0:
            floor = float(seats.floor[seat])
            sitting = Sitting(
                seat=seat,
                way=self._ways[seat],
                floor=floor,
                height=float(seats.place[seat, 2]) - floor,
                facing=float(seats.facing[seat]),
                stay=stay,
            )
        request = PathRequest(journey=route, time=time, speed=speed, places=np.zeros((1, 2)), sitting=sitting)
        # With no way out, whoever is back from their errand stands until the shot ends.
        return replace(request, rests=((sitting.lasts if sitting else stay) + EASING, self._duration))

    def _choose(
        self, places: Destinations, request: PathRequest, stay: float, done: float, taken: list[Floats]
    ) -> tuple[list[int], float]:
        """Places side by side that will be free, by choice away from strangers; and when to set off."""
        stage, best = self._stage, (-1.0, list[int](), 0.0)
        apart = 2 * stage.crowd.radius + 0.01 if places.seat[0] >= 0 else COMPANY
        within = np.flatnonzero(self._journeys.passes(request.journey, places.part))
        for first in stage.random.choice(within, LOOKS).tolist() if len(within) else ():
            near = within[places.together[within] == places.together[first]]
            near = near[length(places.at[near] - places.at[first]).argsort(kind="stable")[:NEAREST]]
            there, back = (
                WINDING * length(places.at[first, :2] - [request.start, request.goal]) / request.speed
            )
            time = request.time - done * (there + stay + SETTLING + back * bool(stage.site.entrances))
            time = round(time / stage.reservations.slab) * stage.reservations.slab  # so no schedule shifts it
            free = near[self._are_free(places.at[near], time + 0.8 * there, time + there + stay + SETTLING)]
            chosen: list[int] = []
            for place in free.tolist():
                others = np.reshape([*taken, *places.at[chosen]], (-1, 3))
                if (
                    len(chosen) < len(request.places)
                    and (np.linalg.norm(others - places.at[place], axis=1) >= apart).all()
                ):
                    chosen.append(place)
            if len(chosen) == len(request.places) and len(free) / len(near) > best[0]:
                best = len(free) / len(near), chosen, time
        taken += list(places.at[best[1]])
        return best[1:]

    def _are_free(self, places: Floats, begin: float, end: float) -> Bools:
        (x, y, z), still = places.T, np.zeros(len(places))
        times = still + max(begin, 0.0), still + max(end, 0.1)
        moves = np.array(
            [x, y, still, still, *times, still + self._stage.crowd.radius, range(len(x)), z, still]
        )
        return ~np.isin(np.arange(len(places)), self._stage.reservations.hits(moves).mover)
