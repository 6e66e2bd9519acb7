"""The same `straight` attempts among 1,000 walkers, timed on each backend."""

import time
from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.ambient.settings import AmbientCrowd
from ...core.ambient.stage import Gate, Journey, Stage, Wish
from ...core.ambient.straight import plan_straight
from ...core.ambient.twin import NumpyRenderer
from ...core.site.build import build_site
from ...core.site.plan import SitePlan
from ...core.spacetime import Renderer
from ...core.traffic import Traffic
from ...core.work import Progress, Work, finish

SIDE = 128.0  # metres: the papers' square
WALKERS = 1000
ATTEMPTS = 300
IN_A_ROW = 10  # attempts on one backend before the other has its turn


def busy_square(radius: float = 0.5) -> tuple[Stage, list[Wish]]:
    """Walkers on random crossings of the papers' square, and newcomers who want to enter it at time 0."""
    random = np.random.default_rng(0)
    site = finish(build_site(SitePlan.from_json({"bounds": [0, 0, SIDE, SIDE]})))
    gates = [Gate(number, entrance.gates[0]) for number, entrance in enumerate(site.entrances)]
    wishes = []
    for number in range(WALKERS + ATTEMPTS):
        entry, out = gates[number % 4], gates[(number + 2) % 4]
        points = np.array([np.average(gate.line, 0, random.dirichlet((1, 1))) for gate in (entry, out)])
        journey = Journey(points=points, entry=entry, exit=out)
        wishes.append(Wish(journey=journey, time=0.0, speed=random.uniform(1, 2), places=np.zeros((1, 2))))
    moves = []
    for number, wish in enumerate(wishes[:WALKERS]):
        entered, velocity = -random.uniform(0, wish.lasts), (wish.goal - wish.start) / wish.lasts
        moves.append((*wish.start, *velocity, entered, entered + wish.lasts, radius, number))
    traffic = Traffic()
    traffic.add(np.transpose(moves))
    crowd = AmbientCrowd(radius=radius, speed=(1, 2))
    stage = Stage(
        site=site, crowd=crowd, until=np.inf, traffic=traffic, renderer=NumpyRenderer(), random=random
    )
    return stage, wishes[WALKERS:]


def compare(gpu: Renderer | None) -> Work[list[str]]:
    yield Progress(0.0, "Comparing backends")
    stage, wishes = busy_square()
    stages = [stage] if gpu is None else [stage, replace(stage, renderer=gpu)]
    seconds, paths = np.zeros((len(stages), ATTEMPTS)), [[], []]
    for first in range(0, ATTEMPTS, IN_A_ROW):
        for backend, stage in enumerate(stages):
            yield Progress(first / ATTEMPTS, "Comparing backends")
            for attempt in range(first, first + IN_A_ROW):
                began = time.perf_counter()
                paths[backend].append(plan_straight(stage, wishes[attempt]))
                seconds[backend, attempt] = time.perf_counter() - began
    return [str(seconds.mean(axis=1))]
