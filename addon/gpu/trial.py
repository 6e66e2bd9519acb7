"""The same `straight` attempts among 1,000 walkers, timed on each backend."""

import time
from collections import Counter
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ...core.agents.reservations import Reservations
from ...core.arrays import Floats
from ...core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from ...core.engines.ambient.passes.straight import plan_straight
from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.ambient.stage import AmbientStage, Journey, PathRequest
from ...core.nav.build import build_site
from ...core.nav.plan import SitePlan
from ...core.nav.site import Gate
from ...core.work import Progress, Work, finish

if TYPE_CHECKING:
    from .renderer import GpuRenderer

COMPARING = "Comparing backends"
SIDE = 128.0  # metres: the papers' square
WALKERS = 1000
ATTEMPTS = 200
ROUNDS = 3  # each attempt counts with its best time
IN_A_ROW = 10  # attempts on one backend before the other has its turn


def busy_square(radius: float = 0.5) -> tuple[AmbientStage, list[PathRequest]]:
    """Walkers on random crossings of the papers' square, and newcomers who want to enter it at time 0."""
    random = np.random.default_rng(0)
    site = finish(build_site(SitePlan.from_json({"bounds": [0, 0, SIDE, SIDE]})))
    gates = [Gate(number, entrance.gates[0]) for number, entrance in enumerate(site.entrances)]
    requests = []
    for number in range(WALKERS + ATTEMPTS):
        entry, out = gates[number % 4], gates[(number + 2) % 4]
        points = np.array([np.average(gate.line, 0, random.dirichlet((1, 1))) for gate in (entry, out)])
        journey = Journey(points=points, entry=entry, exit=out)
        requests.append(
            PathRequest(journey=journey, time=0.0, speed=random.uniform(1, 2), places=np.zeros((1, 2)))
        )
    moves = []
    for number, request in enumerate(requests[:WALKERS]):
        entered, velocity = -random.uniform(0, request.lasts), (request.goal - request.start) / request.lasts
        moves.append((*request.start, *velocity, entered, entered + request.lasts, radius, number))
    reservations = Reservations()
    reservations.add(np.transpose(moves))
    crowd = AmbientCrowd(radius=radius, speed=(1, 2))
    stage = AmbientStage(
        site=site,
        crowd=crowd,
        until=np.inf,
        reservations=reservations,
        renderer=NumpyRenderer(),
        random=random,
    )
    return stage, requests[WALKERS:]


def compare(gpu: "GpuRenderer | None", radius: float = 0.5) -> Work[list[str]]:
    """The backends take turns, so that whatever else the machine is doing slows both alike."""
    yield Progress(0.0, COMPARING)
    stage, requests = busy_square(radius)
    stages = [stage] if gpu is None else [stage, replace(stage, renderer=gpu)]
    for stage in stages:
        plan_straight(stage, requests[0])  # drivers finish compiling at the first draw
    before = Counter() if gpu is None else gpu.spent.copy()
    seconds = np.zeros((len(stages), ROUNDS, ATTEMPTS, 2))
    paths = np.zeros((len(stages), ATTEMPTS, 2, 3))
    for turn, first in product(range(ROUNDS), range(0, ATTEMPTS, IN_A_ROW)):
        for backend, stage in enumerate(stages):
            yield Progress((turn + first / ATTEMPTS) / ROUNDS, COMPARING)
            for attempt in range(first, first + IN_A_ROW):
                began = _clocks()
                path = plan_straight(stage, requests[attempt])
                seconds[backend, turn, attempt] = _clocks() - began
                paths[backend, attempt] = 0 if path is None else path
    waited, worked = 1e3 * seconds.min(axis=1).mean(axis=1).T
    found = paths[0].any(axis=(1, 2)).mean()
    lines = [f"One straight attempt among {WALKERS:,} walkers of radius {radius:g} m ({found:.0%} succeed)"]
    lines += [f"{stage.renderer.name}: {took:.2f} ms" for stage, took in zip(stages, waited, strict=True)]
    if gpu is not None:
        lines[-1] += f", {waited[1] / waited[0]:.2f} times numpy's"
        # Windows counts processor time in steps that are longer than an attempt.
        if worked[0]:
            lines[-1] += f" ({worked[1] / worked[0]:.2f} in processor time)"
        spent = (
            f"{what} {count / ROUNDS / ATTEMPTS:,.1f}" for what, count in sorted((gpu.spent - before).items())
        )
        same = (paths[0] == paths[1]).all(axis=(1, 2)).sum()
        lines += [f"Each: {', '.join(spent)}", f"The same answer from both in {same} of {ATTEMPTS} attempts"]
    return lines


def _clocks() -> Floats:
    return np.array([time.perf_counter(), time.process_time()])
