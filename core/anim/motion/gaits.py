"""What the legs do: which gait, how far through its cycle, and in which direction."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Floats, Ints, count_up
from ...work import Progress, Work
from .blend_space import STANDING, BlendSpace
from .facing import DRIFT, TURN, move_headings
from .marching import STRIDE_STEP, TICK, Beat
from .players import Players
from .reels import ClipKey, Reel, Strand, by_kind
from .spells import Spells
from .timeline import MEETS, TrackTimeline
from .transitions import GaitTables, Shifts, Stops, plan_transitions
from .treads import Treads, level_distance

LEAST_WAY = 0.01  # metres: feet do not move for less
STEADY = 0.25  # the least share of a crawl that must be headway
SIDEWAYS = np.radians(35)  # from ahead or astern, beyond which a walk becomes side-steps
SHORT_SIDE_STEP, FASTEST_SIDE_STEP = 0.4, 1.0  # m/s
STAIR_PACE = 0.65  # m/s: of the walk with which someone leaves a flight, however slowly they took it
STAIR_SECONDS = 1.0  # of a cycle
USUAL_RISER, USUAL_TREAD = 0.17, 0.3
LANDING = 0.125  # cycles of the walk in which it fades to or from a flight
VEER_STEP = 6.0  # degrees between two shuffles


@dataclass(frozen=True, eq=False)
class Gaits:
    journeys: TrackTimeline  # as they move over the floor, which may itself be moving
    players: Players
    box: GaitTables
    treads: Treads  # of those who have cycles for them
    shifts: Shifts
    along: Floats  # at each point, the distance that has turned the cycle
    heading: Floats  # of each move
    beats: Mapping[int, Beat]
    in_step: Ints  # by journey

    @property
    def rests(self) -> Spells:
        return self.shifts.spells.select(self.shifts.rung == 0)

    def points(self) -> Floats:
        """The times at which a gait changes, or may change its direction."""
        journeys = self.journeys
        times = np.union1d(journeys.time, self.shifts.begin)
        middle = (times[:-1] + times[1:]) / 2
        spell = self.shifts.spells.at(middle)
        rows = np.flatnonzero((spell >= 0) & self.box.veers[self.shifts.journey, self.shifts.rung][spell])
        before, after = (2 * self._cycles(times[rows + end], spell[rows]) for end in (0, 1))
        least = np.ceil(np.minimum(before, after))
        move, number = count_up((np.ceil(np.maximum(before, after)) - least).astype(np.int64))
        share = (least[move] + number - before[move]) / (after - before)[move]
        points = [self.shifts.begin, times[rows][move] + share * np.diff(times)[rows][move]]
        if len(self.treads.riser):
            points += [spells.bounds for _, spells, _ in self._landings()]
        marcher, tick = count_up(
            ((journeys.end - journeys.begin) / TICK).astype(np.int64) * (self.in_step > 0)
        )
        return np.concatenate([*points, journeys.begin[marcher] + (tick + 1) * TICK])

    def _cycles(self, times: Floats, spell: Ints) -> Floats:
        shifts, axis = self.shifts, self.journeys.time
        walked = np.interp(times, axis, self.along) - np.interp(shifts.begin, axis, self.along)[spell]
        return shifts.cycle[spell] + walked / shifts.stride[spell]

    def play(
        self, moves: Spells, clock: tuple[Floats, Floats], heading: Floats
    ) -> tuple[Ints, Floats, Floats]:
        """Each move's reel, and its cycle as it begins and ends. `clock` is the time in the shot at both."""
        shifts, journey, players = self.shifts, moves.journey, self.players
        spell = np.maximum(shifts.begin.searchsorted(moves.middle, side="right") - 1, 0)
        rung, steps = shifts.rung[spell], self.treads.steps
        cycles = [self._cycles(times, spell) for times in (moves.begin, moves.end)]
        veer = self._veers(moves, cycles, heading, rung)
        reel = players.reels.numbers(
            lambda space, rung, veer: self.box.spaces[space].reel(rung, veer),
            self.box.space[journey],
            rung,
            veer,
        )
        start, stretch = self._stretch_to_close()
        cycles = [cycle + (cycle - start[journey]) * stretch[journey] for cycle in cycles]
        for number, beat in self.beats.items():
            rows = np.flatnonzero(self.in_step[journey] == number)
            for cycle, times in zip(cycles, clock, strict=True):
                cycle[rows] = np.interp(times[rows], beat.time, beat.cycle)
        # The cycle of the walk waits on a flight, and each tread adds half a one.
        taken = steps.end.searchsorted(moves.middle) - steps.journey.searchsorted(journey)
        cycles = [cycle + taken / 2 for cycle in cycles]
        step = steps.at(moves.middle)
        rows, step = np.flatnonzero(step >= 0), step[step >= 0]
        if len(rows):
            passing, distance = np.round(2 * cycles[0][rows]) / 2, level_distance(self.journeys)
            start = np.interp(steps.begin, self.journeys.time, distance) - self.treads.behind
            for cycle, times in zip(cycles, (moves.begin, moves.end), strict=True):
                past = np.interp(times[rows], self.journeys.time, distance) - start[step]
                cycle[rows] = passing + past / self.treads.tread[step] / 2
            reel[rows] = players.reels.numbers(
                lambda *shape: Reel((Strand(ClipKey("stairs", 0, *shape)),), STAIR_SECONDS, strides=1),
                *(column[step] for column in self.treads.shapes(players.cast.size)),
            )
            self._lead_on_and_off(moves, reel, cycles)
        return reel, cycles[0], cycles[1]

    def _landings(self) -> list[tuple[int, Spells, Floats]]:
        """The last of the walk before each flight (-1) and the first after it (1), and up or down."""
        journeys, shifts = self.journeys, self.shifts
        flights, first = self.treads.steps.merged()
        covered = journeys.total(np.abs(np.diff(self.along, append=self.along[-1])) + 1e-9)
        found = []
        for side, edge in ((-1, flights.begin), (1, flights.end)):
            stride = shifts.stride[np.maximum(shifts.begin.searchsorted(edge + side * 1e-4) - 1, 0)]
            far = np.interp(
                np.interp(edge, journeys.time, covered) + side * LANDING * stride, covered, journeys.time
            )
            spells = Spells(flights.journey, np.minimum(edge, far), np.maximum(edge, far))
            brisk = spells.lasts < 0.5
            found.append((side, spells.select(brisk), np.sign(self.treads.riser[first])[brisk]))
        return found

    def _lead_on_and_off(self, moves: Spells, reel: Ints, cycles: list[Floats]) -> None:
        """Where the feet pass, one is far higher on stairs than in a walk: a fade makes that up."""
        reels = self.players.reels

        def fading(walk: int, passing: float, way: float, side: int) -> Reel:
            span = (passing - LANDING, passing) if side < 0 else (passing, passing + LANDING)
            strands = [s._replace(phase=span) if s.phase[1] else s for s in reels.all[walk].strands]
            stairs = ClipKey("stairs", 0, way * USUAL_RISER, USUAL_TREAD)
            weight = (0.0, 1.0) if side < 0 else (1.0, 0.0)
            return Reel((*strands, Strand(stairs, (passing, passing), weight)), 0.15, loops=False)

        for side, spells, way in self._landings():
            spell, passing = spells.at(moves.middle), np.round(cycles[0] + cycles[1]) / 2
            rows = (spell >= 0) & (spells.paint(spells.journey, moves.middle) == moves.journey)
            rows &= (self.treads.steps.at(moves.middle) < 0) & (reels.column("strides")[reel] > 0)
            reel[rows] = reels.numbers(
                partial(fading, side=side), reel[rows], passing[rows] % 1, way[spell[rows]]
            )
            for cycle in cycles:
                cycle[rows] = np.clip((cycle - passing)[rows] / LANDING + (side < 0), 1e-3, 1 - 1e-3)

    def _veers(self, moves: Spells, cycles: list[Floats], heading: Floats, rung: Ints) -> Floats:
        """One direction for each step of a shuffle: that of the ground which it covers."""
        veer, rows = np.zeros(len(rung)), np.flatnonzero(self.box.veers[moves.journey, rung])
        moves, before, after = moves.select(rows), cycles[0][rows], cycles[1][rows]
        # The shortest steps last seconds, with the feet so near that they can change direction at any time.
        creeps = self.box.levels[moves.journey, rung[rows]] == 1
        _, first = moves.merged(
            np.floor(before + after), rung[rows], creeps * self.journeys.move_at(moves.middle)
        )
        step = first.searchsorted(np.arange(len(rows)), side="right") - 1
        east, north = (
            np.interp(moves.end, self.journeys.time, axis) - np.interp(moves.begin, self.journeys.time, axis)
            for axis in self.journeys.axes[:2]
        )
        way = (east + 1j * north) * np.exp(-1j * heading[rows]) * np.sign(after - before)
        angle = np.arctan2(np.bincount(step, way.imag), np.bincount(step, way.real))[step]
        veer[rows] = (np.round(np.degrees(angle) / VEER_STEP) * VEER_STEP + 180) % 360 - 180
        return veer

    def _stretch_to_close(self) -> tuple[Floats, Floats]:
        """Each journey's first cycle, and the share to add for a round trip to end as it began."""
        journeys, shifts = self.journeys, self.shifts
        cycles = np.bincount(shifts.journey, shifts.cycle_end - shifts.cycle)
        way = journeys.axes[:, journeys.last] - journeys.axes[:, journeys.first]
        first = shifts.begin.searchsorted(journeys.begin)
        closed = (shifts.rung[first] > 0) & (np.linalg.norm(way, axis=0) < MEETS) & (cycles > 4)
        closed[self.treads.steps.journey] = False
        return shifts.cycle[first], np.where(closed, (np.round(cycles) - cycles) / np.maximum(cycles, 1), 0)


def plan_gaits(
    paths: TrackTimeline, journeys: TrackTimeline, players: Players, treads: Treads, beats: Mapping[int, Beat]
) -> Work[Gaits]:
    """`paths` are where people go, and `journeys` how they move over the floor."""
    cast, in_step = players.cast, journeys.tracks.trait("in_step")[journeys.person].astype(np.int64)
    box = _tables(players, beats, in_step)
    middle, journey = journeys.time + journeys.lasts / 2, journeys.of_point
    travel, lasts = journeys.change(journeys.axes[:2], middle, journey, TURN)
    speed = np.hypot(*travel) / lasts
    # At a crawl only headway counts, so that jostling, or the noise of a recording, moves no feet.
    inching = np.flatnonzero(speed < STANDING)
    (*drift, path), lasts = journeys.change(
        np.vstack([journeys.axes[:2], level_distance(journeys)]), middle[inching], journey[inching], DRIFT
    )
    gained = np.hypot(*drift)
    speed[inching] = np.minimum(speed[inching], gained / lasts) * (gained > STEADY * path)
    halts, _ = journeys.runs(np.hypot(*journeys.steps[:2]) == 0)
    speed[halts.paint(halts.lasts, middle) > TURN] = 0
    climbing = treads.steps.at(middle) >= 0
    speed[climbing] = np.maximum(speed[climbing], STAIR_PACE)
    wanted = box.wanted(journeys, speed)
    walks, _ = journeys.runs(wanted > 0)
    ways, _ = journeys.change(journeys.axes[:2], walks.middle, walks.journey, walks.lasts / 2)
    briskest = np.zeros(len(walks.begin) + 1)
    np.maximum.at(briskest, walks.at(middle), speed)
    wanted[walks.paint((np.hypot(*ways) < LEAST_WAY) & (briskest[:-1] < STANDING), middle) > 0] = 0

    riding = journeys.tracks.state("carried") > 0
    going = paths.change(paths.axes[:2], middle, journey, TURN)[0] if riding.any() else travel
    heading = move_headings(paths, going, (wanted > 0) | riding, 2 * np.pi * cast.random)
    off_course = np.abs(np.sin(np.arctan2(travel[1], travel[0]) - heading))
    sidles = (off_course > np.sin(SIDEWAYS)) & (speed < FASTEST_SIDE_STEP) & (box.shuffles[journey] > 0)
    longest = box.shuffles[journey] - ((off_course > np.sin(2 * SIDEWAYS)) & (speed < SHORT_SIDE_STEP))
    wanted = np.where(sidles, np.minimum(wanted, box.rung_of(journey, np.maximum(longest, 1))), wanted)

    east, north, up = journeys.steps
    level = np.hypot(east, north)
    forwards = east * np.cos(heading) + north * np.sin(heading)
    # A ledge is climbed within a step, not walked up like a wall.
    covered = np.where(forwards < -0.5 * level, -1, 1) * np.minimum(np.hypot(level, up), 1.25 * level)
    covered[inching] *= np.abs(forwards[inching] / np.maximum(level[inching], 1e-12))
    covered[inching] = np.copysign(covered[inching], forwards[inching])
    headway = (east * travel[0] + north * travel[1]) / np.maximum(np.hypot(*travel), 1e-9)
    along = journeys.total(np.where(climbing, 0, np.where(box.veers[journey, wanted], headway, covered)))

    stride = box.strides[np.arange(len(journeys)), wanted[journeys.first]]
    cycle = np.mod(cast.phase + journeys.tracks.trait("walked")[journeys.person] / stride, 1)
    stops = Stops.of(journeys, along, journeys.runs(wanted == 0)[0], treads.steps.merged()[0])
    yield Progress(0.0, "Choosing gaits")
    shifts = yield from plan_transitions(journeys, box, wanted, along, cycle, stops)
    return Gaits(journeys, players, box, treads, shifts, along, heading, beats, in_step)


def _tables(players: Players, beats: Mapping[int, Beat], in_step: Ints) -> GaitTables:
    cast, spaces = players.cast, list[BlendSpace]()

    def space(who: int, style: int, march: float) -> int:
        spaces.append(players.repertoires[who].blend_space(style, round(march * STRIDE_STEP, 3)))
        return len(spaces) - 1

    styles = np.array([repertoire.styles for repertoire in players.repertoires])[cast.character]
    style = (players.chance(np.arange(len(styles)), 3) * styles).astype(np.int64)
    stride = by_kind(lambda number: beats[number].stride if number in beats else 0.0, in_step)
    which = by_kind(space, cast.character, style, np.round(stride / cast.size / STRIDE_STEP))
    return GaitTables(spaces, which, cast.size)
