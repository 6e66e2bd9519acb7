"""Those who would find a zone closed wait at its edge until it opens, as people do at a crossing."""

from dataclasses import replace

import numpy as np

from .schedule import EASING
from .stage import Stage, Wish

GLANCE = 0.25  # seconds between two looks along the way
FARTHEST = 3.0  # metres from the edge at which people wait. Most stand near it
REACTION = 0.35  # seconds by which each metre farther back sets off later


def patient(stage: Stage, wish: Wish) -> Wish:
    """A party stops only once, so the wait takes the place of any other stop."""
    period = stage.traffic.period
    if not len(stage.closed) or not stage.crowd.is_routed or _first_closure(stage, wish) is None:
        return wish
    plain = replace(wish, pause=None)
    if (closure := _first_closure(stage, plain)) is None:
        return plain
    edge, opens = closure
    back = min(FARTHEST * stage.random.random() ** 2, edge)
    stood = max(opens + REACTION * back - wish.time - (edge - back) / wish.speed, EASING)
    return wish if period and stood > period else replace(wish, pause=(edge - back, stood))


def _first_closure(stage: Stage, wish: Wish) -> tuple[float, float] | None:
    """How far along the way the first zone begins that would be closed, and when it opens."""
    closed, period = stage.closed, stage.traffic.period
    elapsed = np.arange(0.0, min(wish.lasts, stage.until - wish.time) + GLANCE, GLANCE)
    stop, stood = wish.pause or (0.0, 0.0)
    walked = wish.speed * (elapsed - np.clip(elapsed - stop / wish.speed, 0.0, stood))
    times = wish.time + elapsed
    apart = wish.journey.places(walked)[:, None] - closed.position[closed.starts[:-1], :2]
    within = closed.radius + stage.crowd.radius + wish.spread / 3 > np.hypot(*apart.T).T
    shown = (times if period is None else times % period)[:, None]
    glance, disc = np.nonzero(within & (shown > closed.born - GLANCE) & (shown < closed.gone + GLANCE))
    if not len(glance):
        return None
    outside = np.flatnonzero(~within[: glance[0]].any(axis=1))
    opens = times[glance[0]] - shown[glance[0], 0] + closed.gone[disc[0]]
    return (float(walked[outside[-1]]), float(opens)) if len(outside) else None
