"""A space-time pass in colours, for people to look at."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.engines.ambient.engine import prepare_journeys, set_stage
from ...core.engines.ambient.passes.camera import PassCamera, look
from ...core.engines.ambient.path_requests import make_requests
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.ambient.stage import AmbientStage
from ...core.engines.crowd import Shot
from ...core.engines.spacetime import PassView
from ...core.errors import InputError
from ...core.work import Progress, Work

WIDTH, HEIGHT = 480, 360
NEWCOMERS = 24  # from whom one with a typical view is chosen
MASKED, NEAR, FAR, CHOSEN = (0.42, 0.52, 0.66), (0.02, 0.02, 0.03), (0.5, 0.5, 0.52), (1.0, 0.45, 0.05)
MARK = (4, 8)  # inner and outer radius of the ring around the chosen path, in pixels


class Snapshot(NamedTuple):
    colours: Floats  # (HEIGHT, WIDTH, 3), from the bottom up
    summary: str


def snapshot(crowd: AmbientCrowd, shot: Shot, time: float) -> Work[Snapshot]:
    """What someone who entered at `time` would see, finer than a planner draws it."""
    if len(shot.site.entrances) < 2:
        raise InputError("a pass looks from one entrance to another. Give the site at least two.")
    alone = AmbientCrowd(planner="straight", radius=crowd.radius, speed=crowd.speed, seed=crowd.seed)
    alone = replace(alone, resolution=crowd.resolution)
    stage = set_stage(alone, shot)
    journeys = yield from (yield from prepare_journeys(stage, shot.duration)).take(NEWCOMERS)
    sights = []
    for request in make_requests(stage, journeys, np.full(NEWCOMERS, time), np.ones(NEWCOMERS, int)):
        yield Progress(1.0, "Drawing a pass")
        if sight := look(stage, request):
            sights.append((_free_share(stage, sight), sight))
    if not sights:
        raise InputError("nobody can enter at this frame, as the entrances are full. Try another frame.")
    ranked = sorted([pair for pair in sights if pair[0]] or sights, key=lambda pair: pair[0])
    free, sight = ranked[len(ranked) // 2]

    stage.renderer.draw(sight.view, sight.solids)
    chosen = stage.renderer.patch_middle(crowd.cluster)
    view = _enlarged(sight.view)
    stage.renderer.draw(view, sight.solids, depth=True)
    colours = _coloured(stage.renderer.picture(), view.distance)
    if chosen:
        across = (view.goals - sight.view.goal(chosen.column)) / view.goal_step
        up = (view.arrivals - sight.view.arrival(chosen.row)) / view.arrival_step
        off = np.hypot(across, up[:, None])
        colours[(off >= MARK[0]) & (off <= MARK[1])] = CHOSEN
    _, x, y = sight.eye
    summary = f"From ({x:.1f}, {y:.1f}) m at {time:.1f} s, {free:.1%} of the straight paths are free"
    return Snapshot(colours, f"{summary} (drawn by {stage.renderer.name})")


def _free_share(stage: AmbientStage, sight: PassCamera) -> float:
    stage.renderer.draw(sight.view, sight.solids)
    picture = stage.renderer.picture()
    return float(np.isinf(picture).sum() / max((picture >= 0).sum(), 1))


def _enlarged(view: PassView) -> PassView:
    return replace(
        view,
        columns=WIDTH,
        rows=HEIGHT,
        goal_step=view.goal_step * max(view.columns - 1, 1) / (WIDTH - 1),
        arrival_step=view.arrival_step * max(view.rows - 1, 1) / (HEIGHT - 1),
    )


def _coloured(picture: Floats, distance: float) -> Floats:
    share = np.sqrt(np.clip(picture / distance, 0, 1))[..., None]
    colours = np.multiply(NEAR, 1 - share) + np.multiply(FAR, share)
    colours[np.isinf(picture)], colours[picture < 0] = 1.0, MASKED
    return colours
