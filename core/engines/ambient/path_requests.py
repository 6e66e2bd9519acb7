"""Parties, before any planning: who walks with whom, how fast, and whether they stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...agents.groups import ELBOW_ROOM, formation, next_size, target_shares
from ...arrays import Floats, Ints
from .riding import boarded
from .stage import AmbientStage, Journey, PathRequest
from .traffic_rules import FORMING_LANES, KEEPING_PACE, ramp
from .waiting import patient

COMPANY_PACE = 0.7  # companions keep to this lower part of the range of speeds
COMMON_PACE = 0.25  # of that range, in a busy way: the rest is needed to give way
MOST_GIVEN_UP = 0.7  # of the difference between that and their own pace
FULL_STAGE_PRESS = 0.7  # how far that goes with a headcount of "max"
RANK_GAP = 3.2  # radii
STOP_MARGIN = 3.0  # metres from either end of a journey within which nobody stops
STOP_CHOICES = 8


def pick_sizes(
    stage: AmbientStage, on_stage: Ints, parties: int, people: float, *, freely: bool = False
) -> Ints:
    """Sizes for at most so many parties and people, which bring the groups on stage towards their shares.

    `freely` draws them by lot, so that a size for which there is no room does not hold up the others.
    """
    shares = target_shares(stage.crowd.groups, stage.crowd.group_size)
    smallest = int(np.flatnonzero(shares)[0]) + 1
    if freely or shares.max() == 1:
        sizes = stage.random.choice(len(shares), parties, p=shares) + 1
    else:
        counts, sizes = on_stage.copy(), np.empty(parties, np.int64)
        for party in range(parties):
            sizes[party] = next_size(shares, counts)
            counts[sizes[party] - 1] += 1
    sizes = sizes[: np.searchsorted(sizes.cumsum(), people + 0.5)]
    return sizes if len(sizes) or people < smallest / 2 else np.array([smallest])


def make_requests(
    stage: AmbientStage, journeys: Sequence[Journey], times: Floats, sizes: Ints, done: Floats | None = None
) -> list[PathRequest]:
    """At `times` each party sets off, or has the share `done` of its journey behind it."""
    crowd, random = stage.crowd, stage.random
    slowest, fastest = stage.speeds
    occupancy = np.array([journey.occupancy for journey in journeys])
    pressed = ramp(occupancy, KEEPING_PACE)
    if crowd.people == "max" and crowd.is_routed:
        pressed = np.maximum(pressed, FULL_STAGE_PRESS)
    pace = random.random(len(sizes)) * np.where(sizes > 1, COMPANY_PACE, 1)
    speeds = slowest + (fastest - slowest) * (pace + (COMMON_PACE - pace) * pressed * MOST_GIVEN_UP)
    in_pairs = ramp(occupancy, FORMING_LANES) > 0.5
    stopping = random.random(len(sizes)) < crowd.stops
    requests = [
        PathRequest(
            journey=journey,
            time=time,
            speed=speed,
            places=_two_by_two(size, crowd.radius)
            if pairs and size > 2
            else formation(size, crowd.radius, random),
            pause=_pause(stage, journey) if stops else None,
            rests=tuple(stand_for(stage) for _ in journey.halts),
        )
        for journey, time, speed, size, stops, pairs in zip(
            journeys,
            times.tolist(),
            speeds.tolist(),
            sizes.tolist(),
            stopping.tolist(),
            in_pairs.tolist(),
            strict=True,
        )
    ]
    if done is not None:
        requests = list(map(_under_way, requests, done.tolist()))
    return ready(stage, requests)


def ready(stage: AmbientStage, requests: list[PathRequest]) -> list[PathRequest]:
    """With the waits that closed zones and busy escalators call for."""
    return boarded(stage, [patient(stage, request) for request in requests])


def _under_way(request: PathRequest, done: float) -> PathRequest:
    """A straight walk is cut to what is left of it, which a pass can look along. Others began earlier."""
    journey = request.journey
    if not done or not journey.is_straight or request.stops:
        return replace(request, time=request.time - done * request.lasts)
    points = np.array([request.start + (request.goal - request.start) * done, request.goal])
    return replace(request, journey=replace(journey, points=points, entry=None))


def _two_by_two(size: int, radius: float) -> Floats:
    """A row of more than two would reach out of its lane."""
    rank, side = np.divmod(np.arange(size), 2)
    aside = np.where(2 * rank + 1 == size, 0.0, side - 0.5) * (2 + ELBOW_ROOM)
    return np.column_stack([(rank.max() / 2 - rank) * RANK_GAP, aside]) * radius


def stand_for(stage: AmbientStage) -> float:
    """In a loop, their own copy comes along behind."""
    return min(stage.random.uniform(*stage.crowd.stop_time), (stage.reservations.period or np.inf) / 2)


def _pause(stage: AmbientStage, journey: Journey) -> tuple[float, float] | None:
    """Where the journey is most attractive, or else anywhere on it."""
    stood = stand_for(stage)
    if journey.length < 2 * STOP_MARGIN or stood < 1.5:
        return None
    spots = stage.random.uniform(STOP_MARGIN, journey.length - STOP_MARGIN, STOP_CHOICES)
    best = 0 if stage.cost_field is None else stage.cost_field(journey.places(spots), 0 * spots).argmin()
    return float(spots[best]), stood
