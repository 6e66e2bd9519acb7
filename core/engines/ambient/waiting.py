"""Those who would find a zone closed wait at its edge until it opens, as people do at a crossing."""

from dataclasses import replace

import numpy as np

from .stage import EASING, AmbientStage, PathRequest

GLANCE = 0.25  # seconds between two looks along the way
FARTHEST = 3.0  # metres from the edge at which people wait. Most stand near it
REACTION = 0.35  # seconds by which each metre farther back sets off later


def patient(stage: AmbientStage, request: PathRequest) -> PathRequest:
    """A party stops only once, so the wait takes the place of any other stop."""
    period = stage.reservations.period
    if not len(stage.closed) or not stage.crowd.is_routed or _first_closure(stage, request) is None:
        return request
    plain = replace(request, pause=None)
    if (closure := _first_closure(stage, plain)) is None:
        return plain
    edge, opens = closure
    back = min(FARTHEST * stage.random.random() ** 2, edge)
    stood = max(opens + REACTION * back - plain.time_at(edge - back), EASING)
    return request if period and stood > period else replace(request, pause=(edge - back, stood))


def _first_closure(stage: AmbientStage, request: PathRequest) -> tuple[float, float] | None:
    """How far along the way the first zone begins that would be closed, and when it opens."""
    closed, period = stage.closed, stage.reservations.period
    elapsed = np.arange(0.0, min(request.lasts, stage.until - request.time) + GLANCE, GLANCE)
    walked = request.walked(elapsed)
    times = request.time + elapsed
    apart = request.journey.places(walked)[:, None] - closed.position[closed.starts[:-1], :2]
    within = closed.radius + stage.crowd.radius + request.spread / 3 > np.hypot(*apart.T).T
    if request.journey.heights is not None:
        z = np.interp(walked, request.journey.along, request.journey.heights)
        within &= np.abs(z[:, None] - closed.position[closed.starts[:-1], 2]) < stage.reservations.storey
    shown = (times if period is None else times % period)[:, None]
    glance, disc = np.nonzero(within & (shown > closed.born - GLANCE) & (shown < closed.gone + GLANCE))
    if not len(glance):
        return None
    outside = np.flatnonzero(~within[: glance[0]].any(axis=1))
    opens = times[glance[0]] - shown[glance[0], 0] + closed.gone[disc[0]]
    return (float(walked[outside[-1]]), float(opens)) if len(outside) else None
