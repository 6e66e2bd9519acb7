"""People who are not passing through: alone, in conversation circles, or in a queue."""

from dataclasses import replace

import numpy as np

from ...agents.reservations import first_come
from ...agents.spawning import Plot
from ...arrays import Floats, Ints, count_up
from ...geometry.approach import moves_of
from ...geometry.plane import length
from ...geometry.region import Region
from ...geometry.vectors import as_rows
from ...tracks import Tracks
from ...work import Progress, Work
from .marks import Queue, StandingArea
from .queues import line_up, moving_up
from .stage import AmbientStage

CIRCLE_SHARES = (0.55, 0.25, 0.13, 0.07)  # of circles of two to five
PRIVACY = 0.2  # metres that strangers leave round each other while there is room
ROUNDS = 60
AT_ONCE = 2000
LENGTHEN = "Lengthen it, or move it clear of obstacles, heroes and edges."
CUT_OFF = "stands still: no way leads from an entrance to both its ends. Clear them, or set its service to 0."


def place_bystanders(
    stage: AmbientStage, duration: float, kept: Tracks, seed: int | None = None
) -> Work[tuple[Tracks, list[str]]]:
    """Those of `kept` who are in an area or a queue count towards it. In a loop, journeys are left whole.

    Queues move up by the scene's `seed` alone, so that the kept keep their turns. Without it, none is made.
    """
    there = kept.position[kept.starts[:-1][kept.stands_still], :2]
    placed, warnings = Tracks.empty(), []
    for index, queue in enumerate(stage.crowd.queues):
        yield Progress(0.0, "Placing bystanders")
        seeds = None if seed is None else [seed, stage.crowd.seed, index]
        tracks, amiss = yield from _fill_queue(stage, duration, queue, kept, seeds)
        placed = Tracks.join([placed, tracks.after(placed)])
        if amiss:
            warnings.append(f'The queue "{queue.name or f"queues[{index}]"}" {amiss}')
    for index, area in enumerate(stage.crowd.standing):
        tracks, lacking = yield from _fill_area(stage, duration, area, there)
        placed = Tracks.join([placed, tracks.after(placed)])
        if lacking:
            warnings.append(
                f'The standing area "{area.name or f"standing[{index}]"}" holds {area.people - lacking:,} of '
                f"{area.people:,} people. Enlarge it, or move it onto free ground."
            )
    return placed, warnings


def _fill_queue(
    stage: AmbientStage, duration: float, queue: Queue, kept: Tracks, seeds: list[int] | None
) -> Work[tuple[Tracks, str]]:
    """Its people, and what is amiss with it."""
    random = stage.random if seeds is None else np.random.default_rng(seeds)
    line, tracks, amiss = line_up(stage, queue, random), None, ""
    if queue.service and seeds is None:
        return Tracks.empty(), ""
    if queue.service and len(line.spots):
        tracks = yield from moving_up(stage, queue, line, duration, kept, random)
        amiss = CUT_OFF
        amiss *= tracks is None and bool(stage.site.entrances)
    if tracks is None:
        facing = line.facing + random.normal(0, 0.25, len(line.facing))
        tracks = _stand(stage, duration, line.spots, facing, np.arange(len(facing)), 0.0)
        there = kept.position[kept.starts[:-1][kept.stands_still]]
        holds = len(tracks) + int(
            (length(there[:, None] - line.spots) < 2 * stage.crowd.radius).any(axis=1).sum()
        )
    else:
        holds = (
            min(len(line.spots), len(tracks) + len(kept))
            if stage.reservations.period is None or not len(tracks)
            else len(line.spots)
        )
    if holds < queue.people:
        amiss = f"holds {holds:,} of {queue.people:,} people. {LENGTHEN}"
    return tracks, amiss


def _fill_area(
    stage: AmbientStage, duration: float, area: StandingArea, there: Floats
) -> Work[tuple[Tracks, int]]:
    region, radius, random = Region.of(area.polygon), stage.crowd.radius, stage.random
    lacking = area.people - int(region.contains(there).sum())
    talkers, placed, plot = round(lacking * area.talking), Tracks.empty(), Plot(region, random)
    for attempt in range(ROUNDS):
        yield Progress(0.0, "Placing bystanders")
        if lacking <= 0:
            break
        if talkers > 1 and attempt < ROUNDS // 2:
            sizes = random.choice(4, min(talkers, AT_ONCE), p=CIRCLE_SHARES) + 2
            sizes = sizes[sizes.cumsum() <= talkers] if talkers > 5 else np.array([talkers])
        else:
            sizes = np.ones(min(lacking, AT_ONCE), np.int64)
        centres = as_rows(plot.anywhere(10 * len(sizes) + 100))
        z = _heights(stage, area, centres)
        usable = stage.site.contains(centres, z)
        centres = centres[usable][: len(sizes)]
        party, member = count_up(sizes[: len(centres)])
        size = sizes[party]
        bearing = random.uniform(0, 2 * np.pi, len(sizes))[party] + 2 * np.pi * member / size
        ring = radius * 1.5 / np.sin(np.pi / np.maximum(size, 2)) * (size > 1)
        ring *= random.uniform(0.9, 1.1, len(party))
        places = centres[party] + ring[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
        inside = ~np.isin(party, party[~region.contains(places)])
        facing = bearing + np.pi + random.normal(0, 0.15, len(party))
        privacy = PRIVACY * max(1 - 2 * attempt / ROUNDS, 0)
        places = np.column_stack([places, _heights(stage, area, places)])
        tracks = _stand(stage, duration, places[inside], facing[inside], party[inside], privacy)
        placed = Tracks.join([placed, tracks.after(placed)])
        lacking, talkers = lacking - len(tracks), talkers - len(tracks)
    return placed, max(lacking, 0)


def _heights(stage: AmbientStage, area: StandingArea, points: Floats) -> Floats:
    return stage.site.ground.height(points, None if area.level is None else np.full(len(points), area.level))


def _stand(
    stage: AmbientStage, duration: float, places: Floats, facing: Floats, party: Ints, privacy: float
) -> Tracks:
    """Put on stage the parties whose every member has room."""
    count, radius = len(places), stage.crowd.radius
    tracks = Tracks(
        starts=2 * np.arange(count + 1),
        time=np.tile([0.0, duration], count),
        position=places.repeat(2, axis=0),
        ids=np.arange(count),
        radius=np.full(count, radius),
        group=party,
        states={"facing": (facing % (2 * np.pi)).repeat(2)},
    )
    if not count:
        return tracks
    moment = replace(
        tracks, time=np.tile([0.0, 0.5], count), radius=tracks.radius + min(privacy, radius / 3) / 2
    )
    crowded = ~stage.site.has_room(places[:, :2], radius + 0.01, places[:, 2]) | ~first_come(moment, None)
    crowded[stage.reservations.hits(moves_of(tracks), privacy + 0.01).mover] = True
    tracks = tracks.select(~np.isin(party, party[crowded]))
    if len(tracks):
        stage.reservations.add(moves_of(tracks))
    return tracks
