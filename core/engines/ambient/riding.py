"""Escalators and moving walkways: who stands and who walks, and how long each has to queue.

A queue is the belt drawn on backwards. Whoever would arrive too soon for a free step joins it that much
farther back, and shuffles up at the belt's pace.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...agents.reservations import Reservations
from ...arrays import Floats
from ...geometry.plane import length
from .stage import FILE_GAP, AmbientStage, Crawl, PathRequest, Ride

WALKING = {True: 0.6, False: 0.15}  # the share who walk on, by whether the belt is level
CLIMBING = 0.45  # m/s over the steps
HEADWAY = 0.72  # metres between strangers: a free step
QUEUES = np.arange(0.0, 7.0, 0.5)  # the lengths that are tried, in metres


def boarded(stage: AmbientStage, requests: Sequence[PathRequest]) -> list[PathRequest]:
    """The same requests, each with the first free steps of its rides that none before it has asked for."""
    asked = Reservations(stage.reservations.period, stage.reservations.storey)
    timed = []
    for request in requests:
        for ride in request.journey.rides:
            request = _on_board(stage, asked, request, ride)
        timed.append(request)
    return timed


def _on_board(stage: AmbientStage, asked: Reservations, request: PathRequest, ride: Ride) -> PathRequest:
    escalators, radius = stage.site.escalators, stage.crowd.radius
    start, end = escalators.starts[ride.escalator], escalators.ends[ride.escalator]
    belt, run = float(length(escalators.velocity[ride.escalator])), float(length(end - start))
    is_level = abs(end[2] - start[2]) < 0.2 * run
    queues = QUEUES[max(ride.begin - (request.crawls[-1].end if request.crawls else 0) - 2, 0) >= QUEUES]
    speeds = np.full(len(queues), belt)
    if stage.random.random() < WALKING[is_level]:
        queues, speeds = (
            np.append(0.0, queues),
            np.append(belt + (request.speed if is_level else CLIMBING), speeds),
        )

    standing = replace(request, crawls=(*request.crawls, Crawl(ride.begin, ride.begin, ride.end, belt)))
    boards = standing.time_at(ride.begin) + queues * (1 / belt - 1 / request.speed)
    behind = np.arange(len(request.places)) * FILE_GAP * radius
    begins = (boards[:, None] + behind / speeds[:, None]).ravel()
    choice = np.arange(len(queues)).repeat(len(behind))

    def moves(body: float) -> Floats:
        lasts = run / speeds[choice]
        (x, y, z), (speed_x, speed_y, speed_z) = np.outer(start, lasts > 0), np.outer(end - start, 1 / lasts)
        return np.array([x, y, speed_x, speed_y, begins, begins + lasts, 0 * x + body, choice, z, speed_z])

    wary, taken = moves(max(HEADWAY - radius, 1.2 * radius)), np.zeros(len(queues), bool)
    taken[stage.reservations.hits(wary).mover] = taken[asked.hits(wary).mover] = True
    best = int(taken.argmin())
    asked.add(moves(radius)[:, choice == best])
    crawl = Crawl(ride.begin - float(queues[best]), ride.begin, ride.end, float(speeds[best]))
    return replace(request, crawls=(*request.crawls, crawl))
