"""People who stand for the whole shot: alone, in conversation circles, or in a queue."""

from dataclasses import replace

import numpy as np

from ...agents.reservations import first_come
from ...agents.spawning import Plot
from ...arrays import Floats, Ints, count_up
from ...geometry.approach import moves_of
from ...geometry.plane import distance_along, interpolate, left_of, unit
from ...geometry.region import Region
from ...geometry.vectors import as_rows
from ...tracks import Tracks
from ...work import Progress, Work
from .marks import Queue, StandingArea
from .stage import AmbientStage

CIRCLE_SHARES = (0.55, 0.25, 0.13, 0.07)  # of circles of two to five
PRIVACY = 0.2  # metres that strangers leave round each other while there is room
ROUNDS = 60
AT_ONCE = 2000


def place_bystanders(stage: AmbientStage, duration: float, kept: Tracks) -> Work[tuple[Tracks, list[str]]]:
    """Those of `kept` who stand in an area or a queue count towards it."""
    there = kept.position[kept.starts[:-1][kept.stands_still], :2]
    placed, warnings = Tracks.empty(), []
    for index, queue in enumerate(stage.crowd.queues):
        yield Progress(0.0, "Placing bystanders")
        tracks, lacking = _fill_queue(stage, duration, queue, there)
        placed = Tracks.join([placed, tracks.after(placed)])
        if lacking:
            warnings.append(
                f'The queue "{queue.name or f"queues[{index}]"}" holds {queue.people - lacking:,} of '
                f"{queue.people:,} people. Lengthen it, or move it clear of obstacles, heroes and edges."
            )
    for index, area in enumerate(stage.crowd.standing):
        tracks, lacking = yield from _fill_area(stage, duration, area, there)
        placed = Tracks.join([placed, tracks.after(placed)])
        if lacking:
            warnings.append(
                f'The standing area "{area.name or f"standing[{index}]"}" holds {area.people - lacking:,} of '
                f"{area.people:,} people. Enlarge it, or move it onto free ground."
            )
    return placed, warnings


def _fill_queue(stage: AmbientStage, duration: float, queue: Queue, there: Floats) -> tuple[Tracks, int]:
    radius, along = stage.crowd.radius, distance_along(queue.curve)
    room = min(queue.people, int(along[-1] / (2 * radius)) + 1)
    spots = np.append(0.0, (2 * radius + queue.gap * stage.random.uniform(0.6, 1.4, room)).cumsum())[:room]
    spots = spots[spots <= along[-1]]
    line = interpolate(spots, along, queue.curve)
    ahead = unit(interpolate(spots - 0.3, along, queue.curve) - interpolate(spots + 0.3, along, queue.curve))
    places = line + left_of(ahead) * stage.random.uniform(-0.3, 0.3, (len(spots), 1)) * radius
    facing = np.arctan2(ahead[:, 1], ahead[:, 0]) + stage.random.normal(0, 0.25, len(spots))
    tracks = _stand(stage, duration, places, facing, np.arange(len(spots)), 0.0)
    waiting = int((np.linalg.norm(there[:, None] - line, axis=2) < 2 * radius).any(axis=1).sum())
    return tracks, max(queue.people - len(tracks) - waiting, 0)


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
        centres = centres[stage.site.contains(centres)][: len(sizes)]
        party, member = count_up(sizes[: len(centres)])
        size = sizes[party]
        bearing = random.uniform(0, 2 * np.pi, len(sizes))[party] + 2 * np.pi * member / size
        ring = radius * 1.5 / np.sin(np.pi / np.maximum(size, 2)) * (size > 1)
        ring *= random.uniform(0.9, 1.1, len(party))
        places = centres[party] + ring[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
        inside = ~np.isin(party, party[~region.contains(places)])
        facing = bearing + np.pi + random.normal(0, 0.15, len(party))
        privacy = PRIVACY * max(1 - 2 * attempt / ROUNDS, 0)
        tracks = _stand(stage, duration, places[inside], facing[inside], party[inside], privacy)
        placed = Tracks.join([placed, tracks.after(placed)])
        lacking, talkers = lacking - len(tracks), talkers - len(tracks)
    return placed, max(lacking, 0)


def _stand(
    stage: AmbientStage, duration: float, places: Floats, facing: Floats, party: Ints, privacy: float
) -> Tracks:
    """Put on stage the parties whose every member has room."""
    count, radius = len(places), stage.crowd.radius
    tracks = Tracks(
        starts=2 * np.arange(count + 1),
        time=np.tile([0.0, duration], count),
        position=np.column_stack([places, np.zeros(count)]).repeat(2, axis=0),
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
    crowded = ~stage.site.has_room(places, radius + 0.01) | ~first_come(moment, None)
    crowded[stage.reservations.hits(moves_of(tracks), privacy + 0.01).mover] = True
    tracks = tracks.select(~np.isin(party, party[crowded]))
    if len(tracks):
        stage.reservations.add(moves_of(tracks))
    return tracks
