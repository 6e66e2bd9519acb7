"""Queues that move up: the head is served and leaves, the rest step up one after another, and others join.

People are numbered by their turn. Each one's whole track follows from the times at which turns end, so a
queue is in full swing at the first frame, and in a loop the turns simply repeat.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...agents.reservations import first_come, touching
from ...arrays import Floats, Ints, offsets
from ...geometry.approach import moves_of
from ...geometry.plane import distance_along, from_segment, interpolate, left_of, length, unit
from ...nav.routes import Router
from ...nav.spawn_points import SpawnPoints, find_spawn_points
from ...tracks import Tracks
from ...work import Progress, Work
from .marks import Queue
from .stage import AmbientStage

SHUFFLE = 0.75  # m/s at which people step up
REACTION = (0.45, 0.95)  # seconds after the one ahead
BRIEFEST = 3.5  # seconds of a turn, in which the next must come to the head
SIDE_STEP = 2.9  # radii from the line at which the served turn away
WAYS = 24  # to and from each end of the line
TRIES = 30
QUEUEING = Progress(0.0, "Lining up queues")


class Line(NamedTuple):
    spots: Floats  # (n, 3), from the head on
    facing: Floats


def line_up(stage: AmbientStage, queue: Queue, random: np.random.Generator) -> Line:
    """As many of the queue's places as its curve holds, each clear of walls and of the others."""
    radius, along = stage.crowd.radius, distance_along(queue.curve)
    at = 0.0
    marks = np.arange(0.0, along[-1] + 1e-9, 0.02)
    points = interpolate(marks, along, queue.curve)
    z = stage.site.ground.height(points, None if queue.level is None else np.full(len(marks), queue.level))
    ahead = unit(interpolate(marks - 0.3, along, queue.curve) - interpolate(marks + 0.3, along, queue.curve))
    free = stage.site.has_room(points, radius + 0.01, z)
    chosen: list[int] = []
    while len(chosen) < queue.people and (open_ := free & (marks >= at)).any():
        chosen.append(mark := int(open_.argmax()))
        gap = 2 * radius + queue.gap * random.uniform(0.6, 1.4)
        at = marks[mark] + gap
        free &= length(points - points[mark]) >= 2 * radius + queue.gap / 2
    facing = np.arctan2(ahead[chosen, 1], ahead[chosen, 0])
    return Line(np.column_stack([points[chosen], z[chosen]]), facing)


def moving_up(
    stage: AmbientStage, queue: Queue, line: Line, duration: float, kept: Tracks, random: np.random.Generator
) -> Work[Tracks | None]:
    """Whole journeys, which are put on stage. None if no way leads from an entrance to both ends."""
    ways = yield from _ways(stage, line, random)
    if ways is None:
        return None
    period, size = stage.reservations.period, len(line.spots)
    walks = max(distance_along(way[:, :2])[-1] for way in (*ways[0], *ways[1])) / stage.speeds[0]
    turns, ends, reactions = _turns(queue, size, duration, period, walks + size * REACTION[1], random)
    placed, waiting = [], turns
    seed = int(random.integers(2**31))
    for attempt in range(TRIES):
        yield QUEUEING
        rows = []
        for turn in waiting.tolist():
            before, random = np.arange(turn - size, turn + 1), np.random.default_rng([seed, turn, attempt])
            steps = ends[before] + [
                reactions[np.arange(done + 1, turn + 1)].sum() for done in before.tolist()
            ]
            way_in, way_out = (some[random.integers(len(some))] for some in ways)
            rows.append(_journey(line, steps, way_in, way_out, random.uniform(*stage.speeds, 2), random))
        tracks = _as_tracks(rows, stage.crowd.radius, waiting)
        if period is None:
            tracks = tracks.between(0.0, duration)
            tracks = tracks.select(~np.isin(_signatures(tracks), _signatures(kept)))
            waiting = tracks.ids
        tracks = tracks.select(~touching(stage.site.walls, stage.reservations, tracks))
        placed.append(tracks := tracks.select(first_come(tracks, period)))
        stage.reservations.add(moves_of(tracks))
        if not len(waiting := np.setdiff1d(waiting, tracks.ids)):
            break
    tracks = Tracks.join(placed)
    return replace(
        tracks.select(tracks.ids.argsort()), ids=np.arange(len(tracks)), group=np.arange(len(tracks))
    )


def _signatures(tracks: Tracks) -> Floats:
    """Equal for two copies of one journey."""
    first, last = tracks.position[tracks.starts[:-1]], tracks.position[tracks.starts[1:] - 1]
    return np.round(first[:, 0] + np.e * first[:, 1] + np.pi * last[:, 0] + last[:, 1] / np.e, 7)


def _turns(
    queue: Queue, size: int, duration: float, period: float | None, margin: float, random: np.random.Generator
) -> tuple[Ints, Floats, Floats]:
    """The turns that show, when every turn ends, and how long each person takes to follow the one ahead."""
    count = int((duration + 2 * margin) / BRIEFEST) + 2 * size + 4
    if period is None:
        ends = (BRIEFEST + random.gamma(3, max(queue.service - BRIEFEST, 0.3) / 3, count)).cumsum()
        ends -= ends[size] + margin
        return (
            np.arange(size, min(int(ends.searchsorted(duration + margin)) + size, count)),
            ends,
            random.uniform(*REACTION, count),
        )
    lap = max(min(round(period / queue.service), int(period / BRIEFEST)), 1)
    lasts = random.gamma(3, 1, lap)
    lasts = BRIEFEST + lasts / lasts.sum() * (period - BRIEFEST * lap)
    return (
        np.arange(size, size + lap),
        np.resize(lasts, size + lap).cumsum(),
        np.resize(random.uniform(*REACTION, lap), size + lap),
    )


def _journey(
    line: Line, steps: Floats, way_in: Floats, way_out: Floats, speeds: Floats, random: np.random.Generator
) -> Floats:
    """Rows of (time, x, y, z, facing). `steps` are when one sets off for each place, and then leaves."""
    spots, facing = line.spots[::-1], line.facing[::-1] + random.normal(0, 0.2, len(line.spots))
    lasts = np.minimum(length(np.diff(spots, axis=0)) / SHUFFLE, 2.0)
    arrives = np.append(
        steps[0] + random.uniform(2.0, max(steps[1] - steps[0] - 0.3, 2.0)), steps[1:-1] + lasts
    )
    times = np.column_stack([np.minimum(arrives, steps[1:] - 0.05), steps[1:]]).ravel()
    turned = np.column_stack([facing % (2 * np.pi), np.full(len(spots), -1.0)]).ravel()
    coming, going = _walked(way_in, speeds[0])[:0:-1], _walked(way_out, speeds[1])[1:]
    coming[:, 0], going[:, 0] = times[0] - coming[:, 0], times[-1] + going[:, 0]
    return np.vstack([coming, np.column_stack([times, spots.repeat(2, axis=0), turned]), going])


def _walked(way: Floats, speed: float) -> Floats:
    """Rows for a way that begins at a standstill."""
    along = distance_along(way[:, :2])
    return np.column_stack([along / speed + 0.35 * np.minimum(along, 1.0), way, np.full(len(way), -1.0)])


def _as_tracks(rows: list[Floats], radius: float, ids: Ints) -> Tracks:
    table = np.vstack(rows)
    return Tracks(
        starts=offsets(np.array([len(part) for part in rows])),
        time=table[:, 0],
        position=table[:, 1:4],
        ids=ids,
        radius=np.full(len(rows), radius),
        group=ids,
        states={"facing": table[:, 4]},
    )


def _ways(
    stage: AmbientStage, line: Line, random: np.random.Generator
) -> Work[tuple[list[Floats], list[Floats]] | None]:
    """Lines in space from the tail to entrances, and from the head to exits, which keep off the queue."""
    site, radius, spots = stage.site, stage.crowd.radius, line.spots[:, :2]
    starts, ends = spots, np.vstack([spots[1:], spots[-1:]])

    def off_line(points: Floats) -> Floats:
        gap = np.full(len(points), np.inf)
        for start, end in zip(starts, ends, strict=True):
            gap = np.minimum(gap, length(from_segment(points, start, end)))
        return gap

    def cost(points: Floats, z: Floats | None = None) -> Floats:
        return 1 + 60 * np.clip(1 - off_line(points) / (2 * radius + 0.7), 0.0, 1.0)

    if not site.entrances or not len(spots):
        return None
    gates, router = yield from find_spawn_points(site, radius, cost)
    assert router is not None
    found = []
    for end, turns, barred in ((-1, (180, 135, -135, 90, -90), "out"), (0, (-70, 70, -100, 100, 0), "in")):
        angles = line.facing[end] + np.radians(turns)
        aside = spots[end] + SIDE_STEP * radius * np.column_stack([np.cos(angles), np.sin(angles)])
        z = np.full(len(aside), line.spots[end, 2])
        free = site.has_room(aside, radius + 0.05, z) & (off_line(aside) > 2.2 * radius)
        free &= site.walls.clear(np.broadcast_to(spots[end], aside.shape), aside, radius + 0.01, z)
        weights = np.array(
            [item.weight * (item.direction != barred) / item.widths.sum() ** 0.5 for item in site.entrances]
        )
        first = np.append(aside[free][:1], z[:1])
        ways = (yield from _routes(router, gates, first, weights, random)) if free.any() else []
        if not ways:
            return None
        sides = random.uniform(-1, 2, len(ways)) * (1 if end else -1)  # mostly to the right of the walker
        found.append(
            [
                np.vstack([line.spots[end], _lane(stage, way, side)])
                for way, side in zip(ways, sides, strict=True)
            ]
        )
    return found[0], found[1]


def _routes(
    router: Router, gates: SpawnPoints, start: Floats, weights: Floats, random: np.random.Generator
) -> Work[list[Floats]]:
    cell = router.grid.home(start[None, :2], 0.0, start[2:])
    if cell[0] == len(router.grid):
        return []
    field = yield from router.field(cell)
    odds = weights[gates.entrance] * np.isfinite(field[gates.cell])
    if not odds.any():
        return []
    chosen = random.choice(len(odds), WAYS, p=odds / odds.sum())
    legs = yield from router.descend(gates.cell[chosen], [field], np.zeros(WAYS, np.int64))
    sills = np.column_stack([gates.sill, gates.z])[chosen]
    return [np.vstack([start, leg[-2::-1], sill]) for leg, sill in zip(legs, sills, strict=True)]


def _lane(stage: AmbientStage, way: Floats, side: float) -> Floats:
    """With its corners rounded, and moved to one side where there is room, so that those who meet pass."""
    along = distance_along(way[:, :2])
    steps = np.linspace(0, along[-1], int(along[-1] / 0.4) + 3)
    way, radius = interpolate(steps, along, way), stage.crowd.radius
    room = stage.site.walls.clearance(way[:, :2], 4 * radius, way[:, 2])[0] - radius - 0.04
    shift = np.clip(np.minimum(room, 0.3 * np.minimum(steps, steps[::-1])), 0.0, abs(side) * radius)
    way[:, :2] += np.sign(side) * shift[:, None] * left_of(unit(np.gradient(way[:, :2], axis=0)))
    way[1:-1] = (way[:-2] + 2 * way[1:-1] + way[2:]) / 4
    return way
