"""The ambient engine: walkers and small groups whose paths are collision-free by construction."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...agents.reservations import Reservations
from ...geometry.approach import STOREY
from ...nav.spawn_points import find_spawn_points
from ...tracks import Tracks
from ...work import Work, portion
from ..crowd import Outcome, Shot
from .attraction import cost_field_of
from .bystanders import place_bystanders
from .journeys import Journeys
from .loops import check_laps, check_loop
from .passes.cpu_rasteriser import NumpyRenderer
from .report import report
from .settings import AmbientCrowd
from .spawn_scheduler import SpawnScheduler
from .stage import AmbientStage

ROUGH_HEIGHTS = 0.3  # metres that a path, straight between its points, may be off the treads of a stair
SURVEY_SHARE = 0.1  # of the progress bar


def plan_ambient(crowds: Sequence[AmbientCrowd], shot: Shot) -> Work[list[Outcome]]:
    (crowd,) = crowds
    stage = set_stage(crowd, shot)
    standing, warnings = yield from place_bystanders(stage, shot.duration, shot.kept, shot.seed)
    if crowd.people == 0 and crowd.headcount is None:
        return [report(stage, _shown(stage, standing), None, warnings)]
    journeys = yield from portion(prepare_journeys(stage, shot.duration), 0.0, SURVEY_SHARE)
    scheduler = SpawnScheduler(stage, journeys, shot.duration)
    scheduler.headcount.add(shot.kept.select(~shot.kept.stands_still))
    walking = yield from portion(scheduler.run(), SURVEY_SHARE, 1.0)
    walking = _numbered(walking.select(np.lexsort((walking.group, walking.born.round(0)))))
    tracks = _shown(stage, Tracks.join([walking, standing.after(walking)]))
    return [report(stage, tracks, scheduler, warnings + journeys.warnings + scheduler.errands.warnings)]


def set_stage(crowd: AmbientCrowd, shot: Shot) -> AmbientStage:
    if crowd.loop:
        check_loop(crowd, shot.site, shot.duration)
    return AmbientStage(
        site=shot.site,
        crowd=crowd,
        until=math.inf if crowd.loop else shot.duration,
        reservations=Reservations.of(
            shot.existing.between(0.0, shot.duration),
            shot.duration if crowd.loop else None,
            STOREY + ROUGH_HEIGHTS if shot.site.is_stacked else math.inf,
        ),
        renderer=shot.renderer or NumpyRenderer(),
        random=shot.random(crowd),
        seen=shot.seen,
        closed=shot.closed,
        cost_field=cost_field_of(crowd.attractors) if crowd.is_steered else None,
    )


def prepare_journeys(stage: AmbientStage, duration: float) -> Work[Journeys]:
    crowd = stage.crowd
    steps, router = yield from find_spawn_points(stage.site, crowd.radius, stage.cost_field)
    journeys = Journeys(stage.site, crowd, steps, router, crowd.speed[1] * (duration + 3), stage.random)
    yield from journeys.measure()
    if crowd.loop:
        check_laps(journeys.usual_length / stage.speeds[0], duration)
    return journeys


def _shown(stage: AmbientStage, journeys: Tracks) -> Tracks:
    period = stage.reservations.period
    return _numbered(journeys if period is None else _numbered(journeys).one_lap(period))


def _numbered(tracks: Tracks) -> Tracks:
    """Ids and groups from 0, with companions next to one another."""
    _, first, group = np.unique(tracks.group, return_index=True, return_inverse=True)
    group = first.argsort().argsort()[group]
    order = group.argsort(kind="stable")
    return replace(tracks.select(order), ids=np.arange(len(tracks)), group=group[order])
